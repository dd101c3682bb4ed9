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
from epilag.stability.roots._characteristic import height_bound

_GRID_POINTS = 400
_MAX_GRID_POINTS = 20_000


class CrossingFrequency(NamedTuple):
    """i*`omega` is a root at the delays `first` + k*2*pi/`omega`."""

    omega: float
    first: float
    crossing_direction: int  # the change in the number of unstable roots: 2 or -2

    def branch_indices(self, low: float, high: float) -> range:
        """Each k whose delay is strictly between `low` and `high`."""
        start, end = ((each - self.first) * self.omega / (2 * np.pi) for each in (low, high))
        return range(int(np.floor(start)) + 1, int(np.ceil(end)))

    def delay(self, k: int) -> float:
        return self.first + 2 * np.pi * k / self.omega


def crossing_frequencies(
    linear: Linearisation, index: int, longest: float
) -> list[CrossingFrequency] | None:
    """All of them for delay `index`, or None if the frequencies cannot all be searched."""
    if not linear.is_finite:
        return None
    found: list[CrossingFrequency] = []
    for block in linear.blocks():
        if block.matrices[index].any():
            own = _Loop(block, index).crossing_frequencies(longest)
            if own is None:
                return None
            found += own
    return found


class _Loop:
    """One block, cut open at the delay."""

    def __init__(self, block: Linearisation, index: int) -> None:
        self._block, self._index = block, index
        self._columns = np.flatnonzero(block.matrices[index].any(axis=0))
        rest = block.matrices.copy()
        rest[index] = 0.0
        self._rest = Linearisation(block.delays, rest).simplified()

    def crossing_frequencies(self, longest: float) -> list[CrossingFrequency] | None:
        grid = self._grid(longest)
        if grid is None:
            return None
        found = []
        try:
            for rank, excess in enumerate(_excess(self._eigenvalues(grid)).T):
                for omega in bracketed_zeros(partial(self._excess_at, rank), grid, excess):
                    near = self._eigenvalues(omega * np.array([1 - 1e-8, 1, 1 + 1e-8]))[:, rank]
                    first = float(np.angle(near[1]) % (2 * np.pi) / omega)
                    found.append(
                        CrossingFrequency(omega, first, 2 if abs(near[2]) < abs(near[0]) else -2)
                    )
        except np.linalg.LinAlgError:
            return None
        return found

    def _eigenvalues(self, omega: Floats) -> Complexes:
        """Shape (frequencies, delayed states), smallest first."""
        return self._rest.along_axis(omega, self._eigenvalues_of)

    def _eigenvalues_of(self, matrices: Complexes) -> Complexes:
        delayed = self._block.matrices[self._index][:, self._columns]
        loop = np.linalg.solve(matrices, delayed)[:, self._columns]
        values = loop[:, 0] if self._columns.size == 1 else np.linalg.eigvals(loop)
        return np.take_along_axis(values.astype(complex), np.abs(values).argsort(axis=1), axis=1)

    def _excess_at(self, rank: int, omega: float) -> float:
        return float(_excess(self._eigenvalues(np.array([omega])))[0, rank])

    def _grid(self, longest: float) -> Floats | None:
        delays = self._block.delays.copy()
        delays[self._index] = longest
        bounded = Linearisation(delays, self._block.matrices).simplified()
        highest = height_bound(bounded.delays, bounded.matrices, 0.0, self._block.scale)
        points = _GRID_POINTS + 8 * highest * self._rest.delays.max()
        if not points <= _MAX_GRID_POINTS:
            return None
        lowest = 1e-7 * min(1 / longest, highest)
        even = np.linspace(0, highest, int(points))
        # A lightly damped mode makes a narrow peak. An undamped one must not be hit exactly.
        modes = np.abs(np.linalg.eigvals(self._rest.matrices[0]).imag) * (1 + 1e-11)
        grid = np.concatenate([even, modes, np.geomspace(lowest, even[-2], _GRID_POINTS)])
        return np.unique(grid[(grid >= lowest) & (grid <= highest)])


def _excess(eigenvalues: Complexes) -> Floats:
    """Zero at size 1, and bounded."""
    return np.asarray(1 - 2 / (1 + np.abs(eigenvalues)))
