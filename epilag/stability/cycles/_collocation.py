"""Periodic orbits by collocation (Engelborghs, Luzyanina, in 't Hout and Roose 2000).

The unknowns are an orbit's values, the logarithm of its period, and the parameter as a fraction of
its range. Two conditions complete the equations: one fixes the phase, and one holds the solution
on a plane, which is either "the parameter stays" or a step of pseudo-arclength.

A conserved total gives a cycle at each of its levels. So it adds the condition that it has the
start's level, and as an unknown a leak from its pivot state, which is zero at a solution.

Work is charged to a budget in units of roughly a microsecond.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import SuperLU, splu

from epilag._budget import WorkBudget
from epilag._native import Floats, Integers
from epilag.stability.cycles._orbit import DEGREE, DIFFERENTIATION_MATRIX, Orbit, stencil
from epilag.stability.cycles._vector_field import VectorField

MAX_UNKNOWNS = 40_000
_MAX_ITERATIONS = 16
_MAX_FACTORISATIONS = 7
_MAX_CONTRACTION = 0.2  # the old matrix serves while each step is this much shorter than the last
_MAX_NEWTON_STEP = 20.0
_COLLAPSED = 0.05  # of the guess's amplitude: Newton's method is heading for an equilibrium
_PERIOD_DIFFERENCE = 1e-7
# Small, so that pivoting leaves the two full rows until last and the factors stay sparse.
_BORDER_SIZE = 1e-8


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


def max_intervals(vector_field: VectorField) -> int:
    return MAX_UNKNOWNS // (DEGREE * vector_field.size)


class Collocation:
    """The equations at one orbit: u' = period*rate(u), times the interval's width."""

    def __init__(self, vector_field: VectorField, orbit: Orbit) -> None:
        self.vector_field, self.orbit = vector_field, orbit
        system, coordinates = vector_field.system, orbit.coordinates
        self._stencils = [
            stencil(orbit.mesh, orbit.phases - delay / orbit.period)
            for delay in vector_field.delays(orbit.parameter)
        ]
        states = orbit.states
        columns = [states]
        for delay, (points, weights) in enumerate(self._stencils):
            past = (weights[:, None, :] @ orbit.values[points % len(states)])[:, 0]
            columns.append(coordinates.states(past)[:, system.lag_state[system.lag_delay == delay]])
        self.variables = np.hstack(columns)
        self._coordinate_jacobian = coordinates.coordinate_jacobian(states)
        self._rates = (
            vector_field.rates(self.variables, orbit.parameter) / self._coordinate_jacobian
        )

    @property
    def residual(self) -> Floats:
        return np.ravel(
            self.orbit.scaled_derivatives - self.orbit.period * self.orbit.widths * self._rates
        )

    @property
    def conservation_residual(self) -> Floats:
        """By how much each conserved total, averaged over the orbit, misses its level."""
        vector_field, orbit = self.vector_field, self.orbit
        if not len(vector_field.structure.laws):
            return np.empty(0)
        structure = vector_field.structure_at(orbit.parameter)
        laws, arguments = structure.laws, vector_field.arguments(self.variables, orbit.parameter)
        mean = orbit.quadrature[:, 0] @ laws.levels(structure.model, arguments)
        return np.asarray((mean - laws.totals) * _BORDER_SIZE / vector_field.scales[laws.pivots])

    def conservation_jacobian(self) -> Floats:
        """The derivative of `conservation_residual` by the values: (totals, points*states)."""
        vector_field, orbit, n = self.vector_field, self.orbit, self.vector_field.size
        structure = vector_field.structure_at(orbit.parameter)
        laws, system = structure.laws, vector_field.system
        by_variable = laws.gradients(
            structure.model, vector_field.jacobian(self.variables, orbit.parameter)
        )
        by_variable *= (orbit.quadrature * self._variable_jacobian)[:, None, :]
        jacobian = by_variable[..., :n].copy()
        for lag, (state, delay) in enumerate(zip(system.lag_state, system.lag_delay, strict=True)):
            points, weights = self._stencils[delay]
            parts = weights[:, :, None] * by_variable[:, None, :, n + lag]
            np.add.at(jacobian[:, :, state], points % len(jacobian), parts)
        scales = _BORDER_SIZE / vector_field.scales[laws.pivots, None]
        return np.asarray(jacobian.swapaxes(0, 1).reshape(len(laws), -1) * scales)

    @property
    def _variable_jacobian(self) -> Floats:
        which, coordinates = self.vector_field.system.variable_state, self.orbit.coordinates
        return np.where(coordinates.logarithmic[which], self.variables, coordinates.units[which])

    def jacobian(self) -> Floats:
        """Each coordinate's rate by each variable's coordinate: (points, states, variables)."""
        vector_field = self.vector_field
        coordinates = self.orbit.coordinates
        n = self.vector_field.size
        jacobian = vector_field.jacobian(self.variables, self.orbit.parameter)
        jacobian = (
            jacobian * self._variable_jacobian[:, None, :] / self._coordinate_jacobian[:, :, None]
        )
        jacobian[:, np.arange(n), np.arange(n)] -= self._rates * coordinates.logarithmic
        return np.asarray(jacobian)

    def entries(self) -> Entries:
        """The derivative of the residual by the values."""
        orbit, system, n = self.orbit, self.vector_field.system, self.vector_field.size
        jacobian = self.jacobian() * (-orbit.period * orbit.widths[:, :, None])
        here = np.arange(len(orbit.values))[:, None]
        own = here // DEGREE * DEGREE + np.arange(-1, DEGREE)
        differences = np.tile(DIFFERENTIATION_MATRIX, (orbit.intervals, 1))
        parts = [(differences, state, own * n + state) for state in range(n)]
        for state, variable in np.argwhere(jacobian.any(axis=0)).tolist():
            derivative = jacobian[:, state, variable, None]
            if variable < n:
                parts.append((derivative, state, here * n + variable))
            else:
                points, weights = self._stencils[system.lag_delay[variable - n]]
                parts.append(
                    (derivative * weights, state, points * n + system.lag_state[variable - n])
                )
        return Entries(
            np.concatenate([values.ravel() for values, _, _ in parts]),
            np.concatenate([np.repeat(here * n + row, each.shape[1]) for each, row, _ in parts]),
            np.concatenate([columns.ravel() for _, _, columns in parts]),
        )


def moved(vector_field: VectorField, orbit: Orbit, step: Floats) -> Orbit:
    return replace(
        orbit,
        values=orbit.values + step[:-2].reshape(orbit.values.shape),
        period=float(orbit.period * np.exp(step[-2])),
        parameter=float(orbit.parameter + step[-1] * vector_field.width),
    )


def solve_orbit(
    vector_field: VectorField,
    guess: Orbit,
    tolerance: float,
    budget: WorkBudget,
    normal: Floats | None = None,
) -> Solution | None:
    """Newton's method on the plane through `guess` with this `normal`, or at a fixed parameter."""
    fixed = np.zeros(guess.values.size + 2)
    fixed[-1] = 1.0
    phase = guess.scaled_derivatives / guess.widths * guess.quadrature / guess.sizes**2
    borders = np.array([np.append(phase, [0.0, 0.0]), fixed if normal is None else normal])
    sizes = np.append(np.tile(guess.sizes, len(guess.values)), [1.0, 1.0])
    orbit, factors, factorisations, previous = guess, None, 0, np.inf
    with np.errstate(all="ignore"):
        borders *= _BORDER_SIZE / np.abs(borders).max(axis=1, keepdims=True)
        for _ in range(_MAX_ITERATIONS):
            equations = Collocation(vector_field, orbit)
            budget.spend(300 + 0.3 * fixed.size)
            right = -_all_residuals(equations)
            step = (factors.solve(right) if factors else right)[: fixed.size]
            if not factors or not np.abs(step / sizes).max() < _MAX_CONTRACTION * previous:
                factorisations += 1
                factors = _factorised(equations, borders, budget)
                if not factors or factorisations > _MAX_FACTORISATIONS:
                    return None
                step = factors.solve(right)[: fixed.size]
            length = np.abs(step / sizes).max()
            if not length < min(_MAX_NEWTON_STEP, 2 * previous):
                return None
            if normal is None:
                step[-1] = 0.0  # not even by rounding
            orbit, previous = moved(vector_field, orbit, step), length
            if (
                not (np.ptp(orbit.values, axis=0) / guess.sizes).max()
                > _COLLAPSED * guess.amplitude
            ):
                return None
            if length < tolerance:
                # The tangent needs the matrix at the solution, not the one that led there.
                factors = _factorised(equations, borders, budget) if vector_field.axis else factors
                if not factors:
                    return None
                tangent = factors.solve(_BORDER_SIZE * np.pad(fixed, (0, right.size - fixed.size)))
                return Solution(orbit, tangent[: fixed.size], factorisations)
    return None


