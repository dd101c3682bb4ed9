"""The phase portrait: states against each other, in two or three dimensions."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from epilag._native import Floats
from epilag.solver import Run
from layouts.common.formatting import terms
from layouts.common.palette import Palette, palette, series_colours
from layouts.common.view_state import View
from layouts.figures.axis_ranges import Scale, sampled, scale_for
from layouts.figures.common import (
    Figure,
    Trace,
    arrowheads,
    axis,
    dots,
    figure,
    joined,
    line,
    message_figure,
    packed,
)
from layouts.figures.delay_embedding import (
    earlier_label,
    earlier_name,
    lagged_period,
    lagged_samples,
)
from layouts.figures.downsampling import corners

_ARROW_PLACES = (0.08, 0.3, 0.6)  # as shares of the visible path
_CAMERA = (1.8, -1.8, 0.9)


class Landmark(NamedTuple):
    """An equilibrium, with the value of every series there."""

    levels: Mapping[str, float]
    kind: str
    verdict: str
    is_principal: bool


class Loop(NamedTuple):
    """One period of a cycle, with its times as "t"."""

    series: Mapping[str, Floats]
    is_stable: bool


def phase_figure(
    view: View,
    runs: Sequence[Run],
    landmarks: Sequence[Landmark],
    zoom_setting: str = "_zoom_phase",
    loop: Loop | None = None,
) -> Figure:
    """The first run is the sliders' own; any others start elsewhere."""
    colours, zoom = palette(view.dark), view.settings[zoom_setting]
    names = [name for key in ("_px", "_py", "_pz") if (name := view.settings[key])]
    colour_of, term_of = series_colours(view.model, colours), terms(view.model)
    labels = {name: term_of[name].plot_label for name in names}
    if len(names) > 1:
        samples = [sampled(run, names) for run in runs]
    elif lag := float(view.model.delays.max(initial=0.0)):
        now, earlier = names[0], earlier_name(names[0])
        names, samples = [earlier, now], lagged_samples(runs, now, lag)
        labels[earlier] = earlier_label(runs[0], term_of[now], lag)
        colour_of[earlier] = colour_of[now]
        landmarks = [x._replace(levels={**x.levels, earlier: x.levels[now]}) for x in landmarks]
        loop = loop and loop._replace(series=lagged_period(loop.series, now, lag))
    else:
        return message_figure(colours, "A phase portrait needs two states, or one and a delay.")
    principal = next((each.levels for each in landmarks if each.is_principal), {})
    scales = []
    for name in names:
        tracks = [(times, series[name]) for times, series in samples]
        tracks += [(np.ones(loop.series[name].size), loop.series[name])] if loop else []
        scales.append(scale_for(view.settings["_scale"], tracks, principal.get(name)))
    if len(names) == 2:
        scales = [
            Scale(zoom[key][0], zoom[key][1], scale.is_log) if key in zoom else scale
            for key, scale in zip(("xaxis", "yaxis"), scales, strict=True)
        ]
    paths = [_thinned(np.column_stack([s[name] for name in names]), scales) for _, s in samples]
    axes = {
        f"{letter}axis": axis(colours, **scale.axis)
        | {
            "title": {
                "text": labels[name],
                "font": {"size": 12, "color": colour_of[name]},
            }
        }
        for letter, name, scale in zip("xyz", names, scales, strict=False)
    }

    ink = colours.muted if loop else colours.text
    traces = [
        _path(joined(paths[1:], len(names)), colours.muted, 1) | {"opacity": 0.6},
        _path(paths[0].T, ink, 1.3) | {"name": "path", "opacity": 0.5 if loop else 0.85},
        _marks(np.array([path[0] for path in paths if len(path)]), len(names), "square", ink, 6)
        | {"hoverinfo": "text", "text": "Start"},
    ]
    if loop:
        dash = "solid" if loop.is_stable else "dash"
        points = np.array([loop.series[name] for name in names])
        traces.append(_path(points, colours.unstable, 3, dash) | {"name": "cycle"})
    for each in landmarks:
        is_stable = each.verdict == "stable"
        point = np.array([[each.levels[name] for name in names]])
        mark = _marks(
            point, len(names), "circle", colours.stable if is_stable else colours.card, 10
        )
        mark["marker"]["line"] = {
            "color": colours.card if is_stable else colours.unstable,
            "width": 2,
        }
        label = f"{each.kind.capitalize()} equilibrium: {each.verdict}"
        traces.append(mark | {"hoverinfo": "text", "text": label, "name": "equilibrium"})
    tails, heads = _arrows(paths, scales)
    if len(names) == 2:
        axes["xaxis"]["title"]["standoff"] = 6
        return figure(colours, [*traces, arrowheads(tails, heads, ink, 10)], **axes)
    traces.append(_strides(tails, heads, colours))
    eye = dict(zip("xyz", zoom.get("camera", _CAMERA), strict=True))
    return _in_space(colours, traces, axes, eye)


