"""A periodic orbit as a piecewise polynomial, and mesh adaptation by error equidistribution."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial

from epilag._native import Flags, Floats, Integers
from epilag.stability.cycles._piecewise import (
    DEGREE,
    NODE_DERIVATIVES,
    POINTS,
    QUADRATURE,
    extremes,
    interpolate,
)

MIN_INTERVALS = 12
_DEFECT = Polynomial.fromroots(POINTS)
_ERROR_PER_JUMP = float(np.abs(_DEFECT.integ()(POINTS)).max() / abs(_DEFECT(0.0)))
_SMALLEST_SIZE = 1e-6  # of a state's unit: below this its errors count as absolute


@dataclass(frozen=True, eq=False)
class Coordinates:
    """A state is unit*exp(u) where `logarithmic`, which keeps troughs accurate, or else unit*u."""

    units: Floats
    logarithmic: Flags

    def states(self, values: Floats) -> Floats:
        return np.asarray(np.exp(values, out=values.copy(), where=self.logarithmic) * self.units)

    def values(self, states: Floats) -> Floats:
        values = np.divide(states, self.units, order="C")
        return np.asarray(np.log(values, out=values, where=self.logarithmic))

    def coordinate_jacobian(self, states: Floats) -> Floats:
        """The derivative of each state by its coordinate."""
        return np.where(self.logarithmic, states, self.units)


def _lengths(mesh: Floats) -> Floats:
    """Of the intervals, as a column."""
    return (mesh[1:] - mesh[:-1])[:, None]


def phases_of(mesh: Floats) -> Floats:
    """The collocation points. The last of each interval is its right end."""
    return np.ravel(mesh[:-1, None] + _lengths(mesh) * POINTS)


@dataclass(frozen=True, eq=False)
class Orbit:
    """`values` has shape (points, states), at `phases_of(mesh)`. The mesh runs from 0 to 1.

    `parameter` is the value of the parameter that varies, if one does.
    """

    mesh: Floats
    values: Floats
    coordinates: Coordinates
    period: float
    parameter: float

    @property
    def intervals(self) -> int:
        return self.mesh.size - 1

    @property
    def states(self) -> Floats:
        return self.coordinates.states(self.values)

    @cached_property
    def phases(self) -> Floats:
        return phases_of(self.mesh)

    @cached_property
    def widths(self) -> Floats:
        """The width of each point's interval, as a column."""
        return _lengths(self.mesh).repeat(DEGREE, axis=0)

    @cached_property
    def quadrature(self) -> Floats:
        """The weights that average over a period, as a column."""
        return (_lengths(self.mesh) * QUADRATURE).reshape(-1, 1)

    @cached_property
    def interval_values(self) -> Floats:
        """The values by interval, with both ends: shape (intervals, DEGREE + 1, states)."""
        points = DEGREE * np.arange(self.intervals)[:, None] + np.arange(-1, DEGREE)
        return np.asarray(self.values[points])

    @cached_property
    def scaled_derivatives(self) -> Floats:
        """The derivative at each point, times the width of its interval."""
        return np.reshape(NODE_DERIVATIVES[1:] @ self.interval_values, self.values.shape)

    @cached_property
    def sizes(self) -> Floats:
        """What an error in each coordinate is measured against."""
        largest = np.maximum(np.abs(self.values).max(axis=0), _SMALLEST_SIZE)
        return np.where(self.coordinates.logarithmic, 1.0, largest)

    @cached_property
    def amplitude(self) -> float:
        """The largest relative change of a state over the period."""
        return float((np.ptp(self.values, axis=0) / self.sizes).max())

    @cached_property
    def metric(self) -> Floats:
        """The weights of squared changes in the values, the period's logarithm and the parameter.

        They fall as the orbit grows, so that deep troughs take few steps.
        """
        spread = np.where(self.coordinates.logarithmic, np.ptp(self.values, axis=0) / 2, self.sizes)
        return np.append(self.quadrature / np.maximum(spread, 1.0) ** 2, [1.0, 1.0])

    def at(self, phases: Floats) -> Floats:
        return interpolate(self.mesh, self.values, phases)

    def on(self, mesh: Floats) -> "Orbit":
        return replace(self, mesh=mesh, values=self.at(phases_of(mesh)))

    @cached_property
    def extremes(self) -> Floats:
        """The least and the greatest value of each state, as two rows."""
        return self.coordinates.states(extremes(self.values))

    @cached_property
    def errors(self) -> Floats:
        """Each interval's local error, estimated from the jump in derivative at its left end."""
        widths = _lengths(self.mesh)
        arriving = np.roll(NODE_DERIVATIVES[-1] @ self.interval_values / widths, 1, axis=0)
        jumps = np.abs(NODE_DERIVATIVES[0] @ self.interval_values - arriving * widths)
        return np.asarray(_ERROR_PER_JUMP * (jumps / self.sizes).max(axis=1))

    def mesh_for(self, tolerance: float, max_intervals: int) -> Floats:
        """A mesh that spreads the error evenly, at about `tolerance` if `max_intervals` allows."""
        widths = np.diff(self.mesh)
        density = (self.errors / tolerance) ** (1 / (DEGREE + 1)) / widths
        # An estimate can vanish by chance, and a front may move into the next interval.
        density = np.maximum(density, (np.roll(density, 1) * np.roll(density, -1)) ** 0.5)
        density = np.maximum(density, 0.5 * np.maximum(np.roll(density, 1), np.roll(density, -1)))
        needed = np.append(0.0, np.cumsum(np.maximum(density, MIN_INTERVALS) * widths))
        count = min(int(np.ceil(needed[-1] - 1e-9)), max_intervals)
        return np.interp(np.linspace(0, needed[-1], count + 1), needed, self.mesh)


def subdivided(mesh: Floats, parts: Integers) -> Floats:
    """The mesh with interval i cut into parts[i] equal ones."""
    edges = np.append(0, np.cumsum(parts))
    return np.interp(np.arange(edges[-1] + 1), edges, mesh)
