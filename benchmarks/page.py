"""Start-up, the first page's weight, repaints during a drag, and the wait after an edit."""

import statistics
import time
from typing import Any

from benchmarks.recording import dashboard
from benchmarks.timing import report
from tests.serving import serving

_LATENCY_MS = 50
_STARTS = 5
_TRANSFERS = """() => [...performance.getEntriesByType('navigation'),
    ...performance.getEntriesByType('resource')].map(each => each.transferSize)"""
_TIME_EDITS = """{
    let typed;
    window.editTimes = [];
    addEventListener('keydown', () => (typed = performance.now()));
    g.on('plotly_react', () => (typed && editTimes.push(performance.now() - typed), (typed = 0)));
}"""


def _transferred(app: Any) -> list[int]:
    app.page.locator("#equations svg").first.wait_for()
    return list(app.page.evaluate(_TRANSFERS))


def _edit_ms(app: Any) -> float:
    """From a keystroke in the equations to the redrawn trajectories."""
    app.go("sism").click("Edit the equations")
    text = app.page.input_value("#model-text")
    app.page.fill("#model-text", text.replace("mu0*M", "mu0*M*1.0"))
    place = text.index("mu0*M") + len("mu0*M*1.0")
    app.settle().page.locator("#model-text").evaluate(
        "(e, at) => e.setSelectionRange(at, at)", place
    )
    app.graph("trajectories", _TIME_EDITS)
    for digit in "1234567":
        app.page.keyboard.press(digit)
        app.settle().page.wait_for_timeout(500)
    return statistics.median(app.page.evaluate("editTimes"))


def _start_seconds() -> float:
    start = time.perf_counter()
    with serving():
        return time.perf_counter() - start


def main() -> None:
    _start_seconds()  # compiles, if that is still to be done
    starts = [_start_seconds() for _ in range(_STARTS)]
    spread = f"{min(starts):.1f} to {max(starts):.1f} s"
    report("start-up to /health", f"median {statistics.median(starts):.1f} s, {spread}")
    with serving() as url:
        with dashboard(url) as app:
            report("first page, compressed", f"{sum(_transferred(app.go(''))) / 1e6:.2f} MB")
            report("second visit", f"{sum(_transferred(app.go('sism'))) / 1e3:.0f} kB")

            app.page.evaluate("scrollTo(0, 200)")  # so that all three plots show
            app.add_latency(_LATENCY_MS)
            app.count_redraws("trajectories", "phase", "roots")
            app.page.evaluate("performance.clearResourceTimings()")
            start = time.perf_counter()
            app.drag("h", 0.1, 0.9, steps=150, pause_ms=16)
            seconds, redraws = time.perf_counter() - start, app.redraws
            for plot, count in redraws.items():
                report(f"drag, {_LATENCY_MS} ms latency: {plot}", f"{count / seconds:.1f} a second")
            report("largest update in the drag", f"{max(_transferred(app)[1:]) / 1e3:.0f} kB")
        with dashboard(url) as app:
            report("from a keystroke to the redrawn plot", f"{_edit_ms(app):.0f} ms")