def _shares(points: Floats, scales: Sequence[Scale]) -> Floats:
    return np.column_stack([scale.share(x) for scale, x in zip(scales, points.T, strict=True)])


def _thinned(points: Floats, scales: Sequence[Scale]) -> Floats:
    shares = _shares(points, scales)
    kept = [corners(shares[:, [0, other]]) for other in range(1, len(scales))]
    return np.asarray(points[reduce(np.union1d, kept)])


def _path(columns: Floats, colour: str, width: float, dash: str = "solid") -> Trace:
    if len(columns) == 2:
        return line(columns[0], columns[1], colour, width, dash=dash)
    flat = line(columns[0], columns[1], colour, 2 * width, dash=dash)
    return flat | {"type": "scatter3d", "z": packed(columns[2])}


def _marks(points: Floats, dimensions: int, symbol: str, colour: str, size: int) -> Trace:
    columns = points.reshape(-1, dimensions).T
    marker = {"symbol": symbol, "color": colour, "size": size if dimensions == 2 else size * 0.6}
    flat = dots(columns[0], columns[1], marker)
    return flat if dimensions == 2 else flat | {"type": "scatter3d", "z": packed(columns[2])}


def _arrows(paths: Sequence[Floats], scales: Sequence[Scale]) -> tuple[Floats, Floats]:
    """Short pieces of the paths, spread along what is visible of them."""
    tails, heads = [np.empty((0, len(scales)))], [np.empty((0, len(scales)))]
    for index, path in enumerate(paths):
        shares = _shares(path, scales)
        inside = np.asarray(((shares >= 0) & (shares <= 1)).all(axis=1))
        lengths = np.linalg.norm(np.diff(shares, axis=0), axis=1)
        travelled = np.cumsum(np.where(inside[:-1] & inside[1:], lengths, 0.0))
        if travelled.size and travelled[-1] > 0.05:
            places = np.array(_ARROW_PLACES[: 1 if index else None]) * min(travelled[-1], 6.0)
            steps = np.unique(np.searchsorted(travelled, places))
            tails.append(path[steps])
            heads.append(path[steps + 1])
    return np.vstack(tails), np.vstack(heads)


def _strides(tails: Floats, heads: Floats, colours: Palette) -> Trace:
    """In space, direction is a trail of dots that grow the way the state moves."""
    shares = np.linspace(0, 1, 4)[None, :, None]
    points = (tails[:, None] + shares * (heads - tails)[:, None]).reshape(-1, 3)
    trail = _marks(points, 3, "circle", colours.text, 0)
    trail["marker"] |= {"size": [3, 5, 7, 10] * len(heads), "line": {"width": 0}, "opacity": 1}
    return trail


def _in_space(
    colours: Palette, traces: list[Trace], axes: dict[str, Any], eye: dict[str, float]
) -> Figure:
    for each in axes.values():
        each |= {"nticks": 4, "tickfont": {"size": 10}, "showspikes": False}
        del each["ticklabeloverflow"], each["tickangle"]  # for flat plots only
    scene = axes | {"aspectmode": "cube", "camera": {"eye": eye, "center": {"z": -0.3}}}
    return figure(colours, traces, scene=scene, margin={"l": 0, "r": 0, "t": 0, "b": 0})
