"""Scenarios side by side: what is known of each, and the table of them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from dash import html

from epilag._errors import ValueName, reworded
from epilag.equations import Model
from epilag.solver import Run
from epilag.studies import Outcome
from layouts.common.formatting import Term, beside_one, duration, number, terms, time_units
from layouts.common.palette import DARK, LIGHT
from layouts.common.widgets import attributes, table

MAX_PINS = 6
MAX_LABEL_LENGTH = 48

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


class ScenarioRun(NamedTuple):
    """One scenario. `pin_index` is its pin's, or None. Without a `run`, `failure` says why."""

    label: str
    values: Mapping[str, float]
    pin_index: int | None = None
    run: Run | None = None
    outcomes: Mapping[str, Outcome] = {}
    failure: str = ""
    assumed: tuple[str, ...] = ()

    def outcome(self, name: str) -> Outcome:
        return self.outcomes.get(name, Outcome(None, self.failure))


def default_label(pin_index: int) -> str:
    return f"Scenario {pin_index + 1}"


def pen(pin_index: int | None, dark: bool) -> tuple[str, str]:
    """A scenario's colour and dashes. The dashes tell apart the colours that are most alike."""
    colours = DARK if dark else LIGHT
    if pin_index is None:
        return colours.text, "solid"
    warm, cool = colours.infected, colours.others
    return (cool[0], warm[0], cool[1], warm[1], cool[2], cool[4])[pin_index], _DASHES[pin_index]


def stroke(pin_index: int | None) -> html.I:
    """A piece of the scenario's line."""
    (light, dash), (dark, _) = pen(pin_index, False), pen(pin_index, True)
    style = {"borderColor": f"light-dark({light}, {dark})"}
    return html.I(className=f"stroke {dash}", style=style, **attributes(aria_hidden="true"))


def differences(scenario_runs: Sequence[ScenarioRun]) -> list[str]:
    names = [
        name
        for name in scenario_runs[0].values
        if all(name in each.values for each in scenario_runs)
    ]
    return [name for name in names if len({each.values[name] for each in scenario_runs}) > 1]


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
    return reworded(outcome.note, lambda x: watched.in_sentence if type(x) is ValueName else None)


def _remark(watched: Term, name: str, outcome: Outcome) -> str:
    if outcome.value and name == "total_infections":
        return "Over the whole time span. Repeat infections count again."
    return "" if outcome.value and name == "elimination" else reason(watched, outcome)


def outcomes_table(model: Model, scenario_runs: Sequence[ScenarioRun], of: str) -> list[Any]:
    """The table, and the numbered notes that its cells refer to."""
    term_of, varied = terms(model), differences(scenario_runs)
    notes: dict[str, int] = {}

    def noted(text: Any, note: str) -> list[Any]:
        if not note:
            return [text]
        return [text, html.Sup(f"({notes.setdefault(note, len(notes) + 1)})", title=note)]

    def cell(scenario: ScenarioRun, name: str) -> list[Any]:
        found = scenario.outcome(name)
        text = "—" if found.value is None else amount(model, term_of[of], name, found.value)
        return noted(text, _remark(term_of[of], name, found))

    def heading(scenario: ScenarioRun) -> list[Any]:
        flags = [("Check", each) for each in scenario.run.warnings] if scenario.run else []
        if scenario.failure:
            flags.insert(0, ("Stopped early" if scenario.run else "Failed", scenario.failure))
        marks = [html.B(noted(word, note), className="flag") for word, note in flags]
        return [stroke(scenario.pin_index), scenario.label, *marks]

    rows = [
        [
            heading(scenario),
            *(
                number(scenario.values[name], 6) + "†" * (name in scenario.assumed)
                for name in varied
            ),
            *(cell(scenario, name) for name in OUTCOMES),
        ]
        for scenario in scenario_runs
    ]
    changed = [_column_heading(model, term_of[name]) for name in varied]
    shown = table(["Scenario", *changed, *OUTCOMES.values()], rows)
    listed = [html.Li(f"({index}) {note}") for note, index in notes.items()]
    if any(name in scenario.assumed for scenario in scenario_runs for name in varied):
        listed.append(html.Li("† We assumed this value: the paper does not give it."))
    return [html.Div(shown, className="scrolls", tabIndex=0), html.Ul(listed, className="remarks")]


def _column_heading(model: Model, term: Term) -> html.Span:
    unit = f", {term.unit}" if term.unit else ""
    label = f"{term.label} at the start" if term.name in model.states else term.label
    return html.Span([label, html.Small([term.symbol, unit])])
