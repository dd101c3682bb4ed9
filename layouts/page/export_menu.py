"""The Export menu."""

from collections.abc import Mapping
from typing import Any

from dash import html

from layouts.common.widgets import action
from layouts.page.whole_view_exports import whole_view_exports


def export_menu(plots: Mapping[str, str], tables: Mapping[str, str]) -> list[html.Div]:
    """`plots` has titles by graph id, and `tables` by their name."""
    rows: list[list[Any]] = whole_view_exports()
    rows += [
        [title, action("CSV", "table", f"{title} as CSV", data_table=name)]
        for name, title in tables.items()
    ]
    for name, title in plots.items():
        buttons = [
            action(
                kind.upper(), "image", f"{title} as {kind.upper()}", data_plot=name, data_kind=kind
            )
            for kind in ("svg", "png")
        ]
        rows.append([title, *buttons])
    return [html.Div([html.Span(title), *buttons]) for title, *buttons in rows]
