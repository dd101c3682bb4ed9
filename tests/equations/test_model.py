"""A model as a value."""

import math

import epilag


def test_the_repr_tells_apart_values_that_differ_in_the_last_digit():
    model = epilag.load("sism")
    moved = [model.with_values({x: math.nextafter(v, 0.5 + 1e-9)}) for x, v in model.values.items()]
    assert len({repr(each) for each in (model, *moved)}) == 1 + len(moved)
