"""A series of counts, and the words that describe it."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from dash import html

from epilag._errors import first_few
from epilag.data import Kind
from epilag.equations import Model
from epilag.studies.fitting import Estimate, Fit
from layouts.common.formatting import Term, terms, time_units

FACTOR = "_factor"  # the scale's field, which can be fitted like a value of the model
KINDS = {
    "new": ("New cases", "in each day or week"),
    "cumulative": ("Running total", "all cases so far (cumulative)"),
    "prevalence": ("People ill", "at that time (prevalence)"),
}
SECOND_KINDS = {
    "new": ("New ones", "in each day or week"),
    "cumulative": ("Running total", "all so far (cumulative)"),
    "prevalence": ("A level", "at that time, such as coverage"),
}


class Role(NamedTuple):
    """The first series or the second. Each has its own settings and its own parts of the page."""

    title: str
    name: str  # how the ids in the card of counts start
    suffix: str  # how its settings and its other ids end
    whose: str  # to follow a noun

    @property
    def factor(self) -> str:
        return FACTOR + self.suffix

    @property
    def observe(self) -> str:
        return f"_observe{self.suffix}"

    @property
    def noise(self) -> str:
        return f"_noise{self.suffix}"


FIRST = Role("first", "cases", "", "")
SECOND = Role("second", "second", "2", " of the second series")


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


class Fitted(NamedTuple):
    """One series' part of a fit."""

    role: Role
    cases: Cases
    result: Fit
    is_scaled: bool  # whether its scale was fitted
    is_summed: bool  # to weeks
    forecast: Any  # the table, if one was asked for


class Derived(NamedTuple):
    """What follows from a fit's values, where the model has it and there was time to find it."""

    r0: Estimate | None
    margin: Estimate | None
    delay: str  # the one that the margin is about


def time_heading(axis: str) -> str:
    return {"dates": "date", "weeks": "week"}.get(axis, "time")


def fittable(model: Model) -> dict[str, Term]:
    """What a fit may change, by field: the scales, the parameters and the starting values."""
    term_of = terms(model)
    found = {FIRST.factor: Term("", "Scale", ""), SECOND.factor: Term("", "Second scale", "")}
    found |= {name: term_of[name] for name in model.parameters}
    for name in (each for each in model.states if each in model.settable_values):
        found[name] = term_of[name]._replace(label=f"{term_of[name].label or 'Value'} at the start")
    return found


def exact(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:,.12g}"


def summary(model: Model, cases: Cases, role: Role) -> list[html.P]:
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
    if role is SECOND:
        return [html.P(text)]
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
    return [f"A running total should never fall, but this one does at {first_few(falls)}."]
