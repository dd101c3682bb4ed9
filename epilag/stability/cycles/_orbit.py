"""A periodic orbit as a piecewise polynomial, and mesh adaptation by error equidistribution."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial
from scipy.interpolate import PPoly
from scipy.special import roots_jacobi

from epilag._native import Flags, Floats, Integers

DEGREE = 6
MIN_INTERVALS = 12
# Radau points damp fast decay. Gauss points would turn it into a false multiplier near 1.
_POINTS = np.append((roots_jacobi(DEGREE - 1, 1, 0)[0] + 1) / 2, 1.0)
_NODES = np.append(0.0, _POINTS)
_TO_POWERS = np.linalg.inv(np.vander(_NODES))
_NODE_DERIVATIVES = (np.vander(_NODES, DEGREE) * np.arange(DEGREE, 0, -1)) @ _TO_POWERS[:-1]
_NODE_DERIVATIVES -= np.diag(
    _NODE_DERIVATIVES.sum(axis=1)
)  # a constant has a zero derivative, even after rounding
DIFFERENTIATION_MATRIX = _NODE_DERIVATIVES[1:]
_QUADRATURE = (1 / np.arange(DEGREE + 1, 0, -1) @ _TO_POWERS)[1:]
_DEFECT = Polynomial.fromroots(_POINTS)
_ERROR_PER_JUMP = float(np.abs(_DEFECT.integ()(_POINTS)).max() / abs(_DEFECT(0.0)))
_SMALLEST_SIZE = 1e-6  # of a state's unit: below this its errors count as absolute


@dataclass(frozen=True, eq=False)
class Coordinates:
    """A state is unit*exp(u) where `logarithmic`, which keeps troughs accurate, or else unit*u."""

    units: Floats
    logarithmic: Flags

    def states(self, values: Floats) -> Floats:
        states = values.copy()
        states[..., self.logarithmic] = np.exp(values[..., self.logarithmic])
        return states * self.units

    def values(self, states: Floats) -> Floats:
        values = states / self.units
        values[..., self.logarithmic] = np.log(values[..., self.logarithmic])
        return values

    def coordinate_jacobian(self, states: Floats) -> Floats:
        """The derivative of each state by its coordinate."""
        return np.where(self.logarithmic, states, self.units)


def phases_of(mesh: Floats) -> Floats:
    """The collocation points. The last of each interval is its right end."""
    return np.ravel(mesh[:-1, None] + np.diff(mesh)[:, None] * _POINTS)


def stencil(mesh: Floats, phases: Floats) -> tuple[Integers, Floats]:
    """The points and weights that interpolate at `phases`, each of shape (phases, DEGREE + 1).

    The points' numbers run on through other periods: those before phase 0 are negative.
    """
    periods, within = np.divmod(phases, 1.0)
    interval = np.minimum(np.searchsorted(mesh, within, side="right"), mesh.size - 1) - 1
    fraction = (within - mesh[interval]) / np.diff(mesh)[interval]
    first = (periods.astype(np.int64) * (mesh.size - 1) + interval) * DEGREE - 1
    weights = np.vander(fraction, DEGREE + 1) @ _TO_POWERS
    return first[:, None] + np.arange(DEGREE + 1), weights / weights.sum(axis=1, keepdims=True)


def interpolate(mesh: Floats, values: Floats, phases: Floats) -> Floats:
    points, weights = stencil(mesh, phases)
    return np.asarray((weights[:, None, :] @ values[points % len(values)])[:, 0])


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
        return np.repeat(np.diff(self.mesh), DEGREE)[:, None]

    @cached_property
    def quadrature(self) -> Floats:
        """The weights that average over a period, as a column."""
        return np.outer(np.diff(self.mesh), _QUADRATURE).reshape(-1, 1)

    @cached_property
    def interval_values(self) -> Floats:
        """The values by interval, with both ends: shape (intervals, DEGREE + 1, states)."""
        points = DEGREE * np.arange(self.intervals)[:, None] + np.arange(-1, DEGREE)
        return np.asarray(self.values[points])

    @cached_property
    def scaled_derivatives(self) -> Floats:
        """The derivative at each point, times the width of its interval."""
        return np.reshape(DIFFERENTIATION_MATRIX @ self.interval_values, self.values.shape)

    @cached_property
    def sizes(self) -> Floats:
        """What an error in each coordinate is measured against."""
        largest = np.maximum(np.abs(self.values).max(axis=0), _SMALLEST_SIZE)
        return np.where(self.coordinates.logarithmic, 1.0, largest)

    @property
    def amplitude(self) -> float:
        """The largest relative change of a state over the period."""
        return float((np.ptp(self.values, axis=0) / self.sizes).max())

    def at(self, phases: Floats) -> Floats:
        return interpolate(self.mesh, self.values, phases)

    def on(self, mesh: Floats) -> "Orbit":
        return replace(self, mesh=mesh, values=self.at(phases_of(mesh)))

    @cached_property
    def extremes(self) -> Floats:
        """The least and the greatest value of each state, as two rows."""
        powers = np.moveaxis(_TO_POWERS @ self.interval_values, 1, 0)
        found = []
        for state, at_points in enumerate(self.values.T):
            curve = PPoly(powers[..., state], np.arange(self.intervals + 1.0))
            stationary = curve.derivative().roots(discontinuity=False, extrapolate=False)
            candidates = np.append(curve(stationary[np.isfinite(stationary)]), at_points)
            found.append([candidates.min(), candidates.max()])
        return self.coordinates.states(np.transpose(found))

    @cached_property
    def errors(self) -> Floats:
        """Each interval's local error, estimated from the jump in derivative at its left end."""
        widths = np.diff(self.mesh)[:, None]
        arriving = np.roll(_NODE_DERIVATIVES[-1] @ self.interval_values / widths, 1, axis=0)
        jumps = np.abs(_NODE_DERIVATIVES[0] @ self.interval_values - arriving * widths)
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
