"""Exports of the whole view. assets/js/export/ runs them."""

from dash import html

from layouts.common.widgets import action, attributes


def whole_view_exports() -> list[list[object]]:
    """Rows for the Export menu."""
    return [
        ["Report of this view", action("HTML", "report", "Report as HTML")],
        ["Script for its numbers", action("Python", "script", "Script as Python")],
    ]


def workbench() -> html.Div:
    """Out of sight: where a report's equations are typeset."""
    return html.Div(id="workbench", disable_n_clicks=True, **attributes(aria_hidden="true"))
