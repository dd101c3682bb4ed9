"""Detecting and locating every bifurcation on the segment between two points of a branch.

The segment is bisected until each root near the axis either keeps well clear of it or crosses it
cleanly, and those crossings add up to the counts by the argument principle. So two crossings that
cancel in the count are still seen: by their two roots, or by the curvature of their one root's
path. Brent's method locates each.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from epilag._native import Floats
from epilag.stability.continuation._branch import (
    EquilibriumPoint,
    StabilityClass,
    position_between,
)
from epilag.stability.continuation._family import UnitPoint
from epilag.stability.roots._spectrum import spectrum_of
from epilag.stability.roots._tracking import crossing_tracks, nearby_root

_RESOLUTION = 1e-7  # of a parameter's value: changes closer than this are not taken apart
# Of the window, on a line and in a plane: each try at the edge of a basin costs a run.
_BASIN_RESOLUTION = (1e-7, 1e-4)
_JUMP = 1e-4  # of the fastest rate: no root moves this far across a gap in smooth equations

Track = Sequence[complex]


@dataclass(frozen=True, eq=False)
class SpecialPoint:
    """Where the stability class changes. "unknown" borders an interval that has no count."""

    position: UnitPoint
    kind: Literal["hopf", "threshold", "fold", "existence", "unknown"]
    omega: float
    before: StabilityClass
    after: StabilityClass
    state: Floats | None
    # Just before and after, if the equilibrium may change here.
    sides: tuple[EquilibriumPoint, ...] = ()
    diverges: bool = False


class _LostRoot(Exception):
    """Newton's method did not reach the root or the equilibrium that was being tracked."""


def detect_bifurcations(first: EquilibriumPoint, last: EquilibriumPoint) -> Iterator[SpecialPoint]:
    """In order. May raise BudgetExceeded part of the way."""
    resolution = _resolution(first, last)
    if resolution >= 0.5:
        yield from _classify_unresolved(first, last)
        return
    branch = first.branch
    fraction, state = branch.continue_towards(first, last.position)
    if fraction == 1 and branch.are_alike(state, last.state):
        yield from _along_branch(first, last, resolution)
    elif first.state is not None or last.state is not None:
        back, state = branch.continue_towards(last, first.position)
        if back == 1 and branch.are_alike(state, first.state):
            yield from _along_branch(first, last, resolution)
            return
        if fraction == back == 1:
            yield from _between_branches(first, last, resolution)
            return
        ends = [(fraction, first), (1 - back, last)]
        ends = [end for end, got in zip(ends, (fraction, back), strict=True) if got < 1]
        ends = [end for end in ends if end[1].state is not None]
        ends.sort(key=lambda end: support_rank(end[1]), reverse=True)
        yield from _subdivide(first, last, _around(ends[0][0], resolution) if ends else [0.5])


def support_rank(point: EquilibriumPoint) -> tuple[bool, int, tuple[bool, ...]]:
    """An order among equilibria that holds all along a curve where two of them meet."""
    is_present = () if point.state is None else tuple((point.state != 0).tolist())
    return point.branch.kind_of(point.state) == "endemic", sum(is_present), is_present


def _between_branches(
    first: EquilibriumPoint, last: EquilibriumPoint, resolution: float
) -> Iterator[SpecialPoint]:
    """Both last all the way. Either one turns into a saddle, or the start changes basin."""
    branch = first.branch
    if first.unstable is None and last.unstable is None:
        return
    for point, other in ((first, last), (last, first)):

        def determinant(fraction: float, point: EquilibriumPoint = point) -> float:
            branch.spend(0.3)
            position = position_between(first.position, last.position, fraction)
            state = branch.continued_state(point, position)
            return (
                np.nan if state is None else EquilibriumPoint(branch, position, state).determinant
            )

        if point.determinant * determinant(float(other is last)) < 0:
            try:
                fraction = float(brentq(determinant, 0.0, 1.0, xtol=resolution / 8, disp=False))
            except ValueError:  # the branch was lost on the way
                continue
            yield from _subdivide(first, last, _around(fraction, resolution))
            return
    if math.dist(first.position, last.position) > _BASIN_RESOLUTION[len(first.position) - 1]:
        yield from _subdivide(first, last, [0.5])
    else:
        middle = position_between(first.position, last.position, 0.5)
        yield SpecialPoint(
            middle, "existence", 0.0, first.stability, last.stability, None, (first, last)
        )


