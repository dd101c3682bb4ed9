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
from epilag.stability.roots._characteristic import height_bound

_NEGLIGIBLE = 1e-11
_GRID_POINTS = 400
_MAX_GRID_POINTS = 20_000


class CrossingSet:
    """The three terms of one block, for the two delays at `indices`."""

    def __init__(self, block: Linearisation, indices: tuple[int, int], longest: float) -> None:
        self._moving = block.matrices[list(indices)]
        fixed = block.matrices.copy()
        fixed[list(indices)] = 0.0
        self._fixed = Linearisation(block.delays, fixed).simplified()

        delays = block.delays.copy()
        delays[list(indices)] = longest
        bounded = Linearisation(delays, block.matrices).simplified()
        self._highest = height_bound(bounded.delays, bounded.matrices, 0.0, block.scale)
        self._lowest = 1e-7 * min(1 / longest, self._highest)

        probes = self._highest * np.array([1e-4, 0.0031, 0.047, 0.31, 0.83])
        terms = self.terms(probes)
        size = np.abs(terms).sum(axis=0)
        self.present = [bool((np.abs(term) > _NEGLIGIBLE * size).any()) for term in terms[1:]]
        """Whether each of the two delays appears in f at all."""
        turned = np.exp([0.9j, 2.3j])
        matrix = self._fixed.characteristic_matrix(1j * probes)
        actual = np.linalg.det(matrix - np.tensordot(turned, self._moving, axes=1))
        self.applies = bool(np.all(abs(actual - terms[0] - turned @ terms[1:]) <= 1e-10 * size))
        """False if f has a product or a power of the two exponentials."""

    def terms(self, omega: Floats) -> Complexes:
        """P0, P1 and P2 at i*omega: shape (3, frequencies)."""
        return self._fixed.along_axis(omega, self._terms_of).T

    def _terms_of(self, matrix: Complexes) -> Complexes:
        terms = np.linalg.det([matrix, matrix - self._moving[0], matrix - self._moving[1]])
        terms[1:] -= terms[0]
        return np.asarray(terms.T)

    def residuals(self, omega: Floats) -> Floats:
        return triangle_residuals(self.terms(omega))

    def intervals(self) -> list[tuple[tuple[float, int | None], tuple[float, int | None]]]:
        """The crossing set's intervals. Each end comes with the residual that is 0 there."""
        grid = self._grid()
        residuals = self.residuals(grid)
        ends: list[tuple[float, int | None]] = [(self._lowest, None)]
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

    def lone_frequencies(self) -> list[float]:
        """Where |P0| equals the only other term."""
        grid = self._grid()
        return bracketed_zeros(self._residual(0), grid, self.residuals(grid)[0])

    def _residual(self, side: int) -> Callable[[float], float]:
        return lambda omega: float(self.residuals(np.array([omega]))[side, 0])

    def _grid(self) -> Floats:
        contour_length = int(8 * self._highest * self._fixed.delays.max())
        even = np.linspace(0, self._highest, min(_GRID_POINTS + contour_length, _MAX_GRID_POINTS))
        # A lightly damped mode makes a narrow dip in |P0|.
        modes = np.abs(np.linalg.eigvals(self._fixed.matrices[0]).imag)
        grid = np.concatenate([even, modes, np.geomspace(self._lowest, even[-2], _GRID_POINTS)])
        return np.unique(grid[(grid >= self._lowest) & (grid <= self._highest)])


def triangle_residuals(terms: Complexes) -> Floats:
    """Of each triangle inequality: by how much two sides exceed the third, over the perimeter."""
    sides = np.abs(terms)
    return np.asarray(1 - 2 * sides / sides.sum(axis=0))
