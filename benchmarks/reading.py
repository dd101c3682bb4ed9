"""Time and memory of reading, by file size. Not on Windows."""

import io
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from multiprocessing import get_context

import openpyxl

from epilag.data import preview

DAYS = [date(2020, 1, 1) + timedelta(n) for n in range(1000)]
BYTES_IN_UNIT = 1 if sys.platform == "darwin" else 1024


def content(form: str, regions: int) -> bytes:
    rows = (
        (day, f"Region {r}", (r * n) % 9973) for r in range(regions) for n, day in enumerate(DAYS)
    )
    file = io.BytesIO()
    if form == "csv":
        file.write(b"date,region,cases\n")
        file.writelines(f"{day},{region},{count}\n".encode() for day, region, count in rows)
    else:
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        sheet.append(("date", "region", "cases"))
        for row in rows:
            sheet.append(row)
        book.save(file)
    return file.getvalue()


def measured(form: str, regions: int) -> str:
    file = content(form, regions)
    before, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    assert preview(file, where={"region": "Region 1"}).error is None
    seconds = time.process_time() - began
    memory = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) * BYTES_IN_UNIT
    size = f"{regions},000 rows, {len(file) / 1e6:.1f} MB"
    return f"{form}, {size}: {seconds:.1f} s, {memory / 1e6:.0f} MB"


def main() -> None:
    for case in [("csv", 75), ("csv", 250), ("csv", 750), ("xlsx", 20), ("xlsx", 60)]:
        # Peak memory never falls, and only a forked process starts its count afresh.
        with ProcessPoolExecutor(1, get_context("forkserver")) as fresh:
            print(fresh.submit(measured, *case).result())
