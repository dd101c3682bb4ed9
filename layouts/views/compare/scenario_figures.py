"""Several runs on one plot, and an outcome against the parameter that was swept."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from plotly.colors import sample_colorscale

from layouts.common.formatting import number, plot_text, terms, time_units
from layouts.common.palette import palette
from layouts.common.view_state import View
from layouts.figures.axis_ranges import sampled, scale_for
from layouts.figures.common import Figure, axis, figure, line, message_figure, note
from layouts.figures.downsampling import peaks_and_troughs
from layouts.views.compare.outcomes import OUTCOMES, Case, unit_of

Pen = tuple[str, str]
"""A colour, and a kind of dashes."""

LEGEND = {"x": 0, "y": 1, "yref": "container", "yanchor": "top", "font": {"size": 11}}
_DECADES_BELOW_LEVEL = 3


def ramp(count: int, dark: bool) -> list[Pen]:
    """Colours in order, from the part of Viridis that stands out from the card."""
    shares = np.linspace(*((0.38, 1.0) if dark else (0.0, 0.66)), count)
    return [(colour, "solid") for colour in sample_colorscale("Viridis", shares.tolist())]


def overlay_figure(view: View, cases: Sequence[Case], pens: Sequence[Pen], zoom: str) -> Figure:
    colours, term = palette(view.dark), terms(view.model)[view.settings["_watch"]]
    start, end = view.settings[zoom].get("xaxis", (0.0, view.t_end))
    drawn = []
    for case, pen in zip(cases, pens, strict=True):
        if case.run:
            times, series = sampled(case.run, [term.name], start, end)
            drawn.append((case, pen, times, series[term.name]))
    if not drawn:
        return message_figure(colours, "No scenario could be run.")
    mode = view.settings["_scale"]
    mode = "linear" if mode == "late" and view.settings[zoom] else mode
    endemic = max(each.outcome("endemic_level").value or 0.0 for each in cases)
    scale = scale_for(mode, [track[2:] for track in drawn], endemic or None)

    level, shapes, notes = view.settings["_level"], [], []
    if scale.is_log and scale.low < np.log10(level) < scale.high:
        if not endemic:  # a curve that falls for ever would squeeze the others against the top
            scale = scale._replace(low=max(scale.low, np.log10(level) - _DECADES_BELOW_LEVEL))
        place = {"x0": 0, "x1": 1, "xref": "paper", "y0": level, "y1": level}
        shapes.append({"type": "line", "line": {"color": colours.muted, "width": 1}} | place)
        height = float(scale.share(np.array(level)))
        corner: dict[str, Any] = {"xanchor": "left", "yanchor": "top"}
        notes.append(note("eliminated below", 0, height, colours.muted, **corner))
    if scale.cropped is not None:
        remark = f"↑ early peak {number(scale.cropped)}"
        notes.append(note(remark, 1, 1, colours.muted, xanchor="right", bgcolor=colours.card))

    traces = []
    for case, (colour, dash), times, values in drawn:
        kept, label = peaks_and_troughs(times, values), plot_text(case.label)
        heights = values[kept]
        traces.append(
            line(
                times[kept],
                np.where(heights > 0, heights, np.nan) if scale.is_log else heights,
                colour,
                dash=dash,
                name=label + " (stopped early)" * bool(case.failure),
                hovertemplate=f"{label}<br>%{{y:.4g}} at t = %{{x:.5~r}}<extra></extra>",
            )
        )
    time_title = f"Time ({plot_text(time_units(view.model))})"
    return figure(
        colours,
        traces,
        xaxis=axis(colours, time_title, range=[start, end], minexponent=7),
        yaxis=axis(colours, term.axis_title, fixedrange=True, automargin=True, **scale.axis),
        shapes=shapes,
        annotations=notes,
        showlegend=True,
        legend=LEGEND | {"orientation": "h"},
        margin={"l": 58, "r": 24, "t": 8, "b": 40},
    )


def response_figure(view: View, cases: Sequence[Case], pens: Sequence[Pen], is_log: bool) -> Figure:
    colours, term_of, measure = palette(view.dark), terms(view.model), view.settings["_outcome"]
    name = view.settings["_vary"]
    values = np.array([each.outcome(measure).value for each in cases], dtype=float)
    if np.isnan(values).all():
        return message_figure(colours, "No run of this sweep has that outcome.")
    across = [each.values[name] for each in cases]
    marker = {"size": 9, "color": [colour for colour, _ in pens]}
    hover = f"{term_of[name].plot_symbol} = %{{x:.4g}}<br>%{{y:.5g}}<extra></extra>"
    trace = line(across, values, colours.muted, 1, name=measure, hovertemplate=hover)
    unit = unit_of(view.model, term_of[view.settings["_watch"]], measure)
    title = OUTCOMES[measure] + (f" ({plot_text(unit)})" if unit else "")
    # By the same rule as the curves, so that rounding is not blown up into a trend.
    heights = scale_for("linear", [(np.array(across), values)]).axis
    low, high = np.log10(across)[[0, -1]] if is_log else (across[0], across[-1])
    room = 0.05 * (high - low)
    extent = {"type": "log" if is_log else "linear", "range": [low - room, high + room]}
    return figure(
        colours,
        [trace | {"mode": "lines+markers", "marker": marker}],
        xaxis=axis(colours, term_of[name].axis_title, fixedrange=True, **extent),
        yaxis=axis(colours, title, fixedrange=True, automargin=True, **heights),
        margin={"l": 58, "r": 14, "t": 8, "b": 40},
    )
