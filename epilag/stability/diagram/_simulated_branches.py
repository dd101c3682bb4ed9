"""Branches of the cycles that collocation cannot follow, from runs at evenly spaced values."""

from collections.abc import Callable

import numpy as np

from epilag._budget import WorkBudget
from epilag.stability.cycles._branches import CycleBranch, End, end_at
from epilag.stability.cycles._from_simulation import long_run
from epilag.stability.cycles._nonsmooth import SimulatedCycle
from epilag.stability.cycles._vector_field import VectorField

_FRACTIONS = np.linspace(0, 1, 25).tolist()
_WORK = 3.5e5  # for each value
_MAX_PERIOD_RATIO = 2.5  # between neighbours. A larger one may be another branch

_Found = tuple[float, SimulatedCycle]


def simulated_branches(
    vector_field: VectorField,
    report: Callable[[float], None],
    show: Callable[[list[CycleBranch]], None],
) -> tuple[list[CycleBranch], str]:
    """And why collocation did not apply, if that was so for any run that did not come to rest.

    `show` gets the branches so far, whenever a run adds to them.
    """
    values = sorted(vector_field.values_at(_FRACTIONS))
    groups: list[list[_Found]] = [[]]
    branches: list[CycleBranch] = []
    reason = ""
    for index, value in enumerate(values):
        long = long_run(vector_field, value, WorkBudget(_WORK), solves=False)
        reason, found = reason or long.obstacle, long.simulated
        if not (found and groups[-1] and _are_neighbours(groups[-1][-1][1], found)):
            groups.append([])
        if found:
            groups[-1].append((value, found))
            branches = [_branch(vector_field, each) for each in groups if each]
            show(branches)
        report((index + 1) / len(values))
    return branches, reason


def _are_neighbours(first: SimulatedCycle, second: SimulatedCycle) -> bool:
    return 1 / _MAX_PERIOD_RATIO < first.period / second.period < _MAX_PERIOD_RATIO


def _branch(vector_field: VectorField, found: list[_Found]) -> CycleBranch:
    assert vector_field.axis
    name, *edges = vector_field.axis

    def end(value: float) -> End:
        return end_at("range" if value in edges else "unseen", name, value)

    values = np.array([value for value, _ in found])
    periods = np.array([each.period for _, each in found])
    lowest, highest = (
        dict(zip(vector_field.model.states, part, strict=True))
        for part in np.transpose([each.extremes for _, each in found], (1, 2, 0))
    )
    stable = (True,) * len(found)
    return CycleBranch(end(values[0]), end(values[-1]), values, periods, lowest, highest, stable)
