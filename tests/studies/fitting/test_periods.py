"""The period of each row, against a closed form and the sample files' known truth."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epilag
from benchmarks.simulated_outbreak import EXAMPLES
from epilag.studies.fitting import known_time_unit, observables, overlay

SAMPLES = Path(__file__).parents[2] / "samples"
OUTBREAK = epilag.load(EXAMPLES / "outbreak.toml")
GROWTH = epilag.parse("new = r*x; x' = new; r = 0.02; x(0) = 5000")
MONDAY = pd.Timestamp("2024-01-01")


def sample(name):
    return epilag.read_cases(SAMPLES / f"{name}.csv", kind="new")


def grown(begins, ends):
    return 5000 * (np.exp(0.02 * np.asarray(ends)) - np.exp(0.02 * np.asarray(begins)))


def laid_over(days, values, model=GROWTH, **options):
    cases = pd.Series(values, MONDAY + pd.to_timedelta(list(days), "D"))
    return overlay(model, cases, kind="new", observe="new", **options)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("weekly_regular", []),
        ("weeks_numbered_SE", []),
        ("daily_then_weekly", ["From 2024-02-12 to 2024-04-08 the rows are 7 days apart"]),
        ("weekly_one_day_early", ["2024-03-24, taken as 2024-03-25"]),
        ("negative_correction", ["left out: -4 at 2024-03-01"]),
    ],
)
def test_a_sample_gives_the_values_that_made_it(name, said):
    model = OUTBREAK.with_values({"beta": 1.3})
    result = epilag.fit(model, sample(name), ["beta"], scale=(0.001, 1e9), starts=2)
    assert result.estimates["beta"].value == pytest.approx(0.8, rel=1e-3)
    assert result.scale.value == pytest.approx(0.3, rel=2e-3)
    assert len(result.warnings) == len(said)
    assert all(words in each for words, each in zip(said, result.warnings, strict=True))


@pytest.mark.parametrize(
    "edges",
    [
        [*range(14), *range(14, 57, 7)],
        [*range(0, 28, 7), *range(28, 45)],
        [*range(14), *range(14, 42, 7), *range(42, 50)],
        [*range(0, 28, 7), *range(28, 99, 14)],
        [*range(0, 31), 31, 60, 91, 121, 152, 182],
    ],
)
@pytest.mark.parametrize("is_dated_by_its_end", [False, True])
def test_rows_of_two_lengths_are_each_summed_over_their_own(edges, is_dated_by_its_end):
    begins, ends = np.array(edges[:-1]), np.array(edges[1:])
    counts = grown(begins, ends)
    result = laid_over(ends - np.diff(edges).min() if is_dated_by_its_end else begins, counts)
    assert result.expected == pytest.approx(counts, rel=1e-6 if edges[-1] < 100 else 0.02)
    (warning,) = result.warnings
    assert f"that {'ends' if is_dated_by_its_end else 'starts'} at its date" in warning


def test_single_days_a_week_apart_are_not_taken_for_sums():
    days = np.array([*range(14), *range(14, 57, 7)])
    result = laid_over(days, grown(days, days + 1))
    assert result.expected == pytest.approx(grown(days, days + 1), rel=1e-6)
    assert "too small to be sums" in result.warnings[0]


def test_a_week_that_is_absent_among_weekly_rows_is_a_gap():
    begins = np.array([*range(14), 14, 21, 28, 42, 49])
    counts = grown(begins, begins + np.where(begins < 14, 1, 7))
    result = laid_over(begins, counts)
    assert result.expected == pytest.approx(counts, rel=1e-6)
    assert "1 gap(s), after 2024-01-29" in result.warnings[1]


@pytest.mark.parametrize(("row", "shift"), [(0, -1), (0, 1), (3, 2), (7, -1), (7, 1)])
def test_a_weekly_date_that_is_a_little_off_keeps_its_week(row, shift):
    weeks = 7 * np.arange(8)
    result = laid_over(weeks + shift * (np.arange(8) == row), 1.0)
    assert result.expected == pytest.approx(grown(weeks, weeks + 7), rel=1e-6)
    assert str((MONDAY + pd.Timedelta(days=7 * row + shift)).date()) in result.warnings[0]


def test_a_short_week_at_a_years_end_has_its_own_length():
    edges = np.array([0, 7, 14, 21, 28, 29, 36, 43, 50, 57])
    result = laid_over(edges[:-1], 1.0)
    assert result.expected == pytest.approx(grown(edges[:-1], edges[1:]), rel=1e-6)
    assert "2024-01-29 comes early" in result.warnings[0]


@pytest.mark.parametrize("digits", [2, 3])
def test_weeks_in_rounded_years_are_even(digits):
    years = np.arange(101) / 52
    cases = pd.Series(1.0, (2019 + years[:-1]).round(digits))
    result = overlay(GROWTH, cases, kind="new", observe="new")
    assert result.expected == pytest.approx(grown(years[:-1], years[1:]), rel=1e-3)
    assert "look rounded" in result.warnings[0]


def test_dates_need_the_models_unit_of_time():
    unknown = epilag.parse(f'time_unit = "time unit"\n{epilag.to_text(GROWTH, "toml")}')
    assert known_time_unit(unknown) is None
    with pytest.raises(epilag.InputError, match="time_unit="):
        laid_over([0, 7, 14], 1.0, unknown)
    result = laid_over([0, 7, 14], 1.0, unknown, time_unit="weeks")
    assert result.expected == pytest.approx(grown([0, 1, 2], [1, 2, 3]), rel=1e-6)


def test_a_model_with_yearly_seasons_counts_in_years():
    model = epilag.parse("new = 1 + cos(2*pi*t); x' = new; x(0) = 0")
    years = np.array([0, 1, 2, 3]) * 70 / 365.25
    wanted = np.diff(years + np.sin(2 * np.pi * years) / (2 * np.pi))
    assert laid_over([0, 70, 140], 1.0, model).expected == pytest.approx(wanted, rel=1e-6)


def test_many_negative_values_are_no_corrections():
    changes = pd.Series([5, -3, 4, -6, 2, -1, 7, -2])
    with pytest.raises(epilag.InputError, match=r"-3 is not one.*least-squares"):
        epilag.fit(GROWTH, changes, ["r"], kind="new", observe="new")


def new_cases(model, name):
    return overlay(model, pd.Series(1.0, range(40)), kind="new", observe=name).expected


def test_new_cases_of_a_state_fed_from_a_latent_class_are_its_inflow():
    model = epilag.load(SAMPLES / "seir_onsets.toml")
    left = epilag.simulate(model, 40, rtol=1e-9)(np.arange(41.0))[:, :2].sum(axis=1)
    assert new_cases(model, "I") == pytest.approx(-np.diff(left), rel=1e-5)
    result = epilag.fit(model, sample("weekly_regular"), ["beta"], observe="I", scale=(0.01, 1))
    assert result.table["expected"].sum() == pytest.approx(result.table["observed"].sum(), rel=0.1)


@pytest.mark.parametrize(
    ("equations", "wanted"),
    [
        ("E' = (1 - p)*b*S*I - (k + g)*E; I' = p*b*S*I + k*E - g*I", "p*b*S*I + k*E"),
        ("E' = b*S*I - b*S(t - 2)*I(t - 2); I' = b*S(t - 2)*I(t - 2) - g*I", "b*S(t - 2)*I(t - 2)"),
        ("E' = b*S*(E + I) - k*E; I' = k*E - g*I", "k*E"),
        ("E' = b*S*E + k*I - k*E; I' = b*S*I + k*E - k*I - g*I", "b*S*I"),  # moves between towns
    ],
)
def test_new_cases_come_from_earlier_stages_but_not_from_other_towns(equations, wanted):
    model = epilag.parse(
        f"S' = -b*S*I; {equations}; wanted = {wanted}; infected: E, I\n"
        "b = 0.5, g = 0.1, k = 0.2, p = 0.3; S(0) = 0.9, E(0) = 0.05, I(0) = 0.01"
    )
    assert "I" in observables(model, "new")
    assert new_cases(model, "I") == pytest.approx(new_cases(model, "wanted"), rel=1e-9)


def test_a_curve_that_is_always_zero_does_not_blame_the_data():
    result = epilag.fit(OUTBREAK.with_values({"I": 0}), sample("weekly_regular"), ["beta"])
    assert result.status == "failed"
    assert "zero all the time" in result.message
