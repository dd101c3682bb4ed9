"""Scenarios side by side: what is known of each, and the table of them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from dash import html

from epilag.equations import Model
from epilag.solver import Run
from epilag.studies import Outcome
from layouts.common.formatting import Term, beside_one, duration, number, terms, time_units
from layouts.common.palette import DARK, LIGHT
from layouts.common.widgets import attributes, table

MOST_PINS = 6
LONGEST_LABEL = 48

OUTCOMES = {
    "peak": "Peak",
    "peak_day": "Time of the peak",
    "total_infections": "Total infections",
    "endemic_level": "Endemic level",
    "elimination": "Time to elimination",
    "period": "Time between waves",
    "r0": "Reproduction number, R₀",
}
_TIMES = ("peak_day", "elimination", "period", "delay_margin")
_DASHES = ("solid", "solid", "solid", "dash", "dash", "dash")


class Case(NamedTuple):
    """One scenario. `place` is its pin's, or None. Without a `run`, `failure` says why."""

    label: str
    values: Mapping[str, float]
    place: int | None = None
    run: Run | None = None
    outcomes: Mapping[str, Outcome] = {}
    failure: str = ""
    assumed: tuple[str, ...] = ()

    def outcome(self, name: str) -> Outcome:
        return self.outcomes.get(name, Outcome(None, self.failure))


def default_label(place: int) -> str:
    return f"Scenario {place + 1}"


def pen(place: int | None, dark: bool) -> tuple[str, str]:
    """A scenario's colour and dashes. The dashes tell apart the colours that are most alike."""
    colours = DARK if dark else LIGHT
    if place is None:
        return colours.text, "dot"
    warm, cool = colours.infected, colours.others
    return (cool[0], warm[0], cool[1], warm[1], cool[2], cool[4])[place], _DASHES[place]


def stroke(place: int | None) -> html.I:
    """A piece of the scenario's line."""
    (light, dash), (dark, _) = pen(place, False), pen(place, True)
    style = {"borderColor": f"light-dark({light}, {dark})"}
    return html.I(className=f"stroke {dash}", style=style, **attributes(aria_hidden="true"))


def differences(cases: Sequence[Case]) -> list[str]:
    names = [name for name in cases[0].values if all(name in each.values for each in cases)]
    return [name for name in names if len({each.values[name] for each in cases}) > 1]


def unit_of(model: Model, watched: Term, measure: str) -> str:
    if measure in _TIMES:
        return time_units(model)
    return "" if measure == "r0" else watched.unit


def amount(model: Model, watched: Term, measure: str, value: float) -> str:
    if measure in _TIMES:
        return duration(model, value)
    return beside_one(value) if measure == "r0" else watched.amount(value)


def reason(watched: Term, outcome: Outcome) -> str:
    """The note, with the state's meaning: "I never rises" would read as a person speaking."""
    rest = outcome.note.removeprefix(f"{watched.name} ")
    return outcome.note if rest == outcome.note else f"{watched.in_sentence} {rest}"


def _remark(watched: Term, name: str, outcome: Outcome) -> str:
    if outcome.value and name == "total_infections":
        return "Over the whole time span. Repeat infections count again."
    return "" if outcome.value and name == "elimination" else reason(watched, outcome)


def outcomes_table(model: Model, cases: Sequence[Case], of: str) -> list[Any]:
    """The table, and the numbered notes that its cells refer to."""
    term_of, varied = terms(model), differences(cases)
    notes: dict[str, int] = {}

    def noted(text: Any, note: str) -> list[Any]:
        if not note:
            return [text]
        return [text, html.Sup(f"({notes.setdefault(note, len(notes) + 1)})", title=note)]

    def cell(case: Case, name: str) -> list[Any]:
        found = case.outcome(name)
        text = "—" if found.value is None else amount(model, term_of[of], name, found.value)
        return noted(text, _remark(term_of[of], name, found))

    def heading(case: Case) -> list[Any]:
        flags = [("Check", each) for each in case.run.warnings] if case.run else []
        if case.failure:
            flags.insert(0, ("Stopped early" if case.run else "Failed", case.failure))
        marks = [html.B(noted(word, note), className="flag") for word, note in flags]
        return [stroke(case.place), case.label, *marks]

    rows = [
        [
            heading(case),
            *(number(case.values[name], 6) + "†" * (name in case.assumed) for name in varied),
            *(cell(case, name) for name in OUTCOMES),
        ]
        for case in cases
    ]
    changed = [_column_heading(model, term_of[name]) for name in varied]
    shown = table(["Scenario", *changed, *OUTCOMES.values()], rows)
    listed = [html.Li(f"({index}) {note}") for note, index in notes.items()]
    if any(name in case.assumed for case in cases for name in varied):
        listed.append(html.Li("† We assumed this value: the paper does not give it."))
    return [html.Div(shown, className="scrolls", tabIndex=0), html.Ul(listed, className="remarks")]


def _column_heading(model: Model, term: Term) -> html.Span:
    unit = f", {term.unit}" if term.unit else ""
    label = f"{term.label} at the start" if term.name in model.states else term.label
    return html.Span([label, html.Small([term.symbol, unit])])
