"""All the branches of cycles in a range: sharing out the work, and tracing nothing twice."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from epilag._native import Floats
from epilag.stability.cycles._branches import CycleBranch, End, end_at, lies_on
from epilag.stability.cycles._collocation import Budget, most_intervals, solve
from epilag.stability.cycles._floquet import floquet
from epilag.stability.cycles._from_simulation import long_run
from epilag.stability.cycles._orbit import Orbit
from epilag.stability.cycles._pseudo_arclength import MESH_TOLERANCE, Hopf, Tracer, between
from epilag.stability.cycles._vector_field import Flow

# Where to simulate, for branches that touch no Hopf point in the range.
_SEED_SHARES = (0.5, 0.02, 0.98, 0.26, 0.74)
_SEED_WORK = 0.03  # of the whole budget, for each simulation
_STABLE_BONUS = 3.0  # stable cycles are the ones that runs show, so they get more of the work
_MOST_CYCLES = 600
_SAME_CYCLE = 1e-3
_HALVINGS = 4

_Judged = tuple[Orbit, bool | None]


@dataclass(eq=False)
class _Arm:
    """A branch grows one arm from a Hopf point, or two from a simulated cycle."""

    tracer: Tracer
    hopf: Hopf | None = None
    twin: "_Arm | None" = None
    stable: list[bool | None] = field(default_factory=list)
    outline: list[Floats] = field(default_factory=list)


class Survey:
    def __init__(self, flow: Flow, hopf_points: Sequence[Hopf], budget: Budget) -> None:
        assert flow.axis
        self._flow, self._axis, self._budget = flow, flow.axis, budget
        self._hopf_points = hopf_points
        self._arms = [_Arm(Tracer.from_hopf(flow, h, hopf_points), h) for h in hopf_points]

    def branches(self, report: Callable[[float], None]) -> list[CycleBranch]:
        """Each arm gets a fair share of the work, and then the unfinished ones share the rest."""
        budget, seeds = self._budget, self._flow.values_at(_SEED_SHARES)
        jobs, waiting = len(self._arms) + len(seeds), len(seeds)

        def tell() -> None:
            done = max(jobs - waiting - len(self._unfinished()), 0) / jobs
            spent = min(budget.spent / budget.total, 1.0)
            report(1 - (1 - 0.9 * done) * (1 - spent))

        for arm in list(self._arms):
            self._extend(arm, 0.7 * budget.left / (len(self._unfinished()) or 1), tell)
        for value in seeds:
            for arm in self._sown(value):
                self._extend(arm, budget.left / (len(self._unfinished()) + 1), tell)
            waiting -= 1
            tell()
        while budget.left > 0 and (arms := self._unfinished()):
            share = max(budget.left / len(arms), 1.0)
            for arm in arms:
                self._extend(arm, share, tell)
        for arm in self._unfinished():
            arm.tracer.stop("budget")
        return [self._branch(arm) for arm in self._arms if arm.hopf or arm.twin]

    def _unfinished(self) -> list[_Arm]:
        return [arm for arm in self._arms if arm.tracer.end is None]

    def _extend(self, arm: _Arm, work: float, tell: Callable[[], None]) -> None:
        tracer, budget = arm.tracer, self._budget
        start, favoured = budget.spent, max(work, min(_STABLE_BONUS * work, budget.left / 2))
        while arm in self._arms and tracer.end is None and budget.left > 0:
            if budget.spent - start > (favoured if arm.stable[-1:] == [True] else work):
                break
            known = len(tracer.orbits)
            tracer.advance(budget)
            self._record(arm)
            if tracer.end is None and len(tracer.orbits) > known:
                if self._is_traced(tracer.orbits[-1], arm):
                    tracer.stop("joined")
                elif len(tracer.orbits) >= _MOST_CYCLES:
                    tracer.stop("budget")
            tell()
        if tracer.arrival:
            self._arms = [a for a in self._arms if a is arm or a.hopf is not tracer.arrival]

    def _record(self, arm: _Arm) -> None:
        """Judge the new cycles, and close in on each change of stability."""
        orbits = arm.tracer.orbits
        fresh, orbits[len(arm.stable) :] = orbits[len(arm.stable) :], []
        for orbit in fresh:
            judged = [(orbit, self._is_stable(orbit))]
            if arm.stable and {arm.stable[-1], judged[0][1]} == {True, False}:
                judged = self._change((orbits[-1], arm.stable[-1]), judged[0]) + judged
            for each, stable in judged:
                orbits.append(each)
                arm.stable.append(stable)
                arm.outline.append(self._outline(each))

    def _is_stable(self, orbit: Orbit) -> bool | None:
        return floquet(self._flow, orbit, self._budget).stable() if orbit.swing > 0 else None

    def _change(self, before: _Judged, after: _Judged) -> list[_Judged]:
        """Cycles close on either side of the change between two neighbours."""
        sides = [before, after]
        for _ in range(_HALVINGS):
            middle = between(self._flow, sides[0][0], sides[1][0], self._budget)
            if middle is None or (stable := self._is_stable(middle)) is None:
                break
            sides[stable == after[1]] = middle, stable
        return [each for each in sides if each is not before and each is not after]

    def _sown(self, value: float) -> list[_Arm]:
        """The arms from the cycle that a simulation at `value` finds, if that one is new."""
        flow = self._flow
        if self._budget.left <= 0:
            return []
        allowance = Budget(_SEED_WORK * self._budget.total)
        orbit = long_run(flow, value, allowance).orbit
        self._budget.spent += allowance.spent
        if orbit is None or self._is_traced(orbit, None):
            return []
        orbit = orbit.on(orbit.mesh_for(MESH_TOLERANCE / 4, most_intervals(flow)))
        if (found := solve(flow, orbit, 1e-7, self._budget)) is None:
            return []
        down, up = (
            _Arm(Tracer(flow, found.orbit, sign * found.tangent, self._hopf_points))
            for sign in (-1, 1)
        )
        up.twin = down
        for arm in (down, up):
            self._record(arm)
            self._arms.append(arm)
        return [down, up]

    def _outline(self, orbit: Orbit) -> Floats:
        """A few numbers that tell cycles apart, whatever their phase and mesh."""
        extremes = np.arcsinh(orbit.extremes / self._flow.units)
        return np.append(
            extremes, [np.log(orbit.period), self._axis.fraction(np.array(orbit.parameter))]
        )

    def _is_traced(self, orbit: Orbit, asker: _Arm | None) -> bool:
        """Does an arm pass through `orbit`? One that passes nearby is solved for, to be sure."""
        outline = self._outline(orbit)
        for arm in self._arms:
            curve = np.array(arm.outline[:-4] if arm is asker else arm.outline)
            if len(curve) < 2:
                continue
            offsets = curve[:, -1] - outline[-1]
            for k in np.flatnonzero(offsets[:-1] * offsets[1:] <= 0):
                if not lies_on(outline, curve[k : k + 2], 0.5, _SAME_CYCLE):
                    continue
                first, second = arm.tracer.orbits[k : k + 2]
                found = between(self._flow, first, second, self._budget, orbit.parameter)
                if found is None:  # close to a fold
                    if lies_on(outline, curve[k : k + 2], 0.1, _SAME_CYCLE):
                        return True
                elif np.abs(self._outline(found) - outline).max() < _SAME_CYCLE:
                    return True
        return False

    def _rows(self, arm: _Arm) -> tuple[list[Floats], list[bool | None], End]:
        """For each cycle: the parameter, the period, the least states and the greatest."""
        self._record(arm)
        tracer, stable = arm.tracer, list(arm.stable)
        rows = [np.append([o.parameter, o.period], o.extremes) for o in tracer.orbits]
        if arm.hopf:
            rows[0], stable[0] = _hopf_row(arm.hopf), stable[min(1, len(stable) - 1)]
        if tracer.arrival:
            rows.append(_hopf_row(tracer.arrival))
            stable.append(stable[-1])
        assert tracer.end
        return rows, stable, tracer.end

    def _branch(self, arm: _Arm) -> CycleBranch:
        rows, stable, end = self._rows(arm)
        start = end_at("hopf", self._axis.name, rows[0][0])
        if arm.twin:
            first_rows, first_stable, start = self._rows(arm.twin)
            rows, stable = first_rows[:0:-1] + rows, first_stable[:0:-1] + stable
        columns = np.transpose(rows)
        lowest, highest = (
            dict(zip(self._flow.model.states, part, strict=True))
            for part in np.split(columns[2:], 2)
        )
        return CycleBranch(start, end, columns[0], columns[1], lowest, highest, tuple(stable))


def _hopf_row(hopf: Hopf) -> Floats:
    return np.concatenate([[hopf.value, 2 * np.pi / hopf.omega], hopf.point, hopf.point])
