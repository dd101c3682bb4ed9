"""The characteristic function f(s) = det(s*I - sum A_k exp(-s*tau_k)), compiled.

Every function takes a linearisation's `delays` and `matrices`. Those that evaluate f also take
its `removed` rates: a row with one, r, is divided by s + r. That removes a root, so the bounds
still hold.
"""

import numpy as np
from numpy.typing import NDArray

from epilag._native import Complexes, Floats, compiled, kernel

_MAX_LOG_INCREMENT = 0.7  # of log f in one step along a contour, so that no full turn is missed
_ARGUMENT_TOLERANCE = 0.15  # between the measured change of argument and the one that f'/f predicts
_MIN_STEP = 1e-13
_MAX_NEWTON_STEPS = 40
_SERIES_RADIUS = 0.25
_SERIES_TERMS = 14
_HEIGHT_RATIO = 1.25

Scratch = tuple[Complexes, Complexes, NDArray[np.uint64]]
"""Room for the characteristic matrix, its derivative, and a list of columns."""


def evaluation_cost(matrices: Floats) -> int:
    """The multiplications in one value of f, roughly."""
    delays, n, _ = matrices.shape
    return int(n**3 + delays * (n**2 + 20))


@compiled
def scratch_for(matrices: Floats) -> Scratch:
    n = matrices.shape[1]
    return np.empty((n, n), np.complex128), np.empty((n, n), np.complex128), np.empty(n, np.uint64)


@kernel
def _integral_transform(s: complex, delay: float) -> tuple[complex, complex]:
    """(1 - exp(-s*delay))/s, which transforms an integral over the delay, and its derivative."""
    z = s * delay
    if abs(z) > _SERIES_RADIUS:
        value = (1 - np.exp(-z)) / s
        return value, (delay * np.exp(-z) - value) / s
    value, derivative, term = 0j, 0j, 1 + 0j
    for k in range(1, _SERIES_TERMS):
        term /= k
        value += term
        derivative -= term * k / (k + 1)
        term *= -z
    return delay * value, delay * delay * derivative


@kernel
def _divide_row(
    delays: Floats, matrices: Floats, i: int, rate: float, s: complex, scratch: Scratch
) -> None:
    """By s + rate. Near that root, the quotient is written as a sum of integrals."""
    value, derivative, n = scratch[0], scratch[1], matrices.shape[1]
    if rate > 0 and abs(s + rate) * delays.max() > _SERIES_RADIUS:
        for j in range(n):
            value[i, j] /= s + rate
            derivative[i, j] = (derivative[i, j] - value[i, j]) / (s + rate)
        return
    for j in range(n):
        value[i, j], derivative[i, j] = 1.0 if i == j else 0.0, 0.0
    for k in range(1, delays.size):
        integral, integral_derivative = _integral_transform(s + rate, delays[k])
        for j in range(n):
            weight = matrices[k, i, j] * np.exp(rate * delays[k]) if matrices[k, i, j] else 0.0
            value[i, j] += weight * integral
            derivative[i, j] += weight * integral_derivative


@kernel
def phase_and_log_derivative(
    delays: Floats, matrices: Floats, removed: Floats, s: complex, scratch: Scratch
) -> tuple[complex, complex]:
    """A number with the argument of f(s), and f'(s)/f(s). The first is 0 at an exact root."""
    value, derivative, n = scratch[0], scratch[1], matrices.shape[1]
    for i in range(n):
        for j in range(n):
            value[i, j], derivative[i, j] = -matrices[0, i, j], 0.0
        value[i, i] += s
        derivative[i, i] = 1.0
    for k in range(1, delays.size):
        factor = np.exp(-s * delays[k])
        for i in range(n):
            for j in range(n):
                if matrices[k, i, j] != 0:
                    term = matrices[k, i, j] * factor
                    value[i, j] -= term
                    derivative[i, j] += delays[k] * term
    for i in range(removed.size):
        if removed[i] >= 0:
            _divide_row(delays, matrices, i, removed[i], s, scratch)

    # Gaussian elimination, carrying each entry's derivative along. Most of a large model's are 0.
    phase, log_derivative, columns = 1.0 + 0j, 0j, scratch[2]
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
                derivative[k, j], derivative[best, j] = derivative[best, j], derivative[k, j]
        inverse = 1 / value[k, k]
        phase *= value[k, k] * (1 / best_size)
        log_derivative += derivative[k, k] * inverse
        filled = 0
        for j in range(k + 1, n):
            columns[filled] = j
            filled += (value[k, j] != 0) | (derivative[k, j] != 0)
        for i in range(k + 1, n):
            if value[i, k] == 0 and derivative[i, k] == 0:
                continue
            ratio = value[i, k] * inverse
            ratio_derivative = (derivative[i, k] - ratio * derivative[k, k]) * inverse
            for index in range(filled):
                c = columns[index]
                derivative[i, c] -= ratio_derivative * value[k, c] + ratio * derivative[k, c]
                value[i, c] -= ratio * value[k, c]
    return phase, log_derivative


