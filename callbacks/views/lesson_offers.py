"""The numbers that the lesson builder offers for an explanation, and those that a step has."""

import time
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from callbacks.compute.lesson_numbers import live_numbers
from callbacks.compute.time_limits import SEARCH_SECONDS, WHOLE_REQUEST_SECONDS
from callbacks.messages import NumberReport
from epilag import InputError
from epilag.equations import Model, formula_text
from epilag.studies import Check, Scene, Step, number_check
from layouts.common.formatting import terms, visible_series
from layouts.views.lesson_numbers import LiveNumber, number_label

_AFTER, _BEFORE, _SLIDERS = "After the answer", "Before the answer", "Sliders"
_MAX_SERIES = 6
_MAX_DELAYS = 3
_AMOUNTS = ("endemic_level", "peak")
_OF_THE_MAIN_SERIES = {
    "total_infections": "total",
    "period": "period",
    "elimination": "elimination",
}


class _Offer(NamedTuple):
    name: str
    entry: dict[str, Any]


def _measure(name: str, measure: str, **more: str) -> _Offer:
    return _Offer(name, {"kind": "measure", "measure": measure, **more})


def _offers(model: Model) -> Iterator[_Offer]:
    """The most used come first, in case time runs out."""
    series = visible_series(model)[:_MAX_SERIES]
    yield _measure("R0", "r0")
    yield _Offer("verdict", {"kind": "verdict"})
    for name in series:
        if model.description.infection:
            yield _measure(f"level_{name}", "endemic_level", of=name)
        else:
            yield _Offer(f"level_{name}", {"kind": "expression", "formula": name, "at": "steady"})
        yield _measure(f"peak_{name}", "peak", of=name)
        yield _measure(f"peak_time_{name}", "peak_day", of=name)
        if name == series[0]:
            yield from (_measure(v, k, of=name) for k, v in _OF_THE_MAIN_SERIES.items())
    yield _Offer("halving", {"kind": "halving-time"})
    for name in model.system.delay_parameters[:_MAX_DELAYS]:
        ends = [*model.description.quantities[name].slider]
        yield _Offer(f"hopf_{name}", {"kind": "crossing", "parameter": name, "range": ends})


def _offers_for(step: Step) -> Iterator[_Offer]:
    before, after = step.before.scenario, step.after.scenario
    yield from _offers(after.model)
    if (before.model, before.t_end) == (after.model, after.t_end):
        return
    moved = [
        x for x in before.model.parameters if before.model.values[x] != after.model.values.get(x)
    ]
    sliders = [_Offer(name, {"kind": "expression", "formula": name}) for name in moved]
    for name, entry in (*sliders, *_offers(before.model)):
        yield _Offer(f"old_{name}", entry | {"when": "before"})


def _is_fraction(check: Check) -> bool:
    named = terms(check.scenario.model)
    name = check.of if check.measure in _AMOUNTS else None
    name = formula_text(check.formula.tree) if check.formula else name
    return name in named and named[name].unit == "fraction"


def _report(
    name: str,
    label: str,
    group: str,
    found: LiveNumber,
    entry: Any = None,
    is_fraction: bool = False,
) -> NumberReport:
    return {
        "name": name,
        "label": label,
        "group": group,
        "entry": entry,
        "text": found.text(),
        "percentage": found.text(as_percentage=True),
        "isFraction": is_fraction,
        "doubt": found.doubt(name),
    }


def _computed(name: str, entry: Any, check: Check, found: LiveNumber, step: Step) -> NumberReport:
    scene, group = (step.before, _BEFORE) if entry.get("when") == "before" else (step.after, _AFTER)
    return _report(name, number_label(check, scene), group, found, entry, _is_fraction(check))


def _sliders(scene: Scene) -> list[NumberReport]:
    model = scene.scenario.model
    named = terms(model)
    return [
        _report(
            name,
            named[name].plain + " at the start" * (name in model.states),
            _SLIDERS,
            LiveNumber(value),
        )
        for name, value in model.values.items()
        if name not in model.system.hidden_states
    ]


def quoted_numbers(step: Step, entries: Mapping[str, Any]) -> list[NumberReport]:
    """The `entries` at the step's scenes, as a student will get them, and then the sliders."""
    checks, reports = {}, []
    for name, entry in entries.items():
        try:
            checks[name] = number_check(name, entry, step.before, step.after, "It no longer fits")
        except InputError as error:  # the step may have been given another model
            reports.append(_report(name, name, _AFTER, LiveNumber(None, str(error)), entry))
    for name, found in live_numbers(checks, WHOLE_REQUEST_SECONDS).items():
        reports.append(_computed(name, entries[name], checks[name], found, step))
    return reports + _sliders(step.after)


def offered_numbers(step: Step) -> tuple[list[NumberReport], bool]:
    """Those that have a value, and whether any was left out for want of time."""
    deadline = time.thread_time() + WHOLE_REQUEST_SECONDS - SEARCH_SECONDS
    reports, is_cut = [], False
    for name, entry in _offers_for(step):
        if time.thread_time() > deadline:
            is_cut = True
            break
        try:
            check = number_check(name, entry, step.before, step.after, name)
        except InputError:  # such as a slider's range that reaches a negative delay
            continue
        found = live_numbers({name: check}, SEARCH_SECONDS)[name]
        is_cut |= found.is_too_costly
        is_start = check.measure == "peak_day" and found.value == 0  # it only falls
        if found.value not in (None, "none") and not is_start:
            reports.append(_computed(name, entry, check, found, step))
    return reports + _sliders(step.after), is_cut
