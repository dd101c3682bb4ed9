"""The markup of a live page in one file. assets/js/offline/markup.js makes its elements."""

from collections.abc import Sequence
from typing import Any

from dash import html

from layouts.common.widgets import action, attributes, card, fold_button, graph, icon
from layouts.page.presentation import way_out
from layouts.views import explore_periodic
from layouts.views.explore import PLOTS

_DESCRIPTIONS = {
    "trajectories": "The states against time",
    "chart": "Where the equilibrium is stable",
    "threshold": "The periodic R₀ along the parameter",
    "phase": "The states against each other",
}


def frame() -> html.Div:
    """The parts that stay. They have the page's own classes and ids, for its style sheets."""
    theme = action(icon("theme"), "theme", "Switch light or dark", className="button")
    header = html.Header(
        [
            html.Span(className="logo"),
            html.H1(id="model-title"),
            html.Div([way_out(), theme], className="actions"),
        ],
        className="top",
    )
    summary = [
        html.Div(id="verdict", role="status"),
        html.Dl(id="facts"),
        fold_button("More", False, className="button quiet", id="verdict-fold"),
    ]
    main = [
        html.Div(id="lesson", **attributes(aria_live="polite")),
        html.Div(id="lacking"),
        html.H2(id="question"),
        html.Div(summary, className="summary"),
        html.Div(id="stage"),
    ]
    tools = [
        fold_button("Sliders", True, id="tray-fold"),
        action("Reset", "reset", "Reset every value", className="button quiet", id="reset"),
    ]
    tray = html.Aside(
        [html.Div(tools, className="tray-tools"), html.Div(html.Div(id="controls"), id="tray")],
        **attributes(aria_label="Sliders"),
    )
    toast = html.Div(id="toast", role="status")
    return html.Div([header, html.Main(main), tray, toast], className="page")


def _card(name: str) -> html.Section:
    title, plot = (PLOTS | explore_periodic.PLOTS)[name], graph(name, _DESCRIPTIONS[name])
    below: list[Any] = [html.Div(id=f"{name}-caption")]
    hint = html.Span(id="chart-invitation", className="hint invitation")
    return card(name, title, plot, *below, tools=[hint] if name == "chart" else [])


def stage(cards: Sequence[str]) -> html.Div:
    return html.Div(
        [_card(name) for name in cards], className="stage", **attributes(data_cards=len(cards))
    )
