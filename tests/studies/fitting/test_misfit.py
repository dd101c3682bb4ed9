"""Warnings that the model misses the data's shape."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epilag
from benchmarks.simulated_outbreak import EXAMPLES

SAMPLES = Path(__file__).parents[2] / "samples"
LINE = epilag.parse("x' = a; a = 1; x(0) = 100")
FREE = {"a": (-50, 50), "x": (1, 1e4)}


def warns(counts, likelihood="negative-binomial"):
    options = {"kind": "prevalence", "observe": "x", "likelihood": likelihood, "starts": 1}
    result = epilag.fit(LINE, pd.Series(counts), FREE, **options)
    return any("long stretches" in each for each in result.warnings)


@pytest.mark.parametrize(("name", "rows"), [("skewed_wave", 19), ("skewed_wave_late_rise", 33)])
def test_a_wave_of_another_shape_is_a_misfit(name, rows):
    cases = epilag.read_cases(SAMPLES / f"{name}.csv", kind="new")
    model = epilag.load(EXAMPLES / "outbreak.toml")
    at_zero, misfit = epilag.fit(model, cases, ["beta", "tau"], scale=(0.001, 1e9)).warnings
    assert f"long stretches, as for {rows} rows" in misfit
    assert "tau sits on 0, the least that it can be" in at_zero
    assert "Widen" not in at_zero


@pytest.mark.parametrize("likelihood", ["negative-binomial", "poisson", "least-squares"])
def test_a_bend_is_found_in_ten_rows(likelihood):
    assert warns([105, 196, 270, 315, 331, 338, 305, 262, 201, 98], likelihood)


@pytest.mark.parametrize("likelihood", ["negative-binomial", "least-squares"])
def test_one_large_residual_does_not_hide_a_slow_wave(likelihood):
    counts = np.random.default_rng(1).poisson(300 + 60 * np.sin(np.arange(60) / 4))
    counts[30] = 3000
    assert warns(counts, likelihood)


def test_a_short_stretch_is_found_in_a_long_series():
    counts = np.random.default_rng(2).poisson(300, 900)
    assert not warns(counts)
    counts[400:438] = np.maximum(counts[400:438], 305)
    assert warns(counts)


@pytest.mark.parametrize("rows", [10, 60])
def test_a_true_model_is_seldom_called_a_misfit(rows):
    rng = np.random.default_rng(rows)
    mean = 20 + 3 * np.arange(rows)
    assert sum(warns(rng.poisson(mean), "poisson") for _ in range(20)) <= 1
