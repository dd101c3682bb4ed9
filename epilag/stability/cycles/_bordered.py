"""Newton's linear system for a cycle: a sparse periodic matrix, with full borders."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from epilag._budget import WorkBudget
from epilag._native import Floats
from epilag.stability.cycles._assembly import Entries
from epilag.stability.cycles._elimination import PIVOT_THRESHOLD, factorise, solved

_MAX_DENSE = 600
_MAX_GROWTH = 1e6

Solver = Callable[[Floats], Floats]


def bordered_solver(
    inner: Entries, last_columns: Floats, last_rows: Floats, budget: WorkBudget
) -> Solver | None:
    """None if the matrix is singular or not finite. `last_columns` hold the corner too.

    Both borders are given with a row for each of their vectors.
    """
    if not np.isfinite(inner.values.sum() + last_columns.sum() + last_rows.sum()):
        return None
    inner = inner._replace(columns=inner.columns % last_rows.shape[1])
    is_small = last_columns.shape[1] <= _MAX_DENSE
    dense = _dense_solver(inner, last_columns, last_rows, budget) if is_small else None
    return dense or _sparse_solver(inner, last_columns, last_rows, budget)


def _dense_solver(
    inner: Entries, last_columns: Floats, last_rows: Floats, budget: WorkBudget
) -> Solver | None:
    size, whole = last_rows.shape[1], last_columns.shape[1]
    places = inner.columns * whole + inner.rows
    factors = np.asarray(np.bincount(places, inner.values, whole**2), float).reshape(whole, whole)
    factors[size:], factors[:size, size:] = last_columns, last_rows.T
    swaps = np.empty(whole, np.int64)
    budget.spend(1500 + 0.1 * places.size)
    if not factorise(factors, swaps):
        return None
    # Eliminating in order of time lets entries grow as a very unstable cycle's disturbances do.
    if not np.abs(factors[size:, :size]).max() < _MAX_GROWTH * np.abs(last_columns).max():
        return None
    return partial(solved, factors, swaps)


def _sparse_solver(
    inner: Entries, last_columns: Floats, last_rows: Floats, budget: WorkBudget
) -> Solver | None:
    size = last_rows.shape[1]
    (column, down), (row, across) = np.nonzero(last_columns), np.nonzero(last_rows)
    parts = [
        inner,
        Entries(last_columns[column, down], down, size + column),
        Entries(last_rows[row, across], size + row, across),
    ]
    values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    matrix = csc_array((values, (rows, columns)), (last_columns.shape[1],) * 2)
    try:
        factors = splu(matrix, diag_pivot_thresh=PIVOT_THRESHOLD)
    except RuntimeError:  # exactly singular
        return None
    budget.spend(1500 + 0.1 * factors.nnz)
    return lambda right: np.asarray(factors.solve(right))
