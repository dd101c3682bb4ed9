"""The final size of an outbreak that burns out, as in a closed SIR model."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from epilag._native import Flags, Floats
from epilag.equations import Model
from epilag.solver import Run, arguments_along, gauss_rule
from epilag.stability._long_run import runs_to_the_end

_RTOL = 1e-10  # not that of the run that found the end, so that each checks the other
_FINISHED = 1e-5  # of a state's peak


@dataclass(frozen=True)
class Outbreak:
    """`cases` is everyone who is ever infected, the first cases included.

    Where hosts and vectors both fall ill, it counts the population of the first infected state.
    """

    cases: float
    population: float | None
    grows: bool  # do the infected ever outnumber the first cases?


def outbreak(model: Model, end: Floats) -> Outbreak | None:
    """For a run that comes to rest at `end`. None if it does not get there."""
    for run in runs_to_the_end(model, _RTOL):
        if run.status == "ok" and (np.abs(run(run.t_end) - end) <= _FINISHED * run.peaks).all():
            return _counted(run)
    return None


def _counted(run: Run) -> Outbreak | None:
    model, system = run.model, run.model.system
    people = _population_of(model, system.infected[0])
    is_counted = people[system.infected]
    infected = run.pieces[:, system.infected, 0][:, is_counted].sum(axis=1)
    times, weights = gauss_rule(run.sample_times(1))
    new = weights @ system.new_infections(arguments_along(model, run, times))
    cases, population = (
        float(infected[0] + new[is_counted].sum()),
        model.initial_vector[people].sum(),
    )
    is_whole = population > infected[0] and cases < (1 + 1e-4) * population
    grows = bool(infected.max() > infected[0])
    return Outbreak(cases, population if is_whole else None, grows) if np.isfinite(cases) else None


def _population_of(model: Model, state: int) -> Flags:
    """The states that pass people to and from this one: what one loses, the other gains."""
    gains, losses = model.system.flows.stoichiometry(model.arguments())
    is_passed = (gains > 0) & (gains <= losses[:, None] * (1 + 1e-9))
    labels = connected_components(is_passed.any(axis=2), directed=False)[1]
    people: Flags = labels == labels[state]
    people[len(model.states) - len(model.system.stages) :] = False
    return people
