"""A fit's estimates, doubts and comparisons, in plain words."""

import math
from typing import Any

from dash import html

from epilag.studies.fitting import Estimate, Fit
from layouts.common.formatting import number
from layouts.common.view_state import ViewState
from layouts.common.widgets import action, notices, setter, table
from layouts.views.data.cases import FACTOR, Cases, fittable
from layouts.views.data.error_wording import for_page

_SPARE_DIGITS = 2  # for the sliders, beyond those that the table shows


def _digits(estimate: Estimate) -> int:
    """Enough to tell the interval's ends apart."""
    ends = (estimate.low, estimate.high)
    return next((n for n in range(3, 9) if len({number(end, n) for end in ends}) == 2), 3)


def _shown(estimate: Estimate) -> float:
    """The search stops a hair short of a bound at zero, and 1e-13 would pass for a finding."""
    is_zero = estimate.on_bound and estimate.low == 0 and estimate.value < 1e-9 * estimate.high
    return 0.0 if is_zero and math.isfinite(estimate.high) else estimate.value


def _interval(estimate: Estimate) -> list[Any]:
    low, high = (
        number(end, _digits(estimate)) if math.isfinite(end) else "unknown"
        for end in (estimate.low, estimate.high)
    )
    doubts = ["on a bound"] * estimate.on_bound + ["not determined"] * (not estimate.determined)
    return [f"{low} to {high}", html.Small(", ".join(doubts), className="doubt")]


def fit_report(view: ViewState, cases: Cases, result: Fit) -> list[Any]:
    term_of, fitted = fittable(view.model), dict(result.estimates)
    fitted |= {FACTOR: result.scale} if FACTOR in view.settings["_free"] else {}
    rows = [
        [
            [term.label, " ", term.symbol, html.Span(term.unit, className="unit")],
            html.B(number(_shown(each), _digits(each))),
            _interval(each),
        ]
        for name, each in fitted.items()
        if (term := term_of[name])
    ]
    doubts = [*([] if result.status == "ok" else [result.message]), *result.warnings_with_parts]
    if cases.kind == "prevalence":
        doubts.append(
            "The same people are counted on several days, and the fit takes each count as "
            "independent. So the intervals are likely too narrow."
        )
    values = {
        name: f"{each.value:.{_digits(each) + _SPARE_DIGITS}g}" for name, each in fitted.items()
    }
    downloads = [
        action(title, "table", className="button quiet", data_table=name)
        for name, title in (("estimates", "Save estimates (CSV)"), ("fit", "Save curve (CSV)"))
    ]
    score: list[Any] = [
        html.B(f"Score (AIC): {result.aic:,.1f}. ".replace("-", "−")),
        "Lower is better, among fits to the same counts with the same scatter. "
        "A gap under 2 means little.",
    ]
    return [
        table(["Value", "Estimate", "Plausible range (95 % interval)"], rows),
        *notices(for_page(each, view.model) for each in doubts),
        html.P(score),
        *(
            html.P(for_page(c.message_with_parts, view.model), className="rival")
            for c in result.comparisons
        ),
        html.Div(
            [setter("Move the sliders here", values, className="button primary"), *downloads],
            className="buttons",
        ),
    ]
