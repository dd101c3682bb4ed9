"""Profile-likelihood intervals: how far one unknown can move while the others make up for it.

Each end is found by stepping outwards and then closing in, on the square root of the rise in
cost, which is nearly linear in the distance.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from epilag._native import Floats
from epilag.studies.fitting._objective import Objective, Point

_MAX_STEPS = 60
_MIN_FIRST_STEP = 1e-6
_MAX_STEP = 0.15
_CLOSE_ENOUGH = 0.01  # in the root of the rise, which is about 2 at an end
CLEARLY_BETTER = 0.02
_CLIFF = 1e-3  # a bracket this narrow, for its distance from the best, holds a jump


@dataclass(frozen=True)
class IntervalEnd:
    point: Point
    set_by: Literal["data", "bound", "failure", "unfinished"]


class BetterFitError(Exception):
    """A profile has come upon a better fit than the search did."""

    def __init__(self, point: Point) -> None:
        self.point = point


def interval_end(
    objective: Objective, optima: Sequence[Point], covariance: Floats, index: int, side: int
) -> IntervalEnd:
    """The lower (`side` -1) or upper (+1) end for unknown number `index`."""
    best, bound = optima[0], float(side > 0)
    goal = np.sqrt(objective.likelihood.threshold(len(objective.unknowns)))

    def height(point: Point) -> float:
        if point.cost < best.cost - CLEARLY_BETTER:
            raise BetterFitError(point)
        return float(np.sqrt(max(point.cost - best.cost, 0)))

    def at(point: Point) -> float:
        return float(point.position[index])

    # Another local best that fits about as well belongs inside the interval.
    inner = max((each for each in optima if height(each) < goal), key=lambda p: side * at(p))
    outer: Point | None = None
    trend = covariance[index] / covariance[index, index]
    step = max(float(goal * np.sqrt(covariance[index, index])), _MIN_FIRST_STEP)
    retried = False
    for _ in range(_MAX_STEPS):
        if outer is None:
            if at(inner) == bound:
                return IntervalEnd(inner, "bound")
            target = float(np.clip(at(inner) + side * min(step, _MAX_STEP), 0, 1))
        elif abs(at(outer) - at(inner)) > _CLIFF * abs(at(outer) - at(best)) + 1e-12:
            fraction = (goal - height(inner)) / (height(outer) - height(inner))
            fraction = float(np.clip(fraction, 0.1, 0.9)) if np.isfinite(outer.cost) else 0.5
            target = at(inner) + fraction * (at(outer) - at(inner))
        elif retried:
            return IntervalEnd(inner, "data" if np.isfinite(outer.cost) else "failure")
        else:  # the outer point may only have been stuck: come at it again from close by
            target, outer, retried = at(outer), None, True

        point = _profiled(objective, inner, trend, index, target)
        if abs(height(point) - goal) < _CLOSE_ENOUGH:
            return IntervalEnd(point, "data")
        if height(point) > goal:
            outer = point
            continue
        moved = target - at(inner)
        if abs(moved) > 1e-12:
            trend = (point.position - inner.position) / moved
            slope = (height(point) - height(inner)) / abs(moved)
            step = 3 * max(abs(moved), step if retried else 0.0)
            if slope > 0:
                step = min(step, 1.02 * (goal - height(point)) / slope)
        inner, retried = point, retried and outer is not None
    return IntervalEnd(inner, "unfinished")


def _profiled(objective: Objective, near: Point, trend: Floats, index: int, target: float) -> Point:
    """The best with one unknown at `target`, starting along the valley that `near` lies in."""
    plain = near.position.copy()
    ahead = np.clip(plain + trend * (target - plain[index]), 0, 1)
    plain[index] = ahead[index] = target
    start = min(map(objective.point, (plain, ahead)), key=lambda each: each.cost)
    return objective.descend(start.position, held=index)
