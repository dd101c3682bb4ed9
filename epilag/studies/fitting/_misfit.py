"""Tests of the residuals: too much scatter, stretches on one side, and a weekly pattern."""

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtri

from epilag._errors import Advice, Message
from epilag._native import Floats
from epilag.studies.fitting._likelihood import Likelihood
from epilag.studies.fitting._observation_model import Observed
from epilag.studies.fitting._weekdays import NO_DAY, has_weekdays, weekday_of

_UNLIKELY = 1e-3
_FALSE_ALARMS = 0.005  # of each of the two tests for stretches
_EXACT = 0.01  # the mean squared residual of counts that were only rounded
_SMALL = 0.25  # the same, for misses so far inside the noise that no interval is too narrow
_CLIP = 1.5  # times the upper quartile of the residuals' sizes
_DRAWS = 2000
_MAX_CELLS = 1_000_000


def about_residuals(
    series: Observed, noise: Likelihood, mean: Floats, spread: float, jacobian: Floats
) -> list[str]:
    """`jacobian` is that of `mean`, by unknown."""
    found: list[str] = []
    errors, variance = noise.observed - mean, noise.variance(mean, spread)
    # Rows that expect next to nothing would swamp each statistic.
    deviation = np.sqrt(np.maximum(variance, 1) if noise.is_of_counts else variance)
    scatter = np.sum(errors**2 / (np.maximum(mean, 1) if noise.is_of_counts else variance))
    freedom = max(mean.size - int(jacobian.any(axis=1).sum()), 1)
    if noise.name == "poisson" and chdtrc(freedom, scatter) < _UNLIKELY:
        found.append(
            f"The counts scatter {scatter / freedom:.1f} times as much as Poisson counts do, "
            "so the intervals are too narrow. Use the negative binomial."
        )
    if scatter <= _EXACT * mean.size or _is_only_rounded(noise, errors):
        return found
    run, chance = _least_likely_run(errors, noise.below(mean, mean, variance))
    is_large = scatter > _SMALL * mean.size
    if chance < _FALSE_ALARMS or (
        is_large and _is_correlated(noise, mean, spread, deviation, jacobian)
    ):
        first, last = (series.counts.label(series.counts.rows[n]) for n in (run[0], run[-1]))
        found.append(
            "The data stay above or below the curve for long stretches, as for "
            f"{len(run):,} rows from {first} to {last}. The model misses part of their shape, "
            "so the estimates may be off, and the intervals are too narrow."
        )
    if is_large and _follows_weekdays(series, errors / deviation):
        advice = Advice("weekdays", "set", "Pass weekdays='fit' or 'sum'")
        found.append(Message("The counts depend on the day of the week. ", advice, "."))
    return found


def _is_only_rounded(noise: Likelihood, errors: Floats) -> bool:
    """Least squares takes any errors for noise, however small."""
    is_whole = (noise.observed == np.round(noise.observed)).all()
    return not noise.is_of_counts and bool(is_whole and np.abs(errors).max() < 0.6)


def _least_likely_run(errors: Floats, below: Floats) -> tuple[range, float]:
    """Rows of one sign, and a bound on the chance of so unlikely a run anywhere in the series.

    Each sign has its own chance, so zeros under a curve near zero are no surprise.
    """
    is_above = errors > 0
    chances = np.maximum(np.where(is_above, 1 - below, below), 0.25)
    starts = np.flatnonzero(np.append(True, is_above[1:] != is_above[:-1]))
    logarithms = np.add.reduceat(np.log(chances), starts)
    worst = int(logarithms.argmin())
    rows = range(starts[worst], np.append(starts, errors.size)[worst + 1])
    return rows, errors.size * float(np.exp(logarithms[worst]))


def _clipped(residuals: Floats) -> Floats:
    limit = _CLIP * np.quantile(np.abs(residuals), 0.75, axis=-1, keepdims=True)
    return np.asarray(np.clip(residuals, -limit, limit))


def _is_correlated(
    noise: Likelihood, mean: Floats, spread: float, deviation: Floats, jacobian: Floats
) -> bool:
    """Are neighbours more alike than in counts drawn from the fit, and fitted to first order?

    Fitting makes neighbours less alike, so a fixed limit would miss everything in a short series.
    """
    telling = (mean > 0.1) | (noise.observed > 0) if noise.is_of_counts else deviation > 0
    if np.count_nonzero(telling) < 5:
        return False
    observed, mean, deviation = noise.observed[telling], mean[telling], deviation[telling]
    directions, sizes, _ = np.linalg.svd((jacobian[:, telling] / deviation).T, full_matrices=False)
    directions = directions[:, sizes > 1e-6 * sizes.max(initial=0)]
    draws = min(_DRAWS, _MAX_CELLS // mean.size)
    counts = noise.drawn(np.tile(mean, (draws, 1)), spread, np.random.default_rng(0))
    residuals = (np.vstack([observed, counts]) - mean) / deviation
    residuals[1:] -= residuals[1:] @ directions @ directions.T
    residuals = _clipped(residuals)
    products = np.sum(residuals[:, 1:] * residuals[:, :-1], axis=1)
    correlations = products / np.maximum(np.sum(residuals**2, axis=1), 1e-300)
    own, drawn = correlations[0], correlations[1:]
    if draws < _DRAWS:  # too few for a far quantile, but then the rows are many
        return bool(own > drawn.mean() + ndtri(1 - _FALSE_ALARMS) * drawn.std())
    return bool(own > np.quantile(drawn, 1 - _FALSE_ALARMS) + 1e-6)


def _follows_weekdays(series: Observed, residuals: Floats) -> bool:
    """By an analysis of variance."""
    if series.has_day_factors or not has_weekdays(series.counts):
        return False
    days = weekday_of(series.counts.periods)[series.counts.rows]
    days, residuals = days[days != NO_DAY], _clipped(residuals)[days != NO_DAY]
    sizes = np.bincount(days)
    groups, means = np.count_nonzero(sizes), np.bincount(days, residuals) / np.maximum(sizes, 1)
    if not 1 < groups < days.size:
        return False
    between = np.sum((means[days] - residuals.mean()) ** 2) / (groups - 1)
    within = np.sum((residuals - means[days]) ** 2) / (days.size - groups)
    return bool(fdtrc(groups - 1, days.size - groups, between / max(within, 1e-300)) < _UNLIKELY)
