"""One state against time, from several runs on the same axes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from epilag.plotting._axis_ranges import sampled, scale_for
from epilag.plotting._downsampling import peaks_and_troughs
from epilag.plotting._figure import Figure, axis, figure, line, note
from epilag.plotting._palette import palette
from epilag.plotting._wording import number, plot_text, terms, time_units
from epilag.solver import Run

Pen = tuple[str, str]
"""A colour, and a kind of dashes."""

_DECADES_BELOW_LEVEL = 3
_LEADING, _RECEDING = 2.6, 1.6  # widths


class Track(NamedTuple):
    """`label` is plain text. A pen in the colour of text is the one that leads."""

    label: str
    run: Run
    pen: Pen


def scenarios_figure(
    tracks: Sequence[Track],
    name: str,
    dark: bool,
    mode: str,
    *,
    span: Sequence[float] = (),
    endemic: float | None = None,
    elimination: float | None = None,
    **layout: Any,
) -> Figure:
    """The axis holds the `endemic` level. A logarithmic one marks that of `elimination`."""
    colours, model = palette(dark), tracks[0].run.model
    start, end = span or (0.0, max(each.run.t_end for each in tracks))
    samples = (sampled(each.run, [name], start, end) for each in tracks)
    curves = [(times, series[name]) for times, series in samples]
    scale = scale_for(mode, curves, endemic)

    shapes, notes = [], []
    if elimination and scale.is_log and scale.low < np.log10(elimination) < scale.high:
        if not endemic:  # a curve that falls for ever would squeeze the others against the top
            scale = scale._replace(low=max(scale.low, np.log10(elimination) - _DECADES_BELOW_LEVEL))
        across = {"x0": 0, "x1": 1, "xref": "paper", "y0": elimination, "y1": elimination}
        shapes.append({"type": "line", "line": {"color": colours.muted, "width": 1}} | across)
        height = float(scale.fraction(np.array(elimination)))
        words = f"eliminated below {number(elimination)}"
        notes.append(note(words, 0, height, colours.muted, xanchor="left", yanchor="top"))
    if scale.cropped is not None:
        words = f"↑ early peak {number(scale.cropped)}"
        notes.append(note(words, 1, 1, colours.muted, xanchor="right", bgcolor=colours.card))

    traces = []
    others = _RECEDING if any(each.pen[0] == colours.text for each in tracks) else 2
    for (label, run, (colour, dash)), (times, values) in zip(tracks, curves, strict=True):
        kept, text = peaks_and_troughs(times, values), plot_text(label)
        heights = values[kept]
        traces.append(
            line(
                times[kept],
                np.where(heights > 0, heights, np.nan) if scale.is_log else heights,
                colour,
                _LEADING if colour == colours.text else others,
                dash=dash,
                name=text + " (stopped early)" * (run.status != "ok"),
                hovertemplate=f"{text}<br>%{{y:.4g}} at t = %{{x:.5~r}}<extra></extra>",
            )
        )
    title, time_title = terms(model)[name].axis_title, f"Time ({plot_text(time_units(model))})"
    return figure(
        colours,
        traces,
        xaxis=axis(colours, time_title, range=[start, end], minexponent=7),
        yaxis=axis(colours, title, fixedrange=True, automargin=True, **scale.axis),
        shapes=shapes,
        annotations=notes,
        margin={"l": 58, "r": 24, "t": 8, "b": 40},
        **layout,
    )
