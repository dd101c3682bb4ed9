"""A block cut open at its varying delays, and the frequency grid on which to sweep it."""

from collections.abc import Sequence

import numpy as np

from epilag._native import Floats
from epilag.stability._linearisation import Linearisation
from epilag.stability.roots._characteristic import height_bound

_GRID_POINTS = 400
_POINTS_PER_RADIAN = 8  # of the longest fixed delay's phase
_MAX_GRID_POINTS = 20_000


class OpenLoop:
    """`varying` has the matrices of the delays at `indices`, and `fixed` is the rest of the block.

    While those delays are at most `max_delay`, roots are sought from `lowest` to `highest` on the
    imaginary axis. None can lie above.
    """

    def __init__(self, block: Linearisation, indices: Sequence[int], max_delay: float) -> None:
        rows, matrices, delays = list(indices), block.matrices.copy(), block.delays.copy()
        matrices[rows], delays[rows] = 0.0, max_delay
        self.varying = block.matrices[rows]
        self.fixed = Linearisation(block.delays, matrices).simplified()
        bounded = Linearisation(delays, block.matrices).simplified()
        self.highest = height_bound(bounded.delays, bounded.matrices, 0.0, block.scale)
        self.lowest = 1e-7 * min(1 / max_delay, self.highest)

    @property
    def is_resolved(self) -> bool:
        """Is the `grid` as fine as the fixed delays need?"""
        return self._points_needed <= _MAX_GRID_POINTS

    def grid(self) -> Floats:
        even = np.linspace(0, self.highest, int(min(self._points_needed, _MAX_GRID_POINTS)))
        # A lightly damped mode makes a narrow peak. An undamped one must not be hit exactly.
        modes = np.abs(np.linalg.eigvals(self.fixed.matrices[0]).imag) * (1 + 1e-11)
        grid = np.concatenate([even, modes, np.geomspace(self.lowest, even[-2], _GRID_POINTS)])
        return np.unique(grid[(grid >= self.lowest) & (grid <= self.highest)])

    @property
    def _points_needed(self) -> float:
        return _GRID_POINTS + _POINTS_PER_RADIAN * self.highest * float(self.fixed.delays.max())
