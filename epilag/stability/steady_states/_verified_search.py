"""A model's equilibria: the multistart search, completed by invasion analysis and simulation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epilag._errors import InputError
from epilag._native import Floats, Integers
from epilag.equations import Model
from epilag.solver import Run, simulate
from epilag.stability.steady_states._long_run import first_span
from epilag.stability.steady_states._search import (
    Equilibrium,
    distinct_equilibria,
    multistart,
    newton_solve,
    newton_solve_many,
    project_to_equilibrium,
)
from epilag.stability.steady_states._structure import Structure, structure_of

_PILOT_RTOL = 1e-4
_PILOT_STEPS = 5000
_PILOT_SPANS = 1e4
_SEEDS = 24
_MAX_INVADED = 16
_RESTING = 1e-2  # of a state's peak


@dataclass(frozen=True, eq=False)
class SteadyStates:
    """`growing` has, for each one `found`, the groups of states with a positive real root."""

    structure: Structure
    found: tuple[Equilibrium, ...]
    growing: tuple[list[Integers], ...]

    @classmethod
    def of(cls, structure: Structure, found: Sequence[Equilibrium]) -> "SteadyStates":
        return cls(structure, tuple(found), tuple(_growing_at(structure, x.vector) for x in found))

    @cached_property
    def candidates(self) -> list[Equilibrium]:
        """Those that a run from the start could approach or circle."""
        absent = self.structure.absent
        return [
            each
            for each, groups in zip(self.found, self.growing, strict=True)
            if not (
                each.isolated and (is_saddle(self.structure, groups) or each.vector[absent].any())
            )
        ]

    def listed(self, point: Floats) -> Equilibrium | None:
        """The isolated one that is at this point, but for rounding."""
        allowed = 1e-6 * np.abs(point) + 1e-12 * self.structure.scales
        near = (each for each in self.found if (np.abs(each.vector - point) <= allowed).all())
        return next((each for each in near if each.isolated), None)

    def saddle_between(self, first: Equilibrium, second: Equilibrium) -> Equilibrium | None:
        """The saddle that lies most nearly between two stable states."""
        ends = np.array([first.vector, second.vector])
        saddles = [
            each
            for each, groups in zip(self.found, self.growing, strict=True)
            # One that an absent state can invade lies on the edge, and so divides nothing.
            if len(groups) == 1 and each.vector[groups[0]].any()
        ]

        def detour(each: Equilibrium) -> float:
            return float(np.linalg.norm((ends - each.vector) / self.structure.scales, axis=1).sum())

        return min(saddles, key=detour, default=None)

    def including(self, points: Floats) -> "SteadyStates":
        """A run's word counts for more than an inferred sign, but not than the file's limits."""
        structure = replace(self.structure, nonnegative=self.structure.model.system.nonnegative)
        found = distinct_equilibria(
            self.structure, points[structure.is_feasible(points)], self.found
        )
        return self if len(found) == len(self.found) else self.of(self.structure, found)

    def checked_against(self, run: Run) -> "SteadyStates":
        """With the equilibrium at which `run` rests, should the search have missed it."""
        if run.status not in ("ok", "step-budget") or not len(run.coefficients):
            return self
        end, margins = run.coefficients[-1, :, 0], _RESTING * run._peaks
        if any((np.abs(end - each.vector) <= margins).all() for each in self.found):
            return self
        point = resting_point(self.structure, run)
        return self if point is None else self.including(point[None])


def _growing_at(structure: Structure, point: Floats) -> list[Integers]:
    return [structure.laws.kept[group] for group in structure.linearise(point).growing_groups()]


def is_saddle(structure: Structure, growing: list[Integers]) -> bool:
    """Has it a positive real root, as by invasion? States absent from the start cannot invade."""
    return any(not structure.absent[group].all() for group in growing)


def is_saddle_at(structure: Structure, point: Floats) -> bool:
    return is_saddle(structure, _growing_at(structure, point))


def equilibria(model: Model) -> list[Equilibrium]:
    """Find the equilibria that respect the states' limits.

    A conserved total has the level that the start, the history and any jumps give it. If the model
    names infected states, equilibria that need a negative number of people are left out.

    Where a test on the states switches a rate, a point on that threshold is an equilibrium if some
    mixture of the two sides' rates is zero there. `spectrum` tells whether runs can rest on it.

    Parameters
    ----------
    model : Model
        The equations, with the values to use.

    Returns
    -------
    list of Equilibrium
        Disease-free ones come first. The list is empty if none was found.

    Raises
    ------
    InputError
        If the equations depend on `t`.

    Notes
    -----
    Newton's method [1]_ starts from a fixed spread of points. Where runs would leave all that it
    finds, it starts again along the directions of invasion and along a run. This is a search, and
    no proof that there are no others.

    References
    ----------
    .. [1] Yu. A. Kuznetsov (2004). Elements of Applied Bifurcation Theory, third edition. Springer.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("I' = b*(1 - I)*I - g*I; b = 0.5, g = 0.2; infected: I")
    >>> epilag.equilibria(model)
    [<Equilibrium kind='disease-free' I=0>, <Equilibrium kind='endemic' I=0.6>]
    """
    steady = checked_steady_states(model)
    system, structure = model.system, steady.structure
    if not system.infected and (structure.nonnegative != system.nonnegative).any():
        steady = steady.including(multistart(replace(structure, nonnegative=system.nonnegative))[1])
    return list(steady.found)


def checked_steady_states(model: Model) -> SteadyStates:
    """`steady_states`, checked against a short run."""
    steady = steady_states(steady_structure(model))
    return steady.checked_against(_pilot_run(model, first_span(model)))


def steady_structure(model: Model) -> Structure:
    if model.system.depends_on_time:
        raise InputError(
            "These equations change with time t, so they have no equilibria or roots. "
            "They can still be simulated. To analyse them, replace the terms in t by constants."
        )
    return structure_of(model)


@np.errstate(all="ignore")
def steady_states(structure: Structure, has_neighbours: bool = False) -> SteadyStates:
    """By Newton's method. If runs would leave all that it finds, it starts again where they go.

    With `has_neighbours`, the caller continues equilibria from nearby values too. A population that
    merely grows is then no cause for a run.
    """
    structure, points = multistart(structure)
    steady = SteadyStates.of(structure, distinct_equilibria(structure, points))
    if not steady.candidates or any(len(groups) > 1 for groups in steady.growing):
        steady = _searched_by_invasion(steady)
    infected = {*structure.model.system.infected}
    growing = {state for groups in steady.growing for group in groups for state in group.tolist()}
    if steady.candidates or (has_neighbours and infected and growing and not growing & infected):
        return steady
    return _searched_by_invasion(_searched_along_run(steady))


def resting_point(structure: Structure, run: Run) -> Floats | None:
    """The equilibrium that the last quarter of `run` stays close to."""
    tail = _level_tail(run)
    point = None if tail is None else project_to_equilibrium(structure, tail[-1])
    return (
        point if tail is not None and point is not None and _keeps_near(run, tail, point) else None
    )


def resting_candidate(steady: SteadyStates, run: Run) -> Equilibrium | None:
    """Its `resting_point`, far sooner, if that is an isolated one of the candidates."""
    tail = _level_tail(run)
    point = None if tail is None else newton_solve(steady.structure, tail[-1])
    if tail is None or point is None or not _keeps_near(run, tail, point):
        return None
    listed = steady.listed(point)
    return listed if listed in steady.candidates else None


def _level_tail(run: Run) -> Floats | None:
    tail = run.coefficients[run.mesh.searchsorted(0.75 * run.t_end) - 1 :, :, 0]
    if any(x.max() - x.min() > _RESTING * size for x, size in zip(tail.T, run._peaks, strict=True)):
        return None
    return np.vstack([tail, run(run.t_end)])


def _keeps_near(run: Run, tail: Floats, point: Floats) -> bool:
    return bool((np.abs(tail - point) <= _RESTING * np.maximum(run._peaks, np.abs(point))).all())


def rising_counters(structure: Structure, run: Run) -> list[str]:
    """Running totals, such as all cases so far, that gain as much late in the run as before."""
    system = structure.model.system
    is_free = system.is_counter & ~structure.laws.weights.any(axis=0)
    if not is_free.any():
        return []
    first, second = np.diff(run(run.t_end * np.array([1 / 3, 2 / 3, 1.0])), axis=0)
    is_rising = (np.abs(second) > 0.5 * np.abs(first)) & (np.abs(second) > 0.1 * run._peaks)
    return [structure.model.states[i] for i in np.flatnonzero(is_free & is_rising)]


def _pilot_run(model: Model, span: float) -> Run:
    return simulate(model, span, rtol=_PILOT_RTOL, max_steps=_PILOT_STEPS)


def _searched_by_invasion(steady: SteadyStates) -> SteadyStates:
    """From each equilibrium that empty states can invade, with more and more of them added."""
    structure, tried = steady.structure, list[Equilibrium]()
    while len(tried) < _MAX_INVADED and (fresh := [x for x in steady.found if x not in tried]):
        tried.append(fresh[0])
        point, groups = fresh[0].vector, steady.growing[steady.found.index(fresh[0])]
        for group in (each for each in groups if not point[each].any()):
            rows = np.searchsorted(structure.laws.kept, group)
            roots, eigenvectors = np.linalg.eig(
                structure.linearise(point).at_zero[np.ix_(rows, rows)]
            )
            eigenvector = np.abs(eigenvectors[:, roots.real.argmax()])
            seeds = np.tile(point, (_SEEDS, 1))
            amplitudes = (
                np.geomspace(1e-5, 1, _SEEDS)[:, None]
                / (eigenvector / structure.scales[group]).max()
            )
            seeds[:, group] = amplitudes * eigenvector
            per_capita = np.tile(structure.model.system.stays_at_zero, (_SEEDS, 1))
            per_capita[::2, group] = True
            points = newton_solve_many(structure, seeds, per_capita, is_damped=True)
            steady = steady.including(points[structure.is_feasible(points)])
    return steady


def _searched_along_run(steady: SteadyStates) -> SteadyStates:
    """A run's states, and its means over a while, lie near what it approaches or circles."""
    structure = steady.structure
    run = _pilot_run(structure.model, _PILOT_SPANS * first_span(structure.model))
    if len(run.coefficients) < 2:
        return steady
    states, widths = run.coefficients[:, :, 0], np.diff(run.mesh)[:, None] + 1e-300
    firsts = np.linspace(0, len(states) - 1, _SEEDS).astype(int)
    means = (np.cumsum((states * widths)[::-1], axis=0) / np.cumsum(widths[::-1], axis=0))[::-1]
    seeds = np.tile(np.vstack([states[firsts], means[firsts]]), (2, 1))
    per_capita = np.outer(np.arange(len(seeds)) < 2 * _SEEDS, structure.model.system.stays_at_zero)
    points = newton_solve_many(structure, seeds, per_capita)
    steady = steady.including(points[structure.is_feasible(points)])
    return steady.checked_against(run)
