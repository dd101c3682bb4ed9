"""Rates and histories that jump."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import epilag
from tests.support.engine import build, with_history


def test_a_delayed_step_input_to_a_state_at_zero():
    model = build("u = if(t >= 0, 0.3, 0); x' = (-x + u(t - 180))/181", {"x": 0})
    run, times = epilag.simulate(model, 600, rtol=1e-9), np.array([100, 180, 181, 300, 600])
    assert_allclose(run(times)[:, 0], -0.3 * np.expm1(-np.maximum(times - 180, 0) / 181), rtol=1e-8)


@pytest.mark.parametrize("t_end", [180, 400])
@pytest.mark.parametrize("test", ["t < 30", "t <= 30"])
def test_a_rate_that_steps_gives_one_curve_whatever_the_span(test, t_end):
    run = epilag.simulate(build(f"x' = if({test}, 0.2, -0.05)*x", {"x": 1}), t_end, rtol=1e-8)
    times = np.linspace(0, 180, 361)
    exact = np.exp(0.2 * times - 0.25 * np.maximum(times - 30, 0))
    assert_allclose(run(times)[:, 0], exact, rtol=1e-7)


@pytest.mark.parametrize(
    ("rate", "area"),
    [
        ("if(t > 30, if(t < 31, 1, 0), 0)", 1),
        ("if(t > 30.001, if(t < 30.002, 1000, 0), 0)", 1),
        ("if(abs(t - 333.3) < 0.001, 500, 0)", 1),
        ("if(sin(2*pi*t/10) > cos(pi/100), 1, 0)", 10),
        ("max(0, 1 - 10*abs(t - 512.3))", 0.1),
        ("if(t > 0, 0.001, 5)", 1),
        ("exp(-(t - 707)^2)", math.sqrt(math.pi)),
    ],
)
@pytest.mark.parametrize("start", [0, 1])
def test_a_pulse_is_not_stepped_over(rate, area, start):
    run = epilag.simulate(build(f"x' = {rate}", {"x": start}), 1000, rtol=1e-9)
    assert_allclose(run(1000), start + area, rtol=1e-7)


def test_a_pulse_in_the_history_is_not_stepped_over():
    model = build("x' = x(t - 100)", {"x": with_history(1, "if(abs(t + 50.2) < 0.01, 50, 0)")})
    run = epilag.simulate(model, 200)
    assert_allclose(run([50 - 0.3, 100, 200])[:, 0], [1, 2, 2 + 100 + 50.2], rtol=1e-11)


@pytest.mark.parametrize("rtol", [1e-6, 1e-11])
def test_a_threshold_starts_a_state_from_zero(rtol):
    run = epilag.simulate(build("x' = if(y > 5, 1, 0); y' = 1", {"x": 0, "y": 0}), 10, rtol=rtol)
    assert_allclose(run(10), [5, 10], rtol=10 * rtol)


def test_a_stock_runs_out_and_stays_empty():
    run = epilag.simulate(build("x' = if(x > 0, -1, 0)", {"x": 1}, top="nonnegative = true"), 10)
    assert_allclose(run([0.5, 2, 10])[:, 0], [0.5, 0, 0], rtol=0, atol=1e-12)


def test_a_switch_does_not_hide_a_blow_up():
    run = epilag.simulate(build("x' = max(x, 0)^2", {"x": 1}), 2)
    assert run.status == "blow-up"
    assert run.t_end == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    "pulse",
    [
        "exp(-(t - 200)^2/2)/sqrt(2*pi)",
        "exp(-((t - 4321.5)/0.01)^2)/(0.01*sqrt(pi))",
        "(tanh(20*(t - 200)) - tanh(20*(t - 201)))/2",
        "5/cosh(min(10*abs(t - 200), 300))^2",
    ],
)
def test_a_narrow_smooth_pulse_is_not_skipped(pulse):
    run = epilag.simulate(build(f"x' = {pulse}", {"x": 1}), 6000, rtol=1e-9)
    assert (run.status, run(6000)[0]) == ("ok", pytest.approx(2, rel=1e-7))


@pytest.mark.parametrize("rtol", [1e-4, 1e-7, 1e-10])
def test_a_pulse_that_comes_back_through_a_long_delay_is_not_skipped(rtol):
    model = build(
        "u' = 1; x' = exp(-(u - 4)^2); y' = x(t - 900) - x(t - 901)", dict.fromkeys("uxy", 1)
    )
    end = epilag.simulate(model, 5000, rtol=rtol)(5000)
    assert end[2] == pytest.approx(end[1], rel=30 * rtol)


def test_an_underflow_does_not_turn_into_negative_cases():
    values = {"nu": 0.50952, "mu": 0.1286, "lambda": 0.93312, "lambda0": 0.00875}
    model = epilag.load("awareness-full").with_values(values | {"m0": 0.02684, "b": 0.00865})
    assert epilag.simulate(model, rtol=1e-7).status == "ok"
