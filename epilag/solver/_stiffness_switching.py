"""Stiffness detection and method switching, between integration segments of growing length."""

import numpy as np

from epilag._native import Floats
from epilag.equations import Model
from epilag.solver._driver import OUT_OF_STEPS, TOO_FAST, UNDEFINED, ControllerState, advance
from epilag.solver._history import Problem
from epilag.solver._radau import RadauWorkspace, radau_workspace
from epilag.solver._tsit5 import tsit5_workspace

_FIRST_SEGMENT = 4000  # attempts
_TRIAL_SEGMENT = 200
_RECENT_STEPS = 50  # whose mean is taken as the present step size
_IMPLICIT_COST = 4.0  # in explicit steps
# Fewer explicit steps than this take about 15 ms, which is not worth a change of method.
_MIN_STEPS_TO_SWITCH = 40_000
# The largest model whose step counts once against the budget.
_PLAIN_STATES = 6
_PLAIN_SIZE = 150
_PLAIN_DELAYS = 4
_PLAIN_ARGUMENTS = 50
_STATES_TO_DOUBLE_IMPLICIT_COST = 25


def step_cost(model: Model) -> float:
    """What one explicit step counts for, so that a budget bounds both memory and time."""
    system = model.system
    arguments = len(system.variable_symbols) + len(system.parameters)
    ratios = len(system.states) / _PLAIN_STATES, arguments / _PLAIN_ARGUMENTS
    return max(
        1.0, *ratios, system.size / _PLAIN_SIZE, len(system.delay_expressions) / _PLAIN_DELAYS
    )


def integrate(
    model: Model, problem: Problem, tstops: Floats, rtol: float, atol: float, max_steps: int
) -> tuple[Floats, Floats, int, int]:
    """Integrate from 0 to `tstops[-1]`, landing on each of the `tstops`.

    Returns the mesh (steps + 1), the coefficients (steps, states, 5), the outcome, and the state to
    blame for an early end. Rejected steps count towards `max_steps`.
    """
    initial, n = model.initial_vector, len(model.states)
    work = tsit5_workspace(initial)
    peaks, times, coefficients = np.abs(initial), np.zeros(1), np.empty((0, n, 5))
    controller = ControllerState(0, 0, 0.1 * rtol**0.2, 1.0)
    budget = max(max_steps / step_cost(model), 1.0)  # in explicit steps
    implicit_cost = _IMPLICIT_COST * (1 + (n / _STATES_TO_DOUBLE_IMPLICIT_COST) ** 2)
    radau: RadauWorkspace | None = None
    explicit_segment, segment, explicit_step = _FIRST_SEGMENT, _FIRST_SEGMENT, 0.0
    while True:
        cost = 1.0 if radau is None else implicit_cost
        attempts, began = int(min(segment, budget / cost)), times[controller.steps]
        times, coefficients = _with_room(times, coefficients, controller.steps, attempts)
        limits = model.system.nonnegative, peaks, tstops, rtol, atol, attempts
        controller, outcome, culprit = advance(
            problem, work, radau, times, coefficients, controller, *limits
        )
        budget -= attempts * cost
        steps = controller.steps
        # Where Newton's method fails, the explicit method has the last word.
        has_failed = radau is not None and outcome in (TOO_FAST, UNDEFINED)
        if (outcome != OUT_OF_STEPS and not has_failed) or budget < 1:
            return times[: steps + 1].copy(), coefficients[:steps].copy(), outcome, culprit
        recent = min(steps, _RECENT_STEPS)
        mean_step = (times[steps] - times[steps - recent]) / max(recent, 1)
        if radau is None:
            explicit_segment = segment = 2 * explicit_segment
            is_long = tstops[-1] - times[steps] > mean_step * min(_MIN_STEPS_TO_SWITCH, budget)
            if is_long and budget >= implicit_cost and _is_stiff(model, problem, mean_step, rtol):
                radau = radau_workspace(
                    model.system.jacobian.pointer, n, n + problem.lag_state.size
                )
                segment, explicit_step = _TRIAL_SEGMENT, mean_step
        elif has_failed or budget < cost or times[steps] - began < attempts * cost * explicit_step:
            radau, segment = None, explicit_segment
            controller = controller._replace(next_h=explicit_step)
        else:
            segment *= 2


def _with_room(times: Floats, coefficients: Floats, steps: int, more: int) -> tuple[Floats, Floats]:
    if steps + more <= len(coefficients):
        return times, coefficients
    longer, wider = np.empty(steps + more + 1), np.empty((steps + more, *coefficients.shape[1:]))
    longer[: steps + 1], wider[:steps] = times[: steps + 1], coefficients[:steps]
    return longer, wider


def _is_stiff(model: Model, problem: Problem, step: float, rtol: float) -> bool:
    """Is some rate, where the last step ended, much faster than accuracy alone would follow?"""
    system, n = model.system, len(model.states)
    is_present = np.append(np.ones(n, bool), problem.delays[system.lag_delay] < step)
    by_state = system.by_state * is_present[:, None]
    derivatives = system.jacobian(problem.arguments).reshape(n, -1)
    jacobian = np.where(np.abs(derivatives) < 1e300, derivatives, 0.0) @ by_state
    return bool(step * np.abs(np.linalg.eigvals(jacobian)).max() > min(1.0, 12 * rtol**0.2))
