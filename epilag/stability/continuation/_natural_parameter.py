"""Natural-parameter continuation with a secant predictor and a Newton corrector, compiled."""

from typing import NamedTuple

import numpy as np

from epilag._native import Flags, Floats, compiled, kernel
from epilag.stability.steady_states._newton import (
    NewtonWorkspace,
    newton_step,
    residual_is_zero,
    set_parameters,
)

_FIRST_STEP = 1e-4
_MIN_STEP = 1e-14
_MAX_STEPS = 1500
_MAX_ITERATIONS = 8
# Against the states' sizes:
_MAX_FIRST_MOVE = 1e-3
_CLOSE = 1e-3
_NOISE = 1e-8
_INFINITE = 1e10
# A larger correction, against the whole move, may be a jump to another equilibrium.
_MAX_CORRECTION = 0.25


class StateConstraints(NamedTuple):
    """What must hold along the way, for each state."""

    lower_bounds: Floats
    upper_bounds: Floats
    infected: Flags
    stays_at_zero: Flags


@kernel
def _is_infected(constraints: StateConstraints, state: Floats) -> bool:
    found = False
    for i in range(state.size):
        found = found or (constraints.infected[i] and state[i] != 0)
    return found


@compiled
def _restore_zeros(workspace: NewtonWorkspace, state: Floats, was_zero: Flags) -> bool:
    """Put back to zero the states that rounding alone has moved, as in a rate of sin(pi)."""
    cleaned = state.copy()
    for i in range(state.size):
        if was_zero[i] and abs(state[i]) < _NOISE * workspace.scales[i]:
            cleaned[i] = 0.0
    if not residual_is_zero(workspace, cleaned):
        return False
    for i in range(state.size):
        state[i] = cleaned[i]
    return True


@compiled
def correct(
    workspace: NewtonWorkspace, constraints: StateConstraints, parameters: Floats, state: Floats
) -> bool:
    """Iterate from a good guess, in place. True if `state` is then an equilibrium.

    It gives up early, as a shorter step is cheaper than more iterations.
    """
    set_parameters(workspace, parameters)
    # A state that is present is solved per head, so that it does not slip onto its zero.
    is_absent = state == 0
    per_capita = constraints.stays_at_zero & ~is_absent
    for _ in range(_MAX_ITERATIONS):
        newton_step(workspace, state, per_capita)
        is_close, has_roundoff = True, False
        for i in range(state.size):
            state[i] += workspace.step[i]
            size = abs(state[i]) + _NOISE * workspace.scales[i]
            is_close = is_close and abs(workspace.step[i]) <= _CLOSE * size
            has_roundoff = has_roundoff or (is_absent[i] and state[i] != 0)
        if is_close and has_roundoff and _restore_zeros(workspace, state, is_absent):
            return True
        if is_close and residual_is_zero(workspace, state):
            return True
    return False


@compiled
def continue_equilibrium(
    workspace: NewtonWorkspace,
    constraints: StateConstraints,
    start: Floats,
    end: Floats,
    state: Floats,
) -> float:
    """Move `state`, in place, from the parameters `start` towards `end`.

    Returns the fraction of the way that it got: less than 1 if it met a fold, left its limits,
    lost or gained its infection, or went to infinity.
    """
    secant, trial, parameters = np.zeros(state.size), state.copy(), start.copy()
    infected = _is_infected(constraints, state)
    reached, step, growth = 0.0, _FIRST_STEP, 8.0
    for _ in range(_MAX_STEPS):
        target = min(reached + step, 1.0)
        step = target - reached
        for i in range(start.size):
            parameters[i] = end[i] + (1 - target) * (start[i] - end[i])
        for i in range(state.size):
            trial[i] = state[i] + step * secant[i]
        good = correct(workspace, constraints, parameters, trial)
        move, correction, largest = 0.0, 0.0, 0.0
        for i in range(state.size):
            size = max(abs(state[i]), workspace.scales[i])
            move = max(move, abs(trial[i] - state[i]) / size)
            correction = max(correction, abs(trial[i] - state[i] - step * secant[i]) / size)
            largest = max(largest, abs(trial[i]) / workspace.scales[i])
            good = good and constraints.lower_bounds[i] <= trial[i] <= constraints.upper_bounds[i]
        allowed = _MAX_CORRECTION * move + _NOISE if reached else _MAX_FIRST_MOVE
        if good and correction <= allowed and _is_infected(constraints, trial) == infected:
            for i in range(state.size):
                secant[i], state[i] = (trial[i] - state[i]) / step, trial[i]
            reached = target
            if reached == 1 or (largest > _INFINITE and move > _MAX_FIRST_MOVE):
                break
            step *= growth if correction <= allowed / 4 else 1.0
            growth = min(2 * growth, 8.0)
        else:
            step, growth = step / 3, 1.0
            if step < _MIN_STEP:
                break
    return reached


@compiled
def are_close(first: Floats, second: Floats, scales: Floats, floor: float, within: float) -> bool:
    """Each state is `within` a fraction of its size, or of `floor` times its scale if larger."""
    for i in range(scales.size):
        if not abs(first[i] - second[i]) <= within * max(abs(first[i]), floor * scales[i]):
            return False
    return True
