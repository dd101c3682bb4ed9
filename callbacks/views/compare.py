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
from epilag.studies import Measure, Outcome, outcomes
from layouts.common.formatting import number, terms
from layouts.common.view_state import Parts, View
from layouts.common.widgets import notices
from layouts.views.compare.outcomes import (
    OUTCOMES,
    Case,
    default_label,
    differences,
    outcomes_table,
    pen,
    reason,
)
from layouts.views.compare.scenario_figures import overlay_figure, ramp, response_figure

_NOW = "Sliders now"
_INVITATION = "Pin these values, then move a slider or pick a preset to see what changes."


def stage(model: Model) -> list[Any]:
    return layouts.views.compare.tab.stage(model, paper_comparisons.addresses())


def live_parts(view: View, _skipped: Collection[str]) -> Parts:
    source = paper_comparisons.matching(view)
    note = "" if view.settings["_pins"] else _INVITATION
    return {
        "pins-note": {
            "children": f"{source.label}. {source.caption} {source.note}" if source else note
        },
        "near": {"data-set": json.dumps(sensitivity.fields_near(view.model))},
    }


def _given(view: View, values: Mapping[str, float]) -> dict[str, float]:
    """Without the starts that follow from the rest."""
    return {name: x for name, x in values.items() if name in view.model.settable_values}


def scenarios(view: View) -> list[Case]:
    """The pinned ones, and the sliders' values unless they are among them. None is run yet."""
    source = paper_comparisons.matching(view)
    cases = [
        Case(
            view.settings[f"_label{place + 1}"] or default_label(place),
            _given(view, values),
            place,
            assumed=source.scenarios[place].assumed if source else (),
        )
        for place, values in enumerate(view.settings["_pins"].places)
        if values
    ]
    now = _given(view, view.model.values)
    if all(each.values != now for each in cases):
        cases.append(Case(_NOW, now))
    return cases


def _outcomes(view: View, model: Model) -> Mapping[str, Outcome]:
    of, level = view.settings["_watch"], view.settings["_level"]

    def compute() -> Mapping[str, Outcome]:
        found = outcomes(results.run(model, view.t_end), of=of, level=level)
        return {n: Measure(n)(model) if n == "r0" else getattr(found, n) for n in OUTCOMES}

    return cache.remembered(("outcomes", model, view.t_end, of, level), compute)


def _completed(view: View, case: Case) -> Case:
    """Each is cached alone, so that a drag runs only the sliders' scenario."""
    try:
        model = view.model.with_values(case.values)
        run, found = results.run(model, view.t_end), _outcomes(view, model)
    except InputError as error:
        return case._replace(failure=str(error))
    return case._replace(run=run, outcomes=found, failure="" if run.status == "ok" else run.message)


def _all_completed(view: View, cases: Sequence[Case], progress: Progress) -> list[Case]:
    done: list[Case] = []
    for case in cases:
        progress(len(done) / len(cases))
        done.append(_completed(view, case))
    return done


def _table(view: View, cases: Sequence[Case]) -> dict[str, str]:
    columns: dict[str, Any] = {"scenario": [each.label for each in cases]}
    columns |= {f"value of {n}": [each.values[n] for each in cases] for n in differences(cases)}
    columns |= {"outcomes of": view.settings["_watch"], "time span": view.t_end}
    columns |= {"elimination level": view.settings["_level"]}
    for name in OUTCOMES:
        columns[name] = np.array([each.outcome(name).value for each in cases], dtype=float)
    columns["status"] = [each.run.status if each.run else "failed" for each in cases]
    columns["notes"] = [
        each.failure or " ".join(f"{n}: {o.note}" for n, o in each.outcomes.items() if o.note)
        for each in cases
    ]
    return csv_tables.download(columns)


def _shown(view: View, *more: str) -> list[object]:
    return [view.settings[name] for name in ("_t", "_watch", "_level", "_scale", *more)]


def overlay_inputs(view: View) -> object:
    return scenarios(view), _shown(view, "_zoom_overlay")


def overlay_parts(view: View, progress: Progress) -> Parts:
    cases = _all_completed(view, scenarios(view), progress)
    pens = [pen(each.place, view.dark) for each in cases]
    return {
        "overlay": {"figure": overlay_figure(view, cases, pens, "_zoom_overlay")},
        "overlay-key": {"children": []},
        "outcomes": {"children": outcomes_table(view.model, cases, view.settings["_watch"])},
        "table-scenarios": _table(view, cases),
    }


def _axis(view: View) -> Axis:
    return checked_axis(view.model, [view.settings[n] for n in ("_vary", "_vary_from", "_vary_to")])


def swept(view: View) -> list[Case]:
    """None is run yet."""
    name, low, high = _axis(view)
    spaced = np.geomspace if is_logarithmic(low, high) else np.linspace
    values = [float(f"{each:.12g}") for each in spaced(low, high, int(view.settings["_curves"]))]
    symbol = terms(view.model)[name].plain_symbol
    digits = next(
        (n for n in range(3, 13) if len({number(v, n) for v in values}) == len(values)), 12
    )
    return [
        Case(
            f"{symbol} = {number(value, digits)}", {**_given(view, view.model.values), name: value}
        )
        for value in values
    ]


def family_inputs(view: View) -> object:
    return swept(view), _shown(view, "_zoom_family", "_outcome")


def family_parts(view: View, progress: Progress) -> Parts:
    cases = _all_completed(view, swept(view), progress)
    pens, is_log = ramp(len(cases), view.dark), is_logarithmic(*_axis(view)[1:])
    gaps: dict[str, list[str]] = {}
    watched = terms(view.model)[view.settings["_watch"]]
    for case in cases:
        found = case.outcome(view.settings["_outcome"])
        if found.value is None and not case.failure:
            gaps.setdefault(reason(watched, found), []).append(case.label)
    reasons = [
        html.P(
            note if len(labels) == len(cases) else f"No value at {'; '.join(labels)}. {note}",
            className="caption",
        )
        for note, labels in gaps.items()
    ]
    failed = [each for each in cases if each.failure]
    labels = "; ".join(each.label for each in failed)
    failures = [f"No full run at {labels}. At {each.label}: {each.failure}" for each in failed[:1]]
    return {
        "family": {"figure": overlay_figure(view, cases, pens, "_zoom_family")},
        "family-key": {"children": notices(failures)},
        "response": {"figure": response_figure(view, cases, pens, is_log)},
        "response-key": {"children": reasons},
        "table-sweep": _table(view, cases),
    }
