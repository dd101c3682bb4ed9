"""The numbers that sum up a run."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from epilag._errors import InputError, finite_number, suggestion
from epilag._native import Floats
from epilag.equations import Model
from epilag.solver import Run, gauss_rule, simulate
from epilag.stability import NOISE, chosen, equilibria, levels, spectrum, spectrum_at, waves
from epilag.studies.teaching._formulas import along

ELIMINATION_LEVEL = 1e-4

_SAMPLES_PER_STEP = 6
_FOLLOW_UP_STEPS = 20_000


@dataclass(frozen=True)
class Outcome:
    """A number, perhaps with a caveat in `note`; or None, with the reason in `note`."""

    value: float | None
    note: str = ""


@dataclass(frozen=True)
class Outcomes:
    """All about the one state or output `of`. `status` and `message` are the run's."""

    of: str
    level: float
    status: str
    message: str
    peak: Outcome
    peak_day: Outcome
    total_infections: Outcome
    endemic_level: Outcome
    elimination: Outcome
    period: Outcome


def outcomes(run: Run, *, of: str | None = None, level: float = ELIMINATION_LEVEL) -> Outcomes:
    """`of` is by default the first infected state. Elimination is staying below `level`."""
    of, level = watched(run.model, of), checked_level(level)
    height, day = peak(run, of)
    return Outcomes(
        of,
        level,
        run.status,
        run.message,
        height,
        day,
        total_infections(run, of),
        endemic_level(run.model, of),
        elimination(run, of, level),
        period(run, of),
    )


def series_names(model: Model) -> tuple[str, ...]:
    return (*model.states, *(each.name for each in model.description.outputs))


def watched(model: Model, of: str | None) -> str:
    # Never the sum of the infected states: they may count different hosts.
    if of is None:
        return next(iter(model.description.infection), model.states[0])
    if of not in (known := series_names(model)):
        raise InputError(f"'{of}' is not a state or an output. {suggestion(str(of), known)}")
    return of


def checked_level(level: object) -> float:
    number = finite_number(level, "The elimination level")
    if number <= 0:
        raise InputError(f"The elimination level must be above 0, not {number:g}.")
    return number


def peak(run: Run, of: str) -> tuple[Outcome, Outcome]:
    """The highest value, and its time."""
    if problem := _unusable(run, of):
        return problem, problem
    times, values = _sampled(run, of)
    best = int(values.argmax())
    if best and values[best] - values[-1] <= NOISE * abs(values[best]):
        none = Outcome(None, f"{of} is at its highest when the run ends, so it has not peaked.")
        return none, none
    day = _summit(run, of, times, best)
    note = "" if day else f"{of} never rises above its starting value."
    return Outcome(_value(run, of, day), note), Outcome(day, note)


def total_infections(run: Run, of: str) -> Outcome:
    """The integral of the new-infection term of `of`, by Gauss's rule on each solver step."""
    formula = run.model.description.infection.get(of)
    if formula is None:
        return Outcome(None, f"The model gives no new-infection term for {of}.")
    if run.status != "ok":
        return Outcome(None, run.message)
    edges = run.sample_times(1)
    times, weights = gauss_rule(edges)
    rates = along(run.model, formula, run, times)
    if not np.isfinite(rates).all():
        return Outcome(None, "The new-infection term has no value in part of the run.")
    if not rates.any() and run(edges)[:, run.model.states.index(of)].any():
        return Outcome(0.0, f"No new infection enters {of} directly.")
    return Outcome(float(weights @ rates), f"Up to t = {run.t_end:g}.")


