"""A column of cells to dates or numbers. The whole column decides what each cell means."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from epilag._errors import Advice, InputError, Message
from epilag.data._numbers import decimal_mark, is_number, number
from epilag.data._options import Options
from epilag.data._preview import Preview, ask, quoted
from epilag.data._time_formats import (
    ParsedTime,
    are_months_of_years,
    month_number,
    parse_time,
    unit_of_times,
)

_SERIAL_ORIGINS = {1900: date(1899, 12, 30), 1904: date(1904, 1, 1)}
_LIKELY_SERIALS = (20_000, 60_000)  # 1954 to 2064
_FIRST_SHORT_YEAR = 69  # as in POSIX: 69 is 1969, and 68 is 2068
_YEARS = (1500, 2200)
_WEEK_FORMATS = ("iso-weeks", "cdc-weeks")
_ORDERS = ("dmy", "mdy", "ymd")
_KIN = (("date", "either-order"), ("month", "month-and-number"))
_SHORT_YEARS = "Years of two digits were taken to lie from 1969 to 2068."

ParsedTimes = Mapping[str, ParsedTime]
Dates = dict[str, date]


@dataclass(frozen=True)
class Times:
    axis: str
    by_cell: Mapping[str, float]  # a date is its ordinal; cells that hold no time are absent
    unit: str | None = None  # as the column is named

    def label(self, time: float) -> str:
        return date.fromordinal(int(time)).isoformat() if self.axis == "dates" else f"{time:g}"


def read_times(
    cells: Sequence[str], name: str, context: str, options: Options, seen: Preview
) -> Times:
    """`name` is the column's name, and `context` the text above the table with the header."""
    distinct = list(dict.fromkeys(cells))
    unit, chosen = unit_of_times(name), options.time_format
    parsed = {cell: found for cell in distinct if (found := parse_time(cell))}
    plain = [cell for cell in distinct if cell not in parsed and is_number(cell)]
    if len(plain) > len(parsed):
        decimal = options.decimal or decimal_mark(plain, ())
        numbers = {cell: x for cell in plain if (x := number(cell, decimal)) is not None}
        parsed = _packed_dates(numbers, unit, chosen, seen)
        if not parsed:
            return _numbered(numbers, unit, seen)
    if not parsed and (months := {c: float(n) for c in distinct if (n := month_number(c))}):
        return _numbered(months, "month", seen)
    if not parsed:
        example = next(filter(None, distinct), "")
        raise InputError(
            Message(
                f"Column {quoted(name)} holds no times that can be read, but cells like "
                f"{quoted(example)}. Write dates like 2024-01-31, or ",
                Advice("time", "change", "pass another time="),
                ".",
            )
        )

    shapes = Counter(each.shape for each in parsed.values())
    shape = shapes.most_common(1)[0][0]
    kin = next((each for each in _KIN if shape in each), (shape,))
    parsed = {cell: each for cell, each in parsed.items() if each.shape in kin}
    if shape in ("day", "week-number"):
        numbers = {cell: float(each.first) for cell, each in parsed.items()}
        return _numbered(numbers, "day" if shape == "day" else "week", seen)
    if shape in ("date", "either-order"):
        chosen, dates = _calendar_dates(parsed, chosen, seen)
    elif "month" in kin or (shape != "week" and _are_months(parsed, unit, chosen)):
        chosen, dates = "months", _months(parsed, unit, chosen, seen)
    else:
        chosen, dates = _weeks(parsed, context, chosen)
        day = "Monday" if chosen == "iso-weeks" else "Sunday"
        seen.notes.append(f"Each week is dated by its first day, a {day}.")
    seen.understood.setdefault("time_format", chosen)
    return Times("dates", {cell: each.toordinal() for cell, each in dates.items()}, unit)


def _numbered(numbers: Mapping[str, float], unit: str | None, seen: Preview) -> Times:
    seen.understood["time_format"] = "numbers"
    if unit in ("month", "year"):
        seen.warnings.append(f"Time is in {unit}s. A model laid over it must count in {unit}s too.")
    return Times("weeks" if unit == "week" else "numbers", numbers)


