"""Branches of equilibria along one parameter, by pseudo-arclength continuation.

A point is the states, then the parameter.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import compress, pairwise

import numpy as np

from epilag._budget import WorkBudget
from epilag._native import Floats
from epilag.stability.cycles._branches import DiagramBranch, End, Reason, end_at, lies_on
from epilag.stability.cycles._vector_field import VectorField, allows
from epilag.stability.diagram._bifurcation import Bifurcation, Kind, bifurcation_at
from epilag.stability.diagram._refinement import refined
from epilag.stability.roots._counting import count_unstable
from epilag.stability.steady_states._search import equilibrium_at
from epilag.stability.steady_states._verified_search import steady_states

# Inner ones first, and off the round numbers where branches like to meet.
_SEED_FRACTIONS = (*((np.arange(15) + 0.4871) / 15), 0.0, 1.0)
_MAX_STEP_SIZE = 0.05
_MAX_PARAMETER_STEP = 0.0125  # of the parameter's range, in one step
_MIN_STEP_SIZE = 1e-9
_MIN_OVERLAP = 1e-4  # on a shorter step, a branch that crosses another seems to follow it
_MIN_COSINE = 0.99
_MAX_STEPS = 1500
_ZERO = 1e-13
_FAR = 30.0  # times the largest equilibrium among the seeds
_BISECTIONS = 14
_CHORDS_TRIED = 8
_TOUCHES = 1e-6
_BESIDE = 2e-3  # of the range
_MAX_SEEDS = 400
_REFINING_WORK = 5e4  # for each branch, on top of the budget
_LOCATING_BISECTIONS = 30
_VANISHED = 1e-3  # a determinant, against its size a step away

_Judged = tuple[Floats, bool | None]


def equilibrium_branches(
    vector_field: VectorField,
    crossing_values: Sequence[float],
    budget: WorkBudget,
    report: Callable[[], None],
) -> tuple[list[DiagramBranch], list[Bifurcation]]:
    """The branches, with their folds and branch points.

    Stability is also tried between `crossing_values`, to catch a narrow stable interval.
    """
    values = vector_field.values_at(_SEED_FRACTIONS)
    middles = [(a + b) / 2 for a, b in pairwise(sorted(crossing_values))]
    seeds = [seed for value in values for seed in _seeds(vector_field, value)]
    if not seeds:
        return [], []
    continuation = _EquilibriumContinuation(vector_field, np.array(seeds)[:, :-1], budget)
    curves: list[Floats] = []
    branches, bifurcations = [], []
    for guess in seeds:
        seed = continuation.at_fixed_value(guess)
        if seed is None or not continuation.is_allowed(seed) or continuation.is_on(seed, curves):
            continue
        forwards, end = continuation.trace(seed, 1.0, curves)
        is_loop = end.reason == "joined" and np.array_equal(forwards[-1], seed)
        backwards, start = ([seed], end) if is_loop else continuation.trace(seed, -1.0, curves)
        points = [*backwards[:0:-1], *forwards]
        if len(points) > 1:
            curves.append(np.array(points))
            branches.append(continuation.branch(points, middles, start, end))
            bifurcations += continuation.bifurcations(points)
            # Another branch goes on from a threshold, and may be too short to hold a seed.
            for each in (start, end) if len(seeds) < _MAX_SEEDS else ():
                seeds += (
                    _seeds_beside(vector_field, each.value) if each.reason == "threshold" else []
                )
        report()
    return branches, bifurcations


def _seeds(vector_field: VectorField, value: float) -> list[Floats]:
    found = steady_states(vector_field.structure_at(value)).found
    return [np.append(each.vector, value) for each in found if each.isolated]


def _seeds_beside(vector_field: VectorField, value: float) -> list[Floats]:
    assert vector_field.axis
    fractions = vector_field.axis.fraction(np.array(value)) + np.array([-_BESIDE, _BESIDE])
    values = vector_field.values_at(fractions.tolist())
    return [seed for each in values for seed in _seeds(vector_field, each)]


class _EquilibriumContinuation:
    def __init__(self, vector_field: VectorField, seeds: Floats, budget: WorkBudget) -> None:
        assert vector_field.axis
        self._vector_field, self._axis, self._budget = vector_field, vector_field.axis, budget
        sizes = np.abs(seeds).T
        self._typical = np.array(
            [
                np.median(size[size > 0]) if size.any() else unit
                for size, unit in zip(sizes, vector_field.scales, strict=True)
            ]
        )
        self._far = _FAR * np.maximum(sizes.max(axis=1), vector_field.scales)

    def trace(self, seed: Floats, sign: float, curves: list[Floats]) -> tuple[list[Floats], End]:
        points, step = [seed], _MAX_STEP_SIZE / 4
        tangent = sign * np.linalg.svd(self._system(seed)[1])[2][-1]

        def ended(reason: Reason, detail: str = "") -> tuple[list[Floats], End]:
            return points, end_at(reason, self._axis.name, points[-1][-1], detail)

        for _ in range(_MAX_STEPS):
            here = points[-1]
            step = min(step, _MAX_STEP_SIZE, _MAX_PARAMETER_STEP / (abs(tangent[-1]) + 1e-300))
            guess = here + step * tangent * self._scales(here)
            edge = float(np.clip(guess[-1], self._axis.low, self._axis.high))
            if hits_boundary := edge != guess[-1]:
                if edge == here[-1]:
                    return ended("range")
                guess = here + (guess - here) * (edge - here[-1]) / (guess[-1] - here[-1])
                guess[-1] = edge
            there = self.at_fixed_value(guess) if hits_boundary else self._corrected(guess, tangent)
            new_tangent = None if there is None else self._next_tangent(here, there, tangent)
            if there is None or new_tangent is None or not self.is_allowed(there):
                step /= 3
                if step > _MIN_STEP_SIZE:
                    continue
                if hits_boundary or not self._vector_field.structure.is_feasible(guess[:-1]):
                    return ended("range" if hits_boundary else "negative")
                thresholds = self._vector_field.structure_at(here[-1]).thresholds
                if thresholds and thresholds.touched(here[:-1], _TOUCHES).any():
                    # The steps that crept up to it are too near for roots to tell a side.
                    gaps = np.abs((np.array(points) - here) / self._scales(here)).max(axis=1)
                    points[1:-1] = compress(points[1:-1], gaps[1:-1] > _MIN_OVERLAP)
                    return ended("threshold")
                return ended("stalled", "The equations may have a corner or no value here.")
            if len(points) > 3 and self.is_on(seed, [np.array([here, there])]):
                points.append(seed)
                return ended("joined")
            if step > _MIN_OVERLAP and all(self.is_on(each, curves) for each in (here, there)):
                return ended("joined")
            points.append(there)
            if (np.abs(there[:-1]) > self._far).any():
                return ended("unbounded")
            if self._budget.left < 0:
                break
            tangent, step = new_tangent, 1.6 * step
        return ended("budget")

    def is_allowed(self, point: Floats) -> bool:
        is_inside = self._axis.low <= point[-1] <= self._axis.high
        return bool(is_inside and self._vector_field.structure.is_feasible(point[:-1]))

    def is_on(self, point: Floats, curves: list[Floats]) -> bool:
        """The test is exact: a curve that passes nearby is solved for on the plane of `point`."""
        scales = self._scales(point)
        for curve in curves:
            if not lies_on(point / scales, curve / scales, 0.1, 1e-3):
                continue
            nearest = np.argsort(
                np.linalg.norm((curve[1:] + curve[:-1] - 2 * point) / scales, axis=1)
            )
            for first, second in ((curve[k], curve[k + 1]) for k in nearest[:_CHORDS_TRIED]):
                chord = (second - first) / scales
                fraction = (point - first) / scales @ chord / (chord @ chord)
                if -0.01 <= fraction <= 1.01:
                    found = self._corrected(first + fraction * (second - first), chord, scales)
                    if found is not None and np.abs((found - point) / scales).max() < 1e-7:
                        return True
        return False

    def at_fixed_value(self, guess: Floats) -> Floats | None:
        found = self._corrected(guess, np.eye(guess.size)[-1])
        return None if found is None else np.append(found[:-1], guess[-1])

    def branch(
        self, points: list[Floats], middles: Sequence[float], start: End, end: End
    ) -> DiagramBranch:
        if points[0][-1] > points[-1][-1]:
            points, start, end = points[::-1], end, start
        probed = [points[0]]
        for a, b in pairwise(points):
            inside = [each for each in middles if (each - a[-1]) * (each - b[-1]) < 0]
            fractions = sorted((each - a[-1]) / (b[-1] - a[-1]) for each in inside)
            inner = [self._between(a, b, fraction) for fraction in fractions]
            probed += [*(each for each in inner if each is not None), b]
        judged = [(each, self._is_stable(each)) for each in probed]
        for ending, tip, inner_one in ((start, 0, 1), (end, -1, -2)):
            if ending.reason == "threshold":
                judged[tip] = judged[tip][0], judged[inner_one][1]
        judged = self._refined(judged)
        final = [judged[0]]
        for first, second in pairwise(judged):
            final += [*self._bisect_change(*first, *second), second]
        table, model = np.array([point for point, _ in final]), self._vector_field.model
        return DiagramBranch(
            equilibrium_at(model, np.abs(table[:, :-1]).max(axis=0)).kind,
            start,
            end,
            table[:, -1],
            dict(zip(model.states, table[:, :-1].T, strict=True)),
            tuple(stable for _, stable in final),
        )

    def _refined(self, judged: list[_Judged]) -> list[_Judged]:
        def position(each: _Judged) -> Floats:
            return np.append(self._axis.fraction(each[0][-1]), each[0][:-1])

        def between(first: _Judged, second: _Judged) -> _Judged | None:
            middle = self._between(first[0], second[0], 0.5)
            stable = None if middle is None else self._is_stable(middle)
            return None if middle is None or stable is None else (middle, stable)

        with self._apart(_REFINING_WORK) as budget:
            return refined(judged, position, between, budget)

    def bifurcations(self, points: Sequence[Floats]) -> list[Bifurcation]:
        """Where a real root passes 0: a fold if the branch turns back, or else a branch point."""
        signed = [(each, size) for each in points if abs(size := self._determinant(each)) > 0]
        found = []
        with self._apart(np.inf):
            for (a, before), (b, after) in pairwise(signed):
                if (before > 0) == (after > 0):
                    continue
                point = self._singular_point(a, b, before > 0)
                # At a corner of the equations the sign jumps, and no root is 0.
                if abs(self._determinant(point)) < _VANISHED * max(abs(before), abs(after)):
                    kind: Kind = "fold" if self._turns_back(a, b) else "branch"
                    states = self._vector_field.model.states
                    found.append(bifurcation_at(kind, point[-1], None, states, point[:-1]))
        return found

    @contextmanager
    def _apart(self, work: float) -> Iterator[WorkBudget]:
        """For work that must not leave a later branch untraced."""
        shared, self._budget = self._budget, WorkBudget(work)
        try:
            yield self._budget
        finally:
            self._budget = shared

    def _determinant(self, point: Floats) -> float:
        with np.errstate(all="ignore"):
            jacobian = self._vector_field.structure_at(point[-1]).jacobians(point[:-1])
            return float(np.linalg.det(jacobian))

    def _singular_point(self, a: Floats, b: Floats, is_positive_at_a: bool) -> Floats:
        for _ in range(_LOCATING_BISECTIONS):
            if (middle := self._between(a, b, 0.4871)) is None:
                break
            a, b = (
                (middle, b) if (self._determinant(middle) > 0) == is_positive_at_a else (a, middle)
            )
        return min(a, b, key=lambda each: abs(self._determinant(each)))

    def _turns_back(self, a: Floats, b: Floats) -> bool:
        chord = (b - a) / self._scales(a)
        tangents = (np.linalg.svd(self._system(each)[1])[2][-1] for each in (a, b))
        first, second = (each[-1] * (each @ chord) for each in tangents)
        return bool(first * second < 0)

    def _bisect_change(
        self, a: Floats, before: bool | None, b: Floats, after: bool | None
    ) -> list[_Judged]:
        """Points close on either side of a change of stability between `a` and `b`."""
        found: dict[bool | None, Floats] = {}
        for _ in range(_BISECTIONS if {before, after} == {True, False} else 0):
            middle = self._between(found.get(before, a), found.get(after, b), 0.4871)
            if middle is None or (stable := self._is_stable(middle)) is None:
                break
            found[stable] = middle
        return [(found[side], side) for side in (before, after) if side in found]

    def _between(self, a: Floats, b: Floats, fraction: float) -> Floats | None:
        point = self._corrected(a + fraction * (b - a), (b - a) / self._scales(a))
        return point if point is not None and self.is_allowed(point) else None

    def _is_stable(self, point: Floats) -> bool | None:
        if self._budget.left < 0:
            return None
        if not allows(self._vector_field.model, self._axis.name, point[-1]):
            return None
        linear = self._vector_field.structure_at(point[-1]).linearise(point[:-1])
        if not linear.is_finite:
            return None
        if linear.is_unsettled:
            return False
        self._budget.spend(400 + 5 * min(linear.scale * linear.delays.max(), 1e5))
        count = count_unstable(linear)
        return None if count is None else count == 0

    def _scales(self, point: Floats) -> Floats:
        return np.append(np.maximum(np.abs(point[:-1]), self._typical), self._vector_field.width)

    def _system(self, point: Floats, scales: Floats | None = None) -> tuple[Floats, Floats]:
        """The rates, and their derivatives by the scaled point, with rows of size 1."""
        vector_field, state, value = self._vector_field, point[:-1], point[-1]
        self._budget.spend(200)
        delta = vector_field.difference_step(value)
        with np.errstate(all="ignore"):
            here = vector_field.structure_at(value)
            rates = here.residuals(state)
            by_value = (vector_field.structure_at(value + delta).residuals(state) - rates) / delta
            matrix = np.column_stack([here.jacobians(state), by_value])
            matrix *= self._scales(point) if scales is None else scales
            rows = np.abs(matrix).max(axis=1)
            rows[rows == 0] = 1.0
            rates /= rows
            matrix /= rows[:, None]
        if not np.isfinite(matrix).all():
            return np.full(state.size, np.nan), np.zeros(matrix.shape)
        return rates, matrix

    def _corrected(
        self, point: Floats, normal: Floats, scales: Floats | None = None
    ) -> Floats | None:
        scales = self._scales(point) if scales is None else scales
        for _ in range(10):
            rates, matrix = self._system(point, scales)
            try:
                step = np.linalg.solve(np.vstack([matrix, normal]), np.append(-rates, 0.0))
            except np.linalg.LinAlgError:
                return None if rates.any() else point
            if not np.abs(step).max() < 1e3:
                return None
            point = point + step * scales
            # Exact zeros tell a disease-free state from an endemic one.
            point[:-1][np.abs(point[:-1]) < _ZERO * self._typical] = 0.0
            if np.abs(step).max() < 1e-10:
                return point
        return None

    def _next_tangent(self, here: Floats, there: Floats, tangent: Floats) -> Floats | None:
        """None if the step turned so sharply that it may have changed branch."""
        new_tangent = np.linalg.svd(self._system(there)[1])[2][-1]
        chord = (there - here) / self._scales(here)
        cosine = new_tangent @ tangent
        if min(abs(cosine), chord @ tangent / (np.linalg.norm(chord) + 1e-300)) < _MIN_COSINE:
            return None
        return np.asarray(np.sign(cosine) * new_tangent)
