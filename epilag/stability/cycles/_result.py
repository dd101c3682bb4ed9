"""A periodic orbit as the public interface gives it."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from epilag._errors import InputError
from epilag._native import Complexes, Floats
from epilag.equations import Model
from epilag.solver import series_along
from epilag.stability.cycles._nonsmooth import SimulatedCycle
from epilag.stability.cycles._orbit import Orbit, subdivided

Status = Literal[
    "ok", "inaccurate", "simulated", "steady", "not-found", "run-stopped", "time-dependent"
]


@dataclass(frozen=True, eq=False)
class Cycle:
    """A periodic orbit, or the reason that there is none, as `cycle` returns it.

    Call it with times to get the states there.

    Attributes
    ----------
    status : str
        The outcome of the search:

        - "ok": `error` is at most 1e-6, and the multipliers pass their checks to 1e-5.
        - "inaccurate": a cycle was found, but it failed one of those checks.
        - "simulated": a run has closed in on the cycle, and gives its period and extremes. It has
          no multipliers, as it crosses a threshold or jumps, or a delay depends on the states.
        - "steady": no cycle was found, and the run settles at an equilibrium.
        - "not-found": no cycle was found, and the run does not settle.
        - "run-stopped": no cycle was found, and the run failed.
        - "time-dependent": the equations use `t`, so no cycle was sought.
    message : str
        The same in words.
    period : float or None
        None if there is no cycle.
    minimum, maximum : dict of str to float
        Each state's extremes over the cycle, by name. Empty if there is no cycle.
    multipliers : ndarray of complex
        The largest Floquet multipliers, largest first. One is 1, and that of a conserved total is
        left out. With the status "ok", all that are listed have passed their checks.
    stable : bool or None
        None if the multipliers cannot tell, or there is no cycle.
    error : float or None
        The relative change in period and extremes when the mesh was last halved. If the cycle is
        simulated, it is the change in a tighter run, or over the last third of that run.
    simulated_minimum, simulated_maximum : dict of str to float
        The extremes over the second half of a long run from the initial values, which are not a
        cycle's. Empty if that run failed, or led to the cycle.
    simulated_span : tuple of (float, float) or None
        The first and last time of that half, or None if those extremes are empty.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 1; x(0) = 0.5")
    >>> found = epilag.cycle(model.with_values({"r": 2}))
    >>> found  # doctest: +ELLIPSIS
    <Cycle status='ok' period=4.40... stable=True>
    >>> states = found(found.sample_times(4))
    >>> round(float(states.max()), 1), round(found.maximum["x"], 1)
    (2.9, 2.9)
    """

    status: Status
    message: str
    period: float | None = None
    minimum: dict[str, float] = field(default_factory=dict)
    maximum: dict[str, float] = field(default_factory=dict)
    multipliers: Complexes = field(default_factory=lambda: np.empty(0, complex))
    stable: bool | None = None
    error: float | None = None
    simulated_minimum: dict[str, float] = field(default_factory=dict)
    simulated_maximum: dict[str, float] = field(default_factory=dict)
    simulated_span: tuple[float, float] | None = None
    _orbit: Orbit | SimulatedCycle | None = None
    _model: Model | None = None  # for its figure

    def __repr__(self) -> str:
        found = "" if self.period is None else f" period={self.period:.6g} stable={self.stable}"
        return f"<Cycle status={self.status!r}{found}>"

    def __call__(self, times: ArrayLike) -> Floats:
        """Evaluate the states on the cycle.

        Parameters
        ----------
        times : float or array_like
            Any times will do, as the cycle repeats. Its phase at t = 0 is arbitrary.

        Returns
        -------
        ndarray
            Shape (len(times), states), or (states,) for one time.

        Raises
        ------
        InputError
            If there is no cycle, or a time is not a finite number.
        """
        orbit = self._found()
        try:
            wanted = np.asarray(times, dtype=float)
        except (TypeError, ValueError):
            raise InputError("The times must be numbers.") from None
        if not np.isfinite(wanted).all():
            raise InputError("The times must be finite numbers.")
        if isinstance(orbit, SimulatedCycle):
            return orbit(wanted)
        states = orbit.coordinates.states(orbit.at(wanted.ravel() / orbit.period % 1.0))
        return states.reshape(*wanted.shape, states.shape[1])

    def sample_times(self, per_step: int) -> Floats:
        """Choose times over one period that follow the mesh, so that they miss no feature.

        Parameters
        ----------
        per_step : int
            The number of times in each step of the mesh, 1 or more.

        Returns
        -------
        ndarray
            Rising times from 0 to `period`.

        Raises
        ------
        InputError
            If there is no cycle.
        """
        orbit = self._found()
        if isinstance(orbit, SimulatedCycle):
            return orbit.sample_times(per_step)
        return orbit.period * subdivided(orbit.mesh, np.full(orbit.intervals, per_step))

    def _series(self, model: Model, times: Floats) -> dict[str, Floats]:
        """The states and the outputs, at times within one period."""
        orbit = self._found()
        if isinstance(orbit, SimulatedCycle):  # it may slide
            return orbit.run.series(orbit.start + times)
        return series_along(model, self, times)

    def _found(self) -> Orbit | SimulatedCycle:
        if self._orbit is None:
            raise InputError(f"There is no cycle to evaluate. {self.message}")
        return self._orbit