def _packed_dates(
    numbers: Mapping[str, float], unit: str | None, chosen: str | None, seen: Preview
) -> dict[str, ParsedTime]:
    """What numbers like 20240131, 202405, 2024 or 45322 spell, if they are not just a count."""
    if chosen == "numbers" or not numbers:
        return {}
    low, high = sorted(numbers.values())[len(numbers) // 10], max(numbers.values())
    whole = {cell: int(value) for cell, value in numbers.items()}
    if (unit == "date" or chosen in _ORDERS) and (unordered := _run_together(whole, chosen)):
        return unordered
    if low >= _YEARS[0] * 10_000 and high < _YEARS[1] * 10_000:
        return {
            c: ParsedTime("date", n // 10_000, n // 100 % 100, n % 100) for c, n in whole.items()
        }
    if low >= _YEARS[0] * 100 and high < _YEARS[1] * 100:
        if chosen is None and unit not in ("week", "month"):
            raise ask(
                "time_format",
                f"Is the time {quoted(next(iter(numbers)))} a year and a week, a year and a "
                "month, or a whole date?",
                (*_WEEK_FORMATS, "months", *_ORDERS, "numbers"),
            )
        if chosen == "ymd":
            return {
                c: ParsedTime("date", n // 10_000, n // 100 % 100, n % 100)
                for c, n in whole.items()
            }
        return {c: ParsedTime("year-and-number", n // 100, n % 100) for c, n in whole.items()}
    if unit == "year" and _YEARS[0] <= low <= high < _YEARS[1] and whole == numbers:
        return {cell: ParsedTime("date", year, 1, 1) for cell, year in whole.items()}
    if chosen == "serial" or _LIKELY_SERIALS[0] <= low <= high <= _LIKELY_SERIALS[1]:
        if chosen != "serial" and unit != "date":
            text = f"Is the time {low:g} a spreadsheet's serial date, or a plain number?"
            raise ask("time_format", text, ("serial", "numbers"))
        seen.understood["time_format"] = "serial"
        seen.notes.append(
            f"The times were read as a spreadsheet's serial dates, from {seen.serials_from}."
        )
        origin = _SERIAL_ORIGINS[seen.serials_from]
        days = {c: origin + timedelta(n) for c, n in whole.items() if 60 < n < 100_000}
        return {
            cell: ParsedTime("date", day.year, day.month, day.day) for cell, day in days.items()
        }
    if not chosen and whole != numbers and _may_be_day_and_month(numbers, unit):
        text = "The times look like dates with no year. Add the year. Or are they plain numbers?"
        raise ask("time_format", text, ["numbers"])
    if chosen:
        raise InputError(
            Message(
                f"Times like {low:g} cannot be read with ",
                Advice("time_format", "name", f"time_format={chosen!r}"),
                ". ",
                Advice("time_format", "clear", "Leave that option out"),
                ", or add the year to the file.",
            )
        )
    return {}


def _run_together(whole: Mapping[str, int], chosen: str | None) -> dict[str, ParsedTime]:
    """Dates like 31012024 or 240131, which a spreadsheet may have robbed of a first zero."""
    numbers = whole.values()
    if all(n > 1_000_000 and 1900 <= n % 10_000 < 2100 for n in numbers):
        year = 10_000
    elif (
        all(10_100 < n < 320_000 for n in numbers)
        and any(len(cell) == 6 and cell.isdecimal() for cell in whole)  # five digits are a serial
        and (chosen in ("dmy", "mdy") or not _YEARS[0] * 100 <= max(numbers) < _YEARS[1] * 100)
    ):
        year = 100
    else:
        return {}
    return {
        cell: ParsedTime("either-order", n % year, n // year // 100, n // year % 100)
        for cell, n in whole.items()
    }


def _may_be_day_and_month(cells: Mapping[str, float], unit: str | None) -> bool:
    return unit == "date" or all(re.fullmatch(r"[0-3]?\d\.(?:0[1-9]|1[0-2])", c) for c in cells)


def _valid(parsed: ParsedTimes, convert: Callable[[ParsedTime], date]) -> Dates:
    dates = {}
    for cell, each in parsed.items():
        try:
            dates[cell] = convert(each)
        except ValueError:
            continue
    return dates


def _date(each: ParsedTime, order: str) -> date:
    year, month, day = each.year, each.first, each.second
    if each.shape == "either-order" and order == "dmy":
        month, day = day, month
    elif each.shape == "either-order" and order == "ymd":
        year, month, day = each.first, each.second, each.year
    if year < 100:
        year += 1900 if year >= _FIRST_SHORT_YEAR else 2000
    return date(year, month, day)


def _calendar_dates(parsed: ParsedTimes, chosen: str | None, seen: Preview) -> tuple[str, Dates]:
    def read(order: str) -> Dates:
        return _valid(parsed, lambda each: _date(each, order))

    if any(each.year < 100 for each in parsed.values()):
        seen.notes.append(_SHORT_YEARS)
    unordered = [cell for cell, each in parsed.items() if each.shape == "either-order"]
    if not unordered:
        return "ymd", read("ymd")
    if len(unordered) < len(parsed):
        seen.warnings.append(
            "The dates are written in more than one way. A spreadsheet does this when it swaps "
            "day and month in those that it converts: check them."
        )
    if chosen in _ORDERS:
        return chosen, read(chosen)

    readings = {order: read(order) for order in _ORDERS}
    most = max(map(len, readings.values()))
    readings = {order: dates for order, dates in readings.items() if len(dates) == most}
    if most and len(readings) > 1 and "ymd" in readings:
        # 22/01/20 and 23/01/20 are a day apart, not a year.
        spans = {order: max(each.values()) - min(each.values()) for order, each in readings.items()}
        if spans["ymd"] > min(spans.values()):
            del readings["ymd"]
    order, dates = next(iter(readings.items()))
    for other in readings.values():
        if other != dates:
            cell = next(each for each in unordered if other.get(each) != dates.get(each))
            text = f"In dates like {quoted(cell)}, what is the order of day, month and year?"
            raise ask("time_format", text, readings)
    return order, dates


def _months(parsed: ParsedTimes, unit: str | None, chosen: str | None, seen: Preview) -> Dates:
    if short := {cell: each for cell, each in parsed.items() if each.shape == "month-and-number"}:
        if not (chosen == "months" or unit == "month" or are_months_of_years(short.values())):
            text = (
                f"Times like {quoted(next(iter(short)))} look like dates with no year. "
                "Add the year. Or is each a month and its year?"
            )
            raise ask("time_format", text, ["months"])
        seen.notes.append(_SHORT_YEARS)
    seen.notes.append("Each month is dated by its first day.")
    return _valid(parsed, lambda each: _date(each._replace(second=1), "ymd"))


def _are_months(parsed: ParsedTimes, unit: str | None, chosen: str | None) -> bool:
    if chosen in (*_WEEK_FORMATS, "months"):
        return chosen == "months"
    if unit in ("week", "month"):
        return unit == "month"
    if any(each.first > 12 for each in parsed.values()):
        return False
    if len({each.year for each in parsed.values()}) > 1:
        return True
    text = f"Is {quoted(next(iter(parsed)))} a month or a week?"
    raise ask("time_format", text, ("months", *_WEEK_FORMATS))


def _weeks(parsed: ParsedTimes, context: str, chosen: str | None) -> tuple[str, Dates]:
    from epiweeks import Week

    def read(calendar: str) -> Dates:
        system = calendar.removesuffix("-weeks")
        return _valid(parsed, lambda each: Week(each.year, each.first, system).startdate())

    def flaws(dates: Dates) -> tuple[int, int]:
        """Weeks that the calendar lacks, and weeks 53 that it has but the file passes over."""
        days = sorted((day, parsed[cell].first) for cell, day in dates.items())
        passed = sum((b - a).days == 14 and (m, n) == (52, 1) for (a, m), (b, n) in pairwise(days))
        return len(parsed) - len(dates), passed

    if chosen in _WEEK_FORMATS:
        return chosen, read(chosen)
    readings = {calendar: read(calendar) for calendar in _WEEK_FORMATS}
    iso, cdc = (flaws(dates) for dates in readings.values())
    context = context.lower().replace("_", " ")
    if iso[0] != cdc[0]:
        chosen = "iso-weeks" if iso < cdc else "cdc-weeks"
    elif re.search(r"\biso ?(?:week|year|8601)", context):
        chosen = "iso-weeks"
    elif re.search(r"mmwr|\bcdc ?week|region type|ilitotal", context):  # the last two: FluView
        chosen = "cdc-weeks"
    elif re.search(r"woche\b|\bkw\b|semaine|vecka", context) or all(
        re.fullmatch(r"\d{4}-?W\d\d", cell) for cell in parsed
    ):
        chosen = "iso-weeks"
    elif iso != cdc:
        chosen = "iso-weeks" if iso < cdc else "cdc-weeks"
    else:
        text = "Are these ISO weeks, which start on Monday, or CDC weeks, which start on Sunday?"
        raise ask("time_format", text, _WEEK_FORMATS)
    return chosen, readings[chosen]
