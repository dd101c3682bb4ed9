"""Fits against known truths and textbook formulas."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import epilag
from benchmarks import simulated_outbreak
from epilag.studies.fitting import Estimate, _work

OUTBREAK = epilag.load(simulated_outbreak.EXAMPLES / "outbreak.toml")
EXAMPLE = simulated_outbreak.EXAMPLES / "counts" / "simulated-outbreak.csv"
LINE = epilag.parse("""
equations = "x' = a*b"
[states]
x = { initial = 10, min = 0, max = 100 }
[parameters]
a = 1
b = 1
idle = 1
""")
COUNTS = pd.Series([12, 3, 25, 9, 14, 31, 6, 11, 18, 2])
RISING = pd.Series([10, 13, 13, 17, 17, 21, 21, 25, 27, 27])
LEVELS = {"kind": "prevalence", "observe": "x", "starts": 2}


def test_the_example_is_what_its_script_makes_and_says_so():
    assert EXAMPLE.read_text(encoding="utf-8") == simulated_outbreak.example_text()
    assert "SIMULATED" in EXAMPLE.read_text(encoding="utf-8").splitlines()[0]


def test_the_examples_delay_is_recovered_and_needed():
    fractions = []
    result = epilag.fit(
        OUTBREAK.with_values({"beta": 2, "tau": 9, "gamma": 0.6}),
        epilag.read_cases(EXAMPLE, kind="new"),
        ["beta", "tau", "gamma"],
        scale=(0.01, 1),
        compare=["tau"],
        starts=4,
        progress=fractions.append,
    )
    assert (result.status, result.warnings) == ("ok", ())
    for name, each in result.estimates.items():
        assert each.low < OUTBREAK.values[name] < each.high < 2 * each.low
        assert result.model.values[name] == each.value
    assert result.scale.low < simulated_outbreak.REPORTED < result.scale.high
    assert "(scale)" in repr(result)
    assert result.comparisons[0].delta_aic > 50
    assert result.comparisons[0].model.values["tau"] == 0
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)


def test_a_delay_is_recovered_from_totals_made_by_eulers_method():
    per_day, lag = 1000, 3000
    s, i, infections, total, totals = 49980.0, 20.0, [0.8 * 49980 * 20 / 50000] * lag, 0.0, []
    for step in range(60 * per_day):
        infections.append(0.8 * s * i / 50000)
        s -= infections[-1] / per_day
        i += (infections[step] - 0.25 * i) / per_day
        total += infections[step] / per_day
        totals.append(total)
    cases = pd.Series(totals[per_day - 1 :: per_day]).round()
    result = epilag.fit(OUTBREAK, cases, ["tau", "beta"], kind="cumulative", likelihood="poisson")
    assert result.estimates["tau"].value == pytest.approx(3, rel=3e-3)
    assert result.estimates["beta"].value == pytest.approx(0.8, rel=3e-3)


def test_an_interval_spans_the_valleys_of_a_delay():
    """A search from 7 ends in a valley near 6, and there is a deeper one near 3."""
    mean = simulated_outbreak.expected_counts()
    cases = (0 * mean + np.random.default_rng([22, 1]).poisson(mean))[:45]
    options = {"kind": "new", "scale": (0.01, 1), "likelihood": "poisson", "starts": 1}
    result = epilag.fit(
        OUTBREAK.with_values({"beta": 1.2, "tau": 7}), cases, ["beta", "tau"], **options
    )
    held = epilag.fit(OUTBREAK.with_values({"tau": 3}), cases, ["beta"], **options)
    assert result.log_likelihood >= held.log_likelihood
    assert result.estimates["tau"].low < 3 < 6 < result.estimates["tau"].high


def test_least_squares_agrees_with_linear_regression():
    result = epilag.fit(LINE, RISING, ["a", "x"], likelihood="least-squares", **LEVELS)
    line, t = stats.linregress(RISING.index, RISING), stats.t.ppf(0.975, 8)
    for name, value, error in [
        ("a", line.slope, line.stderr),
        ("x", line.intercept, line.intercept_stderr),
    ]:
        each = result.estimates[name]
        wanted = value + t * error * np.array([0, -1, 1])
        assert [each.value, each.low, each.high] == pytest.approx(wanted, abs=0.02 * error)
    errors = RISING - line.intercept - line.slope * RISING.index
    deviation = np.sqrt(np.mean(errors**2))
    assert result.aic == pytest.approx(6 - 2 * stats.norm.logpdf(errors, 0, deviation).sum())
    half_width = t * line.stderr * np.sqrt(8.25 + (np.arange(10) - 4.5) ** 2)
    assert list(result.table.high - result.table.expected) == pytest.approx(half_width, rel=0.01)


def test_a_poisson_mean_has_its_likelihood_ratio_interval():
    result = epilag.fit(LINE.with_values({"a": 0}), COUNTS, ["x"], likelihood="poisson", **LEVELS)
    top = stats.poisson.logpmf(COUNTS, COUNTS.mean()).sum()

    def excess(mean):
        return 2 * (top - stats.poisson.logpmf(COUNTS, mean).sum()) - stats.chi2.ppf(0.95, 1)

    ends = [optimize.brentq(excess, COUNTS.mean(), far) for far in (1, 50)]
    assert [result.estimates["x"].low, result.estimates["x"].high] == pytest.approx(ends, abs=0.015)
    assert result.log_likelihood == pytest.approx(top)
    assert "Use the negative binomial" in result.warnings[0]


def test_the_negative_binomial_agrees_with_scipy():
    result = epilag.fit(LINE.with_values({"a": 0}), COUNTS, ["x"], **LEVELS)
    best = optimize.minimize_scalar(
        lambda k: -stats.nbinom.logpmf(COUNTS, k, k / (k + COUNTS.mean())).sum(), bounds=(0.1, 50)
    )
    assert result.dispersion == pytest.approx(best.x, rel=3e-3)
    assert result.aic == pytest.approx(2 * best.fun + 4)


@pytest.mark.parametrize("likelihood", ["poisson", "least-squares"])
def test_a_pair_known_only_by_its_product_is_flagged(likelihood):
    free = {"a": (0.1, 50), "b": (0.5, 2), "x": None}
    result = epilag.fit(LINE, RISING, free, likelihood=likelihood, **LEVELS)
    assert [each.determined for each in result.estimates.values()] == [False, False, True]
    assert "cannot determine a and b separately" in result.warnings[0]


def test_a_bound_and_an_idle_parameter_are_flagged():
    result = epilag.fit(LINE, RISING, {"a": (0, 1.5), "idle": None}, **LEVELS)
    assert result.estimates["a"].on_bound
    assert "a sits on its upper bound, 1.5" in " ".join(result.warnings)
    assert "cannot determine idle" in " ".join(result.warnings)


def test_a_comparison_is_not_charged_for_what_no_longer_acts():
    result = epilag.fit(LINE, RISING, ["b", "x"], likelihood="poisson", compare=["a"], **LEVELS)
    flat = stats.poisson.logpmf(RISING, RISING.mean()).sum()
    assert result.comparisons[0].aic == pytest.approx(2 - 2 * flat)


def test_failed_trials_do_not_end_the_fit():
    model = epilag.parse('equations = "x\' = r*x^2"\n[states]\nx = 1\n[parameters]\nr = 0.5')
    cases = pd.Series(1 / (1 - 0.05 * np.arange(10)))
    options = {**LEVELS, "likelihood": "least-squares"}
    result = epilag.fit(model, cases, {"r": (0, 1)}, **options)  # blows up from r = 1/9
    assert result.estimates["r"].value == pytest.approx(0.05, rel=1e-5)
    hopeless = epilag.fit(model, cases, {"r": (0.5, 1)}, **options)
    assert hopeless.status == "failed"
    assert "blows up" in hopeless.message
    assert hopeless.message in repr(hopeless)


def test_work_is_bounded(monkeypatch):
    monkeypatch.setattr(_work, "MAX_WORK", 20_000)
    result = epilag.fit(LINE, RISING, ["a", "x"], compare=["a"], **LEVELS)
    assert result.status == "unfinished"
    assert "limit of work" in result.message
    assert result.message in repr(result)


@pytest.mark.parametrize(
    ("estimate", "shown"),
    [
        (Estimate(50012.3, 50001.2, 50023.4), "50010, 95 % interval 50000 to 50020"),
        (Estimate(1 / 3, np.nan, np.nan, determined=False), "0.333, 95 % interval nan to nan, not"),
    ],
)
def test_an_estimate_prints_as_many_digits_as_its_interval_needs(estimate, shown):
    assert shown in repr(estimate)


def test_raising_from_progress_cancels():
    def cancel(fraction):
        if fraction > 0:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        epilag.fit(LINE, RISING, ["a"], progress=cancel, **LEVELS)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": None}, "kind="),
        ({"observe": None}, "observe="),
        ({"free": ["c"]}, "no value named"),
        ({"free": []}, "free="),
        ({"free": {"a": (2, 1)}}, "lower bound"),
        ({"scale": 0}, "above 0"),
        ({"compare": ["c"]}, "no value named"),
        ({"likelihood": "normal"}, "likelihood="),
        ({"cases": [1, 2, 3]}, "pandas Series"),
        ({"cases": RISING / 4}, "whole counts"),
        ({"cases": RISING[:2]}, "too few"),
        ({"cases": RISING[::-1]}, "oldest first"),
        ({"start": 3}, "start="),
    ],
)
def test_bad_input_says_what_to_do(change, message):
    with pytest.raises(epilag.InputError, match=message):
        epilag.fit(LINE, **{"cases": RISING, "free": ["a"], **LEVELS, **change})
