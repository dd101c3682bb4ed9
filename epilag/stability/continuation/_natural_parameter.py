"""Following an equilibrium while parameters move along a straight line, compiled."""

from typing import NamedTuple

import numpy as np

from epilag._native import Flags, Floats, compiled, kernel
from epilag.stability.steady_states._newton import Balance, is_balanced, newton_step

_FIRST_STEP = 1e-4
_SHORTEST_STEP = 1e-14
_MOST_STEPS = 1500
_MOST_ITERATIONS = 8
# Against the states' sizes:
_FIRST_MOVE = 1e-3
_CLOSE = 1e-3
_NOISE = 1e-8
_INFINITE = 1e10
# A larger correction, against the whole move, may be a jump to another equilibrium.
_LARGEST_CORRECTION = 0.25


class Limits(NamedTuple):
    """What must hold along the way, for each state."""

    lowest: Floats
    highest: Floats
    infected: Flags
    stays_at_zero: Flags


@kernel
def _is_infected(limits: Limits, state: Floats) -> bool:
    found = False
    for i in range(state.size):
        found = found or (limits.infected[i] and state[i] != 0)
    return found


@compiled
def _is_balanced_without_crumbs(balance: Balance, state: Floats, was_zero: Flags) -> bool:
    """Put back to zero the states that rounding alone has moved, as in a rate of sin(pi)."""
    swept = state.copy()
    for i in range(state.size):
        if was_zero[i] and abs(state[i]) < _NOISE * balance.scales[i]:
            swept[i] = 0.0
    if not is_balanced(balance, swept):
        return False
    for i in range(state.size):
        state[i] = swept[i]
    return True


@compiled
def settle_at(balance: Balance, limits: Limits, parameters: Floats, state: Floats) -> bool:
    """Iterate from a good guess, in place. True if `state` is then an equilibrium.

    It gives up early, as a shorter step is cheaper than more iterations.
    """
    first = balance.arguments.size - parameters.size
    for i in range(parameters.size):
        balance.arguments[first + i] = parameters[i]
    # A state that is present is solved per head, so that it does not slip onto its zero.
    is_absent = state == 0
    per_capita = limits.stays_at_zero & ~is_absent
    for _ in range(_MOST_ITERATIONS):
        newton_step(balance, state, per_capita)
        is_close, has_crumbs = True, False
        for i in range(state.size):
            state[i] += balance.step[i]
            size = abs(state[i]) + _NOISE * balance.scales[i]
            is_close = is_close and abs(balance.step[i]) <= _CLOSE * size
            has_crumbs = has_crumbs or (is_absent[i] and state[i] != 0)
        if is_close and has_crumbs and _is_balanced_without_crumbs(balance, state, is_absent):
            return True
        if is_close and is_balanced(balance, state):
            return True
    return False


@compiled
def follow(balance: Balance, limits: Limits, start: Floats, end: Floats, state: Floats) -> float:
    """Move `state`, in place, from the parameters `start` towards `end`.

    Returns the share of the way that it got: less than 1 if it met a fold, left its limits,
    lost or gained its infection, or went to infinity.
    """
    slope, trial, parameters = np.zeros(state.size), state.copy(), start.copy()
    infected = _is_infected(limits, state)
    reached, step, growth = 0.0, _FIRST_STEP, 8.0
    for _ in range(_MOST_STEPS):
        target = min(reached + step, 1.0)
        step = target - reached
        for i in range(start.size):
            parameters[i] = end[i] + (1 - target) * (start[i] - end[i])
        for i in range(state.size):
            trial[i] = state[i] + step * slope[i]
        good = settle_at(balance, limits, parameters, trial)
        move, correction, largest = 0.0, 0.0, 0.0
        for i in range(state.size):
            size = max(abs(state[i]), balance.scales[i])
            move = max(move, abs(trial[i] - state[i]) / size)
            correction = max(correction, abs(trial[i] - state[i] - step * slope[i]) / size)
            largest = max(largest, abs(trial[i]) / balance.scales[i])
            good = good and limits.lowest[i] <= trial[i] <= limits.highest[i]
        allowed = _LARGEST_CORRECTION * move + _NOISE if reached else _FIRST_MOVE
        if good and correction <= allowed and _is_infected(limits, trial) == infected:
            for i in range(state.size):
                slope[i], state[i] = (trial[i] - state[i]) / step, trial[i]
            reached = target
            if reached == 1 or (largest > _INFINITE and move > _FIRST_MOVE):
                break
            step *= growth if correction <= allowed / 4 else 1.0
            growth = min(2 * growth, 8.0)
        else:
            step, growth = step / 3, 1.0
            if step < _SHORTEST_STEP:
                break
    return reached
