"""Trajectories against values that were computed elsewhere."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import argrelmax

import epilag
from tests.support.engine import build, with_history
from tests.support.reference_values import TRAJECTORIES


@pytest.mark.parametrize(("name", "values", "expected"), TRAJECTORIES)
def test_catalogue_trajectories_troughs_included(name, values, expected):
    run = epilag.simulate(epilag.load(name).with_values(values), max(expected), rtol=1e-10)
    assert run.status == "ok"
    assert run.warnings == ()
    assert_allclose(run(list(expected)), list(expected.values()), rtol=1e-5)


@pytest.mark.parametrize(
    ("rate", "t", "exact"),
    [("-u(t - 1)", 10, 19223 / 362880), ("-u(t - 1/3) - u(t - 1/5)", 1, -8407 / 243000)],
)
def test_exact_solutions_after_a_jump(rate, t, exact):
    """From DiffEqProblemLibrary.jl."""
    run = epilag.simulate(build(f"u' = {rate}", {"u": with_history(1, 0)}), t, rtol=1e-10)
    assert_allclose(run(t), exact, rtol=1e-9)


def test_seirs_with_a_long_and_a_short_delay():
    """Example 4.4.1 of the Fortran DDE_SOLVER."""
    model = build(
        "N = S + E + I + R; F = 0.308*S*I/N; W = F(t - 0.15)*exp(-0.0009);"
        "L = 0.04*I(t - 42)*exp(-0.252); S' = 0.33 - 0.006*S - F + L; E' = F - W - 0.006*E;"
        "I' = W - 0.106*I; R' = 0.04*I - L - 0.006*R",
        {"S": 15, "E": 0, "I": 2, "R": 3},
    )
    run = epilag.simulate(model, 350, rtol=1e-9)
    assert_allclose(run(350), [5.231271, 0.05490838, 3.985114, 5.915635], rtol=0, atol=1e-5)


def test_kermack_mckendrick_peaks():
    """From MATLAB's dde23."""
    model = build(
        "x' = -x*y(t - 1) + y(t - 10); y' = x*y(t - 1) - y; z' = y - y(t - 10)",
        {"x": 5, "y": 0.1, "z": 1},
    )
    times = np.linspace(0, 40, 400_001)
    y = epilag.simulate(model, 40, rtol=1e-9)(times)[:, 1]
    peaks = [(times[i], y[i]) for i in argrelmax(y)[0]]
    expected = [(3.5903, 1.45768), (18.4916, 1.59258), (34.1977, 1.66661)]
    assert_allclose(peaks, expected, rtol=2e-4)
    # dde23's last time is late by 1e-3. These are from SciPy's DOP853 by the method of steps.
    sharper = [(3.590359, 1.45765149), (18.491219, 1.59255617), (34.196668, 1.66663120)]
    assert np.all(np.abs(np.subtract(peaks, sharper)) < [1e-4, 1e-7])
