"""Daily counts that rise and fall with the day of the week: summed to weeks, or given factors."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from epilag._errors import Advice, InputError, Message
from epilag._native import Floats, Integers
from epilag.studies.fitting._clock import index_of, times_of
from epilag.studies.fitting._counts import Counts
from epilag.studies.fitting._periods import Periods
from epilag.studies.fitting._unknowns import Unknown

if TYPE_CHECKING:
    import pandas as pd

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
NO_DAY = len(DAYS)  # for a row that does not cover one day

_FIRST_DAY = DAYS.index("Thursday")  # of 1970
_MIN_DAYS = 14
_MAX_WEIGHT = 20.0  # beside the busiest day's 1


def is_daily(cases: "pd.Series") -> bool:
    """Whether it has dates, for two weeks or more, that mostly follow day by day."""
    return _is_daily(*times_of(cases.index))


def _is_daily(axis: str, times: Floats) -> bool:
    steps = np.diff(times)
    is_whole = axis == "dates" and times.size >= _MIN_DAYS and not (steps % 1).any()
    return bool(is_whole and 2 * np.count_nonzero(steps == 1) > steps.size)


def has_weekdays(counts: Counts) -> bool:
    return counts.kind != "prevalence" and _is_daily(counts.periods.axis, counts.periods.times)


def weekday_of(periods: Periods) -> Integers:
    days = (np.floor(periods.begins).astype(np.int64) + _FIRST_DAY) % 7
    return np.where(periods.ends - periods.begins == 1, days, NO_DAY)


def summed_to_weeks(counts: Counts) -> Counts:
    """The weeks are counted back from the last day, since the latest counts matter most."""
    periods = counts.periods
    begins = np.arange(periods.ends[-1] - 7, periods.begins[0] - 0.5, -7)[::-1]
    week = np.searchsorted(begins, periods.ends, side="left") - 1
    if counts.kind == "cumulative":
        values = np.full(begins.size, np.nan)
        closes = (week >= 0) & (periods.ends == begins[week] + 7)
        values[week[closes]] = counts.values[closes]
    else:
        inside = (week >= 0) & (periods.begins >= begins[week])
        days = np.bincount(week[inside], (periods.ends - periods.begins)[inside], begins.size)
        sums = np.bincount(week[inside], counts.values[inside], begins.size)
        values = np.where(days == 7, sums, np.nan)
    lacking = np.count_nonzero(np.isnan(values))
    if values.size - lacking < 2:
        advice = Advice("weekdays", "clear", "leave out weekdays=")
        problem = "Fewer than two weeks have a count for every day. Add the absent days as 0, or "
        raise InputError(Message(problem, advice, "."))
    notes = list(counts.notes)
    if spare := int(begins[0] - periods.begins[0]):
        notes.append(f"The first {spare} day(s) fill no whole week, and were left out.")
    if lacking:
        notes.append(f"{lacking:,} week(s) lack a day's count, and were left out.")
    weeks = Periods("dates", begins, begins, begins + 7, 7.0)
    index = index_of("dates", begins).rename(counts.index.name)
    return replace(counts, index=index, values=values, periods=weeks, notes=tuple(notes))


def weight_name(scale: str, day: int) -> str:
    return f"{scale} on {DAYS[day]}s"


def weights_to_fit(counts: Counts, scale: str) -> list[Unknown]:
    """Each day's weight beside that of the busiest. A day with no rows keeps that weight."""
    days = weekday_of(counts.periods)[counts.rows]
    busiest = np.bincount(days, np.abs(counts.observed), NO_DAY + 1)[:NO_DAY].argmax()
    return [
        Unknown(weight_name(scale, day), 0.0, _MAX_WEIGHT, 1.0)
        for day in np.setdiff1d(days, [busiest, NO_DAY]).tolist()
    ]


def day_factors(values: Mapping[str, float], scale: str) -> Floats:
    """For each of `DAYS`, with a mean of 1, and then 1 for `NO_DAY`."""
    weights = np.array([values.get(weight_name(scale, day), 1.0) for day in range(NO_DAY)])
    return np.append(weights / weights.mean(), 1.0)
