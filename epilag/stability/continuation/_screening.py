"""Choosing the equilibrium all over a grid, with a full search only where it could matter.

A search at a node nearly always ends with the equilibrium that continuation had brought there. So
each node is first screened for a *rival*: another equilibrium that runs could reach.
"""

from collections.abc import Sequence

import numpy as np

from epilag._native import Flags, Floats, compiled
from epilag.stability.continuation._branch import EquilibriumBranch, EquilibriumPoint
from epilag.stability.continuation._family import UnitPoint
from epilag.stability.continuation._natural_parameter import StateConstraints, are_close
from epilag.stability.steady_states._newton import (
    NewtonWorkspace,
    is_regular,
    newton_iterate,
    set_parameters,
)
from epilag.stability.steady_states._search import starting_points

# Nodes take turns with a search's starts. A prime, so that each share has every sort of start.
_SHARES = 17
_SAME_POINT = 1e-6


class Screening:
    """Once a search `has_rivals`, no later node is trusted to screening."""

    def __init__(self, branch: EquilibriumBranch) -> None:
        self._branch, self._size = branch, branch.structure.scales.size
        spreads, per_capita = starting_points(branch.structure)
        starts = spreads[-1]
        per_capita = np.pad(per_capita, ((0, 0), (0, starts.shape[1] - self._size)))
        self._shares = [
            (starts[turn::_SHARES].copy(), per_capita[turn::_SHARES].copy())
            for turn in range(_SHARES)
        ]
        self._found: dict[UnitPoint, Floats] = {}  # lifted
        self.has_rivals = False

    def point_at(
        self, position: UnitPoint, near: Sequence[EquilibriumPoint], search_all: bool = False
    ) -> EquilibriumPoint:
        """What the branch would choose after a full search."""
        branch = self._branch
        if not branch.searches:
            return branch.point_at(position, near)
        if near and not (search_all or self.has_rivals):
            point = branch.point_at(position, near)
            if self._is_unrivalled(point, near):
                return point
        steady = branch.all_equilibria(position)
        if len(steady.candidates) > 1 and any(each.isolated for each in steady.candidates):
            self.has_rivals = True
        found = np.array([each.vector for each in steady.found]).reshape(-1, self._size)
        if len(found):
            self._found[position] = steady.structure.lifted(found)
        return branch.point_at(position, near, search_all=True)

    def _is_unrivalled(self, point: EquilibriumPoint, near: Sequence[EquilibriumPoint]) -> bool:
        """By Newton's method, from this node's share of the starts and from all found nearby."""
        branch = self._branch
        if point.state is None or not (point.is_candidate or point.unstable is None):
            return False
        starts, per_capita = self._shares[len(self._found) % _SHARES]
        known = [point.lifted[None] if branch.has_thresholds else point.state[None]]
        known += [self._found[each.position] for each in near if each.position in self._found]
        parameters = branch.family.newton_parameters(point.position)
        found, is_isolated = _distinct_solutions(
            branch.workspace,
            branch.constraints,
            parameters,
            np.concatenate(known),
            starts,
            per_capita,
        )
        flags = is_isolated.tolist()
        self._found[point.position] = found if all(flags) else found[:1]
        if not all(flags):
            # Which point of a continuum runs reach is no matter if its roots have no count anyway.
            return point.unstable is None and not any(flags)
        others = (EquilibriumPoint(branch, point.position, x) for x in found[1:, : self._size])
        return point.is_candidate and all(each.is_out_of_reach for each in others)


@compiled
def _distinct_solutions(
    workspace: NewtonWorkspace,
    constraints: StateConstraints,
    parameters: Floats,
    known: Floats,
    starts: Floats,
    per_capita: Flags,
) -> tuple[Floats, Flags]:
    """The first row of `known`, then any other feasible equilibria. And is each surely isolated?"""
    set_parameters(workspace, parameters)
    points, found = np.concatenate((known, starts)), 1
    is_isolated, never = np.zeros(len(points), np.bool_), np.zeros(points.shape[1], np.bool_)
    is_isolated[0] = is_regular(workspace, points[0])
    for row in range(1, len(points)):
        point = points[row]
        flags = per_capita[row - len(known)] if row >= len(known) else never
        is_new = newton_iterate(workspace, point, flags, False)
        for i in range(point.size):
            is_new &= constraints.lower_bounds[i] <= point[i] <= constraints.upper_bounds[i]
        for earlier in range(found):
            is_new &= not are_close(points[earlier], point, workspace.scales, 0.0, _SAME_POINT)
        if is_new:
            for i in range(point.size):
                points[found, i] = point[i]
            is_isolated[found] = is_regular(workspace, point)
            found += 1
    return points[:found], is_isolated[:found]
