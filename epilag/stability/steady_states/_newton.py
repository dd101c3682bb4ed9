"""Newton's method for equilibria, with scaling, damping and full pivoting, compiled."""

from typing import NamedTuple

import numpy as np

from epilag._native import (
    EPSILON,
    Flags,
    Floats,
    Integers,
    Pointer,
    call,
    compiled,
    kernel,
    subroutine,
)

_MAX_ITERATIONS = 80
_STEP_TOLERANCE = 1e-12
_RANK_TOLERANCE = 1e-14
_MIN_REGULAR_PIVOT = 1e-7
_DAMPED_FALL, _DAMPED_RISE = 0.8, 2.0
_RESIDUAL_TOLERANCE = 64 * EPSILON
# A state this small, against its usual size, is tried at exactly zero.
_NEARLY_ZERO = 1e-9
_TEST_FRACTIONS = (0.4142, 0.6180)  # off centre, where a third equilibrium likes to sit


class NewtonWorkspace(NamedTuple):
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
def set_parameters(workspace: NewtonWorkspace, parameters: Floats) -> None:
    first = workspace.arguments.size - parameters.size
    for i in range(parameters.size):
        workspace.arguments[first + i] = parameters[i]


@kernel
def _evaluate(workspace: NewtonWorkspace, state: Floats) -> None:
    for variable in range(workspace.variable_state.size):
        workspace.arguments[1 + variable] = state[workspace.variable_state[variable]]
    call(workspace.rates, workspace.arguments, workspace.residual)
    has_moments = False
    for law in range(workspace.pivots.size):
        if workspace.in_transit[law] and not has_moments:
            call(workspace.moments, workspace.arguments, workspace.transit)
            has_moments = True
        excess = -workspace.totals[law]
        for j in range(state.size):
            if workspace.weights[law, j] != 0:
                transit = workspace.transit[j] if workspace.in_transit[law] else 0.0
                excess += workspace.weights[law, j] * (state[j] + transit)
        workspace.residual[workspace.pivots[law]] = excess


@kernel
def _differentiate(workspace: NewtonWorkspace) -> None:
    """Put the Jacobian, at the state last evaluated, in `workspace.matrix`."""
    matrix, which, n = workspace.matrix, workspace.variable_state, workspace.residual.size
    call(workspace.jacobian, workspace.arguments, workspace.derivatives)
    for i in range(n):
        matrix[i, :] = 0.0
        for variable in range(which.size):
            matrix[i, which[variable]] += workspace.derivatives[i, variable]
    for law in range(workspace.pivots.size):
        pivot = workspace.pivots[law]
        for j in range(n):
            matrix[pivot, j] = workspace.weights[law, j]
        for j in range(n if workspace.in_transit[law] else 0):
            for lag in range(workspace.lags.size if workspace.weights[law, j] != 0 else 0):
                derivative = workspace.weights[law, j] * workspace.derivatives[j, n + lag]
                matrix[pivot, which[n + lag]] += workspace.lags[lag] * derivative


@kernel
def _largest(matrix: Floats, row: int, first: int) -> float:
    """The largest size in a row, from column `first` on."""
    largest = 0.0
    for j in range(first, matrix.shape[1]):
        largest = max(largest, abs(matrix[row, j]))
    return largest


@kernel
def _solve(matrix: Floats, right: Floats, solution: Floats, order: Integers) -> None:
    """Gaussian elimination with full pivoting. Unknowns that the matrix leaves free get 0.

    Most entries of a large model are zero, so only the rows that change are searched again.
    """
    n, rank, largest = right.size, 0, solution  # which is free until the end
    for i in range(n):
        order[i], largest[i] = i, _largest(matrix, i, 0)
    for k in range(n):
        row, column = k, k
        for i in range(k, n):
            row = i if largest[i] > largest[row] else row
        if np.isnan(matrix[k, k]) or not largest[row] > _RANK_TOLERANCE:
            break
        while column < n - 1 and abs(matrix[row, column]) != largest[row]:
            column += 1
        rank += 1
        order[k], order[column] = order[column], order[k]
        right[k], right[row], largest[row] = right[row], right[k], largest[k]
        for j in range(k, n):
            matrix[k, j], matrix[row, j] = matrix[row, j], matrix[k, j]
        for i in range(n):
            matrix[i, k], matrix[i, column] = matrix[i, column], matrix[i, k]
        for i in range(k + 1, n):
            if matrix[i, k] != 0:
                factor = matrix[i, k] / matrix[k, k]
                right[i] -= factor * right[k]
                for j in range(k + 1, n):
                    matrix[i, j] -= factor * matrix[k, j]
                largest[i] = _largest(matrix, i, k + 1)
    for i in range(n):
        solution[i] = 0.0
    for k in range(rank - 1, -1, -1):
        value = right[k]
        for j in range(k + 1, rank):
            value -= matrix[k, j] * solution[order[j]]
        solution[order[k]] = value / matrix[k, k]


