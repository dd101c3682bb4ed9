"""Continuation of all the branches of cycles in a range, within one budget and none twice."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from epilag._budget import WorkBudget
from epilag._native import Floats
from epilag.stability.cycles._branches import CycleBranch, End, end_at, lies_on
from epilag.stability.cycles._collocation import max_intervals, solve_orbit
from epilag.stability.cycles._floquet import floquet
from epilag.stability.cycles._from_simulation import long_run
from epilag.stability.cycles._orbit import Orbit
from epilag.stability.cycles._pseudo_arclength import (
    MESH_TOLERANCE,
    CycleContinuation,
    HopfPoint,
    orbit_between,
)
from epilag.stability.cycles._vector_field import VectorField

# Where to simulate, for branches that touch no Hopf point in the range.
_SEED_FRACTIONS = (0.5, 0.02, 0.98, 0.26, 0.74)
_SEED_WORK = 0.03  # of the whole budget, for each simulation
_STABLE_BONUS = 3.0  # stable cycles are the ones that runs show, so they get more of the work
_MAX_CYCLES = 600
_SAME_CYCLE = 1e-3
_BISECTIONS = 4

_Judged = tuple[Orbit, bool | None]


@dataclass(eq=False)
class _HalfBranch:
    """A branch is continued one way from a Hopf point, or both ways from a simulated cycle."""

    continuation: CycleContinuation
    hopf: HopfPoint | None = None
    twin: "_HalfBranch | None" = None
    stable: list[bool | None] = field(default_factory=list)
    signatures: list[Floats] = field(default_factory=list)


class CycleBranchSearch:
    def __init__(
        self, vector_field: VectorField, hopf_points: Sequence[HopfPoint], budget: WorkBudget
    ) -> None:
        assert vector_field.axis
        self._vector_field, self._axis, self._budget = vector_field, vector_field.axis, budget
        self._hopf_points = hopf_points
        self._halves = [
            _HalfBranch(CycleContinuation.from_hopf(vector_field, h, hopf_points), h)
            for h in hopf_points
        ]

    def branches(self, report: Callable[[float], None]) -> list[CycleBranch]:
        """Each half branch gets a fair part of the work, and unfinished ones divide the rest."""
        budget, seeds = self._budget, self._vector_field.values_at(_SEED_FRACTIONS)
        jobs, waiting = len(self._halves) + len(seeds), len(seeds)

        def report_progress() -> None:
            done = max(jobs - waiting - len(self._unfinished()), 0) / jobs
            spent = min(budget.spent / budget.limit, 1.0)
            report(1 - (1 - 0.9 * done) * (1 - spent))

        for half in list(self._halves):
            self._extend(half, 0.7 * budget.left / (len(self._unfinished()) or 1), report_progress)
        for value in seeds:
            for half in self._seed_branches(value):
                self._extend(half, budget.left / (len(self._unfinished()) + 1), report_progress)
            waiting -= 1
            report_progress()
        while budget.left > 0 and (halves := self._unfinished()):
            work_each = max(budget.left / len(halves), 1.0)
            for half in halves:
                self._extend(half, work_each, report_progress)
        for half in self._unfinished():
            half.continuation.stop("budget")
        return [self._branch(half) for half in self._halves if half.hopf or half.twin]

    def _unfinished(self) -> list[_HalfBranch]:
        return [half for half in self._halves if half.continuation.end is None]

    def _extend(self, half: _HalfBranch, work: float, report_progress: Callable[[], None]) -> None:
        continuation, budget = half.continuation, self._budget
        start, favoured = budget.spent, max(work, min(_STABLE_BONUS * work, budget.left / 2))
        while half in self._halves and continuation.end is None and budget.left > 0:
            if budget.spent - start > (favoured if half.stable[-1:] == [True] else work):
                break
            known = len(continuation.orbits)
            continuation.advance(budget)
            self._record(half)
            if continuation.end is None and len(continuation.orbits) > known:
                if self._is_traced(continuation.orbits[-1], half):
                    continuation.stop("joined")
                elif len(continuation.orbits) >= _MAX_CYCLES:
                    continuation.stop("budget")
            report_progress()
        if continuation.arrival:
            self._halves = [
                a for a in self._halves if a is half or a.hopf is not continuation.arrival
            ]

    def _record(self, half: _HalfBranch) -> None:
        """Judge the new cycles, and close in on each change of stability."""
        orbits = half.continuation.orbits
        fresh, orbits[len(half.stable) :] = orbits[len(half.stable) :], []
        for orbit in fresh:
            judged = [(orbit, self._is_stable(orbit))]
            if half.stable and {half.stable[-1], judged[0][1]} == {True, False}:
                judged = self._bisect_change((orbits[-1], half.stable[-1]), judged[0]) + judged
            for each, stable in judged:
                orbits.append(each)
                half.stable.append(stable)
                half.signatures.append(self._signature(each))

    def _is_stable(self, orbit: Orbit) -> bool | None:
        if not orbit.amplitude > 0:
            return None
        return floquet(self._vector_field, orbit, self._budget).stable()

    def _bisect_change(self, before: _Judged, after: _Judged) -> list[_Judged]:
        """Cycles close on either side of the change between two neighbours."""
        sides = [before, after]
        for _ in range(_BISECTIONS):
            middle = orbit_between(self._vector_field, sides[0][0], sides[1][0], self._budget)
            if middle is None or (stable := self._is_stable(middle)) is None:
                break
            sides[stable == after[1]] = middle, stable
        return [each for each in sides if each is not before and each is not after]

    def _seed_branches(self, value: float) -> list[_HalfBranch]:
        """Both half branches from the cycle that a simulation at `value` finds, if it is new."""
        vector_field = self._vector_field
        if self._budget.left <= 0:
            return []
        seed_budget = WorkBudget(_SEED_WORK * self._budget.limit)
        orbit = long_run(vector_field, value, seed_budget).orbit
        self._budget.spend(seed_budget.spent)
        if orbit is None or self._is_traced(orbit, None):
            return []
        orbit = orbit.on(orbit.mesh_for(MESH_TOLERANCE / 4, max_intervals(vector_field)))
        if (found := solve_orbit(vector_field, orbit, 1e-7, self._budget)) is None:
            return []
        down, up = (
            _HalfBranch(
                CycleContinuation(
                    vector_field, found.orbit, sign * found.tangent, self._hopf_points
                )
            )
            for sign in (-1, 1)
        )
        up.twin = down
        for half in (down, up):
            self._record(half)
            self._halves.append(half)
        return [down, up]

    def _signature(self, orbit: Orbit) -> Floats:
        """A few numbers that tell cycles apart, whatever their phase and mesh."""
        extremes = np.arcsinh(orbit.extremes / self._vector_field.scales)
        return np.append(
            extremes, [np.log(orbit.period), self._axis.fraction(np.array(orbit.parameter))]
        )

    def _is_traced(self, orbit: Orbit, asker: _HalfBranch | None) -> bool:
        """Does a branch pass through `orbit`? One that passes nearby is solved for, to be sure."""
        signature = self._signature(orbit)
        for half in self._halves:
            curve = np.array(half.signatures[:-4] if half is asker else half.signatures)
            if len(curve) < 2:
                continue
            offsets = curve[:, -1] - signature[-1]
            for k in np.flatnonzero(offsets[:-1] * offsets[1:] <= 0):
                if not lies_on(signature, curve[k : k + 2], 0.5, _SAME_CYCLE):
                    continue
                first, second = half.continuation.orbits[k : k + 2]
                found = orbit_between(
                    self._vector_field, first, second, self._budget, orbit.parameter
                )
                if found is None:  # close to a fold
                    if lies_on(signature, curve[k : k + 2], 0.1, _SAME_CYCLE):
                        return True
                elif np.abs(self._signature(found) - signature).max() < _SAME_CYCLE:
                    return True
        return False

    def _rows(self, half: _HalfBranch) -> tuple[list[Floats], list[bool | None], End]:
        """For each cycle: the parameter, the period, the least states and the greatest."""
        self._record(half)
        continuation, stable = half.continuation, list(half.stable)
        rows = [np.append([o.parameter, o.period], o.extremes) for o in continuation.orbits]
        if half.hopf:
            rows[0], stable[0] = _hopf_row(half.hopf), stable[min(1, len(stable) - 1)]
        if continuation.arrival:
            rows.append(_hopf_row(continuation.arrival))
            stable.append(stable[-1])
        assert continuation.end
        return rows, stable, continuation.end

    def _branch(self, half: _HalfBranch) -> CycleBranch:
        rows, stable, end = self._rows(half)
        start = end_at("hopf", self._axis.name, rows[0][0])
        if half.twin:
            first_rows, first_stable, start = self._rows(half.twin)
            rows, stable = first_rows[:0:-1] + rows, first_stable[:0:-1] + stable
        columns = np.transpose(rows)
        lowest, highest = (
            dict(zip(self._vector_field.model.states, part, strict=True))
            for part in np.split(columns[2:], 2)
        )
        return CycleBranch(start, end, columns[0], columns[1], lowest, highest, tuple(stable))


def _hopf_row(hopf: HopfPoint) -> Floats:
    return np.concatenate([[hopf.value, 2 * np.pi / hopf.omega], hopf.point, hopf.point])
