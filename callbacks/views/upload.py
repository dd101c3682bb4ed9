"""Reading a file that the browser sends. The browser keeps it; the server does not."""

import base64

from callbacks.jobs.runner import Progress, job_slot
from callbacks.messages import UploadReply, UploadRequest
from callbacks.state.cases import portable
from epilag import InputError
from epilag.data import MAX_FILE_BYTES, Preview, is_workbook, preview
from epilag.studies.fitting import MAX_ROWS
from layouts.views.data.upload import reading_parts

_MAX_CONTENT_LENGTH = 4 * (MAX_FILE_BYTES // 3 + 1)  # as base64
_QUICK_BYTES = 300_000  # assets/js/data/upload.js sends anything larger straight to a job


def _content(request: UploadRequest) -> bytes:
    text = request.get("content", "")
    if len(text) > _MAX_CONTENT_LENGTH:
        raise InputError("The file is larger than 20 MB. Keep only the rows and columns you need.")
    try:
        return base64.b64decode(text, validate=True)
    except ValueError:
        raise InputError("The file arrived damaged. Upload it again.") from None


def _read(content: bytes, request: UploadRequest) -> UploadReply:
    options, name = request.get("options", {}), request.get("name", "")
    seen: Preview = preview(content, **options)
    if seen.times and len(seen.times) > MAX_ROWS:
        seen.error = (
            f"The series has {len(seen.times):,} rows, and at most {MAX_ROWS:,} can be used. "
            "Keep only the period you need."
        )
    series = None if seen.error else portable(seen, name)
    return {"series": series, "parts": reading_parts(seen, options)}


def handle_upload(request: UploadRequest) -> UploadReply:
    content = _content(request)
    if len(content) > _QUICK_BYTES or is_workbook(content):  # a small one may unpack to much
        return {"isTooSlow": True}
    return _read(content, request)


def handle_upload_job(_progress: Progress, request: UploadRequest) -> UploadReply:
    content = _content(request)
    with job_slot():
        return _read(content, request)
