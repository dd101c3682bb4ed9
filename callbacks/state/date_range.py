"""The first and last time to use: reading them, and cutting a series to them."""

import re
from bisect import bisect_left, bisect_right
from datetime import date

from callbacks.state.number_format import quoted, read_number, write_number
from epilag import InputError
from epilag.equations import Model
from layouts.views.data.cases import Cases, exact

_DATE = re.compile(r"([0-9]{4})-([0-9]{1,2})-([0-9]{1,2})")
_WEEK = re.compile(r"([0-9]{4})(?:-?W)?([0-9]{2})")
_CALENDARS = {0: "iso", 6: "cdc"}  # by the weekday that opens their weeks


def read_limit(text: str, title: str, _model: Model) -> str:
    """Only the spelling: what it means depends on the counts, which are no part of the view."""
    text = text.strip()
    if not text or _WEEK.fullmatch(text.upper()):
        return text.upper()
    if found := _DATE.fullmatch(text):
        try:
            return date(*map(int, found.groups())).isoformat()
        except ValueError:
            raise InputError(f"{title}: the calendar has no {quoted(text)}.") from None
    try:
        return write_number(read_number(text, title))
    except InputError:
        raise InputError(
            f"{title} cannot be {quoted(text)}. Write a date like 2024-01-31, a week like "
            "2024-W05 or a day's number, or leave it empty."
        ) from None


def _time(text: str, title: str, cases: Cases) -> str | float:
    """The limit in the form of `cases.times`."""
    if cases.axis != "dates":
        if _DATE.fullmatch(text) or "W" in text:
            raise InputError(
                f"{title} must be a number, such as {write_number(cases.times[0])}: "
                "these counts have no dates."
            )
        return float(text)
    if _DATE.fullmatch(text):
        return text
    weekdays = set(cases.series.index.day_of_week)
    calendar = _CALENDARS.get(weekdays.pop()) if len(weekdays) == 1 else None
    if not (calendar and (found := _WEEK.fullmatch(text))):
        raise InputError(f"{title} must be a date, such as {cases.times[0]}, not {quoted(text)}.")
    from epiweeks import Week

    try:
        return str(Week(int(found[1]), int(found[2]), calendar).startdate())
    except ValueError:
        raise InputError(f"{title}: the year {found[1]} has no week {found[2]}.") from None


def within(cases: Cases, first: str, last: str, calendar: Cases | None = None) -> Cases:
    """The rows from `first` to `last`, both included. An empty limit leaves that end open.

    A second series goes by the weeks of the first, its `calendar`.
    """
    if not (first or last):
        return cases
    times = cases.times
    low = _time(first, "“From”", calendar or cases) if first else times[0]
    high = _time(last, "“To”", calendar or cases) if last else times[-1]
    if first and last and low > high:  # type: ignore[operator]
        raise InputError(f"“From” ({first}) lies after “To” ({last}). Swap them.")
    rows = slice(bisect_left(times, low), bisect_right(times, high))
    series = cases.series.iloc[rows]
    if series.count() < 2:
        raise InputError(
            "“From” and “To” leave fewer than two counts. "
            f"The series runs from {exact(times[0])} to {exact(times[-1])}."
        )
    if len(series) == len(times):
        return cases
    return cases._replace(
        times=times[rows],
        values=cases.values[rows],
        series=series,
        digest=f"{cases.digest}-{rows.start}-{rows.stop}",
        rows_left_out=len(times) - len(series),
    )
