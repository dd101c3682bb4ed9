"""A view's counts: over the live curve, and over the best fit."""

from epilag import plotting
from epilag._native import Floats
from epilag.plotting import KIND_TITLES, Counts, Figure, palette
from epilag.studies.fitting import Fit
from layouts.common.view_state import ViewState
from layouts.views.data.cases import Cases


def overlay_figure(view: ViewState, cases: Cases, expected: Floats | None) -> Figure:
    drawn = plotting.overlay_figure(view.model, _counts(view, cases), expected, palette(view.dark))
    return _keeping_zoom(drawn, cases)


def fit_figure(view: ViewState, cases: Cases, result: Fit) -> Figure:
    return _keeping_zoom(
        plotting.fit_figure(_counts(view, cases), result, palette(view.dark)), cases
    )


def _counts(view: ViewState, cases: Cases) -> Counts:
    title = KIND_TITLES[cases.kind] if cases.kind else cases.column
    label = "Simulated counts" if cases.note else "Counts"
    return Counts(cases.axis, cases.times, cases.values, title, view.settings["_observe"], label)


def _keeping_zoom(figure: Figure, cases: Cases) -> Figure:
    return figure | {"layout": figure["layout"] | {"uirevision": cases.digest}}
