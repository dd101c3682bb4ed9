"""A view's figures along one parameter: the growth rate, and the bifurcation diagram."""

from epilag import plotting
from epilag._native import Floats
from epilag.plotting import Figure, palette
from epilag.stability import Diagram, Scan
from layouts.common.view_state import ViewState


def growth_figure(view: ViewState, scan: Scan, values: Floats, growth: Floats) -> Figure:
    return plotting.growth_figure(view.model, scan, values, growth, palette(view.dark))


def diagram_figure(view: ViewState, diagram: Diagram) -> Figure:
    return plotting.diagram_figure(view.model, diagram, view.settings["_state"], palette(view.dark))
