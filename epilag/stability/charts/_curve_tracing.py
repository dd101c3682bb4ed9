"""The piece of a boundary between two of its points, refined until it is straight."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epilag._native import Floats
from epilag.stability.continuation._branch import INSET, Label, Place, Site, between
from epilag.stability.continuation._detection import Change, changes, fullness
from epilag.stability.roots._tracking import nearby_root

BEND_TOLERANCE = 6e-4
"""A chord is not halved again if its middle is this near the curve, as a share of the window."""

_WIDEST_BEND = 0.35  # of the chord's length
_MOST_HALVINGS = 8
_MOST_SECANT_STEPS = 12
_LARGEST_MISMATCH = 1.5
_KINDS = ("none", "disease-free", "steady", "endemic")


class Mark(NamedTuple):
    """A point of a boundary, which is walked with `left` on the left."""

    change: Change
    left: Label
    right: Label

    @property
    def place(self) -> Place:
        return self.change.place


def is_descending(change: Change) -> bool:
    """Is the side before it the one that belongs on the left: the more unstable one?"""

    def rank(label: Label, site: Site) -> tuple[int, int, object, float]:
        level = (
            0.0
            if site.state is None
            else float(site.state @ np.sqrt(1.0 + np.arange(site.state.size)))
        )
        return label.unstable or 0, _KINDS.index(label.kind), fullness(site), level

    return rank(change.before, change.sides[0]) > rank(change.after, change.sides[-1])


def mark(change: Change) -> Mark:
    sides = change.before, change.after
    return Mark(change, *(sides if is_descending(change) else sides[::-1]))


def mismatch(first: Mark, second: Mark) -> float:
    """How unlike two points are, or inf if they cannot lie next to each other on one curve."""

    def signature(each: Mark) -> tuple[object, ...]:
        gain = (each.left.unstable or 0) - (each.right.unstable or 0)
        return each.change.kind, each.left.kind, each.right.kind, gain

    if signature(first) != signature(second):
        return math.inf
    distance = math.dist(first.place, second.place)
    if first.change.kind != "hopf":
        return distance
    # Curves of one frequency differ by whole turns of some delay's phase.
    turn = float(np.abs(_phases(first) - _phases(second)).max(initial=0.0))
    unlike = turn + abs(math.log(first.change.omega / second.change.omega))
    return distance + unlike if unlike < _LARGEST_MISMATCH else math.inf


def _phases(each: Mark) -> Floats:
    return each.change.omega * each.change.sides[0].family.structure_at(each.place).model.delays


def arc(start: Mark, end: Mark, halvings: int = 0) -> list[Mark] | None:
    """The points from `start` up to `end`, without it. None if no curve joins them directly."""
    (x0, y0), (x1, y1) = start.place, end.place
    if math.hypot(x1 - x0, y1 - y0) < BEND_TOLERANCE / 100:
        return [start]
    centre = between(start.place, end.place, 0.5)
    left, right = (
        _inside((centre[0] - side * (y1 - y0), centre[1] + side * (x1 - x0)))
        for side in (_WIDEST_BEND, -_WIDEST_BEND)
    )
    quick = _by_secant if start.change.kind in ("hopf", "threshold") else _by_loss
    middle = quick(start, end, left, right) or _by_search(start, end, left, right)
    if middle is None or halvings == _MOST_HALVINGS:
        return None
    if math.dist(middle.place, centre) <= BEND_TOLERANCE:
        return [start, middle]
    first = arc(start, middle, halvings + 1)
    second = first and arc(middle, end, halvings + 1)
    return first + second if first and second else None


def _inside(place: Place) -> Place:
    return tuple(min(max(share, INSET), 1 - INSET) for share in place)


def _by_secant(start: Mark, end: Mark, left: Place, right: Place) -> Mark | None:
    """Where the root of `start` and `end` crosses, between `left` and `right`."""
    family, is_hopf = start.change.sides[0].family, start.change.kind == "hopf"
    state = (np.asarray(start.change.state) + np.asarray(end.change.state)) / 2
    root = 0.5j * (start.change.omega + end.change.omega)
    share, last_share, last_real = 0.5, math.nan, math.nan
    for attempt in range(_MOST_SECANT_STEPS):
        site = family.settled(between(left, right, share), state)
        if site is None or site.state is None or site.kind != family.kind_of(start.change.state):
            return None
        state, linear = site.state, site.linear
        root = nearby_root(*linear.terms, root) if is_hopf else site.determinant
        slope = (root.real - last_real) / (share - last_share)
        if attempt and not (slope < 0 < root.imag if is_hopf else abs(slope) > 0):
            return None
        step = -root.real / slope if attempt else 1e-3
        if abs(step) < 1e-9:
            sides = (site,) if is_hopf else start.change.sides
            change = replace(
                start.change, place=site.place, omega=root.imag, state=state, sides=sides
            )
            found = start._replace(change=change)
            return found if _lies_between(start, found, end) else None
        share, last_share, last_real = share + step, share, root.real
        if not 0 <= share <= 1:
            return None
    return None


def _by_loss(start: Mark, end: Mark, left: Place, right: Place) -> Mark | None:
    """Where the equilibrium that ends at `start` is lost, between `left` and `right`."""
    change = start.change
    family = change.sides[0].family
    for side in change.sides:
        if change.state is None or side.kind != family.kind_of(change.state):
            continue
        is_left = (side is change.sides[0]) == is_descending(change)
        inner, outer = (left, right) if is_left else (right, left)
        origin = Site(family, inner, family.carried(side, inner))
        share, state = family.reach(origin, outer)
        # Only one that ends as both its neighbours do is on their curve.
        if 0 < share < 1 and all(_are_near(state, each.change) for each in (start, end)):
            before = between(inner, outer, share * (1 - 1e-4))
            if Site(family, before, family.carried(origin, before)).label == side.label:
                place = between(inner, outer, share)
                return start._replace(change=replace(change, place=place, state=state))
    return None


def _are_near(state: Floats | None, change: Change) -> bool:
    if state is None or change.state is None:
        return False
    ratio = np.abs(state).max() / np.abs(change.state).max()
    return (
        bool(1e-3 < ratio < 1e3)
        if change.diverges
        else change.sides[0].family.are_alike(state, change.state, 0.5)
    )


def _by_search(start: Mark, end: Mark, left: Place, right: Place) -> Mark | None:
    """Slower, but for every kind of boundary."""
    family, near = start.change.sides[0].family, start.change.sides
    found = changes(family.site(left, near), family.site(right, near))
    marks = [mark(each) for each in found if is_descending(each)]
    fitting = [each for each in marks if _lies_between(start, each, end)]
    return min(fitting, key=lambda each: mismatch(start, each) + mismatch(each, end), default=None)


def _lies_between(start: Mark, middle: Mark, end: Mark) -> bool:
    """It may be no more unlike either end than they are unlike each other, give or take."""
    return max(mismatch(start, middle), mismatch(middle, end)) < 1.2 * mismatch(start, end) + 0.03
