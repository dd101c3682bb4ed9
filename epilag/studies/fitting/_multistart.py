"""The search for the best fit, from several starts."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from epilag._budget import BudgetExceeded
from epilag._native import Floats
from epilag.studies.fitting._objective import ROUGH, Objective, Point

_TRIALS_PER_START = 16
_DELAY_STEP = 0.03
_HIGH_RIDGE = 40.0  # in the cost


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
        found.sort(key=lambda each: each.cost)
        delays = objective.observation.model.system.delay_parameters
        for index, side in product(range(size), (-1, 1)):
            if objective.unknowns[index].name in delays and found[0].cost < np.inf:
                found += _along_delay(objective, found[0], index, side)
    except BudgetExceeded:
        pass  # what was found so far stands, and `StagedWork` remembers
    return sorted((each for each in found if np.isfinite(each.cost)), key=lambda each: each.cost)


def _along_delay(objective: Objective, best: Point, index: int, side: int) -> list[Point]:
    """The local bests beyond low ridges in a delay's profile, which random starts often miss.

    A delay sets the rhythm of a curve's small waves, and several rhythms can suit the noise.
    """
    path, rough = [best], replace(objective, least_gain=ROUGH)
    while path[-1].cost < best.cost + _HIGH_RIDGE and path[-1].position[index] != (side > 0):
        here = path[-1].position
        ahead = np.clip(2 * here - path[-2].position, 0, 1) if len(path) > 1 else here.copy()
        ahead[index] = np.clip(here[index] + side * _DELAY_STEP, 0, 1)
        path.append(rough.descend(ahead, index))
    costs = [*(each.cost for each in path), np.inf]
    dips = [x for n, x in enumerate(path[1:]) if costs[n] > x.cost < costs[n + 2]]
    return [objective.descend(each.position) for each in dips]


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
