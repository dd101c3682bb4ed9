"""Exports of the whole view. assets/js/export/ runs them."""

from dash import html

from layouts.common.widgets import action, attributes

_AS_LATEX = ("equations", "values", "equilibria", "crossings")


def whole_view_exports() -> list[list[object]]:
    """Rows for the Export menu."""
    copies = [
        action(part.capitalize(), "latex", f"Copy the {part} as LaTeX", data_part=part)
        for part in _AS_LATEX
    ]
    return [
        ["Report of this view", action("HTML", "report", "Report as HTML")],
        ["Live page, for use offline", action("HTML…", "livePage", "Live page as HTML")],
        ["Script to recompute this view", action("Python", "script", "Script as Python")],
        ["Copy as LaTeX", html.Div(copies, className="latex-parts")],
    ]


def workbench() -> html.Div:
    """Out of sight: assets/js/widgets/maths.js loads MathJax here, and typesets for a report."""
    loader = html.Div(id="maths-loader", disable_n_clicks=True)
    return html.Div(loader, id="workbench", disable_n_clicks=True, **attributes(aria_hidden="true"))
