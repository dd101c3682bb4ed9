"""The few outcomes that tell scenarios apart, and all of them with their reasons."""

from collections.abc import Sequence
from typing import Any

from dash import html

from epilag.equations import Model
from epilag.studies import Outcome
from layouts.common.formatting import Term, beside_one, duration, terms
from layouts.common.widgets import notices, table
from layouts.views.compare.outcomes import OUTCOMES, ScenarioRun, amount, reason, stroke, title_of
from layouts.views.compare.scenario_names import differing, in_words

_ASSUMED = "† We assumed this value: the paper does not give it."
_NOTHING = "There is no peak, steady level or regular wave to sum up. The reasons are below."
_ABSENT = {"elimination": "not in this run", "period": "no regular waves"}


def _telling(scenario_runs: Sequence[ScenarioRun]) -> list[str]:
    """Those that some scenario has. A peak at the start is none, and R₀ is in the verdict."""

    def values(name: str) -> set[float | None]:
        return {each.outcome(name).value for each in scenario_runs}

    tests = {
        "total_infections": any(values("total_infections")),
        "peak": any(values("peak_day")),
        "elimination": any(values("elimination")),
        "endemic_level": any(values("endemic_level")),
        "period": any(values("period")),
        "r0": len({beside_one(x) for x in values("r0") if x is not None}) > 1,
    }
    return [name for name, tells in tests.items() if tells]


def _brief(model: Model, watched: Term, scenario: ScenarioRun, name: str) -> Any:
    found = scenario.outcome(name)
    if found.value is None:
        words = "—" if scenario.failure else _ABSENT.get(name, "none")
        return html.Small(words, title=reason(watched, found))
    remark = ""
    if name == "peak":
        day = scenario.outcome("peak_day").value
        remark = f"after {duration(model, day)}" if day else "at the start"
    elif name == "endemic_level" and found.note:
        remark = "unstable"
    elif name == "period":
        remark = found.note
    return [amount(model, watched, name, found.value), html.Small(remark)]


def _heading(model: Model, watched: Term, name: str, t_end: float, level: float) -> list[Any]:
    remarks = {
        "total_infections": f"in {duration(model, t_end)}",
        "elimination": f"below {watched.amount(level)}",
    }
    return [title_of(watched, name), html.Small(remarks.get(name))]


def _trouble(scenario: ScenarioRun) -> list[str]:
    found = [f"Check: {each}" for each in scenario.run.warnings] if scenario.run else []
    if scenario.failure:
        found.insert(0, f"{'Stopped early' if scenario.run else 'Failed'}: {scenario.failure}")
    return [f"{scenario.label}. {each}" for each in found]


def main_outcomes(
    model: Model, scenario_runs: Sequence[ScenarioRun], of: str, t_end: float, level: float
) -> list[Any]:
    watched, names = terms(model)[of], _telling(scenario_runs)
    every = [each.values for each in scenario_runs]
    varied = differing(every)

    def row(scenario: ScenarioRun) -> list[Any]:
        values = in_words(model, scenario.values, varied, every, scenario.assumed)
        unsaid = html.Small(values if values != scenario.label else None)
        cells = (_brief(model, watched, scenario, name) for name in names)
        return [[stroke(scenario.pin_index), scenario.label, unsaid], *cells]

    head = ["Scenario", *(_heading(model, watched, name, t_end, level) for name in names)]
    remarks = [] if names else [_NOTHING]
    if any(name in each.assumed for each in scenario_runs for name in varied):
        remarks.append(_ASSUMED)
    return [
        html.Div(table(head, map(row, scenario_runs)), className="scrolls", tabIndex=0),
        *(html.P(each, className="caption") for each in remarks),
        *notices(message for each in scenario_runs for message in _trouble(each)),
    ]


def all_outcomes(model: Model, scenario_runs: Sequence[ScenarioRun], of: str) -> html.Table:
    watched = terms(model)[of]

    def cell(name: str, found: Outcome) -> list[Any]:
        text = "none" if found.value is None else amount(model, watched, name, found.value)
        return [text, html.Small(reason(watched, found))]

    rows = [
        [title_of(watched, name), *(cell(name, each.outcome(name)) for each in scenario_runs)]
        for name in OUTCOMES
    ]
    return table(["Outcome", *([stroke(x.pin_index), x.label] for x in scenario_runs)], rows)
