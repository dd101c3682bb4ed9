"""Counts as points: over the live curve, and over the best fit with its residuals."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epilag._native import Floats
from epilag.equations import Model
from epilag.plotting._figure import Figure, Trace, axis, figure, note
from epilag.plotting._packing import packed
from epilag.plotting._palette import Palette, series_colours, tint
from epilag.plotting._wording import number, plot_text, terms, time_units
from epilag.studies.fitting import Fit

if TYPE_CHECKING:
    import pandas as pd

_HEADROOM = 1.25
_MAX_STRETCH = 2  # to hold a band, before the counts get too flat to read
_LONG_TICKS = 1e5  # written in full, they would run into the axis's title
_MANY_POINTS = 200
_RIVAL_DASHES = ("dash", "dot", "dashdot", "longdash")
_MARGIN = {"l": 62, "r": 18, "t": 28, "b": 42}
# From the top, by the number of series. In a fit, each has its residuals under it.
_OVERLAY_ROWS = {1: [(0.0, 1.0)], 2: [(0.53, 1.0), (0.0, 0.47)]}
_FIT_ROWS = {1: [(0.32, 1), (0, 0.22)], 2: [(0.69, 1), (0.53, 0.64), (0.16, 0.47), (0, 0.11)]}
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
    def of(cls, result: Fit, table: "pd.DataFrame | None" = None) -> "Counts":
        """The rows that were fitted, or those of a forecast's `table`."""
        import pandas as pd  # slow to import, and a fit has it already

        table = result.table if table is None else table
        index, axis = table.index, "numbers"
        if isinstance(index, pd.PeriodIndex):
            index = index.to_timestamp()
        if isinstance(index, pd.DatetimeIndex):
            index, axis = index.astype(str), "dates"
        elif isinstance(index, pd.TimedeltaIndex):
            days, fitted = (each / pd.Timedelta(days=1) for each in (index, result.table.index))
            index, axis = (days, "days") if (fitted % 7 != 0).any() else (days / 7, "weeks")
        values = [None if np.isnan(each) else each for each in table["observed"].tolist()]
        return cls(axis, index.tolist(), values, KIND_TITLES[result._kind], result._observed)


class FitRow(NamedTuple):
    """One series of a fit, with its forecast if there is one."""

    counts: Counts
    result: Fit
    forecast: "pd.DataFrame | None" = None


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


def _in_row(traces: list[Trace], row: int, is_second: bool) -> list[Trace]:
    """The first series' entries in the legend serve for the second too."""
    placed = [each | {"yaxis": f"y{row + 1}"} if row else each for each in traces]
    if not is_second:
        return placed
    return [x | {"name": f"{x['name']} (second)", "showlegend": False} for x in placed]


def _stacked(axes: list[dict[str, Any]], rows: Sequence[Sequence[float]]) -> dict[str, Any]:
    return {
        f"yaxis{n + 1 if n else ''}": each | {"domain": list(domain)}
        for n, (each, domain) in enumerate(zip(axes, rows, strict=True))
    }


def overlay_figure(
    model: Model, series: Sequence[tuple[Counts, Floats | None]], colours: Palette
) -> Figure:
    """One or two series, each with the model's curve if there is one."""
    traces, notes, axes, rows = [], [], [], _OVERLAY_ROWS[len(series)]
    for row, (counts, expected) in enumerate(series):
        own, heights = [_points(counts, colours)], _count_axis(counts, colours)
        if expected is not None:
            style = {"color": _colour(model, counts, colours), "width": 2.5}
            own.append(_trace(counts, expected, "Model", line=style))
            if (peak := np.fmax.reduce(expected)) > heights["range"][1]:
                text = f"↑ the curve reaches {number(float(peak))}"
                place = {"xanchor": "right", "yanchor": "top", "bgcolor": colours.card}
                notes.append(note(text, 1, rows[row][1], colours.muted, **place))
        traces += _in_row(own, row, is_second=row > 0)
        axes.append(heights)
    layout = _layout(model, series[0][0], colours, anchor="y2" if len(series) > 1 else "y")
    return figure(colours, traces, annotations=notes, **_stacked(axes, rows), **layout)


