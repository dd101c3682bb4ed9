"""Repaints of the time plot while a slider is dragged, on slow networks and slow processors."""

import time
from typing import Any

from benchmarks.recording import dashboard, sweep
from benchmarks.timing import report
from tests.serving import serving

# An address, its slider, added latency in ms, how many times slower the processor is, and scroll.
_CASES = (
    ("sism?tau=110", "h", 0, 1, 0),
    ("sism?tau=110", "h", 150, 1, 0),
    ("sism?tau=110", "h", 0, 4, 0),
    ("sism?tau=110", "h", 150, 4, 0),
    ("sism?tau=110", "h", 150, 1, 300),
    ("sism?tau=110", "h", 150, 4, 300),
    ("awareness", "tau", 150, 1, 0),
    ("awareness", "tau", 150, 4, 0),
)


def _repaints_a_second(app: Any, slider: str) -> float:
    app.count_redraws("trajectories")
    start = time.perf_counter()
    sweep(app, slider)
    rate: float = app.redraws["trajectories"] / (time.perf_counter() - start)
    app.page.mouse.up()
    return rate


def main() -> None:
    with serving() as url:
        for address, slider, latency, slowdown, scroll in _CASES:
            with dashboard(url) as app:
                app.go(address).page.wait_for_timeout(3000)  # for all that loads late
                app.page.evaluate(f"scrollTo(0, {scroll})")
                app.add_latency(latency)
                session = app.page.context.new_cdp_session(app.page)
                session.send("Emulation.setCPUThrottlingRate", {"rate": slowdown})
                plots = "four plots" if scroll else "two plots"
                report(
                    f"{address}, {latency} ms, processor slowed {slowdown}x, {plots} in sight",
                    f"{_repaints_a_second(app, slider):.0f} repaints a second",
                )
