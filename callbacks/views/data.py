"""The Data view's counts and live curves. Nothing here goes through the cache."""

import json
from collections.abc import Collection
from typing import Any

import numpy as np
from dash import html

from callbacks.state.cases import cases_of, examples
from callbacks.state.series_in_use import (
    SAME_SERIES,
    Used,
    are_alike,
    first_used,
    has_weekdays,
    needs_time_unit,
    observed,
    second_used,
    series_used,
    time_unit,
)
from callbacks.views import csv_tables
from epilag import InputError
from epilag._native import Floats
from epilag.equations import Model
from epilag.plotting import message_figure, palette
from epilag.studies.fitting import observables, overlay
from layouts.common.formatting import time_units
from layouts.common.view_state import Parts, ViewState
from layouts.common.widgets import notices
from layouts.views.data import tab
from layouts.views.data.cases import FIRST, Cases, falls_in, summary, time_heading
from layouts.views.data.error_wording import for_page
from layouts.views.data.fit_figures import overlay_figure

_FAR_OFF = 10  # times too high or too low


def body(model: Model) -> list[Any]:
    return tab.body(model, examples())


def _curve(view: ViewState, used: Used, first: Used) -> tuple[Floats | None, list[str]]:
    """The model's counts at the sliders' values, and what the user should know of them."""
    try:
        found = overlay(
            view.model,
            used.cases.series,
            kind=used.cases.kind,
            observe=observed(view, used),
            scale=view.settings[used.role.factor],
            time_unit=time_unit(view, first.cases),
            beside=None if used is first else first.cases.series,
        )
    except InputError as error:
        return None, [for_page(error.problem_with_parts)]
    stop = [] if found.status == "ok" else [found.message]
    return found.expected, [*stop, *map(for_page, found.warnings)]


def _shortfall(cases: Cases, expected: Floats | None) -> float | None:
    """The factor that would give the curve as many cases as the counts have."""
    if expected is None:
        return None
    both = np.column_stack([cases.series.to_numpy(), expected])
    both = both[np.isfinite(both).all(axis=1)]
    if not both.size:
        return None
    counted, modelled = both[-1] - both[0] if cases.kind == "cumulative" else both.sum(axis=0)
    return float(counted / modelled) if 0 < counted < 1e20 * modelled else None


def _series_parts(view: ViewState, used: Used, expected: Floats | None, notes: list[str]) -> Parts:
    role, cases = used
    shortfall = _shortfall(cases, expected)
    if shortfall and not 1 / _FAR_OFF < shortfall < _FAR_OFF:
        notes = [*notes, tab.far_off(shortfall, role)]
    matched = {role.factor: f"{shortfall * view.settings[role.factor]:.4g}"} if shortfall else {}
    names = observables(view.model, cases.kind) if cases.kind else []
    words = [*summary(view.model, cases, role), *notices(falls_in(cases))]
    return {
        f"{role.name}-summary": {"children": words},
        f"counts-notes{role.suffix}": {"children": notices(notes)},
        f"observed{role.suffix}": {"children": tab.observed_picker(view, role, cases, names)},
        f"match{role.suffix}": {"data-set": json.dumps(matched), "disabled": not matched},
    }


def _second_parts(
    view: ViewState, first: Used, said: list[str]
) -> tuple[Parts, list[tuple[Used, Floats | None]]]:
    """With the series and its curve, if there is one. What was `said` of the first is left out."""
    try:
        used, problems = second_used(view), []
    except InputError as error:
        used, problems = None, [str(error)]
    if used is None:
        empty: Parts = {"counts-notes2": {"children": []}, "observed2": {"children": []}}
        return empty | {"second-summary": {"children": notices(problems)}}, []
    expected, notes = _curve(view, used, first)
    notes = [each for each in notes if each not in said]
    if are_alike(first, used):
        notes.insert(0, SAME_SERIES)
    return _series_parts(view, used, expected, notes), [(used, expected)]


def live_parts(view: ViewState, skipped: Collection[str]) -> Parts:
    try:
        cases, problems = cases_of(view), []
    except InputError as error:
        cases, problems = None, [str(error)]
    if cases is None:
        empty = message_figure(
            palette(view.dark), "Load some counts, and they appear here over the model's curve."
        )
        return {
            "counts": {"figure": empty},
            "cases-summary": {"children": notices(problems)},
            "counts-notes": {"children": []},
            "unit-question": {"hidden": True},
        }
    first, refusal = Used(FIRST, cases), []
    try:
        first = first_used(view) or first
        expected, notes = _curve(view, first, first)
    except InputError as error:
        refusal = [html.P(str(error), className="problem")]
        expected, notes = None, ["These are all the counts. Mend “Rows to use” to see the curve."]
    parts, second = _second_parts(view, first, notes)
    unit = time_unit(view, cases)
    parts |= _series_parts(view, first, expected, notes) | {
        "period": tab.period_hint(cases),
        "period-notes": {"children": refusal},
        "unit-question": {"hidden": not needs_time_unit(view, cases), "data-answer": unit or ""},
        "weekdays": {"hidden": not has_weekdays([first, *(used for used, _ in second)])},
        "ahead-unit": {"children": f"{unit}s" if unit else time_units(view.model)},
    }
    if "counts" not in skipped:
        drawn = [(*used, curve) for used, curve in [(first, expected), *second]]
        parts["counts"] = {"figure": overlay_figure(view, drawn)}
    return parts


def table_inputs(view: ViewState) -> object:
    return [each.cases.digest for each in series_used(view)], view.model.numbers


def table_parts(view: ViewState) -> Parts:
    """The live plot's numbers, made only once a drag has ended."""
    try:
        series = series_used(view)
    except InputError:
        series = []
    blocks = []
    for used in series:
        cases, (expected, _) = used.cases, _curve(view, used, series[0])
        block: dict[str, Any] = {"series": used.role.title} if len(series) > 1 else {}
        block |= {time_heading(cases.axis): cases.times, "observed": cases.series.to_numpy()}
        blocks.append(block | ({} if expected is None else {"model": expected}))
    return {"table-counts": csv_tables.download(*blocks)}
