"""Counting and locating the characteristic roots of one block, by the argument principle.

A contour integral counts the roots in a box (Delves and Lyness 1967). Boxes are halved until each
holds one root, which Newton's method must then find inside it.
"""

import math
from typing import NamedTuple

import numpy as np

from epilag._budget import check_time
from epilag._native import Complexes
from epilag.stability._linearisation import Linearisation
from epilag.stability.roots._characteristic import (
    argument_change,
    evaluation_cost,
    height_bound,
    newton_root,
    right_bound,
)

_ROOTS_WANTED = 14
_MAX_STABLE_ROOTS = 80
_MAX_UNSTABLE_ROOTS = 3000
# Work along a contour grows with its height times the longest delay.
_AFFORDABLE_CONTOUR_LENGTH = 1500.0
_MAX_CONTOUR_LENGTH = 1e5
_MAX_DECAY_OF_INTEREST = 30.0  # times the fastest rate
_CUTS = (0.5137, 0.4391, 0.5813, 0.3719)  # off centre, where roots like to sit
_CLUSTER_SIZE = 1e-7
_MAX_CLUSTER = 1e-3
_WORK_AT_ONCE = 20_000_000  # multiplications between looks at the clock


class _Box(NamedTuple):
    """Above the real axis, or mirrored about it if `bottom` is 0."""

    left: float
    right: float
    bottom: float
    top: float

    @property
    def is_mirrored(self) -> bool:
        return self.bottom == 0

    @property
    def centre(self) -> complex:
        middle = 0.0 if self.is_mirrored else (self.bottom + self.top) / 2
        return complex((self.left + self.right) / 2, middle)

    @property
    def size(self) -> float:
        return max(self.right - self.left, self.top - self.bottom)

    def contains(self, s: complex) -> bool:
        height = abs(s.imag) if self.is_mirrored else s.imag
        return self.left <= s.real <= self.right and self.bottom <= height <= self.top

    def halves(self, cut: float) -> tuple["_Box", "_Box"]:
        left, right, bottom, top = self
        if right - left >= top - bottom:
            x = left + cut * (right - left)
            return _Box(x, right, bottom, top), _Box(left, x, bottom, top)
        y = bottom + cut * (top - bottom)
        return _Box(left, right, y, top), _Box(left, right, bottom, y)


class RootSearch:
    """The roots of a simplified block that has at least one delay."""

    def __init__(self, block: Linearisation) -> None:
        self._terms, self._bounded = block.terms, (block.delays, block.matrices)
        self._size, self._max_delay = block.size, float(block.delays.max())
        self._scale = block.scale
        self._bound = right_bound(*self._bounded, self._scale)
        self._steps_at_once = 1 + _WORK_AT_ONCE // evaluation_cost(block.matrices)
        self._margin = min(0.3 / self._max_delay, 2 * self._scale)

    def count_right_of(self, real: float) -> int | None:
        """None if a root lies on that line, or there are too many to count."""
        if real > self._bound + 1e-9 * self._margin:
            return 0
        box = self._box_right_of(real)
        return self._count(box) if box.top * self._max_delay <= _MAX_CONTOUR_LENGTH else None

    def rightmost(self, unstable: int) -> tuple[Complexes, float] | None:
        """All roots to the right of some negative real part, and that real part.

        None if Newton's method does not find as many as were counted.
        """
        choice = self._choose_box(unstable) if unstable <= _MAX_UNSTABLE_ROOTS else None
        if choice is None:
            return None
        roots: list[complex] = []
        pending = [choice]
        while pending:
            box, count = pending.pop()
            found = self._isolated_roots(box, count)
            if found is None and (parts := self._split(box, count)):
                pending += [part for part in parts if part[1]]
                continue
            found = self._cluster(box, count) if found is None else found
            if found is None:
                return None
            roots += found if box.is_mirrored else [*found, *(s.conjugate() for s in found)]
        return np.array(roots, dtype=complex), choice[0].left

    def _box_right_of(self, real: float) -> _Box:
        right = max(self._bound, real) + self._margin
        return _Box(real, right, 0.0, height_bound(*self._bounded, real, self._scale))

    def _count(self, box: _Box) -> int | None:
        left, right, bottom, top = box
        path = [right + 1j * bottom, right + 1j * top, left + 1j * top, left + 1j * bottom]
        if not box.is_mirrored:
            path.append(path[0])
        angle = self._argument_change(np.array(path))
        count = angle / (math.pi if box.is_mirrored else 2 * math.pi)
        return round(count) if count > -0.01 and abs(count - round(count)) < 0.01 else None

    def _argument_change(self, corners: Complexes) -> float:
        """A long contour is taken in parts, as compiled code cannot look at the clock."""
        angle, left = 0.0, corners.size
        while left:
            check_time()
            increment, left = argument_change(
                *self._terms, corners[-left:], self._scale, self._steps_at_once
            )
            angle += increment
        return angle

    def _choose_box(self, unstable: int) -> tuple[_Box, int] | None:
        """Move the left edge until the box holds enough roots, but not too many."""
        near, far, stride = min(self._bound, 0.0), None, self._margin
        affordable = max(
            _AFFORDABLE_CONTOUR_LENGTH / self._max_delay, 2 * self._box_right_of(0.0).top
        )
        best = None
        for _ in range(60):
            box = self._box_right_of(near - stride if far is None else (near + far) / 2)
            count = self._count(box) if box.top <= affordable else None
            if count is None or count > unstable + _MAX_STABLE_ROOTS:
                far = box.left
            else:
                best, near, stride = (box, count), box.left, 1.5 * stride
                is_remote = -box.left > _MAX_DECAY_OF_INTEREST * self._scale
                if count >= max(_ROOTS_WANTED, unstable + 2) or (is_remote and count >= self._size):
                    break
            if best and far is not None and near - far < (0.02 if best[1] else 1e-6) * abs(far):
                break
        return best

    def _isolated_roots(self, box: _Box, count: int) -> list[complex] | None:
        if count != 1:
            return None if count else []
        root = newton_root(*self._terms, box.centre, 1)
        return [root] if box.contains(root) else None

    def _split(self, box: _Box, count: int) -> list[tuple[_Box, int]] | None:
        if count > 1 and box.size < _CLUSTER_SIZE * self._local_scale(box):
            return None
        for cut in _CUTS:
            first, second = box.halves(cut)
            inside = self._count(first)
            if inside is not None:
                rest = count - inside * (2 if box.is_mirrored and not first.is_mirrored else 1)
                if rest >= 0 and first.size > 0:
                    return [(first, inside), (second, rest)]
        return None

    def _cluster(self, box: _Box, count: int) -> list[complex] | None:
        """A repeated root, which no cut can take apart."""
        if count == 1 or box.size > _MAX_CLUSTER * self._local_scale(box):
            return None
        root = newton_root(*self._terms, box.centre, count)
        if box.contains(root):
            return [root] * count
        # The side of the axis is what matters, and the box alone may decide that.
        is_tight = box.size < _CLUSTER_SIZE * self._local_scale(box)
        return [box.centre] * count if is_tight or not box.left < 0 < box.right else None

    def _local_scale(self, box: _Box) -> float:
        return abs(box.centre) + self._margin