def _resolution(first: EquilibriumPoint, last: EquilibriumPoint) -> float:
    """The fraction of the segment that is too short to take apart."""
    resolution, branch = np.inf, first.branch
    values = zip(
        branch.axes, branch.values(first.position), branch.values(last.position), strict=True
    )
    for (_, low, high), a, b in values:
        if a != b:
            size = min(max(abs(a), abs(b), 1e-3 * (high - low)), 1e3 * (high - low))
            resolution = min(resolution, _RESOLUTION * size / abs(b - a))
    return resolution


def _around(fraction: float, resolution: float) -> list[float]:
    return [
        s
        for s in (fraction - resolution / 2, fraction + resolution / 2)
        if resolution / 4 < s < 1 - resolution / 4
    ]


def _subdivide(
    first: EquilibriumPoint,
    last: EquilibriumPoint,
    fractions: Sequence[float],
    search_all: bool = False,
) -> Iterator[SpecialPoint]:
    start = first
    # Neither side may keep nearly all of the segment, or a creeping search would never end.
    is_lopsided = not fractions or not 0.1 < fractions[0] < 0.9
    for fraction in sorted({*fractions, 0.5}) if is_lopsided else fractions:
        point = first.branch.point_at(
            position_between(first.position, last.position, fraction), (first, last), search_all
        )
        yield from detect_bifurcations(start, point)
        start = point
    yield from detect_bifurcations(start, last)


def _along_branch(
    first: EquilibriumPoint, last: EquilibriumPoint, resolution: float
) -> Iterator[SpecialPoint]:
    if first.unstable is None and last.unstable is None:
        return
    branch = first.branch
    middle = branch.point_at(position_between(first.position, last.position, 0.5), (first,))
    found = _clean_crossings((first, middle, last))
    if found is None:
        yield from detect_bifurcations(first, middle)
        yield from detect_bifurcations(middle, last)
        return
    stability = first.stability
    real = [fraction for fraction, _, root, _ in found if root.imag == 0]
    if real and branch.searches:
        # Another equilibrium may take over here, and end again before the next point.
        positions = [
            position_between(first.position, last.position, s) for s in _around(real[0], resolution)
        ]
        chosen = [branch.point_at(position, (first,), True) for position in positions]
        if not all(
            branch.are_alike(x.state, branch.continued_state(first, x.position)) for x in chosen
        ):
            yield from _subdivide(first, last, _around(real[0], resolution), True)
            return
    for _, point, root, count_change in found:
        after = StabilityClass((stability.unstable or 0) + count_change, stability.kind)
        kind: Literal["hopf", "threshold"] = "hopf" if root.imag else "threshold"
        yield SpecialPoint(
            point.position, kind, root.imag, stability, after, point.state, (first, last)
        )
        stability = after


def _clean_crossings(
    points: Sequence[EquilibriumPoint],
) -> list[tuple[float, EquilibriumPoint, complex, int]] | None:
    """Each crossing's fraction, point, root and change in the count. None if there is a doubt."""
    first, middle, last = points
    counts = [each.unstable for each in points if each.unstable is not None]
    if len(counts) < 3 or middle.kind != first.kind:
        return None
    delays, matrices, removed = zip(*[each.linear.terms for each in points], strict=True)
    tracks = crossing_tracks(delays, matrices, removed, (first.roots, middle.roots, last.roots))
    if tracks is None:
        return None
    if not len(tracks):
        return [] if counts[0] == counts[1] == counts[2] else None
    crossing: list[Track] = tracks.tolist()
    for i in (1, 2):
        count_changes = (
            ((t[i].real > 0) - (t[0].real > 0)) * (2 if t[1].imag else 1) for t in crossing
        )
        if sum(count_changes) != counts[i] - counts[0]:
            return None
    try:
        found = sorted(
            (_locate_crossing(points, track) for track in crossing), key=lambda each: each[0]
        )
    except _LostRoot:
        return None
    is_repeated = any(abs(a[0] - b[0]) < 1e-9 for a, b in pairwise(found))
    return None if is_repeated else found


