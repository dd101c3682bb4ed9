"""Reading case counts. Private: use `epilag` itself."""

from epilag.data._cells import MAX_FILE_BYTES
from epilag.data._options import KINDS, Kind
from epilag.data._preview import Preview, Question, Skipped
from epilag.data._read import as_series, preview, read_cases
from epilag.data._workbooks import is_workbook

__all__ = [
    "KINDS",
    "MAX_FILE_BYTES",
    "Kind",
    "Preview",
    "Question",
    "Skipped",
    "as_series",
    "is_workbook",
    "preview",
    "read_cases",
]
