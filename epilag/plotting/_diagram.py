"""The bifurcation diagram."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from epilag._native import Floats
from epilag.equations import Model
from epilag.plotting._bifurcation_marks import bifurcation_marks
from epilag.plotting._figure import Figure, Trace, axis, dots, figure, joined, line
from epilag.plotting._one_parameter import frame_along, usual_range
from epilag.plotting._palette import Palette, series_colours
from epilag.plotting._wording import terms
from epilag.stability import Diagram

_DASHES = {True: "solid", False: "dash", None: "dot"}
_STABILITY = {True: "stable", False: "unstable", None: "undetermined"}


Branch = tuple[Floats, Floats, Sequence[bool | None]]


def _by_stability(branches: Sequence[Branch], colour: str, name: str) -> list[Trace]:
    """Solid where stable and dashed where not. A change is drawn halfway between two points."""
    paths: dict[bool | None, list[Floats]] = {}
    for x, y, stable in branches:
        points = np.column_stack([x, y])
        halves = np.vstack([points[:1], (points[:-1] + points[1:]) / 2, points[-1:]])
        edges = np.cumsum([0, *(len(list(run)) for _, run in groupby(stable))])
        for first, last in pairwise(edges):
            path = np.vstack([halves[first], points[first:last], halves[last]])
            paths.setdefault(stable[first], []).append(path)
    traces = []
    for verdict, members in paths.items():
        x, y = joined(members)
        label = f"{_STABILITY[verdict]} {name}"
        hover = f"{label.capitalize()}<br>%{{x:.5~r}}, %{{y:.4g}}<extra></extra>"
        width = 2.4 if verdict else 1.5
        named = {"name": label, "meta": label.capitalize(), "hovertemplate": hover}
        traces.append(line(x, y, colour, width, dash=_DASHES[verdict], **named))
    return traces


def diagram_figure(model: Model, diagram: Diagram, state: str, colours: Palette) -> Figure:
    """One state's equilibria, and the highest and lowest points of its cycles."""
    colour = series_colours(model, colours)[state]
    steady = [(each.values, each.states[state], each.stable) for each in diagram.equilibria]
    waves = [
        (each.values, extreme[state], each.stable)
        for each in diagram.cycles
        for extreme in (each.minimum, each.maximum)
    ]
    traces = _by_stability(steady, colours.text, "equilibrium")
    traces += _by_stability(waves, colour, "cycle")
    if lone := [(x[0], y[0]) for x, y, _ in waves if x.size == 1]:  # seen in one run only
        marker = {"color": colour, "size": 5}
        traces.append(
            dots(
                [x for x, _ in lone],
                [y for _, y in lone],
                marker,
                name="cycle",
                meta="Cycle seen in one run",
            )
        )
    # Read at even spacing, as the branches' own points crowd where they run off.
    positions = np.linspace(diagram.axis.low, diagram.axis.high, 60)
    heights = [
        np.interp(positions, np.sort(x), y[np.argsort(x)], np.nan, np.nan)
        for x, y, _ in steady + waves
    ]
    marked = [each.maximum[state] for each in diagram.bifurcations]
    extent = usual_range(np.concatenate([marked, *heights]), [0.0])
    traces += bifurcation_marks(model, diagram, state, extent, colours)
    yaxis = axis(colours, terms(model)[state].axis_title, range=extent, fixedrange=True)
    return figure(colours, traces, yaxis=yaxis, **frame_along(model, diagram.axis, colours))
