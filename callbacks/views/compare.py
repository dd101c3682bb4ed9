"""Filling the Compare view's scenarios and its sweep."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from dash import html

import layouts.views.compare.tab
from callbacks.compute import cache, results
from callbacks.jobs.runner import Progress
from callbacks.views import csv_tables, paper_comparisons, sensitivity
from epilag import InputError
from epilag.equations import Model, is_logarithmic
from epilag.stability import Axis, checked_axis
from epilag.studies import Outcome, by_name, outcomes
from layouts.common.formatting import terms
from layouts.common.palette import ramp
from layouts.common.view_state import Parts, ViewState
from layouts.common.widgets import notices
from layouts.views.compare.outcome_tables import all_outcomes, main_outcomes
from layouts.views.compare.outcomes import OUTCOMES, ScenarioRun, pen, reason
from layouts.views.compare.scenario_figures import overlay_figure, response_figure
from layouts.views.compare.scenario_names import differing, in_words, names_of

_NOW = "Sliders now"
_INVITATION = "Pin these values, then move a slider or pick a preset to see what changes."


def body(model: Model) -> list[Any]:
    return layouts.views.compare.tab.body(model, paper_comparisons.addresses())


def live_parts(view: ViewState, _skipped: Collection[str]) -> Parts:
    note = None if view.settings["_pins"] else html.P(_INVITATION, className="caption hint")
    if source := paper_comparisons.matching(view):
        note = html.P(f"{source.label}. {source.caption} {source.note}", className="caption")
    names = {each.pin_index: each.label for each in _unlabelled(view) if each.pin_index is not None}
    return {
        "pins-note": {"children": note, "data-names": json.dumps(names)},
        "near": {"data-set": json.dumps(sensitivity.fields_near(view.model))},
    }


def _given(view: ViewState, values: Mapping[str, float]) -> dict[str, float]:
    """Without the starts that follow from the rest."""
    return {name: x for name, x in values.items() if name in view.model.settable_values}


def _unlabelled(view: ViewState) -> list[ScenarioRun]:
    """As `scenarios`, but with each pin named by what differs."""
    pins = enumerate(view.settings["_pins"].scenarios)
    pinned = {pin_index: _given(view, values) for pin_index, values in pins if values}
    now = dict(view.model.settable_values)
    live = [] if now in pinned.values() else [ScenarioRun(_NOW, now)]
    names = names_of(view.model, [*pinned.values(), *(each.values for each in live)])
    named = zip(names, pinned.items(), strict=False)
    return [*(ScenarioRun(name, values, pin_index) for name, (pin_index, values) in named), *live]


def scenarios(view: ViewState) -> list[ScenarioRun]:
    """The pinned ones, and the sliders' values unless they are among them. None is run yet."""
    source = paper_comparisons.matching(view)
    return [
        each
        if each.pin_index is None
        else each._replace(
            label=view.settings[f"_label{each.pin_index + 1}"] or each.label,
            assumed=source.scenarios[each.pin_index].assumed if source else (),
        )
        for each in _unlabelled(view)
    ]


def _outcomes(view: ViewState, model: Model) -> Mapping[str, Outcome]:
    of, level = view.settings["_watch"], view.settings["_level"]

    return cache.memory_cached(
        ("outcomes", model, view.t_end, of, level),
        lambda: by_name(outcomes(results.run(model, view.t_end), of=of, level=level)),
    )


def _completed(view: ViewState, scenario: ScenarioRun) -> ScenarioRun:
    """Each is cached alone, so that a drag runs only the sliders' scenario."""
    try:
        model = view.model.with_values(scenario.values)
        run, found = results.run(model, view.t_end), _outcomes(view, model)
    except InputError as error:
        return scenario._replace(failure=str(error))
    return scenario._replace(
        run=run, outcomes=found, failure="" if run.status == "ok" else run.message
    )


def _all_completed(
    view: ViewState, scenario_runs: Sequence[ScenarioRun], progress: Progress
) -> list[ScenarioRun]:
    done: list[ScenarioRun] = []
    for scenario in scenario_runs:
        progress(len(done) / len(scenario_runs))
        done.append(_completed(view, scenario))
    return done