def _locate_crossing(
    points: Sequence[EquilibriumPoint], track: Track
) -> tuple[float, EquilibriumPoint, complex, int]:
    branch, ends = points[0].branch, (points[0].position, points[2].position)
    known = dict(zip((0.0, 0.5, 1.0), zip(points, track, strict=True), strict=True))

    def real_part(fraction: float) -> float:
        if fraction not in known:
            # A parabola through the nearest three stays on the branch where another meets it.
            nodes = sorted(known, key=lambda node: abs(node - fraction))[:3]
            state, guess = np.zeros(len(branch.model.states)), 0j
            for i, node in enumerate(nodes):
                p, q = nodes[i - 1], nodes[i - 2]
                weight = (fraction - p) * (fraction - q) / ((node - p) * (node - q))
                state += weight * np.asarray(known[node][0].state)
                guess += weight * known[node][1]
            point = branch.corrected(position_between(*ends, fraction), state)
            if point is None:
                raise _LostRoot
            if track[1].imag == 0:
                guess = complex(guess.real + 1e-3 * abs(track[2] - track[0]))
            root = nearby_root(*point.linear.terms, guess)
            if not abs(root - guess) <= 0.5 * abs(track[2] - track[0]):
                raise _LostRoot
            known[fraction] = point, root
        return known[fraction][1].real

    half = (0.0, 0.5) if (track[0].real > 0) != (track[1].real > 0) else (0.5, 1.0)
    fraction = float(brentq(real_part, *half, xtol=1e-11, disp=False))
    point, root = known[fraction]
    if abs(root.real) > 1e-6 * abs(track[2] - track[0]) + 1e-12 * abs(root):
        raise _LostRoot  # a jump, not a crossing
    count_change = (2 if track[1].imag else 1) * (1 if track[2].real > 0 else -1)
    return fraction, point, root if track[1].imag else 0j, count_change


def _classify_unresolved(first: EquilibriumPoint, last: EquilibriumPoint) -> Iterator[SpecialPoint]:
    """What happens between two points that all but coincide."""
    branch, stabilities, sides = first.branch, (first.stability, last.stability), (first, last)
    pairs = [(a, b) for a, b in (sides, sides[::-1]) if a.state is not None]
    pairs.sort(key=lambda pair: support_rank(pair[0]))
    continued = [
        (a, EquilibriumPoint(branch, b.position, branch.continued_state(a, b.position, False)))
        for a, b in pairs
    ]
    is_one_branch = first.kind == last.kind and all(
        branch.are_alike(beyond.state, b.state, 1e-4)
        for (_, beyond), (_, b) in zip(continued, pairs, strict=True)
    )
    middle = position_between(first.position, last.position, 0.5)
    if is_one_branch and (first.unstable is None or last.unstable is None):
        if stabilities[0] != stabilities[1]:
            yield SpecialPoint(middle, "unknown", 0.0, *stabilities, first.state, sides)
        return
    for point, beyond in continued:
        if point.state is None or beyond.state is None:
            continue
        is_smooth = point.linear.switching == beyond.linear.switching
        if is_smooth and point.determinant * beyond.determinant < 0:
            fraction = point.determinant / (point.determinant - beyond.determinant)
            position = position_between(point.position, beyond.position, fraction)
            state = point.state + fraction * (beyond.state - point.state)
            yield SpecialPoint(position, "threshold", 0.0, *stabilities, state, sides)
            return
    if is_one_branch:
        if stabilities[0] != stabilities[1]:
            yield _repeated_crossing(first, last)
        return
    for point, beyond in continued[::-1]:
        fraction, end = branch.continue_towards(point, beyond.position)
        if fraction < 1:
            position = position_between(point.position, beyond.position, fraction)
            diverges = not branch.are_alike(point.state, end, 0.2)
            flattens = abs(EquilibriumPoint(branch, position, end).determinant) < 0.2 * abs(
                point.determinant
            )
            is_fold = beyond.state is None and flattens and not diverges
            kind: Literal["fold", "existence"] = "fold" if is_fold else "existence"
            yield SpecialPoint(position, kind, 0.0, *stabilities, end, sides, diverges)
            return
    yield SpecialPoint(middle, "existence", 0.0, *stabilities, None, sides)


def _repeated_crossing(first: EquilibriumPoint, last: EquilibriumPoint) -> SpecialPoint:
    """The count changes though no single root was seen to cross: several cross together."""
    position, sides = position_between(first.position, last.position, 0.5), (first, last)
    roots = [*first.roots.tolist(), *spectrum_of(first.linear).roots.tolist()]
    for root in sorted((s for s in roots if s.imag >= 0), key=lambda s: abs(s.real))[:3]:
        other = nearby_root(*last.linear.terms, root)
        if root.real * other.real < 0 and abs(root - other) < _JUMP * first.linear.scale:
            fraction = root.real / (root.real - other.real)
            position = position_between(first.position, last.position, fraction)
            omega = root.imag + fraction * (other.imag - root.imag)
            kind: Literal["hopf", "threshold"] = "hopf" if omega else "threshold"
            return SpecialPoint(
                position, kind, omega, first.stability, last.stability, first.state, sides
            )
    # A discontinuity in the equations makes roots jump.
    return SpecialPoint(
        position, "existence", 0.0, first.stability, last.stability, first.state, sides
    )
