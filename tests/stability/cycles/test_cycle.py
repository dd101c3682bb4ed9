"""Periodic orbits against DDE-BIFTOOL, exact solutions and long simulations."""

import pickle

import numpy as np
import pytest
from scipy.special import lambertw

import epilag
from epilag.stability import cycle
from epilag.stability.cycles import _cycle
from tests.support.engine import model_of


def hutchinson(r):
    return model_of("x' = r*x*(1 - x(t - 1))", {"x": 0.5}, r=1).with_values({"r": r})


def subcritical(**values):
    """Circles of period 2 pi, with radius^2 = (1 ± sqrt(1 + 4m))/2. They meet at m = -1/4."""
    equations = "g = m + (x^2 + y^2) - (x^2 + y^2)^2\nx' = g*x - y\ny' = g*y + x"
    return model_of(equations, {"x": 0.1, "y": 0}, m=-0.1).with_values(values)


def test_awareness_matches_dde_biftool():
    # DDE-BIFTOOL, 2020 version, on Octave 7.3.
    found = cycle(epilag.load("awareness").with_values({"tau": 60}))
    assert (found.status, found.stable) == ("ok", True)
    assert found.period == pytest.approx(783.3729246, rel=1e-9)
    assert found.minimum["Y"] == pytest.approx(0.0001811961754, rel=1e-8)
    assert found.maximum["Y"] == pytest.approx(0.02568969705, rel=1e-8)
    assert found.multipliers[:2] == pytest.approx([1, 0.8500822346], rel=1e-8)
    assert not found.simulated_maximum


@pytest.mark.parametrize(
    ("name", "values", "t_end", "trough"),
    [
        ("sism", {"tau": 0, "h": 0}, 20_000, 1e-3),
        ("sism", {"tau": 5, "h": 100}, 10_000, 1e-12),
        ("sism", {"tau": 0.01, "h": 100}, 6_000, 1e-17),
        ("sism", {"tau": 0, "h": 372}, 10_000, 1e-39),
        ("sism", {"tau": 110, "h": 240}, 30_000, 1e-3),
        ("sir-growth", {"tau": 1.2}, 1_500, 1e-1),
    ],
)
def test_cycles_agree_with_long_simulations_down_to_their_troughs(name, values, t_end, trough):
    model = epilag.load(name).with_values(values)
    found, run = cycle(model), epilag.simulate(model, t_end, rtol=1e-11)
    assert (found.status, found.stable) == ("ok", True)
    assert 0 < found.minimum["I"] < trough
    times = np.linspace(t_end - found.period, t_end, 200_001)
    states = run(times)
    np.testing.assert_allclose(list(found.minimum.values()), states.min(axis=0), rtol=1e-6)
    np.testing.assert_allclose(list(found.maximum.values()), states.max(axis=0), rtol=1e-6)
    np.testing.assert_allclose(run(times[::1000] - found.period), states[::1000], rtol=1e-6)


def test_hutchinson_is_born_with_period_four():
    excess = 1e-6
    found = cycle(hutchinson(np.pi / 2 + excess))
    assert (found.status, found.stable) == ("ok", True)
    assert found.period == pytest.approx(4, abs=1e-6)
    amplitude = (found.maximum["x"] - found.minimum["x"]) / 2
    assert amplitude == pytest.approx(np.sqrt(40 * excess / (3 * np.pi - 2)), rel=1e-5)


@pytest.mark.parametrize(("start", "sign"), [(0.1, -1), (1.2, 1)])
def test_both_cycles_of_a_subcritical_point_are_exact(start, sign):
    found = cycle(subcritical(x=start))
    square = (1 + sign * np.sqrt(0.6)) / 2
    other = np.exp(4 * np.pi * square * (1 - 2 * square))
    assert (found.status, found.stable) == ("ok", sign > 0)
    assert found.period == pytest.approx(2 * np.pi, rel=1e-10)
    assert found.maximum["x"] == pytest.approx(np.sqrt(square), rel=1e-10)
    assert found.multipliers == pytest.approx(sorted([1, other], reverse=True), rel=1e-8)


def test_a_delay_of_ten_periods_gives_the_exact_multipliers():
    k, delay = 0.05, 20 * np.pi
    model = model_of(
        "g = 1 - x^2 - y^2\nx' = g*x - y + k*(x(t - T) - x)\ny' = g*y + x + k*(y(t - T) - y)",
        {"x": 0.1, "y": 0},
        k=k,
        T=delay,
    )
    found = cycle(model)
    exponent = lambertw(k * delay * np.exp(k * delay), 1) / delay - k
    assert (found.status, found.stable) == ("ok", True)
    assert found.period == pytest.approx(2 * np.pi, rel=1e-10)
    assert found.multipliers[1] == pytest.approx(np.exp(2 * np.pi * exponent), rel=1e-8)


