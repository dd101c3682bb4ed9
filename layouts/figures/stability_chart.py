"""A view's stability chart."""

from epilag import plotting
from epilag._native import Floats
from epilag.plotting import ChartData, Figure, Trace, palette
from layouts.common.view_state import ViewState

__all__ = ["DISAGREES", "ChartData", "chart_figure", "growth_shading"]

DISAGREES = (
    "We are unsure of this chart: it disagrees with the verdict at the marker. Zoom in there."
)


def chart_figure(
    view: ViewState, chart: ChartData, shading: Trace | None = None, counts: bool = False
) -> Figure:
    return plotting.chart_figure(view.model, chart, palette(view.dark), shading, counts)


def growth_shading(view: ViewState, x: Floats, y: Floats, growth: Floats) -> Trace:
    return plotting.growth_shading(view.model, x, y, growth, palette(view.dark))
