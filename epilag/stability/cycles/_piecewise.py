"""Periodic piecewise polynomials, given by their values at the Radau points of each interval.

A mesh runs from 0 to 1. The points' numbers run on through other periods: those before phase 0
are negative.
"""

import numpy as np
from scipy.special import roots_jacobi

from epilag._native import Floats, compiled, kernel

DEGREE = 6
# Radau points damp fast decay. Gauss points would turn it into a false multiplier near 1.
POINTS = np.append((roots_jacobi(DEGREE - 1, 1, 0)[0] + 1) / 2, 1.0)
_NODES = np.append(0.0, POINTS)
_TO_POWERS = np.linalg.inv(np.vander(_NODES))
NODE_DERIVATIVES = (np.vander(_NODES, DEGREE) * np.arange(DEGREE, 0, -1)) @ _TO_POWERS[:-1]
# A constant has a zero derivative, even after rounding.
NODE_DERIVATIVES -= np.diag(NODE_DERIVATIVES.sum(axis=1))
QUADRATURE = (1 / np.arange(DEGREE + 1, 0, -1) @ _TO_POWERS)[1:]

_MAX_PERIODS = 1e9
_SAMPLES = 24  # of the slope in each interval, to bracket its zeros
_BISECTIONS = 26


@kernel
def stencil(mesh: Floats, phase: float, weights: Floats) -> int:
    """The first of the DEGREE + 1 points that interpolate at `phase`. Fills in their `weights`."""
    periods = np.floor(phase)
    within = phase - periods
    if not abs(periods) < _MAX_PERIODS:  # or the number of a point could overflow
        periods = -_MAX_PERIODS
    interval, beyond = 0, mesh.size - 1
    while beyond - interval > 1:
        middle = (interval + beyond) // 2
        interval, beyond = (middle, beyond) if mesh[middle] <= within else (interval, middle)
    fraction, total = (within - mesh[interval]) / (mesh[interval + 1] - mesh[interval]), 0.0
    for node in range(DEGREE + 1):
        weight = 0.0
        for power in range(DEGREE + 1):
            weight = weight * fraction + _TO_POWERS[power, node]
        weights[node] = weight
        total += weight
    for node in range(DEGREE + 1):
        weights[node] /= total
    return (int(periods) * (mesh.size - 1) + interval) * DEGREE - 1


@kernel
def weighted_sum(values: Floats, state: int, first: int, weights: Floats) -> float:
    """Over the points of a stencil."""
    start, total = (first + 1) % len(values) - 1, 0.0
    for node in range(DEGREE + 1):
        total += weights[node] * values[start + node, state]
    return total


@compiled
def interpolate(mesh: Floats, values: Floats, phases: Floats) -> Floats:
    found, weights = np.empty((phases.size, values.shape[1])), np.empty(DEGREE + 1)
    for index in range(phases.size):
        first = stencil(mesh, phases[index], weights)
        for state in range(values.shape[1]):
            found[index, state] = weighted_sum(values, state, first, weights)
    return found


@kernel
def _height_and_slope(powers: Floats, fraction: float) -> tuple[float, float]:
    height, slope = 0.0, 0.0
    for power in range(DEGREE + 1):
        height, slope = height * fraction + powers[power], slope * fraction + height
    return height, slope


@kernel
def _stationary_height(powers: Floats, low: float, high: float) -> float:
    """Where the slope changes sign, between two fractions of the interval."""
    height, slope_at_low = _height_and_slope(powers, low)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        height, slope = _height_and_slope(powers, middle)
        low, high = (middle, high) if (slope > 0) == (slope_at_low > 0) else (low, middle)
    return height


@compiled
def extremes(values: Floats) -> Floats:
    """The least and the greatest value of each column's curve, as two rows."""
    found, powers = np.empty((2, values.shape[1])), np.empty(DEGREE + 1)
    for state in range(values.shape[1]):
        least, greatest = np.inf, -np.inf
        for point in range(len(values)):
            least, greatest = min(least, values[point, state]), max(greatest, values[point, state])
        for first in range(-1, len(values) - 1, DEGREE):
            for power in range(DEGREE + 1):
                powers[power] = weighted_sum(values, state, first, _TO_POWERS[power])
            was_rising = powers[DEGREE - 1] > 0
            for sample in range(1, _SAMPLES + 1):
                is_rising = _height_and_slope(powers, sample / _SAMPLES)[1] > 0
                if is_rising != was_rising:
                    height = _stationary_height(powers, (sample - 1) / _SAMPLES, sample / _SAMPLES)
                    least, greatest = min(least, height), max(greatest, height)
                was_rising = is_rising
        found[0, state], found[1, state] = least, greatest
    return found
