"""Margins, branches and cycles in words and tables."""

from typing import Any

from dash import html

from epilag.equations import Model
from epilag.stability import Cycle, Diagram, Scan, StabilityInterval, margin_in
from layouts.common.formatting import Term, duration, number, terms
from layouts.common.widgets import attributes, notices, table
from layouts.views.chart_legend import diagram_key
from layouts.views.crossings import MAX_ROWS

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
        for window in scan.intervals[: MAX_ROWS + 1]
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
    is_continued = any(branch.start.reason == "hopf" for branch in diagram.cycles)
    return [
        diagram_key(diagram),
        html.Div([text, *more], className="caption" + " continued" * is_continued),
        *notices(filter(None, [diagram.message])),
    ]


def unfinished_legend(diagram: Diagram) -> list[Any]:
    return [diagram_key(diagram), html.Div(diagram.message, className="caption")]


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
            shown.append(html.P(_multipliers(cycle), className="caption multipliers"))
    if cycle.simulated_span and cycle.period is None and cycle.status != "steady":
        start, end = cycle.simulated_span
        heading = f"Simulated, t = {number(start)} to {number(end)}"
        shown.append(_extremes(model, heading, cycle.simulated_minimum, cycle.simulated_maximum))
    return shown
