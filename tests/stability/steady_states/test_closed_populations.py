"""Conserved totals, against the same models with one state written out, and against runs."""

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import epilag
from epilag.stability import bifurcation_diagram
from tests.support import typed_models as typed
from tests.support.engine import build

NEW = "new = b*S*I(t - tau)*exp(-m*I(t - h)); b = 0.5, g = 0.2, w = 0.05, m = 0, tau = 2, h = 9;"
RATES = "I' = new - g*I; R' = g*I - w*R; I(0) = 0.1, R(0) = 0; infected: I"
CLOSED, REDUCED = (
    epilag.parse(f"{NEW} {susceptible}; {RATES}")
    for susceptible in ("S' = w*R - new; S(0) = 0.9", "S = 1 - I - R")
)


def both(**values):
    return CLOSED.with_values(values), REDUCED.with_values(values)


@pytest.mark.parametrize("tau", [0, 2, 30])
def test_sirs_has_the_roots_of_its_reduced_form(tau):
    closed, reduced = map(epilag.spectrum, both(tau=tau))
    assert (closed.verdict, closed.equilibrium.isolated) == ("stable", True)
    assert "The conserved total stays the same" in closed.message
    assert_allclose(closed.roots[:2], reduced.roots[:2], rtol=1e-8)


def test_sirs_has_the_crossings_charts_and_cycles_of_its_reduced_form():
    models = both(b=1, m=60, h=30, tau=0)
    for line in (("h", 0, 60), ("b", 0, 2)):
        closed, reduced = ([(x.value, x.after) for x in epilag.crossings(m, *line)] for m in models)
        assert closed
        assert_allclose(closed, reduced, rtol=1e-8)
    for axes in ((("tau", 0, 5), ("h", 0, 60)), (("m", 0, 80), ("h", 0, 40))):
        closed, reduced = (
            shapely.union_all([x.shape for x in epilag.chart(m, *axes).regions if x.unstable])
            for m in models
        )
        assert closed.symmetric_difference(reduced).area < 1e-3 < closed.area
    closed, reduced = map(epilag.cycle, models)
    assert (closed.status, closed.period) == ("ok", pytest.approx(reduced.period, rel=1e-7))
    assert_allclose(closed.multipliers[:2], reduced.multipliers[:2], atol=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        typed.FIXED_IMMUNITY.replace("history I: 0;", past).replace("w = 10", "w = 4")
        for past in ("", "history I: 0.05*exp(t);", "history I: if(t > -1.3, 0.1, 0);")
    ]
    + [
        "n = b*(1 - I)*I; I' = n - gamma_delay(n, T, 3); b = 0.5, T = 4; history I: 0.001",
        "x' = -a*x + y; y' = 3*(a*x - y); a = 2",
        "x' = x(t - 1) - x; history x: 2",
        "N = S + I; S' = b*N - S*I/N - d*S + 0.2*I; I' = S*I/N - (0.2 + d)*I; b = 0.1, d = 0.1",
    ],
    ids=range(7),
)
def test_the_level_is_the_one_that_a_run_keeps(text):
    model = epilag.parse(text)
    found = epilag.spectrum(model)
    assert found.verdict == "stable"
    assert_allclose(epilag.simulate(model, 2000, rtol=1e-11)(2000), found.equilibrium.vector, 1e-7)


def test_weights_that_change_along_the_parameter():
    model = epilag.parse("x' = r*x*(1 - x(t - 1)/y); y' = -c*r*x*(1 - x(t - 1)/y); r = 1, c = 1")
    (hopf,) = epilag.crossings(model.with_values({"r": 2}), "c", 0, 2)
    roots = epilag.spectrum(model.with_values({"r": 2, "c": hopf.value})).roots
    assert roots[0] == pytest.approx(1j * hopf.omega, abs=1e-9)
    # On the level, s + r*c + r*exp(-s) = 0.
    assert abs(1j * hopf.omega + 2 * hopf.value + 2 * np.exp(-1j * hopf.omega)) < 1e-9


def test_a_diagram_with_people_in_transit():
    diagram = bifurcation_diagram(epilag.parse(typed.FIXED_IMMUNITY), "w", 2, 10)
    (endemic,) = (each for each in diagram.equilibria if each.kind == "endemic")
    assert_allclose(endemic.states["I"], 0.5 / (1 + endemic.values), rtol=1e-8)
    (cycles,) = diagram.cycles
    assert (diagram.status, set(cycles.stable)) == ("ok", {True})
    assert (cycles.values[-1], cycles.periods[-1]) == (10, pytest.approx(17.250009, rel=1e-5))


@pytest.mark.parametrize(("susceptible", "unstable"), [(0.3, 0), (0.9, 1), (1.5, 1)])
def test_sir_is_unstable_only_above_the_threshold(susceptible, unstable):
    at = {"S": susceptible, "I": 0, "R": 0.1}
    found = epilag.spectrum(CLOSED.with_values({"w": 0}), at=at)
    assert (found.unstable, list(found.roots).count(0)) == (unstable, 1)
    assert "continuum of equilibria, which is not instability" in found.message


def test_a_fold_is_not_excused():
    assert "instability" not in epilag.spectrum(build("x' = -(x - 1)^2", {"x": 2})).message


def test_a_model_that_changes_with_time_is_told_what_still_works():
    with pytest.raises(epilag.InputError, match="can still be simulated"):
        epilag.spectrum(build("x' = cos(t) - x", {"x": 1}))
