"""Stiff models, against exact and published solutions, and the budget of steps."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import epilag
from tests.support.engine import build, with_history


@pytest.mark.parametrize("rtol", [1e-4, 1e-7, 1e-11])
def test_fast_relaxation_is_right_between_the_steps_too(rtol):
    run = epilag.simulate(build("x' = -1e6*(x - cos(t))", {"x": 0}), 100, rtol=rtol)
    times = np.linspace(0.01, 100, 20_001)
    exact = (np.cos(times) + 1e-6 * np.sin(times)) / (1 + 1e-12)
    assert (run.status, run.mesh.size < 20_000) == ("ok", True)
    assert_allclose(run(times)[:, 0], exact, rtol=0, atol=2 * rtol)


@pytest.mark.parametrize("tau", [0, 1e-9, 1e-3, 1])
def test_a_stiff_delayed_term(tau):
    model = build(
        "x' = cos(t) - 1e6*(x - 2 - sin(t)) + 1e5*(x(t - tau)^2 - (2 + sin(t - tau))^2)",
        {"x": with_history(2, "2 + sin(t)")},
        {"tau": 1},
    ).with_values({"tau": tau})
    run, times = epilag.simulate(model, 30, rtol=1e-9, max_steps=50_000), np.linspace(0, 30, 3001)
    assert_allclose(run(times)[:, 0], 2 + np.sin(times), rtol=3e-9)


def test_robertsons_reaction_keeps_its_smallest_state():
    """The reference solution of the Test Set for IVP Solvers."""
    model = build(
        "x' = -0.04*x + 1e4*y*z; y' = 0.04*x - 1e4*y*z - 3e7*y^2; z' = 3e7*y^2",
        {"x": 1, "y": 0, "z": 0},
    )
    end = epilag.simulate(model, 1e11, rtol=1e-8)(1e11)
    assert_allclose(end, [2.083340149701e-8, 8.333360770335e-14, 0.999999979167], rtol=1e-7)


def test_a_deep_trough_beside_a_fast_state():
    model = build("x' = (t - 30)*x; y' = 1e7*(1 + x - y); z' = -z*y", {"x": 1, "y": 2, "z": 0})
    run = epilag.simulate(model, 60, rtol=1e-8)
    assert_allclose(run([30, 60])[:, 0], [np.exp(-450), 1], rtol=1e-6)
    assert_array_equal(run(60)[2], 0)


def test_stiffness_that_ends_at_a_jump():
    model = build("x' = if(t < 30, -1e7*(x - 2 - sin(t)) + cos(t), -x)", {"x": 2})
    times = np.linspace(0, 50, 501)
    exact = (2 + np.sin(np.minimum(times, 30))) * np.exp(-np.maximum(times - 30, 0))
    assert_allclose(epilag.simulate(model, 50, rtol=1e-8)(times)[:, 0], exact, rtol=1e-7)


def test_stiffness_that_ends_at_a_threshold():
    model = build("y' = 1; x' = if(y < 30, -1e9*(x - 2), 1)", {"y": 0, "x": 1})
    assert_allclose(
        epilag.simulate(model, 50, rtol=1e-8)([29, 31, 50])[:, 1], [2, 3, 22], rtol=1e-7
    )


def test_a_stiff_blow_up_is_still_one():
    run = epilag.simulate(build("x' = 1e8*(y - x); y' = x^2", {"x": 1, "y": 1}), 2)
    assert (run.status, run.t_end) == ("blow-up", pytest.approx(1, abs=1e-5))


def test_fast_media_in_sism_follow_the_infected():
    model = epilag.load("sism").with_values({"mu0": 1e5})
    run = epilag.simulate(model, 5000, rtol=1e-7, max_steps=20_000)
    infected, _, media = run(np.linspace(1, 5000, 100)).T
    assert_allclose(media, model.values["mu"] * infected / 1e5, rtol=1e-5)


def test_a_large_model_gets_no_more_memory_from_a_budget_than_one_of_six_states():
    pairs = ";".join(f"x{k}' = y{k}; y{k}' = -x{k}" for k in range(25))
    model = build(pairs, {f"{name}{k}": 1 for k in range(25) for name in "xy"})
    run = epilag.simulate(model, 1e6, max_steps=30_000)
    assert run.status == "step-budget"
    assert run.coefficients.nbytes <= 30_000 * 6 * 5 * 8
