"""Reading a file that the browser sends. The browser keeps it; the server does not."""

import base64
from collections.abc import Callable
from typing import Any

from callbacks.jobs.runner import begin, place
from callbacks.state.cases import portable
from epilag import InputError
from epilag.data import LARGEST_FILE, Preview, preview
from epilag.studies.fitting import MOST_ROWS
from layouts.views.data.upload import reading_parts

Message = dict[str, Any]

_LONGEST_CONTENT = 4 * (LARGEST_FILE // 3 + 1)  # as base64
_QUICK_BYTES = 300_000  # assets/js/data/upload.js sends anything larger straight to a job
_WORKBOOK = b"PK"  # however small, it may unpack to something slow


def _content(request: Message) -> bytes:
    text = str(request.get("content"))
    if len(text) > _LONGEST_CONTENT:
        raise InputError("The file is larger than 20 MB. Keep only the rows and columns you need.")
    try:
        return base64.b64decode(text, validate=True)
    except ValueError:
        raise InputError("The file arrived damaged. Upload it again.") from None


def _read(content: bytes, request: Message) -> Message:
    options, name = request.get("options"), str(request.get("name"))
    options = options if isinstance(options, dict) else {}
    seen: Preview = preview(content, **options)
    if seen.times and len(seen.times) > MOST_ROWS:
        seen.error = (
            f"The series has {len(seen.times):,} rows, and at most {MOST_ROWS:,} can be used. "
            "Keep only the period you need."
        )
    series = None if seen.error else portable(seen, name)
    return {"series": series, "parts": reading_parts(seen, options)}


def answer_reading(request: Message) -> Message:
    content = _content(request)
    if len(content) > _QUICK_BYTES or content.startswith(_WORKBOOK):
        return {"isTooSlow": True}
    return _read(content, request)


def answer_reading_job(set_progress: Callable[[Message], None], request: Message) -> Message:
    begin(lambda share: set_progress({"id": request.get("id"), "share": share}))
    content = _content(request)
    with place():
        return _read(content, request)
