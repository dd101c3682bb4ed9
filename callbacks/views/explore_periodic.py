"""Filling the Explore view of a seasonal or pulsed model."""

from collections.abc import Collection

from callbacks.compute import results
from callbacks.compute.cache import memory_cached
from callbacks.jobs.runner import Progress
from callbacks.views import csv_tables, explore
from callbacks.views.time_plot import time_plot
from epilag.equations import Model
from epilag.stability import Axis, ReproductionCurve, checked_axis, reproduction_curve
from layouts.common.view_state import Parts, ViewState
from layouts.figures.reproduction_curve import reproduction_figure
from layouts.views.explore_periodic import cycle_table, threshold_words


def live_parts(view: ViewState, skipped: Collection[str]) -> Parts:
    found = results.periodic(view.model)
    parts: Parts = {
        "disease-free": {"children": cycle_table(view.model, found)},
        "run-notes": {"children": explore.run_notes(view)},
    }
    if "trajectories" not in skipped:
        parts["trajectories"] = {"figure": time_plot(view)}
    if "phase" not in skipped:
        parts["phase"] = explore.phase_part(view, [])
    return parts


def _subject(view: ViewState) -> tuple[Model, Axis]:
    """The curve does not depend on where its own parameter's slider is."""
    axis = checked_axis(view.model, [view.settings[x] for x in ("_r0", "_r0_from", "_r0_to")])
    return view.model.with_values({axis.name: axis.high}), axis


def threshold_inputs(view: ViewState) -> object:
    return _subject(view)[0].numbers


def threshold_curve(view: ViewState, progress: Progress) -> ReproductionCurve:
    model, axis = _subject(view)
    return memory_cached(("r0", model, axis), lambda: reproduction_curve(model, axis, progress))


def threshold_parts(view: ViewState, progress: Progress) -> Parts:
    curve = threshold_curve(view, progress)
    columns = {curve.axis.name: curve.values, "periodic R0": curve.r0}
    return {
        "threshold": {"figure": reproduction_figure(view, curve)},
        "threshold-caption": {"children": threshold_words(view.model, curve)},
        "table-threshold": csv_tables.download(columns),
    }
