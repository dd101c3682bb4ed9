"""The search for the best fit, from several starts."""

from collections.abc import Sequence

import numpy as np

from epilag._budget import BudgetExceeded
from epilag._native import Floats
from epilag.studies.fitting._objective import Objective, Point

_TRIALS_PER_START = 16


def search(objective: Objective, given: Sequence[Floats], starts: int, seed: int) -> list[Point]:
    """The local bests, best first, from the `given` positions and then from random ones."""
    size = len(objective.unknowns)
    rng, found = np.random.default_rng(seed), []
    try:
        for n in range(starts if size else 1):
            if n < len(given):
                points = [objective.point(given[n]), _with_matched_scales(objective, given[n])]
            else:
                points = [
                    _with_matched_scales(objective, each) for each in _latin_hypercube(rng, size)
                ]
            points.sort(key=lambda each: each.cost)
            # The best trials tend to share one broad valley, so every third start is a lesser one.
            working = sum(each.cost < np.inf for each in points)
            found.append(points[working // 3 if n >= len(given) and n % 3 == 0 else 0])
            found[-1] = objective.descend(found[-1].position)
            objective.work.advance((n + 1) / starts)
    except BudgetExceeded:
        pass  # what was found so far stands, and `StagedWork` remembers
    return sorted((each for each in found if np.isfinite(each.cost)), key=lambda each: each.cost)


def _latin_hypercube(rng: np.random.Generator, size: int) -> list[Floats]:
    cells = rng.permuted(np.tile(np.arange(_TRIALS_PER_START), (size, 1)), axis=1).T
    return list((cells + rng.random(cells.shape)) / _TRIALS_PER_START)


def _with_matched_scales(objective: Objective, position: Floats) -> Point:
    """With free scales set so that the totals agree: only the curves' shapes are then judged."""
    first = len(objective.in_model)
    position = np.append(position[:first], objective.position({})[first:])
    if (mean := objective.mean(position)) is not None:
        values, likelihood = objective.values(position), objective.likelihood
        parts = zip(objective.observation.series, likelihood.parts, likelihood.slices, strict=True)
        for series, noise, rows in parts:
            if (total := float(mean[rows].sum())) > 0:
                values[series.scale] *= float(noise.observed.sum()) / total
        position[first:] = objective.position(values)[first:]
    return objective.point(position)
