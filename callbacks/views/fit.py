"""The Data view's fit. Nothing here goes through the cache or the jobs' store of results."""

from collections.abc import Callable
from functools import partial
from typing import Any

import epilag
from callbacks.jobs.runner import Progress, job_slot
from callbacks.state.fit_settings import bounds_in
from callbacks.state.series_in_use import (
    SAME_SERIES,
    Used,
    are_alike,
    has_weekdays,
    observed,
    series_used,
    time_unit,
)
from callbacks.views import fit_tables
from callbacks.views.figure_themes import theme_variants
from epilag import InputError
from epilag._budget import OutOfTime
from epilag.plotting import ChartData, Figure, fitted_chart, has_chart, message_figure, palette
from epilag.studies.fitting import Fit
from layouts.common.view_state import Parts, ViewState
from layouts.views.data.cases import SECOND, Derived, Fitted
from layouts.views.data.error_wording import for_page
from layouts.views.data.fit_figures import edge_figure, fit_figure
from layouts.views.data.fit_report import edge_caption, fit_report

_FIT_SHARE, _FORECAST_SHARE = 0.7, 0.1  # of the progress bar. The chart has the rest
_NO_TIME = "It takes longer than the server allows. The exported script has no such limit."


def _free(view: ViewState, series: list[Used]) -> dict[str, tuple[float, float]]:
    bounds = bounds_in(view.settings["_bounds"], view.model)
    second = [SECOND.factor] if len(series) > 1 and view.settings["_free2"] else []
    return {name: bounds[name] for name in (*view.settings["_free"], *second)}


def _choices(view: ViewState, series: list[Used]) -> dict[str, Any]:
    """Those that were made, and that apply to these counts."""
    choices = {
        "weekdays": has_weekdays(series) and view.settings["_weekdays"],
        "hold_out": view.settings["_hold"],
        "time_unit": time_unit(view, series[0].cases),
    }
    return {name: choice for name, choice in choices.items() if choice}


def fit_inputs(view: ViewState) -> object:
    """A fitted value's slider is only a first guess, so moving it leaves the fit standing."""
    series = series_used(view)
    free, roles = _free(view, series), [each.role for each in series]
    values = {**view.model.settable_values, **{x.factor: view.settings[x.factor] for x in roles}}
    return (
        epilag.__version__,  # a browser may have kept the fit of an earlier one
        [(x.digest, view.settings[role.observe], view.settings[role.noise]) for role, x in series],
        free,
        {name: value for name, value in values.items() if name not in free},
        series and _choices(view, series),
    )


def fit_arguments(view: ViewState, series: list[Used]) -> dict[str, Any]:
    """For `epilag.fit`, on the page and in the exported script alike, without the series."""
    free, zero = _free(view, series), view.settings["_zero"]
    if not free:
        raise InputError("Choose at least one value to fit.")
    if len(series) > 1 and are_alike(*series):
        raise InputError(SAME_SERIES)
    first, *second = [
        {
            "observe": observed(view, used),
            "scale": free.pop(used.role.factor, view.settings[used.role.factor]),
            "likelihood": view.settings[used.role.noise],
        }
        for used in series
    ]
    compare = [tuple(zero)] if zero and view.settings["_together"] else zero
    also = {"also": second[0]} if second else {}
    return {"free": free, **first, "compare": compare, **_choices(view, series), **also}


def _between(progress: Progress, start: float, share: float) -> Progress:
    return lambda done: progress(start + share * done)


def _fitted(view: ViewState, series: list[Used], progress: Progress) -> Fit:
    arguments = fit_arguments(view, series)
    if len(series) > 1:
        arguments["also"]["cases"] = series[1].cases.series
    try:
        result = epilag.fit(view.model, series[0].cases.series, progress=progress, **arguments)
    except InputError as error:
        raise InputError(for_page(error.problem_with_parts, view.model)) from None
    if result.status == "failed":
        raise InputError(result.message)
    return result


def _unless_it_fails(work: Callable[[], Any], what: str, notes: list[str]) -> Any:
    """The fit itself is not lost for what follows it."""
    try:
        return work()
    except (InputError, OutOfTime) as error:
        reason = for_page(error.problem_with_parts) if isinstance(error, InputError) else _NO_TIME
        notes.append(f"There is no {what}. {reason}")
        return None


def _in_every_look(name: str, view: ViewState, draw: Callable[[ViewState], Figure]) -> Parts:
    return {name: {"figure": draw(view)}, f"{name}-looks": theme_variants(view, draw)}


def fit_parts(view: ViewState, progress: Progress) -> Parts:
    if not (series := series_used(view)):
        raise InputError("Load some counts first.")
    ahead, free = view.settings["_ahead"] or 0, _free(view, series)
    notes: list[str] = []
    fits: list[Fitted] = []
    charted = None
    with job_slot():
        result = _fitted(view, series, _between(progress, 0, _FIT_SHARE))
        for used, each in zip(series, filter(None, [result, result.also]), strict=True):
            forecast, share = None, _FORECAST_SHARE / len(series)
            if ahead or view.settings["_hold"]:
                report = _between(progress, _FIT_SHARE + share * len(fits), share)
                work = partial(each.forecast, ahead, progress=report)
                forecast = _unless_it_fails(work, f"forecast{used.role.whose}", notes)
            is_summed = view.settings["_weekdays"] == "sum" and has_weekdays([used])
            fits.append(Fitted(*used, each, used.role.factor in free, is_summed, forecast))
        # The result works these out when they are first asked for.
        r0 = _unless_it_fails(lambda: result.reproduction_number, "R₀", notes)
        margin = _unless_it_fails(lambda: result.delay_margin, "delay margin", notes)
        derived = Derived(r0, margin, str(result.delay) if margin else "")
        if margin and has_chart(result):
            start = _FIT_SHARE + _FORECAST_SHARE
            charting = partial(fitted_chart, result, _between(progress, start, 1 - start))
            charted = _unless_it_fails(charting, "stability chart", notes)
    parts = _in_every_look("fit", view, lambda look: fit_figure(look, fits))
    if charted:
        chart, outline = ChartData.of(charted[0]), charted[1]
        parts |= _in_every_look("edge", view, lambda x: edge_figure(x, chart, result, outline))
        parts["edge-caption"] = {"children": edge_caption(chart, fits)}
    else:  # or an earlier fit's chart could still be exported
        parts["edge"] = {"figure": message_figure(palette(view.dark), "")}
    return parts | {
        "fit-caption": {
            "children": fit_report(view, fits, derived, notes, is_charted=bool(charted))
        },
        "table-estimates": fit_tables.estimates(view, fits, derived),
        "table-fit": fit_tables.curves(fits),
        "table-forecast": fit_tables.forecasts(fits),
    }
