"""One worker's memory over many different requests."""

import psutil

from benchmarks.recording import drag_requests
from benchmarks.replay import User
from benchmarks.timing import report
from tests.services import workers_of
from tests.serving import serving

REQUESTS = 20_000
_READINGS = 5


def main() -> None:
    with serving() as url:
        (worker,) = workers_of(psutil.Process().children()[0])
        user, failures = User(url, [each.body for each in drag_requests(url)]), 0
        for serial in range(1, REQUESTS + 1):
            failures += not user.update(serial)
            if serial % (REQUESTS // _READINGS) == 0:
                resident = worker.memory_info().rss / 1e6
                report(f"after {serial:,} requests", f"{resident:.0f} MB, {failures} failures")