@subroutine
def newton_step(workspace: NewtonWorkspace, state: Floats, per_capita: Flags) -> None:
    """Put the step in `workspace.step`.

    A `per_capita` state solves rate/state = 0, which hides its root at zero.
    """
    matrix, residual, n = workspace.matrix, workspace.residual, state.size
    _evaluate(workspace, state)
    _differentiate(workspace)
    for i in range(n):
        if per_capita[i] and state[i] != 0:
            matrix[i, i] -= residual[i] / state[i]
        for j in range(n):
            matrix[i, j] *= max(abs(state[j]), workspace.scales[j])
        largest = _largest(matrix, i, 0) or 1.0
        for j in range(n):
            matrix[i, j] /= largest
        residual[i] /= -largest
    _solve(matrix, residual, workspace.step, workspace.order)
    for j in range(n):
        workspace.step[j] *= max(abs(state[j]), workspace.scales[j])


@subroutine
def residual_is_zero(workspace: NewtonWorkspace, state: Floats) -> bool:
    """Is every rate zero, to within the rounding of its own terms?"""
    _evaluate(workspace, state)
    call(workspace.term_sizes, workspace.arguments, workspace.step)
    for law in range(workspace.pivots.size):
        size = abs(workspace.totals[law])
        for j in range(state.size):
            if workspace.weights[law, j] != 0:
                transit = workspace.transit[state.size + j] if workspace.in_transit[law] else 0.0
                size += abs(workspace.weights[law, j]) * (abs(state[j]) + transit)
        workspace.step[workspace.pivots[law]] = size
    for i in range(state.size):
        residual = abs(workspace.residual[i])
        if not (residual == 0 or residual <= _RESIDUAL_TOLERANCE * workspace.step[i] < np.inf):
            return False
    return True


@compiled
def is_regular(workspace: NewtonWorkspace, state: Floats) -> bool:
    """Is the Jacobian far from singular? Elimination tells that sooner than singular values."""
    newton_step(workspace, state, np.zeros(state.size, np.bool_))
    is_clear = True
    for k in range(state.size):
        is_clear = is_clear and abs(workspace.matrix[k, k]) > _MIN_REGULAR_PIVOT
    return is_clear


@compiled
def _is_indistinguishable(workspace: NewtonWorkspace, first: Floats, second: Floats) -> bool:
    """Are the rates also zero between two equilibria? Then rounding cannot tell them apart."""
    between = np.empty_like(first)
    for fraction in _TEST_FRACTIONS:
        for i in range(first.size):
            between[i] = first[i] + fraction * (second[i] - first[i])
        if not residual_is_zero(workspace, between):
            return False
    return True


@compiled
def indistinguishable_from(workspace: NewtonWorkspace, point: Floats, others: Floats) -> Flags:
    same = np.zeros(len(others), np.bool_)
    for row in range(len(others)):
        same[row] = _is_indistinguishable(workspace, point, others[row])
    return same


@compiled
def newton_iterate(
    workspace: NewtonWorkspace, state: Floats, per_capita: Flags, is_damped: bool
) -> bool:
    """Iterate from `state`, in place. True if it is then an equilibrium."""
    last_step = np.zeros_like(state)
    for iteration in range(_MAX_ITERATIONS):
        newton_step(workspace, state, per_capita)
        if iteration and np.isnan(workspace.residual.sum()):
            # The last step left the range of a root or a logarithm. Take back half of it.
            for i in range(state.size):
                last_step[i] /= 2
                state[i] -= last_step[i]
            continue
        has_converged = True
        for i in range(state.size):
            if is_damped and state[i] > 0:
                workspace.step[i] = min(
                    max(workspace.step[i], -_DAMPED_FALL * state[i]), _DAMPED_RISE * state[i]
                )
            last_step[i] = workspace.step[i]
            state[i] += workspace.step[i]
            if not abs(state[i]) < 1e100:
                return False
            size = abs(state[i]) + 1e-20 * workspace.scales[i]
            has_converged = has_converged and abs(workspace.step[i]) <= _STEP_TOLERANCE * size
        if has_converged:
            break

    # Exact zeros tell a disease-free state from an endemic one. Try the most zeros first.
    sizes = np.abs(state) / workspace.scales
    cutoff, trial = _NEARLY_ZERO, state.copy()
    was_zero = residual_is_zero(workspace, state)
    while cutoff >= 0:
        largest_zeroed = 0.0
        for i in range(state.size):
            trial[i] = 0.0 if sizes[i] < cutoff else state[i]
            if sizes[i] < cutoff:
                largest_zeroed = max(largest_zeroed, sizes[i])
        # A tiny equilibrium beside one at zero is its own, if the rates between them are not zero.
        if residual_is_zero(workspace, trial) and (
            not was_zero or _is_indistinguishable(workspace, state, trial)
        ):
            for i in range(state.size):
                state[i] = trial[i]
            return True
        cutoff = largest_zeroed or -1.0
    return False


@compiled
def newton_multistart(
    workspace: NewtonWorkspace, states: Floats, per_capita: Flags, is_damped: bool
) -> Flags:
    """Iterate from each row of `states`, in place. Which rows are then equilibria?

    If it `is_damped`, a positive state changes by only so many times in a step, and stays positive.
    """
    converged = np.zeros(len(states), np.bool_)
    for row in range(len(states)):
        converged[row] = newton_iterate(workspace, states[row], per_capita[row], is_damped)
    return converged
