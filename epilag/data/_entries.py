"""The chosen rows' times and count cells, with a reason for each row that is left out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from epilag._errors import Advice, InputError, Message
from epilag.data._cells import Row, is_figure
from epilag.data._columns import TimeColumn, time_column, value_column
from epilag.data._header_times import header_times
from epilag.data._line_lists import check_rows_are_cases, check_rows_are_counts, ids_beside_counts
from epilag.data._numbers import is_missing, is_number
from epilag.data._options import Options, folded
from epilag.data._preview import Preview, listed, quoted
from epilag.data._row_choice import RowFilter, check_widths, chosen_rows, warn_of_misspelt_labels
from epilag.data._table import Table, sample
from epilag.data._time_formats import parse_time
from epilag.data._times import Times, read_times

_TOTAL = re.compile(
    r"(?:grand )?(?:total[est]?|sum(?:me|ma)?|(?:ins)?gesamt|合计|总计|合計|итого)\b", re.IGNORECASE
)


class Entry(NamedTuple):
    time: float
    cell: str  # the count, or in a line list the time
    row: Row


@dataclass(frozen=True)
class Entries:
    name: str
    times: Times
    items: list[Entry]
    label_columns: list[int]  # those that may tell rows of one time apart
    other_cells: list[str]  # evidence of the file's decimal mark
    has_split_times: bool = False  # years one way and months the other, so in no one order


def entries_of(table: Table, options: Options, seen: Preview) -> Entries:
    return (_along_the_header if table.date_columns else _down_a_column)(table, options, seen)


def _down_a_column(table: Table, options: Options, seen: Preview) -> Entries:
    time = time_column(table, options)
    seen.understood["time"] = time.name
    if options.repeats == "count":
        return _one_row_a_case(table, time, options, seen)
    check_rows_are_counts(table, time, options, seen)
    value = value_column(table, time, options, ids_beside_counts(table, time, options))
    seen.understood["column"] = table.names[value]
    table = _without_last_total(table, seen)
    cells, times, dated, chosen = _times_down(table, time, options, seen)
    is_chosen = RowFilter(table, options)

    undated = []
    for n, row, cell in _untimed_rows(table, cells, times, seen):
        inside, count = dated[0] < n < dated[-1], row.at(value)
        if not is_number(count):
            if inside and not (is_missing(cell) or is_missing(count) or parse_time(cell)):
                raise _second_table(row.number)
            seen.skip(row.number, "has no time and no count", row.cells)
        elif _TOTAL.match(cell) or (not cell and any(map(_TOTAL.match, row.cells))):
            seen.skip(row.number, "is a total", row.cells)
        elif is_chosen(row) and (is_figure(cell) or re.match(r".*\d" if inside else r"\d", cell)):
            raise _bad_time(row.number, cell, seen)
        else:
            seen.skip(row.number, "has no time", row.cells)
            if is_chosen(row):
                undated.append(row.number)
    if undated:
        seen.warnings.append(
            f"{len(undated)} row(s) with a count but no time were left out, from row {undated[0]}."
        )
    check_widths(table, chosen, seen)
    warn_of_misspelt_labels(table, [(cells[n], table.body[n]) for n in dated], is_chosen, seen)
    others = [n for n in range(len(table.names)) if n != value and n not in time.columns]
    return Entries(
        table.names[value],
        times,
        [Entry(times.by_cell[time.cell(row)], row.at(value), row) for row in chosen],
        others,
        [cell for n in (value, *others) for cell in table.samples[n]],
    )


def _times_down(
    table: Table, time: TimeColumn, options: Options, seen: Preview
) -> tuple[list[str], Times, list[int], list[Row]]:
    """Each row's time cell, what the cells mean, which rows have a time, and those chosen."""
    cells = [time.cell(row) for row in table.body]
    # 'Year + Week' is named for its last part.
    times = read_times(cells, time.name.split(" + ")[-1], table.context, options, seen)
    dated = [n for n, cell in enumerate(cells) if cell in times.by_cell]
    if not dated:
        raise _bad_time(table.body[0].number, cells[0], seen)
    return cells, times, dated, chosen_rows(table, [table.body[n] for n in dated], options, seen)


def _untimed_rows(
    table: Table, cells: list[str], times: Times, seen: Preview
) -> Iterator[tuple[int, Row, str]]:
    """Each with its position and its time cell. A repeated header is skipped."""
    for n, (row, cell) in enumerate(zip(table.body, cells, strict=True)):
        if cell in times.by_cell:
            continue
        if table.header and row.cells == table.header.cells:
            seen.skip(row.number, "repeats the header", row.cells)
        else:
            yield n, row, cell


