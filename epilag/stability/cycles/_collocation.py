"""Periodic orbits by collocation (Engelborghs, Luzyanina, in 't Hout and Roose 2000).

The unknowns are an orbit's values, the logarithm of its period, and the parameter as a share of
its range. Two conditions complete the equations: one fixes the phase, and one holds the solution
on a plane, which is either "the parameter stays" or a step of pseudo-arclength.

A conserved total gives a cycle at each of its levels. So it adds the condition that it has the
start's level, and as an unknown a leak from its pivot state, which is zero at a solution.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import SuperLU, splu

from epilag._native import Floats, Integers
from epilag.stability.cycles._orbit import DEGREE, SLOPES_AT_POINTS, Orbit, stencil
from epilag.stability.cycles._vector_field import Flow

MOST_UNKNOWNS = 40_000
_MOST_ITERATIONS = 16
_MOST_FACTORISATIONS = 7
_WORTH_REUSING = 0.2  # the old matrix serves while each step is this much shorter than the last
_LARGEST_STEP = 20.0
_COLLAPSED = 0.05  # of the guess's swing: Newton's method is heading for an equilibrium
_PERIOD_NUDGE = 1e-7
# Small, so that pivoting leaves the two full rows until last and the factors stay sparse.
_BORDER_SIZE = 1e-8


@dataclass
class Budget:
    """Work is counted, not timed, so that a result is the same on every computer.

    A unit is roughly a microsecond.
    """

    total: float
    spent: float = 0.0

    @property
    def left(self) -> float:
        return self.total - self.spent


class Entries(NamedTuple):
    """A sparse matrix. Columns before 0 belong to earlier periods, and repeats add up."""

    values: Floats
    rows: Integers
    columns: Integers


class Solution(NamedTuple):
    """`tangent` points along the branch. `factorisations` tells how hard it was to get here."""

    orbit: Orbit
    tangent: Floats
    factorisations: int


def most_intervals(flow: Flow) -> int:
    return MOST_UNKNOWNS // (DEGREE * flow.size)


class Collocation:
    """The equations at one orbit: u' = period*rate(u), times the interval's width."""

    def __init__(self, flow: Flow, orbit: Orbit) -> None:
        self.flow, self.orbit = flow, orbit
        system, coordinates = flow.system, orbit.coordinates
        self._stencils = [
            stencil(orbit.mesh, orbit.phases - delay / orbit.period)
            for delay in flow.delays(orbit.parameter)
        ]
        states = orbit.states
        columns = [states]
        for delay, (points, weights) in enumerate(self._stencils):
            past = (weights[:, None, :] @ orbit.values[points % len(states)])[:, 0]
            columns.append(coordinates.states(past)[:, system.lag_state[system.lag_delay == delay]])
        self.variables = np.hstack(columns)
        self._stretch = coordinates.stretch(states)
        self._rates = flow.rates(self.variables, orbit.parameter) / self._stretch

    @property
    def residual(self) -> Floats:
        return np.ravel(self.orbit.rises - self.orbit.period * self.orbit.widths * self._rates)

    @property
    def excess(self) -> Floats:
        """By how much each conserved total, averaged over the orbit, misses its level."""
        flow, orbit = self.flow, self.orbit
        if not len(flow.structure.laws):
            return np.empty(0)
        structure = flow.structure_at(orbit.parameter)
        laws, arguments = structure.laws, flow.arguments(self.variables, orbit.parameter)
        mean = orbit.quadrature[:, 0] @ laws.levels(structure.model, arguments)
        return np.asarray((mean - laws.totals) * _BORDER_SIZE / flow.units[laws.pivots])

    def excess_slopes(self) -> Floats:
        """The derivative of `excess` by the values: (totals, points*states)."""
        flow, orbit, n = self.flow, self.orbit, self.flow.size
        structure = flow.structure_at(orbit.parameter)
        laws, system = structure.laws, flow.system
        by_variable = laws.gradients(
            structure.model, flow.jacobian(self.variables, orbit.parameter)
        )
        by_variable *= (orbit.quadrature * self._variable_stretch)[:, None, :]
        slopes = by_variable[..., :n].copy()
        for lag, (state, delay) in enumerate(zip(system.lag_state, system.lag_delay, strict=True)):
            points, weights = self._stencils[delay]
            parts = weights[:, :, None] * by_variable[:, None, :, n + lag]
            np.add.at(slopes[:, :, state], points % len(slopes), parts)
        scales = _BORDER_SIZE / flow.units[laws.pivots, None]
        return np.asarray(slopes.swapaxes(0, 1).reshape(len(laws), -1) * scales)

    @property
    def _variable_stretch(self) -> Floats:
        which, coordinates = self.flow.system.variable_state, self.orbit.coordinates
        return np.where(coordinates.logarithmic[which], self.variables, coordinates.units[which])

    def slopes(self) -> Floats:
        """Each coordinate's rate by each variable's coordinate: (points, states, variables)."""
        flow, coordinates, n = self.flow, self.orbit.coordinates, self.flow.size
        slopes = flow.jacobian(self.variables, self.orbit.parameter)
        slopes = slopes * self._variable_stretch[:, None, :] / self._stretch[:, :, None]
        slopes[:, np.arange(n), np.arange(n)] -= self._rates * coordinates.logarithmic
        return np.asarray(slopes)

    def entries(self) -> Entries:
        """The derivative of the residual by the values."""
        orbit, system, n = self.orbit, self.flow.system, self.flow.size
        slopes = self.slopes() * (-orbit.period * orbit.widths[:, :, None])
        here = np.arange(len(orbit.values))[:, None]
        own = here // DEGREE * DEGREE + np.arange(-1, DEGREE)
        differences = np.tile(SLOPES_AT_POINTS, (orbit.intervals, 1))
        parts = [(differences, state, own * n + state) for state in range(n)]
        for state, variable in np.argwhere(slopes.any(axis=0)).tolist():
            slope = slopes[:, state, variable, None]
            if variable < n:
                parts.append((slope, state, here * n + variable))
            else:
                points, weights = self._stencils[system.lag_delay[variable - n]]
                parts.append((slope * weights, state, points * n + system.lag_state[variable - n]))
        return Entries(
            np.concatenate([values.ravel() for values, _, _ in parts]),
            np.concatenate([np.repeat(here * n + row, each.shape[1]) for each, row, _ in parts]),
            np.concatenate([columns.ravel() for _, _, columns in parts]),
        )


def moved(flow: Flow, orbit: Orbit, step: Floats) -> Orbit:
    return replace(
        orbit,
        values=orbit.values + step[:-2].reshape(orbit.values.shape),
        period=float(orbit.period * np.exp(step[-2])),
        parameter=float(orbit.parameter + step[-1] * flow.width),
    )


def solve(
    flow: Flow, guess: Orbit, tolerance: float, budget: Budget, normal: Floats | None = None
) -> Solution | None:
    """Newton's method on the plane through `guess` with this `normal`, or at a fixed parameter."""
    fixed = np.zeros(guess.values.size + 2)
    fixed[-1] = 1.0
    phase = guess.rises / guess.widths * guess.quadrature / guess.sizes**2
    borders = np.array([np.append(phase, [0.0, 0.0]), fixed if normal is None else normal])
    sizes = np.append(np.tile(guess.sizes, len(guess.values)), [1.0, 1.0])
    orbit, factors, factorisations, previous = guess, None, 0, np.inf
    with np.errstate(all="ignore"):
        borders *= _BORDER_SIZE / np.abs(borders).max(axis=1, keepdims=True)
        for _ in range(_MOST_ITERATIONS):
            equations = Collocation(flow, orbit)
            budget.spent += 300 + 0.3 * fixed.size
            right = -_all_residuals(equations)
            step = (factors.solve(right) if factors else right)[: fixed.size]
            if not factors or not np.abs(step / sizes).max() < _WORTH_REUSING * previous:
                factorisations += 1
                factors = _factorised(equations, borders, budget)
                if not factors or factorisations > _MOST_FACTORISATIONS:
                    return None
                step = factors.solve(right)[: fixed.size]
            length = np.abs(step / sizes).max()
            if not length < min(_LARGEST_STEP, 2 * previous):
                return None
            if normal is None:
                step[-1] = 0.0  # not even by rounding
            orbit, previous = moved(flow, orbit, step), length
            if not (np.ptp(orbit.values, axis=0) / guess.sizes).max() > _COLLAPSED * guess.swing:
                return None
            if length < tolerance:
                # The tangent needs the matrix at the solution, not the one that led there.
                factors = _factorised(equations, borders, budget) if flow.axis else factors
                if not factors:
                    return None
                tangent = factors.solve(_BORDER_SIZE * np.pad(fixed, (0, right.size - fixed.size)))
                return Solution(orbit, tangent[: fixed.size], factorisations)
    return None