def test_a_disturbance_much_faster_than_the_cycle_is_not_missed():
    model = model_of(
        "g = 1 - x^2 - y^2\nx' = g*x - y\ny' = g*y + x\nw' = -a*w(t - 0.05)",
        {"x": 0.1, "y": 0, "w": 0},
        a=31.6,
    )
    found = cycle(model)
    exact = np.exp(2 * np.pi * lambertw(-31.6 * 0.05).real / 0.05)
    assert found.stable is False
    assert abs(found.multipliers[0]) == pytest.approx(exact, rel=1e-2)


def test_the_smaller_multipliers_are_accurate_too():
    model = model_of(
        "g = 0.05*(1 - x^2 - y^2)\nx' = g*x - y\ny' = g*y + x\nw' = -30*w(t - 0.05)",
        {"x": 0.5, "y": 0, "w": 0},
    )
    quick = np.exp(2 * np.pi * lambertw(-1.5) / 0.05)
    found = cycle(model)
    assert found.status == "ok"
    assert found.multipliers[2].real == pytest.approx(quick.real, abs=1e-6)
    assert found.multipliers[2].imag == pytest.approx(abs(quick.imag), abs=1e-6)
    assert cycle(epilag.load("sism").with_values({"h": 240})).status == "ok"


def test_a_leading_multiplier_of_the_right_size_but_the_wrong_angle_is_not_ok(monkeypatch):
    monkeypatch.setattr(_cycle, "_MAX_HALVINGS", 0)
    found = cycle(epilag.load("sism").with_values({"h": 400}))
    assert (found.status, found.stable) == ("inaccurate", True)


def test_the_period_is_the_shortest_on_either_side_of_a_doubling():
    model = model_of("x' = 0.2*x(t - T)/(1 + x(t - T)^10) - 0.1*x", {"x": 0.5}, T=13.2)
    single, double = cycle(model), cycle(model.with_values({"T": 13.4}))
    assert single.stable
    assert double.stable
    assert single.multipliers[1].real < -0.9
    assert double.period / single.period == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize(
    ("equations", "states", "unit"),
    [
        ("x' = r*x*(1 - x(t - 1)/1e9)", {"x": 5e8}, 1e9),
        ("x' = r*x*(1 - x(t - 1))\nz' = z*(x - 1.05)", {"x": 0.5, "z": 1}, 1),
        ("f = r*x*(1 - 10*x(t - 1)/(x + z))\nx' = f\nz' = -f", {"x": 0.5, "z": 9.5}, 1),
    ],
    ids=["large units", "a state that dies out", "a conserved total"],
)
def test_hutchinson_in_disguise_has_the_same_cycle(equations, states, unit):
    plain, found = cycle(hutchinson(2)), cycle(model_of(equations, states, r=2))
    assert (found.status, found.stable) == ("ok", True)
    assert found.period == pytest.approx(plain.period, rel=1e-9)
    assert found.minimum["x"] == pytest.approx(unit * plain.minimum["x"], rel=1e-8)


def test_a_corner_in_the_equations_is_admitted():
    found = cycle(model_of("x' = -x + max(0, 1 - 4*x(t - T))", {"x": 0.5}, T=2))
    assert found.status == "inaccurate"
    assert found.period


@pytest.mark.parametrize(
    ("equations", "status", "highest"),
    [
        ("x' = a - x\ny' = -y", "steady", 1.0),
        ("x' = -a*x + sin(t)\ny' = -y", "time-dependent", 0.5**0.5),
        ("x' = x*(1 - y)\ny' = y*(x - a)", "not-found", 1.756431),  # x - log x is as at 0.5
        ("x' = a*x^2\ny' = -y", "run-stopped", None),
    ],
)
def test_without_a_cycle_there_are_only_the_simulated_extremes(equations, status, highest):
    found = cycle(model_of(equations, {"x": 0.5, "y": 1}, a=1))
    assert (found.status, found.period, found.maximum, found.stable) == (status, None, {}, None)
    assert found.simulated_maximum.get("x") == (highest and pytest.approx(highest, rel=1e-3))
    with pytest.raises(epilag.InputError, match="no cycle"):
        found([0.0])


def test_a_running_total_is_named():
    found = cycle(model_of("x' = r*x*(1 - x(t - 1))\ncases' = x", {"x": 0.5, "cases": 0}, r=2))
    assert found.status == "not-found"
    assert "cases is still rising" in found.message


def test_a_cycle_is_called_like_a_run_and_survives_pickling():
    found = pickle.loads(pickle.dumps(cycle(subcritical(x=1.2))))
    times = found.sample_times(4)
    assert (times[0], times[-1]) == (0, found.period)
    assert found(1.0).shape == (2,)
    assert found([]).shape == (0, 2)
    angles = np.unwrap(np.angle(found(times - 3 * found.period) @ [1, 1j]))
    np.testing.assert_allclose(angles - angles[0], times, atol=1e-9)
    for bad in ("soon", [np.nan]):
        with pytest.raises(epilag.InputError, match="times must be"):
            found(bad)


def test_at_must_be_an_equilibrium():
    assert cycle(subcritical(), at={"x": 0, "y": 0}).stable is False
    with pytest.raises(epilag.InputError, match="not an equilibrium"):
        cycle(subcritical(), at={"x": 5, "y": 0})
