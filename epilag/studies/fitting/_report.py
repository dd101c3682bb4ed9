"""Putting a fit's outcome together."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from epilag._errors import Message
from epilag._native import Floats
from epilag.equations import Model
from epilag.studies.fitting import _diagnostics
from epilag.studies.fitting._counts import Counts
from epilag.studies.fitting._estimate import Estimate
from epilag.studies.fitting._fisher_information import Curvature, band, curvature_at
from epilag.studies.fitting._misfit import about_residuals
from epilag.studies.fitting._nested_models import NestedModel, aic, comparison
from epilag.studies.fitting._objective import Objective, Point
from epilag.studies.fitting._profile_likelihood import Interval
from epilag.studies.fitting._request import IN_SECOND
from epilag.studies.fitting._result import Fit, Status
from epilag.studies.fitting._solution import Solution
from epilag.studies.fitting._weekdays import DAYS, day_factors
from epilag.studies.fitting._work import StagedWork

if TYPE_CHECKING:
    import pandas as pd


def report(
    model: Model,
    objective: Objective,
    optima: Sequence[Point],
    ends: Sequence[Interval],
    nested_models: Sequence[NestedModel],
    whole: Sequence[Counts],
    seed: int,
) -> Fit:
    observation, best = objective.observation, optima[0]
    values, local = objective.values(best.position), curvature_at(objective, best)
    estimates = _estimates(objective, best, local, ends)
    warnings, has_misfit = _warnings(objective, best, local, ends)
    status, message = _outcome(objective, ends)
    at_rest = replace(objective, work=StagedWork(None))  # the caller's function may not pickle
    solution = Solution(model, at_rest, optima, ends, local.covariance(1.0), whole, seed)
    result = None
    for n, series in reversed(list(enumerate(observation.series))):
        counts, row_values = series.counts, local.row_values[observation.slices[n]]
        noise, spread, scale = objective.likelihood.parts[n], best.spreads[n], values[series.scale]
        residuals = np.full(counts.values.size, np.nan)
        residuals[counts.rows] = noise.residuals(counts.predicted(row_values), spread)
        limits = band(objective, local, (end.point for pair in ends for end in pair), n)
        factors = dict(zip(DAYS, day_factors(values, series.scale).tolist(), strict=False))
        result = Fit(
            status=status,
            message=message,
            estimates={each.name: estimates[each.name] for each in objective.in_model},
            scale=estimates.get(series.scale, Estimate(scale, scale, scale)),
            dispersion=spread if noise.name == "negative-binomial" else None,
            log_likelihood=-best.cost / 2,
            aic=aic(objective, best),
            warnings=warnings,
            comparisons=tuple(comparison(model, objective, best, x, n) for x in nested_models),
            model=solution.model_at(best.position),
            table=_table(counts, counts.curve(row_values), *limits, residuals),
            _kind=counts.kind,
            _observed=series.name,
            _has_misfit=has_misfit,
            weekdays=factors if series.has_day_factors else None,
            also=result,
            _source=(solution, n),
        )
    assert result is not None
    return result


def _warnings(
    objective: Objective, best: Point, local: Curvature, ends: Sequence[Interval]
) -> tuple[tuple[str, ...], bool]:
    """With whether any is about the residuals."""
    observation, misfits = objective.observation, list[Sequence[str]]()
    parts = zip(observation.series, observation.slices, objective.likelihood.parts, strict=True)
    for (series, rows, noise), spread in zip(parts, best.spreads, strict=True):
        mean, *jacobian = (
            series.counts.predicted(x[rows]) for x in (local.row_values, *local.jacobian)
        )
        misfits.append(about_residuals(series, noise, mean, spread, np.array(jacobian)))
    fitted = observation.model.with_values(objective.of_model(objective.values(best.position)))
    return (
        *_by_series([each.counts.warnings for each in observation.series]),
        *_diagnostics.about_unknowns(objective.reported, best, local, ends),
        *_by_series(misfits),
        *observation.run(fitted).warnings,
    ), any(misfits)


def _by_series(warnings: Sequence[Sequence[str]]) -> tuple[str, ...]:
    return *warnings[0], *(Message(IN_SECOND, each) for rest in warnings[1:] for each in rest)


def failure(model: Model, objective: Objective, message: str) -> Fit:
    series = objective.observation.series
    unknown = Estimate(np.nan, np.nan, np.nan, determined=False)
    return Fit(
        status="failed",
        message=message,
        estimates={each.name: unknown for each in objective.in_model},
        scale=unknown,
        dispersion=None,
        log_likelihood=np.nan,
        aic=np.nan,
        warnings=_by_series([each.counts.warnings for each in series]),
        comparisons=(),
        model=model,
        table=_table(series[0].counts, *np.full((4, series[0].counts.values.size), np.nan)),
    )


def _outcome(objective: Objective, ends: Sequence[Interval]) -> tuple[Status, str]:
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
    objective: Objective, best: Point, local: Curvature, ends: Sequence[Interval]
) -> dict[str, Estimate]:
    on_bound, lost = _diagnostics.on_bound(best, ends), _diagnostics.undetermined(local, ends)
    found = {}
    for n, unknown in enumerate(objective.reported):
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
