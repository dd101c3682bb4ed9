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
from layouts.common.formatting import number, terms
from layouts.common.palette import ramp
from layouts.common.view_state import Parts, ViewState
from layouts.common.widgets import notices
from layouts.views.compare.outcomes import (
    OUTCOMES,
    ScenarioRun,
    default_label,
    differences,
    outcomes_table,
    pen,
    reason,
)
from layouts.views.compare.scenario_figures import overlay_figure, response_figure

_NOW = "Sliders now"
_INVITATION = "Pin these values, then move a slider or pick a preset to see what changes."


def body(model: Model) -> list[Any]:
    return layouts.views.compare.tab.body(model, paper_comparisons.addresses())


def live_parts(view: ViewState, _skipped: Collection[str]) -> Parts:
    source = paper_comparisons.matching(view)
    note = "" if view.settings["_pins"] else _INVITATION
    return {
        "pins-note": {
            "children": f"{source.label}. {source.caption} {source.note}" if source else note
        },
        "near": {"data-set": json.dumps(sensitivity.fields_near(view.model))},
    }


def _given(view: ViewState, values: Mapping[str, float]) -> dict[str, float]:
    """Without the starts that follow from the rest."""
    return {name: x for name, x in values.items() if name in view.model.settable_values}


def scenarios(view: ViewState) -> list[ScenarioRun]:
    """The pinned ones, and the sliders' values unless they are among them. None is run yet."""
    source = paper_comparisons.matching(view)
    scenario_runs = [
        ScenarioRun(
            view.settings[f"_label{pin_index + 1}"] or default_label(pin_index),
            _given(view, values),
            pin_index,
            assumed=source.scenarios[pin_index].assumed if source else (),
        )
        for pin_index, values in enumerate(view.settings["_pins"].scenarios)
        if values
    ]
    now = dict(view.model.settable_values)
    if all(each.values != now for each in scenario_runs):
        scenario_runs.append(ScenarioRun(_NOW, now))
    return scenario_runs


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
        for n in differences(scenario_runs)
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
    pens = [pen(each.pin_index, view.dark) for each in scenario_runs]
    return {
        "overlay": {"figure": overlay_figure(view, scenario_runs, pens, "_zoom_overlay")},
        "overlay-caption": {"children": []},
        "outcomes": {
            "children": outcomes_table(view.model, scenario_runs, view.settings["_watch"])
        },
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
    symbol = terms(view.model)[name].plain_symbol
    digits = next(
        (n for n in range(3, 13) if len({number(v, n) for v in values}) == len(values)), 12
    )
    return [
        ScenarioRun(
            f"{symbol} = {number(value, digits)}", {**view.model.settable_values, name: value}
        )
        for value in values
    ]


def sweep_parts(view: ViewState, progress: Progress) -> Parts:
    scenario_runs = _all_completed(view, swept(view), progress)
    pens, is_log = ramp(len(scenario_runs), view.dark), is_logarithmic(*_axis(view)[1:])
    gaps: dict[str, list[str]] = {}
    watched = terms(view.model)[view.settings["_watch"]]
    for scenario in scenario_runs:
        found = scenario.outcome(view.settings["_outcome"])
        if found.value is None and not scenario.failure:
            gaps.setdefault(reason(watched, found), []).append(scenario.label)
    reasons = [
        html.P(
            note
            if len(labels) == len(scenario_runs)
            else f"No value at {'; '.join(labels)}. {note}",
            className="caption",
        )
        for note, labels in gaps.items()
    ]
    failed = [each for each in scenario_runs if each.failure]
    labels = "; ".join(each.label for each in failed)
    failures = [f"No full run at {labels}. At {each.label}: {each.failure}" for each in failed[:1]]
    return {
        "family": {"figure": overlay_figure(view, scenario_runs, pens, "_zoom_family")},
        "family-caption": {"children": notices(failures)},
        "response": {"figure": response_figure(view, scenario_runs, pens, is_log)},
        "response-caption": {"children": reasons},
        "table-sweep": _table(view, scenario_runs),
    }
