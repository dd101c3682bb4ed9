"""The zeros of a scalar function: bracketed on a grid, and refined by Brent's method."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from epilag._native import Floats


def bracketed_zeros(
    function: Callable[[float], float], grid: Floats, values: Floats
) -> list[float]:
    """Zeros at changes of sign, and close pairs that hide in a dip between grid points."""
    values = np.where(np.abs(values) < 1e-14, np.nan, values)  # rounding has no sign
    grid, values = grid[np.isfinite(values)], values[np.isfinite(values)]
    brackets = [(grid[i], grid[i + 1]) for i in np.flatnonzero(values[:-1] * values[1:] < 0)]
    before, here, after = (
        np.sign(values[1:-1]) * v for v in (values[:-2], values[1:-1], values[2:])
    )
    dips = (here < before) & (here <= after) & (here < 2 * (np.maximum(before, after) - here))
    for i in np.flatnonzero(dips):
        sign, low, high = np.sign(values[i + 1]), grid[i], grid[i + 2]
        bottom = minimize_scalar(
            lambda omega, sign=sign: sign * function(omega),
            bounds=(low, high),
            options={"xatol": 1e-12 * high},
        )
        if bottom.fun < -1e-14:
            brackets += [(low, bottom.x), (bottom.x, high)]
    return [float(brentq(function, low, high, xtol=1e-300, rtol=1e-15)) for low, high in brackets]
