"""The steps from a file to a series, for scripts and for the page."""

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from epilag._errors import Advice, InputError, Message
from epilag.data._cells import MAX_FILE_BYTES, Row, sheets_of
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
    zero: Sequence[str | float] = (),
    repeats: str | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> "pd.Series":
    """Read a series of case counts from a CSV, TSV, xlsx, xls or ods file.

    Time may run down a column or along the header. The layout is detected. Where a file can be
    read in two ways, an `InputError` names the option that settles it, so give an option only when
    asked for it.

    Parameters
    ----------
    path : str or path-like
        The file.
    column : str, optional
        The column of counts. With dates as columns, the label of a row.
    where : mapping of str to str or float, optional
        The rows to keep, as in ``{"Region": "North"}``. Case and spacing are ignored.
    kind : {"new", "cumulative", "prevalence"}, optional
        What the values are: cases in each period, running totals, or people ill at the time. It
        changes no value, and is kept for `fit`.
    time : str, optional
        The column of times.
    time_format : str, optional
        How the times are written: "dmy", "mdy" or "ymd" for the order in dates, "iso-weeks" (from
        Monday), "cdc-weeks" (from Sunday), "months", "serial" (a spreadsheet's date numbers) or
        "numbers".
    decimal : {".", ","}, optional
        The decimal mark. The other is then the thousands mark.
    missing : sequence of str or float, optional
        More marks for a missing value, such as ``["<5", -999]``. An empty cell, ``NA``, ``X``,
        ``.``, ``-``, ``#N/A`` and the like are known.
    zero : sequence of str or float, optional
        Marks that stand for 0, such as ``["-"]``, or ``[""]`` for an empty cell.
    repeats : {"sum", "first", "last", "count"}, optional
        What to do with several rows at one time. "count" is for a line list, in which each row is
        one case: it counts the rows, with 0 for each day, week or month between, and ignores
        `column`.
    sheet : str, optional
        The name of the workbook's sheet.
    header_row : int, optional
        The header's row number, from 1, or 0 for no header.
    separator : str, optional
        The character between cells.
    encoding : str, optional
        The text's encoding, such as "cp1252".

    Returns
    -------
    pandas.Series
        The values as in the file, oldest first, with NaN where one is marked missing. Dates give a
        DatetimeIndex, with a week or a month dated by its first day. Day numbers stay numbers, and
        week numbers with no year give a TimedeltaIndex. ``attrs["kind"]`` holds `kind`, and
        ``attrs["notes"]`` the warnings and notes on how the file was read.

    Raises
    ------
    InputError
        If the file cannot be read, is too large, or can be read in two ways.

    Warns
    -----
    UserWarning
        For whatever casts doubt on the series, such as missing values, counts with no date,
        falls in a running total, and a sum of rows of which one is the total of others.

    See Also
    --------
    fit : Fit a model to the series.

    Notes
    -----
    ISO and CDC weeks are told apart by a week 53, the spelling ``2024-W05`` or words in the
    header. A number like ``2.021`` is settled by the column's other cells, then by the other
    columns, and else by asking. A code page is guessed, with a note: a wrong guess garbles names,
    not digits.

    A file may have 20 MB and 1.5 million rows, and a workbook 60 MB unpacked and 3 million cells.
    A sheet holds one table. Dates need a year, and times of day are dropped. A workbook is read
    in a child process, so that a damaged one cannot end this one.

    Examples
    --------
    >>> import epilag
    >>> import pathlib, tempfile
    >>> text = '''Date;Region;Cases
    ... 30.01.2024;North;12
    ... 30.01.2024;South;3
    ... 31.01.2024;North;17
    ... 31.01.2024;South;5'''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "cases.csv")
    ...     _ = path.write_text(text)
    ...     cases = epilag.read_cases(path, where={"Region": "North"}, kind="new")
    >>> cases.tolist()
    [12.0, 17.0]
    >>> print(cases.index[0].date())
    2024-01-30
    """
    if not isinstance(path, str | PathLike):
        raise InputError("read_cases() takes the path of a text file or a workbook.")
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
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
        zero=zero,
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
        seen.error = error.problem_with_parts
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
    table = find_table(sheets.get(name, []), options, is_text="" in sheets)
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
