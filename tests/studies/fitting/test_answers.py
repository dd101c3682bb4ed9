"""R0, the delay margin, regions, forecasts, weekdays and a second series."""

import pickle

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import optimize, stats

import epilag
from epilag.studies.fitting import overlay

LINE = epilag.parse("x' = a; a = 1; x(0) = 10")
RISING = pd.Series([10, 13, 13, 17, 17, 21, 21, 25, 27, 27, 31, 30])
REGRESSION = {"kind": "prevalence", "observe": "x", "likelihood": "least-squares", "starts": 1}
SIR = "S' = -b*S*I/1000; I' = b*S*I/1000 - g*I; infected: I; S(0) = 995, I(0) = 5"
WAVE = pd.Series([10, 24, 55, 104, 171, 185, 150, 84, 58, 25, 16, 6], range(0, 36, 3))
HUTCHINSON = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 1.4; x(0) = 0.5")
GROWTH = epilag.parse("new = r*x; x' = new; r = 0.03; x(0) = 3000")
DAYS = pd.date_range("2024-01-03", periods=59)
WEEK = np.array([1.6, 1.3, 1.2, 1.1, 1.0, 0.8, 0.0])


def numbers(estimate):
    return [estimate.value, estimate.low, estimate.high]


def expected(model, index, **options):
    return pd.Series(overlay(model, pd.Series(1.0, index), **options).expected, index)


def test_r0_has_the_interval_that_it_has_as_a_parameter():
    options = {"kind": "new", "likelihood": "poisson", "starts": 2}
    result = epilag.fit(epilag.parse(f"{SIR}; b = 0.5, g = 0.2"), WAVE, ["b", "g"], **options)
    rewritten = epilag.parse(f"{SIR}; b = R*g; R = 2.5, g = 0.2")
    direct = epilag.fit(rewritten, WAVE, ["R", "g"], **options)
    share = epilag.reproduction_number(rewritten) / 2.5  # of people who can be infected
    wanted = share * np.array(numbers(direct.estimates["R"]))
    assert numbers(result.reproduction_number) == pytest.approx(wanted, rel=2e-3)
    assert result.reproduction_number.determined
    assert result.delay is result.delay_margin is None


def test_r0_is_exact_if_nothing_fitted_moves_it_and_absent_if_there_is_none():
    model = epilag.parse(f"{SIR}; b = 0.5, g = 0.2")
    result = epilag.fit(model, WAVE, kind="new", scale=(0.1, 10), starts=1)
    assert numbers(result.reproduction_number) == [epilag.reproduction_number(model)] * 3
    assert epilag.fit(LINE, RISING, ["a"], **REGRESSION).reproduction_number is None


def test_r0_is_not_determined_by_early_growth_alone():
    model = epilag.parse("I' = b*I - g*I; infected I: b*I; b = 0.5, g = 0.2; I(0) = 10")
    ill = pd.Series([10, 14, 18, 25, 33, 45, 60, 82])
    free = {"b": (0.1, 3), "g": (0.05, 1)}
    found = epilag.fit(model, ill, free, kind="prevalence", likelihood="poisson")
    assert not found.reproduction_number.determined
    rate = epilag.fit(model, ill, ["b"], kind="prevalence", likelihood="poisson").estimates["b"]
    wanted = 1 + (rate.low - 0.2) / 1, 1 + (rate.high - 0.2) / 0.05  # at the bounds of g
    assert numbers(found.reproduction_number)[1:] == pytest.approx(wanted, rel=2e-3)


@pytest.mark.parametrize("tau", [1.2, 1.7])
def test_the_delay_margin_has_the_interval_that_it_has_as_a_parameter(tau):
    """Waves start at r*tau = pi/2."""
    level = {"kind": "prevalence", "observe": "x", "scale": 40}
    mean = expected(HUTCHINSON.with_values({"tau": tau}), np.arange(0, 12, 0.75), **level)
    cases = mean * 0 + np.random.default_rng(3).poisson(mean)
    options = {**level, "likelihood": "poisson", "starts": 1}
    result = epilag.fit(HUTCHINSON, cases, {"r": (0.3, 3), "tau": (0.3, 3)}, **options)
    rewritten = epilag.parse("x' = r*x*(1 - x(t - (pi/2/r - m))); r = 1, m = 0.1; x(0) = 0.5")
    direct = epilag.fit(rewritten, cases, {"r": (0.3, 3), "m": (-2, 2)}, **options)
    assert result.delay == "tau"
    assert numbers(result.delay_margin) == pytest.approx(numbers(direct.estimates["m"]), abs=3e-3)
    assert np.sign(result.delay_margin.value) == np.sign(np.pi / 2 - tau)


