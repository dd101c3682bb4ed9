"""Each row's words are held to runs on either side of it, or to a known normal form."""

from dataclasses import replace

import numpy as np
import pytest
from dash import html

import epilag
from epilag.stability import scan
from layouts.views.crossings import crossings_table, field_term, what_happens
from tests.support.components import components, text

# In polar form, r' = r*(growth + c*r^2 - r^4), so c < 0 is supercritical.
NORMAL_FORM = """
g = {growth} + c*(x^2 + y^2) - (x^2 + y^2)^2
x' = g*x - y
y' = x + g*y
a = 0.5, c = {c}
x(0) = 0.001
y(0) = 0
"""


def rows(model, *axis):
    found = scan(model, *axis)
    return [(what_happens(found, each), field_term(each)) for each in found.crossings]


def wave_size(model, **values):
    run = epilag.simulate(model.with_values(values), 1500)
    return float(np.abs(run(np.linspace(1490, 1500, 200))[:, 0]).max())


@pytest.mark.parametrize(
    ("growth", "c", "words", "term", "sizes"),
    [
        ("a - 1", -1, "Waves start, gently", "supercritical Hopf", (0, 0.1, 0)),
        ("1 - a", -1, "Waves stop, gently", "supercritical Hopf", (0.1, 0, 0)),
        ("a - 1", 1, "Waves start, with a jump", "subcritical Hopf", (0, 1, 1)),
        ("1 - a", 1, "Small waves stop; large ones may not", "subcritical Hopf", (1, 0, 1)),
    ],
)
def test_a_hopf_point_is_worded_by_its_direction_and_kind(growth, c, words, term, sizes):
    model = epilag.parse(NORMAL_FORM.format(growth=growth, c=c))
    assert rows(model, "a", 0.5, 1.5) == [(words, term)]
    stable_side = 0.99 if growth == "a - 1" else 1.01
    below, above = wave_size(model, a=0.99), wave_size(model, a=1.01)
    from_afar = wave_size(model, a=stable_side, x=1)
    assert (below, above, from_afar) == pytest.approx(sizes, abs=0.02)


def test_every_row_of_a_model_with_stability_switches_shows_and_agrees_with_the_verdicts():
    model = epilag.load("sism").with_values({"tau": 110})
    found = scan(model, "h", 0, 400)
    said = {
        ("unstable", "stable", True): "Waves stop, gently",
        ("stable", "unstable", False): "Waves start, gently",
        ("unstable", "unstable", False): "Still unstable: a rhythm starts growing",
        ("unstable", "unstable", True): "Still unstable: a rhythm stops growing",
    }
    shown = crossings_table(model, found)
    lines = [each for each in components(shown) if isinstance(each, html.Tr)][1:]
    assert len(lines) == 8
    for line, crossing in zip(lines, found.crossings, strict=True):
        below, above = (
            epilag.spectrum(model.with_values({"h": crossing.value + d})) for d in (-1, 1)
        )
        words = said[below.verdict, above.verdict, above.unstable < below.unstable]
        assert text(line.children[1]).startswith(f"{words}supercritical Hopf")
    assert "Scroll" not in text(shown)


def test_a_table_that_scrolls_says_so():
    model = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 1; x(0) = 0.5")
    assert "all 16 rows" in text(crossings_table(model, scan(model, "tau", 0, 100)))
    assert "first 200 of 207" in text(crossings_table(model, scan(model, "tau", 0, 1300)))


def test_a_threshold_is_worded_by_the_side_on_which_the_disease_invades():
    sis = epilag.parse("I' = b*(1 - I)*I - g*I; b = 0.5, g = 0.2; I(0) = 0.1; infected: I")
    assert rows(sis, "b", 0.1, 1) == [("The disease can now invade", "threshold")]
    assert rows(sis, "g", 0.1, 1) == [("The disease can no longer invade", "threshold")]


@pytest.mark.parametrize(
    ("rate", "words"),
    [("a - 1 - x^2", "Two equilibria appear"), ("1 - a - x^2", "Two equilibria merge and vanish")],
)
def test_a_fold_is_worded_by_the_side_that_has_the_equilibria(rate, words):
    model = epilag.parse(f"x' = {rate}; a = {1.5 if rate[0] == 'a' else 0.5}; x(0) = 1")
    assert rows(model, "a", 0, 2.1) == [(words, "fold")]


def test_the_fold_of_a_backward_bifurcation_brings_two_equilibria():
    model = epilag.parse("I' = b*(1 + 5*I)*(1 - I)*I - I; b = 0.8; I(0) = 0.4; infected: I")
    assert rows(model, "b", 0.1, 0.9) == [("Two equilibria appear", "fold")]


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (0, 4, "Waves start"),
        (4, 0, "Small waves stop"),
        (2, 2, "Unstable on both sides"),
        (None, 2, "A rhythm starts or stops growing"),
    ],
)
def test_a_hopf_point_of_unknown_kind_claims_no_more_than_its_counts(before, after, words):
    found = scan(epilag.parse(NORMAL_FORM.format(growth="a - 1", c=-1)), "a", 0.5, 1.5)
    crossing = replace(found.crossings[0], before=before, after=after, _is_alone=False)
    assert (what_happens(found, crossing), field_term(crossing)) == (words, "Hopf")
