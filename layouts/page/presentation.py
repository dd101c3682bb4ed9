"""The header's controls for presenting, and for a student's view. assets/js/screen/ runs them."""

from typing import Any

from dash import html

from layouts.common.widgets import action, attributes, icon


def present_button() -> html.Button:
    hint = "Presentation mode"
    return action(icon("present"), "present", hint, className="button", id="present")


def presenter_tools() -> list[Any]:
    choose = html.Details(
        [
            html.Summary("Choose what shows", className="button"),
            html.Div(id="choices", className="menu", disable_n_clicks=True),
        ],
        className="dropdown for-presenter",
        disable_n_clicks=True,
    )
    return [choose, action("Full screen", "fullScreen", className="button", id="full-screen")]


def way_out() -> html.A:
    return html.A("Open in full", id="way-out", className="button", **attributes(href="./"))
