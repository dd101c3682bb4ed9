"""The largest eigenvalues of a cycle's monodromy operator, by Arnoldi's method."""

from functools import lru_cache

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigs

from epilag._budget import WorkBudget
from epilag._native import EPSILON, Complexes, Floats
from epilag.stability.cycles._collocation import Collocation
from epilag.stability.cycles._hessenberg import hessenberg_eigenvalues
from epilag.stability.cycles._monodromy import Monodromy, advanced, by_interval, extend_arnoldi
from epilag.stability.cycles._piecewise import DEGREE

WANTED = 6
_MOST_WANTED = 30  # if the first ones are all outside the unit circle
_INSIDE = 0.99
_NOTABLE = 0.5  # larger ones are kept too, if they come at no cost
_TOLERANCE = 1e-10
_ROUNDING = 10 * EPSILON  # of the largest
_MAX_HISTORY = 200_000
_MAX_DENSE = 40
_MAX_BASIS = 100
_MAX_RESTARTS = 60


def largest_multipliers(equations: Collocation, extra: int, budget: WorkBudget) -> Complexes:
    """At least WANTED and `extra` more, if there are so many. Empty if the history is too long."""
    if (operator := _monodromy(equations, budget)) is None:
        return np.empty(0, complex)
    size, wanted = operator.needed.size, WANTED + extra
    if size <= _MAX_DENSE:
        matrix = np.transpose([_advanced(operator, each, budget) for each in np.eye(size)])
        found = _largest_first(np.linalg.eigvals(matrix).astype(complex))
        return _down_to(found, min(np.abs(found)[:wanted][-1], _NOTABLE))
    start = _start(size)
    found = _in_one_pass(operator, start, wanted, budget)
    if not found.size:
        found = _with_restarts(operator, start, wanted, budget)
    if np.abs(found).min() >= _INSIDE:
        found = _with_restarts(operator, start, _MOST_WANTED + extra, budget)
    return found


@lru_cache(maxsize=8)
def _start(size: int) -> Floats:
    return np.random.default_rng(0).normal(size=size)


def _monodromy(equations: Collocation, budget: WorkBudget) -> Monodromy | None:
    values, rows, columns = equations.entries()
    size, depth = equations.orbit.values.size, -columns.min()
    if not 0 < depth <= _MAX_HISTORY:
        return None
    # Keep only the history that this period, or a later one, looks at.
    is_read = np.zeros((-(-depth // size), size), bool)
    is_read.ravel()[columns[columns < 0]] = True
    needed = np.flatnonzero(np.logical_or.accumulate(is_read)) - is_read.size
    intervals, block = equations.orbit.intervals, DEGREE * equations.vector_field.size
    budget.spend(3000 + 0.1 * rows.size + 2e-5 * intervals * block**3)
    return Monodromy(needed, *by_interval(values, rows, columns, intervals, block))


def _work(operator: Monodromy) -> float:
    """For advancing one history."""
    return 10 + 0.003 * operator.values.size + 3e-4 * operator.factors.size


def _advanced(operator: Monodromy, history: Floats, budget: WorkBudget) -> Floats:
    budget.spend(_work(operator))
    later = advanced(operator, history)
    if not np.isfinite(later).all():
        raise np.linalg.LinAlgError
    return later


def _largest_first(found: Complexes) -> Complexes:
    return np.asarray(found[np.argsort(-np.abs(found))])


def _down_to(found: Complexes, least: float) -> Complexes:
    return np.asarray(found[np.abs(found) >= least])


def _in_one_pass(operator: Monodromy, start: Floats, wanted: int, budget: WorkBudget) -> Complexes:
    """Empty unless a small basis suffices. It mostly does, as the multipliers crowd towards 0."""
    most = min(_MAX_BASIS, start.size)
    basis, hessenberg = np.empty((most + 1, start.size)), np.zeros((most + 1, most))
    basis[0] = start / np.linalg.norm(start)
    known, least = 0, 2 * wanted
    while known < most:
        before, known = known, extend_arnoldi(operator, basis, hessenberg, known, least, wanted)
        if not known:
            break
        budget.spend((known - before) * (_work(operator) + 1e-3 * known * start.size))
        found = _largest_first(hessenberg_eigenvalues(hessenberg[:known, :known].copy()))
        residual = np.log(np.diagonal(hessenberg, -1)[:known]).sum() + np.log(start.size) / 2
        if _are_converged(found, wanted, residual):
            return _down_to(found, np.abs(found)[wanted - 1])
        least = known * 9 // 8
    return np.empty(0, complex)


def _are_converged(found: Complexes, wanted: int, log_residual: float) -> bool:
    """Each one's error is about the size of one Newton step on their polynomial p.

    `log_residual` is that of |p(M) v| for the start v, over v's typical part along an eigenvector.
    """
    sizes = np.abs(found[:wanted])
    gaps = np.maximum(np.abs(found[:wanted, None] - found), _TOLERANCE * sizes[:, None])
    np.fill_diagonal(gaps, 1.0)
    errors = np.exp(log_residual - np.log(gaps).sum(axis=1))
    return bool((errors <= _TOLERANCE * sizes + _ROUNDING * sizes[0]).all())


def _with_restarts(
    operator: Monodromy, start: Floats, wanted: int, budget: WorkBudget
) -> Complexes:
    size = start.size

    def product(history: Floats) -> Floats:
        budget.spend(40 + 0.03 * size)
        return _advanced(operator, history, budget)

    found = eigs(
        LinearOperator((size, size), product, dtype=float),
        min(wanted, size - 2),
        v0=start.copy(),
        ncv=min(2 * wanted + 18, size),
        maxiter=_MAX_RESTARTS,
        tol=_TOLERANCE,
        return_eigenvectors=False,
    )
    # The count may have cut a conjugate pair in two.
    return np.append(found, found[~np.isin(found.conj(), found)].conj())
