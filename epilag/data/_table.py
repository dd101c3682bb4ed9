"""Finding the table among titles and notes: its header, and which way time runs."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

from epilag._errors import Advice, InputError, Message
from epilag.data._cells import Row, is_figure
from epilag.data._numbers import is_missing, is_number
from epilag.data._options import Options, folded
from epilag.data._preview import ask, quoted
from epilag.data._time_formats import (
    is_compact_date,
    month_number,
    parse_time,
    time_word,
    unit_of_times,
    year_number,
)

_SAMPLE_ROWS = 200
_MAX_PREAMBLE_ROWS = 200
_MIN_DATE_COLUMNS = 3
_NO_DATA = (
    "No row holds both a time and a count. The table needs a column of each, with dates like "
    "2024-01-31 or day numbers."
)

_T = TypeVar("_T")


def sample(items: Sequence[_T]) -> Sequence[_T]:
    return items[:: len(items) // _SAMPLE_ROWS + 1]


@dataclass(frozen=True)
class Table:
    above: list[Row]
    header: Row | None
    body: list[Row]
    date_columns: list[int]  # empty unless time runs along the header

    @cached_property
    def names(self) -> list[str]:
        """Distinct names. Repeated ones are all numbered, so that none is picked unawares."""
        if self.header:
            written = [" ".join(cell.split()) for cell in self.header.cells]
        else:
            written = [""] * self.usual_width
        counts = Counter(written)
        return [
            name
            if name and counts[name] == 1
            else f"{name} (column {n})"
            if name
            else f"column {n}"
            for n, name in enumerate(written, 1)
        ]

    @cached_property
    def usual_width(self) -> int:
        widths = Counter(len(row.cells) for row in sample(self.body))
        return widths.most_common(1)[0][0] if widths else 0

    @cached_property
    def context(self) -> str:
        rows = [*self.above, self.header] if self.header else self.above
        return " ".join(cell for row in rows for cell in row.cells)

    @cached_property
    def samples(self) -> list[list[str]]:
        """Some cells of each column, without the missing ones."""
        found: list[list[str]] = [[] for _ in self.names]
        for row in sample(self.body):
            for cells, cell in zip(found, row.cells, strict=False):
                if not is_missing(cell):
                    cells.append(cell)
        return found

    def holds_numbers(self, column: int) -> bool:
        cells = self.samples[column]
        return 0 < len(cells) <= 2 * sum(map(is_number, cells))

    def holds_dates(self, column: int) -> bool:
        cells = self.samples[column]
        return 0 < len(cells) <= 2 * sum(parse_time(cell) is not None for cell in cells)

    def matches(self, name: str) -> list[int]:
        if name in self.names:
            return [self.names.index(name)]
        return [n for n, each in enumerate(self.names) if folded(each) == folded(name)]

    def index(self, name: str, option: str) -> int:
        if len(found := self.matches(name)) == 1:
            return found[0]
        dates = set(self.date_columns)
        names = [each for n, each in enumerate(self.names) if n not in dates]
        text = f"There is no one column named {quoted(name)}."
        if option == "where":
            advice = Advice("where", "pick", "In where=, use one of")
            raise InputError(Message(f"{text} ", advice, f": {', '.join(names[:30])}."))
        raise ask(option, text, names)


def find_table(rows: list[Row], options: Options, is_text: bool = False) -> Table:
    if not rows:
        raise InputError("The file is empty. It needs a column of times and a column of counts.")
    if options.header_row == 0:
        return Table([], None, rows, [])
    if options.header_row is not None:
        at = next((n for n, row in enumerate(rows) if row.number == options.header_row), None)
        if at is None:
            advice = Advice("header_row", "change", "Pass another header_row=")
            raise InputError(Message(f"Row {options.header_row} is empty. ", advice, "."))
        return Table(rows[:at], rows[at], rows[at + 1 :], _date_columns(rows, at, options))
    for at in range(min(len(rows), _MAX_PREAMBLE_ROWS)):
        if dates := _date_columns(rows, at, options):
            return Table(rows[:at], rows[at], rows[at + 1 :], dates)
    return _table_with_time_downwards(rows, options, is_text)


def _date_columns(rows: list[Row], at: int, options: Options) -> list[int]:
    """The columns that row `at` heads with times, with numbers and no times beneath."""
    cells, below = rows[at].cells, rows[at + 1 : at + 6]
    if len(cells) < _MIN_DATE_COLUMNS or not below:
        return []
    columns = [n for n, cell in enumerate(cells) if parse_time(cell)]
    if (
        time_word(cells[0])
        and all(is_number(cell) for cell in cells[1:] if cell)
        and not any(is_figure(row.at(0)) for row in below)
    ):
        columns = [n for n, cell in enumerate(cells) if n and cell]
    if len(columns) < _MIN_DATE_COLUMNS:
        # With years down and months across, one month's column is a series too.
        named = {folded(name) for name in (options.time, options.column) if name}
        bare = _bare_time_columns(rows, at)
        return [] if bare and named.intersection(map(folded, cells)) else bare
    if not _hold_counts(below, columns):
        return []
    # Beside a column of times, 'Mar 23' is the name of a series, or of a report.
    if not any(_has_year(cells[n]) for n in columns) and _has_times(rows[at], below, columns):
        return []
    # A mistyped date must not pass for a column of labels.
    between = range(columns[0], len(cells))
    return [n for n in between if re.match(r"\d", cells[n]) or parse_time(cells[n])]


def _hold_counts(rows: list[Row], columns: list[int]) -> bool:
    beneath = [row.at(n) for row in rows for n in sample(columns)]
    return any(map(is_number, beneath)) and not any(map(parse_time, beneath))


def _has_year(cell: str) -> bool:
    return not (time := parse_time(cell)) or time.shape != "month-and-number"


def _has_times(header: Row, below: list[Row], but: list[int]) -> bool:
    """Whether days, weeks or numbered months run down one of the other columns."""
    return any(
        parse_time(row.at(n))
        or (is_number(row.at(n)) and unit_of_times(header.cells[n]) not in (None, "year"))
        for n in sample(sorted(set(range(len(header.cells))) - set(but)))
        for row in below
    )


def _bare_time_columns(rows: list[Row], at: int) -> list[int]:
    """Columns headed 2024, 20240131 or May. A row of data may hold such cells too."""
    cells, below = rows[at].cells, rows[at + 1 : at + 6]
    for read, longest_step in ((year_number, 10), (_compact_date, 10_000), (month_number, 11)):
        times = {n: time for n, cell in enumerate(cells) if (time := read(cell))}
        steps = [b - a for a, b in pairwise(times.values())]
        columns = list(times)
        if len(times) < _MIN_DATE_COLUMNS or not all(0 < abs(x) <= longest_step for x in steps):
            continue
        if (
            (read is month_number or min(steps) > 0 or max(steps) < 0)
            and not any(is_figure(cell) for n, cell in enumerate(cells) if n not in times)
            and _hold_counts(below, columns)
            and not _has_times(rows[at], below, columns)
            and not any(is_number(row.at(columns[1])) for row in rows[:at])
        ):
            # A mistyped time must not pass for a column of labels.
            return [
                n
                for n in range(columns[0], columns[-1] + 1)
                if n in times or cells[n][:1].isdecimal()
            ]
    return []


def _is_name(cell: str) -> bool:
    return (len(cell) == 1 and cell.isalpha()) or not (is_missing(cell) or is_figure(cell))


def _compact_date(cell: str) -> int | None:
    return int(cell[:8]) if is_compact_date(cell) else None


def _table_with_time_downwards(rows: list[Row], options: Options, is_text: bool) -> Table:
    dates: Counter[int] = Counter()
    figures: Counter[int] = Counter()
    for row in sample(rows):
        dates.update(n for n, cell in enumerate(row.cells) if parse_time(cell))
        figures.update(n for n, cell in enumerate(row.cells) if is_figure(cell))
    most = max(figures.values(), default=0)
    full = [n for n in sorted(figures) if 2 * figures[n] >= most]
    key = next((n for n in full if 2 * dates[n] >= figures[n]), full[0] if full else 0)

    def holds_data(row: Row) -> bool:
        return is_figure(row.at(key)) and sum(map(is_figure, row.cells)) >= 2

    def holds_time(row: Row) -> bool:
        cell = row.at(key)
        return bool(parse_time(cell)) or is_compact_date(cell) or (counting and is_number(cell))

    def holds_month(row: Row) -> bool:
        return is_number(row.at(key)) and any(map(month_number, row.cells))

    counting = options.repeats == "count"
    # A line list need have no number beside its dates.
    tests = (holds_data, holds_month, holds_time)
    first = next((n for test in tests for n, row in enumerate(rows) if test(row)), None)
    if first is not None and first > _MAX_PREAMBLE_ROWS:
        first = next((n for n in range(first) if holds_time(rows[n])), first)
    if first is None and not is_text:
        raise InputError(_NO_DATA)
    if first is None:
        raise InputError(
            Message(
                f"{_NO_DATA} If it has them, ",
                Advice("separator", "set", "pass separator="),
                ".",
            )
        )
    wanted = set(map(folded, options.names))

    width = len(rows[first].cells)

    def likeness(at: int) -> tuple[int, ...]:
        cells = rows[at].cells
        return (
            len(wanted.intersection(map(folded, cells))),
            sum(_is_name(rows[at].at(n)) for n in full),
            -sum(cell.startswith(("(", "[", "#")) for cell in cells),  # units, or a comment
            len(cells) >= width,
            any(map(time_word, sample(cells))),
            at,
        )

    candidates = [
        at
        for at in range(max(first - _MAX_PREAMBLE_ROWS, 0), first)
        if (width == 1 or any(rows[at].cells[1:])) and not is_figure(rows[at].at(key))
    ]
    if candidates:
        at = max(candidates, key=likeness)
        return Table(rows[:at], rows[at], rows[at + 1 :], [])
    first = next(n for n, row in enumerate(rows) if is_figure(row.at(key)))
    return Table(rows[:first], None, rows[first:], [])
