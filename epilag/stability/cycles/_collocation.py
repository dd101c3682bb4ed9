"""Periodic orbits by collocation (Engelborghs, Luzyanina, in 't Hout and Roose 2000).

The unknowns are an orbit's values, the logarithm of its period, and the parameter as a fraction of
its range. Two conditions complete the equations: one fixes the phase, and one holds the solution
on a plane, which is either "the parameter stays" or a step of pseudo-arclength.

A conserved total gives a cycle at each of its levels. So it adds the condition that it has the
start's level, and as an unknown a leak from its pivot state, which is zero at a solution.

Work is charged to a budget in units of about a microsecond or less.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epilag._budget import WorkBudget
from epilag._native import Floats
from epilag.stability.cycles._assembly import Entries, evaluate, rate_jacobian, residual_jacobian
from epilag.stability.cycles._bordered import Solver, bordered_solver
from epilag.stability.cycles._orbit import Orbit
from epilag.stability.cycles._piecewise import DEGREE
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


def max_intervals(vector_field: VectorField) -> int:
    return MAX_UNKNOWNS // (DEGREE * vector_field.size)


class Collocation:
    """The equations at one orbit: u' = period*rate(u), times the interval's width."""

    def __init__(self, vector_field: VectorField, orbit: Orbit) -> None:
        self.vector_field, self.orbit = vector_field, orbit
        system, coordinates = vector_field.system, orbit.coordinates
        self.arguments, self._rates, residuals, self._firsts, self._weights = evaluate(
            system.rates.pointer,
            vector_field.parameters(orbit.parameter),
            system.variable_state,
            vector_field.delays(orbit.parameter)[system.lag_delay],
            orbit.mesh,
            orbit.values,
            orbit.period,
            coordinates.units,
            coordinates.logarithmic,
        )
        self.variables = self.arguments[:, 1 : 1 + system.variable_state.size]
        # The two zeros are the conditions on the phase and on the plane, which are linear.
        self.residuals = np.concatenate(
            [residuals.ravel(), [0.0, 0.0], self._conservation_residual]
        )

    @property
    def _conservation_residual(self) -> Floats:
        """By how much each conserved total, averaged over the orbit, misses its level."""
        vector_field, orbit = self.vector_field, self.orbit
        if not len(vector_field.structure.laws):
            return np.empty(0)
        structure = vector_field.structure_at(orbit.parameter)
        laws = structure.laws
        mean = orbit.quadrature[:, 0] @ laws.levels(structure.model, self.arguments)
        return np.asarray((mean - laws.totals) * _BORDER_SIZE / vector_field.scales[laws.pivots])

    def conservation_jacobian(self) -> Floats:
        """The derivative of the totals' residuals by the values: (totals, points*states)."""
        vector_field, orbit, n = self.vector_field, self.orbit, self.vector_field.size
        structure = vector_field.structure_at(orbit.parameter)
        laws, system = structure.laws, vector_field.system
        by_variable = laws.gradients(
            structure.model, vector_field.jacobian(self.variables, orbit.parameter)
        )
        by_variable *= (orbit.quadrature * self._variable_jacobian)[:, None, :]
        jacobian = by_variable[..., :n].copy()
        for lag, state in enumerate(system.lag_state):
            points = self._firsts[:, lag, None] + np.arange(DEGREE + 1)
            parts = self._weights[:, lag, :, None] * by_variable[:, None, :, n + lag]
            np.add.at(jacobian[:, :, state], points % len(jacobian), parts)
        scales = _BORDER_SIZE / vector_field.scales[laws.pivots, None]
        return np.asarray(jacobian.swapaxes(0, 1).reshape(len(laws), -1) * scales)

    @property
    def _variable_jacobian(self) -> Floats:
        which, coordinates = self.vector_field.system.variable_state, self.orbit.coordinates
        return np.where(coordinates.logarithmic[which], self.variables, coordinates.units[which])

    @cached_property
    def jacobian(self) -> Floats:
        """Each coordinate's rate by each variable's coordinate: (points, states, variables)."""
        system, coordinates = self.vector_field.system, self.orbit.coordinates
        return rate_jacobian(
            system.jacobian.pointer,
            system.variable_state,
            self.arguments,
            self._rates,
            coordinates.units,
            coordinates.logarithmic,
        )

    def entries(self) -> Entries:
        """The derivative of the collocation residuals by the values, in order of row."""
        orbit, states = self.orbit, self.vector_field.system.variable_state
        stencils = self._firsts, self._weights
        return Entries(
            *residual_jacobian(self.jacobian, states, *stencils, orbit.mesh, orbit.period)
        )


