"""Counts as points: over the live curve, and over the best fit with its residuals."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epilag._native import Floats
from epilag.equations import Model
from epilag.plotting._figure import Figure, Trace, axis, figure, note
from epilag.plotting._packing import packed
from epilag.plotting._palette import Palette, series_colours, tint
from epilag.plotting._wording import number, plot_text, terms, time_units
from epilag.studies.fitting import Fit

_HEADROOM = 1.25
_MAX_STRETCH = 2  # to hold a band, before the counts get too flat to read
_LONG_TICKS = 1e5  # written in full, they would run into the axis's title
_MANY_POINTS = 200
_RIVAL_DASHES = ("dash", "dot", "dashdot", "longdash")
_MARGIN = {"l": 62, "r": 18, "t": 28, "b": 42}
KIND_TITLES = {"new": "New cases", "cumulative": "Running total", "prevalence": "People ill"}


class Counts(NamedTuple):
    """`axis` is "dates", "weeks", "days" or "numbers". `title` is plain text."""

    axis: str
    times: list[Any]
    values: list[float | None]
    title: str
    observed: str  # the series whose colour the curve gets
    label: str = "Counts"

    @classmethod
    def of(cls, result: Fit) -> "Counts":
        import pandas as pd  # slow to import, and a fit has it already

        index, axis = result.table.index, "numbers"
        if isinstance(index, pd.PeriodIndex):
            index = index.to_timestamp()
        if isinstance(index, pd.DatetimeIndex):
            index, axis = index.astype(str), "dates"
        elif isinstance(index, pd.TimedeltaIndex):
            days = index / pd.Timedelta(days=1)
            index, axis = (days, "days") if (days % 7 != 0).any() else (days / 7, "weeks")
        values = [None if np.isnan(each) else each for each in result.table["observed"].tolist()]
        return cls(axis, index.tolist(), values, KIND_TITLES[result._kind], result._observed)


def _trace(counts: Counts, y: ArrayLike, name: str, **more: Any) -> Trace:
    """Times go as they are: single precision would move a date."""
    shape = {"type": "scatter", "mode": "lines", "x": counts.times, "y": packed(y), "name": name}
    return shape | {"hovertemplate": "%{y:,.4~r}"} | more


def _marker(counts: Counts, colours: Palette) -> dict[str, Any]:
    return {"color": colours.text, "size": 3.5 if len(counts.times) > _MANY_POINTS else 6}


def _points(counts: Counts, colours: Palette) -> Trace:
    style = {"mode": "markers", "marker": _marker(counts, colours), "hovertemplate": "%{y:,}"}
    return _trace(counts, [], counts.label) | style | {"y": counts.values}


def _colour(model: Model, counts: Counts, colours: Palette) -> str:
    return series_colours(model, colours).get(counts.observed, colours.infected[0])


def _layout(model: Model, counts: Counts, colours: Palette, **time_axis: Any) -> dict[str, Any]:
    titles = {"dates": "Date", "weeks": "Week", "days": "Day"}
    title = titles.get(counts.axis, f"Time ({plot_text(time_units(model))})")
    kind = {"type": "date", "hoverformat": "%Y-%m-%d"} if counts.axis == "dates" else {}
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"}
    return {
        "xaxis": axis(colours, title, **kind, **time_axis),
        "showlegend": True,
        "legend": legend | {"font": {"size": 11}, "bgcolor": "rgba(0,0,0,0)"},
        "hovermode": "x unified",
        "margin": _MARGIN,
    }


def _count_axis(counts: Counts, colours: Palette, top: float = 0, **more: Any) -> dict[str, Any]:
    """It follows the counts and `top` alone, so that the points hold still during a drag."""
    known = [0.0, *(each for each in counts.values if each is not None)]
    low, high = min(known), _HEADROOM * max(known) or 1.0
    high = max(high, min(top, _MAX_STRETCH * high))
    more |= {"tickformat": "~s"} if high >= _LONG_TICKS else {}
    title = plot_text(counts.title)
    extent = [float(low - 0.03 * (high - low)), float(high)]
    return axis(colours, title, range=extent, fixedrange=True, exponentformat="SI", **more)


def overlay_figure(
    model: Model, counts: Counts, expected: Floats | None, colours: Palette
) -> Figure:
    traces, notes, heights = [_points(counts, colours)], [], _count_axis(counts, colours)
    if expected is not None:
        style = {"color": _colour(model, counts, colours), "width": 2.5}
        traces.append(_trace(counts, expected, "Model", line=style))
        if (peak := np.fmax.reduce(expected)) > heights["range"][1]:
            text = f"↑ the curve reaches {number(float(peak))}"
            notes.append(note(text, 1, 1, colours.muted, xanchor="right", bgcolor=colours.card))
    return figure(
        colours, traces, yaxis=heights, annotations=notes, **_layout(model, counts, colours)
    )


def fit_figure(counts: Counts, result: Fit, colours: Palette) -> Figure:
    model, table = result.model, result.table
    colour, term_of = _colour(model, counts, colours), terms(model)
    edge: dict[str, Any] = {"line": {"width": 0}, "hoverinfo": "skip", "hovertemplate": None}
    traces = [
        _trace(counts, table["low"], "low", showlegend=False, **edge),
        _trace(
            counts,
            table["high"],
            "95 % band of the curve",
            fill="tonexty",
            fillcolor=tint(colour),
            **edge,
        ),
        _points(counts, colours),
        _trace(counts, table["expected"], "Best fit", line={"color": colour, "width": 2.5}),
    ]
    for index, each in enumerate(c for c in result.comparisons if c.status != "failed"):
        name = f"With {', '.join(term_of[name].plot_symbol for name in each.zero)} at zero"
        style = {
            "color": colours.others[index % len(colours.others)],
            "dash": _RIVAL_DASHES[index % len(_RIVAL_DASHES)],
        }
        traces.append(_trace(counts, each.expected, name, line=style))
    below: dict[str, Any] = {"mode": "markers", "yaxis": "y2", "showlegend": False}
    traces.append(
        _trace(counts, table["residual"], "Residual", marker=_marker(counts, colours), **below)
    )
    residuals = axis(colours, "Residual", domain=[0, 0.22], fixedrange=True, nticks=4)
    hint = "Misses: a good fit leaves no pattern here"
    return figure(
        colours,
        traces,
        yaxis=_count_axis(counts, colours, 1.03 * float(table["high"].max()), domain=[0.32, 1]),
        yaxis2=residuals | {"zeroline": True, "zerolinecolor": colours.muted},
        annotations=[
            note(hint, 0, 0.22, colours.muted, xanchor="left", yanchor="bottom", name="hint")
        ],
        **_layout(model, counts, colours, anchor="y2"),
    )
