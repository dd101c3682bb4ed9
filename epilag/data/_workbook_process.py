"""A script that reads a workbook from its input, and writes the rows as lines of JSON.

Calamine allocates a sheet's whole rectangle at once, so a file of 1 kB can ask for gigabytes, and
a damaged one can abort the process. This one watches its own cost, and ends if its parent has
gone. It imports nothing of epilag, so that it starts at once.

The lines are {"epoch"}, then for each sheet {"sheet"}, its rows and [], and last {"end"}.
"""

import io
import json
import os
import re
import sys
import threading
import time
import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, NoReturn

MAX_CELLS = 3_000_000
MAX_UNPACKED_BYTES = 60 * 2**20
_MAX_MEMORY_BYTES = 400 * 2**20
_MAX_PROCESSOR_SECONDS = 60
_FILLED_CELL = re.compile(
    rb'(<(?:\w+:)?c (?:[^<>]{0,80} )?r=")([A-Z]{1,3})(\d{1,7})("[^<>/]{0,80}>)'
)
_FROM_1904 = re.compile(rb"""date1904=["'](?:1|true)|null-date table:date-value="1904""")
_XLS_FROM_1904 = b"\x22\0\2\0\1\0\x0e\0\2\0"  # the record Date1904, and the start of the next

_writing = threading.Lock()


def _write(line: object) -> int:
    text = json.dumps(line, ensure_ascii=False, separators=(",", ":"))
    with _writing:
        return sys.stdout.buffer.write(text.encode() + b"\n")


def _end(how: str) -> NoReturn:
    with _writing:
        sys.stdout.buffer.write(json.dumps({"end": how}).encode())
        sys.stdout.buffer.flush()
        os._exit(0)


def _watch(process: Any) -> None:
    parent = os.getppid()
    while (
        os.getppid() == parent
        and process.memory_info().rss < _MAX_MEMORY_BYTES
        and time.process_time() < _MAX_PROCESSOR_SECONDS
    ):
        time.sleep(0.01)
    _end("cost")


def _parts(content: bytes) -> dict[str, bytes]:
    if not content.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _epoch(content: bytes, parts: dict[str, bytes]) -> int:
    heads = (part for name, part in parts.items() if name in ("xl/workbook.xml", "content.xml"))
    is_1904 = any(map(_FROM_1904.search, heads)) if parts else _XLS_FROM_1904 in content
    return 1904 if is_1904 else 1900


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**n for n, letter in enumerate(reversed(letters)))


def _letters(number: int) -> bytes:
    return _letters((number - 1) // 26) + bytes([65 + (number - 1) % 26]) if number else b""


def _closed_up(parts: dict[str, bytes]) -> tuple[bytes, list[int], list[int]] | None:
    """An xlsx with a far cell, less its empty rows and columns, and the numbers of the others."""
    sheets = [name for name in parts if name.startswith("xl/worksheets/")]
    letters, digits = set(), set()
    for name in sheets:
        for cell in _FILLED_CELL.finditer(parts[name]):
            letters.add(cell[2])
            digits.add(cell[3])
    columns, rows = sorted(map(_column_number, letters)), sorted(set(map(int, digits)))
    if not rows or rows[-1] * columns[-1] <= MAX_CELLS:
        return None
    new_column = {_letters(old): _letters(new) for new, old in enumerate(columns, 1)}
    new_row = {old: b"%d" % new for new, old in enumerate(rows, 1)}

    def moved(cell: re.Match[bytes]) -> bytes:
        return cell[1] + new_column[cell[2]] + new_row[int(cell[3])] + cell[4]

    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, _FILLED_CELL.sub(moved, part) if name in sheets else part)
    # A cell need not state its place, and then lies beyond those that do.
    rows += range(rows[-1] + 1, rows[-1] + 2**20)
    columns += range(columns[-1] + 1, columns[-1] + 2**14)
    return packed.getvalue(), rows, columns


def _value(cell: object) -> float | str:
    if isinstance(cell, str) or type(cell) in (int, float):
        return cell  # type: ignore[return-value]
    return str(cell).removesuffix(" 00:00:00") if isinstance(cell, datetime) else str(cell)


def _rows(sheet: Any, rows: Sequence[int], columns: Sequence[int]) -> Iterator[list[float | str]]:
    """`rows` and `columns` are the numbers that the sheet's own have in the user's file."""
    if sheet.start is None:
        return
    columns = columns[sheet.start[1] :]
    for number, cells in zip(rows, sheet.iter_rows(), strict=False):
        if cells.count("") < len(cells):
            while cells[-1] == "":
                cells.pop()
            row: list[float | str] = [number, *[""] * columns[len(cells) - 1]]
            for column, cell in zip(columns, cells, strict=False):
                row[column] = _value(cell)
            yield row


def _convert(calamine: Any, content: bytes) -> str:
    parts = _parts(content)
    _write({"epoch": _epoch(content, parts)})
    content, rows, columns = _closed_up(parts) or (content, range(1, 2**31), range(1, 2**31))
    del parts
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    cells = size = 0
    for each in book.sheets_metadata:
        if each.typ == calamine.SheetTypeEnum.WorkSheet:
            _write({"sheet": each.name})
            for row in _rows(book.get_sheet_by_name(each.name), rows, columns):
                cells += len(row) - 1
                if cells > MAX_CELLS:
                    return "cells"
                # One long text can be shared by many cells.
                if (size := size + _write(row)) > 2 * MAX_UNPACKED_BYTES:
                    return "unpacked"
            _write([])
    return "done"


def main() -> None:
    import psutil
    import python_calamine

    _write({})  # tells a failure to start from a failure to read
    sys.stdout.buffer.flush()
    threading.Thread(target=_watch, args=[psutil.Process()], daemon=True).start()
    try:
        _end(_convert(python_calamine, sys.stdin.buffer.read()))
    except python_calamine.PasswordError:
        _end("password")
    except BaseException as error:  # a panic is no Exception
        _end("cost" if isinstance(error, MemoryError) or "limit" in str(error) else "damaged")


if __name__ == "__main__":
    main()
