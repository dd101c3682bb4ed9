"""The collocation equations and their derivatives, point by point, compiled."""

from typing import NamedTuple

import numpy as np

from epilag._native import Flags, Floats, Integers, Pointer, call, compiled
from epilag.stability.cycles._piecewise import (
    DEGREE,
    NODE_DERIVATIVES,
    POINTS,
    stencil,
    weighted_sum,
)


class Entries(NamedTuple):
    """A sparse matrix. Columns before 0 belong to earlier periods, and repeats add up."""

    values: Floats
    rows: Integers
    columns: Integers


@compiled
def evaluate(
    rates_of: Pointer,
    parameters: Floats,
    variable_state: Integers,
    lags: Floats,
    mesh: Floats,
    values: Floats,
    period: float,
    units: Floats,
    logarithmic: Flags,
) -> tuple[Floats, Floats, Floats, Integers, Floats]:
    """For each point: the model's arguments, the coordinates' rates, and the residuals.

    Also the first point and the weights of each lagged variable's stencil. `lags` are their delays.
    """
    points, n = values.shape
    arguments = np.empty((points, 1 + variable_state.size + parameters.size))
    rates, residuals = np.empty((points, n)), np.empty((points, n))
    firsts = np.empty((points, lags.size), np.int64)
    weights = np.empty((points, lags.size, DEGREE + 1))
    for point in range(points):
        interval, node = point // DEGREE, point % DEGREE
        width = mesh[interval + 1] - mesh[interval]
        arguments[point, 0] = 0.0
        for variable in range(variable_state.size):
            state, lag = variable_state[variable], variable - n
            value = values[point, state]
            if lag >= 0:
                phase = mesh[interval] + width * POINTS[node] - lags[lag] / period
                firsts[point, lag] = stencil(mesh, phase, weights[point, lag])
                value = weighted_sum(values, state, firsts[point, lag], weights[point, lag])
            value = np.exp(value) if logarithmic[state] else value
            arguments[point, 1 + variable] = value * units[state]
        for index in range(parameters.size):
            arguments[point, 1 + variable_state.size + index] = parameters[index]
        call(rates_of, arguments[point], rates[point])
        for state in range(n):
            rates[point, state] /= (
                arguments[point, 1 + state] if logarithmic[state] else units[state]
            )
            slope = weighted_sum(values, state, interval * DEGREE - 1, NODE_DERIVATIVES[1 + node])
            residuals[point, state] = slope - period * width * rates[point, state]
    return arguments, rates, residuals, firsts, weights


@compiled
def rate_jacobian(
    jacobian_of: Pointer,
    variable_state: Integers,
    arguments: Floats,
    rates: Floats,
    units: Floats,
    logarithmic: Flags,
) -> Floats:
    """Each coordinate's rate by each variable's coordinate: (points, states, variables)."""
    points, n = rates.shape
    jacobian, slopes = np.empty((points, n, variable_state.size)), np.empty(variable_state.size)
    for point in range(points):
        call(jacobian_of, arguments[point], jacobian[point])
        for variable in range(slopes.size):
            state = variable_state[variable]
            slopes[variable] = (
                arguments[point, 1 + variable] if logarithmic[state] else units[state]
            )
        for state in range(n):
            for variable in range(slopes.size):
                entry = jacobian[point, state, variable]
                jacobian[point, state, variable] = entry * slopes[variable] / slopes[state]
            if logarithmic[state]:
                jacobian[point, state, state] -= rates[point, state]
    return jacobian


@compiled
def residual_jacobian(
    jacobian: Floats,
    variable_state: Integers,
    firsts: Integers,
    weights: Floats,
    mesh: Floats,
    period: float,
) -> tuple[Floats, Integers, Integers]:
    """The `Entries` of the residuals' derivative by the values, in order of row."""
    points, n, variables = jacobian.shape
    count = points * n * (DEGREE + 1)
    for point in range(points):
        for state in range(n):
            for variable in range(variables):
                if jacobian[point, state, variable] != 0:
                    count += 1 if variable < n else DEGREE + 1
    values, rows, columns = np.empty(count), np.empty(count, np.int64), np.empty(count, np.int64)
    count = 0
    for row in range(points * n):
        point, state = row // n, row % n
        interval, start = point // DEGREE, count
        for node in range(DEGREE + 1):
            values[count] = NODE_DERIVATIVES[1 + point % DEGREE, node]
            columns[count] = (interval * DEGREE - 1 + node) * n + state
            count += 1
        duration = period * (mesh[interval + 1] - mesh[interval])
        for variable in range(variables):
            entry, lag = jacobian[point, state, variable], variable - n
            for node in range(0 if entry == 0 else 1 if lag < 0 else DEGREE + 1):
                source = point if lag < 0 else firsts[point, lag] + node
                values[count] = -duration * entry * (1.0 if lag < 0 else weights[point, lag, node])
                columns[count] = source * n + variable_state[variable]
                count += 1
        for index in range(start, count):
            rows[index] = row
    return values, rows, columns
