"""What happens at each crossing as its parameter rises, in words and as a table."""

import math
from typing import Any

from dash import html

from epilag.equations import Model
from epilag.stability import Crossing, Scan, structure_of
from layouts.common.formatting import duration, number, terms
from layouts.common.widgets import setter, table

MAX_ROWS = 200
_ROWS_UNSCROLLED = 8

# By the Hopf point's criticality. A subcritical one leaves an unstable cycle around the stable
# equilibrium, so only small waves fade there.
_LOST = {
    "supercritical": "Waves start, gently",
    "subcritical": "Waves start, with a jump",
    "": "Waves start",
}
_REGAINED = {
    "supercritical": "Waves stop, gently",
    "subcritical": "Small waves stop; large ones may not",
    "": "Small waves stop",
}
# By whether a few cases die out, below and above the crossing.
_AT_THRESHOLD: dict[tuple[bool, ...], str] = {
    (True, False): "The disease can now invade",
    (False, True): "The disease can no longer invade",
}
# By whether the equilibrium that folds is there, below and above.
_AT_FOLD: dict[tuple[bool, ...], str] = {
    (False, True): "Two equilibria appear",
    (True, False): "Two equilibria merge and vanish",
}


def _criticality(crossing: Crossing) -> str:
    if not crossing.l1:
        return ""
    return "supercritical" if crossing.l1 < 0 else "subcritical"


def field_term(crossing: Crossing) -> str:
    if crossing.kind == "hopf":
        return f"{_criticality(crossing)} Hopf".strip()
    return crossing.kind


def _at_hopf(crossing: Crossing) -> str:
    before, after = crossing.before, crossing.after
    if before is None or after is None:
        return "A rhythm starts or stops growing"
    if before == after:
        return "Unstable on both sides" if before else "Stable on both sides"
    if before and after:
        return f"Still unstable: a rhythm {'starts' if after > before else 'stops'} growing"
    return (_LOST if after else _REGAINED)[_criticality(crossing)]


def what_happens(scan: Scan, crossing: Crossing) -> str:
    """As the parameter rises through it."""
    if crossing.kind == "hopf":
        return _at_hopf(crossing)
    below = [each for each in scan.intervals if each.high <= crossing.value][-1:]
    above = [each for each in scan.intervals if each.low >= crossing.value][:1]
    if crossing.kind == "threshold":
        dies_out = tuple(x.kind == "disease-free" and x.unstable == 0 for x in below + above)
        return _AT_THRESHOLD.get(dies_out, "Two equilibria meet and swap")
    exists = tuple(each.kind == crossing.equilibrium.kind for each in below + above)
    return _AT_FOLD.get(exists, "Two equilibria appear or vanish")


def _why_no_l1(crossing: Crossing) -> str:
    lead = "The kind of waves (l₁) is not computed"
    if crossing.model.system.has_varying_delays:
        return f"{lead} for a delay that changes with the states."
    thresholds = structure_of(crossing.model).thresholds
    is_sliding = thresholds and thresholds.touched(crossing.equilibrium.vector).any()
    return f"{lead} while runs slide along a threshold." if is_sliding else ""


def _row(model: Model, scan: Scan, crossing: Crossing) -> list[Any]:
    term = terms(model)[scan.axis.name]
    go = setter(
        number(crossing.value, 6),
        {term.name: repr(crossing.value)},
        className="row-link",
        title=f"Set {term.plain_symbol} to this value",
    )
    named = html.Small(field_term(crossing))
    if crossing.l1:
        l1 = html.Span(f"l₁ = {number(crossing.l1)}", className="l1")
        named = html.Small([field_term(crossing), ", ", l1])
    period: Any = "–"
    if crossing.omega:
        frequency = html.Small(f"ω = {number(crossing.omega, 4)}")
        period = [duration(model, 2 * math.pi / crossing.omega), frequency]
    sides = crossing.before, crossing.after
    counts = " → ".join("–" if n is None else str(n) for n in sides)
    return [
        go,
        [what_happens(scan, crossing), named],
        period,
        html.B(counts) if 0 in sides else counts,
    ]


def crossings_table(model: Model, scan: Scan) -> list[Any]:
    if not scan.crossings:
        found = "No root crosses" if scan.status == "ok" else "We found no crossing"
        is_switched = any(each.kind == "switching" for each in scan.intervals)
        why = " On the threshold, the switch itself makes it unstable." * is_switched
        return [html.P(f"{found} in this range.{why}", className="finding")]
    term, listed, count = (
        terms(model)[scan.axis.name],
        scan.crossings[:MAX_ROWS],
        len(scan.crossings),
    )
    head = [term.symbol, ["As ", term.symbol, " rises"], "Period", "Growing roots"]
    is_long = count > _ROWS_UNSCROLLED
    rows = html.Div(
        table(head, [_row(model, scan, each) for each in listed]),
        className="scrolls" + " is-long" * is_long,
        tabIndex=0,
    )
    untyped = [each for each in listed if each.kind == "hopf" and each.l1 is None]
    remarks = [_why_no_l1(each) for each in untyped[:1]]
    if count > MAX_ROWS:
        remarks.append(f"These are the first {MAX_ROWS} of {count:,}. Export has them all as CSV.")
    cue = html.P(f"Scroll the table to see all {len(listed)} rows.", className="caption hint")
    return [
        rows,
        *([cue] if is_long else []),
        *(html.P(each, className="caption") for each in remarks if each),
    ]
