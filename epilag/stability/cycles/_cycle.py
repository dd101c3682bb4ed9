"""The periodic orbit at one set of values."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epilag._budget import WorkBudget
from epilag._native import Floats
from epilag.equations import Model
from epilag.solver import simulate
from epilag.stability.cycles._collocation import max_intervals, solve_orbit
from epilag.stability.cycles._floquet import Floquet, floquet
from epilag.stability.cycles._from_hopf import orbits_from_hopf
from epilag.stability.cycles._from_simulation import LongRun, long_run
from epilag.stability.cycles._nonsmooth import SimulatedCycle, can_be_nonsmooth, last_cycle
from epilag.stability.cycles._orbit import Orbit, subdivided
from epilag.stability.cycles._pseudo_arclength import negative_state
from epilag.stability.cycles._result import Cycle, Status
from epilag.stability.cycles._vector_field import VectorField
from epilag.stability.roots._equilibrium_choice import At, chosen
from epilag.stability.steady_states._long_run import last_half
from epilag.stability.steady_states._search import Equilibrium
from epilag.stability.steady_states._verified_search import equilibria

_WORK = 3e6  # roughly in microseconds, for each of the two searches
_MESH_TOLERANCES = (1e-7, 1e-9, 1e-11)
_NEWTON_TOLERANCE = 1e-9
_WANTED_ERROR = 1e-8
_ACCEPTED_ERROR = 1e-6
_ACCEPTED_MULTIPLIER_ERROR = 1e-5
_MAX_HALVINGS = 3
_TIGHT_RTOL = 1e-11
_RERUN_STEPS = 200_000
_ARRIVED = 1e-3


def cycle(model: Model, *, at: At = None) -> Cycle:
    """Find the periodic orbit that a run from the initial values approaches.

    No guess is needed. If the run settles or stays irregular, the cycles born at nearby Hopf
    points, in any parameter, are continued to the model's values. That finds unstable cycles too.
    Where several cycles exist, one is returned, and finding none is no proof that none exists.

    Parameters
    ----------
    model : Model
        The equations, with the values to use.
    at : Equilibrium or mapping of str to float, optional
        Limits the search from Hopf points to those of this equilibrium. It is given as for
        `spectrum`.

    Returns
    -------
    Cycle
        The orbit with its Floquet multipliers, or a `status` that says why there is none.

    Raises
    ------
    InputError
        If `at` is given and is not an equilibrium.

    Notes
    -----
    The orbit is solved for by collocation [1]_, with polynomials of degree 6 on an adapted mesh.
    Positive states are replaced by their logarithms where possible, so that a deep trough is as
    accurate as a peak. The multipliers are eigenvalues of the discretised monodromy operator [2]_.
    Both are checked by halving the mesh.

    That does not apply to a cycle that crosses a threshold or jumps, or to a delay that depends on
    the states. Such a cycle is found only if the run closes in on it.

    References
    ----------
    .. [1] K. Engelborghs, T. Luzyanina, K. J. in 't Hout and D. Roose. Collocation methods for the
       computation of periodic solutions of delay differential equations. SIAM Journal on Scientific
       Computing 22(5), 1593-1609.
    .. [2] K. Engelborghs, T. Luzyanina and D. Roose (2002). Numerical bifurcation analysis of delay
       differential equations using DDE-BIFTOOL. ACM Transactions on Mathematical Software 28, 1-21.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 1; x(0) = 0.5")
    >>> found = epilag.cycle(model.with_values({"r": 2}))
    >>> found.status, round(found.period, 3), found.stable
    ('ok', 4.403, True)
    """
    around = None if at is None else chosen(model, at)[1]
    vector_field = VectorField(model)
    long = long_run(vector_field, 0.0, WorkBudget(_WORK))
    if long.simulated:
        return replace(_simulated(long.simulated, long.obstacle), _model=model)
    best = None
    for orbit in _candidates(model, long, around):
        if negative_state(vector_field, orbit):
            continue
        found = _checked(vector_field, orbit)
        best = found if best is None or found.status == "ok" else best
        if found.status == "ok":
            break
    result = replace(best or Cycle(*_why_none(long)), _model=model)
    if (long.orbit and result.stable) or long.run.status not in ("ok", "step-budget"):
        return result
    times, states = last_half(long.run, 4)
    return replace(
        result,
        simulated_minimum=_named(model, states.min(axis=0)),
        simulated_maximum=_named(model, states.max(axis=0)),
        simulated_span=(long.run.t_end / 2, float(times[-1])),
    )


def _simulated(rough: SimulatedCycle, obstacle: str) -> Cycle:
    model = rough.run.model

    def rerun(t_end: float, rtol: float) -> SimulatedCycle | None:
        run = simulate(model, t_end, rtol=rtol, max_steps=_RERUN_STEPS)
        return last_cycle(run) if run.status == "ok" else None

    if rough.drift > _ACCEPTED_ERROR / 10:
        rough = rerun(4 * rough.run.t_end, 100 * _TIGHT_RTOL) or rough
    found = rerun(rough.run.t_end, _TIGHT_RTOL) or rough
    error = max(found.difference(rough), found.drift)
    # A run that was on it from the start could be on one of a continuum of closed orbits.
    stable = found.difference(found.moved_to(0.0)) > _ARRIVED or None
    message = (
        f"{'The run closes in on this cycle' if stable else 'The run keeps to this cycle'}, and "
        f"gives its period and extremes. Multipliers and unstable cycles are not computed, as "
        f"{obstacle}."
    )
    lowest, highest = (_named(model, row) for row in found.extremes)
    return Cycle(
        "simulated",
        message,
        found.period,
        lowest,
        highest,
        stable=stable,
        error=error,
        _orbit=found,
    )


def _named(model: Model, state: Floats) -> dict[str, float]:
    return dict(zip(model.states, state.tolist(), strict=True))


def _candidates(model: Model, long: LongRun, around: Equilibrium | None) -> Iterator[Orbit]:
    if long.orbit:
        yield long.orbit
    elif not (model.system.depends_on_time or model.system.has_varying_delays):
        yield from orbits_from_hopf(
            model, [around] if around else equilibria(model), WorkBudget(_WORK)
        )


def _why_none(long: LongRun) -> tuple[Status, str]:
    run = long.run
    if run.model.system.depends_on_time:
        return "time-dependent", "These equations change with time t, so no cycle was sought."
    none = "No cycle was found, by simulation or from a nearby Hopf point."
    if run.model.system.has_varying_delays:
        none = (
            "No cycle was found by simulation. Unstable cycles are not sought, as a delay changes "
            "with the states."
        )
    elif can_be_nonsmooth(run.model.system):
        none = (
            "No cycle was found, by simulation or from a nearby Hopf point, though an unstable one "
            "that meets a threshold would be missed."
        )
    if long.is_at_rest:
        return "steady", f"{none} The run settles at an equilibrium."
    if run.status not in ("ok", "step-budget") or (run.status != "ok" and long.obstacle):
        return "run-stopped", f"{none} {run.message}"
    changes = np.diff(last_half(run, 1)[1], axis=0)
    is_rising = (changes >= 0).all(axis=0) & changes.any(axis=0)
    if is_rising.any():
        name = run.model.states[is_rising.argmax()]
        return "not-found", (
            f"{none} By t = {run.t_end:g}, {name} is still rising, so the run cannot repeat. "
            "If it is a running total, remove it from the model."
        )
    why = (
        f"By t = {run.t_end:g} the run has neither settled nor closed in on a single cycle. It may "
        "be irregular, change very slowly, or be one of a continuum of closed orbits."
    )
    return "not-found", " ".join([none, why, *run.warnings])


def _checked(vector_field: VectorField, orbit: Orbit) -> Cycle:
    coarse, fine, error = _refined(vector_field, orbit)
    final, doubt, unsure = _checked_multipliers(vector_field, coarse, fine)
    stable = final.stable(doubt) if error < 1e3 * _ACCEPTED_ERROR else None
    status: Status = "ok"
    message = {
        True: "The cycle is stable: nearby runs approach it.",
        False: "The cycle is unstable: nearby runs leave it, so a simulation will not show it.",
        None: "The multipliers cannot tell whether the cycle is stable.",
    }[stable]
    if not error <= _ACCEPTED_ERROR:
        change = f"changed it by {error:.0e} of its size" if error < np.inf else "failed"
        status, message = "inaccurate", f"The cycle is uncertain: refining the mesh {change}."
    elif not (
        max(final.error, doubt) <= _multiplier_tolerance(final)
        and unsure < min(final.max_nontrivial, 1.0)
    ):
        status = "inaccurate"
        message = f"The period and extremes are accurate, but the multipliers are not. {message}"
    lowest, highest = (_named(vector_field.model, row) for row in fine.extremes)
    listed = final.multipliers
    if status == "ok":
        listed = listed[np.abs(listed) > unsure]
    return Cycle(status, message, fine.period, lowest, highest, listed, stable, error, _orbit=fine)


def _multiplier_tolerance(found: Floquet) -> float:
    return _ACCEPTED_MULTIPLIER_ERROR * max(found.max_nontrivial, 1.0)


def _checked_multipliers(
    vector_field: VectorField, coarse: Orbit, fine: Orbit
) -> tuple[Floquet, float, float]:
    """The best result, the doubt about its `max_nontrivial`, and the largest unconverged size.

    Small multipliers belong to quick disturbances, which can need a finer mesh than the cycle.
    """
    rough, final = (floquet(vector_field, each, WorkBudget()) for each in (coarse, fine))
    for halvings in range(1, 1 + _MAX_HALVINGS):
        if (final.changes_from(rough) <= _multiplier_tolerance(final)).all():
            break
        finer = floquet(vector_field, fine, WorkBudget(), halvings)
        if not finer.resolved or not final.error <= _multiplier_tolerance(final):
            break
        rough, final = final, finer
    sizes = np.abs(final.multipliers)
    unsure = sizes[final.changes_from(rough) > _multiplier_tolerance(final)].max(initial=-1.0)
    return final, abs(rough.max_nontrivial - final.max_nontrivial), float(unsure)


def _refined(vector_field: VectorField, orbit: Orbit) -> tuple[Orbit, Orbit, float]:
    """The orbit on an adapted mesh, the same on that mesh halved, and how much they differ."""
    best, budget = (orbit, orbit, np.inf), WorkBudget()
    for tolerance in _MESH_TOLERANCES:
        mesh = best[1].mesh_for(tolerance, max_intervals(vector_field) // 2)
        coarse = solve_orbit(vector_field, best[1].on(mesh), _NEWTON_TOLERANCE, budget)
        if coarse is None:
            continue
        halved = subdivided(mesh, np.full(mesh.size - 1, 2))
        fine = solve_orbit(vector_field, coarse.orbit.on(halved), _NEWTON_TOLERANCE, budget)
        if fine and (error := _difference(coarse.orbit, fine.orbit)) < best[2]:
            best = coarse.orbit, fine.orbit, error
        if best[2] <= _WANTED_ERROR:
            break
    return best


def _difference(coarse: Orbit, fine: Orbit) -> float:
    sizes = fine.coordinates.coordinate_jacobian(fine.extremes) * fine.sizes
    extremes = np.abs(coarse.extremes - fine.extremes) / sizes
    return float(max(extremes.max(), abs(coarse.period / fine.period - 1)))
