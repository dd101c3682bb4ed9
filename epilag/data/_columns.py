"""Which columns hold the time, and which the counts."""

from dataclasses import dataclass
from itertools import pairwise

from epilag._errors import Advice, InputError, Message
from epilag.data._cells import Row
from epilag.data._numbers import is_number, number
from epilag.data._options import Options, folded
from epilag.data._preview import ask
from epilag.data._table import Table
from epilag.data._time_formats import (
    are_months_of_years,
    is_compact_date,
    month_number,
    parse_time,
    time_word,
    unit_of_times,
)


@dataclass(frozen=True)
class TimeColumn:
    """One column, or a year's column with those of the week, or of the month and day."""

    name: str
    columns: tuple[int, ...]
    is_calendar: bool

    def cell(self, row: Row) -> str:
        if len(self.columns) == 1:
            return row.at(self.columns[0])
        parts = [row.at(n).removesuffix(".0") for n in self.columns]
        if week := parse_time(parts[1]):
            parts[1] = str(week.first)
        elif len(parts) == 2 and parts[1].isalpha() and not month_number(parts[1]):
            return parts[1]  # such as a year's total
        return "-".join(filter(None, parts))


def time_candidates(table: Table) -> list[TimeColumn]:
    found: list[TimeColumn] = []
    doubtful: list[TimeColumn] = []  # these give way to any that surely holds days or weeks
    by_unit: dict[str, list[int]] = {}
    for n, (name, cells) in enumerate(zip(table.names, table.samples, strict=True)):
        unit = time_word(name) or _unit_by_cells(table, n)
        parsed = [each for each in map(parse_time, cells) if each]
        if cells and 2 * len(parsed) >= len(cells) and "season" not in folded(name):
            is_calendar = parsed[0].shape not in ("day", "week-number")
            if parsed[0].shape == "month-and-number" and not are_months_of_years(parsed):
                doubtful.append(TimeColumn(name, (n,), is_calendar))  # it seems to lack the year
                continue
        elif not unit and cells and 10 * sum(map(is_compact_date, cells)) >= 9 * len(cells):
            doubtful.append(TimeColumn(name, (n,), True))
            continue
        elif unit and table.holds_numbers(n):
            is_calendar = unit != "year" and sum(len(c) >= 5 for c in cells) > len(cells) / 2
        elif unit == "month" and cells:
            is_calendar = False
        else:
            continue
        is_sure = time_word(name) or 2 * len(parsed) >= len(cells)
        (found if is_sure else doubtful).append(TimeColumn(name, (n,), is_calendar))
        if unit and not is_calendar:
            by_unit.setdefault(unit, []).append(n)
    joined: set[int] = set()
    for units in (("year", "week"), ("year", "month", "day"), ("year", "month")):
        if all(len(by_unit.get(unit, ())) == 1 for unit in units):
            columns = tuple(by_unit[unit][0] for unit in units)
            if columns[1] not in joined:
                found.append(TimeColumn(" + ".join(table.names[n] for n in columns), columns, True))
                joined.update(columns)
    found = [each for each in found if len(each.columns) > 1 or each.columns[0] not in joined]
    doubtful = [each for each in doubtful if each.columns[0] not in joined]
    return found + doubtful if all(_is_coarse(each, table) for each in found) else found


def _unit_by_cells(table: Table, column: int) -> str | None:
    """The unit of a column whose name alone does not prove that it holds times."""
    name, cells = table.names[column], table.samples[column]
    if cells and 10 * sum(map(bool, map(month_number, cells))) >= 8 * len(cells):
        return "month" if len(set(cells)) > 1 else None
    if unit_of_times(name) != "week":
        return None
    numbers = sorted({x for cell in cells if (x := number(cell, ".")) is not None})
    if not numbers or (len(table.names) == 2 and time_word(table.names[1 - column])):
        return None  # beside nothing but times, it holds the counts
    steps = [b - a for a, b in pairwise(numbers)]
    are_weeks = all((n < 100 or 190_000 < n < 210_000) and n % 100 < 54 for n in numbers)
    in_turn = 4 * steps.count(1) >= 3 * len(steps) > 0
    return "week" if in_turn or (are_weeks and (column == 0 or numbers[0] > 100)) else None


