"""A paper's figures that have several runs on the same axes."""

from collections.abc import Sequence

import numpy as np

from epilag import studies
from epilag.plotting import Figure, Palette, Pen, Track, palette, scenarios_figure, series_colours
from epilag.solver import Run
from layouts.common.formatting import terms

_DASHES = ("solid", "dash", "dot")


def line_style(index: int, colours: Palette) -> Pen:
    """A colour and a dash. Scenarios may lie on top of each other, so they differ in both."""
    inks = (colours.others[0], colours.infected[0], *colours.others[1:3], colours.infected[1])
    return inks[index % len(inks)], _DASHES[index % len(_DASHES)]


def starts_figure(name: str, runs: Sequence[Run], dark: bool) -> Figure:
    """The same values from several starts."""
    model = runs[0].model
    pen = series_colours(model, palette(dark))[name], "solid"
    tracks = [Track(terms(model)[name].plain, run, pen) for run in runs]
    return scenarios_figure(tracks, name, dark, "linear")


def comparison_figure(
    source: studies.Figure, runs: Sequence[Run], level: float | None, dark: bool
) -> Figure:
    """With a `level` of elimination the scale is logarithmic, which shows when each gets there."""
    name = source.show[0]
    tracks = [
        Track(scenario.label, run, line_style(index, palette(dark)))
        for index, (scenario, run) in enumerate(zip(source.scenarios, runs, strict=True))
    ]
    if level is not None:
        return scenarios_figure(tracks, name, dark, "log", elimination=level)
    last = float(np.max([run.series(np.array([run.t_end]))[name] for run in runs]))
    return scenarios_figure(tracks, name, dark, "late", endemic=last)
