"""A fit's estimates, doubts and comparisons, in plain words."""

import math
from typing import Any

from dash import html

from epilag.plotting import ChartData
from epilag.studies.fitting import Estimate
from layouts.common.formatting import number
from layouts.common.view_state import ViewState
from layouts.common.widgets import action, attributes, legend, notices, setter, table
from layouts.views.chart_legend import chart_legend
from layouts.views.data.cases import Derived, Fitted, fittable
from layouts.views.data.error_wording import for_page
from layouts.views.data.fit_answers import (
    digits_for,
    forecast_answer,
    margin_answer,
    reproduction_answer,
    weekday_answer,
)

_SPARE_DIGITS = 2  # for the sliders, beyond those that the table shows


def _shown(estimate: Estimate) -> float:
    """The search stops a hair short of a bound at zero, and 1e-13 would pass for a finding."""
    is_zero = estimate.on_bound and estimate.low == 0 and estimate.value < 1e-3 * estimate.high
    return 0.0 if is_zero and math.isfinite(estimate.high) else estimate.value


def _interval(estimate: Estimate) -> list[Any]:
    low, high = (
        number(end, digits_for(estimate)) if math.isfinite(end) else "unknown"
        for end in (estimate.low, estimate.high)
    )
    doubts = ["on a bound"] * estimate.on_bound + ["not determined"] * (not estimate.determined)
    return [f"{low} to {high}", html.Small(", ".join(doubts), className="doubt")]


def _estimates(fits: list[Fitted]) -> dict[str, Estimate]:
    """By field."""
    scales = {each.role.factor: each.result.scale for each in fits if each.is_scaled}
    return {**fits[0].result.estimates, **scales}


def _as_fields(fits: list[Fitted]) -> dict[str, str]:
    return {
        name: f"{each.value:.{digits_for(each) + _SPARE_DIGITS}g}"
        for name, each in _estimates(fits).items()
    }


def fit_report(
    view: ViewState, fits: list[Fitted], derived: Derived, notes: list[str], is_charted: bool
) -> list[Any]:
    """Its `data-` marks tell the style sheet which plots need room."""
    term_of, fitted, result = fittable(view.model), _estimates(fits), fits[0].result
    rows = [
        [
            [term.label, " ", term.symbol, html.Span(term.unit, className="unit")],
            html.B(number(_shown(each), digits_for(each))),
            _interval(each),
        ]
        for name, each in fitted.items()
        if (term := term_of[name])
    ]
    doubts = [*([] if result.status == "ok" else [result.message]), *result.warnings_with_parts]
    if fits[0].cases.kind == "prevalence":
        doubts.append(
            "The same people are counted on several days, and the fit takes each count as "
            "independent. So the intervals are likely too narrow."
        )
    files = {"estimates": "Save estimates (CSV)", "fit": "Save curve (CSV)"}
    files |= {"forecast": "Save forecast (CSV)"} if fits[0].forecast is not None else {}
    downloads = [
        action(title, "table", className="button quiet", data_table=name)
        for name, title in files.items()
    ]
    score: list[Any] = [
        html.B(f"Score (AIC): {result.aic:,.1f}. ".replace("-", "−")),
        "Lower is better, among fits to the same counts with the same scatter. "
        "A gap under 2 means little.",
    ]
    return [
        table(["Value", "Estimate", "Plausible range (95 % interval)"], rows),
        *notices([*(for_page(each, view.model) for each in doubts), *notes]),
        *reproduction_answer(result, derived.r0),
        *margin_answer(result, derived.margin, term_of.get(derived.delay)),
        *(
            line
            for x in fits
            for line in forecast_answer(x.forecast, x.role.whose, result._has_misfit)
        ),
        *(line for x in fits for line in weekday_answer(x)),
        html.P(score),
        *(
            html.P(for_page(c.message_with_parts, view.model), className="rival")
            for c in result.comparisons
        ),
        html.Div(
            [
                setter("Move the sliders here", _as_fields(fits), className="button primary"),
                *downloads,
            ],
            className="buttons",
            **attributes(
                data_charted="" if is_charted else None, data_both="" if fits[1:] else None
            ),
        ),
    ]


def edge_caption(chart: ChartData, fits: list[Fitted]) -> list[Any]:
    result, axes = fits[0].result, {"_x": chart.x, "_y": chart.y}
    fields = _as_fields(fits) | {"_view": "stability", "_at": ""}
    for field, (name, low, high) in axes.items():
        fields |= {field: name, f"{field}_from": repr(low), f"{field}_to": repr(high)}
        if name == result.delay:
            fields |= {"_along": name, "_from": repr(low), "_to": repr(high)}
    fitted = {each.name for each in axes.values()} & result.estimates.keys()
    key = [
        ("best", "Best fit"),
        *[("region", "Values that the counts allow (95 %)")] * bool(fitted),
    ]
    remarks = []
    if result.estimates.keys() & set(result.model.parameters) - fitted:
        remarks.append(
            "The chart holds the other fitted values at their estimates. The delay margin lets "
            "them vary too, so go by its words where the two differ."
        )
    onward = setter(
        "Open these values in Stability", fields, className="button", data_focus="stage"
    )
    return [
        legend(*key),
        *chart_legend(chart),
        *(html.P(each, className="caption") for each in remarks),
        html.Div(onward, className="buttons"),
    ]
