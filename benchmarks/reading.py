"""Time and memory of reading, by file size. Not on Windows. The xls rows need xlwt."""

import io
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from importlib.util import find_spec
from multiprocessing import get_context

from epilag.data import preview
from tests.support.workbooks import ods, ods_row, workbook

DAYS = [date(2020, 1, 1) + timedelta(n) for n in range(1000)]
BYTES_IN_UNIT = 1 if sys.platform == "darwin" else 1024


CASES = {
    "csv": (75, 250, 750),
    "csv, summed": (75, 250, 750),
    "csv, counted": (75, 250, 750),
    "xlsx": (20, 60, 240),
    "xls": (20, 60),
    "ods": (20, 60, 120),
}
OPTIONS: dict[str, dict[str, object]] = {
    "csv, summed": {"repeats": "sum"},  # which looks for totals
    "csv, counted": {"repeats": "count"},
}


def content(form: str, regions: int) -> bytes:
    rows = [("date", "region", "cases")] + [
        (day, f"Region {r}", (r * n) % 9973) for r in range(regions) for n, day in enumerate(DAYS)
    ]
    if form == "xlsx":
        return workbook(Cases=rows)
    if form == "ods":
        return ods("".join(map(ods_row, rows)))
    if form == "xls":
        return xls(rows)
    return "".join(f"{day},{region},{count}\n" for day, region, count in rows).encode()


def xls(rows: list[tuple[object, ...]]) -> bytes:
    import xlwt

    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("Cases"), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for n, (day, region, count) in enumerate(rows):
        sheet.write(n, 0, day, dated)
        sheet.write(n, 1, region)
        sheet.write(n, 2, count)
    book.save(file := io.BytesIO())
    return file.getvalue()


def measured(form: str, file: bytes) -> str:
    before = resource.getrusage(resource.RUSAGE_SELF)
    assert preview(file, **OPTIONS.get(form, {"where": {"region": "Region 1"}})).error is None
    own, child = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    seconds = sum(own[:2]) + sum(child[:2]) - sum(before[:2])
    memory = (own.ru_maxrss - before.ru_maxrss) * BYTES_IN_UNIT / 1e6
    apart = f", and {child.ru_maxrss * BYTES_IN_UNIT / 1e6:.0f} MB in the workbook's process"
    return f"{seconds:.1f} s, {memory:.0f} MB{apart if child.ru_maxrss else ''}"


def main() -> None:
    for form, sizes in CASES.items():
        for regions in sizes if form != "xls" or find_spec("xlwt") else ():
            file = content(form, regions)
            # Peak memory never falls, and only a forked process starts its count afresh.
            with ProcessPoolExecutor(1, get_context("forkserver")) as fresh:
                cost = fresh.submit(measured, form, file).result()
            print(f"{form}, {regions},000 rows, {len(file) / 1e6:.1f} MB: {cost}", flush=True)