def _all_residuals(equations: Collocation) -> Floats:
    return np.concatenate([equations.residual, [0.0, 0.0], equations.conservation_residual])


def _factorised(equations: Collocation, borders: Floats, budget: WorkBudget) -> SuperLU | None:
    vector_field, orbit = equations.vector_field, equations.orbit
    here, pivots = _all_residuals(equations), vector_field.structure.laws.pivots
    size = orbit.values.size

    def quotient(perturbed: Orbit, step: float) -> Floats:
        return (_all_residuals(Collocation(vector_field, perturbed)) - here) / step

    by_period = quotient(
        replace(orbit, period=orbit.period * (1 + _PERIOD_DIFFERENCE)), _PERIOD_DIFFERENCE
    )
    by_parameter = np.zeros(here.size)
    if vector_field.axis:
        delta = vector_field.difference_step(orbit.parameter)
        perturbed = replace(orbit, parameter=orbit.parameter + delta)
        by_parameter = quotient(perturbed, delta / vector_field.width)
    inner, every = equations.entries(), np.arange(here.size)
    parts = [
        inner._replace(columns=inner.columns % size),
        Entries(by_period, every, np.full(here.size, size)),
        Entries(by_parameter, every, np.full(here.size, size + 1)),
        *(Entries(x, np.full(x.size, size + k), every[: x.size]) for k, x in enumerate(borders)),
    ]
    for k, row in enumerate(
        equations.conservation_jacobian() if pivots.size else (), start=size + 2
    ):
        leaking = np.arange(pivots[k - size - 2], size, vector_field.size)
        parts.append(Entries(row, np.full(size, k), every[:size]))
        parts.append(Entries(orbit.widths[:, 0], leaking, np.full(leaking.size, k)))
    values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    if not np.isfinite(values).all():
        return None
    try:
        factors = splu(csc_array((values, (rows, columns))), diag_pivot_thresh=0.1)
    except RuntimeError:  # exactly singular
        return None
    budget.spend(1500 + 0.1 * factors.nnz)
    return factors


def in_suitable_coordinates(vector_field: VectorField, orbit: Orbit) -> Orbit:
    with np.errstate(all="ignore"):
        variables = Collocation(vector_field, orbit).variables
    coordinates = vector_field.coordinates_for(variables, orbit.parameter)
    if (coordinates.logarithmic == orbit.coordinates.logarithmic).all():
        return orbit
    return replace(orbit, values=coordinates.values(orbit.states), coordinates=coordinates)
