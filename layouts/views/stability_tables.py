"""Crossings, margins, branches and cycles in words and tables."""

import math
from typing import Any

from dash import html

from epilag.equations import Model
from epilag.stability import (
    Crossing,
    Cycle,
    Diagram,
    Scan,
    StabilityInterval,
    margin_in,
    structure_of,
)
from layouts.common.formatting import Term, duration, number, terms
from layouts.common.widgets import attributes, notices, setter, table
from layouts.views.chart_legend import diagram_key

_MAX_ROWS = 200
_MULTIPLIERS_SHOWN = 4
_CHECKED_DECIMALS = 5


def _margin_sentence(term: Term, scan: Scan, window: StabilityInterval) -> str:
    subject = f"the {term.label.lower()}" if term.label else ""
    subject = f"{subject} {term.plain_symbol}".strip()
    if window.unstable is None:
        is_empty = window.kind == "none"
        return "There is no equilibrium here." if is_empty else "Stability is undetermined here."
    if window.low == window.high:
        return f"Runs can rest on the threshold only while {subject} is {term.amount(window.low)}."
    margin = margin_in(
        scan.intervals,
        scan.branch_ends,
        (window.low + window.high) / 2,
        scan.margin.for_every_delay,
    )
    if margin.for_every_delay:
        return f"Stable for every value of {subject}, however long: no root can ever cross."
    limits = [
        f"{verb} {term.amount(value, 4)}"
        for verb, value in (("reaches", margin.above), ("falls to", margin.below))
        if value is not None
    ]
    state = "stable" if margin.stable else "unstable"
    if window.kind == "switching" and window.unstable == 2:
        until = f", until {subject} {', or '.join(limits)}" if limits else ""
        return f"The switch acts too late, so runs keep swinging around the threshold{until}."
    held = "Here it rests on the threshold. " if window.kind == "sliding" else ""
    if not limits:
        return f"{held}It is {state} for every value of {subject} in this range."
    return f"{held}It stays {state} until {subject} {', or '.join(limits)}."


def margins(model: Model, scan: Scan) -> list[Any]:
    """One sentence a window. The browser shows the one that holds the slider's value."""
    term = terms(model)[scan.axis.name]
    cases = [
        html.P(
            _margin_sentence(term, scan, window),
            **attributes(data_within=f"{term.name} {window.low!r} {window.high!r}"),
        )
        for window in scan.intervals[: _MAX_ROWS + 1]
    ]
    outside = html.P(f"The slider's {term.plain_symbol} is outside this range.")
    branch_ends = [
        f"At {term.plain_symbol} = {term.amount(each.value, 5)} (dashed line) the equilibrium "
        f"{each.words}."
        for each in scan.branch_ends
    ]
    remarks = [*branch_ends, *filter(None, [scan.remark])]
    return [
        html.Div([*cases, outside], className="margin", role="status"),
        *(html.P(each, className="caption") for each in remarks),
        *notices([scan.message] if scan.status != "ok" and not branch_ends else []),
    ]


def _kind(crossing: Crossing) -> Any:
    if crossing.kind == "threshold":
        return html.Span(["Two equilibria swap", html.Small("threshold, such as R₀ = 1")])
    if crossing.kind == "fold":
        return html.Span(["Two equilibria merge", html.Small("fold")])
    if not crossing.l1:
        return html.Span(["Waves, kind undetermined", html.Small("Hopf")])
    words, name = (
        ("Waves grow gently", "supercritical")
        if crossing.l1 < 0
        else ("Waves arrive with a jump", "subcritical")
    )
    if 0 not in (crossing.before, crossing.after):
        words = "Further waves, unstable"  # born of an equilibrium that is unstable already
    return html.Span([words, html.Small(f"{name}, l₁ = {number(crossing.l1, 3)}")])


def _why_no_l1(crossing: Crossing) -> str:
    lead = "The kind of waves (l₁) is not computed"
    if crossing.model.system.has_varying_delays:
        return f"{lead} for a delay that changes with the states."
    thresholds = structure_of(crossing.model).thresholds
    is_sliding = thresholds and thresholds.touched(crossing.equilibrium.vector).any()
    return f"{lead} while runs slide along a threshold." if is_sliding else ""


