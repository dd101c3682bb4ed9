"""Frequency sweeping: the exact critical values of one delay that appears in no coefficient.

With the delayed matrix A set apart from the rest M, i*omega is a root exactly when
exp(i*omega*delay) is an eigenvalue of M(i*omega)^-1 A. So the frequencies are those at which an
eigenvalue has size 1, whatever the delay, and its angle then gives every delay.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from epilag._native import Complexes, Floats
from epilag.stability._bracketing import bracketed_zeros
from epilag.stability._linearisation import Linearisation
from epilag.stability.continuation._open_loop import OpenLoop


class CrossingFrequency(NamedTuple):
    """i*`omega` is a root at the delays `first` + k*2*pi/`omega`."""

    omega: float
    first: float
    crossing_direction: int  # the change in the number of unstable roots: 2 or -2

    def branch_indices(self, low: float, high: float) -> range:
        """Each k whose delay is from `low` to `high`."""
        start, end = ((each - self.first) * self.omega / (2 * np.pi) for each in (low, high))
        return range(int(np.ceil(start)), int(np.floor(end)) + 1)

    def delay(self, k: int) -> float:
        return self.first + 2 * np.pi * k / self.omega


def crossing_frequencies(
    linear: Linearisation, index: int, max_delay: float
) -> list[CrossingFrequency] | None:
    """All of them for delay `index`, or None if the frequencies cannot all be searched."""
    if not linear.is_finite:
        return None
    found: list[CrossingFrequency] = []
    for block in linear.blocks():
        if block.matrices[index].any():
            loop = OpenLoop(block, [index], max_delay)
            own = sweep_frequencies(loop, 0) if loop.is_resolved else None
            if own is None:
                return None
            found += own
    return found


def sweep_frequencies(
    loop: OpenLoop, which: int, is_linear: bool = False
) -> list[CrossingFrequency] | None:
    """For the delay of `loop.varying[which]` alone. None if M is singular on the axis.

    If the characteristic function `is_linear` in that delay's exponential, only one eigenvalue is
    not zero, and the trace gives it sooner.
    """
    columns = np.flatnonzero(loop.varying[which].any(axis=0))
    delayed = loop.varying[which][:, columns]

    def eigenvalues_of(matrices: Complexes) -> Complexes:
        transfer = np.linalg.solve(matrices, delayed)[:, columns]
        if is_linear or columns.size == 1:
            return np.asarray(transfer.trace(axis1=1, axis2=2)[:, None], complex)
        values = np.linalg.eigvals(transfer)
        return np.take_along_axis(values.astype(complex), np.abs(values).argsort(axis=1), axis=1)

    def eigenvalues(omega: Floats) -> Complexes:
        """Shape (frequencies, eigenvalues), smallest first."""
        return loop.fixed.along_axis(omega, eigenvalues_of)

    def excess_at(rank: int, omega: float) -> float:
        return float(_excess(eigenvalues(np.array([omega])))[0, rank])

    grid, found = loop.grid(), []
    try:
        for rank, excess in enumerate(_excess(eigenvalues(grid)).T):
            for omega in bracketed_zeros(partial(excess_at, rank), grid, excess):
                near = eigenvalues(omega * np.array([1 - 1e-8, 1, 1 + 1e-8]))[:, rank]
                first = float(np.angle(near[1]) % (2 * np.pi) / omega)
                direction = 2 if abs(near[2]) < abs(near[0]) else -2
                found.append(CrossingFrequency(omega, first, direction))
    except np.linalg.LinAlgError:
        return None
    return found


def _excess(eigenvalues: Complexes) -> Floats:
    """Zero at size 1, and bounded."""
    return np.asarray(1 - 2 / (1 + np.abs(eigenvalues)))