def test_a_delay_that_never_brings_waves_has_an_endless_margin():
    model = epilag.parse("x' = 10 - a*x - x(t - tau)/10; a = 0.5, tau = 1; x(0) = 1")
    cases = pd.Series([1, 8, 13, 15, 16, 17, 16, 17])
    result = epilag.fit(model, cases, ["a"], **REGRESSION)
    assert numbers(result.delay_margin) == [np.inf] * 3


def test_the_region_of_a_line_is_its_ellipse():
    result = epilag.fit(LINE, RISING, {"a": (0, 5), "x": (1, 30)}, **REGRESSION)
    design = np.column_stack([RISING.index, np.ones(12)])
    centre, (squares,), *_ = np.linalg.lstsq(design, RISING)
    limit = 2 * squares / 10 * stats.f.ppf(0.95, 2, 10)
    outline = result.region("a", "x")
    reach = np.sqrt(np.sum(((outline - centre) @ design.T) ** 2, axis=1) / limit)
    assert reach == pytest.approx(1, abs=0.04)
    area = np.pi * limit / np.sqrt(np.linalg.det(design.T @ design))
    assert shapely.Polygon(outline).area == pytest.approx(area, rel=0.03)


def test_the_region_of_one_fitted_value_is_its_interval():
    result = epilag.fit(LINE, RISING, ["a"], **REGRESSION)
    assert result.region("x", "a").tolist() == [[10, x] for x in numbers(result.estimates["a"])[1:]]


def test_a_lines_forecast_is_near_its_prediction_interval():
    index = np.arange(44)
    cases = pd.Series(10 + 2 * index + np.random.default_rng(4).normal(0, 3, 44))
    result = epilag.fit(LINE, cases, {"a": (0, 5), "x": (1, 30)}, hold_out=4, **REGRESSION)
    ahead = pickle.loads(pickle.dumps(result)).forecast(40)
    line, t = stats.linregress(index[:40], cases[:40]), np.arange(40, 84)
    deviation = line.stderr * np.sqrt(40 * index[:40].var())
    spread = np.sqrt(1 + 1 / 40 + (t - 19.5) ** 2 / (40 * index[:40].var()))
    assert (len(result.table), list(ahead.index)) == (40, list(t))
    assert list(ahead["observed"].dropna()) == list(cases[40:])
    assert list(ahead["expected"]) == pytest.approx(line.intercept + line.slope * t, rel=1e-4)
    half_width = stats.t.ppf(0.975, 38) * deviation * spread
    assert list(ahead["high"] - ahead["low"]) == pytest.approx(2 * half_width, rel=0.06)


@pytest.mark.parametrize("kind", ["new", "cumulative"])
def test_a_steady_rates_forecast_has_poisson_limits(kind):
    """So many rows leave almost no doubt about the rate."""
    model = epilag.parse("x' = a; a = 5; x(0) = 0")
    cases = pd.Series([19, 21] * 200, pd.date_range("2023-01-02", periods=400))
    cases = cases.cumsum() if kind == "cumulative" else cases
    result = epilag.fit(model, cases, {"a": (1, 99)}, kind=kind, observe="x", likelihood="poisson")
    ahead = result.forecast(pd.Timedelta(days=3))
    mean, base = (20 * np.arange(1, 4), 8000) if kind == "cumulative" else (np.full(3, 20), 0)
    assert list(ahead.index) == list(pd.date_range("2024-02-06", periods=3))
    for name, share in [("low", 0.025), ("high", 0.975)]:
        assert list(ahead[name]) == pytest.approx(base + stats.poisson.ppf(share, mean), abs=1)


def test_months_are_forecast_by_the_calendar():
    cases = pd.Series([31, 29, 31, 30, 31], pd.date_range("2024-01-01", periods=5, freq="MS"))
    model = epilag.parse("x' = a; a = 2; x(0) = 0")
    result = epilag.fit(model, cases, ["a"], kind="new", observe="x", likelihood="poisson")
    assert result.forecast(61)["expected"].round(2).to_dict() == {
        pd.Timestamp("2024-06-01"): 30,
        pd.Timestamp("2024-07-01"): 31,
    }
    with pytest.raises(epilag.InputError, match="can span from 0 to"):
        result.forecast(-1)


@pytest.fixture(scope="module")
def reported():
    mean = expected(GROWTH, DAYS, kind="new", observe="new") * WEEK[DAYS.day_of_week]
    return pd.Series(np.random.default_rng(5).poisson(mean), DAYS)


def grown(cases, **options):
    options = {"kind": "new", "observe": "new", "likelihood": "poisson", "starts": 1, **options}
    return epilag.fit(GROWTH, cases, {"r": (0.001, 0.1)}, scale=(0.01, 100), **options)


