"""Filling the Explore view."""

import math
from collections.abc import Collection
from typing import Any

from callbacks.compute import results, sweeps
from callbacks.jobs.runner import Progress
from callbacks.views.time_plot import time_plot
from epilag.plotting import Landmark, landmarks_of
from epilag.stability import Axis, misfits
from layouts.common.view_state import Parts, ViewState
from layouts.common.widgets import notices
from layouts.figures.of_view import (
    chart_figure,
    growth_figure,
    phase_figure,
    roots_figure,
)
from layouts.page.facts import equilibria_table, start_note
from layouts.views.chart_legend import chart_legend
from layouts.views.explore import invitation
from layouts.views.stability_tables import margins

_MAX_DOUBLINGS = 6
_MAX_QUICK_STATES = 12


def live_parts(view: ViewState, skipped: Collection[str]) -> Parts:
    """All but the chart. A drag leaves out the `skipped` figures."""
    model, overview = view.model, results.analysis(view)
    parts: Parts = {
        "equilibria": {"children": equilibria_table(model, overview)},
        "run-notes": {"children": run_notes(view)},
    }
    if "trajectories" not in skipped:
        parts["trajectories"] = {"figure": time_plot(view)}
    if "phase" not in skipped:
        parts["phase"] = phase_part(view, landmarks(view))
    if "roots" not in skipped:
        parts["roots"] = {"figure": roots_figure(view, overview.spectrum)}
    return parts


def run_notes(view: ViewState) -> list[Any]:
    run = results.run(view.model, view.t_end)
    notes = [*([] if run.status == "ok" else [run.message]), *run.warnings]
    notes += [view.preset.note] if view.preset and view.preset.note else []
    return [*(start_note(view.model, each) for each in misfits(run)), *notices(notes)]


def phase_part(view: ViewState, marks: list[Landmark]) -> dict[str, Any]:
    others = results.other_runs(view.model, view.t_end) if view.settings["_starts"] else []
    return {"figure": phase_figure(view, [results.run(view.model, view.t_end), *others], marks)}


def landmarks(view: ViewState) -> list[Landmark]:
    return landmarks_of(view.model, results.analysis(view))


def zoomed(view: ViewState, axis: Axis, extent: tuple[float, ...]) -> Axis:
    """`axis` over a zoom's extent, as far as the model allows."""
    quantity = view.model.description.quantities[axis.name]
    is_delay = axis.name in view.model.system.delay_parameters
    lowest = 0.0 if quantity.nonnegative or is_delay else -math.inf
    return Axis(axis.name, max(extent[0], lowest), min(extent[1], quantity.at_most))


def chart_window(view: ViewState) -> tuple[Axis, ...]:
    """The zoom, or else the chart's ranges, widened in rare steps to hold the marker."""
    axes = []
    for key, axis in zip(("xaxis", "yaxis"), view.settings["_chart"], strict=False):
        value, width = view.model.values[axis.name], axis.high - axis.low
        reach = max(value - axis.low, axis.high - value, width) / width
        width *= 2 ** math.ceil(min(math.log2(reach), _MAX_DOUBLINGS))
        extent = (axis.low, axis.high)
        if not axis.low <= value <= axis.high:
            is_above = value > axis.high
            extent = (axis.low, axis.low + width) if is_above else (axis.high - width, axis.high)
        axes.append(zoomed(view, axis, view.settings["_zoom_chart"].get(key, extent)))
    return tuple(axes)


def chart_inputs(view: ViewState) -> object:
    return sweeps.chart_cache_key(view, *chart_window(view))


def chart_is_quick(view: ViewState) -> bool:
    """Is it likely to keep up with a drag? If it does not after all, the browser stops asking."""
    if sweeps.is_exact_plane(view, *view.settings["_chart"]):
        return True
    steady, model = results.analysis(view).steady, view.model
    if steady is None or len(model.states) > _MAX_QUICK_STATES or model.system.has_thresholds:
        return False
    needs_runs = len(steady.candidates) > 1 and not sweeps.whole(view).at
    return not needs_runs


def chart_parts(view: ViewState, progress: Progress) -> Parts:
    """A model with one parameter gets the growth rate along it."""
    x, *others = chart_window(view)
    if not others:
        scan, (values, growth) = sweeps.scan_along(view, x, progress)
        return {
            "chart": {"figure": growth_figure(view, scan, values, growth)},
            "chart-caption": {"children": margins(view.model, scan)},
            "chart-invitation": {"children": "Drag the line to move the slider"},
        }
    chart = sweeps.chart(view, x, others[0], progress)
    return {
        "chart": {"figure": chart_figure(view, chart)},
        "chart-caption": {"children": chart_legend(chart)},
        "chart-invitation": {"children": invitation(chart)},
    }
