"""Filling the Stability view."""

from callbacks.compute import results, sweeps
from callbacks.jobs.runner import Progress
from callbacks.views import csv_tables
from callbacks.views.explore import landmarks
from epilag.solver import series_along
from epilag.stability import Axis, checked_axis
from layouts.common.view_state import Parts, View
from layouts.figures.bifurcation_diagram import diagram_figure, growth_figure
from layouts.figures.phase_portrait import Loop, phase_figure
from layouts.figures.stability_chart import chart_figure, growth_shading
from layouts.views.explore import chart_key
from layouts.views.stability_tables import crossings_table, cycle_facts, diagram_key, margins

_POINTS_PER_INTERVAL = 6


def _axis(view: View, *fields: str) -> Axis:
    return checked_axis(view.model, [view.settings[field] for field in fields])


def along(view: View) -> Axis:
    return _axis(view, "_along", "_from", "_to")


def plane(view: View) -> tuple[Axis, Axis]:
    return _axis(view, "_x", "_x_from", "_x_to"), _axis(view, "_y", "_y_from", "_y_to")


def scan_inputs(view: View) -> object:
    return sweeps.pinned(view, along(view)).key, along(view)


def scan_parts(view: View, progress: Progress) -> Parts:
    scan, (values, growth) = sweeps.scan_along(view, along(view), progress)
    return {
        "scan": {"figure": growth_figure(view, scan, values, growth)},
        "scan-key": {"children": margins(view.model, scan)},
        "crossings": {"children": crossings_table(view.model, scan)},
        "table-crossings": csv_tables.crossings(scan),
        "table-growth": csv_tables.download(
            {scan.axis.name: values, "rightmost real part": growth}
        ),
    }


def branch_inputs(view: View) -> object:
    return sweeps.diagram_subject(view, along(view)).key, along(view)


def diagram_inputs(view: View) -> object:
    return branch_inputs(view), view.settings["_state"]


def diagram_parts(view: View, progress: Progress) -> Parts:
    diagram = sweeps.diagram(view, along(view), progress)
    return {
        "diagram": {"figure": diagram_figure(view, diagram)},
        "diagram-key": {"children": diagram_key(diagram)},
        "table-branches": csv_tables.branches(diagram),
    }


def map_inputs(view: View) -> object:
    return sweeps.chart_key(view, *plane(view)), view.settings["_shade"]


def map_parts(view: View, progress: Progress) -> Parts:
    x, y = plane(view)
    share = 0.5 if view.settings["_shade"] else 1.0
    chart, shading = (
        sweeps.detailed_chart(view, x, y, lambda done: progress(share * done)),
        None,
    )
    if view.settings["_shade"]:
        grid = sweeps.growth_grid(view, x, y, lambda done: progress((1 + done) / 2))
        shading = growth_shading(view, *grid)
    return {
        "map": {"figure": chart_figure(view, chart, shading)},
        "map-key": {"children": chart_key(chart, is_shaded=bool(shading))},
        "table-curves": csv_tables.curves(chart),
    }


def orbit_inputs(view: View) -> object:
    shown = [view.settings[name] for name in ("_t", "_scale", "_px", "_py", "_pz", "_zoom_cycle")]
    return sweeps.whole(view).key, shown


def orbit_parts(view: View, _progress: Progress) -> Parts:
    model, loop, points = view.model, None, {}
    cycle = sweeps.cycle(view)
    if cycle.period is not None:
        times = cycle.sample_times(_POINTS_PER_INTERVAL)
        points = {"t": times, **series_along(model, cycle, times)}
        loop = Loop(points, bool(cycle.stable))
    runs = [results.run(model, view.t_end)]
    return {
        "orbit": {"figure": phase_figure(view, runs, landmarks(view), "_zoom_cycle", loop)},
        "orbit-key": {"children": cycle_facts(model, cycle)},
        "table-cycle": csv_tables.download(points),
    }
