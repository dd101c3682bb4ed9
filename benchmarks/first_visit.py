"""What a first and a second visit download, and their wait for a plot on a slow network."""

import statistics

from benchmarks.recording import dashboard
from benchmarks.timing import report
from tests.browser.traffic import Traffic, Visit, total
from tests.serving import serving

_BITS_A_SECOND, _LATENCY_MS = 1.6e6, 150
_REPEATS = 3


def _two_visits(url: str, encoding: str) -> tuple[Visit, Visit]:
    with dashboard(url) as app:
        traffic = Traffic(app, encoding)
        traffic.throttle(_BITS_A_SECOND, _LATENCY_MS)
        return traffic.visit(), traffic.visit()


def _wait(visits: tuple[Visit, ...]) -> str:
    times = [each.seconds for each in visits]
    return f"median {statistics.median(times):.1f} s, {min(times):.1f} to {max(times):.1f} s"


def main() -> None:
    report("the network", f"{_BITS_A_SECOND / 1e6} Mbit/s, {_LATENCY_MS} ms")
    with serving() as url:
        for name, encoding in {"Brotli": "br", "gzip": "gzip"}.items():
            firsts, seconds = zip(
                *(_two_visits(url, encoding) for _ in range(_REPEATS)), strict=True
            )
            for what, requests in {
                "first visit, before the first plot": firsts[0].early,
                "first visit, in all": firsts[0].every,
                "second visit": seconds[0].every,
            }.items():
                sent = sum(size > 0 for _, size in requests)
                report(f"{name}: {what}", f"{total(requests) / 1e3:.0f} kB in {sent} requests")
            report(f"{name}: first visit, wait for the first plot", _wait(firsts))
            report(f"{name}: second visit, wait for the first plot", _wait(seconds))
