"""A text file or a workbook to rows of trimmed cells."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, time
from itertools import islice
from typing import NamedTuple

from epilag._errors import InputError
from epilag.data._encoding import decoded
from epilag.data._numbers import Stored, is_number
from epilag.data._options import Options
from epilag.data._preview import Preview
from epilag.data._time_formats import parse_time

MAX_FILE_BYTES = 20 * 2**20
_MAX_UNPACKED_BYTES = 60 * 2**20
_MAX_WORKBOOK_CELLS = 3_000_000
_MAX_ROWS = 1_500_000
_SEPARATORS = "\t;|, "  # those least likely to stand inside a cell come first
_SAMPLE_LINES = 300
_INVISIBLE = dict.fromkeys(map(ord, "\0\ufeff\u200b\u200e\u200f\u2060"))
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}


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
        if content.startswith(b"PK\x03\x04"):
            return _workbook(content)
        for start, what in _OTHER_FORMATS.items():
            if content.startswith(start):
                raise InputError(f"The file is {what}. Save the table as CSV or xlsx.")
        content = decoded(content, options, seen)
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
    best = max(scores.values())
    return next(each for each in _SEPARATORS if 2 * scores[each] > best) if best else ","


def _rows(lines: list[str], separator: str) -> Iterator[Row]:
    if len(lines) > _MAX_ROWS:
        raise InputError(f"The file has over {_MAX_ROWS:,} rows. Keep only those you need.")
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


def _workbook(content: bytes) -> dict[str, list[Row]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(each.file_size for each in archive.infolist()) > _MAX_UNPACKED_BYTES:
                raise InputError(
                    "The workbook unpacks to more than 60 MB. Save the sheet you need as CSV."
                )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            sheets, cells = {}, 0
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers state a wrong size
                sheets[sheet.title], cells = _sheet_rows(sheet.values, cells)
            return sheets
    except InputError:
        raise
    except Exception:  # a damaged workbook can fail anywhere in the zip and XML readers
        raise InputError(
            "The file is an archive, but not a readable xlsx workbook. "
            "Open it in a spreadsheet and save it as xlsx or CSV."
        ) from None


def _sheet_rows(values: Iterable[tuple[object, ...]], cells: int) -> tuple[list[Row], int]:
    rows = []
    for number, row in enumerate(values, 1):
        cells += len(row) or 1
        if cells > _MAX_WORKBOOK_CELLS:
            raise InputError(
                f"The workbook has over {_MAX_WORKBOOK_CELLS:,} cells. "
                "Save the sheet you need as CSV."
            )
        if any(texts := tuple(map(_cell_text, row))):
            rows.append(Row(number, texts))
    return rows, cells


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return "" if value is None else _clean(str(value).translate(_INVISIBLE))
