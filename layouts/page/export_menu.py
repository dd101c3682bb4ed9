"""The Export menu. assets/js/export/figures.js saves its figures."""

import json
from collections.abc import Mapping
from typing import Any

from dash import html

from epilag.plotting import LEGEND
from layouts.common.palette import light_for_dark
from layouts.common.widgets import action, attributes
from layouts.page.whole_view_exports import whole_view_exports

# By width and height in millimetres.
_SIZES = {
    "175 110": "Page width, 175 mm",
    "85 85": "One column, 85 mm",
    "338 190": "Slide, 16:9",
    "": "Your own size",
}
_PAPER = json.dumps({"legend": LEGEND, "colours": light_for_dark()})


def export_menu(plots: Mapping[str, str], tables: Mapping[str, str]) -> list[html.Div]:
    """`plots` has titles by graph id, and `tables` by their name."""
    whole: list[list[Any]] = whole_view_exports()
    rows = [html.Div([html.Span(title), *buttons]) for title, *buttons in whole]
    if tables:
        rows.append(_row("Table", tables, action("CSV", "table", "Table as CSV")))
    if plots:
        buttons = [
            action(kind.upper(), "image", f"Figure as {kind.upper()}", data_kind=kind)
            for kind in ("svg", "png")
        ]
        rows += [
            _row("Figure", plots, *buttons),
            _row("Size", _SIZES),
            html.Div(id="export-own-size", **attributes(data_paper=_PAPER)),
        ]
    return rows


def _row(label: str, options: Mapping[str, str], *buttons: Any) -> html.Div:
    name = f"export-{label.lower()}"
    choices = [html.Option(text, value=value) for value, text in options.items()]
    picker = html.Select(choices, id=name, disable_n_clicks=True)
    return html.Div([html.Label(label, htmlFor=name), picker, *buttons], className="picks")
