"""Newton's method for equilibria, compiled."""

from typing import NamedTuple

import numpy as np

from epilag._native import EPSILON, Flags, Floats, Integers, Pointer, call, compiled, kernel

_MOST_ITERATIONS = 80
_STEP_TOLERANCE = 1e-12
_RANK_TOLERANCE = 1e-14
_CLEAR_PIVOT = 1e-7
_DAMPED_FALL, _DAMPED_RISE = 0.8, 2.0
_RESIDUAL_ALLOWANCE = 64 * EPSILON
# A state this small, against its usual size, is tried at exactly zero.
_NEARLY_ZERO = 1e-9
_BETWEEN = (0.4142, 0.6180)  # off centre, where a third equilibrium likes to sit


class Balance(NamedTuple):
    """The equations "every rate is zero", with their scratch space.

    A conservation law takes the place of its pivot's rate. Its `weights` and `totals`, and the
    `lags`, are views of the end of `arguments`, so that they move along with the parameters.
    """

    rates: Pointer
    term_sizes: Pointer
    jacobian: Pointer
    moments: Pointer
    arguments: Floats
    variable_state: Integers
    scales: Floats
    pivots: Integers
    in_transit: Flags
    weights: Floats
    totals: Floats
    lags: Floats
    transit: Floats  # the result of `moments`
    residual: Floats
    derivatives: Floats  # (states, variables)
    matrix: Floats
    step: Floats
    order: Integers


@kernel
def _evaluate(balance: Balance, state: Floats) -> None:
    for variable in range(balance.variable_state.size):
        balance.arguments[1 + variable] = state[balance.variable_state[variable]]
    call(balance.rates, balance.arguments, balance.residual)
    has_moments = False
    for law in range(balance.pivots.size):
        if balance.in_transit[law] and not has_moments:
            call(balance.moments, balance.arguments, balance.transit)
            has_moments = True
        excess = -balance.totals[law]
        for j in range(state.size):
            if balance.weights[law, j] != 0:
                transit = balance.transit[j] if balance.in_transit[law] else 0.0
                excess += balance.weights[law, j] * (state[j] + transit)
        balance.residual[balance.pivots[law]] = excess


@kernel
def _differentiate(balance: Balance) -> None:
    """Put the Jacobian, at the state last evaluated, in `balance.matrix`."""
    matrix, which, n = balance.matrix, balance.variable_state, balance.residual.size
    call(balance.jacobian, balance.arguments, balance.derivatives)
    for i in range(n):
        matrix[i, :] = 0.0
        for variable in range(which.size):
            matrix[i, which[variable]] += balance.derivatives[i, variable]
    for law in range(balance.pivots.size):
        pivot = balance.pivots[law]
        for j in range(n):
            matrix[pivot, j] = balance.weights[law, j]
        for j in range(n if balance.in_transit[law] else 0):
            for lag in range(balance.lags.size if balance.weights[law, j] != 0 else 0):
                slope = balance.weights[law, j] * balance.derivatives[j, n + lag]
                matrix[pivot, which[n + lag]] += balance.lags[lag] * slope


@kernel
def _solve(matrix: Floats, right: Floats, solution: Floats, order: Integers) -> None:
    """Gaussian elimination with full pivoting. Unknowns that the matrix leaves free get 0."""
    n, rank = right.size, 0
    for i in range(n):
        order[i], solution[i] = i, 0.0
    for k in range(n):
        row, column = k, k
        for i in range(k, n):
            for j in range(k, n):
                if abs(matrix[i, order[j]]) > abs(matrix[row, order[column]]):
                    row, column = i, j
        if not abs(matrix[row, order[column]]) > _RANK_TOLERANCE:
            break
        rank += 1
        order[k], order[column] = order[column], order[k]
        right[k], right[row] = right[row], right[k]
        for j in range(n):
            matrix[k, j], matrix[row, j] = matrix[row, j], matrix[k, j]
        for i in range(k + 1, n):
            factor = matrix[i, order[k]] / matrix[k, order[k]]
            right[i] -= factor * right[k]
            for j in range(n):
                matrix[i, j] -= factor * matrix[k, j]
    for k in range(rank - 1, -1, -1):
        value = right[k]
        for j in range(k + 1, rank):
            value -= matrix[k, order[j]] * solution[order[j]]
        solution[order[k]] = value / matrix[k, order[k]]


