"""Root tracking: the roots near the imaginary axis, across three linearisations, compiled."""

from typing import TypeVar

import numpy as np

from epilag._budget import OutOfTime, affordable_steps
from epilag._native import Complexes, Floats, compiled, kernel, subroutine
from epilag.stability.roots._characteristic import (
    argument_above_roots,
    evaluation_cost,
    height_bound,
    phase_and_log_derivative,
    scratch_for,
)

_MAX_NEWTON_STEPS = 50
_SAME_ROOT = 1e-6
_ARGUMENT_TOLERANCE = 0.1  # between the measured change of argument and the one that f'/f predicts
_OFF_AXIS = 0.05  # Newton's method never leaves the real axis by itself
_LONGEST_FIRST_STEP = 0.02  # of a scan
_MIN_STEP = 7e-14
_WHOLE = 0.02  # of a root's multiplicity
_BARELY_MOVED = 0.1  # of a root's distance from the axis
_CLEARANCE = 3.0  # times a root's curvature
_MAX_CURVATURE = 0.12  # against the whole move
_MAX_PHASE_STEP = 2.0  # frequency times the change in a delay
_CLEAR, _CROSSES, _UNCLEAR = range(3)

_T = TypeVar("_T")
Three = tuple[_T, _T, _T]


@compiled
def nearby_root(delays: Floats, matrices: Floats, removed: Floats, s: complex) -> complex:
    """The root that Newton's method reaches from `s`, mirrored to Im >= 0, or nan.

    It accepts a repeated root once the side of the axis is beyond doubt.
    """
    scratch = scratch_for(matrices)
    previous, floor, last_step = np.inf, 1e-6 * abs(s), 0j
    for iteration in range(_MAX_NEWTON_STEPS):
        phase, log_derivative = phase_and_log_derivative(delays, matrices, removed, s, scratch)
        if phase != 0 and not 0 < abs(log_derivative) < np.inf:
            break
        step = 1 / log_derivative if phase != 0 else 0j
        if iteration == 4 and s.imag == 0 and abs(step) > 1e-3 * abs(s):
            s += 1j * _OFF_AXIS * abs(step)
        # The steps to a root that is repeated m times shrink by only 1/m each, so take them all.
        times = last_step / (last_step - step) if last_step != step else 0j
        repeats = np.rint(times.real)
        is_repeated = 1 < repeats <= removed.size and abs(times - repeats) < _WHOLE * repeats
        if is_repeated and abs(repeats * step) < 0.5 * abs(s.real):
            s, previous, last_step = s - repeats * step, np.inf, 0j
            continue
        s, last_step = s - step, step
        size = abs(step)
        is_slow = size > 0.3 * previous and size < 1e-5 * abs(s.real)
        if size <= 1e-11 * (abs(s) + floor) or is_slow or previous <= size < 1e-7 * abs(s):
            return complex(s.real, abs(s.imag) if abs(s.imag) > 20 * size + 1e-9 * abs(s) else 0.0)
        previous = size
    return complex(np.nan, np.nan)


@compiled
def _is_listed(roots: Complexes, s: complex) -> bool:
    found = False
    for root in roots:
        found = found or abs(root - s) <= _SAME_ROOT * abs(s)
    return found


@kernel
def _deflated(
    phase: complex, log_derivative: complex, poles: Floats, s: complex
) -> tuple[complex, complex]:
    """The same for f divided by each s - pole."""
    for pole in poles:
        inverse = (s - pole).conjugate() * (1 / ((s.real - pole) ** 2 + s.imag**2))
        phase *= inverse * (abs(s.real - pole) + s.imag)
        log_derivative -= inverse
    return phase, log_derivative


