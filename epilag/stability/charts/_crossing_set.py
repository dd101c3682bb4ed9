"""The crossing set of f = P0 + P1 exp(-s x) + P2 exp(-s y): where roots can cross the axis.

At s = i*omega the two delays only rotate P1 and P2. So f can vanish exactly when |P0|, |P1| and
|P2| are the sides of a triangle, and the triangle's angles then give the delays. This is the
construction of Gu, Niculescu and Chen (2005), On stability crossing curves for general systems
with two delays, Journal of Mathematical Analysis and Applications 311, 231-253.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from epilag._native import Complexes, Floats
from epilag.stability._bracketing import bracketed_zeros
from epilag.stability._linearisation import Linearisation
from epilag.stability.continuation._critical_delays import CrossingFrequency, sweep_frequencies
from epilag.stability.continuation._open_loop import OpenLoop

_NEGLIGIBLE = 1e-11


class CrossingSet:
    """The three terms of one block, for the two delays at `indices`."""

    def __init__(self, block: Linearisation, indices: tuple[int, int], max_delay: float) -> None:
        self._loop = loop = OpenLoop(block, indices, max_delay)
        probes = loop.highest * np.array([1e-4, 0.0031, 0.047, 0.31, 0.83])
        terms = self.terms(probes)
        size = np.abs(terms).sum(axis=0)
        self.present = [bool((np.abs(term) > _NEGLIGIBLE * size).any()) for term in terms[1:]]
        """Whether each of the two delays appears in f at all."""
        turned = np.exp([0.9j, 2.3j])
        matrix = loop.fixed.characteristic_matrix(1j * probes)
        actual = np.linalg.det(matrix - np.tensordot(turned, loop.varying, axes=1))
        self.applies = bool(np.all(abs(actual - terms[0] - turned @ terms[1:]) <= 1e-10 * size))
        """False if f has a product or a power of the two exponentials, or the sweep fails."""
        self.lone_frequencies: list[CrossingFrequency] = []
        """With just one delay in f, the crossing set is these single frequencies."""
        if self.applies and sum(self.present) == 1:
            found = sweep_frequencies(loop, self.present.index(True), is_linear=True)
            self.applies, self.lone_frequencies = found is not None, found or []

    def terms(self, omega: Floats) -> Complexes:
        """P0, P1 and P2 at i*omega: shape (3, frequencies)."""
        return self._loop.fixed.along_axis(omega, self._terms_of).T

    def _terms_of(self, matrix: Complexes) -> Complexes:
        first, second = self._loop.varying
        terms = np.linalg.det([matrix, matrix - first, matrix - second])
        terms[1:] -= terms[0]
        return np.asarray(terms.T)

    def residuals(self, omega: Floats) -> Floats:
        return triangle_residuals(self.terms(omega))

    def intervals(self) -> list[tuple[tuple[float, int | None], tuple[float, int | None]]]:
        """The crossing set's intervals. Each end comes with the residual that is 0 there."""
        grid = self._loop.grid()
        residuals = self.residuals(grid)
        ends: list[tuple[float, int | None]] = [(self._loop.lowest, None)]
        for side in range(3):
            ends += [
                (omega, side)
                for omega in bracketed_zeros(self._residual(side), grid, residuals[side])
            ]
        ends.sort(key=lambda end: end[0])
        return [
            (start, end)
            for start, end in pairwise(ends)
            if self.residuals(np.array([(start[0] + end[0]) / 2])).min() > 0
        ]

    def _residual(self, side: int) -> Callable[[float], float]:
        return lambda omega: float(self.residuals(np.array([omega]))[side, 0])


def triangle_residuals(terms: Complexes) -> Floats:
    """Of each triangle inequality: by how much two sides exceed the third, over the perimeter."""
    sides = np.abs(terms)
    return np.asarray(1 - 2 * sides / sides.sum(axis=0))
