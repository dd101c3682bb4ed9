"""The bytes of a file as text."""

import codecs

from epilag._errors import InputError
from epilag.equations._limits import MAX_BYTES, too_long

MAX_FILE_BYTES = 4 * MAX_BYTES + 4  # in UTF-32, with its mark

_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),  # first: it starts like UTF-16's
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


def decoded(content: bytes, filename: str = "", kind: str = "model") -> str:
    if len(content) > MAX_FILE_BYTES:
        raise too_long(kind)
    encoding = next((name for name, mark in _MARKS.items() if content.startswith(mark)), "utf-8")
    # XPPAUT's statements are ASCII, so an old code page can only spoil a comment.
    errors = "replace" if filename.lower().endswith(".ode") else "strict"
    try:
        text = content.decode(encoding, errors)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"the {kind} file is not UTF-8. Save it as UTF-8.", line) from None
    if "\0" in text:
        raise InputError(f"The {kind} file is not UTF-8 text. Save it as UTF-8.")
    return text