def _all_residuals(equations: Collocation) -> Floats:
    return np.concatenate([equations.residual, [0.0, 0.0], equations.excess])


def _factorised(equations: Collocation, borders: Floats, budget: Budget) -> SuperLU | None:
    flow, orbit = equations.flow, equations.orbit
    here, pivots = _all_residuals(equations), flow.structure.laws.pivots
    size = orbit.values.size

    def quotient(nudged: Orbit, step: float) -> Floats:
        return (_all_residuals(Collocation(flow, nudged)) - here) / step

    by_period = quotient(replace(orbit, period=orbit.period * (1 + _PERIOD_NUDGE)), _PERIOD_NUDGE)
    by_parameter = np.zeros(here.size)
    if flow.axis:
        nudge = flow.nudge(orbit.parameter)
        nudged = replace(orbit, parameter=orbit.parameter + nudge)
        by_parameter = quotient(nudged, nudge / flow.width)
    inner, every = equations.entries(), np.arange(here.size)
    parts = [
        inner._replace(columns=inner.columns % size),
        Entries(by_period, every, np.full(here.size, size)),
        Entries(by_parameter, every, np.full(here.size, size + 1)),
        *(Entries(x, np.full(x.size, size + k), every[: x.size]) for k, x in enumerate(borders)),
    ]
    for k, row in enumerate(equations.excess_slopes() if pivots.size else (), start=size + 2):
        leaking = np.arange(pivots[k - size - 2], size, flow.size)
        parts.append(Entries(row, np.full(size, k), every[:size]))
        parts.append(Entries(orbit.widths[:, 0], leaking, np.full(leaking.size, k)))
    values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    if not np.isfinite(values).all():
        return None
    try:
        factors = splu(csc_array((values, (rows, columns))), diag_pivot_thresh=0.1)
    except RuntimeError:  # exactly singular
        return None
    budget.spent += 1500 + 0.1 * factors.nnz
    return factors


def in_suitable_coordinates(flow: Flow, orbit: Orbit) -> Orbit:
    with np.errstate(all="ignore"):
        variables = Collocation(flow, orbit).variables
    coordinates = flow.coordinates_for(variables, orbit.parameter)
    if (coordinates.logarithmic == orbit.coordinates.logarithmic).all():
        return orbit
    return replace(orbit, values=coordinates.values(orbit.states), coordinates=coordinates)
