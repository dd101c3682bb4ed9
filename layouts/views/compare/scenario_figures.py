"""Several runs on one plot, and an outcome against the parameter that was swept."""

from collections.abc import Sequence

import numpy as np

from epilag.plotting import (
    Figure,
    Pen,
    Track,
    axis,
    figure,
    line,
    message_figure,
    palette,
    scale_for,
    scenarios_figure,
)
from layouts.common.formatting import plot_text, terms
from layouts.common.view_state import ViewState
from layouts.views.compare.outcomes import ScenarioRun, title_of, unit_of

LEGEND = {"x": 0, "y": 1, "yref": "container", "yanchor": "top", "font": {"size": 11}}


def overlay_figure(
    view: ViewState, scenario_runs: Sequence[ScenarioRun], pens: Sequence[Pen], zoom: str
) -> Figure:
    pairs = zip(scenario_runs, pens, strict=True)
    tracks = [Track(each.label, each.run, pen) for each, pen in pairs if each.run]
    if not tracks:
        return message_figure(palette(view.dark), "No scenario could be run.")
    mode = view.settings["_scale"]
    return scenarios_figure(
        tracks,
        view.settings["_watch"],
        view.dark,
        "linear" if mode == "late" and view.settings[zoom] else mode,
        span=view.settings[zoom].get("xaxis", (0.0, view.t_end)),
        endemic=max(each.outcome("endemic_level").value or 0.0 for each in scenario_runs) or None,
        elimination=view.settings["_level"],
        showlegend=True,
        legend=LEGEND | {"orientation": "h"},
    )


def response_figure(
    view: ViewState, scenario_runs: Sequence[ScenarioRun], pens: Sequence[Pen], is_log: bool
) -> Figure:
    colours, term_of, measure = palette(view.dark), terms(view.model), view.settings["_outcome"]
    name, watched = view.settings["_vary"], term_of[view.settings["_watch"]]
    unit, factor = unit_of(view.model, watched, measure)
    values = factor * np.array([each.outcome(measure).value for each in scenario_runs], dtype=float)
    if np.isnan(values).all():
        return message_figure(colours, "No run of this sweep has that outcome.")
    across = [each.values[name] for each in scenario_runs]
    marker = {"size": 9, "color": [colour for colour, _ in pens]}
    hover = f"{term_of[name].plot_symbol} = %{{x:.4g}}<br>%{{y:.5g}}<extra></extra>"
    trace = line(across, values, colours.muted, 1, name=measure, hovertemplate=hover)
    label = f"One run at each {term_of[name].plot_symbol}"
    title = title_of(watched, measure) + (f" ({plot_text(unit)})" if unit else "")
    # By the same rule as the curves, so that rounding is not blown up into a trend.
    heights = scale_for("linear", [(np.array(across), values)]).axis
    low, high = np.log10(across)[[0, -1]] if is_log else (across[0], across[-1])
    room = 0.05 * (high - low)
    extent = {"type": "log" if is_log else "linear", "range": [low - room, high + room]}
    return figure(
        colours,
        [trace | {"mode": "lines+markers", "marker": marker, "meta": label}],
        xaxis=axis(colours, term_of[name].axis_title, fixedrange=True, **extent),
        yaxis=axis(colours, title, fixedrange=True, automargin=True, **heights),
        margin={"l": 58, "r": 14, "t": 8, "b": 40},
    )
