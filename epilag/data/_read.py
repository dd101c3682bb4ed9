"""The steps from a file to a series, for scripts and for the page."""

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from epilag._errors import Advice, InputError, Message
from epilag.data._cells import LARGEST_FILE, Row, sheets_of
from epilag.data._columns import time_candidates
from epilag.data._entries import entries_of
from epilag.data._options import Kind, Options, checked_options, folded
from epilag.data._preview import OpenQuestions, Preview, ask, quoted
from epilag.data._series import fill_series
from epilag.data._table import Table, find_table

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 8
_COLUMNS_SHOWN = 50
_MAX_COLUMNS = 20_000
_MAX_NUMBERED_WEEKS = 10_000


def read_cases(
    path: str | PathLike[str],
    column: str | None = None,
    where: Mapping[str, str | float] | None = None,
    *,
    kind: Kind | None = None,
    time: str | None = None,
    time_format: str | None = None,
    decimal: str | None = None,
    missing: Sequence[str | float] = (),
    repeats: str | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> "pd.Series":
    """The counts in a CSV, TSV or xlsx file: oldest first, as in the file, NaN where missing.

    `column` names the counts and `where` picks rows, as in {"Region": "North"}. The other
    options, described in docs/using/data.md, are needed only when an InputError asks for one.
    Whatever casts doubt on the series is issued as a warning, and kept in `attrs["notes"]`.
    """
    if not isinstance(path, str | PathLike):
        raise InputError("read_cases() takes the path of a CSV, TSV or xlsx file.")
    try:
        with Path(path).open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"The file cannot be read: {error}. Check its path.") from None
    seen = preview(
        content,
        column=column,
        where=where,
        kind=kind,
        time=time,
        time_format=time_format,
        decimal=decimal,
        missing=missing,
        repeats=repeats,
        sheet=sheet,
        header_row=header_row,
        separator=separator,
        encoding=encoding,
    )
    series = as_series(seen)
    for message in seen.warnings:
        warnings.warn(str(message), stacklevel=2)
    return series


def preview(content: bytes | str, /, **options: object) -> Preview:
    """What a file's bytes or pasted text say, given `read_cases`'s options. Never refuses."""
    seen = Preview()
    try:
        _read(content, checked_options(options), seen)
    except InputError as error:
        seen.error = error.problem
        seen.questions = error.questions if isinstance(error, OpenQuestions) else []
    return seen


def as_series(seen: Preview) -> "pd.Series":
    """The preview's series, or its error."""
    if seen.times is None or seen.values is None:
        raise InputError(seen.error or "")
    import pandas as pd  # slow to import

    if seen.axis == "dates":
        index = pd.DatetimeIndex(pd.array(seen.times, dtype="datetime64[s]"), name="date")
    elif seen.axis == "weeks":
        index = pd.to_timedelta([7 * float(week) for week in seen.times], unit="D").rename("time")
    else:
        index = pd.Index(seen.times, dtype=float, name="time")
    series = pd.Series(seen.values, index=index, dtype=float, name=seen.understood["column"])
    # Plain strings, since pandas copies them at every operation and saves them with the series.
    notes = tuple(map(str, [*seen.warnings, *seen.notes]))
    series.attrs = {"kind": seen.understood.get("kind"), "notes": notes}
    return series


def _read(content: bytes | str, options: Options, seen: Preview) -> None:
    sheets = sheets_of(content, options, seen)
    if any(len(row.cells) > _MAX_COLUMNS for rows in sheets.values() for row in rows):
        raise InputError(f"A row has over {_MAX_COLUMNS:,} cells. Keep only those you need.")
    seen.sheets = [name for name in sheets if name]
    name = _sheet(sheets, options) if seen.sheets else ""
    if name:
        seen.understood["sheet"] = name
    table = find_table(sheets.get(name, []), options)
    seen.understood["header_row"] = table.header.number if table.header else 0
    if options.kind:
        seen.understood["kind"] = options.kind
    seen.columns = table.names
    seen.first_rows = [list(map(str, r.cells[:_COLUMNS_SHOWN])) for r in table.body[:_ROWS_SHOWN]]
    for row in table.above:
        seen.skip(row.number, "is above the table", row.cells)
    if not table.body:
        advice = Advice("header_row", "change", "Pass another header_row=")
        raise InputError(Message("There are no rows below the header. ", advice, "."))
    entries = entries_of(table, options, seen)
    seen.understood["column"] = entries.name
    times = entries.times
    if times.axis == "weeks" and max(map(abs, times.by_cell.values())) > _MAX_NUMBERED_WEEKS:
        raise InputError("The weeks cannot be read. Write them like 2024-W05, or count from 1.")
    fill_series(table, entries, options, seen)


def _sheet(sheets: Mapping[str, list[Row]], options: Options) -> str:
    if options.sheet is not None:
        for name in sheets:
            if folded(name) == folded(options.sheet):
                return name
        raise ask("sheet", f"There is no sheet named {quoted(options.sheet)}.", sheets)
    tables: dict[str, Table] = {}
    for name, rows in sheets.items():
        try:
            tables[name] = find_table(rows, options)
        except InputError:
            continue
    timed = [name for name, each in tables.items() if each.date_columns or time_candidates(each)]
    named = [name for name in timed or tables if all(map(tables[name].matches, options.names))]
    found = named or timed or list(tables) or [max(sheets, key=lambda name: len(sheets[name]))]
    if len(found) > 1:
        raise ask("sheet", "Several sheets hold a table. Which has the counts?", found)
    return found[0]