def test_a_weekday_effect_is_that_of_a_poisson_regression(reported):
    days, t = DAYS.day_of_week.to_numpy(), np.arange(59)

    def levels(rate):
        return np.bincount(days, reported) / np.bincount(days, np.exp(rate * t))

    rate = optimize.brentq(lambda r: t @ (reported - levels(r)[days] * np.exp(r * t)), 0, 0.1)
    result = grown(reported, weekdays="fit")
    assert result.estimates["r"].value == pytest.approx(rate, rel=1e-4)
    factors = levels(rate) / levels(rate).mean()
    assert list(result.weekdays.values()) == pytest.approx(factors, abs=1e-3)
    assert (next(iter(result.weekdays)), result.warnings) == ("Monday", ())
    assert result.aic == pytest.approx(16 - 2 * result.log_likelihood)
    assert "weekdays='fit'" in grown(reported).warnings[-1]


@pytest.mark.parametrize("kind", ["new", "cumulative"])
def test_days_are_summed_to_weeks_that_end_with_the_last(reported, kind):
    weeks = reported[3:].resample("7D").sum()
    result = grown(reported if kind == "new" else reported.cumsum(), kind=kind, weekdays="sum")
    wanted = weeks if kind == "new" else weeks.cumsum() + reported[:3].sum()
    assert result.table["observed"].to_dict() == wanted.to_dict()
    assert result.estimates["r"].low < 0.03 < result.estimates["r"].high
    assert result.warnings == ("The first 3 day(s) fill no whole week, and were left out.",)


def test_a_media_lag_is_recovered_from_cases_and_coverage_together():
    model = epilag.parse("""
        S' = -b*S*I/(1 + k*M); I' = b*S*I/(1 + k*M) - I/5; M' = I(t - h) - M/4; infected: I
        b = 0.5, k = 1, h = 9; S(0) = 0.999, I(0) = 0.001, M(0) = 0
    """)
    rng, days, coverage = np.random.default_rng(6), DAYS, {"observe": "M", "kind": "prevalence"}
    cases, news = (
        pd.Series(rng.negative_binomial(20, 20 / (20 + mean)), mean.index)
        for mean in (
            expected(model, days, kind="new", scale=5000),
            expected(model, days[::3], scale=300, **coverage),
        )
    )
    free = {"b": (0.2, 1), "k": (0, 10), "h": (0, 30)}
    start, options = model.with_values({"h": 20, "k": 4}), {"scale": (100, 1e6), "starts": 3}
    alone = epilag.fit(start, cases, free, kind="new", **options).estimates["h"]
    also = {"cases": news, "scale": (1, 1e4), **coverage}
    both = epilag.fit(start, cases, free, kind="new", also=also, **options)
    lag = both.estimates["h"]
    assert 7.5 < lag.low < 9 < lag.high < 10.5
    assert alone.high - alone.low > 3 * (lag.high - lag.low)
    assert both.also.scale.low < 300 < both.also.scale.high
    each = [
        stats.nbinom.logpmf(x.table["observed"], k, k / (k + x.table["expected"] + 1e-12)).sum()
        for x in (both, both.also)
        if (k := x.dispersion)
    ]
    assert both.log_likelihood == pytest.approx(sum(each), abs=1e-3)


def test_a_second_series_is_cut_to_the_start_and_to_what_is_held_out():
    second = pd.Series(np.arange(6.0, 38, 2), range(-2, 14))
    also = {"cases": second, "observe": "x", "kind": "prevalence", "scale": 1}
    result = epilag.fit(LINE, RISING, ["a"], also=also, hold_out=3, **REGRESSION)
    assert list(result.also.table.index) == list(range(9))
    assert list(result.also.forecast()["observed"]) == list(second.loc[9:])
    assert "Second series: Its first 2 row(s)" in result.warnings[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"also": RISING}, "Give also= as a dictionary"),
        ({"also": {"cases": RISING, "kind": "prevalence"}}, "Second series: Say with observe="),
        ({"also": {"cases": RISING.set_axis(DAYS[:12]), "kind": "new"}}, "dates, but the first"),
        ({"also": {"cases": RISING.set_axis(range(-20, -8)), "kind": "new"}}, "ends before"),
        ({"weekdays": "fit"}, "daily for two weeks"),
        ({"weekdays": True}, "'sum', 'fit' or None"),
        ({"hold_out": 11}, "Hold out fewer"),
        ({"hold_out": 99}, "Hold out fewer"),
        ({"hold_out": -1}, "whole number"),
        ({"time_unit": "fortnight"}, "time_unit="),
    ],
)
def test_bad_input_says_what_to_do(change, message):
    with pytest.raises(epilag.InputError, match=message):
        epilag.fit(LINE, RISING, ["a"], **REGRESSION, **change)
