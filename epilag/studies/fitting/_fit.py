"""Checking a request to fit, and running its stages."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from epilag._errors import InputError
from epilag._native import Floats
from epilag.data import Kind
from epilag.equations import Model
from epilag.studies.fitting._counts import counts_of
from epilag.studies.fitting._diagnostics import Interval
from epilag.studies.fitting._fisher_information import curvature_at
from epilag.studies.fitting._likelihood import Likelihood, LikelihoodName
from epilag.studies.fitting._multistart import search
from epilag.studies.fitting._nested_models import checked_groups, fit_nested
from epilag.studies.fitting._objective import Objective, Point
from epilag.studies.fitting._observation_model import ObservationModel
from epilag.studies.fitting._profile_likelihood import (
    CLEARLY_BETTER,
    BetterFitError,
    IntervalEnd,
    interval_end,
)
from epilag.studies.fitting._report import failure, report
from epilag.studies.fitting._result import Fit
from epilag.studies.fitting._unknowns import SCALE, Bounds, unknowns_of
from epilag.studies.fitting._work import OutOfWorkError, Work

if TYPE_CHECKING:
    import pandas as pd

_MAX_STARTS = 200
_MAX_RESTARTS = 8


def fit(
    model: Model,
    cases: "pd.Series",
    free: Sequence[str] | Mapping[str, Bounds | None] = (),
    *,
    kind: Kind | None = None,
    observe: str | None = None,
    scale: float | Bounds = 1.0,
    likelihood: LikelihoodName = "negative-binomial",
    compare: Sequence[str | Sequence[str]] = (),
    start: str | date | timedelta | float | None = None,
    starts: int = 8,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Fit:
    """Estimate the parameters and initial values in `free` by maximum likelihood.

    `free` lists names, fitted within their sliders' ranges, or maps them to (low, high). `kind`
    says what the cases are, unless `read_cases` was told, and `observe` what they count. The
    model is multiplied by `scale`, which is fitted too if it is (low, high). Its t = 0 is the
    first row's time, or `start`. Each entry of `compare` is held at zero in a second fit.

    `progress` is called often with a fraction from 0 to 1; to cancel, raise from it.
    docs/using/data.md describes the methods.
    """
    if not isinstance(model, Model):
        raise InputError("fit() takes a model first. Make one with load() or parse().")
    if not isinstance(starts, Integral) or not 1 <= starts <= _MAX_STARTS:
        raise InputError(f"starts must be a whole number from 1 to {_MAX_STARTS}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError("seed must be a whole number, 0 or more.")
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function that takes a number from 0 to 1.")
    counts = counts_of(cases, kind, start, model.description.time_unit)
    unknowns, groups = unknowns_of(model, free, scale), checked_groups(model, compare)
    noise, work = Likelihood(likelihood, counts.observed), Work(progress)
    if counts.observed.size <= len(unknowns) + noise.spread_count:
        raise InputError(
            f"{counts.observed.size} counts are too few to fit {len(unknowns)} value(s). "
            "Fit fewer values, or use more data."
        )
    fixed = {} if isinstance(scale, tuple | list) else {SCALE: float(scale)}
    objective = Objective(ObservationModel(model, counts, observe), noise, unknowns, fixed, work)

    present = objective.position({**model.values, SCALE: 1.0})
    result = _staged(model, objective, present, groups, int(starts), int(seed))
    work.report(1.0)
    return result


def _staged(
    model: Model,
    objective: Objective,
    present: Floats,
    groups: list[tuple[str, ...]],
    starts: int,
    seed: int,
) -> Fit:
    work = objective.work
    bar = 0.95 / (2 + len(groups))  # each stage's part of the progress bar
    work.begin(share=0.4, bar=bar)
    optima = search(objective, [present], starts, seed)
    if not optima:
        return failure(model, objective)
    work.begin(share=0.6 if groups else 1.0, bar=bar)
    ends = _intervals(objective, optima)

    nested_models = []
    for n, zero in enumerate(groups):
        work.begin(share=0.5 / (len(groups) - n), bar=bar)
        nested_models.append(fit_nested(objective, optima[0], zero, starts, seed))
    # A nested model is often a special case, which the full fit must not lose to.
    work.begin(share=1.0, bar=0.0)
    leads = [at for each in nested_models if (at := each.position_in(objective)) is not None]
    found = search(objective, leads, len(leads), seed) if leads else []
    if found and found[0].cost < optima[0].cost - CLEARLY_BETTER:
        optima[:0] = found[:1]
        ends = _intervals(objective, optima)
        nested_models = [each.retried_from(objective, optima[0]) for each in nested_models]
    work.lift_limit()
    return report(model, objective, optima[0], ends, nested_models)


def _intervals(objective: Objective, optima: list[Point]) -> list[Interval]:
    """Both ends for each unknown. A better fit found on the way goes to the front of `optima`."""
    size = len(objective.unknowns)
    ends: list[IntervalEnd] = []
    try:
        for _ in range(_MAX_RESTARTS):
            covariance = curvature_at(objective, optima[0]).covariance(1.0)
            try:
                for index, side in np.ndindex(size, 2):
                    ends.append(interval_end(objective, optima, covariance, index, 2 * side - 1))
                    objective.work.advance(len(ends) / (2 * size))
                break
            except BetterFitError as better:
                ends.clear()
                optima.insert(0, better.point)
                optima[0] = objective.descend(better.point.position)
    except OutOfWorkError:
        pass  # the ends found so far stand
    ends += [IntervalEnd(optima[0], "unfinished")] * (2 * size - len(ends))
    return list(zip(ends[::2], ends[1::2], strict=True))