def endemic_level(model: Model, of: str, *, with_verdict: bool = True) -> Outcome:
    if not model.system.infected:
        return Outcome(None, "The model names no infected states.")
    if model.system.depends_on_time:
        return Outcome(None, "The equations change with time, so they have no equilibria.")
    steady, found = chosen(model, None)
    if found is None or found.kind != "endemic":
        if any(each.kind == "endemic" for each in steady.found):
            return Outcome(None, "Runs from this start do not reach an endemic equilibrium.")
        return Outcome(None, "No endemic equilibrium was found at these values.")
    if not found.isolated:
        return Outcome(None, "The endemic equilibria form a continuum, with no one level.")
    value = levels(model, found)[of]
    if not np.isfinite(value):
        return Outcome(None, f"{of} has no value at the endemic equilibrium.")
    is_unstable = with_verdict and spectrum_at(steady.structure, found).verdict == "unstable"
    return Outcome(value, "It is unstable, so runs do not settle there." if is_unstable else "")


def elimination(run: Run, of: str, level: float) -> Outcome:
    """The time from which `of` stays below `level`. A trough between waves does not count."""
    model = run.model
    if not model.system.infected:
        return Outcome(None, "The model names no infected states.")
    if problem := _unusable(run, of):
        return problem
    times, values = _sampled(run, of)
    if values[-1] >= level:
        return Outcome(None, f"{of} is not below {level:g} when the run ends.")
    if values.any() and not _can_rest_below(model, of, level):
        return Outcome(None, f"{of} ends below {level:g}, but cannot settle there: it will return.")
    span = 2 * run.t_end + 2 * float(model.delays.max(initial=0))
    longer = simulate(model, span, max_steps=_FOLLOW_UP_STEPS + 4 * run.mesh.size)
    later, following = _sampled(longer, of)
    if (following[later > run.t_end] >= level).any():
        return Outcome(None, f"{of} ends below {level:g}, but a longer run shows it returning.")
    note = f"Followed up to t = {max(longer.t_end, run.t_end):g}."
    above = np.flatnonzero(values >= level)
    if not above.size:
        return Outcome(0.0, note)
    low, high = times[above[-1] : above[-1] + 2]
    return Outcome(float(brentq(lambda t: _value(run, of, t) - level, low, high)), note)


def period(run: Run, of: str) -> Outcome:
    """The time from one wave to the next, over the last three that stand out from rounding."""
    if problem := _unusable(run, of):
        return problem
    found = waves(partial(_values, run, of), run.sample_times(_SAMPLES_PER_STEP))
    if found.period:
        return Outcome(found.period, f"The waves {found.trend}." if found.trend else "")
    if found.peaks < 4:
        return Outcome(None, "The run has fewer than four waves.")
    return Outcome(None, "The waves are not evenly spaced. They may be in a longer run.")


def _can_rest_below(model: Model, of: str, level: float) -> bool:
    if model.system.depends_on_time:
        return True  # no equilibria to ask: the longer run decides
    return any(
        levels(model, each)[of] < level
        and (
            each.kind == "endemic"
            or not each.isolated
            or spectrum(model, at=each).verdict != "unstable"
        )
        for each in equilibria(model)
    )


def _unusable(run: Run, of: str) -> Outcome | None:
    if run.status != "ok":
        return Outcome(None, run.message)
    if of not in run.model.states and not np.isfinite(_sampled(run, of)[1]).all():
        return Outcome(None, f"{of} has no value in part of the run.")
    return None


def _sampled(run: Run, of: str) -> tuple[Floats, Floats]:
    times = run.sample_times(_SAMPLES_PER_STEP)
    return times, _values(run, of, times)


def _values(run: Run, of: str, times: Floats) -> Floats:
    states = run.model.states
    return run(times)[:, states.index(of)] if of in states else run.series(times)[of]


def _value(run: Run, of: str, time: float) -> float:
    return float(_values(run, of, np.array([time]))[0])


def _summit(run: Run, of: str, times: Floats, index: int) -> float:
    """The time of the maximum next to sample `index`."""
    low, high = times[max(index - 1, 0)], times[min(index + 1, times.size - 1)]
    found = minimize_scalar(
        lambda t: -_value(run, of, t), bounds=(low, high), options={"xatol": 1e-6 * (high - low)}
    )
    return float(found.x if -found.fun > _value(run, of, times[index]) else times[index])
