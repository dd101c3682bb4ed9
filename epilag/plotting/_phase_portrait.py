"""The phase portrait: states against each other, in two or three dimensions."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from epilag._native import Floats, Integers
from epilag.equations import Model
from epilag.plotting._axis_ranges import Scale, sampled, scale_for
from epilag.plotting._delay_embedding import (
    earlier_label,
    earlier_name,
    lagged_period,
    lagged_samples,
)
from epilag.plotting._downsampling import corners
from epilag.plotting._figure import (
    Figure,
    Trace,
    Zoom,
    arrowheads,
    axis,
    dots,
    figure,
    joined,
    line,
    message_figure,
)
from epilag.plotting._landmarks import Landmark
from epilag.plotting._packing import packed
from epilag.plotting._palette import Palette, series_colours
from epilag.plotting._wording import terms
from epilag.solver import Run
from epilag.stability import Cycle

_ARROW_POSITIONS = (0.08, 0.3, 0.6)  # as shares of the visible path
_POINTS_PER_INTERVAL = 6  # of a cycle's mesh
_BLOT = 10.0  # a length of path, in widths of the plot
_LATEST_WAVES = 2
_STRIDE = 4  # among the samples, to measure a path
_STRONG, _FAINT = 3e-4, 1e-3  # how far each kind of line may stray, as shares of the plot
_CAMERA = (1.8, -1.8, 0.9)


class Loop(NamedTuple):
    """One period of a cycle, with its times as "t"."""

    series: Mapping[str, Floats]
    is_stable: bool | None

    @classmethod
    def of(cls, model: Model, cycle: Cycle) -> "Loop":
        times = cycle.sample_times(_POINTS_PER_INTERVAL)
        return cls({"t": times, **cycle._series(model, times)}, cycle.stable)


def phase_figure(
    runs: Sequence[Run],
    names: Sequence[str],
    colours: Palette,
    mode: str,
    landmarks: Sequence[Landmark],
    loop: Loop | None = None,
    zoom: Zoom | None = None,
) -> Figure:
    """The first run leads; any others start elsewhere. One name is drawn against its past."""
    model, zoom = runs[0].model, zoom or {}
    colour_of, term_of = series_colours(model, colours), terms(model)
    labels = {name: term_of[name].plot_label for name in names}
    across: dict[str, Any] = {"series": names[0]} if names else {}
    if len(names) > 1:
        samples = [sampled(run, names) for run in runs]
    elif lag := float(model.delays.max(initial=0.0)):
        now, earlier = names[0], earlier_name(names[0])
        names, samples = [earlier, now], lagged_samples(runs, now, lag)
        labels[earlier] = earlier_label(runs[0], term_of[now], lag)
        colour_of[earlier] = colour_of[now]
        across |= {"isLagged": True, "title": f"{term_of[now].plot_symbol}, one delay earlier"}
        landmarks = [x._replace(levels={**x.levels, earlier: x.levels[now]}) for x in landmarks]
        loop = loop and loop._replace(series=lagged_period(loop.series, now, lag))
    else:
        return message_figure(colours, "A phase portrait needs two states, or one and a delay.")
    principal = next((each.levels for each in landmarks if each.is_principal), {})
    scales = []
    for name in names:
        tracks = [(times, series[name]) for times, series in samples]
        tracks += [(np.ones(loop.series[name].size), loop.series[name])] if loop else []
        scales.append(scale_for(mode, tracks, principal.get(name)))
    if len(names) == 2:
        scales = [
            Scale(zoom[key][0], zoom[key][1], scale.is_log) if key in zoom else scale
            for key, scale in zip(("xaxis", "yaxis"), scales, strict=True)
        ]
    whole, *others = (np.array([s[name] for name in names]).T for _, s in samples)
    early, latest = _split(whole, scales)
    paths = [latest, *(_thinned(each, scales) for each in others)]
    starts = np.array(
        [each[0] for each in (early if len(early) else latest, *paths[1:]) if len(each)]
    )
    axes: dict[str, Any] = {
        f"{letter}axis": axis(colours, **scale.axis)
        | {
            "title": {
                "text": labels[name],
                "font": {"size": 12, "color": colour_of[name]},
            }
        }
        for letter, name, scale in zip("xyz", names, scales, strict=False)
    }

    is_start_in_view = (np.abs(_fractions(whole[:1], scales) - 0.5) <= 0.5).all()
    ink = colours.muted if loop else colours.text
    traces = []
    if others:
        beside = _path(joined(paths[1:], len(names)), colours.muted, 1)
        traces.append(
            beside | {"opacity": 0.25 if len(early) else 0.6, "meta": "From other starts"}
        )
    if len(early):
        faint = _path(early.T, colours.muted, 0.8)
        traces.append(faint | {"name": "early path", "opacity": 0.35, "meta": "Earlier in the run"})
    traces += [
        _path(latest.T, ink, 1.8 if len(early) and not loop else 1.3)
        | {"name": "path", "opacity": 0.5 if loop else 1}
        | {"meta": "Latest waves" if len(early) else "Run"},
        _marks(starts, len(names), "square", ink, 6)
        | {"hoverinfo": "text", "text": "Start", "meta": "Start" if is_start_in_view else ""},
    ]
    if loop:
        dash = "solid" if loop.is_stable else "dash"
        label = {True: "Stable cycle", False: "Unstable cycle", None: "Cycle"}[loop.is_stable]
        points = np.array([loop.series[name] for name in names])
        traces.append(_path(points, colours.unstable, 3, dash) | {"name": "cycle", "meta": label})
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
        mark["meta"] = f"{each.verdict.capitalize()} equilibrium"
        traces.append(mark | {"hoverinfo": "text", "text": label, "name": "equilibrium"})
    tails, heads = _arrows(paths, scales)
    if len(names) == 2:
        axes["xaxis"]["title"]["standoff"] = 6
        if not others and not loop:
            follows = {
                "xaxis": scales[0].following(**across, isZoomed="xaxis" in zoom),
                "yaxis": scales[1].following(names[1], isZoomed="yaxis" in zoom),
            }
            axes["meta"] = {"follows": follows}
        return figure(colours, [*traces, arrowheads(tails, heads, ink, 10)], **axes)
    traces.append(_strides(tails, heads, colours))
    eye = dict(zip("xyz", zoom.get("camera", _CAMERA), strict=True))
    return _in_space(colours, traces, axes, eye)


def _fractions(points: Floats, scales: Sequence[Scale]) -> Floats:
    return np.array([scale.fraction(x) for scale, x in zip(scales, points.T, strict=True)]).T


def _split(points: Floats, scales: Sequence[Scale]) -> tuple[Floats, Floats]:
    """The early part of a path that would be a blot, and the rest."""
    fractions = _fractions(points, scales)
    sparse = fractions[::_STRIDE]
    sparse = np.fmin(np.fmax(sparse, 0), 1)  # a gap counts as the axis's foot
    length = np.sqrt((np.diff(sparse, axis=0) ** 2).sum(axis=1)).sum()
    start = _STRIDE * _latest_waves(sparse) if length > _BLOT else 0
    early = points[_corners(fractions[: start + 1], _FAINT)] if start else points[:0]
    return early, points[start:][_corners(fractions[start:], _STRONG)]


def _latest_waves(fractions: Floats) -> int:
    """Where they begin, by the rises of the most lively state through the middle of its range."""
    tail = fractions[-len(fractions) // 4 :]
    column = np.ptp(tail, axis=0).argmax()
    is_high = fractions[:, column] > (tail[:, column].min() + tail[:, column].max()) / 2
    rises = np.flatnonzero(is_high[1:] & ~is_high[:-1])
    return int(rises[-_LATEST_WAVES - 1]) if rises.size > 2 * _LATEST_WAVES else 0


def _corners(fractions: Floats, tolerance: float) -> Integers:
    planes = [fractions[:, :2], fractions[:, ::2]][: fractions.shape[1] - 1]
    return reduce(np.union1d, [corners(each, tolerance) for each in planes])


def _thinned(points: Floats, scales: Sequence[Scale]) -> Floats:
    return points[_corners(_fractions(points, scales), _FAINT)]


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
        fractions = _fractions(path, scales)
        inside = np.asarray(((fractions >= 0) & (fractions <= 1)).all(axis=1))
        lengths = np.linalg.norm(np.diff(fractions, axis=0), axis=1)
        travelled = np.cumsum(np.where(inside[:-1] & inside[1:], lengths, 0.0))
        if travelled.size and travelled[-1] > 0.05:
            positions = np.array(_ARROW_POSITIONS[: 1 if index else None]) * min(travelled[-1], 6.0)
            steps = np.unique(np.searchsorted(travelled, positions))
            tails.append(path[steps])
            heads.append(path[steps + 1])
    return np.vstack(tails), np.vstack(heads)


def _strides(tails: Floats, heads: Floats, colours: Palette) -> Trace:
    """In space, direction is a trail of dots that grow the way the state moves."""
    fractions = np.linspace(0, 1, 4)[None, :, None]
    points = (tails[:, None] + fractions * (heads - tails)[:, None]).reshape(-1, 3)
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
