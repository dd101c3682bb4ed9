"""The same problems, set up for epilag and for each peer."""

import contextlib
import logging
import tempfile
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

import epilag
from epilag._native import Floats
from epilag.equations import Model
from epilag.stability._linearisation import Linearisation
from epilag.stability.roots._characteristic import height_bound, right_bound

ATOL = 1e-24  # for the peers: a usual one loses the troughs
Solver = Callable[[Floats, float], Floats]
"""(output times from 0, rtol) to the states there. Making one builds the model."""


def _equations(model: Model, y: Any, t: Any) -> list[Any]:
    """The model's rates in a peer's symbols, with the values filled in."""
    system = model.system
    names = dict(zip(system.parameter_symbols, model.parameter_vector.tolist(), strict=True))
    delays = [0.0] * len(model.states) + model.delays[system.lag_delay].tolist()
    for symbol, state, delay in zip(
        system.variable_symbols, system.variable_state.tolist(), delays, strict=True
    ):
        names[symbol] = y(state, t - delay) if delay else y(state)
    return [rate.subs(names) for rate in system.rate_expressions]


def with_epilag(model: Model) -> Solver:
    return lambda times, rtol: epilag.simulate(model, times[-1], rtol=rtol)(times)


def with_jitcdde(model: Model) -> Solver:
    from jitcdde import jitcdde, t, y

    delays = [each for each in model.delays.tolist() if each]
    problem = jitcdde(_equations(model, y, t), delays=delays, max_delay=max(delays), verbose=False)
    # Its build would take this project's pyproject.toml for its own.
    with tempfile.TemporaryDirectory() as elsewhere, contextlib.chdir(elsewhere):
        problem.compile_C(simplify=False)

    def solve(times: Floats, rtol: float) -> Floats:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            problem.purge_past()
            problem.constant_past(model.initial_vector)
            problem.set_integration_parameters(
                rtol=rtol, atol=ATOL, first_step=1e-3, min_step=1e-14
            )
            problem.adjust_diff(1e-10)
            return np.array([model.initial_vector, *map(problem.integrate, times[1:])])

    return solve


def with_tsdynamics(model: Model) -> Solver:
    import tsdynamics

    delays = {f"delay{i}": each for i, each in enumerate(model.delays.tolist()) if each}

    class Problem(tsdynamics.DelaySystem):
        params, dim, _delay_params = delays, len(model.states), tuple(delays)

        @staticmethod
        def _equations(y: Any, t: Any, **_delays: Any) -> list[Any]:
            return _equations(model, y, t)

    problem = Problem()
    return lambda times, rtol: np.asarray(
        problem.run(times[-1], times[1], ic=model.initial_vector, rtol=rtol, atol=ATOL).y
    )


SOLVERS = {"epilag": with_epilag, "JiTCDDE": with_jitcdde, "tsdynamics": with_tsdynamics}


def with_qpmr(delays: Floats, matrices: Floats, left: float) -> Callable[[], Any]:
    """For f = P0 + P1 exp(-s tau) + P2 exp(-s h). It searches the box that epilag proves enough."""
    import qpmr

    plain = np.poly(matrices[0])
    rows = [plain, *(np.poly(matrices[0] + each) - plain for each in matrices[1:])]
    coefficients = np.where(np.abs(rows) < 1e-15, 0.0, rows)[:, ::-1]
    scale = Linearisation(delays, matrices).scale
    top = height_bound(delays, matrices, left, scale)
    region = (left, right_bound(delays, matrices, scale), 0.0, top)
    return lambda: _with_conjugates(qpmr.qpmr(coefficients, delays, region=region)[0], left)


def _with_conjugates(roots: Any, left: float) -> Any:
    roots = roots[(roots.real > left) & (roots.imag > -1e-9)]
    return np.concatenate([roots, roots[roots.imag > 1e-9].conj()])


def with_tdcpy(delays: Floats, matrices: Floats, left: float) -> Callable[[], Any]:
    import tdcpy

    logging.getLogger("tdcpy").setLevel(logging.ERROR)  # it warns of roots outside the region
    problem = tdcpy.RDDE(A=np.moveaxis(matrices, 0, -1), hA=delays)
    return lambda: tdcpy.roots(problem, r=left)[0]


ROOT_FINDERS = {"qpmr": with_qpmr, "tdcpy": with_tdcpy}
