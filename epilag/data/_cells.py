"""A text file or a workbook to rows of trimmed cells."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

from epilag._errors import InputError
from epilag.data._encoding import decoded
from epilag.data._numbers import Stored, is_number
from epilag.data._options import Options
from epilag.data._other_formats import refuse_other_formats, refuse_other_text
from epilag.data._preview import Preview
from epilag.data._time_formats import parse_time
from epilag.data._workbooks import is_workbook, workbook_rows

MAX_FILE_BYTES = 20 * 2**20
_MAX_ROWS = 1_500_000
_SEPARATORS = "\t;|, "  # those least likely to stand inside a cell come first
_SAMPLE_LINES = 300
_INVISIBLE = dict.fromkeys(map(ord, "\0\ufeff\u200b\u200e\u200f\u2060"))


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: tuple[str, ...]

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def is_figure(cell: str) -> bool:
    return is_number(cell) or parse_time(cell) is not None


def sheets_of(content: bytes | str, options: Options, seen: Preview) -> dict[str, list[Row]]:
    """The rows that are not empty, by sheet. Text is one sheet with no name."""
    if len(content) > MAX_FILE_BYTES:
        raise InputError("The file is larger than 20 MB. Keep only the rows and columns you need.")
    if isinstance(content, bytes):
        if is_workbook(content):
            return _workbook(content, seen)
        refuse_other_formats(content)
        content = decoded(content, options, seen)
    if options.separator is None:
        refuse_other_text(content)
    lines = io.StringIO(content.translate(_INVISIBLE), newline=None).readlines()
    declared = re.fullmatch(r'"?sep=([^"\n])"?\s*', lines[0]) if lines else None
    separator = options.separator or (declared[1] if declared else _separator(lines))
    seen.understood["separator"] = separator
    return {"": list(_rows(lines, separator))}


def _clean(cell: str) -> str:
    if not cell.isascii():
        # NFKC turns a footnote mark into a digit: 12¹ must not become 121.
        has_mark = re.search("[²³¹¼-¾⁰-₟⅐-⅟①-⓿]", cell)
        cell = unicodedata.normalize("NFC" if has_mark else "NFKC", cell)
    return cell.strip()


def _separator(lines: list[str]) -> str:
    sample = lines[:_SAMPLE_LINES] + lines[_SAMPLE_LINES :: len(lines) // _SAMPLE_LINES + 1]

    def score(separator: str) -> int:
        rows = (line.split(separator, 50) for line in sample if separator in line)
        return sum(any(is_figure(_clean(cell).strip('"')) for cell in row) for row in rows)

    scores = {separator: score(separator) for separator in _SEPARATORS}
    if 2 * sum(parse_time(line.strip()) is not None for line in sample) > len(sample):
        # One column of dates like March 1, 2024.
        scores = {each: scores[each] * (each in sample[0] and each != " ") for each in scores}
        if not any(scores.values()):
            return "\t"
    best = max(scores.values())
    return next(each for each in _SEPARATORS if 2 * scores[each] > best) if best else ","


def _rows(lines: list[str], separator: str) -> Iterator[Row]:
    _check_length(len(lines))
    source = map(str.strip, lines) if separator == " " else lines
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    cleaned = _Cleaned()
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number:
                _check_quotes(cells, separator, number)
            if any(row := tuple(map(cleaned.__getitem__, cells))):
                yield Row(number, row)
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Row {number} is not part of a table, or opens a quotation mark that never closes. "
            "Mend that row, or save the table as CSV."
        ) from None


class _Cleaned(dict[str, str]):
    """Cleans each distinct cell once, and lets its repeats share memory."""

    def __missing__(self, cell: str) -> str:
        self[cell] = _clean(cell)
        return self[cell]


def _check_quotes(cells: list[str], separator: str, number: int) -> None:
    for cell in cells:
        for line in islice(cell.split("\n"), 1, None):
            if sum(is_figure(part.strip()) for part in line.split(separator)) >= 2:
                raise InputError(
                    f"Row {number} opens a quotation mark that swallows the rows below. "
                    "Close it or remove it."
                )


def _check_length(rows: int) -> None:
    if rows > _MAX_ROWS:
        raise InputError(f"The file has over {_MAX_ROWS:,} rows. Keep only those you need.")


def _workbook(content: bytes, seen: Preview) -> dict[str, list[Row]]:
    text = cache(_cell_text)
    sheets = {}
    for name, rows in workbook_rows(content, seen):
        every = (Row(number, tuple(map(text, values))) for number, *values in rows)
        sheets[name] = [row for row in every if any(row.cells)]
        _check_length(len(sheets[name]))
    return sheets


def _cell_text(value: float | str) -> str:
    if isinstance(value, str):
        return _clean(value.translate(_INVISIBLE))
    return Stored(repr(value).removesuffix(".0"))