def _one_row_a_case(table: Table, time: TimeColumn, options: Options, seen: Preview) -> Entries:
    check_rows_are_cases(table, time, options, seen)
    table = _without_last_total(table, seen)
    cells, times, dated, chosen = _times_down(table, time, options, seen)
    is_chosen = RowFilter(table, options)
    undated = []
    for n, row, cell in _untimed_rows(table, cells, times, seen):
        if n > dated[-1] and sum(map(bool, row.cells)) == 1 and " " in row.at(0):
            seen.skip(row.number, "is below the table", row.cells)
        elif is_chosen(row):
            seen.skip(row.number, "has no time", row.cells)
            undated.append((row.number, cell))
    if undated:
        unread = list(dict.fromkeys(cell for _, cell in undated if not is_missing(cell)))
        seen.warnings.append(
            f"{len(undated):,} of {len(undated) + len(chosen):,} rows have no time under "
            f"{quoted(time.name)} and were not counted, from row {undated[0][0]}."
            + (f" These could not be read: {listed(unread)}." if unread else "")
        )
    check_widths(table, chosen, seen)
    items = [Entry(times.by_cell[cell := time.cell(row)], cell, row) for row in chosen]
    return Entries(", ".join(options.where.values()) or "cases", times, items, [], [])


def _without_last_total(table: Table, seen: Preview) -> Table:
    """A spreadsheet's total may add up the days too, and so pass for a row of data."""
    *rows, last = table.body
    if rows and any(
        _TOTAL.match(cell) and not any(row.at(n) == cell for row in rows)
        for n, cell in enumerate(last.cells[:3])
    ):
        seen.skip(last.number, "is a total", last.cells)
        return replace(table, body=rows)
    return table


def _along_the_header(table: Table, options: Options, seen: Preview) -> Entries:
    assert table.header
    seen.dates_as_columns = True
    if options.repeats == "count":
        advice = Advice("repeats", "clear", "leave repeats= out")
        raise InputError(
            Message("The times are this file's columns, so its rows are no cases: ", advice, ".")
        )
    header = header_times(table, seen)
    rows = []
    for row in table.body:
        if not any(map(row.at, table.date_columns[: len(row.cells)])):
            seen.skip(row.number, "has no counts", row.cells)
        elif header.part(row) is not None:
            rows.append(row)
        elif _TOTAL.match(cell := row.at(header.rest or 0)):
            seen.skip(row.number, "is a total", row.cells)
        else:
            seen.skip(row.number, "has no time", row.cells)
            seen.warnings.append(f"Row {row.number} was left out, as {quoted(cell)} is no time.")
    parts = dict.fromkeys(map(header.part, rows or table.body))
    cells = {part: header.cells(part) for part in parts if part is not None}
    every = [cell for each in cells.values() for cell in each]
    times = read_times(every, header.name, table.context, options, seen)
    for cell in every:
        if cell not in times.by_cell:
            raise _bad_time(table.header.number, cell, seen)
    labels = sorted(set(range(len(table.names))) - {*table.date_columns, header.rest})
    chosen = chosen_rows(table, rows, options, seen)
    if options.column is not None:  # here a series is a row, so this names a row
        wanted = folded(options.column)
        named = [row for row in chosen if any(folded(row.at(n)) == wanted for n in labels)]
        if not named:
            raise InputError(
                Message(
                    "The dates are this file's columns, and no row is named ",
                    quoted(options.column),
                    ". ",
                    Advice("column", "clear", "Leave column= out, and choose a row with where="),
                    ".",
                )
            )
        chosen = named
    check_widths(table, chosen, seen)
    if len(chosen) * len(table.date_columns) > 4 * sum(len(row.cells) for row in chosen) + 10_000:
        raise InputError("Most rows are far shorter than the header. Check the file's separators.")
    return Entries(
        options.column or ", ".join(options.where.values()) or "cases",
        times,
        [
            Entry(times.by_cell[head], row.at(n), row)
            for row in chosen
            for n, head in zip(table.date_columns, cells[header.part(row) or ""], strict=True)
        ],
        labels,
        [cell for row in sample(rows) for cell in sample(row.cells)],
        header.rest is not None,
    )


def _second_table(row: int) -> InputError:
    return InputError(
        Message(
            f"Row {row} seems to head a second table. Keep one table in the file, or ",
            Advice("header_row", "set", f"pass header_row={row}", row),
            " to read the lower one.",
        )
    )


def _bad_time(row: int, cell: str, seen: Preview) -> InputError:
    how = seen.understood.get("time_format")
    return InputError(
        Message(
            f"Row {row}: {quoted(cell)} is not a time like the others, which were read as {how!r}. "
            "Correct it, or ",
            Advice("time_format", "change", "pass another time_format="),
            ".",
        )
    )
