"""A view's counts over the live curve and over the best fit, and that fit on a stability chart."""

from epilag import plotting
from epilag._native import Floats
from epilag.plotting import KIND_TITLES, ChartData, Counts, Figure, FitRow, palette
from epilag.studies.fitting import Fit
from layouts.common.view_state import ViewState
from layouts.views.data.cases import SECOND, Cases, Fitted, Role

_MAX_TITLE_LENGTH = 24


def overlay_figure(view: ViewState, series: list[tuple[Role, Cases, Floats | None]]) -> Figure:
    rows = []
    for role, cases, expected in series:
        title = KIND_TITLES[cases.kind] if cases.kind else cases.column
        counts = Counts(cases.axis, cases.times, cases.values, title, view.settings[role.observe])
        rows.append((_named(counts, role, cases), expected))
    drawn = plotting.overlay_figure(view.model, rows, palette(view.dark))
    return _keeping_zoom(drawn, "".join(cases.digest for _, cases, _ in series))


def fit_figure(view: ViewState, fits: list[Fitted]) -> Figure:
    rows = []
    for each in fits:
        counts = _named(Counts.of(each.result), each.role, each.cases)
        period = " a week" if each.is_summed and each.cases.kind == "new" else ""
        rows.append(
            FitRow(counts._replace(title=counts.title + period), each.result, each.forecast)
        )
    reach = [(x.cases.digest, x.forecast is not None and len(x.forecast)) for x in fits]
    return _keeping_zoom(plotting.fit_figure(rows, palette(view.dark)), repr(reach))


def edge_figure(view: ViewState, chart: ChartData, result: Fit, outline: Floats) -> Figure:
    colours = palette(view.dark)
    drawn = plotting.chart_figure(result.model, chart, colours)
    return plotting.with_fit(drawn, result, outline, colours)


def _named(counts: Counts, role: Role, cases: Cases) -> Counts:
    if role is SECOND:
        is_long = len(cases.column) > _MAX_TITLE_LENGTH
        return counts._replace(title=cases.column[:_MAX_TITLE_LENGTH] + "…" * is_long)
    return counts._replace(label="Simulated counts") if cases.note else counts


def _keeping_zoom(figure: Figure, revision: str) -> Figure:
    return figure | {"layout": figure["layout"] | {"uirevision": revision}}
