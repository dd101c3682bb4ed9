"""Counting a line list's rows, with a zero for each period between that has none."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from epilag._errors import InputError, first_few
from epilag.data._entries import Entries, Entry
from epilag.data._preview import Preview, quoted

_MAX_PERIODS = 20_000
_STRAY_DAYS = 180  # a mistyped year puts a case at least this far from a short outbreak


def counted(entries: Entries, seen: Preview) -> dict[float, float]:
    counts = Counter(entry.time for entry in entries.items)
    if odd := next((entry for entry in entries.items if entry.time % 1), None):
        raise InputError(
            f"Row {odd.row.number}: rows are counted by whole times, and {quoted(odd.cell)} is "
            "none. Round the times, or write dates."
        )
    unit, periods = _periods(entries, int(min(counts)), int(max(counts)), seen)
    ordered = sorted(entries.items, key=lambda entry: entry.time)
    strays = _strays(ordered)
    if len(periods[: _MAX_PERIODS + 1]) > _MAX_PERIODS:
        ends = strays or [ordered[0], ordered[-1]]
        raise InputError(
            f"The times span over {_MAX_PERIODS:,} {unit}s. Check {_rows(ends)} for a mistyped "
            "year or number, or keep only the period you need."
        )
    if strays:
        seen.warnings.append(
            f"Far from the other cases: {_rows(strays)}. If that is mistyped, correct it, as the "
            f"{unit}s between count as zero."
        )
    seen.notes.append(f"{len(ordered):,} rows were counted by {unit}. A {unit} with no row is 0.")
    return {float(time): float(counts[time]) for time in periods}


def _periods(entries: Entries, first: int, last: int, seen: Preview) -> tuple[str, Sequence[int]]:
    """The unit, and the start of each period. Rows that were not chosen tell the unit too."""
    if entries.times.axis != "dates":
        return "week" if entries.times.axis == "weeks" else "step", range(first, last + 1)
    days = {date.fromordinal(int(time)) for time in entries.times.by_cell.values()}
    written = str(seen.understood.get("time_format"))
    unit = entries.times.unit
    start, end = date.fromordinal(first), date.fromordinal(last)
    if all(day.day == day.month == 1 for day in days) and (len(days) > 1 or unit == "year"):
        return "year", [date(n, 1, 1).toordinal() for n in range(start.year, end.year + 1)]
    if written == "months" or (
        all(day.day == 1 for day in days) and (len(days) > 2 or unit == "month")
    ):
        months = range(12 * start.year + start.month - 1, 12 * end.year + end.month)
        return "month", [date(n // 12, n % 12 + 1, 1).toordinal() for n in months]
    if len({day.weekday() for day in days}) == 1 and (
        len(days) > 3 or unit == "week" or written.endswith("weeks")
    ):
        return "week", range(first, last + 1, 7)
    return "day", range(first, last + 1)


def _strays(ordered: list[Entry]) -> list[Entry]:
    """The cases beyond a gap that is long, also beside the span of the middle half."""
    low = (len(ordered) + 1) // 4
    high = len(ordered) - 1 - low
    longest = max(_STRAY_DAYS, 3 * (ordered[high].time - ordered[low].time))
    cuts = [n for n, (a, b) in enumerate(pairwise(ordered), 1) if b.time - a.time > longest]
    early = ordered[: max((n for n in cuts if n <= low), default=0)]
    late = ordered[min((n for n in cuts if n > high), default=len(ordered)) :]
    # Many cases are a second wave.
    return [x for side in (early, late) if len(side) <= 2 + len(ordered) // 20 for x in side]


def _rows(entries: list[Entry]) -> str:
    return first_few(entries, lambda each: f"row {each.row.number} ({quoted(each.cell)})")
