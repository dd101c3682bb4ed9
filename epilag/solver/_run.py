"""The result of a simulation."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from epilag._errors import InputError
from epilag._native import EPSILON, Floats
from epilag.equations import Model
from epilag.solver._dense_output import evaluate, extent, subdivided
from epilag.solver._discontinuities import SAME_TIME, constant_delays
from epilag.solver._driver import UNDERFLOW
from epilag.solver._series import arguments_along, arguments_at, series_along
from epilag.solver._slides import Slide, mixed, of_system

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["ok", "negative", "blow-up", "undefined", "step-budget"]

_RECOVERED = 1e-200


@dataclass(frozen=True, eq=False)
class Run:
    """A solution from 0 to `t_end`, as `simulate` returns it.

    Call it with times to get the states there. At the time of a jump, they are those after it.

    Attributes
    ----------
    status : str
        How the run ended:

        - "ok": it reached the end.
        - "negative": a `nonnegative` state went below zero at `t_end`.
        - "blow-up": a state passed 1e150, or changed too fast to follow.
        - "undefined": a rate has no value, as after a division by zero, or a delay turned negative.
        - "step-budget": `max_steps` ran out, rejected steps included, or jumps piled up.
    message : str
        The same as a sentence.
    t_end : float
        How far the run got.
    warnings : tuple of str
        Sentences that give reasons for doubt: the model file's own warnings, underflow, and a
        threshold that switches too fast to follow.
    model : Model
        The model that was solved.

    Methods
    -------
    __call__(times)
        The states at any times.
    to_frame(times=None)
        The states and the file's outputs, as a table.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 1; x(0) = 0.5")
    >>> run = epilag.simulate(model, 100)
    >>> run  # doctest: +ELLIPSIS
    <Run status='ok' t_end=100 steps=...>
    >>> run([-1, 100]).round(4)
    array([[0.5],
           [1. ]])
    >>> list(run.to_frame([0, 10]).columns)
    ['x']
    """

    status: Status
    message: str
    t_end: float
    model: Model
    mesh: Floats  # the ends of the steps. After "negative" it goes past `t_end`
    coefficients: Floats  # (steps, states, 5): quartics in the fraction of a step, constant first
    jumps: tuple[tuple[float, Floats], ...] = ()  # the time of each, and the change of the states
    slides: tuple[Slide, ...] = ()
    averaged_from: float = np.inf  # when a switch first became too fast to follow
    was_implicit: bool = False  # in any part of the run

    def __repr__(self) -> str:
        return f"<Run status={self.status!r} t_end={self.t_end:.6g} steps={len(self.coefficients)}>"

    def __call__(self, times: ArrayLike) -> Floats:
        """Evaluate the states.

        Parameters
        ----------
        times : float or array_like
            Times up to `t_end`, in any order. Negative ones give the history.

        Returns
        -------
        ndarray
            Shape (len(times), states), or (states,) for one time. The states are in the order of
            ``model.states``.

        Raises
        ------
        InputError
            If a time is past `t_end`, or is not a finite number.
        """
        try:
            wanted = np.asarray(times, dtype=float)
        except (TypeError, ValueError):
            raise InputError("The times must be numbers.") from None
        flat = wanted.flatten()  # a copy: Numba would compile again for a read-only array
        earliest, latest = extent(flat)
        if not (earliest > -np.inf and latest <= self.t_end * (1 + 4 * EPSILON)):
            why = "" if self.status == "ok" else f" {self.message}"
            raise InputError(f"This run ends at t = {self.t_end:g}. Ask for times up to then.{why}")
        if len(self.coefficients):
            values = evaluate(self.mesh, self.coefficients, flat)
        else:
            values = np.tile(self.model.initial_vector, (flat.size, 1))
        if earliest < 0:
            before = flat < 0
            values[before] = self.model.system.history(arguments_at(self.model, flat[before]))
        return values.reshape(*wanted.shape, len(self.model.states))

    def to_frame(self, times: ArrayLike | None = None) -> "pd.DataFrame":
        """Tabulate the states and the model file's outputs.

        Parameters
        ----------
        times : float or array_like, optional
            The times of the rows. By default there is one for the start and for each step.

        Returns
        -------
        pandas.DataFrame
            A column for each state and then each output, indexed by `t`.
        """
        import pandas as pd  # slow to import, and nothing else in the engine needs it

        wanted = self.sample_times(1) if times is None else np.atleast_1d(times)
        columns = self.series(wanted)
        return pd.DataFrame(columns, index=pd.Index(wanted, name="t", dtype=float))

    def sample_times(self, per_step: int) -> Floats:
        """Choose times that follow the solver's own steps, so that they miss no feature.

        Parameters
        ----------
        per_step : int
            The number of times in each step of the mesh, 1 or more.

        Returns
        -------
        ndarray
            Rising times from 0 to `t_end`. Each jump has one on either side.
        """
        times = subdivided(self.mesh, self.t_end, per_step)
        if not self.jumps:
            return times
        lags = np.append(0.0, constant_delays(self.model) if self.model.description.outputs else [])
        jumps = np.add.outer([t for t, _ in self.jumps], lags)
        beside = np.append(jumps * (1 - 4 * SAME_TIME), jumps[:, 1:] * (1 + 4 * SAME_TIME))
        return np.union1d(times, beside[beside < self.t_end])

    def series(self, times: Floats) -> dict[str, Floats]:
        """Evaluate the states and the model file's outputs.

        Parameters
        ----------
        times : ndarray, shape (n,)
            Times up to `t_end`.

        Returns
        -------
        dict of str to ndarray
            The values at those times by name: the states, then the outputs.
        """
        if not (self.slides and (names := [each.name for each in self.model.description.outputs])):
            return series_along(self.model, self, times)
        outputs = mixed(self, times, of_system(self.model, self.model.system.outputs))
        return dict(zip([*self.model.states, *names], [*self(times).T, *outputs.T], strict=True))

    @cached_property
    def _peaks(self) -> Floats:
        """The largest size of each state at the start of any step."""
        return np.array([np.abs(each).max(initial=0.0) for each in self.coefficients[:, :, 0].T])

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the run, although it did not stop for them."""
        found = []
        if self.averaged_from < self.t_end:
            found.append(
                f"From about t = {self.averaged_from:.3g}, a threshold switches on and off ever "
                "faster. The run shows the average of that, without its ripple."
            )
        if cautions := self.model.description.warnings:
            times = self.sample_times(2)
            system = self.model.system
            arguments = arguments_along(self.model, self, times, system.warnings_look_back)
            applies = system.warnings(arguments) > 0
            for caution, column in zip(cautions, applies.T, strict=True):
                if column.any():
                    found.append(f"From about t = {times[column.argmax()]:.3g}: {caution.message}")
        for name, size in zip(self.model.states, np.abs(self.coefficients[:, :, 0]).T, strict=True):
            if size.min(initial=1.0) >= UNDERFLOW:
                continue
            lost = np.flatnonzero(
                (size[1:] < UNDERFLOW) & (size[:-1] > 0) & (size[:-1] < _RECOVERED)
            )
            if lost.size and size[lost[0] :].max() > _RECOVERED:
                found.append(
                    f"At t = {self.mesh[lost[0]]:.4g}, {name} falls below the smallest number "
                    "that a computer holds. The timing of its return cannot be trusted."
                )
        return tuple(found)
