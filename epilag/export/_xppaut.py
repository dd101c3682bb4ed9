"""A model as an XPPAUT file, with the method and step that repeat our run there."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epilag._budget import OutOfTime
from epilag._errors import InputError
from epilag._native import Floats
from epilag.equations import Model, OdeFile
from epilag.export import _run_scales
from epilag.solver import Run, simulate
from epilag.stability import time_unit

_RTOL, _OUR_STEPS = 1e-9, 300_000
# Of a state's peak: the difference that a step is chosen for, and the one that the file warns of.
_AIM, _TOO_FAR = 1e-3, 5e-3
_TOLERANCES = {"5dp": 1e-12, "stiff": 1e-10}  # any finer, and the second takes minutes
_ROUGHEST = 1e-7
_FINEST_TIME = 1e-14  # of the span: the shortest step that XPPAUT takes across a switch
_FEWEST_ROWS, _ROWS, _MOST_ROWS = 2000, 20_000, 100_000
_STEPS = 1e6, 2e7  # the fewest and the most
_STIFF_STEPS = 1e5, 1e6  # fewer, as XPPAUT stores each one
_MOST_STORED = 2e7  # numbers: XPPAUT keeps each state at each step, as far back as `delay`
_LARGEST_SHOWN = float(np.finfo(np.float32).max)
_STEPS_IN_ONE_OF_OURS = 200
_STEPS_BETWEEN_SWITCHES = 1000
_OFF_ROUND_TIMES = 1 - 3.1e-7  # XPPAUT misses an event on which a step ends exactly
_HALVE = "Halve dt until the run no longer changes."


class _Numerics(NamedTuple):
    options: str
    comments: list[str]


def ode_text(model: Model, t_end: float | None = None) -> str:
    """`t_end` is by default the model's own."""
    file, t_end = OdeFile(model), t_end or model.description.t_end
    try:
        with np.errstate(all="ignore"):
            numerics = _numerics(file, model, t_end)
    except OutOfTime:
        numerics = _unchecked(model, t_end, "solving this model took too long")
    return file.text(time_unit(model), t_end, *numerics)


def _numerics(file: OdeFile, model: Model, t_end: float) -> _Numerics:
    run = simulate(model, t_end, rtol=_RTOL, max_steps=_OUR_STEPS)
    if run.status == "step-budget":
        run = simulate(model, t_end, max_steps=_OUR_STEPS)
    if not (run.t_end > 0 and len(run.coefficients)):
        return _unchecked(model, t_end, "its own run cannot start")
    comments = []
    if run.status != "ok":
        comments = [f"epilag's run stops at t = {run.t_end:.4g}. Later times are unchecked."]
        run = replace(run, t_end=0.98 * run.t_end)  # no step would do for a blow-up itself
    if np.abs(run.coefficients[:, :, 0]).max() > _LARGEST_SHOWN:
        comments.append(f"XPPAUT shows values above {_LARGEST_SHOWN:.1e} as inf.")
    switches = _run_scales.switch_times(run)
    shortest = float(np.diff(switches).min(initial=t_end))
    options, doubts = _adaptive(run, t_end, switches, shortest) or _fixed(
        file, run, t_end, shortest
    )
    return _Numerics(options, doubts + comments)


def _unchecked(model: Model, t_end: float, why: str) -> _Numerics:
    options = _explicit(model, t_end, _STEPS[0])
    if model.delays.size:
        growth = t_end if model.system.has_varying_delays else 0.0
        options += f", delay={2 * model.delays.max() + growth + 1e-5 * t_end:.3g}"
    return _Numerics(options, [f"epilag could not choose dt, as {why}. {_HALVE}"])


def _adaptive(run: Run, t_end: float, switches: Floats, shortest: float) -> _Numerics | None:
    """Here dt only spaces the rows. None for what XPPAUT's control of the error cannot follow."""
    model = run.model
    if model.delays.size or model.system.has_events or 2 * t_end / shortest > _MOST_ROWS:
        return None
    sharpest = _run_scales.sharpest_switch(run, switches) if switches.size else 0.0
    method = "stiff" if run.was_implicit else "5dp"
    if (tolerance := max(_TOLERANCES[method], _FINEST_TIME * t_end * sharpest)) > _ROUGHEST:
        return None
    wanted = max(_FEWEST_ROWS, len(run.coefficients), 2 * t_end / shortest)
    rows = _round_up(min(wanted, _MOST_ROWS))
    options = _controlled(method, tolerance, run, t_end / rows, rows)
    trial = _trial(model, run, max(10 * _RTOL, 100 * tolerance))
    return _Numerics(options, _doubts(run, trial, "the smallest errors grow in it"))