def crossings_table(model: Model, scan: Scan) -> Any:
    if not scan.crossings:
        found = "No root crosses" if scan.status == "ok" else "We found no crossing"
        is_switched = any(each.kind == "switching" for each in scan.intervals)
        why = " On the threshold, the switch itself makes it unstable." * is_switched
        return html.P(f"{found} in this range.{why}", className="caption")
    term, rows = terms(model)[scan.axis.name], []
    for each in scan.crossings[:_MAX_ROWS]:
        counts = " → ".join("–" if n is None else str(n) for n in (each.before, each.after))
        period = duration(model, 2 * math.pi / each.omega) if each.omega else "–"
        rows.append(
            [
                setter(number(each.value, 6), {term.name: repr(each.value)}, className="row-link"),
                _kind(each),
                html.Span([period, html.Small(f"ω = {number(each.omega, 4)}")]),
                html.B(counts) if 0 in (each.before, each.after) else counts,
            ]
        )
    shown: list[Any] = [table([term.symbol, "What happens", "Period", "Growing roots"], rows)]
    untyped = [x for x in scan.crossings[:_MAX_ROWS] if x.kind == "hopf" and x.l1 is None]
    if untyped and (why := _why_no_l1(untyped[0])):
        shown.append(html.P(why, className="caption"))
    if len(scan.crossings) > _MAX_ROWS:
        rest = f"Export has all {len(scan.crossings)} crossings."
        return [*shown, html.P(rest, className="caption")]
    return shown


def diagram_legend(diagram: Diagram) -> list[Any]:
    text = "Coloured lines are a cycle's peak and trough; the others are equilibria."
    if not diagram.cycles:
        text = "These are equilibria."
        text += " No cycle is born at a Hopf point in this range." * (diagram.status == "ok")
    ends = [
        html.Li(end.message)
        for branch in diagram.cycles
        for end in (branch.start, branch.end)
        if end.reason != "hopf"
    ]
    more = [html.Details([html.Summary("Where the cycles end"), html.Ul(ends)])] if ends else []
    return [
        diagram_key(diagram),
        html.Div([text, *more], className="caption"),
        *notices(filter(None, [diagram.message])),
    ]


def _extremes(
    model: Model, heading: str, lowest: dict[str, float], highest: dict[str, float]
) -> Any:
    term_of = terms(model)
    rows = [
        [[term_of[n].symbol, " ", term_of[n].label], number(lowest[n], 4), number(highest[n], 4)]
        for n in lowest
    ]
    return table([heading, "Lowest", "Highest"], rows)


def _multipliers(cycle: Cycle) -> str:
    """With no more digits than the engine has checked."""
    decimals = _CHECKED_DECIMALS if cycle.status == "ok" else 2
    texts = []
    for value in cycle.multipliers[cycle.multipliers.imag >= 0][:_MULTIPLIERS_SHOWN]:
        real, imaginary = (number(round(x, decimals) + 0.0, 4) for x in (value.real, value.imag))
        texts.append(real if imaginary == "0" else f"{real} ± {imaginary}i")
        if texts[-1] == "0":
            break
    return (
        f"Floquet multipliers{'' if cycle.status == 'ok' else ', uncertain'}: {', '.join(texts)}. "
        "One is always 1; the others scale a disturbance in each period."
    )


def cycle_facts(model: Model, cycle: Cycle) -> list[Any]:
    shown: list[Any] = []
    if cycle.period is None:
        shown.append(html.P(cycle.message, className="finding"))
    else:
        lead = html.B(f"It repeats every {duration(model, cycle.period, 6)}. ")
        shown += [
            html.P([lead, cycle.message], className="finding"),
            _extremes(model, "On the cycle", cycle.minimum, cycle.maximum),
        ]
        if cycle.status != "simulated":
            shown.append(html.P(_multipliers(cycle), className="caption"))
    if cycle.simulated_span and cycle.period is None:
        start, end = cycle.simulated_span
        heading = f"Simulated, t = {number(start)} to {number(end)}"
        shown.append(_extremes(model, heading, cycle.simulated_minimum, cycle.simulated_maximum))
    return shown