@compiled
def _scan_line(
    delays: Floats, matrices: Floats, removed: Floats, end: complex, scale: float, steps: int
) -> tuple[float, Complexes]:
    """Go from the real axis straight up to `end`, which is above all roots to its right.

    Gives the change in arg f around the upper half of those roots, and the roots beside the line,
    each of which makes a peak in the derivative of arg f. The change is nan if a root is on the
    line, to within rounding at this `scale` of rates, and inf if the `steps` were not enough.
    """
    n, inverse_delay, top = matrices.shape[1], 1 / delays.max(), end.imag
    scratch = scratch_for(matrices)
    roots, found = np.empty(2 * n + 16 + int(top / inverse_delay), np.complex128), 0
    # Each state's own decay turns f by a right angle, at a cost in steps. A pole there, or as near
    # the line as the steps can resolve, takes that turn out and changes no count.
    poles, count = np.empty(n), 0
    for i in range(n):
        if removed[i] < 0:
            poles[count] = min(matrices[0, i, i], end.real - 2 * _LONGEST_FIRST_STEP * top)
            count += 1
    poles = poles[:count]
    here, height, is_rising, shrink, total = complex(end.real, 0.0), np.inf, True, 1.0, 0.0
    phase, log_derivative = phase_and_log_derivative(delays, matrices, removed, here, scratch)
    phase, slope = _deflated(phase, log_derivative, poles, here)
    while here.imag < top:
        steps -= 1
        if steps < 0:
            return np.inf, roots[:0]
        step = shrink * min(
            0.7 * inverse_delay, 0.5 / abs(slope), 0.5 * here.imag + _LONGEST_FIRST_STEP * top
        )
        if phase == 0 or not step > _MIN_STEP * (abs(here) + min(scale, inverse_delay)):
            return np.nan, roots[:0]
        there = here + 1j * step
        next_phase, log_derivative = phase_and_log_derivative(
            delays, matrices, removed, there, scratch
        )
        next_phase, next_slope = _deflated(next_phase, log_derivative, poles, there)
        # A root almost on the line has a peak too narrow to meet, but it changes arg f by pi.
        increment = np.angle(next_phase * phase.conjugate())
        missed = increment - 0.5 * (slope + next_slope).real * step
        if not (abs(missed) <= _ARGUMENT_TOLERANCE and abs(next_slope) * step <= 1.4):
            shrink *= 0.5
            continue
        # Weighted by frequency, so that a slow real root does not drown the peaks above it.
        next_height = abs(log_derivative.real) * there.imag
        if is_rising and next_height < height and found < roots.size:
            root = nearby_root(delays, matrices, removed, here)
            if np.isfinite(root.real) and not _is_listed(roots[:found], root):
                roots[found] = root
                found += 1
        is_rising = next_height >= height or here.imag == 0
        here, phase, slope = there, next_phase, next_slope
        height, shrink, total = next_height, 1.0, total + increment
    for pole in poles:
        total += np.angle(here - pole)
    return argument_above_roots(delays, matrices, removed, here) - total, roots[:found]


@compiled
def _count_and_locate_roots(
    delays: Floats,
    matrices: Floats,
    removed: Floats,
    real: float,
    max_contour_length: float,
    max_steps: int,
) -> tuple[int, Complexes, float]:
    """How many roots lie right of the line Re s = `real` (or -1), and the roots next to it.

    The last result is the contour's height, in units of 1/(longest delay). It is infinite if
    `max_steps` were not enough.
    """
    n, max_delay, scale = matrices.shape[1], delays.max(), 0.0
    for i in range(n):
        row = 0.0
        for k in range(delays.size):
            for j in range(n):
                row += abs(matrices[k, i, j]) * np.exp(max(-real, 0.0) * delays[k])
        scale = row if not row <= scale else scale
    if scale == 0 and not removed.any():  # f is 1
        return 0, np.empty(0, np.complex128), 0.0
    if not 0 < scale < np.inf:
        return -1, np.empty(0, np.complex128), 0.0
    top = height_bound(delays, matrices, real, scale)
    if not top * max_delay <= max_contour_length:
        return -1, np.empty(0, np.complex128), 0.0
    # Higher than any root to the right, as those just to the left matter too.
    end = complex(real, 1.5 * top + min(2 * np.pi / max_delay, scale))
    angle, roots = _scan_line(delays, matrices, removed, end, scale, max_steps)
    count = angle / np.pi
    if not (count > -0.01 and abs(count - np.rint(count)) < 0.01):
        return -1, roots[:0], np.inf if count == np.inf else top * max_delay
    return int(np.rint(count)), roots, top * max_delay


