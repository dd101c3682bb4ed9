"""Warm times of stability charts, each in the plane that the page first shows."""

import statistics
import time

import epilag
from benchmarks.timing import report, warm_ms
from callbacks.state.defaults import default_plane
from epilag.equations import catalogue, templates
from tests.support.large_models import LARGE
from tests.support.textbook_models import TEXTBOOK


def _measured(title, model, axes):
    """The time in ms, and whether the chart is an exact one."""
    charts = []
    ms = warm_ms(lambda: charts.append(epilag.chart(model, *axes)), 0)
    is_exact = charts[0]._tolerance < 1
    remarks = [f"{ms:.0f} ms", "exact" * is_exact, charts[0].status.removeprefix("ok")]
    report(title, ", ".join(filter(None, remarks)))
    return ms, is_exact


def _summarise(what, models):
    planes = {name: default_plane(model) for name, model in models.items()}
    results = [
        _measured(name, model, planes[name])
        for name, model in models.items()
        if len(planes[name]) == 2 and not model.system.depends_on_time
    ]
    times = [ms for ms, is_exact in results if not is_exact]
    summary = f"median {statistics.median(times):.0f} ms, worst {max(times):.0f} ms"
    report(f"{len(times)} general charts of {what}", summary)
    print()


def main() -> None:
    models = {name: epilag.load(name) for name in catalogue()}
    models |= {name: epilag.parse(text) for name, (text, _) in TEXTBOOK.items()}
    _summarise("catalogue and textbook models", models)
    _summarise("the editor's templates", {k: epilag.load(v) for k, v in templates().items()})
    for title, (text, *axes) in LARGE.items():
        model = epilag.parse(text)
        epilag.spectrum(model)  # compiles it
        start = time.perf_counter()
        status = epilag.chart(model, *axes).status
        report(
            f"{len(model.states)} states: {title}", f"{time.perf_counter() - start:.2f} s, {status}"
        )
