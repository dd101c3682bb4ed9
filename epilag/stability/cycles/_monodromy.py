"""The monodromy operator, which carries a disturbed history once round a cycle, compiled.

An interval's equations look only at that interval and at earlier ones, so they are solved in turn.
"""

from typing import NamedTuple

import numpy as np

from epilag._native import EPSILON, Floats, Integers, compiled, kernel
from epilag.stability.cycles._elimination import factorise, substitute, subtract

_MAX_PASSES = 4
_KEPT = 0.5  # of a vector's length: if a pass leaves less, rounding may have spoilt the rest
_SHRUNK = 1e-13


class Monodromy(NamedTuple):
    """`needed` are the columns before 0 that a history holds, in order.

    Each interval has the `factors` and `swaps` of its own block. Row r looks back at `columns`,
    with `values`, from `starts[r]` up to `starts[r + 1]`.
    """

    needed: Integers
    factors: Floats
    swaps: Integers
    starts: Integers
    columns: Integers
    values: Floats


@compiled
def by_interval(
    values: Floats, rows: Integers, columns: Integers, intervals: int, block: int
) -> tuple[Floats, Integers, Integers, Integers, Floats]:
    """The rest of a `Monodromy`, from entries in order of row. A singular block gives nan."""
    factors, swaps = np.zeros((intervals, block, block)), np.zeros((intervals, block), np.int64)
    starts = np.zeros(intervals * block + 1, np.int64)
    earlier, weights, count = np.empty(rows.size, np.int64), np.empty(rows.size), 0
    for index in range(rows.size):
        interval = rows[index] // block
        column = columns[index] - interval * block
        if column < 0:
            earlier[count], weights[count] = columns[index], values[index]
            count += 1
        elif column < block:  # a short delay may touch the next interval, but with no weight
            factors[interval, column, rows[index] - interval * block] += values[index]
        starts[rows[index] + 1] = count
    for interval in range(intervals):
        if not factorise(factors[interval], swaps[interval]):
            factors[interval, 0, 0] = np.nan
    return factors, swaps, starts, earlier, weights


@kernel
def _march(operator: Monodromy, course: Floats, now: int) -> None:
    """Fill in `course` from the index `now` on."""
    _, factors, swaps, starts, columns, values = operator
    intervals, block = swaps.shape
    for interval in range(intervals):
        first = interval * block
        unknowns = course[now + first : now + first + block]
        for row in range(block):
            start, stop, total = starts[first + row], starts[first + row + 1], 0.0
            sources, weights = columns[start:stop], values[start:stop]
            for index in range(stop - start):
                total -= weights[index] * course[now + sources[index]]
            unknowns[row] = total
        substitute(factors[interval], swaps[interval], unknowns)


@compiled
def advanced(operator: Monodromy, history: Floats) -> Floats:
    """The history one period later."""
    needed, now, size = operator.needed, -operator.needed[0], operator.swaps.size
    course = np.empty(now + size)
    for index in range(needed.size):
        course[now + needed[index]] = history[index]
    _march(operator, course, now)
    later = np.empty(needed.size)
    for index in range(needed.size):
        later[index] = course[now + size + needed[index]]
    return later


@kernel
def _looks_converged(hessenberg: Floats, count: int, wanted: int) -> bool:
    """The entries below the diagonal are about as large as the eigenvalues, in order."""
    smallest, shrinking = 1.0, 1.0
    for k in range(wanted - 2, wanted + 2):
        smallest *= hessenberg[k + 1, k] ** 0.25
    for k in range(wanted, count):
        shrinking *= hessenberg[k + 1, k] / smallest
    return shrinking * smallest < _SHRUNK * smallest + EPSILON


@compiled
def extend_arnoldi(
    operator: Monodromy, basis: Floats, hessenberg: Floats, known: int, least: int, wanted: int
) -> int:
    """Carry Arnoldi's iteration on from `known` columns of the Hessenberg matrix to at `least`.

    It goes on until the `wanted` largest eigenvalues are likely to have converged, and gives the
    number of columns. That is 0 if it breaks down.
    """
    for k in range(known, hessenberg.shape[1]):
        vector, so_far = advanced(operator, basis[k]), basis[: k + 1]
        length = np.sqrt(np.dot(vector, vector))
        for _ in range(_MAX_PASSES):
            parts = np.dot(so_far, vector)
            for index in range(k + 1):
                subtract(vector, parts[index], basis[index])
                hessenberg[index, k] += parts[index]
            before, length = length, np.sqrt(np.dot(vector, vector))
            if length > _KEPT * before:
                break
        else:
            return k + 1 if k + 1 == vector.size else 0
        hessenberg[k + 1, k] = length
        for index in range(vector.size):
            basis[k + 1, index] = vector[index] / length
        if k + 1 >= least and _looks_converged(hessenberg, k + 1, wanted):
            break
    return k + 1
