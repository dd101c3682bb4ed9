"""Counts as points: over the live curve, and over the best fit with its residuals."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epilag._native import Floats
from epilag.studies.fitting import Fit
from layouts.common.formatting import number, plot_text, terms, time_units
from layouts.common.palette import Palette, palette, series_colours
from layouts.common.view_state import View
from layouts.figures.common import Figure, Trace, axis, figure, note, packed
from layouts.views.data.cases import KINDS, Cases

_HEADROOM = 1.25
_MOST_STRETCH = 2  # to hold a band, before the counts get too flat to read
_LONG_TICKS = 1e5  # written in full, they would run into the axis's title
_MANY_POINTS = 200
_RIVAL_DASHES = ("dash", "dot", "dashdot", "longdash")
_MARGIN = {"l": 62, "r": 18, "t": 28, "b": 42}


def _trace(cases: Cases, y: ArrayLike, name: str, **more: Any) -> Trace:
    """Times go as they are: single precision would move a date."""
    shape = {"type": "scatter", "mode": "lines", "x": cases.times, "y": packed(y), "name": name}
    return shape | {"hovertemplate": "%{y:,.4~r}"} | more


def _marker(cases: Cases, colours: Palette) -> dict[str, Any]:
    return {"color": colours.text, "size": 3.5 if len(cases.times) > _MANY_POINTS else 6}


def _points(cases: Cases, colours: Palette) -> Trace:
    name = "Simulated counts" if cases.note else "Counts"
    style = {"mode": "markers", "marker": _marker(cases, colours), "hovertemplate": "%{y:,}"}
    return _trace(cases, [], name) | style | {"y": cases.values}


def _colour(view: View, colours: Palette) -> str:
    return series_colours(view.model, colours).get(view.settings["_observe"], colours.infected[0])


def _layout(view: View, cases: Cases, colours: Palette, **time_axis: Any) -> dict[str, Any]:
    titles = {"dates": "Date", "weeks": "Week"}
    title = titles.get(cases.axis, f"Time ({plot_text(time_units(view.model))})")
    kind = {"type": "date", "hoverformat": "%Y-%m-%d"} if cases.axis == "dates" else {}
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"}
    return {
        "xaxis": axis(colours, title, **kind, **time_axis),
        "showlegend": True,
        "legend": legend | {"font": {"size": 11}, "bgcolor": "rgba(0,0,0,0)"},
        "hovermode": "x unified",
        "margin": _MARGIN,
        "uirevision": cases.digest,
    }


def _count_axis(cases: Cases, colours: Palette, top: float = 0, **more: Any) -> dict[str, Any]:
    """It follows the counts and `top` alone, so that the points hold still during a drag."""
    low, high = min(cases.series.min(), 0.0), _HEADROOM * max(cases.series.max(), 0.0) or 1.0
    high = max(high, min(top, _MOST_STRETCH * high))
    more |= {"tickformat": "~s"} if high >= _LONG_TICKS else {}
    title = KINDS[cases.kind][0] if cases.kind else plot_text(cases.column)
    extent = [float(low - 0.03 * (high - low)), float(high)]
    return axis(colours, title, range=extent, fixedrange=True, exponentformat="SI", **more)


def overlay_figure(view: View, cases: Cases, expected: Floats | None) -> Figure:
    colours = palette(view.dark)
    traces, notes, counts = [_points(cases, colours)], [], _count_axis(cases, colours)
    if expected is not None:
        style = {"color": _colour(view, colours), "width": 2.5}
        traces.append(_trace(cases, expected, "Model", line=style))
        if (peak := np.fmax.reduce(expected)) > counts["range"][1]:
            text = f"↑ the curve reaches {number(float(peak))}"
            notes.append(note(text, 1, 1, colours.muted, xanchor="right", bgcolor=colours.card))
    return figure(colours, traces, yaxis=counts, annotations=notes, **_layout(view, cases, colours))


def fit_figure(view: View, cases: Cases, result: Fit) -> Figure:
    colours, table, term_of = palette(view.dark), result.table, terms(view.model)
    colour = _colour(view, colours)
    fill = f"rgba({','.join(map(str, bytes.fromhex(colour[1:])))},0.25)"
    edge: dict[str, Any] = {"line": {"width": 0}, "hoverinfo": "skip", "hovertemplate": None}
    traces = [
        _trace(cases, table["low"], "low", showlegend=False, **edge),
        _trace(
            cases, table["high"], "95 % band of the curve", fill="tonexty", fillcolor=fill, **edge
        ),
        _points(cases, colours),
        _trace(cases, table["expected"], "Best fit", line={"color": colour, "width": 2.5}),
    ]
    for index, each in enumerate(c for c in result.comparisons if c.status != "failed"):
        name = f"With {', '.join(term_of[name].plot_symbol for name in each.zero)} at zero"
        style = {
            "color": colours.others[index % len(colours.others)],
            "dash": _RIVAL_DASHES[index % len(_RIVAL_DASHES)],
        }
        traces.append(_trace(cases, each.expected, name, line=style))
    below: dict[str, Any] = {"mode": "markers", "yaxis": "y2", "showlegend": False}
    traces.append(
        _trace(cases, table["residual"], "Residual", marker=_marker(cases, colours), **below)
    )
    residuals = axis(colours, "Residual", domain=[0, 0.22], fixedrange=True, nticks=4)
    hint = "Misses: a good fit leaves no pattern here"
    return figure(
        colours,
        traces,
        yaxis=_count_axis(cases, colours, 1.03 * float(table["high"].max()), domain=[0.32, 1]),
        yaxis2=residuals | {"zeroline": True, "zerolinecolor": colours.muted},
        annotations=[note(hint, 0, 0.22, colours.muted, xanchor="left", yanchor="bottom")],
        **_layout(view, cases, colours, anchor="y2"),
    )