def _fixed(file: OdeFile, run: Run, t_end: float, shortest: float) -> _Numerics:
    """XPPAUT keeps the past, and looks for events, only at multiples of dt.

    So its error falls only in proportion to dt, whatever the method.
    """
    model, stable = run.model, t_end * _run_scales.fastest_rate(run) / 2
    is_stiff = stable > _STEPS[1] and run.was_implicit
    fewest, most = _STIFF_STEPS if is_stiff else _STEPS
    reach = 2 * _run_scales.longest_delay(run)  # with room to lengthen a delay
    if (stored := most * len(model.states) * reach / t_end) > _MOST_STORED:
        most = _round_up(max(most * _MOST_STORED / stored, _MOST_ROWS))
    ours = len(run.coefficients) * t_end / run.t_end
    wanted = [fewest, _STEPS_BETWEEN_SWITCHES * t_end / shortest]
    wanted += [10 * ours] if is_stiff else [stable, _STEPS_IN_ONE_OF_OURS * ours]
    steps = _round_up(min(max(wanted), most))
    trial = _rehearsal(file, run, t_end / steps)
    if trial and steps < most and (error := _errors(run, trial)[1].max(initial=0.0)) > _AIM:
        steps = _round_up(min(steps * error / _AIM, most))
        trial = _rehearsal(file, run, t_end / steps)
    if is_stiff:  # XPPAUT's other stiff methods give up at the steps that a delay makes
        options = _controlled("2rb", _ROUGHEST, run, _step(model, t_end, steps), steps)
    else:
        options = _explicit(model, t_end, steps)
    if model.delays.size:
        options += f", delay={reach + 10 * t_end / steps:.3g}"
    why = "no practical dt is small enough"
    if t_end / steps > _TOO_FAR * shortest or (stable > steps and not is_stiff):
        return _Numerics(options, [f"XPPAUT may not repeat epilag's run: {why}."])
    return _Numerics(options, _doubts(run, trial, why))


def _rehearsal(file: OdeFile, run: Run, dt: float) -> Run | None:
    """Our run with XPPAUT's chief errors: it holds a delayed value still during a step, and sets
    off an event at the step's end. Both come half a step late."""
    model = run.model
    if not (_run_scales.longest_delay(run) or any(each.tests for each in model.system.jumps)):
        return _trial(model, run, 1e-6)
    try:
        return _trial(file.late_by(dt / 2), run, 10 * _RTOL)
    except InputError:  # written out, it is over a limit
        return None


def _trial(model: Model, run: Run, rtol: float) -> Run:
    return simulate(model, run.t_end, rtol=rtol, max_steps=_OUR_STEPS)


def _errors(run: Run, trial: Run) -> tuple[Floats, Floats]:
    """Times that both reach, and at each the largest difference as a share of its state's peak."""
    times = np.linspace(0, min(run.t_end, trial.t_end), _ROWS)
    ours = run(times)
    gaps = np.abs(trial(times)[:, : ours.shape[1]] - ours) / np.abs(ours).max(axis=0)
    errors = np.nan_to_num(gaps, posinf=0.0).max(axis=1)
    # One time may fall between a jump and its late twin.
    return times[1:], np.minimum(errors[1:], errors[:-1])


def _doubts(run: Run, trial: Run | None, why: str) -> list[str]:
    if trial is None:
        return [f"epilag could not check this step. {_HALVE}"]
    times, errors = _errors(run, trial)
    if (off := times[errors > _TOO_FAR]).size:
        return [f"From about t = {off[0]:.3g}, XPPAUT may not repeat epilag's run: {why}."]
    if trial.status != "ok":
        return [f"From about t = {trial.t_end:.3g}, epilag could not check this step. {_HALVE}"]
    return []


def _step(model: Model, t_end: float, steps: float) -> float:
    return t_end / steps * (_OFF_ROUND_TIMES if model.system.jumps else 1)


def _explicit(model: Model, t_end: float, steps: float) -> str:
    dt = _step(model, t_end, steps)
    return f"meth=rungekutta, dt={dt:.12g}, nout={steps / _ROWS:.0f}, maxstor={_ROWS + 10}"


def _controlled(method: str, tolerance: float, run: Run, dt: float, rows: float) -> str:
    """XPPAUT's adaptive methods stop early if nout is above 1."""
    lowest = max(_run_scales.lowest_level(run, int(min(rows, _ROWS))), 1e-280)
    return (
        f"meth={method}, tol={tolerance:.0e}, atol={tolerance * lowest:.0e}, dt={dt:.12g}, "
        f"dtmin={dt * 1e-15:.0e}, maxstor={rows + 10:.0f}"
    )


def _round_up(count: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(count))
    return next(each * power for each in (1, 2, 5, 10) if each * power >= count)
