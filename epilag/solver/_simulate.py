"""Checking a request to simulate, and putting the outcome into words."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from epilag._budget import check_time
from epilag._errors import InputError, finite_number
from epilag._native import Floats
from epilag.equations import Model, formula_text
from epilag.solver import _driver
from epilag.solver._events import ECHOED, NEGATIVE_DELAY, PILED_UP
from epilag.solver._run import Run, Status
from epilag.solver._stiffness_switching import integrate

_RTOL_RANGE = (1e-14, 0.1)
_MIN_ATOL = 1e-300
_EARLY_ENDS: dict[int, tuple[Status, str]] = {
    _driver.NEGATIVE: (
        "negative",
        "{culprit} goes negative there, so the equations no longer describe anything real. "
        "Try a shorter delay or a start nearer the equilibrium.",
    ),
    _driver.TOO_LARGE: (
        "blow-up",
        f"{{culprit}} grows without bound, past {_driver.MAX_STATE:g}. Try a shorter time span.",
    ),
    _driver.TOO_FAST: (
        "blow-up",
        "the solution blows up there, with {culprit} changing too fast to follow. "
        "Try other values or a shorter time span.",
    ),
    _driver.UNDEFINED: (
        "undefined",
        "the equations have no value there. Look for a division by zero, an overflow, or the "
        "root or logarithm of a negative number.",
    ),
    NEGATIVE_DELAY: (
        "undefined",
        "{culprit} turns negative there, so it would look into the future. "
        "Keep it at 0 or more, as with max(0, ...).",
    ),
    ECHOED: (
        "undefined",
        "a delay looks back at a time when the run slid along a threshold, so that its test was "
        "neither true nor false. Use a smooth switch, such as (1 + tanh(100*(I/c - 1)))/2.",
    ),
    PILED_UP: (
        "step-budget",
        "{culprit} pile up there without end. Change the model so that some time must pass "
        "between two of them.",
    ),
    _driver.OUT_OF_STEPS: (
        "step-budget",
        "it has used up its budget of steps. Something swings or switches very fast for this "
        "time span: shorten the span or lower that rate.",
    ),
}


def simulate(
    model: Model,
    t_end: float | None = None,
    *,
    rtol: float = 1e-6,
    atol: float = 0.0,
    max_steps: int = 1_000_000,
) -> Run:
    """Solve a model's equations from t = 0.

    A run that cannot go on is returned as far as it got, with the reason in its `status` and
    `message`.

    Parameters
    ----------
    model : Model
        The equations, with their parameters, initial values and histories.
    t_end : float, optional
        The last time, above 0. By default it is the model file's.
    rtol : float, default 1e-6
        The relative tolerance, from 1e-14 to 0.1. Each step keeps each state's error below ``atol +
        rtol*abs(state)``. The error of a long run is larger.
    atol : float, default 0
        The absolute tolerance. Leave it at 0 for epidemics: the depth of a trough sets when the
        next wave comes.
    max_steps : int, default 1_000_000
        A bound on both time and memory. Rejected steps count. An implicit step, or one of a large
        model, counts as several.

    Returns
    -------
    Run
        The solution, which can be evaluated at any time up to its end.

    Raises
    ------
    InputError
        If `t_end`, a tolerance or `max_steps` is not a finite number in its range.

    Notes
    -----
    The method is Tsitouras's explicit Runge-Kutta 5(4) pair [1]_, with a switch to four-stage Radau
    IIA collocation [2]_ where the model is stiff. The dense output supplies the lagged states, and
    steps land on the discontinuities that the delays propagate [3]_.

    References
    ----------
    .. [1] Ch. Tsitouras (2011). Runge-Kutta pairs of order 5(4) satisfying only the first column
       simplifying assumption. Computers & Mathematics with Applications 62(2), 770-775.
    .. [2] E. Hairer and G. Wanner (1996). Solving Ordinary Differential Equations II: Stiff and
       Differential-Algebraic Problems. Springer. Section IV.8.
    .. [3] A. Bellen and M. Zennaro (2003). Numerical Methods for Delay Differential Equations.
       Oxford University Press.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 1; x(0) = 0.5")
    >>> run = epilag.simulate(model, 100, rtol=1e-8)
    >>> run.status
    'ok'
    >>> run([1, 100]).round(4)
    array([[0.8244],
           [1.    ]])
    """
    t_end = model.description.t_end if t_end is None else finite_number(t_end, "t_end")
    if t_end <= 0:
        raise InputError(f"t_end must be above 0, not {t_end:g}.")
    if not _RTOL_RANGE[0] <= finite_number(rtol, "rtol") <= _RTOL_RANGE[1]:
        raise InputError(f"rtol must be from {_RTOL_RANGE[0]} to {_RTOL_RANGE[1]}, not {rtol}.")
    if finite_number(atol, "atol") < 0:
        raise InputError(f"atol must be 0 or more, not {atol}.")
    if not 1 <= finite_number(max_steps, "max_steps") <= 1e15:
        raise InputError(f"max_steps must be from 1 to 1e15, not {max_steps}.")

    check_time()
    found = integrate(model, t_end, float(rtol), max(float(atol), _MIN_ATOL), int(max_steps))
    mesh, coefficients, outcome, culprit, events, was_implicit = found
    reached = min(float(mesh[-1]), t_end)
    if outcome == _driver.NEGATIVE and len(coefficients):
        reached = _last_zero(mesh, coefficients, culprit)
    status, message = _explain(model, outcome, culprit, reached)
    run = Run(status, message, reached, model, mesh, coefficients, was_implicit=was_implicit)
    if not events:
        return run
    slides, averaged_from = tuple(events.sides.slides), events.sides.averaged_from
    return replace(run, jumps=tuple(events.jumps), slides=slides, averaged_from=averaged_from)


def _blamed(model: Model, outcome: int, culprit: int) -> str:
    system = model.system
    if outcome == NEGATIVE_DELAY:
        names = " and ".join(
            model.states[state] for state in system.lag_state[system.lag_delay == culprit]
        )
        return f"the delay of {names}"
    if outcome == PILED_UP:
        if culprit < 0:
            return "the jumps that a changing delay brings back"
        event = system.jumps[culprit].event
        return f"the jumps of '{event.kind} {formula_text(event.trigger.tree)}'"
    return model.description.states[culprit].title


def _last_zero(mesh: Floats, coefficients: Floats, state: int) -> float:
    """When a state that has ended up negative last was zero."""
    interval = int(np.flatnonzero(coefficients[:, state, 0] >= 0)[-1])
    quartic = np.polynomial.Polynomial(coefficients[interval, state])
    theta = brentq(quartic, 0.0, 1.0) if quartic(1.0) < 0 else 1.0
    return float(mesh[interval] + theta * (mesh[interval + 1] - mesh[interval]))


def _explain(model: Model, outcome: int, culprit: int, t: float) -> tuple[Status, str]:
    if outcome == _driver.FINISHED:
        return "ok", f"The run reached t = {t:g}."
    status, why = _EARLY_ENDS[outcome]
    why = why.format(culprit=_blamed(model, outcome, culprit))
    return status, f"The run stops at t = {t:.4g}: {why}"