@kernel
def newton_step(balance: Balance, state: Floats, per_capita: Flags) -> None:
    """Put the step in `balance.step`.

    A `per_capita` state solves rate/state = 0, which hides its root at zero.
    """
    matrix, residual, n = balance.matrix, balance.residual, state.size
    _evaluate(balance, state)
    _differentiate(balance)
    for i in range(n):
        if per_capita[i] and state[i] != 0:
            matrix[i, i] -= residual[i] / state[i]
        largest = 0.0
        for j in range(n):
            matrix[i, j] *= max(abs(state[j]), balance.scales[j])
            largest = max(largest, abs(matrix[i, j]))
        for j in range(n):
            matrix[i, j] /= largest or 1.0
        residual[i] /= -(largest or 1.0)
    _solve(matrix, residual, balance.step, balance.order)
    for j in range(n):
        balance.step[j] *= max(abs(state[j]), balance.scales[j])


@kernel
def is_balanced(balance: Balance, state: Floats) -> bool:
    """Is every rate zero, to within the rounding of its own terms?"""
    _evaluate(balance, state)
    call(balance.term_sizes, balance.arguments, balance.step)
    for law in range(balance.pivots.size):
        size = abs(balance.totals[law])
        for j in range(state.size):
            if balance.weights[law, j] != 0:
                transit = balance.transit[state.size + j] if balance.in_transit[law] else 0.0
                size += abs(balance.weights[law, j]) * (abs(state[j]) + transit)
        balance.step[balance.pivots[law]] = size
    for i in range(state.size):
        residual = abs(balance.residual[i])
        if not (residual == 0 or residual <= _RESIDUAL_ALLOWANCE * balance.step[i] < np.inf):
            return False
    return True


@compiled
def is_regular(balance: Balance, state: Floats) -> bool:
    """Is the Jacobian far from singular? Elimination tells that sooner than singular values."""
    newton_step(balance, state, np.zeros(state.size, np.bool_))
    is_clear = True
    for k in range(state.size):
        is_clear = is_clear and abs(balance.matrix[k, balance.order[k]]) > _CLEAR_PIVOT
    return is_clear


@compiled
def _is_joined(balance: Balance, first: Floats, second: Floats) -> bool:
    """Are the rates also zero between two equilibria? Then rounding cannot tell them apart."""
    between = np.empty_like(first)
    for share in _BETWEEN:
        for i in range(first.size):
            between[i] = first[i] + share * (second[i] - first[i])
        if not is_balanced(balance, between):
            return False
    return True


@compiled
def joined_to(balance: Balance, point: Floats, others: Floats) -> Flags:
    joined = np.zeros(len(others), np.bool_)
    for row in range(len(others)):
        joined[row] = _is_joined(balance, point, others[row])
    return joined


@compiled
def _settle(balance: Balance, state: Floats, per_capita: Flags, is_damped: bool) -> bool:
    """Iterate from `state`, in place. True if it is then an equilibrium."""
    last_step = np.zeros_like(state)
    for iteration in range(_MOST_ITERATIONS):
        newton_step(balance, state, per_capita)
        if iteration and np.isnan(balance.residual.sum()):
            # The last step left the range of a root or a logarithm. Take back half of it.
            for i in range(state.size):
                last_step[i] /= 2
                state[i] -= last_step[i]
            continue
        still = True
        for i in range(state.size):
            if is_damped and state[i] > 0:
                balance.step[i] = min(
                    max(balance.step[i], -_DAMPED_FALL * state[i]), _DAMPED_RISE * state[i]
                )
            last_step[i] = balance.step[i]
            state[i] += balance.step[i]
            if not abs(state[i]) < 1e100:
                return False
            size = abs(state[i]) + 1e-20 * balance.scales[i]
            still = still and abs(balance.step[i]) <= _STEP_TOLERANCE * size
        if still:
            break

    # Exact zeros tell a disease-free state from an endemic one. Try the most zeros first.
    sizes = np.abs(state) / balance.scales
    cutoff, trial = _NEARLY_ZERO, state.copy()
    was_balanced = is_balanced(balance, state)
    while cutoff >= 0:
        largest_zeroed = 0.0
        for i in range(state.size):
            trial[i] = 0.0 if sizes[i] < cutoff else state[i]
            if sizes[i] < cutoff:
                largest_zeroed = max(largest_zeroed, sizes[i])
        # A tiny equilibrium beside one at zero is its own, if the rates between them are not zero.
        if is_balanced(balance, trial) and (not was_balanced or _is_joined(balance, state, trial)):
            for i in range(state.size):
                state[i] = trial[i]
            return True
        cutoff = largest_zeroed or -1.0
    return False


@compiled
def settle_all(balance: Balance, states: Floats, per_capita: Flags, is_damped: bool) -> Flags:
    """Iterate from each row of `states`, in place. Which rows are then equilibria?

    If it `is_damped`, a positive state changes by only so many times in a step, and stays positive.
    """
    settled = np.zeros(len(states), np.bool_)
    for row in range(len(states)):
        settled[row] = _settle(balance, states[row], per_capita[row], is_damped)
    return settled
