"""Tracing a stability boundary between two of its points, by adaptive bisection of chords."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epilag._native import Floats
from epilag.stability.continuation._branch import (
    INSET,
    EquilibriumPoint,
    StabilityClass,
    position_between,
)
from epilag.stability.continuation._detection import SpecialPoint, detect_bifurcations, support_rank
from epilag.stability.continuation._family import UnitPoint
from epilag.stability.roots._tracking import nearby_root

TRACING_TOLERANCE = 6e-4
"""A chord is accepted if its middle is this near the curve, as a fraction of the window."""

_SEARCH_HALF_WIDTH = 0.35  # of the chord's length
_MAX_DEPTH = 8
_MAX_SECANT_STEPS = 12
_MAX_MISMATCH = 1.5
_KINDS = ("none", "disease-free", "steady", "endemic", "sliding", "switching")


class BoundaryPoint(NamedTuple):
    """A point of a boundary, which is traversed with `left` on the left."""

    special: SpecialPoint
    left: StabilityClass
    right: StabilityClass

    @property
    def position(self) -> UnitPoint:
        return self.special.position


def is_descending(special: SpecialPoint) -> bool:
    """Is the side before it the one that belongs on the left: the more unstable one?"""

    def rank(stability: StabilityClass, point: EquilibriumPoint) -> tuple[int, int, object, float]:
        level = (
            0.0
            if point.state is None
            else float(point.state @ np.sqrt(1.0 + np.arange(point.state.size)))
        )
        return stability.unstable or 0, _KINDS.index(stability.kind), support_rank(point), level

    return rank(special.before, special.sides[0]) > rank(special.after, special.sides[-1])


def boundary_point(special: SpecialPoint) -> BoundaryPoint:
    sides = special.before, special.after
    return BoundaryPoint(special, *(sides if is_descending(special) else sides[::-1]))


def mismatch(first: BoundaryPoint, second: BoundaryPoint) -> float:
    """How unlike two points are, or inf if they cannot lie next to each other on one curve."""

    def signature(each: BoundaryPoint) -> tuple[object, ...]:
        count_change = (each.left.unstable or 0) - (each.right.unstable or 0)
        return each.special.kind, each.left.kind, each.right.kind, count_change

    if signature(first) != signature(second):
        return math.inf
    distance = math.dist(first.position, second.position)
    if first.special.kind != "hopf":
        return distance
    # Curves of one frequency differ by multiples of 2 pi in some delay's phase.
    phase_change = float(np.abs(_phases(first) - _phases(second)).max(initial=0.0))
    difference = phase_change + abs(math.log(first.special.omega / second.special.omega))
    return distance + difference if difference < _MAX_MISMATCH else math.inf


def _phases(each: BoundaryPoint) -> Floats:
    return each.special.omega * each.special.sides[0].branch.family.delays_at(each.position)


def trace_boundary(
    start: BoundaryPoint, end: BoundaryPoint, depth: int = 0
) -> list[BoundaryPoint] | None:
    """The points from `start` up to `end`, without it. None if no curve joins them directly."""
    (x0, y0), (x1, y1) = start.position, end.position
    if math.hypot(x1 - x0, y1 - y0) < TRACING_TOLERANCE / 100:
        return [start]
    centre = position_between(start.position, end.position, 0.5)
    left, right = (
        _inside((centre[0] - side * (y1 - y0), centre[1] + side * (x1 - x0)))
        for side in (_SEARCH_HALF_WIDTH, -_SEARCH_HALF_WIDTH)
    )
    quick = _by_secant if start.special.kind in ("hopf", "threshold") else _by_branch_end
    middle = quick(start, end, left, right) or _by_search(start, end, left, right)
    if middle is None or depth == _MAX_DEPTH:
        return None
    if math.dist(middle.position, centre) <= TRACING_TOLERANCE:
        return [start, middle]
    first = trace_boundary(start, middle, depth + 1)
    second = first and trace_boundary(middle, end, depth + 1)
    return first + second if first and second else None


def _inside(position: UnitPoint) -> UnitPoint:
    return tuple(min(max(fraction, INSET), 1 - INSET) for fraction in position)


def _by_secant(
    start: BoundaryPoint, end: BoundaryPoint, left: UnitPoint, right: UnitPoint
) -> BoundaryPoint | None:
    """Where the root of `start` and `end` crosses, between `left` and `right`."""
    branch, is_hopf = start.special.sides[0].branch, start.special.kind == "hopf"
    state = (np.asarray(start.special.state) + np.asarray(end.special.state)) / 2
    root = 0.5j * (start.special.omega + end.special.omega)
    fraction, last_fraction, last_real = 0.5, math.nan, math.nan
    for iteration in range(_MAX_SECANT_STEPS):
        point = branch.corrected(position_between(left, right, fraction), state)
        if (
            point is None
            or point.state is None
            or branch.kind_of(point.state) != branch.kind_of(start.special.state)
            or point.linear.is_unsettled
        ):
            return None
        state, linear = point.state, point.linear
        root = nearby_root(*linear.terms, root) if is_hopf else point.determinant
        derivative = (root.real - last_real) / (fraction - last_fraction)
        if iteration and not (derivative < 0 < root.imag if is_hopf else abs(derivative) > 0):
            return None
        step = -root.real / derivative if iteration else 1e-3
        if abs(step) < 1e-9:
            sides = (point,) if is_hopf else start.special.sides
            special = replace(
                start.special, position=point.position, omega=root.imag, state=state, sides=sides
            )
            found = start._replace(special=special)
            return found if _lies_between(start, found, end) else None
        fraction, last_fraction, last_real = fraction + step, fraction, root.real
        if not 0 <= fraction <= 1:
            return None
    return None


def _by_branch_end(
    start: BoundaryPoint, end: BoundaryPoint, left: UnitPoint, right: UnitPoint
) -> BoundaryPoint | None:
    """Where the equilibrium that ends at `start` is lost, between `left` and `right`."""
    special = start.special
    branch = special.sides[0].branch
    for side in special.sides:
        if special.state is None or branch.kind_of(side.state) != branch.kind_of(special.state):
            continue
        is_left = (side is special.sides[0]) == is_descending(special)
        inner, outer = (left, right) if is_left else (right, left)
        origin = EquilibriumPoint(branch, inner, branch.continued_state(side, inner))
        fraction, state = branch.continue_towards(origin, outer)
        # Only one that ends as both its neighbours do is on their curve.
        if 0 < fraction < 1 and all(_are_near(state, each.special) for each in (start, end)):
            before = position_between(inner, outer, fraction * (1 - 1e-4))
            inside = EquilibriumPoint(branch, before, branch.continued_state(origin, before))
            if inside.stability == side.stability:
                position = position_between(inner, outer, fraction)
                return start._replace(special=replace(special, position=position, state=state))
    return None


def _are_near(state: Floats | None, special: SpecialPoint) -> bool:
    if state is None or special.state is None:
        return False
    ratio = np.abs(state).max() / np.abs(special.state).max()
    return (
        bool(1e-3 < ratio < 1e3)
        if special.diverges
        else special.sides[0].branch.are_alike(state, special.state, 0.5)
    )


def _by_search(
    start: BoundaryPoint, end: BoundaryPoint, left: UnitPoint, right: UnitPoint
) -> BoundaryPoint | None:
    """Slower, but for every kind of boundary."""
    branch, near = start.special.sides[0].branch, start.special.sides
    found = detect_bifurcations(branch.point_at(left, near), branch.point_at(right, near))
    candidates = [boundary_point(each) for each in found if is_descending(each)]
    fitting = [each for each in candidates if _lies_between(start, each, end)]
    return min(fitting, key=lambda each: mismatch(start, each) + mismatch(each, end), default=None)


def _lies_between(start: BoundaryPoint, middle: BoundaryPoint, end: BoundaryPoint) -> bool:
    """It may be no more unlike either end than they are unlike each other, give or take."""
    return max(mismatch(start, middle), mismatch(middle, end)) < 1.2 * mismatch(start, end) + 0.03
