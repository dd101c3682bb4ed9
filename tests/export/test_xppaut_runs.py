"""The real XPPAUT repeats our run from an exported file, or the file says that it may not."""

import re

import pytest

import epilag
from epilag._budget import time_limit
from epilag.equations import draft
from epilag.export import ode_text
from tests.support.xppaut import SAMPLES, differences, xppaut_rows

SIR = "S' = m - S*I - m*S; I' = S*I - (0.2 + m)*I; S(0) = 0.99, I(0) = 0.01; "
LONG = " + ".join(f"cos({k}*t)/{k + 10}" for k in range(1, 18))
MODELS = {
    "fast seasons": ((SAMPLES / "fast_sir.ode").read_text(), 1e-5),
    "troughs of 1e-37": (SIR + "m = 0.0004; t_end = 5000", 1e-6),
    "stiff": (SIR + "m = 0.01; M' = 1e6*(I - M); M(0) = 0", 1e-6),
    "stiff, with a delay": ("x' = 1e7*(y(t - 1) - x); y' = -x; x(0) = 1; t_end = 5", 1e-3),
    "a brief campaign": ("x' = if(10.01 < t < 10.02, 1, 0) - x/90; x(0) = 1", 1e-6),
    "a switch from zero": ("I' = if(t > 30, 1e-9, 0) + I*(1 - I); I(0) = 0", 1e-4),
    "a delay and deep waves": ("x' = 3*x*(1 - x(t - 1)); x(0) = 0.1; t_end = 28", 1e-3),
    "a long history": (f"x' = -x(t - 1); history x: {LONG}; x(0) = 1; t_end = 3", 1e-4),
}


@pytest.mark.parametrize("name", MODELS)
def test_xppaut_repeats_the_run(name):
    model = draft(MODELS[name][0]).model
    text = epilag.to_text(model, "ode")
    assert not re.search("may not|could not|unchecked", text)
    assert differences(model, text)[1].max() < MODELS[name][1]


def test_the_file_says_from_when_chaos_parts_the_two():
    model = epilag.parse("x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8*z/3; x(0) = 1")
    text = ode_text(model, 60)
    times, found = differences(model, text)
    warned = float(re.search(r"From about t = (\S+), XPPAUT may not repeat", text)[1])
    assert 10 < warned < times[found > 0.005][0] < 2 * warned


def test_the_file_says_if_no_step_is_small_enough():
    model = epilag.parse("x' = 3*x*(1 - x(t - 1)); x(0) = 0.1; t_end = 400")
    assert "no practical dt is small enough" in ode_text(model)


def test_a_delay_of_zero_is_not_taken_to_come_late():
    model = epilag.parse("x' = y; y' = -x(t - h); z' = -z(t - 1); h = 0; t_end = 2000")
    assert "may not" not in ode_text(model)


def test_a_delay_far_beyond_the_span_does_not_fill_xppauts_memory():
    text = ode_text(epilag.parse("x' = -x(t - 500); t_end = 10"))
    dt, reach = map(float, re.search(r"dt=([^,]+).*delay=([^,]+)", text).groups())
    assert 500 / dt < reach / dt < 5.1e7


def test_a_model_that_cannot_be_solved_is_still_written():
    assert "run stops at t = 1." in ode_text(epilag.parse("x' = x^2; x(0) = 1"))
    assert "as inf" in ode_text(epilag.parse("x' = x; x(0) = 1"))
    assert "cannot start" in ode_text(epilag.parse("x' = 1/x; x(0) = 0"))
    model = epilag.parse("x' = -x(t - 1); x(0) = 1; t_end = 2")
    with time_limit(0):
        text = ode_text(model)
    assert "could not choose dt" in text
    assert xppaut_rows(text)[-1] == pytest.approx([2, -0.5], rel=1e-5)
