"""The characteristic function f(s) = det(s*I - sum A_k exp(-s*tau_k)), compiled.

Every function takes a linearisation's `delays` and `matrices`. Those that evaluate f also take
its `conserved` rows, each of which is divided by s. That removes a root, so the bounds still hold.
"""

import numpy as np

from epilag._native import Complexes, Floats, Integers, compiled, kernel

_LARGEST_TURN = 0.7  # of log f in one step along a contour, so that no full turn is missed
_TURN_MISMATCH = 0.15  # between the measured turn and the one that f'/f predicts
_SHORTEST_STEP = 1e-13
_MOST_NEWTON_STEPS = 40
_SERIES_REACH = 0.25
_SERIES_TERMS = 14


def work_of_a_step(matrices: Floats) -> int:
    """The multiplications in one value of f, roughly."""
    delays, n, _ = matrices.shape
    return int(n**3 + delays * (n**2 + 20))


@kernel
def _window(s: complex, delay: float) -> tuple[complex, complex]:
    """(1 - exp(-s*delay))/s, which transforms an integral over the delay, and its derivative."""
    z = s * delay
    if abs(z) > _SERIES_REACH:
        value = (1 - np.exp(-z)) / s
        return value, (delay * np.exp(-z) - value) / s
    value, slope, term = 0j, 0j, 1 + 0j
    for k in range(1, _SERIES_TERMS):
        term /= k
        value += term
        slope -= term * k / (k + 1)
        term *= -z
    return delay * value, delay * delay * slope


@kernel
def phase_and_slope(
    delays: Floats, matrices: Floats, conserved: Integers, s: complex, scratch: Complexes
) -> tuple[complex, complex]:
    """A number with the argument of f(s), and f'(s)/f(s). The first is 0 at an exact root."""
    value, slope, n = scratch[0], scratch[1], matrices.shape[1]
    for i in range(n):
        for j in range(n):
            value[i, j], slope[i, j] = -matrices[0, i, j], 0.0
        value[i, i] += s
        slope[i, i] = 1.0
    for k in range(1, delays.size):
        factor = np.exp(-s * delays[k])
        for i in range(n):
            for j in range(n):
                term = matrices[k, i, j] * factor
                value[i, j] -= term
                slope[i, j] += delays[k] * term
    for i in conserved:
        for j in range(n):
            value[i, j], slope[i, j] = 1.0 if i == j else 0.0, 0.0
        for k in range(1, delays.size):
            window, window_slope = _window(s, delays[k])
            for j in range(n):
                value[i, j] += matrices[k, i, j] * window
                slope[i, j] += matrices[k, i, j] * window_slope

    # Gaussian elimination, carrying each entry's derivative along.
    phase, logarithmic_slope = 1.0 + 0j, 0j
    for k in range(n):
        best, best_size = k, 0.0
        for i in range(k, n):
            size = abs(value[i, k].real) + abs(value[i, k].imag)
            if size > best_size:
                best, best_size = i, size
        if best_size == 0:
            return 0j, 0j
        if best != k:
            phase = -phase
            for j in range(k, n):
                value[k, j], value[best, j] = value[best, j], value[k, j]
                slope[k, j], slope[best, j] = slope[best, j], slope[k, j]
        inverse = 1 / value[k, k]
        phase *= value[k, k] * (1 / best_size)
        logarithmic_slope += slope[k, k] * inverse
        for i in range(k + 1, n):
            ratio = value[i, k] * inverse
            ratio_slope = (slope[i, k] - ratio * slope[k, k]) * inverse
            for j in range(k + 1, n):
                slope[i, j] -= ratio_slope * value[k, j] + ratio * slope[k, j]
                value[i, j] -= ratio * value[k, j]
    return phase, logarithmic_slope


