"""The Explore view of a seasonal or pulsed model, which has a cycle in place of equilibria."""

from typing import Any

import numpy as np
from dash import html

from epilag.equations import Model
from epilag.stability import PeriodicAnalysis, ReproductionCurve
from layouts.common.formatting import number, terms
from layouts.common.pickers import sweep_picker
from layouts.common.widgets import card, graph, job, legend, setter, table
from layouts.views import explore

PLOTS = {
    "trajectories": explore.PLOTS["trajectories"],
    "threshold": "Where R₀ is 1",
    "phase": explore.PLOTS["phase"],
}
TABLES = explore.TABLES | {"threshold": "R₀ along the parameter"}

_ENDS = ("_r0_from", "_r0_to")
_MAX_NAMED = 4


def body(model: Model) -> list[Any]:
    return [
        explore.trajectories_card(model),
        card(
            "threshold",
            PLOTS["threshold"],
            sweep_picker(model, "Vary", "_r0", _ENDS),
            graph("threshold", "The periodic R₀ along the parameter", ranges=_ENDS),
            job("threshold", "Find where R₀ is 1"),
            html.Div(id="threshold-caption"),
            tools=[setter("Full range", dict.fromkeys(_ENDS), className="button quiet")],
            lane="threshold",
        ),
        explore.phase_card(model),
        card(
            "disease-free",
            "Without the disease",
            html.Div(id="disease-free", className="scrolls", tabIndex=0),
            lane="live",
        ),
        explore.model_card(),
    ]


def cycle_table(model: Model, found: PeriodicAnalysis) -> Any:
    if found.invasion is None:
        return html.P(found.reason, className="caption")
    cycle, term_of = found.invasion.cycle, terms(model)
    rows = [
        [[term_of[name].symbol, " ", term_of[name].label], *(number(x, 4) for x in levels)]
        for name, levels in cycle.levels().items()
        if name in model.visible_states
    ]
    if not rows:
        return html.P("No one is infected, and no other state has a cycle.", className="caption")
    caption = "The disease-free cycle: where these states go, period after period, with no disease."
    return [
        table(["State", "Lowest", "Mean", "Highest"], rows),
        html.P(caption, className="caption"),
    ]


def threshold_words(model: Model, curve: ReproductionCurve) -> list[Any]:
    name, symbol = curve.axis.name, terms(model)[curve.axis.name].plain_symbol
    words: list[Any] = []
    for index, each in enumerate(curve.thresholds[:_MAX_NAMED]):
        go = setter(
            f"{symbol} = {number(each.value, 6)}", {name: f"{each.value:.6g}"}, className="row-link"
        )
        words += [", " if index else "R₀ is 1 at ", go]
    sides = {invades for *_, invades in curve.stretches()}
    if len(curve.thresholds) == 1:
        side = "Below" if curve.thresholds[0].is_rising else "Above"
        words.append(f". {side} that, the disease cannot invade.")
    elif curve.thresholds:
        words.append(" and more." if len(curve.thresholds) > _MAX_NAMED else ".")
    elif len(sides) == 1:
        words.append(
            f"R₀ stays {'above' if True in sides else 'below'} 1 over this range of {symbol}."
        )
    if not all(each.is_confirmed for each in curve.thresholds):
        words.append(" We are unsure of this, as a trial run does not bear it out.")
    shown: list[Any] = [html.P(words, className="threshold-words")] if words else []
    entries = {True: ("waves", "Can invade"), False: ("dies-out", "Cannot invade")}
    shown.append(legend(*(entries[each] for each in sorted(sides))))
    if np.isnan(curve.r0).any():
        shown.append(html.P(f"Where the curve is missing: {curve.note}", className="caption"))
    return shown
