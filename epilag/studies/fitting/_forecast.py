"""The counts to come, with a band from a parametric bootstrap."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from epilag._budget import BudgetExceeded
from epilag._errors import InputError
from epilag._native import Floats
from epilag.studies.fitting._clock import MONTH, index_of
from epilag.studies.fitting._counts import Counts
from epilag.studies.fitting._likelihood import LEVEL, JointLikelihood, Likelihood
from epilag.studies.fitting._objective import ROUGH, Objective, Point
from epilag.studies.fitting._observation_model import ObservationModel
from epilag.studies.fitting._solution import Progress, Solution

if TYPE_CHECKING:
    import pandas as pd

MAX_NEW_ROWS = 1000
_REFITS = 100
_MIN_REFITS = 40
_HALVINGS = 40


def forecast_table(
    solution: Solution, series: int, span: object, progress: Progress
) -> "pd.DataFrame":
    import pandas as pd

    objective = solution.profiler(progress).objective
    observed, noise = objective.observation.series[series], objective.likelihood.parts[series]
    fitted, whole = observed.counts, _continued(solution.whole[series], span)
    ahead = slice(fitted.values.size, None)
    columns = {"observed": whole.values[ahead]}
    observation = ObservationModel(solution.model, [replace(observed, counts=whole)])
    future = replace(objective, observation=observation, likelihood=JointLikelihood([noise]))
    # A total goes on from the last that the fit saw.
    last = int(fitted.usable[-1])
    base = fitted.values[last] if whole.kind == "cumulative" else 0.0

    def moments(point: Point) -> Floats | None:
        """The mean and the variance of each count to come."""
        if (mean := future.row_values(point.position)) is None:
            return None
        found = np.array([mean, noise.variance(mean, point.spreads[series])])
        if whole.kind == "cumulative":
            found[:, : last + 1] = 0
            found = found.cumsum(axis=1)
        return found[:, ahead]

    if (best := moments(solution.optima[0])) is None:
        raise InputError(f"The fitted model cannot be run that far. {future.failure}")
    columns |= {"expected": base + best[0], "low": best[0], "high": best[0]}
    if best.size:
        solution.refits[:] = solution.refits or _refitted(solution, objective)
        objective.work.lift_limit()
        found = np.array([x for x in map(moments, solution.refits) if x is not None])
        if len(found) < _MIN_REFITS:
            raise InputError(
                "The forecast's band was not found: too few fits could be run that far. "
                "Shorten the span, or fit fewer values."
            )
        for name, share in (("low", (1 - LEVEL) / 2), ("high", (1 + LEVEL) / 2)):
            columns[name] = base + _quantile(noise, found[:, 0], found[:, 1], share)
    objective.work.report(1.0)
    index = index_of(whole.periods.axis, whole.periods.times[ahead])
    return pd.DataFrame(columns, index.rename(fitted.index.name))


def _continued(counts: Counts, span: object) -> Counts:
    length = counts.clock.length(span)
    spacing = counts.periods.months * MONTH or counts.periods.spacing
    slack = 0.05 if counts.periods.months else 1e-3
    if not 0 <= length <= MAX_NEW_ROWS * spacing:
        most = MAX_NEW_ROWS * spacing / counts.clock.unit
        raise InputError(
            f"A forecast can span from 0 to {most:,.4g}, in the model's unit of time: "
            f"that is {MAX_NEW_ROWS:,} rows."
        )
    rows = math.ceil(length / spacing - slack)
    periods = counts.periods.continued(rows)
    values = np.append(counts.values, np.full(rows, np.nan))
    return replace(
        counts, index=index_of(periods.axis, periods.times), values=values, periods=periods
    )


def _refitted(solution: Solution, objective: Objective) -> list[Point]:
    """Fits to counts drawn from the best fit.

    Each has a spread of its own, since that is in doubt too. The fits start from all over the
    intervals, or they would never move along a direction that the counts say nothing of.
    """
    best, starts, found = solution.optima[0], solution.plausible(), []
    mean, rng = objective.mean(best.position), np.random.default_rng(solution.seed)
    assert mean is not None
    likelihood, shares = objective.likelihood, (np.arange(_REFITS) + 0.5) / _REFITS
    used_up = len(objective.unknowns) / likelihood.size
    by_series = [
        noise.likely_spreads(own, rng.permutation(shares), used_up).tolist()
        for noise, own, _ in likelihood.each(mean, best.spreads)
    ]
    with suppress(BudgetExceeded):
        for n, spreads in enumerate(zip(*by_series, strict=True)):
            parts = [
                replace(noise, observed=noise.drawn(own, spread, rng))
                for noise, own, spread in likelihood.each(mean, spreads)
            ]
            again = replace(objective, likelihood=JointLikelihood(parts), least_gain=ROUGH)
            point = again.descend(starts[n % len(starts)].position)
            found.append(replace(point, spreads=spreads))
            objective.work.advance((n + 1) / _REFITS)
    return found


def _quantile(noise: Likelihood, means: Floats, variances: Floats, share: float) -> Floats:
    """Of each row's mixture over the fits, by bisection."""
    reach = np.sqrt(variances / min(share, 1 - share))  # Chebyshev's inequality
    low, high = (means - reach).min(axis=0), (means + reach).max(axis=0)
    if noise.is_of_counts:
        low, high = np.maximum(np.floor(low), 0) - 1, np.ceil(high)
    for _ in range(_HALVINGS):
        middle = np.ceil((low + high) / 2) if noise.is_of_counts else (low + high) / 2
        if (middle == high).all():
            break
        is_above = noise.below(middle, means, variances).mean(axis=0) >= share
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return np.asarray(high)
