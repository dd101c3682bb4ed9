"""The look that all figures share.

A figure is a plain dictionary, drawn for the page. `_paper.py` makes it stand alone, from what it
says of itself: a trace's `meta` and a shape's `name` are its entry in the legend, and an annotation
named "hint" is left out.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epilag._native import Floats
from epilag.plotting._packing import packed
from epilag.plotting._palette import Palette

Figure = dict[str, Any]
Trace = dict[str, Any]
Zoom = Mapping[str, tuple[float, ...]]

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"


def joined(paths: Iterable[Floats], columns: int = 2) -> Floats:
    """Paths of shape (points, columns) as one array (columns, points), with gaps between."""
    gap = np.full((1, columns), np.nan)
    return np.vstack([gap[:0], *(part for path in paths for part in (path, gap))]).T


def line(x: ArrayLike, y: ArrayLike, colour: str, width: float = 2, **more: Any) -> Trace:
    style = {"color": colour, "width": width, "dash": more.pop("dash", "solid")}
    hover = {} if "hovertemplate" in more else {"hoverinfo": "skip"}
    shape = {"type": "scatter", "mode": "lines", "x": packed(x), "y": packed(y), "line": style}
    return shape | hover | more


def dots(x: ArrayLike, y: ArrayLike, marker: dict[str, Any], **more: Any) -> Trace:
    hover = {} if "hovertemplate" in more else {"hoverinfo": "skip"}
    shape = {"type": "scatter", "mode": "markers", "x": packed(x), "y": packed(y)}
    return shape | {"marker": marker} | hover | more


def arrowheads(tails: Floats, heads: Floats, colour: str, size: int, turn: int = 0) -> Trace:
    """Triangles at `heads`, pointing away from `tails` and then `turn` degrees clockwise."""
    x, y = joined(np.stack([tails, heads], axis=1))
    marker = {
        "symbol": "arrow",
        "angleref": "previous",
        "angle": turn,
        "color": colour,
        "size": [0, size, 0] * len(heads),
        "opacity": 1,
        "line": {"width": 0},
        "standoff": 0,
    }
    return dots(x, y, marker)


def band(low: float, high: float, colour: str, name: str = "") -> dict[str, Any]:
    """A shape behind the curves, over a stretch of the x axis."""
    position = {"x0": low, "x1": high, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
    return {"type": "rect", "fillcolor": colour, "line": {"width": 0}, "name": name} | position


def axis(colours: Palette, title: str = "", **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 12}},
        "gridcolor": colours.grid,
        "linecolor": colours.grid,
        "showline": True,
        "zeroline": False,
        "exponentformat": "power",
        "minexponent": 5,
        "tickfont": {"size": 11},
        # Either choice, left to Plotly, makes it measure every label at every redraw.
        "tickangle": 0,
        "ticklabeloverflow": "allow",
    } | more


def note(text: str, x: float, y: float, colour: str, **more: Any) -> dict[str, Any]:
    """An annotation, placed by default in shares of the plot area."""
    position = {"x": x, "y": y, "xref": "paper", "yref": "paper", "showarrow": False}
    return {"text": text, "font": {"size": 11, "color": colour}} | position | more


def figure(
    colours: Palette, traces: list[Trace], zoom: Zoom | None = None, **layout: Any
) -> Figure:
    for name, extent in (zoom or {}).items():
        if name in layout:
            layout[name] = layout[name] | {"range": list(extent)}
    base = {
        "paper_bgcolor": colours.card,
        "plot_bgcolor": colours.card,
        "font": {"family": FONT, "color": colours.muted, "size": 12},
        "margin": {"l": 58, "r": 14, "t": 8, "b": 40, "autoexpand": False},
        "showlegend": False,
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": colours.card,
            "bordercolor": colours.muted,
            "font": {"family": FONT, "color": colours.text, "size": 12},
        },
    }
    return {"data": traces, "layout": base | layout}


def message_figure(colours: Palette, text: str) -> Figure:
    """A panel with words in place of a plot."""
    words = text.split()
    rows = [" ".join(words[start : start + 6]) for start in range(0, len(words), 6)]
    hidden = {"visible": False, "fixedrange": True}
    label = note("<br>".join(rows), 0.5, 0.5, colours.muted, font={"size": 13})
    margin = {"l": 8, "r": 8, "t": 8, "b": 8}
    return figure(colours, [], xaxis=hidden, yaxis=hidden, annotations=[label], margin=margin)
