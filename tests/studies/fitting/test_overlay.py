"""The expected counts, against closed forms."""

import numpy as np
import pandas as pd
import pytest

import epilag
from epilag.studies.fitting import observables, overlay

# x = exp(-k t), and what leaves x arrives in y after tau.
DECAY = epilag.parse('''
equations = """
leaving = k*x
x' = -leaving
y' = leaving(t - tau)
"""
[states]
x = { initial = 1, history = 0 }
y = 0
[parameters]
k = 0.1
tau = 2.5
''')


def left(begins, ends):
    return np.exp(-0.1 * np.asarray(begins)) - np.exp(-0.1 * np.asarray(ends))


def expected(index, values=1.0, observe="leaving", **options):
    return overlay(DECAY, pd.Series(values, index), observe=observe, **options).expected


def test_prevalence_is_the_state_at_each_time():
    found = expected([3, 4, 9], observe="x", kind="prevalence", scale=50, start=1)
    assert found == pytest.approx(50 * np.exp(-0.1 * np.array([2, 3, 8])), rel=1e-7)


def test_new_cases_are_summed_over_each_week_even_far_into_the_tail():
    days = 7 * np.arange(60)
    found = expected(pd.date_range("2024-01-01", periods=60, freq="7D"), kind="new")
    assert found == pytest.approx(left(days, days + 7), rel=1e-6, abs=0)


def test_months_have_their_own_lengths():
    found = expected(pd.date_range("2024-01-01", periods=3, freq="MS"), kind="new")
    assert found == pytest.approx(left([0, 31, 60], [31, 60, 91]), rel=1e-6)


def test_a_delayed_flow_that_jumps_within_a_period():
    found = expected(range(5), observe="y", kind="new")
    assert found == pytest.approx(left([0, 0, 0, 0.5, 1.5], [0, 0, 0.5, 1.5, 2.5]), rel=1e-6)


def test_a_gap_does_not_lengthen_the_period_before_it():
    result = overlay(DECAY, pd.Series(1, [0, 1, 2, 5]), observe="leaving", kind="new")
    assert result.expected == pytest.approx(left([0, 1, 2, 5], [1, 2, 3, 6]), rel=1e-6)
    assert "gap" in result.warnings[0]


def test_totals_start_from_the_first_and_a_fall_is_reported():
    totals = pd.Series([40, 45, 3, 50, 52], [0, 1, 2, 5, 6])
    result = overlay(DECAY, totals, observe="leaving", kind="cumulative", scale=10)
    assert result.expected == pytest.approx(40 + 10 * left(1, [1, 2, 3, 6, 7]), rel=1e-6)
    assert "1 value(s) were left out, the first at 2" in result.warnings[0]


def test_a_state_that_people_leave_is_not_taken_for_new_cases():
    assert observables(DECAY, "new") == ["y", "leaving"]
    with pytest.raises(epilag.InputError, match="flows into x"):
        expected(range(5), observe="x", kind="new")


def test_uneven_counts_are_refused():
    with pytest.raises(epilag.InputError, match="unevenly"):
        expected([0, 1, 4, 9, 11], kind="new")


def test_a_run_that_stops_gives_the_curve_as_far_as_it_got():
    model = epilag.parse('equations = "x\' = x^2"\n[states]\nx = 0.4')
    result = overlay(model, pd.Series(1.0, range(5)), observe="x", kind="prevalence")
    assert result.status == "blow-up"
    assert result.expected == pytest.approx([0.4, 2 / 3, 2, np.nan, np.nan], nan_ok=True)
