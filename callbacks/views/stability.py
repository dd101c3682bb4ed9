"""Filling the Stability view."""

from collections.abc import Callable

from callbacks.compute import results, sweeps
from callbacks.jobs.runner import Progress
from callbacks.views import csv_tables
from callbacks.views.explore import landmarks
from epilag.plotting import Loop
from epilag.stability import Axis, Diagram, checked_axis
from layouts.common.view_state import Parts, ViewState
from layouts.figures.of_view import (
    chart_figure,
    diagram_figure,
    growth_figure,
    growth_shading,
    phase_figure,
)
from layouts.views import latex_tables
from layouts.views.chart_legend import chart_legend
from layouts.views.crossings import crossings_table
from layouts.views.stability_tables import cycle_facts, diagram_legend, margins, unfinished_legend


def _axis(view: ViewState, *fields: str) -> Axis:
    return checked_axis(view.model, [view.settings[field] for field in fields])


def along(view: ViewState) -> Axis:
    return _axis(view, "_along", "_from", "_to")


def plane(view: ViewState) -> tuple[Axis, Axis]:
    return _axis(view, "_x", "_x_from", "_x_to"), _axis(view, "_y", "_y_from", "_y_to")


def scan_inputs(view: ViewState) -> object:
    return sweeps.canonical_for_sweep(view, along(view)).key


def scan_parts(view: ViewState, progress: Progress) -> Parts:
    scan, (values, growth) = sweeps.scan_along(view, along(view), progress)
    return {
        "scan": {"figure": growth_figure(view, scan, values, growth)},
        "scan-caption": {"children": margins(view.model, scan)},
        "crossings": {"children": crossings_table(view.model, scan)},
        "table-crossings": csv_tables.crossings(scan),
        "table-crossings-latex": {"latex": latex_tables.crossings_table(view.model, scan)},
        "table-growth": csv_tables.download(
            {scan.axis.name: values, "rightmost real part": growth}
        ),
    }


def diagram_inputs(view: ViewState) -> object:
    return sweeps.diagram_subject(view, along(view)).key


def diagram_parts(view: ViewState, progress: Progress, show: Callable[[Parts], None]) -> Parts:
    def show_unfinished(diagram: Diagram) -> None:
        show(
            {
                "diagram": {"figure": diagram_figure(view, diagram)},
                "diagram-caption": {"children": unfinished_legend(diagram)},
            }
        )

    diagram = sweeps.diagram(view, along(view), progress, show_unfinished)
    return {
        "diagram": {"figure": diagram_figure(view, diagram)},
        "diagram-caption": {"children": diagram_legend(diagram)},
        "table-branches": csv_tables.branches(diagram),
    }


def map_inputs(view: ViewState) -> object:
    return sweeps.chart_cache_key(view, *plane(view))


def map_parts(view: ViewState, progress: Progress) -> Parts:
    x, y = plane(view)
    fraction = 0.5 if view.settings["_shade"] else 1.0
    chart, shading = (
        sweeps.detailed_chart(view, x, y, lambda done: progress(fraction * done)),
        None,
    )
    if view.settings["_shade"]:
        grid = sweeps.growth_grid(view, x, y, lambda done: progress((1 + done) / 2))
        shading = growth_shading(view, *grid)
    return {
        "map": {"figure": chart_figure(view, chart, shading, counts=True)},
        "map-caption": {"children": chart_legend(chart, is_shaded=bool(shading), counts=True)},
        "table-curves": csv_tables.curves(chart),
    }


def orbit_inputs(view: ViewState) -> object:
    return sweeps.whole(view).key


def orbit_parts(view: ViewState, _progress: Progress) -> Parts:
    model, cycle = view.model, sweeps.cycle(view)
    loop = None if cycle.period is None else Loop.of(model, cycle)
    runs = [results.run(model, view.t_end)]
    return {
        "orbit": {"figure": phase_figure(view, runs, landmarks(view), "_zoom_cycle", loop)},
        "orbit-caption": {"children": cycle_facts(model, cycle)},
        "table-cycle": csv_tables.download(dict(loop.series) if loop else {}),
    }
