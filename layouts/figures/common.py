"""The look that all figures share."""

import base64
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epilag._native import Floats, compiled
from layouts.common.palette import Palette

Figure = dict[str, Any]
Trace = dict[str, Any]
Zoom = Mapping[str, tuple[float, ...]]

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"
_FLOAT32_RANGE = (1e-36, 1e36)
_FLOAT32_RESOLUTION = 1e-4  # the spread, against the size, below which steps would show


def packed(values: ArrayLike) -> dict[str, str]:
    """An array in Plotly's binary form, in single precision where that is enough."""
    array = np.array(values, dtype=float, order="C").ravel()
    kind = "f4" if _fits_single(array) else "f8"
    return {"dtype": kind, "bdata": base64.b64encode(array.astype(f"<{kind}").data).decode()}


@compiled
def _fits_single(values: Floats) -> bool:
    """Also turns infinities into gaps."""
    low, high, smallest = np.inf, -np.inf, np.inf
    for i, value in enumerate(values):
        if np.isinf(value):
            values[i] = np.nan
        elif abs(value) > 0:
            low, high, smallest = min(low, value), max(high, value), min(smallest, abs(value))
    largest = max(high, -low)
    is_in_range = _FLOAT32_RANGE[0] < smallest and largest < _FLOAT32_RANGE[1]
    return low > high or (is_in_range and high - low > _FLOAT32_RESOLUTION * largest)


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
    place = {"x": x, "y": y, "xref": "paper", "yref": "paper", "showarrow": False}
    return {"text": text, "font": {"size": 11, "color": colour}} | place | more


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
