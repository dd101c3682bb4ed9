"""Continuation of a branch of equilibria as one or two parameters vary."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from epilag._budget import WorkBudget, check_time
from epilag._native import Complexes, Floats, Integers
from epilag.stability._axis import Axis
from epilag.stability._linearisation import Linearisation, Switching
from epilag.stability.continuation._family import ModelFamily, UnitPoint
from epilag.stability.continuation._natural_parameter import (
    StateConstraints,
    are_close,
    continue_equilibrium,
    correct,
)
from epilag.stability.roots._equilibrium_choice import may_be_circled, principal_equilibrium
from epilag.stability.roots._spectrum import spectrum_of
from epilag.stability.roots._tracking import count_and_locate_roots
from epilag.stability.steady_states._newton import NewtonWorkspace
from epilag.stability.steady_states._search import Equilibrium, equilibrium_at, kind_of
from epilag.stability.steady_states._structure import Structure
from epilag.stability.steady_states._verified_search import SteadyStates, is_saddle, steady_states

INSET = 1e-9
"""Models degenerate where a rate is exactly zero, so ends of ranges are read just inside."""

_SAME_STATE = 1e-6
_MAX_CONTOUR_LENGTH = 2e4
_CONTOUR_LENGTH_PER_UNIT = 60.0
_STEPS_PER_UNIT = 500.0
_SECOND_SEARCH = 10.0  # in evaluated points
_STEPS_BETWEEN_SEARCHES = 8
_WEIGHT_MARGIN = 1e-11
_NO_ROOTS = np.empty(0, complex)


def kind_with_switching(kind: str, switching: Switching | None) -> str:
    """The kind of a region or interval whose equilibria have this `kind`."""
    if switching is None or kind == "disease-free":
        return kind
    return "sliding" if switching in ("slides", "spirals") else "switching"


class StabilityClass(NamedTuple):
    """The number of unstable roots, if known, and the equilibrium's kind or "none".

    On a threshold the kind is "sliding" if runs can keep to it, and "switching" if they cannot.
    """

    unstable: int | None
    kind: str


class EquilibriumPoint:
    """The equilibrium at one position. `state` is None if there is none."""

    def __init__(self, branch: "EquilibriumBranch", position: UnitPoint, state: Floats | None):
        self.branch, self.position, self.state = branch, position, state
        self.plain_kind = branch.kind_of(state)
        self.continued: dict[tuple[object, bool], tuple[float, Floats]] = {}
        # Kept by hand: `cached_property` takes a lock, and a chart has a thousand points.
        self._linear: Linearisation | None = None
        self._counted: tuple[StabilityClass, Complexes] | None = None

    @property
    def structure(self) -> Structure:
        return self.branch.structure_at(self.position)

    @property
    def linear(self) -> Linearisation:
        if self._linear is None:
            assert self.state is not None
            self._linear = self.branch.family.linearise(self.position, self.state)
        return self._linear

    @property
    def is_interior(self) -> bool:
        """Is it endemic, or with no infected states named, is no state empty?"""
        kind = self.plain_kind
        return kind == "endemic" or (kind == "steady" and np.all(self.state != 0).item())

    @cached_property
    def growing(self) -> list[Integers]:
        """The groups of states with a positive real root."""
        if self.state is None or (self._counted and self.unstable == 0):
            return []
        kept = self.branch.structure.laws.kept
        return [kept[group] for group in self.linear.growing_groups()]

    @property
    def is_saddle(self) -> bool:
        """Is it a saddle, which runs from the start leave?"""
        return is_saddle(self.branch.structure, self.growing)

    @property
    def is_candidate(self) -> bool:
        """Could runs from the start come to rest here?"""
        branch = self.branch
        if self.state is None or self.is_saddle:
            return False
        return not (branch.has_absent and self.state[branch.structure.absent].any())

    @property
    def is_out_of_reach(self) -> bool:
        """Can runs neither rest here nor circle it?"""
        assert self.state is not None
        if self.is_candidate or self.branch.family.starts_at(self.position, self.state):
            return False
        if self.plain_kind == "disease-free" or not self.is_saddle:
            return True
        has_no_waves = self.unstable == len(self.growing)
        return has_no_waves or not may_be_circled(self.structure, self.state, self.growing)

    def _count(self) -> tuple[StabilityClass, Complexes]:
        count, roots = -1, _NO_ROOTS
        if self.state is not None and self.linear.is_unsettled:
            count = self.linear.least_unstable
        elif self.state is not None:
            count, roots, contour_length = count_and_locate_roots(
                *self.linear.terms, 0.0, self.branch.max_contour_length
            )
            self.branch.budget.spend(contour_length / _CONTOUR_LENGTH_PER_UNIT)
        self._counted = StabilityClass(count if count >= 0 else None, self.kind), roots
        return self._counted

    @property
    def stability(self) -> StabilityClass:
        return (self._counted or self._count())[0]

    @property
    def unstable(self) -> int | None:
        return (self._counted or self._count())[0].unstable

    @property
    def roots(self) -> Complexes:
        """Those next to the imaginary axis, without their conjugates."""
        return (self._counted or self._count())[1]

    @property
    def kind(self) -> str:
        if self.state is None or not self.branch.has_thresholds:
            return self.plain_kind
        return kind_with_switching(self.plain_kind, self.linear.switching)

    @cached_property
    def lifted(self) -> Floats:
        assert self.state is not None
        return self.structure.lifted(self.state)

    @property
    def determinant(self) -> float:
        """Zero where 0 is a root."""
        return float(np.linalg.det(self.linear.at_zero)) if self.linear.is_finite else np.nan

    def rightmost(self) -> complex:
        """The root with the largest real part, or nan."""
        if self.state is None:
            return complex(np.nan)
        linear, roots = self.linear, self.roots
        for _ in range(4):
            if not roots.size:
                break
            best = complex(roots[np.argmax(roots.real)])
            line = best.real + 1e-5 * abs(best.real) + 1e-9 * abs(best)
            beyond, roots, _ = count_and_locate_roots(*linear.terms, line, _MAX_CONTOUR_LENGTH)
            if beyond == 0:
                return best
        roots = spectrum_of(linear).roots
        return complex(roots[0] if roots.size else np.nan)


class EquilibriumBranch:
    """Chooses the equilibrium at each position, and continues it from one position to another.

    An `anchor` is an equilibrium at the model's own values, and is continued in a straight line
    from there. If `search` is set, `spectrum`'s choice stands in where the anchor is lost or
    missing, where it is a saddle, and where it is free of disease.
    """

    def __init__(
        self, structure: Structure, axes: Sequence[Axis], anchor: Equilibrium | None, search: bool
    ) -> None:
        self.model = model = structure.model
        self.axes, self.searches = tuple(axes), search
        self.budget = WorkBudget()  # in evaluated points
        self.max_contour_length = _MAX_CONTOUR_LENGTH  # beyond which roots are not counted
        system = model.system
        self.family = family = ModelFamily(structure, axes)
        self.structure = family.structure
        self.values, self.structure_at = family.values, family.structure_at
        self.check_defined = family.check_defined
        self.has_thresholds = self.structure.thresholds is not None
        self.has_absent = bool(self.structure.absent.any())
        # Positions with the same key have the same equilibria.
        self._key = itemgetter(*family.moving) if family.moving else itemgetter(slice(0))
        self._searched: dict[object, SteadyStates] = {}
        size = self.workspace.scales.size
        weights = np.ones(size - len(model.states))
        self._unconstrained = StateConstraints(
            np.full(size, -np.inf),
            np.full(size, np.inf),
            np.isin(np.arange(size), system.infected),
            np.append(system.stays_at_zero, weights < 0),
        )
        self.constraints = self._unconstrained._replace(
            lower_bounds=np.append(self.structure.lower_bounds, -np.inf * weights),
            upper_bounds=np.append(self.structure.upper_bounds, np.inf * weights),
        )
        self._anchor = None
        if anchor is not None:
            self._anchor = EquilibriumPoint(self, self.own_position, anchor.vector)
            if not (search or self.structure.is_feasible(anchor.vector)):
                self.constraints = self._unconstrained

    def __getstate__(self) -> dict[str, object]:
        """Without the workspace, whose addresses hold only in this process."""
        return {name: value for name, value in vars(self).items() if name != "workspace"}

    @cached_property
    def workspace(self) -> NewtonWorkspace:
        return self.structure.relaxed.newton_workspace()

    @property
    def own_position(self) -> UnitPoint:
        """Where the model's own values are, which may be outside the window."""
        return tuple(
            (self.model.values[name] - low) / (high - low) for name, low, high in self.axes
        )

    def kind_of(self, state: Floats | None) -> str:
        return "none" if state is None else kind_of(self.model, state)

    def point_at(
        self, position: UnitPoint, near: Iterable[EquilibriumPoint] = (), search_all: bool = False
    ) -> EquilibriumPoint:
        """The chosen equilibrium among those that lead here from `near`.

        All are searched for afresh if `search_all`, or if those leave a doubt.
        """
        self.spend()
        found = []
        if self._anchor or not self.searches:
            found.append(self.continued_state(self._anchor, position) if self._anchor else None)
            anchored = EquilibriumPoint(self, position, found[0])
            if not self.searches or (anchored.is_interior and not anchored.is_saddle):
                return anchored
        near = list(near)
        found += [self.continued_state(each, position) for each in near]
        states = [each for each in found if each is not None]
        if states and not search_all:
            point = self._preferred(position, states, None)
            # Another equilibrium may have branched off wherever a real root has crossed.
            if point.stability in (each.stability for each in near) or not point.is_saddle:
                return point
        return self._preferred(position, states, self.all_equilibria(position))

    def points_along(self, positions: Iterable[UnitPoint]) -> Iterator[EquilibriumPoint]:
        """The points at positions that are close together."""
        near: list[EquilibriumPoint] = []
        for index, position in enumerate(positions):
            is_sure = (
                index % _STEPS_BETWEEN_SEARCHES > 0 and self.kind_of(near[0].state) == "endemic"
            )
            near = [self.point_at(position, near, search_all=not is_sure)]
            yield near[0]

    def spend(self, work: float = 1.0) -> None:
        self.budget.spend(work)
        self.budget.check()
        check_time()

    def continue_towards(
        self, point: EquilibriumPoint, position: UnitPoint, constrained: bool = True
    ) -> tuple[float, Floats | None]:
        """The fraction of the way to `position` that `point` continues, and its last state."""
        if point.state is None or (key := self._key(position)) == self._key(point.position):
            return float(point.state is not None), point.state
        if (key, constrained) not in point.continued:
            point.continued[key, constrained] = self._continue(point, position, constrained)
        return point.continued[key, constrained]

    def _continue(
        self, point: EquilibriumPoint, position: UnitPoint, constrained: bool
    ) -> tuple[float, Floats]:
        assert point.state is not None
        state, n = (point.lifted if self.has_thresholds else point.state).copy(), point.state.size
        constraints = self.constraints if constrained else self._unconstrained
        is_negative = constrained and self.searches and min(state.tolist()) < 0
        if is_negative and (is_below := state < constraints.lower_bounds).any():
            # Only a run leads to such a one. It lasts for as long as it stays negative.
            lower_bounds = self._unconstrained.lower_bounds
            upper_bounds = np.where(is_below, 0.0, constraints.upper_bounds)
            constraints = constraints._replace(lower_bounds=lower_bounds, upper_bounds=upper_bounds)
        if constrained and self.searches and state.size > n:
            constraints = _on_same_sides(constraints, state[n:])
        start = self.family.newton_parameters(point.position)
        end = self.family.newton_parameters(position)
        return continue_equilibrium(self.workspace, constraints, start, end, state), state[:n]

    def continued_state(
        self, point: EquilibriumPoint, position: UnitPoint, constrained: bool = True
    ) -> Floats | None:
        fraction, state = self.continue_towards(point, position, constrained)
        return state if fraction == 1 else None

    def corrected(self, position: UnitPoint, guess: Floats) -> EquilibriumPoint | None:
        """The equilibrium next to a good guess, whether or not it is the chosen one."""
        self.spend(0.3)
        if not self.family.moving:
            return EquilibriumPoint(self, position, guess.copy())
        state, parameters = guess.copy(), self.family.newton_parameters(position)
        if self.has_thresholds:
            state = self.structure_at(position).lifted(state)
        if not correct(self.workspace, self.constraints, parameters, state):
            return None
        return EquilibriumPoint(self, position, state[: guess.size])

    def are_alike(self, first: Floats | None, second: Floats | None, within: float = 0.0) -> bool:
        """The same but for rounding, or else `within` this fraction of the states' scales."""
        if first is None or second is None or first is second:
            return first is second
        floor = 1.0 if within else _SAME_STATE
        is_close = are_close(first, second, self.structure.scales, floor, within or _SAME_STATE)
        return is_close and self.kind_of(first) == self.kind_of(second)

    def all_equilibria(self, position: UnitPoint) -> SteadyStates:
        key = self._key(position)
        if key not in self._searched:
            self.spend(3.0)
            steady = self._searched[key] = steady_states(self.structure_at(position), True)
            if not any(self.structure.is_feasible(each.vector) for each in steady.candidates):
                self.spend(_SECOND_SEARCH)
        return self._searched[key]

    def _preferred(
        self, position: UnitPoint, states: list[Floats], searched: SteadyStates | None
    ) -> EquilibriumPoint:
        """Among the `searched` equilibria, and any `states` that they lack."""
        if len(states) == 1 and not searched:
            return EquilibriumPoint(self, position, states[0])
        listed = searched.found if searched else ()
        distinct = [each.vector for each in listed]
        for state in states:
            if not any(self.are_alike(each, state) for each in distinct):
                distinct.append(state)
        if len(distinct) < 2:
            return EquilibriumPoint(self, position, next(iter([*states, *distinct]), None))
        points = [EquilibriumPoint(self, position, state) for state in distinct]
        if all(each.isolated for each in listed):
            left = [each for each in points if not each.is_out_of_reach]
            if len(left) == 1 and left[0].is_candidate:
                return left[0]
        structure = self.structure_at(position)
        if searched and len(distinct) == len(listed) and all(each.isolated for each in listed):
            steady = replace(searched, structure=structure)
        else:
            found = tuple(equilibrium_at(self.model, state) for state in distinct)
            steady = SteadyStates(structure, found, tuple(each.growing for each in points))
        best = principal_equilibrium(steady, lambda steps: self.spend(1 + steps / _STEPS_PER_UNIT))
        return EquilibriumPoint(self, position, best.vector if best else None)


def _on_same_sides(constraints: StateConstraints, weights: Floats) -> StateConstraints:
    """The roots jump where an equilibrium meets or leaves a threshold, so its branch ends there."""
    lower, upper = constraints.lower_bounds.copy(), constraints.upper_bounds.copy()
    is_mixed = (weights > 0) & (weights < 1)
    lower[-weights.size :] = np.where(is_mixed, _WEIGHT_MARGIN, weights - _WEIGHT_MARGIN / 100)
    upper[-weights.size :] = np.where(is_mixed, 1 - _WEIGHT_MARGIN, weights + _WEIGHT_MARGIN / 100)
    return constraints._replace(lower_bounds=lower, upper_bounds=upper)


def position_between(first: UnitPoint, second: UnitPoint, fraction: float) -> UnitPoint:
    return tuple([a + fraction * (b - a) for a, b in zip(first, second, strict=True)])


def grid_lines(cells: int, offset: float) -> list[float]:
    """Nearly even fractions that avoid round numbers, where boundaries like to sit."""
    return [INSET, *((i + offset) / cells for i in range(1, cells)), 1 - INSET]