@compiled
def turning(
    delays: Floats,
    matrices: Floats,
    conserved: Integers,
    corners: Complexes,
    scale: float,
    most_steps: int,
) -> tuple[float, int]:
    """The change in the argument of f along straight lines through `corners`.

    Gives nan if the path runs into a root, to within rounding at this `scale` of rates.
    Also gives how many of the last `corners` are still to walk after `most_steps`, or 0.
    The first of those is changed to the point reached.
    """
    scratch = np.empty((2, matrices.shape[1], matrices.shape[1]), np.complex128)
    ripple = 1 / delays.max()
    here, total = corners[0], 0.0
    phase, slope = phase_and_slope(delays, matrices, conserved, here, scratch)
    for index in range(1, corners.size):
        corner, shrink = corners[index], 1.0
        while here != corner:
            most_steps -= 1
            if most_steps < 0 and shrink == 1:
                corners[index - 1] = here
                return total, corners.size - index + 1
            # Far to the right the delayed terms have died away, and their ripple with them.
            step = shrink * min(max(ripple, here.real / 4), _LARGEST_TURN / abs(slope))
            if phase == 0 or not step > _SHORTEST_STEP * (abs(here) + min(scale, ripple)):
                return np.nan, 0
            left = abs(corner - here)
            there = corner if step >= left else here + (corner - here) * (step / left)
            next_phase, next_slope = phase_and_slope(delays, matrices, conserved, there, scratch)
            turn = np.angle(next_phase * phase.conjugate())
            predicted = (0.5 * (slope + next_slope) * (there - here)).imag
            if (
                abs(next_slope * (there - here)) <= 2 * _LARGEST_TURN
                and abs(turn - predicted) <= _TURN_MISMATCH
            ):
                here, phase, slope, shrink = there, next_phase, next_slope, 1.0
                total += turn
            else:
                shrink *= 0.5
    return total if phase != 0 else np.nan, 0


@compiled
def newton_root(
    delays: Floats, matrices: Floats, conserved: Integers, s: complex, multiplicity: int
) -> complex:
    """The root that Newton's method reaches from `s`, or nan."""
    scratch = np.empty((2, matrices.shape[1], matrices.shape[1]), np.complex128)
    floor, previous = 1e-3 * abs(s), np.inf
    for _ in range(_MOST_NEWTON_STEPS):
        phase, slope = phase_and_slope(delays, matrices, conserved, s, scratch)
        if phase == 0:
            return s
        if slope == 0 or not np.isfinite(abs(slope)):
            break
        step = multiplicity / slope
        size = abs(s) + floor
        if previous < 1e-8 * size and abs(step) >= previous:
            return s  # rounding has taken over
        s -= step
        previous = abs(step)
        if previous <= 1e-14 * size:
            return s
    return complex(np.nan, np.nan)


@compiled
def is_root_free(delays: Floats, matrices: Floats, real: float, imaginary: float) -> bool:
    """True only if no root has both Re s >= `real` and |Im s| >= `imaginary`.

    There the characteristic matrix is dominated by a comparison matrix, and is invertible if
    that one is an M-matrix: if all its pivots are positive.
    """
    n = matrices.shape[1]
    comparison = np.zeros((n, n))
    for k in range(delays.size):
        weight = np.exp(-real * delays[k])
        for i in range(n):
            for j in range(n):
                if k == 0 and i == j:
                    comparison[i, i] += np.hypot(max(real - matrices[0, i, i], 0.0), imaginary)
                elif matrices[k, i, j] != 0:
                    comparison[i, j] -= abs(matrices[k, i, j]) * weight
    for k in range(n):
        if not comparison[k, k] > 0:
            return False
        for i in range(k + 1, n):
            for j in range(k + 1, n):
                comparison[i, j] -= comparison[i, k] * comparison[k, j] / comparison[k, k]
    return True


@compiled
def right_bound(delays: Floats, matrices: Floats, scale: float) -> float:
    """A real part that every root stays below."""
    low, high = -2 * scale, 2 * scale
    for _ in range(50):
        middle = 0.5 * (low + high)
        low, high = (low, middle) if is_root_free(delays, matrices, middle, 0.0) else (middle, high)
    return high


@compiled
def height_bound(delays: Floats, matrices: Floats, real: float, scale: float) -> float:
    """An imaginary part that every root to the right of `real` stays well below, or inf."""
    height = 1e-3 * min(scale, 1 / delays.max())
    while not is_root_free(delays, matrices, real, height):
        height *= 1.25
        if not 0 < height < 1e100:
            return np.inf
    return float(1.05 * height)
