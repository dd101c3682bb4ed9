"""Filling the Data view. Nothing here goes through the cache or the jobs' store of results."""

import json
from collections.abc import Collection
from typing import Any

import numpy as np
from dash import html

import epilag
from callbacks.jobs.runner import Progress, job_slot
from callbacks.state.cases import cases_of, examples
from callbacks.state.date_range import within
from callbacks.state.fit_settings import bounds_in
from callbacks.views import csv_tables
from callbacks.views.figure_themes import theme_variants
from epilag import InputError
from epilag._native import Floats
from epilag.equations import Model
from epilag.plotting import message_figure, palette
from epilag.studies.fitting import Fit, observables, overlay
from layouts.common.view_state import Parts, ViewState
from layouts.common.widgets import notices
from layouts.views.data import tab
from layouts.views.data.cases import FACTOR, Cases, falls_in, summary
from layouts.views.data.error_wording import for_page
from layouts.views.data.fit_figures import fit_figure, overlay_figure
from layouts.views.data.fit_report import fit_report

_FAR_OFF = 10  # times too high or too low


def body(model: Model) -> list[Any]:
    return tab.body(model, examples())


def cases_used(view: ViewState) -> Cases | None:
    cases = cases_of(view)
    return within(cases, view.settings["_first"], view.settings["_last"]) if cases else None


def _observed(view: ViewState, cases: Cases) -> str:
    if cases.kind is None:
        raise InputError("Say what the values are, to see the model's curve.")
    known = observables(view.model, cases.kind)
    if not known:
        raise InputError(
            "This model does not say what a new case is. Name that rate in its equations, "
            "as in new = beta*S*I."
        )
    if view.settings["_observe"] not in known:
        raise InputError("Choose below which part of the model was counted.")
    return str(view.settings["_observe"])


def _curve(view: ViewState, cases: Cases) -> tuple[Floats | None, list[str]]:
    """The model's counts at the sliders' values, and what the user should know of them."""
    try:
        found = overlay(
            view.model,
            cases.series,
            kind=cases.kind,
            observe=_observed(view, cases),
            scale=view.settings[FACTOR],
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
        }
    hint, refusal = tab.period_hint(cases), []
    try:
        cases = within(cases, view.settings["_first"], view.settings["_last"])
        expected, notes = _curve(view, cases)
    except InputError as error:
        refusal = [html.P(str(error), className="problem")]
        expected, notes = None, ["These are all the counts. Mend “Rows to use” to see the curve."]
    shortfall = _shortfall(cases, expected)
    if shortfall and not 1 / _FAR_OFF < shortfall < _FAR_OFF:
        notes.append(tab.far_off(shortfall))
    matched = {FACTOR: f"{shortfall * view.settings[FACTOR]:.4g}"} if shortfall else {}
    names = observables(view.model, cases.kind) if cases.kind else []
    parts: Parts = {
        "cases-summary": {"children": [*summary(view.model, cases), *notices(falls_in(cases))]},
        "counts-notes": {"children": notices(notes)},
        "period": hint,
        "period-notes": {"children": refusal},
        "observed": {"children": tab.observed_picker(view, cases, names)},
        "match": {"data-set": json.dumps(matched), "disabled": not matched},
    }
    if "counts" not in skipped:
        parts["counts"] = {"figure": overlay_figure(view, cases, expected)}
    return parts


def _digest(view: ViewState) -> str | None:
    cases = cases_used(view)
    return cases.digest if cases else None


def table_inputs(view: ViewState) -> object:
    return _digest(view), view.model.numbers


def table_parts(view: ViewState) -> Parts:
    """The live plot's numbers, made only once a drag has ended."""
    try:
        cases = cases_used(view)
    except InputError:
        cases = None
    if cases is None:
        return {"table-counts": csv_tables.download()}
    expected, _ = _curve(view, cases)
    curve = {} if expected is None else {"model": expected}
    return {"table-counts": csv_tables.download(_count_columns(cases) | curve)}


