"""The fate of a run, against much longer simulations."""

import numpy as np
import pytest

import epilag
from epilag.stability.verdict._convergence import convergence_of
from tests.support.engine import model_of


def hutchinson(r):
    return model_of("x' = r*x*(1 - x(t - 1))", {"x": 0.5}, r=1).with_values({"r": r})


def subcritical(**values):
    """Circles of period 2 pi, with radius^2 = (1 ± sqrt(1 + 4m))/2. They meet at m = -1/4."""
    equations = "g = m + (x^2 + y^2) - (x^2 + y^2)^2\nx' = g*x - y\ny' = g*y + x"
    return model_of(equations, {"x": 0.1, "y": 0}, m=-0.1).with_values(values)


def judged(model, t_end=None, at=None):
    return convergence_of(epilag.simulate(model, t_end), epilag.spectrum(model, at=at))


@pytest.mark.parametrize(
    ("name", "values", "t_end", "outcome"),
    [
        ("h7n9", {}, 1000, "settled"),
        ("sism", {}, 12_000, "settled"),
        ("sism", {}, 300, "too-short"),
        ("sism", {"tau": 110, "h": 290}, 12_000, "decaying"),
        ("sism", {"tau": 110, "h": 240}, 6000, "not-stable"),
        ("awareness", {}, 20_000, "decaying"),
        ("sir-growth", {}, 600, "decaying"),
        ("sir-kaddar", {"tau": 1.72}, 3000, "stopped"),
    ],
)
def test_catalogue_outcomes(name, values, t_end, outcome):
    assert judged(epilag.load(name).with_values(values), t_end).outcome == outcome


def test_lasting_waves_beside_a_stable_equilibrium():
    found = judged(subcritical(x=0.5), 200)
    assert found.outcome == "waves"
    assert found.period == pytest.approx(2 * np.pi, rel=1e-3)


def test_sism_has_lasting_waves_beside_a_stable_equilibrium():
    values = {"tau": 250, "h": 10.3, "beta": 0.41, "xi": 0.49, "mu0": 0.006, "xi0": 0.139}
    model = epilag.load("sism").with_values({**values, "I": 2e-12, "S2": 0.19, "M": 31})
    assert judged(model, 1e5).outcome == "too-short"  # it lingers by an unstable cycle
    found = judged(model, 1.5e6)
    assert found.outcome == "waves"
    assert found.period == pytest.approx(251, rel=0.01)


def test_another_equilibrium():
    model = model_of("x' = x*(1 - x(t - 0.5))*(x - a)", {"x": 0.2}, a=0.3)
    found = judged(model, 100, at={"x": 1})
    assert (found.outcome, found.other.state) == ("other-equilibrium", {"x": 0})


def test_a_trough_is_not_another_equilibrium_but_no_infection_at_all_is():
    model = model_of(
        "S' = 0.1 - S*I - 0.1*S\nI' = S*I - a*I", {"S": 1, "I": 1e-60}, "nonnegative = true", a=0.9
    )
    endemic = {"S": 0.9, "I": 0.1 / 9}
    assert judged(model, 500, endemic).outcome == "too-short"
    assert judged(model.with_values({"I": 0}), 500, endemic).outcome == "other-equilibrium"


@pytest.mark.parametrize("rate", ["a*x^2 - x", "2*a*x^3/(1 + x^2) - x"])
def test_unbounded_growth(rate):
    model = model_of(f"x' = {rate}", {"x": 2}, a=1)
    assert judged(model, 50, at={"x": 0}).outcome == "unbounded"


LENGTHS = (0.02, 0.1, 0.3, 1, 3, 10)


def test_no_claim_about_a_bistable_model_is_wrong():
    random, seen = np.random.default_rng(0), set()
    for m, start in random.uniform([-0.3, 0], [-0.005, 1.3], (40, 2)):
        model = subcritical(m=m, x=start)
        escapes = m > -0.25 and start**2 > (1 - np.sqrt(1 + 4 * m)) / 2
        outcomes = {judged(model, 100 * factor).outcome for factor in LENGTHS}
        assert outcomes <= {"too-short", *(["waves"] if escapes else ["settled", "decaying"])}
        seen |= outcomes
    assert len(seen) == 4


@pytest.mark.parametrize("name", ["sism", "awareness", "sir-growth", "sir-kaddar", "h7n9"])
def test_no_claim_about_a_preset_is_wrong(name):
    base = epilag.load(name)
    for preset in base.description.presets:
        model = base.with_values(preset.values)
        spectrum, t_end = epilag.spectrum(model), preset.t_end or base.description.t_end
        if spectrum.verdict != "stable":
            continue
        long = epilag.simulate(model, max(10 * t_end, 30 / -spectrum.roots[0].real))
        np.testing.assert_allclose(long(long.t_end), spectrum.equilibrium.vector, 1e-3, 1e-8)
        assert convergence_of(long, spectrum).outcome == "settled"
        for factor in LENGTHS:
            outcome = convergence_of(epilag.simulate(model, factor * t_end), spectrum).outcome
            assert outcome in ("settled", "decaying", "too-short")
