"""What a run tells of the steps and tolerances that another solver needs for it."""

import math

import numpy as np

from epilag._native import Floats
from epilag.solver import Run, arguments_along, locate_switches

_RATE_SAMPLES = 400
_DELAY_SAMPLES = 20_000
_SWITCH_EVALUATIONS = 200_000
_BESIDE = 1e-9  # of the span


def _arguments(run: Run, most: int) -> Floats:
    times = run.sample_times(1)
    return arguments_along(run.model, run, times[:: math.ceil(times.size / most)])


def fastest_rate(run: Run) -> float:
    """The Jacobian's largest eigenvalue, with which an explicit step must keep up."""
    n, jacobians = len(run.model.states), run.model.system.jacobian(_arguments(run, _RATE_SAMPLES))
    present = jacobians.reshape(len(jacobians), n, -1)[:, :, :n]
    present = present[np.isfinite(present).all(axis=(1, 2))]
    return float(np.abs(np.linalg.eigvals(present)).max(initial=0.0))


def longest_delay(run: Run) -> float:
    delays = run.model.system.delays(_arguments(run, _DELAY_SAMPLES))
    return float(np.nan_to_num(delays, posinf=0.0).max(initial=0.0))


def lowest_level(run: Run, samples: int) -> float:
    """The least size that counts: a state's peak, or a trough, whose depth sets the next wave."""
    sizes = np.abs(run(np.linspace(0, run.t_end, samples)))
    to_come = np.maximum.accumulate(sizes[::-1])[::-1]
    levels = np.append(sizes[to_come >= 2 * sizes], to_come[0])
    return float(levels[levels > 0].min(initial=1.0))


def switch_times(run: Run) -> Floats:
    """When time alone switches a rate, or starts or ends a brief pulse."""
    switches = run.model.system.rate_switches
    times = np.unique(locate_switches(run.model, switches, 0.0, run.t_end, _SWITCH_EVALUATIONS))
    margin = _BESIDE * run.t_end
    return times[(np.diff(times, prepend=0.0) > margin) & (times < run.t_end - margin)]


def sharpest_switch(run: Run, times: Floats) -> float:
    """The largest jump of a rate at these times, for the size of its state."""
    arguments, margin = arguments_along(run.model, run, times), _BESIDE * run.t_end
    sizes, rates = np.abs(run(times - margin)), []
    for side in (-margin, margin):
        arguments[:, 0] = times + side
        rates.append(run.model.system.rates(arguments))
    return float(np.nan_to_num(np.abs(rates[1] - rates[0]) / sizes).max(initial=0.0))