@compiled
def argument_change(
    delays: Floats,
    matrices: Floats,
    removed: Floats,
    corners: Complexes,
    scale: float,
    max_steps: int,
) -> tuple[float, int]:
    """The change in the argument of f along straight lines through `corners`.

    Gives nan if the path runs into a root, to within rounding at this `scale` of rates.
    Also gives how many of the last `corners` are still to reach after `max_steps`, or 0.
    The first of those is changed to the point reached.
    """
    scratch = scratch_for(matrices)
    inverse_delay = 1 / delays.max()
    here, total = corners[0], 0.0
    phase, log_derivative = phase_and_log_derivative(delays, matrices, removed, here, scratch)
    for index in range(1, corners.size):
        corner, shrink = corners[index], 1.0
        while here != corner:
            max_steps -= 1
            if max_steps < 0 and shrink == 1:
                corners[index - 1] = here
                return total, corners.size - index + 1
            # Far to the right the delayed terms have died away, and their oscillation with them.
            step = shrink * min(
                max(inverse_delay, here.real / 4), _MAX_LOG_INCREMENT / abs(log_derivative)
            )
            if phase == 0 or not step > _MIN_STEP * (abs(here) + min(scale, inverse_delay)):
                return np.nan, 0
            left = abs(corner - here)
            there = corner if step >= left else here + (corner - here) * (step / left)
            next_phase, next_log_derivative = phase_and_log_derivative(
                delays, matrices, removed, there, scratch
            )
            increment = np.angle(next_phase * phase.conjugate())
            predicted = (0.5 * (log_derivative + next_log_derivative) * (there - here)).imag
            if (
                abs(next_log_derivative * (there - here)) <= 2 * _MAX_LOG_INCREMENT
                and abs(increment - predicted) <= _ARGUMENT_TOLERANCE
            ):
                here, phase, log_derivative, shrink = there, next_phase, next_log_derivative, 1.0
                total += increment
            else:
                shrink *= 0.5
    return total if phase != 0 else np.nan, 0


@compiled
def newton_root(
    delays: Floats, matrices: Floats, removed: Floats, s: complex, multiplicity: int
) -> complex:
    """The root that Newton's method reaches from `s`, or nan."""
    scratch = scratch_for(matrices)
    floor, previous = 1e-3 * abs(s), np.inf
    for _ in range(_MAX_NEWTON_STEPS):
        phase, log_derivative = phase_and_log_derivative(delays, matrices, removed, s, scratch)
        if phase == 0:
            return s
        if log_derivative == 0 or not np.isfinite(abs(log_derivative)):
            break
        step = multiplicity / log_derivative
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
            for j in range(k + 1, n if comparison[i, k] != 0 else 0):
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
    height = 1e-3 * min(scale, 1 / delays.max()) / _HEIGHT_RATIO
    for ratio in (_HEIGHT_RATIO**16, _HEIGHT_RATIO**4, _HEIGHT_RATIO):
        while not is_root_free(delays, matrices, real, ratio * height):
            height *= ratio
            if not 0 < height < 1e100:
                return np.inf
    return float(1.05 * _HEIGHT_RATIO * height)


@compiled
def argument_above_roots(delays: Floats, matrices: Floats, removed: Floats, s: complex) -> float:
    """The argument of f, followed from far along the real axis to an `s` above `height_bound`.

    All the way the diagonal dominates, so each pivot keeps within a right angle of s - A_0[k, k],
    and none can wind around zero. That takes the place of three sides of a contour.
    """
    n, total = matrices.shape[1], 0.0
    value = np.zeros((n, n), np.complex128)
    for k in range(delays.size):
        factor = np.exp(-s * delays[k])
        for i in range(n):
            for j in range(n):
                value[i, j] -= matrices[k, i, j] * factor if matrices[k, i, j] != 0 else 0j
    for k in range(n):
        pivot, diagonal = value[k, k] + s, s - matrices[0, k, k]
        total += np.angle(diagonal) + np.angle(pivot / diagonal)
        total -= np.angle(s + removed[k]) if removed[k] >= 0 else 0.0
        for i in range(k + 1, n):
            ratio = value[i, k] / pivot
            for j in range(k + 1, n if ratio != 0 else 0):
                value[i, j] -= ratio * value[k, j]
    return total
