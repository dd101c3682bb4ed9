"""Finding the table among titles and notes: its header, and which way time runs."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from epilag._errors import Advice, InputError, Message
from epilag.data._cells import Row, is_figure
from epilag.data._numbers import is_missing, is_number
from epilag.data._options import Options, folded
from epilag.data._preview import ask, quoted
from epilag.data._time_formats import parse_time, time_word

_SAMPLE_ROWS = 200
_MAX_PREAMBLE_ROWS = 200
_MIN_DATE_COLUMNS = 3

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


def find_table(rows: list[Row], options: Options) -> Table:
    if not rows:
        raise InputError("The file is empty. It needs a column of times and a column of counts.")
    if options.header_row == 0:
        return Table([], None, rows, [])
    if options.header_row is not None:
        at = next((n for n, row in enumerate(rows) if row.number == options.header_row), None)
        if at is None:
            advice = Advice("header_row", "change", "Pass another header_row=")
            raise InputError(Message(f"Row {options.header_row} is empty. ", advice, "."))
        return Table(rows[:at], rows[at], rows[at + 1 :], _date_columns(rows, at))
    for at in range(min(len(rows), _MAX_PREAMBLE_ROWS)):
        if dates := _date_columns(rows, at):
            return Table(rows[:at], rows[at], rows[at + 1 :], dates)
    return _table_with_time_downwards(rows, options)


def _date_columns(rows: list[Row], at: int) -> list[int]:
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
        return []
    beneath = [row.at(n) for row in below for n in sample(columns)]
    if any(map(parse_time, beneath)) or not any(map(is_number, beneath)):
        return []
    # A mistyped date must not pass for a column of labels.
    between = range(columns[0], len(cells))
    return [n for n in between if re.match(r"\d", cells[n]) or parse_time(cells[n])]


def _table_with_time_downwards(rows: list[Row], options: Options) -> Table:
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

    first = next((n for n, row in enumerate(rows) if holds_data(row)), None)
    if first is None:
        raise InputError(
            Message(
                "No row holds both a time and a count. The table needs a column of each, with "
                "dates like 2024-01-31 or day numbers. If it has them, ",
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
            sum(bool(rows[at].at(n)) and not is_figure(rows[at].at(n)) for n in full),
            -sum(cell.startswith(("(", "[", "#")) for cell in cells),  # units, or a comment
            len(cells) >= width,
            any(map(time_word, sample(cells))),
            at,
        )

    candidates = [
        at
        for at in range(max(first - _MAX_PREAMBLE_ROWS, 0), first)
        if any(rows[at].cells[1:]) and not is_figure(rows[at].at(key))
    ]
    if candidates:
        at = max(candidates, key=likeness)
        return Table(rows[:at], rows[at], rows[at + 1 :], [])
    first = next(n for n, row in enumerate(rows) if is_figure(row.at(key)))
    return Table(rows[:first], None, rows[first:], [])