def _count_columns(cases: Cases) -> dict[str, Any]:
    heading = {"dates": "date", "weeks": "week"}.get(cases.axis, "time")
    return {heading: cases.times, "observed": cases.series.to_numpy()}


def _free(view: ViewState) -> dict[str, tuple[float, float]]:
    bounds = bounds_in(view.settings["_bounds"], view.model)
    return {name: bounds[name] for name in view.settings["_free"]}


def fit_inputs(view: ViewState) -> object:
    """A fitted value's slider is only a first guess, so moving it leaves the fit standing."""
    free, values = _free(view), {**view.model.values, FACTOR: view.settings[FACTOR]}
    held = {name: value for name, value in values.items() if name not in free}
    return _digest(view), free, held


def fit_arguments(view: ViewState, cases: Cases) -> dict[str, Any]:
    """For `epilag.fit`, on the page and in the exported script alike."""
    free, zero = _free(view), view.settings["_zero"]
    if not free:
        raise InputError("Choose at least one value to fit.")
    scale = free.pop(FACTOR, view.settings[FACTOR])
    return {
        "free": free,
        "observe": _observed(view, cases),
        "scale": scale,
        "likelihood": view.settings["_noise"],
        "compare": [tuple(zero)] if zero and view.settings["_together"] else zero,
    }


def fit_parts(view: ViewState, progress: Progress) -> Parts:
    if (cases := cases_used(view)) is None:
        raise InputError("Load some counts first.")
    arguments = fit_arguments(view, cases)
    try:
        with job_slot():
            result = epilag.fit(
                view.model, cases.series, kind=cases.kind, progress=progress, **arguments
            )
    except InputError as error:
        raise InputError(for_page(error.problem_with_parts, view.model)) from None
    if result.status == "failed":
        raise InputError(result.message)
    return {
        "fit": {"figure": fit_figure(view, cases, result)},
        "fit-looks": theme_variants(view, lambda other: fit_figure(other, cases, result)),
        "fit-caption": {"children": fit_report(view, cases, result)},
        "table-estimates": _estimates_table(view, result),
        "table-fit": _fit_table(cases, result),
    }


def _estimates_table(view: ViewState, result: Fit) -> dict[str, str]:
    fitted = dict(result.estimates)
    fitted |= {"(scale)": result.scale} if FACTOR in view.settings["_free"] else {}
    rows: list[dict[str, Any]] = [
        {"name": [name], "role": "fitted", "value": each.value}
        | {"low 95 %": each.low, "high 95 %": each.high}
        | {"on a bound": each.on_bound, "determined": each.determined}
        for name, each in fitted.items()
    ]
    values = {**result.model.values, "(scale)": result.scale.value}
    rows += [
        {"name": [k], "role": "held", "value": v} for k, v in values.items() if k not in fitted
    ]
    scores = {"AIC": result.aic, "log likelihood": result.log_likelihood}
    scores |= {"dispersion": result.dispersion} if result.dispersion else {}
    scores |= {f"AIC with {' and '.join(c.zero)} at zero": c.aic for c in result.comparisons}
    rows += [{"name": [k], "role": view.settings["_noise"], "value": v} for k, v in scores.items()]
    doubts = [*([] if result.status == "ok" else [result.message]), *result.warnings]
    rows += [{"name": [each], "role": "warning"} for each in doubts]
    return csv_tables.download(*rows)


def _fit_table(cases: Cases, result: Fit) -> dict[str, str]:
    names = {"fitted": "expected", "low 95 %": "low", "high 95 %": "high", "residual": "residual"}
    columns = {title: result.table[name].to_numpy() for title, name in names.items()}
    columns |= {
        f"fitted with {' and '.join(each.zero)} at zero": each.expected.to_numpy()
        for each in result.comparisons
    }
    return csv_tables.download(_count_columns(cases) | columns)
