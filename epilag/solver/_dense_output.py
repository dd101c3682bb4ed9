"""Reading a finished run at many times, compiled."""

import numpy as np

from epilag._native import Floats, compiled
from epilag.solver._history import piece_value

_NEARBY = 16  # pieces: walking that far is quicker than searching


@compiled
def evaluate(times: Floats, coefficients: Floats, wanted: Floats) -> Floats:
    """The states at the `wanted` times: shape (wanted, states). Before 0 they are those at 0."""
    values = np.empty((wanted.size, coefficients.shape[1]))
    piece, last = 0, len(coefficients) - 1
    for row in range(wanted.size):
        t = max(wanted[row], 0.0)
        if t < times[piece] or t >= times[min(piece + _NEARBY, last + 1)]:
            piece = min(int(np.searchsorted(times, t, side="right")) - 1, last)
        while piece < last and t >= times[piece + 1]:
            piece += 1
        theta = (t - times[piece]) / (times[piece + 1] - times[piece])
        for state in range(coefficients.shape[1]):
            values[row, state] = piece_value(coefficients, piece, state, theta)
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
