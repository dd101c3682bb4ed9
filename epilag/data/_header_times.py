"""The times along a header. It may hold only the year or the month, and each row the other."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from epilag.data._cells import Row
from epilag.data._preview import Preview
from epilag.data._table import Table
from epilag.data._time_formats import month_number, time_word, year_number


@dataclass(frozen=True)
class HeaderTimes:
    heads: list[str]
    name: str  # stands in for a column's name, which tells the unit
    rest: int | None = None  # the column with the rest of each time
    read: Callable[[str], int | None] = year_number

    def part(self, row: Row) -> str | None:
        """What `row` adds to each head, or None if it should add something and cannot."""
        if self.rest is None:
            return ""
        cell = row.at(self.rest)
        if (found := self.read(cell)) is None:
            return None
        return str(found)

    def cells(self, part: str) -> list[str]:
        if not part:
            return self.heads
        is_year = self.read is year_number
        return [f"{part}-{head}" if is_year else f"{head}-{part}" for head in self.heads]


def header_times(table: Table, seen: Preview) -> HeaderTimes:
    assert table.header
    heads = [table.header.at(n) for n in table.date_columns]
    if _most(year_number, heads) and time_word(table.names[0]) != "day":
        years = [str(year_number(head) or head) for head in heads]
        rest = _column_of(month_number, table)
        return HeaderTimes(years, "year" if rest is None else "month", rest, month_number)
    if not _most(month_number, heads):
        return HeaderTimes(heads, table.names[0])
    months = [str(month_number(head) or head) for head in heads]
    rest = _column_of(year_number, table)
    stated = set(re.findall(r"(?<![\d/.-])(?:19|20)\d\d(?![\d/-])", table.context))
    if rest is None and len(stated) == 1 and months == sorted(months, key=lambda m: m.zfill(2)):
        seen.warnings.append(
            f"The months were taken to be of {min(stated)}, as the text above says."
        )
        months = [f"{min(stated)}-{month}" for month in months]
    return HeaderTimes(months, "month", rest)


def _most(read: Callable[[str], int | None], cells: list[str]) -> bool:
    return 2 * sum(read(cell) is not None for cell in cells) >= len(cells) > 0


def _column_of(read: Callable[[str], int | None], table: Table) -> int | None:
    """A column before the counts. One after them may hold totals that look like years."""
    return next((n for n in range(table.date_columns[0]) if _most(read, table.samples[n])), None)