def _table(view: ViewState, scenario_runs: Sequence[ScenarioRun]) -> dict[str, str]:
    columns: dict[str, Any] = {"scenario": [each.label for each in scenario_runs]}
    columns |= {
        f"value of {n}": [each.values[n] for each in scenario_runs]
        for n in differing([each.values for each in scenario_runs])
    }
    columns |= {"outcomes of": view.settings["_watch"], "time span": view.t_end}
    columns |= {"elimination level": view.settings["_level"]}
    for name in OUTCOMES:
        columns[name] = np.array([each.outcome(name).value for each in scenario_runs], dtype=float)
    columns["status"] = [each.run.status if each.run else "failed" for each in scenario_runs]
    columns["notes"] = [
        each.failure or " ".join(f"{n}: {o.note}" for n, o in each.outcomes.items() if o.note)
        for each in scenario_runs
    ]
    return csv_tables.download(columns)


def overlay_parts(view: ViewState, progress: Progress) -> Parts:
    scenario_runs = _all_completed(view, scenarios(view), progress)
    of, level = view.settings["_watch"], view.settings["_level"]
    pens = [pen(each.pin_index, view.dark) for each in scenario_runs]
    return {
        "overlay": {"figure": overlay_figure(view, scenario_runs, pens, "_zoom_overlay")},
        "overlay-caption": {"children": []},
        "outcomes": {"children": main_outcomes(view.model, scenario_runs, of, view.t_end, level)},
        "all-outcomes": {"children": all_outcomes(view.model, scenario_runs, of)},
        "table-scenarios": _table(view, scenario_runs),
    }


def _axis(view: ViewState) -> Axis:
    return checked_axis(view.model, [view.settings[n] for n in ("_vary", "_vary_from", "_vary_to")])


def sweep_values(view: ViewState) -> tuple[str, list[float]]:
    name, low, high = _axis(view)
    spaced = np.geomspace if is_logarithmic(low, high) else np.linspace
    return name, [float(f"{x:.12g}") for x in spaced(low, high, int(view.settings["_curves"]))]


def swept(view: ViewState) -> list[ScenarioRun]:
    """None is run yet."""
    name, values = sweep_values(view)
    every = [{**view.model.settable_values, name: value} for value in values]
    return [ScenarioRun(in_words(view.model, each, [name], every), each) for each in every]


def _gaps(view: ViewState, scenario_runs: Sequence[ScenarioRun]) -> list[html.P]:
    """Where the sweep's outcome is missing, or its peak is only the start."""
    watched, measure = terms(view.model)[view.settings["_watch"]], view.settings["_outcome"]
    gaps: dict[tuple[str, str], list[str]] = {}
    for scenario in scenario_runs:
        found = scenario.outcome(measure)
        if found.value is None and not scenario.failure:
            gaps.setdefault(("No value at", reason(watched, found)), []).append(scenario.label)
        elif found.value is not None and found.note and measure in ("peak", "peak_day"):
            gaps.setdefault(("No peak at", reason(watched, found)), []).append(scenario.label)
    return [
        html.P(
            note if len(labels) == len(scenario_runs) else f"{lead} {'; '.join(labels)}. {note}",
            className="caption",
        )
        for (lead, note), labels in gaps.items()
    ]


def sweep_parts(view: ViewState, progress: Progress) -> Parts:
    scenario_runs = _all_completed(view, swept(view), progress)
    pens, is_log = ramp(len(scenario_runs), view.dark), is_logarithmic(*_axis(view)[1:])
    failed = [each for each in scenario_runs if each.failure]
    labels = "; ".join(each.label for each in failed)
    failures = [f"No full run at {labels}. At {each.label}: {each.failure}" for each in failed[:1]]
    return {
        "family": {"figure": overlay_figure(view, scenario_runs, pens, "_zoom_family")},
        "family-caption": {"children": notices(failures)},
        "response": {"figure": response_figure(view, scenario_runs, pens, is_log)},
        "response-caption": {"children": _gaps(view, scenario_runs)},
        "table-sweep": _table(view, scenario_runs),
    }