class Solution(NamedTuple):
    """`factorisations` tells how hard it was to get here. The rest is Newton's last system."""

    orbit: Orbit
    factorisations: int
    equations: Collocation
    borders: Floats

    def tangent(self, budget: WorkBudget) -> Floats | None:
        """Along the branch. It needs the matrix at the solution, not the one that led there."""
        with np.errstate(all="ignore"):
            solve = _linearised(self.equations, self.borders, budget)
        unknowns = self.borders.shape[1]
        right = np.zeros(self.equations.residuals.size)
        right[unknowns - 1] = _BORDER_SIZE
        return solve(right)[:unknowns] if solve else None


def moved(vector_field: VectorField, orbit: Orbit, step: Floats) -> Orbit:
    values = orbit.values + step[:-2].reshape(orbit.values.shape)
    period = float(orbit.period * np.exp(step[-2]))
    parameter = float(orbit.parameter + step[-1] * vector_field.width)
    return Orbit(orbit.mesh, values, orbit.coordinates, period, parameter)


def solve_orbit(
    vector_field: VectorField,
    guess: Orbit,
    tolerance: float,
    budget: WorkBudget,
    normal: Floats | None = None,
) -> Solution | None:
    """Newton's method on the plane through `guess` with this `normal`, or at a fixed parameter."""
    unknowns = guess.values.size + 2
    borders, sizes = np.zeros((2, unknowns)), np.ones(unknowns)
    phase = guess.scaled_derivatives / guess.widths * guess.quadrature / guess.sizes**2
    borders[0, :-2] = phase.ravel()
    borders[1] = np.arange(unknowns) == unknowns - 1 if normal is None else normal
    sizes[:-2].reshape(guess.values.shape)[:] = guess.sizes
    orbit, solve, factorisations, previous = guess, None, 0, np.inf
    with np.errstate(all="ignore"):
        borders *= _BORDER_SIZE / np.abs(borders).max(axis=1, keepdims=True)
        for _ in range(_MAX_ITERATIONS):
            equations = Collocation(vector_field, orbit)
            budget.spend(300 + 0.3 * unknowns)
            right, length = -equations.residuals, np.inf
            if solve:
                step = solve(right)[:unknowns]
                length = np.abs(step / sizes).max()
            if not length < _MAX_CONTRACTION * previous:
                factorisations += 1
                solve = _linearised(equations, borders, budget)
                if not solve or factorisations > _MAX_FACTORISATIONS:
                    return None
                step = solve(right)[:unknowns]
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
                return Solution(orbit, factorisations, equations, borders)
    return None


def _linearised(equations: Collocation, borders: Floats, budget: WorkBudget) -> Solver | None:
    vector_field, orbit = equations.vector_field, equations.orbit
    here, pivots = equations.residuals, vector_field.structure.laws.pivots
    size = orbit.values.size
    columns, rows = np.zeros((2 + pivots.size, here.size)), borders[:, :size]

    def quotient(perturbed: Orbit, step: float) -> Floats:
        return np.asarray((Collocation(vector_field, perturbed).residuals - here) / step)

    longer = replace(orbit, period=orbit.period * (1 + _PERIOD_DIFFERENCE))
    columns[0] = quotient(longer, _PERIOD_DIFFERENCE)
    if vector_field.axis:
        delta = vector_field.difference_step(orbit.parameter)
        perturbed = replace(orbit, parameter=orbit.parameter + delta)
        columns[1] = quotient(perturbed, delta / vector_field.width)
    columns[:2, size : size + 2] = borders[:, size:].T
    if pivots.size:
        rows = np.vstack([rows, equations.conservation_jacobian()])
        for leak, pivot in zip(columns[2:], pivots, strict=True):
            leak[pivot : size : vector_field.size] = orbit.widths[:, 0]
    return bordered_solver(equations.entries(), columns, rows, budget)


def in_suitable_coordinates(vector_field: VectorField, orbit: Orbit) -> Orbit:
    with np.errstate(all="ignore"):
        variables = Collocation(vector_field, orbit).variables
    coordinates = vector_field.coordinates_for(variables, orbit.parameter)
    if (coordinates.logarithmic == orbit.coordinates.logarithmic).all():
        return orbit
    return replace(orbit, values=coordinates.values(orbit.states), coordinates=coordinates)