def _band(counts: Counts, table: "pd.DataFrame", name: str, colour: str) -> list[Trace]:
    edge: dict[str, Any] = {"line": {"width": 0}, "hoverinfo": "skip", "hovertemplate": None}
    return [
        _trace(counts, table["low"], "low", showlegend=False, **edge),
        _trace(counts, table["high"], name, fill="tonexty", fillcolor=tint(colour), **edge),
    ]


def _fit_traces(counts: Counts, result: Fit, colours: Palette) -> list[Trace]:
    colour, term_of = _colour(result.model, counts, colours), terms(result.model)
    traces = [
        *_band(counts, result.table, "95 % band of the curve", colour),
        _points(counts, colours),
        _trace(counts, result.table["expected"], "Best fit", line={"color": colour, "width": 2.5}),
    ]
    for index, each in enumerate(c for c in result.comparisons if c.status != "failed"):
        name = f"With {', '.join(term_of[name].plot_symbol for name in each.zero)} at zero"
        style = {
            "color": colours.others[index % len(colours.others)],
            "dash": _RIVAL_DASHES[index % len(_RIVAL_DASHES)],
        }
        traces.append(_trace(counts, each.expected, name, line=style))
    return traces


def _forecast_traces(
    later: Counts, table: "pd.DataFrame", colour: str, colours: Palette
) -> list[Trace]:
    style = {"color": colour, "width": 2, "dash": "dot"}
    curve = _trace(later, table["expected"], "Forecast", line=style)
    if len(table) > 1:
        traces = [*_band(later, table, "95 % band of future counts", colours.others[-1]), curve]
    else:  # a single row has no line and no area
        (middle, low, high) = table[["expected", "low", "high"]].iloc[0].tolist()
        bar = {"array": [high - middle], "arrayminus": [middle - low], "color": colours.muted}
        traces = [curve | {"mode": "markers", "marker": {"color": colour}, "error_y": bar}]
    if table["observed"].notna().any():
        held = _points(later._replace(label="Held out"), colours)
        traces.append(held | {"marker": held["marker"] | {"symbol": "circle-open"}})
    return traces


def fit_figure(series: Sequence[FitRow], colours: Palette) -> Figure:
    traces, axes, rows = [], [], _FIT_ROWS[len(series)]
    for n, (counts, result, forecast) in enumerate(series):
        own, top, held = _fit_traces(counts, result, colours), result.table["high"].max(), counts
        if forecast is not None and len(forecast):
            later, colour = Counts.of(result, forecast), _colour(result.model, counts, colours)
            own += _forecast_traces(later, forecast, colour, colours)
            top = np.fmax(top, forecast["high"].max())
            # The forecast itself must show, however high it goes.
            shown = [*counts.values, *later.values, *forecast["expected"].dropna()]
            held = counts._replace(values=shown)
        dotted: dict[str, Any] = {"mode": "markers", "marker": _marker(counts, colours)}
        misses = _trace(counts, result.table["residual"], "Residual", showlegend=False, **dotted)
        traces += [*_in_row(own, 2 * n, n > 0), *_in_row([misses], 2 * n + 1, n > 0)]
        residuals = axis(colours, "Residual", fixedrange=True, nticks=4)
        axes.append(_count_axis(held, colours, 1.03 * float(top)))
        axes.append(residuals | {"zeroline": True, "zerolinecolor": colours.muted})
    words = "Misses: a good fit leaves no pattern here"
    hint = note(words, 0, rows[1][1], colours.muted, xanchor="left", yanchor="bottom", name="hint")
    layout = _layout(series[0].result.model, series[0].counts, colours, anchor=f"y{len(rows)}")
    return figure(colours, traces, annotations=[hint], **_stacked(axes, rows), **layout)
