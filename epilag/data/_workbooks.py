"""A workbook to rows of values, through a process that may fail without harm to this one."""

import io
import json
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

from epilag._errors import InputError
from epilag.data import _workbook_process
from epilag.data._preview import Preview

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAIN_PARTS = ("workbook.xml", "workbook.bin", "content.xml")
_MAX_WAIT_SECONDS = 300  # the process limits itself, so only a stuck one takes this long
_SAVE = "Save the sheet you need as CSV."
_FAR_CELLS = "If it has a stray cell far below or beside the table, delete that."
_PROBLEMS = {
    "cells": f"The workbook has over {_workbook_process.MAX_CELLS:,} cells. {_SAVE}",
    "unpacked": f"The workbook unpacks to more than 60 MB. {_SAVE}",
    "cost": f"The workbook is too large to read. {_FAR_CELLS} Or copy the table to a new file.",
    "password": "The workbook has a password. Save a copy without one, or the sheet as CSV.",
    "damaged": (
        "The file is not a readable xlsx, xls or ods workbook: it is damaged, or has cells far "
        "from its table. Open it in a spreadsheet, copy the table to a new file, and save that."
    ),
    "archive": (
        "The file is an archive or a document, but not a workbook. Unpack it and use the table "
        "inside, or save the table as CSV or xlsx."
    ),
    "start": f"The reader of workbooks, python-calamine, could not be started. {_SAVE}",
}


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS))


def workbook_rows(content: bytes, seen: Preview) -> Iterator[tuple[str, Iterator[list[Any]]]]:
    """Each sheet's name and rows, to be used in turn. A row is its number and then its values."""
    if content.startswith(_ZIP):
        _check_archive(content)
    output = _output(content)
    try:
        end = json.loads(output[output.rfind(b"\n") + 1 :])["end"]
    except (ValueError, TypeError, KeyError):
        end = "damaged" if output else "start"
    if end != "done":
        raise InputError(_PROBLEMS[end])
    lines = map(json.loads, io.BytesIO(output))
    for line in lines:
        if "epoch" in line:
            seen.serials_from = line["epoch"]
        elif "sheet" in line:
            yield line["sheet"], takewhile(bool, lines)


def _check_archive(content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
    except Exception:  # a damaged archive can fail in many ways
        raise InputError(_PROBLEMS["damaged"]) from None
    if sum(each.file_size for each in parts) > _workbook_process.MAX_UNPACKED_BYTES:
        raise InputError(_PROBLEMS["unpacked"])
    names = [each.filename.lower() for each in parts]
    if not any(name.endswith(_MAIN_PARTS) or name.startswith("xl/") for name in names):
        raise InputError(_PROBLEMS["archive"])


def _output(content: bytes) -> bytes:
    try:
        return subprocess.run(
            [sys.executable, "-P", _workbook_process.__file__],
            input=content,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # a panic may quote the user's cells
            timeout=_MAX_WAIT_SECONDS,
        ).stdout
    except subprocess.TimeoutExpired:
        raise InputError(_PROBLEMS["cost"]) from None
    except OSError:
        raise InputError(_PROBLEMS["start"]) from None
