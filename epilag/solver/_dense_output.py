"""Dense output: evaluating a finished run at many times, compiled."""

import numpy as np

from epilag._native import Floats, compiled
from epilag.solver._history import interpolate

_NEARBY = 16  # intervals: scanning that far is quicker than searching


@compiled
def evaluate(times: Floats, coefficients: Floats, wanted: Floats) -> Floats:
    """The states at the `wanted` times: shape (wanted, states). Before 0 they are those at 0."""
    values = np.empty((wanted.size, coefficients.shape[1]))
    interval, last = 0, len(coefficients) - 1
    for row in range(wanted.size):
        t = max(wanted[row], 0.0)
        if t < times[interval] or t >= times[min(interval + _NEARBY, last + 1)]:
            interval = min(int(np.searchsorted(times, t, side="right")) - 1, last)
        while interval < last and t >= times[interval + 1]:
            interval += 1
        theta = (t - times[interval]) / (times[interval + 1] - times[interval])
        for state in range(coefficients.shape[1]):
            values[row, state] = interpolate(coefficients, interval, state, theta)
    return values


@compiled
def extent(values: Floats) -> tuple[float, float]:
    """The least and the greatest of the values and zero, or nan if one is nan."""
    least = greatest = 0.0
    for value in values:
        if not least <= value <= greatest:
            if np.isnan(value):
                return np.nan, np.nan
            least, greatest = min(least, value), max(greatest, value)
    return least, greatest


@compiled
def subdivided(mesh: Floats, end: float, parts: int) -> Floats:
    """The mesh up to `end`, with each step cut into equal parts."""
    steps = int(np.searchsorted(mesh, end))
    times = np.empty(steps * parts + 1)
    for step in range(steps):
        length = (min(mesh[step + 1], end) - mesh[step]) / parts
        for part in range(parts):
            times[step * parts + part] = mesh[step] + part * length
    times[-1] = end
    return times
