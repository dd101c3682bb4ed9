"""The Stability view: along one parameter, in two, the cycle, and the method by hand."""

from typing import Any

from dash import html

from epilag.equations import Model
from epilag.stability import is_periodic_epidemic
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
_WORKSHEET = "The stability analysis as you would do it on paper, with these values filled in."
_SEASONAL = "Explore shows whether the disease can invade, and at which value that changes."


def _full_range(ends: tuple[str, ...]) -> html.Button:
    return setter("Full range", dict.fromkeys(ends), className="button quiet")


def _for_seasons() -> html.Section:
    return card(
        "seasonal",
        "Seasons and pulses",
        html.P(_SEASONAL, className="offer"),
        setter("Open Explore", {"_view": "explore"}, className="button", data_focus="stage"),
    )


def body(model: Model) -> list[Any]:
    term_of = terms(model)
    states = {name: term_of[name].plain for name in model.states}
    return [
        card(
            "scan",
            "One parameter",
            html.Div(id="scan-caption"),
            graph("scan", "The growth rate of a disturbance along the parameter", ranges=_ALONG),
            job("scan", "Find the crossings"),
            tools=[sweep_picker(model, "Vary", "_along", _ALONG), _full_range(_ALONG)],
            lane="scan",
        ),
        card("crossings", "Where roots cross", html.Div(id="crossings"), lane="scan"),
        card(
            "diagram",
            "Steady levels and wave sizes",
            graph("diagram", "The bifurcation diagram", ranges=_ALONG),
            job("diagram", "Draw the bifurcation diagram"),
            html.Div(id="diagram-caption"),
            tools=[html.Label(["Show", select("_state", "State in the diagram", states)])],
            lane="diagram",
        ),
        card(
            "map",
            "Two parameters",
            sweep_picker(model, "Across", "_x", _PLANE[:2]),
            sweep_picker(model, "Up", "_y", _PLANE[2:]),
            graph("map", "Where the equilibrium is stable", ranges=_PLANE),
            job("map", "Draw the chart"),
            html.Div(id="map-caption"),
            tools=[
                toggle("Colour by growth rate", "_shade", "growth", "How fast disturbances change"),
                _full_range(_PLANE),
            ],
            lane="map",
        ),
        card(
            "orbit",
            "The cycle at these values",
            graph("orbit", "The cycle in the phase portrait", "_zoom_cycle"),
            job("orbit", "Look for a cycle"),
            html.Div(phase_axes(model), className="tools below"),
            html.Div(id="orbit-caption"),
            tools=[scale_choice()],
            lane="orbit",
        ),
        card(
            "worksheet",
            "Work it out by hand",
            html.P(_WORKSHEET, className="offer"),
            toggle("Show the worksheet", "_worksheet", "open", "It follows the sliders"),
            html.Div(id="worksheet-caption"),
            html.Div(id="worksheet", disable_n_clicks=True),
            lane="worksheet",
        ),
        *([_for_seasons()] if is_periodic_epidemic(model) else []),
    ]
