"""Putting a fit's outcome together."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from epilag._native import Floats
from epilag.equations import Model
from epilag.studies.fitting import _diagnostics
from epilag.studies.fitting._counts import Counts
from epilag.studies.fitting._fisher_information import Curvature, band, curvature_at
from epilag.studies.fitting._nested_models import NestedModel, aic, comparison
from epilag.studies.fitting._objective import Objective, Point
from epilag.studies.fitting._result import Estimate, Fit, Status
from epilag.studies.fitting._unknowns import SCALE

if TYPE_CHECKING:
    import pandas as pd


def report(
    model: Model,
    objective: Objective,
    best: Point,
    ends: Sequence[_diagnostics.Interval],
    nested_models: Sequence[NestedModel],
) -> Fit:
    counts, likelihood = objective.observation.counts, objective.likelihood
    values, scale = objective.values(best.position)
    local = curvature_at(objective, best)
    estimates = _estimates(objective, best, local, ends)
    mean, residuals = counts.predicted(local.row_values), np.full(counts.values.size, np.nan)
    residuals[counts.rows] = likelihood.residuals(mean, best.spread)
    limits = band(objective, local, (end.point for pair in ends for end in pair))
    status, message = _outcome(objective, ends)
    scale_estimate = estimates.pop(SCALE, Estimate(scale, scale, scale))
    return Fit(
        status=status,
        message=message,
        estimates=estimates,
        scale=scale_estimate,
        dispersion=best.spread if likelihood.name == "negative-binomial" else None,
        log_likelihood=-best.cost / 2,
        aic=aic(objective, best),
        warnings=(
            *counts.warnings,
            *_diagnostics.about_unknowns(objective.unknowns, best, local, ends),
            *_diagnostics.about_residuals(objective, best, mean),
            *objective.observation.run(objective.observation.model.with_values(values)).warnings,
        ),
        comparisons=tuple(comparison(model, objective, best, each) for each in nested_models),
        model=model.with_values(values),
        table=_table(counts, counts.curve(local.row_values), *limits, residuals),
        _kind=counts.kind,
        _observed=objective.observation.name,
    )


def failure(model: Model, objective: Objective) -> Fit:
    counts, unknown = (
        objective.observation.counts,
        Estimate(np.nan, np.nan, np.nan, determined=False),
    )
    return Fit(
        status="failed",
        message="No trial got to the end of the data. Narrow the bounds, or start from values "
        f"that work. In the last trial: {objective.failure}",
        estimates={each.name: unknown for each in objective.unknowns if each.name != SCALE},
        scale=unknown,
        dispersion=None,
        log_likelihood=np.nan,
        aic=np.nan,
        warnings=counts.warnings,
        comparisons=(),
        model=model,
        table=_table(counts, *np.full((4, counts.values.size), np.nan)),
    )


def _outcome(objective: Objective, ends: Sequence[_diagnostics.Interval]) -> tuple[Status, str]:
    if objective.work.ran_out:
        reason = "it reached its limit of work"
    elif any(end.set_by == "unfinished" for pair in ends for end in pair):
        reason = "the search did not settle"
    else:
        return "ok", "The fit is complete."
    return "unfinished", (
        f"This is the best fit so far: {reason}. Fit fewer values, or narrow their bounds."
    )


def _estimates(
    objective: Objective, best: Point, local: Curvature, ends: Sequence[_diagnostics.Interval]
) -> dict[str, Estimate]:
    on_bound, lost = _diagnostics.on_bound(best, ends), _diagnostics.undetermined(local, ends)
    found = {}
    for n, unknown in enumerate(objective.unknowns):
        low, high = (
            np.nan if end.set_by == "unfinished" else unknown.value(float(end.point.position[n]))
            for end in ends[n]
        )
        determined = not (lost[n] or np.isnan(low + high))
        value = unknown.value(float(best.position[n]))
        found[unknown.name] = Estimate(value, low, high, on_bound[n], determined)
    return found


def _table(counts: Counts, *columns: Floats) -> "pd.DataFrame":
    import pandas as pd

    names = ("observed", "expected", "low", "high", "residual")
    return pd.DataFrame(dict(zip(names, (counts.values, *columns), strict=True)), counts.index)
