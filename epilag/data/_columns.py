"""Which columns hold the time, and which the counts."""

from dataclasses import dataclass

from epilag._errors import Advice, InputError, Message
from epilag.data._cells import Row
from epilag.data._numbers import is_number
from epilag.data._options import Options, folded
from epilag.data._preview import ask
from epilag.data._table import Table
from epilag.data._time_formats import parse_time, time_word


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
        if len(parts) == 2 and parts[1].isalpha():
            parts.reverse()  # May-2024
        return "-".join(filter(None, parts))


def time_candidates(table: Table) -> list[TimeColumn]:
    found = []
    by_unit: dict[str, list[int]] = {}
    for n, (name, cells) in enumerate(zip(table.names, table.samples, strict=True)):
        unit = time_word(name)
        parsed = [each for each in map(parse_time, cells) if each]
        if cells and 2 * len(parsed) >= len(cells) and "season" not in folded(name):
            is_calendar = parsed[0].shape not in ("day", "week-number")
        elif unit and table.holds_numbers(n):
            is_calendar = unit != "year" and sum(len(c) >= 5 for c in cells) > len(cells) / 2
        elif unit == "month" and cells:
            is_calendar = False
        else:
            continue
        found.append(TimeColumn(name, (n,), is_calendar))
        if unit and not is_calendar:
            by_unit.setdefault(unit, []).append(n)
    joined: set[int] = set()
    for units in (("year", "week"), ("year", "month", "day"), ("year", "month")):
        if all(len(by_unit.get(unit, ())) == 1 for unit in units):
            columns = tuple(by_unit[unit][0] for unit in units)
            if columns[1] not in joined:
                found.append(TimeColumn(" + ".join(table.names[n] for n in columns), columns, True))
                joined.update(columns)
    return [each for each in found if len(each.columns) > 1 or each.columns[0] not in joined]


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


def value_column(table: Table, time: TimeColumn, options: Options) -> int:
    if options.column is not None:
        n = table.index(options.column, "column")
        if n in time.columns:
            advice = Advice("column", "change", "Pass another column=")
            raise InputError(Message(f"{table.names[n]!r} holds the time. ", advice, "."))
        return n
    taken = {*time.columns, *(table.index(name, "where") for name in options.where)}
    others = [n for n in range(len(table.names)) if n not in taken]
    # Lenient, so that a column of mostly '<5' is offered rather than its neighbour assumed.
    found = [n for n in others if any(map(is_number, table.samples[n]))]
    found = [n for n in found if not time_word(table.names[n])] or found
    if not found:
        advice = Advice("column", "set", "pass column=")
        raise InputError(
            Message("No column holds counts beside the times. Add one, or ", advice, ".")
        )
    if len(found) > 1:
        text = "Several columns hold numbers. Which has the counts?"
        raise ask("column", text, (table.names[n] for n in found))
    return found[0]
