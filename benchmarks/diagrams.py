"""Bifurcation diagrams: the engine's time, and the wait for one on the page."""

import statistics
from functools import partial

import epilag
from benchmarks.recording import dashboard
from benchmarks.timing import report, warm_ms
from tests.serving import serving

_VISITS = 5
_STAGES = ("the equilibria", "the first branch of cycles", "the whole diagram")
_OPEN_STABILITY = """() => new Promise(done => {
    const [start, times] = [performance.now(), []];
    document.querySelector('[data-field=_view][data-value=stability]').click();
    const watch = setInterval(() => {
        const traces = document.querySelector('#diagram .js-plotly-plot')?.data ?? [];
        const has = name => traces.some(each => each.name?.endsWith(name));
        const isWhole = document.querySelector(
            '.card-diagram[aria-busy=false] #diagram:not(.dash-graph--pending)')
            && document.querySelector('#diagram-caption .continued');
        if ([has('equilibrium'), has('cycle'), isWhole][times.length]) {
            times.push(performance.now() - start);
        }
        if (times.length === 3) done(times), clearInterval(watch);
    }, 10);
})"""


def _engine() -> None:
    sism = epilag.load("sism").with_values({"tau": 110})
    cases = {
        "sism along h to 400, at tau=110": (sism, "h", 0, 400),
        "awareness along tau to 250": (epilag.load("awareness"), "tau", 0, 250),
    }
    for what, arguments in cases.items():
        work = partial(epilag.bifurcation_diagram, *arguments)
        cycles = sum(each.values.size for each in work().cycles)
        report(f"{what} ({cycles} cycles)", f"{warm_ms(work):.0f} ms")


def _page() -> None:
    with serving() as url, dashboard(url) as app:
        app.go("awareness?_view=stability")  # so that the server has run a job before
        # Each visit has a value of its own, so that none finds a stored result.
        visits = [
            app.go(f"sism?tau={110 + visit / 1000}").page.evaluate(_OPEN_STABILITY)
            for visit in range(_VISITS)
        ]
    for stage, times in zip(_STAGES, zip(*visits, strict=True), strict=True):
        report(f"from opening Stability to {stage}", f"{statistics.median(times):.0f} ms")


def main() -> None:
    _engine()
    _page()
