"""A series of counts, and the words that describe it."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from dash import html

from epilag.data import Kind
from epilag.equations import Model
from layouts.common.formatting import Term, terms, time_units

FACTOR = "_factor"  # the scale's field, which can be fitted like a value of the model
KINDS = {
    "new": ("New cases", "in each day or week"),
    "cumulative": ("Running total", "all cases so far (cumulative)"),
    "prevalence": ("People ill", "at that time (prevalence)"),
}
_MOST_FALLS_LISTED = 5


class Example(NamedTuple):
    """Counts that come with epilag. They open with `model` and these `fields`."""

    title: str
    note: str
    kind: str
    model: str
    fields: Mapping[str, str]


class Cases(NamedTuple):
    """`name` and `column` are the user's text. `series` is the same counts for the engine."""

    name: str
    column: str
    axis: str
    times: list[Any]
    values: list[float | None]
    kind: Kind | None
    series: Any
    digest: str
    note: str = ""
    rows_left_out: int = 0  # by the first and last time to use


def fittable(model: Model) -> dict[str, Term]:
    """What a fit may change, by field: the scale, the parameters and the starting values."""
    term_of = terms(model)
    found = {FACTOR: Term("", "Scale", "")} | {name: term_of[name] for name in model.parameters}
    for name in (each for each in model.states if each in model.settable_values):
        found[name] = term_of[name]._replace(label=f"{term_of[name].label or 'Value'} at the start")
    return found


def exact(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:,.12g}"


def summary(model: Model, cases: Cases) -> list[html.P]:
    """Figures to check against the source."""
    known = [value for value in cases.values if value is not None]
    start = {"dates": "", "weeks": "week "}.get(cases.axis, f"{model.description.time_unit} ")
    size = {
        "cumulative": f"They go from {exact(known[0])} to {exact(known[-1])}.",
        "prevalence": f"The highest is {exact(max(known))}.",
    }.get(cases.kind or "", f"They add up to {exact(sum(known))}.")
    text = (
        f"{len(known):,} values of “{cases.column}”, from {start}{exact(cases.times[0])} "
        f"to {exact(cases.times[-1])}. {size}"
    )
    if cases.rows_left_out:
        text += f" “From” and “To” leave out {cases.rows_left_out:,} more."
    if cases.axis == "numbers" and not cases.note:
        text += f" The times are plain numbers, taken as {time_units(model)}."
    if cases.note:
        return [html.P(cases.name, className="file"), html.P(text), html.P(cases.note)]
    clock = "The model starts at the first row used."
    if cases.kind in ("new", "cumulative"):
        clock += " A row's time is taken as the start of its day or week."
    return [html.P([text, " ", html.Span(clock, className="source")])]


def falls_in(cases: Cases) -> list[str]:
    known = [pair for pair in zip(cases.times, cases.values, strict=True) if pair[1] is not None]
    falls = [
        f"{exact(time)} ({exact(before)} to {exact(after)})"
        for (_, before), (time, after) in pairwise(known)
        if cases.kind == "cumulative" and (after or 0) < (before or 0)
    ]
    if not falls:
        return []
    rest = len(falls) - _MOST_FALLS_LISTED
    listed = ", ".join(falls[:_MOST_FALLS_LISTED]) + (f" and {rest:,} more" if rest > 0 else "")
    return [f"A running total should never fall, but this one does at {listed}."]
