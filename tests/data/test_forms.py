"""One small series, saved in many ways."""

import io
import zipfile
from datetime import datetime

import pandas as pd
import pytest

import epilag
from epilag.data import preview
from tests.support.workbooks import workbook

DAYS = ["2024-01-30", "2024-01-31", "2024-02-01"]
COUNTS = [7, 1250, 30]
PLAIN = "date,cases\n2024-01-30,7\n2024-01-31,1250\n2024-02-01,30\n"


def with_dates(*cells):
    return "date;cases\n" + "".join(f"{c};{n}\n" for c, n in zip(cells, COUNTS, strict=True))


ROWS = [("date", "cases"), *zip(map(datetime.fromisoformat, DAYS), COUNTS, strict=True)]
FORMS = {
    "pasted": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", "   "),
    "markdown": "| date | n |\n|--|--|\n|2024-01-30|7|\n|2024-01-31|1250|\n|2024-02-01|30|",
    "declared separator": "sep=:\n" + PLAIN.replace(",", ":"),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "unmarked utf-16": PLAIN.encode("utf-16-le"),
    "old line ends": PLAIN.replace("\n", "\r"),
    "no header": PLAIN.partition("\n")[2],
    "title and footer": f"Flu\nExported,2024-03-01\nRows,3\n\n{PLAIN},\nTotal,1287\nSource: us",
    "units row": PLAIN.replace("cases\n", "cases\n(day),(people)\n"),
    "newest first": "cases,date\n30,2024-02-01\n1250,2024-01-31\n7,2024-01-30",
    "dates as columns": "place,1/30/24,1/31/24,2/1/24\nHere,7,1250,30",
    "three time columns": "year,month,day,n\n2024,1,30,7\n2024,1,31,1250\n2024,2,1,30",
    "a constant date": "as of,date,n\n" + "".join(f"2024-03-01,{r}\n" for r in PLAIN.split()[1:]),
    "exponent": PLAIN.replace("1250", "1.250E+03"),
    "thousands space": PLAIN.replace("1250", "1\u202f250"),
    "thousands point": "d;n;R\n30.01.2024;7;0,9\n31.01.2024;1.250;1,1\n01.02.2024;30;.",
    "day first": with_dates("30/01/24", "31/01/24", "01/02/24"),
    "month names": with_dates("30 Jan 2024", "Wed, January 31, 2024", "1 févr. 2024"),
    "packed": with_dates("20240130", "20240131", "20240201"),
    "packed, day first": with_dates("30012024", "31012024", "1022024"),
    "packed, as columns": "place,20240130,20240131,20240201\nHere,7,1250,30",
    "weekdays": with_dates("mardi 30 janvier 2024", "31 января 2024 г.", "1º de fevereiro de 2024"),
    "a month beside": "date,m,n\n2024-01-30,Jan-24,7\n2024-01-31,Jan-24,1250\n2024-02-01,Feb-24,30",
    "serial": with_dates("45321", "45322", "45323"),
    "chinese": with_dates("2024年1月30日", "2024年1月31日", "2024年2月1日").encode("gbk"),
    "time of day": with_dates(*(f"{day}T18:00:00Z" for day in DAYS)),
    "workbook": workbook(Notes=[["Read me"]], Data=[*ROWS, ("unknown", 4)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_series(form):
    options = {"column": "n"} if form == "thousands point" else {}
    seen = preview(FORMS[form], **options)
    assert (seen.error, seen.times, seen.values) == (None, DAYS, COUNTS)


def test_read_cases_gives_a_series(tmp_path):
    path = tmp_path / "cases.csv"
    path.write_bytes(b"day,Region,F\xe4lle\n1,Nord,3\n1,S\xfcd,5\n2,Nord,4\n2, s\xfcd ,6\n")
    series = epilag.read_cases(path, column="Fälle", where={"Region": "Süd"})
    assert series.to_dict() == {1: 5, 2: 6}
    with pytest.raises(epilag.InputError, match="where="):
        epilag.read_cases(path)


def test_doubts_are_issued_as_warnings(tmp_path):
    path = tmp_path / "totals.csv"
    path.write_text(PLAIN)
    with pytest.warns(UserWarning, match=r"falls at '2024-02-01 \(1250 to 30\)"):
        series = epilag.read_cases(path, kind="cumulative")
    assert list(series.index) == list(pd.to_datetime(DAYS))
    assert list(series) == COUNTS


@pytest.mark.parametrize(
    ("text", "first_days"),
    [
        ("week,n\n2020-W53,1\n2021-W01,2", ["2020-12-28", "2021-01-04"]),
        ("week,n\n201553,1\n201601,2", ["2015-12-28", "2016-01-04"]),  # only ISO has 2015-53
        ("year,week,n\n2014,53,1\n2015,1,2", ["2014-12-28", "2015-01-04"]),  # only CDC has this
        ("MMWR year,MMWR week,n\n2024,1,1\n2024,2,2", ["2023-12-31", "2024-01-07"]),
        ("month,n\n2024-01,1\n2024-02,2", ["2024-01-01", "2024-02-01"]),
    ],
)
def test_a_period_is_dated_by_its_first_day(text, first_days):
    assert preview(text).times == first_days


def test_a_code_page_is_found_from_the_names_asked_for():
    content = "day,город,n\n1,Омск,3\n2,Омск,4\n".encode("cp1251")
    assert preview(content, where={"город": "Омск"}).values == [3, 4]


def test_a_number_in_a_workbook_is_never_ambiguous():
    assert preview(workbook(A=[("day", "n"), (1, 2.021), (2, 998)])).values == [2.021, 998]


def test_several_sheets_are_asked_about():
    content = workbook(North=ROWS, South=ROWS[:3])
    assert preview(content).questions[0].choices == ["North", "South"]
    assert preview(content, sheet="South").values == COUNTS[:2]


def test_oversized_and_damaged_files_are_refused():
    assert "20 MB" in preview(b"1" * (20 * 2**20 + 1)).error
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as z:
        z.writestr("xl/sharedStrings.xml", bytes(61 * 2**20))
    assert "unpacks" in preview(packed.getvalue()).error
    assert "not a readable xlsx" in preview(workbook(A=ROWS)[:900]).error
