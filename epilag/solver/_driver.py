"""The compiled loop that chooses the steps."""

from typing import NamedTuple

import numpy as np

from epilag._native import EPSILON, Flags, Floats, compiled, kernel
from epilag.solver._history import Problem, echo_limit
from epilag.solver._radau import Implicit, implicit_attempt
from epilag.solver._tsit5 import Work, attempt, first_slope
from epilag.solver._tsit5_tableau import STAGES

FINISHED, NEGATIVE, TOO_LARGE, TOO_FAST, UNDEFINED, OUT_OF_STEPS = range(6)
UNDERFLOW = 1e-290
LARGEST_STATE = 1e150  # products of two states still fit in a float

# The proportional-integral step controller.
_SAFETY = 0.85
_ERROR_EXPONENT = 0.17
_MEMORY_EXPONENT = 0.04
_BITS_OF_ONE = int(np.float64(1).view(np.int64))
_LEAST_FACTOR = 0.2
_MOST_FACTOR = 5.0
# Two plain steps cost less than one repeated step.
_WORTH_OVERLAPPING = 2.0
# Below this share of the largest state, a negative value may be rounding.
_NEGATIVE_NOISE = 1e-12
_FINEST_STEP = 64 * EPSILON  # as a share of the time
_JUMP_ALLOWANCE = 1e-9  # as a share of the largest state
_VANISHED = 1e-3  # as a share of the state's peak


class Progress(NamedTuple):
    """Where a run has got to, and what the step controller remembers."""

    steps: int
    stop: int  # the next one to land on
    proposal: float
    last_error: float


@kernel
def _growth(error: float, last_error: float) -> float:
    """About `_SAFETY * error**-_ERROR_EXPONENT * last_error**_MEMORY_EXPONENT`.

    A float's bits are nearly its logarithm. True powers would take a fifth of a step's time.
    """
    now, last = np.float64(error).view(np.int64), np.float64(last_error).view(np.int64)
    logarithm = _MEMORY_EXPONENT * (last - _BITS_OF_ONE) - _ERROR_EXPONENT * (now - _BITS_OF_ONE)
    return _SAFETY * float(np.int64(_BITS_OF_ONE + int(logarithm)).view(np.float64))


@kernel
def _fastest(work: Work) -> int:
    """The state that changes fastest for its size."""
    fastest, most = 0, 0.0
    for i in range(work.start.size):
        pace = abs(work.slopes[0, i]) / (abs(work.start[i]) + 1e-300)
        if not pace <= most and not np.isnan(most):
            fastest, most = i, pace
    return fastest


@kernel
def _breach(state: Floats, peaks: Floats, nonnegative: Flags, rtol: float) -> tuple[int, int]:
    """Why the run must stop at `state` and which state is to blame, or FINISHED."""
    largest = 0.0
    for i in range(state.size):
        peaks[i] = max(peaks[i], abs(state[i]))
        largest = max(largest, peaks[i])
    for i in range(state.size):
        if nonnegative[i] and state[i] < -max(rtol * peaks[i], _NEGATIVE_NOISE * largest):
            return NEGATIVE, i
        if abs(state[i]) > LARGEST_STATE:
            return TOO_LARGE, i
    return FINISHED, 0


@compiled
def advance(
    problem: Problem,
    work: Work,
    space: Implicit | None,
    times: Floats,
    coefficients: Floats,
    progress: Progress,
    nonnegative: Flags,
    peaks: Floats,
    stops: Floats,
    rtol: float,
    atol: float,
    attempts: int,
) -> tuple[Progress, int, int]:
    """Go on from `work.start` for up to `attempts` steps, for which the arrays must have room.

    Returns the progress, the outcome, and the state to blame for an early end. The steps are
    implicit if there is a `space`. Numba compiles that method only when it is first given one.
    """
    n = work.start.size
    shortest = np.inf
    for delay in problem.delays:
        if delay > 0:
            shortest = min(shortest, delay)

    steps, stop, proposal, last_error = progress
    outcome, culprit, most_factor, at_kink = OUT_OF_STEPS, 0, _MOST_FACTOR, True
    for _ in range(attempts):
        t, h = times[steps], echo_limit(problem, times, steps, proposal)
        if shortest < h < _WORTH_OVERLAPPING * shortest:
            h = shortest
        lands = t + 1.01 * h >= stops[stop]
        times[steps + 1] = stops[stop] if lands else t + h
        h = stops[stop] - t if lands else h
        if at_kink or space is not None:
            first_slope(problem, work, times, coefficients, steps)
            at_kink = False
        overlaps = h > shortest + 4 * EPSILON * (t + h)
        floor = atol
        if problem.has_switches and h < _FINEST_STEP * t:
            # A rate jumps here, and no step is short enough for a state that is near zero.
            floor = max(atol, _JUMP_ALLOWANCE * (peaks.max() or 1.0))
        if space is None:
            error = attempt(problem, work, times, coefficients, steps, overlaps, rtol, floor)
        else:
            error = implicit_attempt(problem, work, space, times, coefficients, steps, rtol, floor)

        if not error <= 1:
            factor = _SAFETY * error**-0.2 if np.isfinite(error) else 0.5
            proposal, most_factor = h * max(factor, _LEAST_FACTOR), 1.0
        else:
            steps += 1
            for i in range(n):
                # An underflow has no sign, and a wrong one would grow into negative cases.
                if -UNDERFLOW < work.end[i] < 0 <= work.start[i]:
                    work.end[i], at_kink = -work.end[i], True
                work.start[i] = work.end[i]
                if space is None:
                    work.slopes[0, i] = work.slopes[STAGES - 1, i]
            breach, culprit = _breach(work.start, peaks, nonnegative, rtol)
            if breach != FINISHED or (lands and stop == stops.size - 1):
                outcome = breach
                break
            if lands:
                # A step cut short by a stop says nothing about the next one's length.
                stop, at_kink = stop + 1, True
                continue
            error = max(error, 1e-6)
            proposal = h * min(_growth(error, last_error), most_factor)
            last_error, most_factor = error, _MOST_FACTOR
        if proposal < max(8 * EPSILON * t, 1e-100):
            culprit = _fastest(work)
            # A state that rushes to zero has met a root or a division there. It is not blowing up.
            vanishes = abs(work.start[culprit]) < _VANISHED * peaks[culprit]
            outcome = UNDEFINED if np.isnan(error) or vanishes else TOO_FAST
            break
    return Progress(steps, stop, proposal, last_error), outcome, culprit
