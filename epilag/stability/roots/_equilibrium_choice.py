"""Which equilibrium to judge: the one that runs from the start approach or circle."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from epilag._errors import InputError, finite_number
from epilag._native import Floats, Integers
from epilag.equations import Model
from epilag.solver import Run
from epilag.stability.roots._counting import count_unstable
from epilag.stability.steady_states._long_run import (
    dying,
    first_span,
    last_half,
    runs_to_the_end,
    wave_starts,
)
from epilag.stability.steady_states._search import (
    Equilibrium,
    equilibrium_at,
    is_exact,
    is_isolated,
    kind_of,
    nearest_to_start,
    newton_solve,
    project_to_equilibrium,
)
from epilag.stability.steady_states._structure import Structure
from epilag.stability.steady_states._verified_search import (
    SteadyStates,
    checked_steady_states,
    is_saddle,
    is_saddle_at,
    resting_candidate,
    resting_point,
    rising_counters,
    steady_structure,
)

At = Equilibrium | Mapping[str, float] | None

_ROUNDED_INPUT = 1e-3
_BASIN_RTOL = 1e-8
_END_RTOL = 1e-11  # on a continuum the run gives the very point
_CAPTURED = 0.02  # of the way to the nearest other equilibrium
_FINISHED = 1e-7  # of a state's peak, on a continuum
_COUNTING = 100.0  # spans, after which a running total that still rises is taken never to stop
_BISECTIONS = 24
_MIN_WAVES = 4
_STEADY_WAVES = 1.001
_LEVEL = 0.1  # the change in a state's peaks


def chosen(model: Model, at: At) -> tuple[SteadyStates, Equilibrium | None]:
    """The equilibrium that a stability call is about, given its `at`, and those it is among."""
    if at is None:
        steady = checked_steady_states(model)
        return steady, principal_equilibrium(steady)
    structure = steady_structure(model)
    state = at.state if isinstance(at, Equilibrium) else at
    if not isinstance(state, Mapping) or set(state) != set(model.states):
        raise InputError(f"'at' must be an equilibrium, with {', '.join(model.states)}.")
    guess = np.array([finite_number(state[name], f"{name} in 'at'") for name in model.states])
    structure = replace(structure, scales=np.maximum(structure.scales, np.abs(guess)))
    point = _near(structure, guess)
    if point is None and len(structure.laws):
        structure = structure.through(guess)
        point = _near(structure, guess)
    if point is None:
        raise InputError(
            "'at' is not an equilibrium at these values. Take one from equilibria(model)."
        )
    equilibrium = equilibrium_at(model, point, is_isolated(structure, point))
    return SteadyStates.of(structure, [equilibrium]), equilibrium


def _near(structure: Structure, guess: Floats) -> Floats | None:
    if is_exact(structure, guess):
        return guess
    point = newton_solve(structure, guess)
    if point is None or not np.allclose(
        point, guess, _ROUNDED_INPUT, 1e-12 * structure.scales.max()
    ):
        return None
    return point


@np.errstate(all="ignore")
def principal_equilibrium(
    steady: SteadyStates, spend: Callable[[int], None] = lambda _steps: None
) -> Equilibrium | None:
    """Runs decide only where the roots leave a choice. On a continuum it is where they end."""
    structure, candidates = steady.structure, [*steady.candidates, *_circled_saddles(steady)]
    starts = (each for each in steady.found if is_start(structure, each.vector))
    if len(steady.found) > 1 and (start := next(starts, None)):
        return start
    is_open = len(candidates) > 1 or not all(each.isolated for each in candidates)
    if is_open and (reached := _destination(steady, candidates, spend)):
        return reached
    others = steady.candidates or steady.found
    return nearest_to_start(structure.model, [e for e in others if e.kind == "endemic"] or others)


def _circled_saddles(steady: SteadyStates) -> Iterator[Equilibrium]:
    structure = steady.structure
    for each, groups in zip(steady.found, steady.growing, strict=True):
        if is_saddle(structure, groups) and may_be_circled(structure, each.vector, groups):
            yield each


def may_be_circled(structure: Structure, saddle: Floats, growing: list[Integers]) -> bool:
    """A second strain that can invade an equilibrium may still die out in the waves around it."""
    if kind_of(structure.model, saddle) == "disease-free" or not saddle.any():
        return False
    invaders = np.concatenate(growing)
    if saddle[invaders].any() or saddle[structure.absent].any():
        return False
    others = np.flatnonzero(~np.isin(structure.laws.kept, invaders))
    return bool(others.size and count_unstable(structure.linearise(saddle).among(others)))


def is_start(structure: Structure, point: Floats) -> bool:
    past = structure.past
    return bool((np.abs(past - point) <= 1e-12 * np.abs(past)).all())


def _destination(
    steady: SteadyStates, candidates: Sequence[Equilibrium], spend: Callable[[int], None]
) -> Equilibrium | None:
    """None if the run fails before it comes near any."""
    structure, nearest, point = steady.structure, None, None
    is_basin = all(each.isolated for each in candidates)
    for run in runs_to_the_end(structure.model, _BASIN_RTOL if is_basin else _END_RTOL):
        spend(len(run.coefficients))
        if run.status not in ("ok", "step-budget") or not len(run.coefficients):
            return None
        times, states = last_half(run, 2)
        known = resting_candidate(steady, run) if is_basin else None
        point = known.vector if known else resting_point(structure, run)
        if point is not None and (known or not is_saddle_at(structure, point)):
            nearest = known or _listed_or_new(steady, point)
            if _is_captured(steady, nearest, run, states[len(states) // 2 :]):
                break
            continue
        if run.t_end > _COUNTING * first_span(structure.model) and rising_counters(structure, run):
            return None
        # A saddle counts only once the states that could invade it have died out.
        is_dying = dying(run, states)
        possible = [
            each
            for each, groups in zip(steady.found, steady.growing, strict=True)
            if each in steady.candidates
            or (each in candidates and is_dying[np.concatenate(groups)].all())
        ]
        before, nearest = nearest, _nearest(possible or candidates, run, times, states)
        if nearest is before and _keeps_circling(run, times, states):
            break
    else:
        if (
            nearest
            and not nearest.isolated
            and point is not None
            and is_saddle_at(structure, point)
        ):
            return _first_resting_point(structure, nearest.vector, point) or nearest
    return nearest


def _first_resting_point(structure: Structure, start: Floats, point: Floats) -> Equilibrium | None:
    """A run that still creeps along a line of equilibria can stop only where cases cannot grow."""
    found, low, high = None, 0.0, 1.0
    for _ in range(_BISECTIONS):
        fraction = (low + high) / 2 if found is not None else high
        there = project_to_equilibrium(structure, point + fraction * (point - start))
        if there is not None and not is_saddle_at(structure, there):
            found, high = there, fraction
        elif found is None:
            return None
        else:
            low = fraction
    return None if found is None else equilibrium_at(structure.model, found, isolated=False)


def _listed_or_new(steady: SteadyStates, point: Floats) -> Equilibrium:
    structure = steady.structure
    listed = steady.listed(point)
    return listed or equilibrium_at(structure.model, point, is_isolated(structure, point))


def _is_captured(steady: SteadyStates, equilibrium: Equilibrium, run: Run, tail: Floats) -> bool:
    """Far nearer than any other in every state, and not drawing away."""
    point, sizes = equilibrium.vector, run._peaks
    gaps = np.abs(tail - point)
    if not equilibrium.isolated:
        return bool((gaps <= _FINISHED * sizes).all())
    for other in steady.found:
        apart = np.abs(other.vector - point)
        if (gaps > _CAPTURED * apart)[:, apart > 1e-6 * sizes].any():
            return False
    earlier, later = (part.max(axis=0, initial=0.0) for part in np.array_split(gaps, 2))
    return bool((later <= np.maximum(earlier, _FINISHED * sizes)).all())


def _nearest(
    candidates: Sequence[Equilibrium], run: Run, times: Floats, states: Floats
) -> Equilibrium:
    """To the mean of `states`: by difference, and by ratio, which tells few cases from none."""
    mean = np.average(states, axis=0, weights=np.gradient(times)) if len(times) > 1 else states[0]
    mean, sizes = np.where(dying(run, states), 0.0, mean), run._peaks + 1e-300

    def distance(each: Equilibrium) -> float:
        gaps = np.abs(each.vector - mean)
        return float((gaps / sizes + gaps / (np.abs(each.vector) + np.abs(mean) + 1e-300)).sum())

    return min(candidates, key=distance)


def _keeps_circling(run: Run, times: Floats, states: Floats) -> bool:
    """In waves that no longer grow, with no state still on its way in or out."""
    before, after = (np.abs(part).max(axis=0, initial=0.0) for part in np.array_split(states, 2))
    if not (dying(run, states) | (np.abs(after - before) <= _LEVEL * before)).all():
        return False
    signal = states[:, np.argmax(np.ptp(states, axis=0) / (np.abs(states).max(axis=0) + 1e-300))]
    if wave_starts(times, signal).size < _MIN_WAVES:
        return False
    earlier, later = map(np.ptp, np.array_split(signal, 2))
    return bool(1e-4 * np.abs(signal).max() < later <= _STEADY_WAVES * earlier)