def _is_coarse(time: TimeColumn, table: Table) -> bool:
    first = parse_time(next(iter(table.samples[time.columns[0]]), ""))
    if first:
        return first.shape in ("month", "month-and-number")
    return not time.is_calendar and unit_of_times(time.name) in ("year", "month")


def time_column(table: Table, options: Options) -> TimeColumn:
    candidates = time_candidates(table)
    if options.time is not None:
        for each in candidates:
            if folded(each.name) == folded(options.time):
                return each
        n = table.index(options.time, "time")
        for each in candidates:
            if each.columns[1:] == (n,):  # the week's column, which needs its year
                return each
        return TimeColumn(table.names[n], (n,), False)

    taken = table.matches(options.column) if options.column else []
    candidates = [each for each in candidates if each.columns[0] not in taken]
    if len(candidates) > 1:
        candidates = _finest(candidates, table)
    if len(candidates) == 1:
        return candidates[0]
    if not candidates and _first_column_counts_up(table) and 0 not in taken:
        return TimeColumn(table.names[0], (0,), False)
    names = [each.name for each in candidates] or table.names
    raise ask("time", "Which column holds the time?", names)


def _finest(candidates: list[TimeColumn], table: Table) -> list[TimeColumn]:
    """Drop a constant 'as of' date, and columns that only repeat what the dates say."""
    cells = {each: [each.cell(row) for row in table.body] for each in candidates}
    distinct = {each: len({c for c in cells[each] if c[:1].isalnum()}) for each in candidates}
    varying = [each for each in candidates if distinct[each] > 1] or candidates
    most = max(distinct.values())
    fine = [each for each in varying if not _is_coarse(each, table)]
    if any(each.is_calendar and distinct[each] == most for each in fine):
        varying = fine
    elif any(each.is_calendar and distinct[each] == most for each in varying):
        varying = [each for each in varying if distinct[each] == most or each in fine]
    calendars = [each for each in varying if each.is_calendar]
    dates = [each for each in calendars if len(each.columns) == 1] or calendars
    if len(dates) == 1 and all(distinct[dates[0]] >= distinct[each] for each in varying):
        return dates
    return varying


def _first_column_counts_up(table: Table) -> bool:
    cells = [row.at(0) for row in table.body[:50]]
    if len(table.names) != 2 or not all(cell.isdecimal() and len(cell) < 9 for cell in cells):
        return False
    return len(cells) > 2 and all(int(cell) == int(cells[0]) + n for n, cell in enumerate(cells))


def number_columns(table: Table, time: TimeColumn, options: Options) -> list[int]:
    taken = {*time.columns, *(table.index(name, "where") for name in options.where)}
    others = [n for n in range(len(table.names)) if n not in taken]
    # Lenient, so that a column of mostly '<5' is offered rather than its neighbour assumed.
    found = [n for n in others if any(map(is_number, table.samples[n]))]
    return [n for n in found if not time_word(table.names[n])] or found


def value_column(table: Table, time: TimeColumn, options: Options, ids: list[int]) -> int:
    if options.column is not None:
        n = table.index(options.column, "column")
        if n in time.columns:
            advice = Advice("column", "change", "Pass another column=")
            raise InputError(Message(f"{table.names[n]!r} holds the time. ", advice, "."))
        return n
    found = [n for n in number_columns(table, time, options) if n not in ids]
    if not found:
        advice = Advice("column", "set", "pass column=")
        raise InputError(
            Message("No column holds counts beside the times. Add one, or ", advice, ".")
        )
    if len(found) > 1:
        text = "Several columns hold numbers. Which has the counts?"
        raise ask("column", text, (table.names[n] for n in found))
    return found[0]
