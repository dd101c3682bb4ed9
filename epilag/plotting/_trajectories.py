"""Each state against time, on a row of its own."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from epilag._native import Floats
from epilag.plotting._axis_ranges import Scale, sampled, scale_for
from epilag.plotting._downsampling import peaks_and_troughs
from epilag.plotting._figure import Figure, axis, band, figure, line, message_figure, note
from epilag.plotting._palette import Palette, series_colours
from epilag.plotting._wording import number, plot_text, terms, time_units
from epilag.solver import Run
from epilag.stability import PeriodicAnalysis

_FIRST_ROW_WEIGHT = 1.7
_MAX_CYCLE_RATIO = 3
_MAX_PERIODS_DRAWN = 30
_GAP = 0.065
_SPARE = 0.05  # of a shared axis, for the runs between those that set it
_STOPPED_ROOM = 1.2  # the axis runs this far past an early stop


def trajectories_figure(
    run: Run,
    names: Sequence[str],
    colours: Palette,
    mode: str,
    levels: Mapping[str, float],
    periodic: PeriodicAnalysis | None = None,
    *,
    t_end: float | None = None,
    span: Sequence[float] = (),
    at_least: Sequence[Mapping[str, Any]] = (),
) -> Figure:
    """`levels` holds each series' value at the equilibrium, if there is one.

    A seasonal or pulsed model has its disease-free cycle in their place. `t_end` is where the
    run was meant to end, and `span` a zoom. Each row's axis is `at_least` as wide as in these
    other layouts. assets/js/core/rows.js fits the rows and their named labels to the plot's size,
    by `layout.meta.rows`.
    """
    if not names:
        return message_figure(colours, "Pick a state above to plot it.")
    colour_of, term_of = series_colours(run.model, colours), terms(run.model)
    t_end = t_end or run.t_end * (1 if run.status == "ok" else _STOPPED_ROOM) or 1.0
    whole = (0.0, min(t_end, _STOPPED_ROOM * run.t_end or t_end))
    start, end = span or whole
    times, series = sampled(run, names, start, end)
    mode = "linear" if mode == "late" and (start, end) != whole else mode

    cycles = _disease_free(periodic, start, end) if periodic else {}
    traces, notes, follows = [], [], {}
    layout: dict[str, Any] = {}
    for row, (name, domain) in enumerate(zip(names, _domains(len(names)), strict=True), start=1):
        suffix, term, level = "" if row == 1 else str(row), term_of[name], levels.get(name)
        tracks, cycle = [(times, series[name])], cycles.get(name)
        # One far above the run would flatten it.
        is_drawn = cycle is not None and cycle[1].min() <= _MAX_CYCLE_RATIO * series[name].max()
        scale = scale_for(mode, [*tracks, cycle] if cycle and is_drawn else tracks, level)
        scale = _widened(scale, [each[f"yaxis{suffix}"] for each in at_least])
        layout[f"yaxis{suffix}"] = axis(
            colours, domain=domain, fixedrange=True, nticks=4 if row == 1 else 3, **scale.axis
        )
        follows[f"yaxis{suffix}"] = scale.following(name)
        kept = peaks_and_troughs(times, series[name])
        values = series[name][kept]
        on_row: dict[str, Any] = {"yaxis": f"y{suffix}"}
        dotted: dict[str, Any] = on_row | {"dash": "dot"}
        above: dict[str, Any] = {"yref": f"y{suffix} domain", "yanchor": "bottom", "borderpad": 0}
        beside = above | {"xanchor": "right", "name": "level"}
        if scale.cropped is not None:
            text = f"early peak {number(scale.cropped)} is off the top"
            inside = beside | {"yanchor": "top", "name": "crop"}
            notes.append(note(text, 1, 1, colours.muted, **inside))
        if level is not None and (level > 0 or not scale.is_log):
            traces.append(
                line([start, end], [level, level], colours.muted, 1, meta="Equilibrium", **dotted)
            )
            notes.append(note(f"┄ equilibrium {number(level)}", 1, 1, colours.muted, **beside))
        if cycle is not None:
            ends = " to ".join(dict.fromkeys(number(x) for x in (cycle[1].min(), cycle[1].max())))
            text = f"{'┄ ' if is_drawn else ''}disease-free {ends}"
            notes.append(note(text, 1, 1, colours.muted, **beside))
            if is_drawn:
                dotted |= {"name": f"{name} free", "meta": "Disease-free cycle"}
                traces.append(line(*cycle, colours.muted, 1, **dotted))
        traces.append(
            line(
                times[kept],
                np.where(values > 0, values, np.nan) if scale.is_log else values,
                colour_of[name],
                name=name,
                meta=term.plot_label,
                hovertemplate=f"{term.plot_label}: %{{y:.4g}}<br>t = %{{x:.5~r}}<extra></extra>",
                **on_row,
            )
        )
        heading = f"<b>{term.plot_label}</b>" + (f"  {plot_text(term.unit)}" if term.unit else "")
        notes.append(note(heading, 0, 1, colour_of[name], xanchor="left", name="heading", **above))

    stopped = band(run.t_end, max(end, run.t_end), colours.empty_fill, "The run has stopped")
    shapes = [] if run.status == "ok" else [stopped]
    time_axis = axis(
        colours,
        f"Time ({plot_text(time_units(run.model))})",
        range=[start, end],
        anchor=f"y{len(names)}" if len(names) > 1 else "y",
        minexponent=7,
    )
    margin = {"l": 52, "r": 24, "t": 20, "b": 40, "autoexpand": False}
    layout["meta"] = {"rows": _domains(len(names)), "follows": follows}
    return figure(
        colours, traces, xaxis=time_axis, annotations=notes, shapes=shapes, margin=margin, **layout
    )


def _widened(scale: Scale, axes: Sequence[Mapping[str, Any]]) -> Scale:
    alike = [each["range"] for each in axes if (each["type"] == "log") == scale.is_log]
    if not alike:
        return scale
    low, high = min(each[0] for each in alike), max(each[1] for each in alike)
    high = max(scale.high, high + _SPARE * (high - low))
    cropped = scale.cropped if (scale.cropped or 0) > high else None
    return Scale(min(scale.low, low), high, scale.is_log, cropped)


def _disease_free(
    found: PeriodicAnalysis, start: float, end: float
) -> dict[str, tuple[Floats, Floats]]:
    """Times and values for each state. Too many periods to tell apart give only their envelope."""
    if not (found.invasion and found.forcing):
        return {}
    period, (phases, states) = found.forcing.period, found.invasion.cycle.outline()
    start = max(start, found.forcing.onset - period)
    if start >= end:
        return {}
    if (end - start) / period > _MAX_PERIODS_DRAWN:
        times = np.array([start, end, np.nan, start, end])
        return {x: (times, np.repeat([v.min(), v.max()], [3, 2])) for x, v in states.items()}
    turns = np.arange(start // period, end // period + 1)
    times = np.add.outer(turns * period, phases).ravel()
    return {name: (times, np.tile(values, turns.size)) for name, values in states.items()}


@cache
def _domains(rows: int) -> list[list[float]]:
    gap = min(_GAP, 0.4 / rows)
    weights = np.array([_FIRST_ROW_WEIGHT] + [1.0] * (rows - 1))
    heights = weights / weights.sum() * (1 - gap * (rows - 1))
    tops = 1 - np.cumsum(heights + gap) + heights + gap
    return np.clip(np.column_stack([tops - heights, tops]), 0, 1).tolist()  # type: ignore[no-any-return]