def count_and_locate_roots(
    delays: Floats, matrices: Floats, removed: Floats, real: float, max_contour_length: float
) -> tuple[int, Complexes, float]:
    """`_count_and_locate_roots`, within the time that is left."""
    steps = affordable_steps(evaluation_cost(matrices))
    count, roots, contour_length = _count_and_locate_roots(
        delays, matrices, removed, real, max_contour_length, steps
    )
    if contour_length == np.inf:
        raise OutOfTime
    return count, roots, contour_length


@compiled
def _moved_root(
    delays: Floats, matrices: Floats, removed: Floats, listed: Complexes, s: complex
) -> complex:
    """The root nearest `s`, of those `listed` and the one that Newton's method reaches."""
    nearest, distance = complex(np.nan, np.nan), np.inf
    for root in listed:
        if abs(root - s) < distance:
            nearest, distance = root, abs(root - s)
    if distance < _BARELY_MOVED * min(abs(s.real), 1 / delays.max()):
        return nearest
    root = nearby_root(delays, matrices, removed, s)
    return nearest if distance < abs(root - s) else root


@compiled
def _track_roots(
    delays: Three[Floats], matrices: Three[Floats], removed: Three[Floats], roots: Three[Complexes]
) -> Complexes:
    """Each given root at all three linearisations: shape (3, roots)."""
    paths, found = np.empty((3, roots[0].size + roots[1].size + roots[2].size), np.complex128), 0
    for start in (1, 0, 2):
        for s in roots[start]:
            if not _is_listed(paths[start, :found], s):
                paths[start, found] = s
                for i in (1, 0, 2):
                    if i != start:
                        guess = s if i == 1 else paths[1, found]
                        paths[i, found] = _moved_root(
                            delays[i], matrices[i], removed[i], roots[i], guess
                        )
                found += 1
    return paths[:, :found]


@subroutine
def _classify_track(
    a: complex, m: complex, b: complex, max_delay: float, delay_change: float
) -> int:
    """From a root at the start, the middle and the end."""
    if np.isnan(a + m + b):
        for s in (a, m, b):
            if not (np.isnan(s) or -s.real > max(s.imag, 1 / max_delay)):
                return _UNCLEAR
        return _CLEAR  # lost, but remote
    is_one_sided = (a.real > 0) == (m.real > 0) == (b.real > 0)
    clearance = min(abs(a.real), abs(m.real), abs(b.real)) if is_one_sided else 0.0
    if clearance * max_delay < 1 and max(a.imag, m.imag, b.imag) * delay_change > _MAX_PHASE_STEP:
        return _UNCLEAR  # one root could be mistaken for the next
    curvature = m - (a + b) / 2
    if clearance > _CLEARANCE * abs(curvature) or (is_one_sided and clearance * max_delay > 2):
        return _CLEAR
    if abs(curvature) > 0.25 * max(abs(a), abs(b)) or abs(curvature) * max_delay > 0.3:
        return _UNCLEAR
    if clearance > _CLEARANCE * (abs(curvature.real) + abs(curvature) ** 2 / max(abs(a), abs(b))):
        return _CLEAR
    if abs(curvature.real) > _MAX_CURVATURE * abs(b.real - a.real):
        return _UNCLEAR
    if is_one_sided:
        return _CLEAR
    return _CROSSES if (a.imag == 0) == (m.imag == 0) == (b.imag == 0) else _UNCLEAR


@compiled
def crossing_tracks(
    delays: Three[Floats], matrices: Three[Floats], removed: Three[Floats], roots: Three[Complexes]
) -> Complexes | None:
    """Of the `roots` at three evenly spaced points, those that cross the axis: shape (roots, 3).

    None unless each either crosses cleanly or keeps well clear.
    """
    max_delay, delay_change = 0.0, 0.0
    for k in range(delays[0].size):
        max_delay = max(max_delay, delays[0][k], delays[1][k], delays[2][k])
        delay_change = max(delay_change, abs(delays[2][k] - delays[0][k]))
    paths, found = _track_roots(delays, matrices, removed, roots), 0
    for i in range(paths.shape[1]):
        verdict = _classify_track(paths[0, i], paths[1, i], paths[2, i], max_delay, delay_change)
        if verdict == _UNCLEAR:
            return None
        if verdict == _CROSSES:
            for point in range(3):
                paths[point, found] = paths[point, i]
            found += 1
    return paths[:, :found].T
