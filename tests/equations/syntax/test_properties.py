"""Whatever the text, a reader gives a model or InputError, and printing changes nothing."""

from random import Random

import numpy as np
import pytest
from numpy.testing import assert_allclose

import epilag
from epilag.equations import catalogue, draft, model_text, templates, typeset
from epilag.equations.syntax._parser import parse_formula
from epilag.equations.syntax._unparse import formula_text
from epilag.export import ode_text
from tests.support.engine import build, random_values
from tests.support.random_text import damaged, random_tree

SHORTHAND = """\
N(t) = S + I   # everyone
dS/dt = μ − β*S*I(t−τ)/N − μ*S
I′ = β*S*gamma_delay(I, τ, 2)/N*if(1 < t < 3, 1, e^(-μ)) − γ₁*I
β = 0.5
S(0) = 0.9
history I: 0.1
infected: I
"""
ODE = """\
p a=1, tau=2
number c=3
!b=a*c
f(u,v)=u^2*heav(v)
dx/dt=-f(delay(x,tau),t)+\\
  if(x>1&y<2)then(b)else(0)
y'=x-y
x(0)=exp(t)
init y=1
aux z=x+y
@ total=5
done
"""
FILE = templates()["sirs-campaign"].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "read"),
    [
        (SHORTHAND, lambda text: draft(text).model),
        (ODE, lambda text: draft(text, filename="a.ode").model),
        (FILE, lambda text: draft(text).model),
        (FILE, epilag.parse),
    ],
    ids=["shorthand", "ode", "file in the editor", "file"],
)
def test_damaged_text_gives_a_model_or_an_error_with_a_real_place(text, read):
    random, accepted, count = Random(1), 0, 300
    for _ in range(count):
        typed = damaged(text, random)
        try:
            model, line = read(typed), None
        except epilag.InputError as error:
            model, line = None, error.line
        assert line is None or 1 <= line <= typed.count("\n") + typed.count("\r") + 1, typed
        if model:
            accepted += 1
            assert typeset(model.description.equations)
    assert 0 < accepted < count


def test_printing_a_formula_and_parsing_it_changes_nothing():
    random = Random(2)
    for _ in range(500):
        tree = random_tree(random, 4)
        assert parse_formula(formula_text(tree), "").tree == tree


def test_any_accepted_formula_compiles_and_survives_xppaut_form():
    random, accepted, count = Random(3), 0, 60
    for _ in range(count):
        rate = formula_text(random_tree(random, 3))
        try:
            model = build(f"x' = {rate}; y' = -y", {"x": 0.7, "y": 1.3}, {"a": 0.4, "b": -2.1})
        except epilag.InputError:
            continue
        accepted += 1
        system, arguments = model.system, model.arguments()
        for function in (system.term_sizes, system.jacobian, system.jacobian_sizes):
            function(arguments)
        assert system.stays_at_zero[1]
        assert system.rate_switches is None or system.depends_on_time
        again = draft(ode_text(model)).model
        if np.isfinite(rates := system.rates(arguments)).all():
            assert_allclose(again.system.rates(again.arguments()), rates, 1e-9, 1e-12, err_msg=rate)
    assert accepted > count / 2


@pytest.mark.parametrize(
    "path", [*catalogue().values(), *templates().values()], ids=lambda p: p.stem
)
def test_printing_a_model_and_parsing_it_changes_nothing(path):
    original = epilag.load(path)
    model = original.with_values(random_values(original, np.random.default_rng(4)))
    again = epilag.parse(model_text(model))
    assert again.values == model.values
    assert model_text(again) == model_text(model)
    old, new = original.description, again.description
    for field in ("title", "source", "statements", "infection", "outputs", "warnings", "chart"):
        assert getattr(new, field) == getattr(old, field)
    assert [(x.label, x.slider) for x in new.parameters] == [
        (x.label, x.slider) for x in old.parameters
    ]
    for before, after in zip(old.presets, new.presets, strict=True):
        assert again.with_values(after.values).values == original.with_values(before.values).values
