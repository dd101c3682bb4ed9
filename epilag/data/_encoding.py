"""Bytes to text."""

import codecs
import re
from collections.abc import Sequence

from epilag._errors import Advice, InputError, Message
from epilag.data._options import Options, folded
from epilag.data._preview import Preview

_MARKS = (
    ("utf-32", (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)),  # first: it starts like UTF-16's
    ("utf-16", (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "gb18030", "cp932", "cp949", "cp950"),
    *("cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "mac_roman", "cp850"),
)
_SAMPLE_BYTES = 20_000
_STRAY_BYTES = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}


def decoded(content: bytes, options: Options, seen: Preview) -> str:
    encoding = options.encoding or _marked(content)
    try:
        text = content.decode(encoding or "utf-8")
    except (LookupError, ValueError) as error:
        if encoding:
            raise InputError(
                Message(
                    f"The file cannot be read as {encoding!r} ({error}). ",
                    Advice("encoding", "change", "Pass another encoding="),
                    ", such as 'utf-8' or 'cp1252'.",
                )
            ) from None
        encoding, text = _guessed(content, [*options.names, *options.where.values()])
        seen.notes.append(
            Message(
                f"The file is not plain UTF-8, and was read as {encoding}. If names look wrong, ",
                Advice("encoding", "set", "pass encoding="),
                ".",
            )
        )
    seen.understood["encoding"] = encoding or "utf-8"
    return text


def _marked(content: bytes) -> str | None:
    for name, marks in _MARKS:
        if content.startswith(marks):
            return name
    head = content[:1000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _guessed(content: bytes, names: Sequence[str]) -> tuple[str, str]:
    """A wrong guess garbles names only: these code pages agree on digits and separators."""
    escaped = content.decode("utf-8", "surrogateescape")
    beyond_ascii = len(escaped) - len(escaped.encode("ascii", "ignore"))
    stray = len(escaped) - len(escaped.encode("utf-8", "ignore").decode())
    if content.startswith(codecs.BOM_UTF8) or 4 * stray <= beyond_ascii:
        return "utf-8", escaped.translate(_STRAY_BYTES)

    if wanted := [folded(name) for name in names if not name.isascii()]:
        for page in _CODE_PAGES:
            text = content.decode(page, "replace")
            if all(name in text.casefold().replace("_", " ") for name in wanted):
                return page, text

    for page in ("gb18030", "cp932", "cp949", "cp950"):  # too few letters for a detector
        if re.search(r"\d{4} ?[年년] ?\d", content[:_SAMPLE_BYTES].decode(page, "replace")):
            return page, content.decode(page, "replace")

    lines = dict.fromkeys(line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(lines)[:_SAMPLE_BYTES]
    page = "cp1252"
    # Detectors are unreliable on a few accents among plain letters, the commonest case.
    if re.search(rb"[\x80-\xff]{3}|(?:[\x80-\xff].){3}", sample):
        from charset_normalizer import from_bytes

        whole_lines = sample.rpartition(b"\n")[0] or sample
        if best := from_bytes(whole_lines, cp_isolation=list(_CODE_PAGES)).best():
            page = best.encoding
    return page, content.decode(page, "replace")
