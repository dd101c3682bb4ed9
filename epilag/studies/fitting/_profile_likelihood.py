"""Profile-likelihood intervals: how far one quantity can move while the rest make up for it.

Each end is found by stepping outwards and then closing in, on the square root of the rise in
cost, which is nearly linear in the distance.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from epilag._native import Floats
from epilag.studies.fitting._objective import Objective, Penalty, Point

_MAX_STEPS = 60
_MIN_FIRST_STEP = 1e-6
_MAX_STEP = 0.15
_CLOSE_ENOUGH = 0.01  # in the root of the rise, which is about 2 at an end
CLEARLY_BETTER = 0.02
_CLIFF = 1e-3  # a bracket this narrow, for its distance from the start, holds a jump
_STIFFNESS = 20.0  # of a penalty. A slip does no harm: the point reached is still on the profile
_STALLED = 0.02  # of a step


@dataclass(frozen=True)
class IntervalEnd:
    point: Point
    set_by: Literal["data", "bound", "failure", "unfinished"]


Interval = tuple[IntervalEnd, IntervalEnd]


@dataclass(frozen=True)
class Quantity:
    """A function of the position, with a gradient of about 1. It is NaN where it has no value.

    `index` is set if it is one of the unknowns, which can be held exactly.
    """

    at: Callable[[Floats], float]
    gradient: Callable[[Floats], Floats]
    index: int | None = None

    @classmethod
    def unknown(cls, index: int) -> "Quantity":
        return cls(lambda x: float(x[index]), lambda x: np.eye(x.size)[index], index)


class BetterFitError(Exception):
    """A profile has come upon a better fit than the search did."""

    def __init__(self, point: Point) -> None:
        self.point = point


@dataclass(frozen=True)
class Profiler:
    """With 2 `dimensions`, the ends lie on the edge of a joint region for two values."""

    objective: Objective
    best: Point
    covariance: Floats
    dimensions: int = 1
    is_final: bool = False  # too late to start again from a better fit

    @property
    def goal(self) -> float:
        unknowns = len(self.objective.unknowns)
        return float(np.sqrt(self.objective.likelihood.threshold(unknowns, self.dimensions)))

    def height(self, point: Point) -> float:
        if point.cost < self.best.cost - CLEARLY_BETTER and not self.is_final:
            raise BetterFitError(point)
        return float(np.sqrt(max(point.cost - self.best.cost, 0)))

    def holds(self, point: Point) -> bool:
        return self.height(point) < self.goal + _CLOSE_ENOUGH

    def end(self, quantity: Quantity, side: int, inner: Point) -> IntervalEnd:
        """The lower (`side` -1) or upper (+1) end, going out from a point that the region holds."""
        goal, height = self.goal, self.height
        gradient = quantity.gradient(inner.position)
        variance = float(gradient @ self.covariance @ gradient)
        if not variance > 0:
            return IntervalEnd(inner, "data")
        trend = self.covariance @ gradient / variance
        step = first_step = max(goal * float(np.sqrt(variance)), _MIN_FIRST_STEP)
        limits = (-np.inf, np.inf) if quantity.index is None else (0.0, 1.0)
        here = start = quantity.at(inner.position)

        def profiled(target: float) -> Point:
            """The best with the quantity at `target`, along the valley that `inner` lies in."""
            ahead = np.clip(inner.position + trend * (target - here), 0, 1)
            return self._held(quantity, target, [inner.position.copy(), ahead], first_step / goal)

        if quantity.index is None and inner is not self.best:  # it is on another's profile
            inner = profiled(here)
            if height(inner) > goal - _CLOSE_ENOUGH:
                return IntervalEnd(inner, "data")
            step *= max(1 - height(inner) / goal, 0.05)
        outer: Point | None = None
        there, retried = np.nan, False
        for _ in range(_MAX_STEPS):
            if outer is None:
                if here == limits[side > 0]:
                    return IntervalEnd(inner, "bound")
                target = float(np.clip(here + side * min(step, _MAX_STEP), *limits))
            elif abs(there - here) > _CLIFF * abs(there - start) + 1e-12:
                fraction = (goal - height(inner)) / (height(outer) - height(inner) or 1.0)
                fraction = float(np.clip(fraction, 0.1, 0.9)) if np.isfinite(outer.cost) else 0.5
                target = here + fraction * (there - here)
            elif retried:
                return IntervalEnd(inner, "data" if np.isfinite(outer.cost) else "failure")
            else:  # the outer point may only have been stuck: come at it again from close by
                target, outer, retried = there, None, True

            point = profiled(target)
            if abs(height(point) - goal) < _CLOSE_ENOUGH:
                return IntervalEnd(point, "data")
            if height(point) > goal:
                outer, there = point, target
                continue
            moved, gained = target - here, quantity.at(point.position) - quantity.at(inner.position)
            if side * gained < _STALLED * abs(moved):  # only a penalty can fail to move it
                if outer is None:
                    return IntervalEnd(point if side * gained > 0 else inner, "bound")
                outer, there = Point(point.position, np.inf), target
                continue
            if abs(moved) > 1e-12:
                trend = (point.position - inner.position) / moved
                slope = (height(point) - height(inner)) / abs(moved)
                step = 3 * max(abs(moved), step if retried else 0.0)
                if slope > 0:
                    step = min(step, 1.02 * (goal - height(point)) / slope)
            inner, here, retried = point, target, retried and outer is not None
        return IntervalEnd(inner, "unfinished")

    def _held(
        self, quantity: Quantity, target: float, starts: list[Floats], deviation: float
    ) -> Point:
        objective = self.objective
        if quantity.index is not None:
            for each in starts:
                each[quantity.index] = target
            start = min(map(objective.point, starts), key=lambda each: each.cost)
            return objective.descend(start.position, quantity.index)
        weight = _STIFFNESS / min(deviation, _MAX_STEP)
        penalty = Penalty(
            lambda x: weight * (quantity.at(x) - target), lambda x: weight * quantity.gradient(x)
        )
        totals = [objective.point(x).cost + penalty.residual(x) ** 2 for x in starts]
        return objective.descend(starts[int(np.nanargmin(totals))], penalty)
