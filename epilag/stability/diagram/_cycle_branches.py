"""Continuation of all the branches of cycles in a range, within one budget and none twice."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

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
from epilag.stability.diagram._bifurcation import Bifurcation, bifurcation_at
from epilag.stability.diagram._cycle_bifurcations import JudgedCycle, cycle_bifurcations
from epilag.stability.diagram._refinement import refined

# Where to simulate, for branches that touch no Hopf point in the range.
_SEED_FRACTIONS = (0.5, 0.02, 0.98, 0.26, 0.74)
_SEED_WORK = 0.03  # of the whole budget, for each simulation
_STABLE_BONUS = 3.0  # stable cycles are the ones that runs show, so they get more of the work
_MAX_CYCLES = 600
_SAME_CYCLE = 1e-3
_BISECTIONS = 4
_CYCLES_A_SHOWING = 40
# On top of the budget, and as fractions of it:
_LOCATING_WORK = 0.3
_REFINING_WORK = 0.3
_PROGRESS_AT_TRACED = 0.8


@dataclass(eq=False)
class _HalfBranch:
    """A branch is continued one way from a Hopf point, or both ways from a simulated cycle."""

    continuation: CycleContinuation
    hopf: HopfPoint | None = None
    twin: "_HalfBranch | None" = None
    cycles: list[JudgedCycle] = field(default_factory=list)
    signatures: list[Floats] = field(default_factory=list)

    @property
    def with_twin(self) -> list[JudgedCycle]:
        return [*(self.twin.cycles[:0:-1] if self.twin else ()), *self.cycles]


class CycleBranchSearch:
    """`show` gets the branches so far, whenever one has ended or has grown for a while."""

    def __init__(
        self,
        vector_field: VectorField,
        hopf_points: Sequence[HopfPoint],
        budget: WorkBudget,
        show: Callable[[list[CycleBranch]], None],
    ) -> None:
        assert vector_field.axis
        self._vector_field, self._axis, self._budget = vector_field, vector_field.axis, budget
        self._hopf_points, self._show = hopf_points, show
        self._halves = [
            _HalfBranch(CycleContinuation.from_hopf(vector_field, h, hopf_points), h)
            for h in hopf_points
        ]

    def branches(
        self, report: Callable[[float], None]
    ) -> tuple[list[CycleBranch], list[Bifurcation], bool]:
        """Also the bifurcations on them, and whether the work sufficed to locate those."""
        self._trace(lambda fraction: report(_PROGRESS_AT_TRACED * fraction))
        locating = WorkBudget(_LOCATING_WORK * self._budget.limit)
        refining = WorkBudget(_REFINING_WORK * self._budget.limit)

        def between(budget: WorkBudget, *ends: JudgedCycle) -> JudgedCycle | None:
            done = min((locating.spent + refining.spent) / (locating.limit + refining.limit), 1.0)
            report(_PROGRESS_AT_TRACED + (1 - _PROGRESS_AT_TRACED) * done)
            return self._between(*ends, budget=budget) if budget.left > 0 else None

        halves = self._leading_halves()
        states, width = self._vector_field.model.states, self._vector_field.width
        branches, points = [], []
        for index, half in enumerate(halves):
            share = WorkBudget(refining.left / (len(halves) - index))
            cycles = refined(half.with_twin, self._position, partial(between, share), share)
            refining.spend(share.spent)
            branches.append(self._branch(half, cycles))
            points += cycle_bifurcations(cycles, partial(between, locating), states, width)
            points += self._unlisted_hopf_points(half)
        return branches, points, locating.left > 0

    def _trace(self, report: Callable[[float], None]) -> None:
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
        for half in self._halves:
            self._record(half)

    def _leading_halves(self) -> list[_HalfBranch]:
        """One for each branch."""
        return [half for half in self._halves if half.hopf or half.twin]

    def _show_so_far(self) -> None:
        begun = [half for half in self._leading_halves() if len(half.with_twin) > 1]
        self._show([self._branch(half, half.with_twin) for half in begun])

    def _unfinished(self) -> list[_HalfBranch]:
        return [half for half in self._halves if half.continuation.end is None]

    def _extend(self, half: _HalfBranch, work: float, report_progress: Callable[[], None]) -> None:
        continuation, budget = half.continuation, self._budget
        start, favoured = budget.spent, max(work, min(_STABLE_BONUS * work, budget.left / 2))
        shown = len(half.cycles)
        while half in self._halves and continuation.end is None and budget.left > 0:
            is_stable = bool(half.cycles and half.cycles[-1].stable)
            if budget.spent - start > (favoured if is_stable else work):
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
            if len(half.cycles) >= shown + _CYCLES_A_SHOWING:
                shown = len(half.cycles)
                self._show_so_far()
        if continuation.arrival:
            self._halves = [
                a for a in self._halves if a is half or a.hopf is not continuation.arrival
            ]
        if len(half.cycles) > shown:
            self._show_so_far()

    def _record(self, half: _HalfBranch) -> None:
        """Judge the new cycles, and close in on each change of stability."""
        orbits = half.continuation.orbits
        fresh, orbits[len(half.cycles) :] = orbits[len(half.cycles) :], []
        for orbit in fresh:
            judged = [self._judged(orbit, self._budget)]
            if half.cycles and {half.cycles[-1].stable, judged[0].stable} == {True, False}:
                judged = self._bisect_change(half.cycles[-1], judged[0]) + judged
            for each in judged:
                orbits.append(each.orbit)
                half.cycles.append(each)
                half.signatures.append(self._signature(each.orbit))

    def _judged(self, orbit: Orbit, budget: WorkBudget) -> JudgedCycle:
        has_size = orbit.amplitude > 0
        return JudgedCycle(orbit, floquet(self._vector_field, orbit, budget) if has_size else None)

    def _between(self, *ends: JudgedCycle, budget: WorkBudget) -> JudgedCycle | None:
        middle = orbit_between(self._vector_field, ends[0].orbit, ends[1].orbit, budget)
        if middle is None or not self._axis.low <= middle.parameter <= self._axis.high:
            return None
        return self._judged(middle, budget)

    def _bisect_change(self, before: JudgedCycle, after: JudgedCycle) -> list[JudgedCycle]:
        """Cycles close on either side of the change between two neighbours."""
        sides = [before, after]
        for _ in range(_BISECTIONS):
            middle = self._between(*sides, budget=self._budget)
            if middle is None or middle.stable is None:
                break
            sides[middle.stable == after.stable] = middle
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
        found = solve_orbit(vector_field, orbit, 1e-7, self._budget)
        if not found or (tangent := found.tangent(self._budget)) is None:
            return []
        down, up = (
            _HalfBranch(
                CycleContinuation(vector_field, found.orbit, sign * tangent, self._hopf_points)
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

    def _position(self, cycle: JudgedCycle) -> Floats:
        return np.append(self._axis.fraction(np.array(cycle.orbit.parameter)), cycle.orbit.extremes)

    def _unlisted_hopf_points(self, half: _HalfBranch) -> list[Bifurcation]:
        """A branch may shrink into a Hopf point that no search along the equilibria met."""
        rows = [
            each.cycles[-1].row
            for each in filter(None, (half, half.twin))
            if self._end(each).reason == "hopf" and not each.continuation.arrival
        ]
        states = self._vector_field.model.states
        return [
            bifurcation_at("hopf", row[0], row[1], states, row[2:].reshape(2, -1).mean(axis=0))
            for row in rows
        ]

    def _branch(self, half: _HalfBranch, cycles: Sequence[JudgedCycle]) -> CycleBranch:
        """A Hopf point at either end gets its neighbour's stability."""
        rows, stable = [each.row for each in cycles], [each.stable for each in cycles]
        if half.hopf:
            rows[0], stable[0] = _hopf_row(half.hopf), stable[min(1, len(stable) - 1)]
        if half.twin and (first := half.twin.continuation.arrival):
            rows, stable = [_hopf_row(first), *rows], [stable[0], *stable]
        if last := half.continuation.arrival:
            rows, stable = [*rows, _hopf_row(last)], [*stable, stable[-1]]
        start = self._end(half.twin) if half.twin else end_at("hopf", self._axis.name, rows[0][0])
        end = self._end(half)
        columns = np.transpose(rows)
        lowest, highest = (
            dict(zip(self._vector_field.model.states, part, strict=True))
            for part in np.split(columns[2:], 2)
        )
        return CycleBranch(start, end, columns[0], columns[1], lowest, highest, tuple(stable))

    def _end(self, half: _HalfBranch) -> End:
        """One that is still being traced ends as if its work were spent."""
        continuation = half.continuation
        return continuation.end or end_at("budget", self._axis.name, half.cycles[-1].row[0])


def _hopf_row(hopf: HopfPoint) -> Floats:
    return np.concatenate([[hopf.value, 2 * np.pi / hopf.omega], hopf.point, hopf.point])
