"""The eigenvalues of a small Hessenberg matrix by Francis's double-shift QR steps, compiled.

At these sizes LAPACK takes over three times as long, and it would be a diagram's largest cost.
"""

import numpy as np

from epilag._native import EPSILON, Complexes, Floats, compiled, kernel

_STEPS_FOR_EACH = 10


@kernel
def _reflect(first: Floats, second: Floats, third: Floats, y: float, z: float, by: float) -> None:
    """Three rows or three columns, in the plane whose normal is (1, y, z)."""
    for index in range(first.size):
        part = by * (first[index] + y * second[index] + z * third[index])
        first[index] -= part
        second[index] -= part * y
        third[index] -= part * z


@kernel
def _francis_step(h: Floats) -> None:
    """Shifting by the last 2 by 2 block's eigenvalues makes a bulge, which is chased out."""
    last = len(h) - 1
    trace = h[-2, -2] + h[-1, -1]
    determinant = h[-2, -2] * h[-1, -1] - h[-2, -1] * h[-1, -2]
    x = h[0, 0] * (h[0, 0] - trace) + h[0, 1] * h[1, 0] + determinant
    y, z = h[1, 0] * (h[0, 0] + h[1, 1] - trace), h[1, 0] * h[2, 1]
    for k in range(last):
        if k:
            x, y, z = h[k, k - 1], h[k + 1, k - 1], h[k + 2, k - 1] if k + 1 < last else 0.0
        length = np.copysign(np.sqrt(x * x + y * y + z * z), x)
        if length != 0:
            y, z, by = y / (x + length), z / (x + length), (x + length) / length
            third, left, bottom = min(k + 2, last), max(k - 1, 0), k + 4
            _reflect(h[k, left:], h[k + 1, left:], h[third, left:], y, z, by)
            _reflect(h[:bottom, k], h[:bottom, k + 1], h[:bottom, third], y, z, by)


@compiled
def hessenberg_eigenvalues(h: Floats) -> Complexes:
    """It overwrites `h`. They are all nan if the steps do not converge."""
    found, end, steps = np.empty(len(h), np.complex128), len(h), 0
    while end:
        start = end - 1
        while start and not abs(h[start, start - 1]) <= EPSILON * (
            abs(h[start, start]) + abs(h[start - 1, start - 1])
        ):
            start -= 1
        block = h[start:end, start:end]
        if len(block) == 1:
            found[start], end = block[0, 0], start
        elif len(block) == 2:
            middle, half_gap = (block[0, 0] + block[1, 1]) / 2, (block[0, 0] - block[1, 1]) / 2
            square = half_gap**2 + block[0, 1] * block[1, 0]
            root = np.sqrt(abs(square)) * (1j if square < 0 else 1 + 0j)
            found[start], found[start + 1], end = middle + root, middle - root, start
        elif steps < _STEPS_FOR_EACH * len(h):
            _francis_step(block)
            steps += 1
        else:
            found[:], end = np.nan, 0
    return found
