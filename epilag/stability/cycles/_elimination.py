"""Gaussian elimination for small matrices that are mostly zero, compiled.

Skipping the zeros makes it two or three times quicker on them than LAPACK or SuperLU.
"""

import numpy as np
from numpy.typing import NDArray

from epilag._native import Floats, Integers, compiled, kernel

PIVOT_THRESHOLD = 0.1  # the diagonal serves unless it is this much smaller: it makes less fill
_CROWDED = 0.25  # a column this full is quicker to treat as a whole


@kernel
def subtract(target: Floats, factor: float, source: Floats) -> None:
    for index in range(target.size):
        target[index] -= factor * source[index]


@kernel
def _pivot(below: Floats) -> int:
    best, largest = 0, 0.0
    for row in range(below.size):
        if abs(below[row]) > largest:
            best, largest = row, abs(below[row])
    return 0 if abs(below[0]) >= PIVOT_THRESHOLD * largest else best


@kernel
def _eliminate(rest: Floats, k: int, ratios: Floats, filled: NDArray[np.uint64]) -> None:
    """Clear row k of the `rest` of the columns. The rows below it go by `ratios`."""
    count = 0
    for row in range(ratios.size):
        filled[count] = row
        count += ratios[row] != 0
    for other in range(len(rest)):
        factor = rest[other, k]
        if factor == 0:
            continue
        below = rest[other, k + 1 :]
        if count > _CROWDED * ratios.size:
            subtract(below, factor, ratios)
        else:
            for index in range(count):
                below[filled[index]] -= factor * ratios[filled[index]]


@compiled
def factorise(columns: Floats, swaps: Integers) -> bool:
    """Turn a matrix, given column by column, into its LU factors. False if it is singular.

    The diagonal holds the pivots' inverses.
    """
    filled = np.empty(swaps.size, np.uint64)  # Numba looks for a minus sign in any other index
    for k in range(swaps.size):
        best = swaps[k] = k + _pivot(columns[k, k:])
        if columns[k, best] == 0:
            return False
        if best != k:
            for other in range(k, swaps.size):
                columns[other, k], columns[other, best] = columns[other, best], columns[other, k]
        inverse = columns[k, k] = 1 / columns[k, k]
        ratios = columns[k, k + 1 :]
        for row in range(ratios.size):
            ratios[row] *= inverse
        _eliminate(columns[k + 1 :], k, ratios, filled)
    return True


@kernel
def substitute(factors: Floats, swaps: Integers, vector: Floats) -> None:
    """Turn a right-hand side into the solution."""
    for k in range(swaps.size):
        known = vector[swaps[k]]
        vector[swaps[k]], vector[k] = vector[k], known
        subtract(vector[k + 1 :], known, factors[k, k + 1 :])
    for k in range(swaps.size - 1, -1, -1):
        known = vector[k] = vector[k] * factors[k, k]
        subtract(vector[:k], known, factors[k, :k])


@compiled
def solved(factors: Floats, swaps: Integers, right: Floats) -> Floats:
    solution = np.copy(right)
    substitute(factors, swaps, solution)
    return solution
