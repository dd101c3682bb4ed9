"""The parts of the page that stay, whatever the model and view."""

import json
from collections.abc import Mapping
from typing import Any

from dash import html

from layouts.common.help_address import help_address
from layouts.common.widgets import action, attributes, fold_button, icon
from layouts.page import browser_check
from layouts.page.editor import edit_button, editor
from layouts.page.presentation import present_button, presenter_tools, way_out
from layouts.page.sliders import tray
from layouts.page.whole_view_exports import workbench

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<title>{%title%}</title>
<meta name="description" content="Explore epidemic models with time delays and media awareness.">
<link rel="icon" href="ICON">
{%css%}
</head>
<body>
BROWSER_CHECK
<noscript>
<style>#react-entry-point { display: none; }</style>
<p class="cannot-run">epilag needs JavaScript. Turn it on and reload the page. SUPPORTED</p>
</noscript>
{%app_entry%}
<footer hidden>{%config%}{%scripts%}{%renderer%}</footer>
</body>
</html>"""


def index_page(icon_address: str) -> str:
    page = _INDEX.replace("BROWSER_CHECK", browser_check.MARKUP)
    return page.replace("SUPPORTED", browser_check.SUPPORTED).replace("ICON", icon_address)


def _container(name: str, **more: Any) -> html.Div:
    """A place that the server fills with controls."""
    return html.Div(id=name, disable_n_clicks=True, **attributes(data_slot="", **more))


def _header(model_picker: html.Select) -> html.Header:
    export = html.Details(
        [
            html.Summary(
                [icon("download"), html.Span("Export", className="word")], className="button"
            ),
            _container("exports", className="menu"),
        ],
        className="dropdown for-author",
        disable_n_clicks=True,
    )
    share = [icon("link"), html.Span("Share", className="word")]
    sharing = html.Div(
        id="sharing",
        role="group",
        hidden=True,
        disable_n_clicks=True,
        **attributes(aria_label="Share this view"),
    )
    skip = html.Button(
        "Skip to the results",
        className="button primary skip",
        disable_n_clicks=True,
        **attributes(data_focus="verdict"),
    )
    help_link = html.A(
        [icon("help"), html.Span("Help", className="word")],
        href=help_address(),
        target="_blank",
        className="button",
        id="help",
    )
    return html.Header(
        [
            skip,
            html.H1([html.Span(className="logo"), html.Span("epilag", className="name")]),
            html.P(id="model-title"),
            html.Div([model_picker, edit_button()], className="pickers for-author"),
            _container("tabs"),
            html.Div(
                [
                    way_out(),
                    *presenter_tools(),
                    action(share, "share", className="button primary", id="share"),
                    sharing,
                    export,
                    present_button(),
                    action(icon("theme"), "theme", "Switch light or dark", className="button"),
                    help_link,
                ],
                className="actions",
            ),
        ],
        className="top",
        disable_n_clicks=True,
    )


def shell(model_picker: html.Select, config: Mapping[str, object]) -> html.Div:
    """`config` is for the browser's scripts."""
    main = html.Main(
        [
            html.Div(id="problems", role="alert", disable_n_clicks=True),
            html.Div(id="lesson", disable_n_clicks=True, **attributes(aria_live="polite")),
            editor(),
            html.H2(id="question"),
            html.Div(
                [
                    html.Div(html.P("Loading…", className="headline"), id="verdict", role="status"),
                    html.Dl(id="facts"),
                    fold_button("More", False, className="button quiet", id="verdict-fold"),
                ],
                className="summary",
                disable_n_clicks=True,
                **attributes(data_lane="live"),
            ),
            _container("stage"),
        ],
        disable_n_clicks=True,
    )
    toast = html.Div(id="toast", role="status", disable_n_clicks=True)
    return html.Div(
        [
            _header(model_picker),
            tray(_container("presets"), _container("controls")),
            main,
            toast,
            workbench(),
        ],
        className="page",
        disable_n_clicks=True,
        **attributes(data_config=json.dumps(config)),
    )


def problems_banner(problems: list[str]) -> list[Any]:
    if not problems:
        return []
    dismiss = action(icon("close"), "dismiss", "Dismiss", className="button")
    return [html.Div([html.P(problem) for problem in problems]), dismiss]
