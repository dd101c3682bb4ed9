"""One state against time, from several runs on the same axes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from epilag import studies
from epilag.solver import Run
from layouts.common.formatting import number, plot_text, terms, time_units
from layouts.common.palette import Palette, palette, series_colours
from layouts.figures.axis_ranges import Scale, sampled, scale_for
from layouts.figures.common import Figure, Trace, axis, figure, line, note
from layouts.figures.downsampling import peaks_and_troughs

_DASHES = ("solid", "dash", "dot")
_DECADES_BELOW_LEVEL = 1.5


def line_style(index: int, colours: Palette) -> tuple[str, str]:
    """A colour and a dash. Scenarios may lie on top of each other, so they differ in both."""
    inks = (colours.others[0], colours.infected[0], *colours.others[1:3], colours.infected[1])
    return inks[index % len(inks)], _DASHES[index % len(_DASHES)]


def _curve(run: Run, name: str, colour: str, label: str, **more: Any) -> Trace:
    times, series = sampled(run, [name])
    kept = peaks_and_troughs(times, series[name])
    hover = f"{label}: %{{y:.4g}}<br>t = %{{x:.5~r}}<extra></extra>"
    return line(times[kept], series[name][kept], colour, name=label, hovertemplate=hover, **more)


def _scale(mode: str, name: str, runs: Sequence[Run], level: float | None = None) -> Scale:
    samples = (sampled(run, [name]) for run in runs)
    return scale_for(mode, [(times, series[name]) for times, series in samples], level)


def _framed(
    colours: Palette, traces: list[Trace], name: str, run: Run, scale: Scale, notes: list[Any]
) -> Figure:
    time = axis(colours, f"Time ({plot_text(time_units(run.model))})", minexponent=7)
    height = axis(colours, terms(run.model)[name].axis_title, **scale.axis)
    return figure(colours, traces, xaxis=time, yaxis=height, annotations=notes)


def starts_figure(name: str, runs: Sequence[Run], dark: bool) -> Figure:
    """The same values from several starts."""
    colours, model = palette(dark), runs[0].model
    colour, label = series_colours(model, colours)[name], terms(model)[name].plot_label
    traces = [_curve(run, name, colour, label) for run in runs]
    return _framed(colours, traces, name, runs[0], _scale("linear", name, runs), [])


def scenarios_figure(
    source: studies.Figure, runs: Sequence[Run], level: float | None, dark: bool
) -> Figure:
    """With a `level` of elimination the scale is logarithmic, which shows when each gets there."""
    colours, name, traces, notes = palette(dark), source.show[0], [], []
    for index, (scenario, run) in enumerate(zip(source.scenarios, runs, strict=True)):
        colour, dash = line_style(index, colours)
        traces.append(_curve(run, name, colour, plot_text(scenario.label), dash=dash))
    corner: dict[str, Any] = {"xanchor": "right", "yanchor": "top"}
    if level is None:
        last = float(np.max([run.series(np.array([run.t_end]))[name] for run in runs]))
        scale = _scale("late", name, runs, last)
        if scale.cropped is not None:
            notes.append(
                note(f"↑ early peak {number(scale.cropped)}", 1, 1, colours.muted, **corner)
            )
    else:
        top = max(float(sampled(run, [name])[1][name].max()) for run in runs)
        scale = Scale(math.log10(level) - _DECADES_BELOW_LEVEL, math.log10(2 * top), is_log=True)
        end = max(run.t_end for run in runs)
        traces.append(line([0, end], [level, level], colours.muted, 1, dash="dot"))
        words = f"┄ counted as ended below {number(level)}"
        notes.append(note(words, 1, 1, colours.muted, **corner))
    return _framed(colours, traces, name, runs[0], scale, notes)
