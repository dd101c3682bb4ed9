"""Workbooks in each format, the limits on them, and files that are no table."""

import gzip
import random
from datetime import date

import pytest

from epilag.data import preview
from tests.serving import ROOT
from tests.support.workbooks import archive, ods, ods_row, rewritten, workbook

DAYS = ["2020-03-01", "2020-03-02", "2020-03-03"]
ROWS = [("date", "cases"), *zip(map(date.fromisoformat, DAYS), (5, 6, 7), strict=True)]
XLSX = workbook(A=ROWS)
XLS = (ROOT / "tests" / "samples" / "epoch_1904.xls").read_bytes()  # with the date format 31
TABLE = "".join(map(ods_row, ROWS))
FROM_1904 = {"<workbookPr": '<workbookPr date1904="1"'} | {
    f"<v>{43891 + n}<": f"<v>{42429 + n}<" for n in range(3)
}
STRICT = {
    "schemas.openxmlformats.org/spreadsheetml/2006/main": "purl.oclc.org/ooxml/spreadsheetml/main",
    "schemas.openxmlformats.org/officeDocument/2006/rel": "purl.oclc.org/ooxml/officeDocument/rel",
    't="n"><v>43891<': 't="d"><v>2020-03-01<',
}
FORMS = {
    "xls": XLS,
    "ods, padded to the sheet's edge": ods(TABLE + ods_row([None], 1_048_000, 16_384)),
    "strict": rewritten(XLSX, STRICT),
    "1904, format 31": rewritten(XLSX, FROM_1904 | {'<xf numFmtId="164"': '<xf numFmtId="31"'}),
    "1904, no format": rewritten(XLSX, FROM_1904 | {'<xf numFmtId="164"': '<xf numFmtId="0"'}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_format_gives_the_same_series(form):
    seen = preview(FORMS[form])
    assert (seen.error, seen.times, seen.values) == (None, DAYS, [5, 6, 7])


def test_a_cell_in_the_far_corner_of_an_xlsx_keeps_its_row_number():
    far = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    seen = preview(rewritten(XLSX, {"</sheetData>": far}))
    assert (seen.values, seen.skipped[0].row) == ([5, 6, 7], 1_048_576)


def test_repeated_rows_of_an_ods_are_each_a_row():
    rows = ods_row(["onset"]) + ods_row([None], 4) + ods_row([date(2020, 3, 1)], 3) + ods_row(["?"])
    seen = preview(ods(rows), repeats="count")
    assert (seen.values, seen.skipped[0].row) == ([3], 9)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (ods(ods_row([1], 1_000_000, 90)), "too large to read"),  # 3 GB, if it were let be
        (ods(ods_row([None] * 999 + [1], 3001)), "over 3,000,000 cells"),
        (ods(TABLE + ods_row([None], 10**6) + ods_row([None] * 999 + [1])), "far from its table"),
        (XLS[:600] + bytes(200) + XLS[800:], "not a readable"),
        (XLS[:2000], "not a readable"),
        (archive({"cases.csv": "day,n\n1,2"}), "Unpack it"),
        (gzip.compress(b"RDX3\nX\n"), "write.csv()"),
        (b"RDX3\nX\n\0\0\0\3", "write.csv()"),
        (b"X\n\0\0\0\3", "write.csv()"),
        (b"$FL2@(#) IBM", "In SPSS"),
        (b"<stata_dta><header>", "In Stata"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"%PDF-1.7", "Copy its table"),
        (b"<html><table><tr><td>1", "web page"),
        (random.Random(0).randbytes(3000), "program that made it"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_that_cannot_be_read_is_told_what_to_do(content, words):
    assert words in preview(content).error
