"""The Stability view: along one parameter, in two, and the cycle at the sliders' values."""

from typing import Any

from dash import html

from epilag.equations import Model
from layouts.common.formatting import terms
from layouts.common.pickers import phase_axes, scale_choice, sweep_picker
from layouts.common.widgets import card, graph, job, select, setter, toggle

PLOTS = {
    "scan": "Growth rate",
    "diagram": "Bifurcation diagram",
    "orbit": "Cycle",
    "map": "Two parameters",
}
TABLES = {
    "crossings": "Crossings",
    "growth": "Growth rate curve",
    "branches": "Diagram's branches",
    "cycle": "Cycle's points",
    "curves": "Chart's curves",
}

_ALONG = ("_from", "_to")
_PLANE = ("_x_from", "_x_to", "_y_from", "_y_to")


def _full_range(ends: tuple[str, ...]) -> html.Button:
    return setter("Full range", dict.fromkeys(ends), className="button quiet")


def stage(model: Model) -> list[Any]:
    term_of = terms(model)
    states = {name: term_of[name].plain for name in model.states}
    plane = [
        sweep_picker(model, "Across", "_x", _PLANE[:2]),
        sweep_picker(model, "Up", "_y", _PLANE[2:]),
        html.Div(
            [
                toggle("Colour by growth rate", "_shade", "growth", "How fast disturbances change"),
                _full_range(_PLANE),
            ],
            className="tools",
        ),
        html.P("Click to go there. Drag a box to zoom in and recompute.", className="caption"),
        job("map", "Draw the chart"),
        html.Div(id="map-key"),
    ]
    return [
        card(
            "scan",
            "One parameter",
            html.Div(id="scan-key"),
            graph("scan", "The growth rate of a disturbance along the parameter", ranges=_ALONG),
            job("scan", "Find the crossings"),
            tools=[sweep_picker(model, "Vary", "_along", _ALONG), _full_range(_ALONG)],
            lane="scan",
        ),
        card(
            "crossings",
            "Where roots cross",
            html.Div(id="crossings", className="scrolls", tabIndex=0),
            tools=[html.Span("Click a value to go there", className="hint")],
            lane="scan",
        ),
        card(
            "diagram",
            "Steady levels and wave sizes",
            graph("diagram", "The bifurcation diagram", ranges=_ALONG),
            job("diagram", "Draw the bifurcation diagram"),
            html.Div(id="diagram-key"),
            tools=[html.Label(["Show", select("_state", "State in the diagram", states)])],
            lane="diagram",
        ),
        card(
            "orbit",
            "The cycle at these values",
            graph("orbit", "The cycle in the phase portrait", "_zoom_cycle"),
            job("orbit", "Look for a cycle"),
            html.Div(phase_axes(model), className="tools below"),
            html.Div(id="orbit-key"),
            tools=[scale_choice()],
            lane="orbit",
        ),
        card(
            "map",
            "Two parameters",
            html.Div(
                [
                    graph("map", "Where the equilibrium is stable", ranges=_PLANE),
                    html.Div(plane, className="beside"),
                ],
                className="with-side",
            ),
            lane="map",
        ),
    ]
