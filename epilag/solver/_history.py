"""Lagged states: from the history function before t = 0, and from the dense output after it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epilag._native import Floats, Integers, Pointer, call, compiled, kernel
from epilag.equations import Model

ROWS = 5  # the different times in a step, after its start
_LAG_WINDOW = 4  # steps, so that one cut short by a tstop does not count
_LAG_TRIGGER = 12.0  # a step as long as this many windows is shortened
_LAG_OVERLAP = 3.0  # windows that the shortened step may look back on
_LAG_MIN_STEP = 1e-9  # of the time, which cannot resolve what it could near 0
Indices = NDArray[np.uint32]
"""Unsigned, which spares Numba a test for counting from the end at every use."""


class Problem(NamedTuple):
    """A model as the compiled loops see it, with its scratch space."""

    rates: Pointer
    term_sizes: Pointer
    history: Pointer
    rows: Floats  # each [t, states, lagged states, parameters], for one time in a step
    arguments: Floats  # the last row
    history_arguments: Floats
    history_values: Floats
    delays: Floats
    lag_state: Indices
    undelayed: Indices  # the lagged states whose delay is zero
    first_lag: Indices  # delay d owns the lagged states first_lag[d]:first_lag[d + 1]
    cursors: Indices  # the mesh interval that each delay last looked at
    has_switches: bool  # the rates may jump


def problem_of(model: Model) -> Problem:
    system, delays, start = model.system, model.delays, model.arguments()
    rows = start[None].repeat(ROWS, axis=0)
    lag_state, undelayed, first_lag, cursors = _lag_tables(
        delays, system.lag_state, system.lag_delay
    )
    return Problem(
        rates=system.rates.pointer,
        term_sizes=system.term_sizes.pointer,
        history=system.history.pointer,
        rows=rows,
        arguments=rows[-1],
        history_arguments=start,
        history_values=np.empty(len(system.states)),
        delays=delays,
        lag_state=lag_state,
        undelayed=undelayed,
        first_lag=first_lag,
        cursors=cursors,
        has_switches=system.has_switches,
    )


@compiled
def _lag_tables(
    delays: Floats, lag_state: Integers, lag_delay: Integers
) -> tuple[Indices, Indices, Indices, Indices]:
    states, undelayed = np.empty(lag_state.size, np.uint32), np.empty(lag_state.size, np.uint32)
    first_lag, count = np.zeros(delays.size + 1, np.uint32), 0
    for lag in range(lag_state.size):
        states[lag], first_lag[lag_delay[lag] + 1] = lag_state[lag], lag + 1
        if delays[lag_delay[lag]] == 0:
            undelayed[count] = lag
            count += 1
    return states, undelayed[:count], first_lag, np.zeros(delays.size, np.uint32)


@kernel
def interpolate(coefficients: Floats, interval: int, state: int, theta: float) -> float:
    """`coefficients[interval, state]` holds a quartic in the fraction `theta` of the step."""
    value = coefficients[interval, state, 4]
    for power in range(3, -1, -1):
        value = value * theta + coefficients[interval, state, power]
    return float(value)


@kernel
def fill_rows(
    problem: Problem, times: Floats, coefficients: Floats, current: int, first_row: int, newest: int
) -> None:
    """Look up the lagged states for the rows from `first_row` on, in the intervals up to `newest`.

    The rows' times must rise, within step `current`.
    """
    rows, lag_state, first_lag = problem.rows, problem.lag_state, problem.first_lag
    offset = np.uint32(1 + coefficients.shape[1])
    middle = 0.5 * (times[current] + times[current + 1])
    for d in range(problem.delays.size):
        delay, lags = problem.delays[d], range(first_lag[d], first_lag[d + 1])
        if middle < delay:
            # Steps land on each delay, so the step's middle tells the side of a jump at t = 0.
            for row in range(first_row, ROWS):
                problem.history_arguments[0] = min(rows[row, 0] - delay, 0.0)
                call(problem.history, problem.history_arguments, problem.history_values)
                for lag in lags:
                    rows[row, offset + lag] = problem.history_values[lag_state[lag]]
        elif delay > 0:
            interval = max(min(int(problem.cursors[d]), newest), 0)
            while interval > 0 and rows[first_row, 0] - delay < times[interval]:
                interval -= 1
            for row in range(first_row, ROWS):
                t_lag = rows[row, 0] - delay
                while interval < newest and t_lag > times[interval + 1]:
                    interval += 1
                theta = min(
                    (t_lag - times[interval]) / (times[interval + 1] - times[interval]), 1.0
                )
                for lag in lags:
                    rows[row, offset + lag] = interpolate(
                        coefficients, interval, lag_state[lag], theta
                    )
            problem.cursors[d] = interval


@kernel
def lag_step_limit(problem: Problem, times: Floats, current: int, h: float) -> float:
    """`h`, or less if a delay would bring back a part of the past that needed far shorter steps.

    After a quiet time the steps are long, and one could pass over the return of a whole outbreak.
    """
    t = times[current]
    for d in range(problem.delays.size):
        t_lag = t - problem.delays[d]
        if t_lag == t:
            continue
        interval = max(min(int(problem.cursors[d]), current), _LAG_WINDOW)
        while interval > _LAG_WINDOW and times[interval] > t_lag:
            interval -= 1
        while interval + _LAG_WINDOW <= current and times[interval] < t_lag + h:
            window = times[interval + _LAG_WINDOW] - times[interval]
            if h > _LAG_TRIGGER * window and times[interval + 1] > t_lag:
                h = min(
                    h, max(times[interval] - t_lag, 0.0) + _LAG_OVERLAP * window + _LAG_MIN_STEP * t
                )
            interval += 1
    return h


@kernel
def fill_undelayed(problem: Problem, arguments: Floats, states: int) -> None:
    for lag in problem.undelayed:
        arguments[1 + states + lag] = arguments[1 + problem.lag_state[lag]]


@kernel
def fill_lagged(problem: Problem, times: Floats, coefficients: Floats, current: int) -> None:
    """Complete `problem.arguments`, whose time lies in step `current`, with the lagged states."""
    fill_rows(problem, times, coefficients, current, ROWS - 1, current)
    fill_undelayed(problem, problem.arguments, coefficients.shape[1])
