"""A run in progress: compiled stretches of steps, with the events between them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from epilag._native import Floats
from epilag.equations import Model
from epilag.solver._discontinuities import SAME_TIME, model_tstops
from epilag.solver._driver import AT_EVENT, FINISHED, OUT_OF_STEPS, ControllerState, advance
from epilag.solver._events import Events, Stopped
from epilag.solver._problem import Switching, problem_of, switching_of
from epilag.solver._radau import RadauWorkspace
from epilag.solver._tsit5 import tsit5_workspace

_EVENT_COST = 6  # in explicit steps, for each unit of `Events.work`


class Integration(NamedTuple):
    """`culprit` is what to blame for an early end: a state, or else a jump or a delay."""

    mesh: Floats  # (steps + 1)
    coefficients: Floats  # (steps, states, 5)
    outcome: int
    culprit: int
    events: Events | None
    was_implicit: bool


class Stepper:
    """A run so far. It hands each event to `Events`, and then goes on."""

    def __init__(self, model: Model, t_end: float, rtol: float, atol: float) -> None:
        start, self._tolerances = model.initial_vector, (rtol, atol)
        self.problem, self._work = problem_of(model), tsit5_workspace(start)
        self._peaks = np.abs(start)
        self.times: Floats = np.zeros(1)
        self.coefficients: Floats = np.empty((0, start.size, 5))
        self._was_implicit = False
        self.controller = ControllerState(0, 0, 0.1 * rtol**0.2, 1.0, 0)
        self._events, self._tstops = None, np.zeros(0)
        if model.system.has_events:
            self._events = Events(model, self.problem, start, self._peaks, t_end, rtol)
        else:
            self._tstops = model_tstops(model, t_end)
        self._model, self._t_end = model, t_end
        self._pending: int | None = -1  # the margin of an event that is still to handle

    @cached_property
    def _idle_switching(self) -> Switching:
        """So that one compiled variant of the implicit method serves every model."""
        return switching_of(self._model)

    @property
    def event_cost(self) -> int:
        return _EVENT_COST * self._events.work if self._events else 0

    def run(self, radau: RadauWorkspace | None, attempts: int, budget: float) -> tuple[int, int]:
        """Up to `attempts` more steps, and events up to a total `event_cost` of `budget`."""
        steps, last = self.controller.steps, self.controller.attempts + attempts
        room = attempts + bool(self._events)
        self.times, self.coefficients = _with_room(self.times, self.coefficients, steps, room)
        if not (events := self._events):
            return self._advance(radau, attempts)
        while True:
            steps = self.controller.steps
            if self._pending is not None:
                try:
                    events.handle(self.times, self.coefficients, steps, self._pending)
                except Stopped as stop:
                    return stop.args[0], stop.args[1]
                self._pending = None
            if events.is_over(self.times[steps]):
                self.times[steps] = self._t_end
                return FINISHED, 0
            if self.event_cost >= budget:
                return OUT_OF_STEPS, 0
            self._tstops = events.tstops(self.times[steps])
            self.controller = self.controller._replace(next_tstop=0)
            outcome, culprit = self._advance(radau, last - self.controller.attempts)
            if outcome not in (FINISHED, AT_EVENT):
                return outcome, culprit
            self._pending = culprit if outcome == AT_EVENT else -1

    def _advance(self, radau: RadauWorkspace | None, attempts: int) -> tuple[int, int]:
        switching = self._events.switching if self._events else None
        self._was_implicit |= radau is not None
        if radau and not switching:
            switching = self._idle_switching
        self.controller, outcome, culprit = advance(
            self.problem,
            switching,
            self._work,
            radau,
            self.times,
            self.coefficients,
            self.controller,
            self._model.system.nonnegative,
            self._peaks,
            self._tstops,
            *self._tolerances,
            attempts,
        )
        return outcome, culprit

    def result(self, outcome: int, culprit: int) -> Integration:
        steps, jumps = self.controller.steps, self._events.jumps if self._events else []
        if jumps and jumps[-1][0] * (1 + SAME_TIME) >= self.times[steps] and outcome == FINISHED:
            # A value at a jump's time is the one after it, so it needs a step beyond the end.
            self.times[steps + 1] = self.times[steps] * (1 + SAME_TIME)
            self.coefficients[steps] = np.outer(self._work.start, np.eye(5)[0])
            steps += 1
        mesh, coefficients = self.times[: steps + 1].copy(), self.coefficients[:steps].copy()
        return Integration(mesh, coefficients, outcome, culprit, self._events, self._was_implicit)


def _with_room(times: Floats, coefficients: Floats, steps: int, more: int) -> tuple[Floats, Floats]:
    if steps + more <= len(coefficients):
        return times, coefficients
    longer, wider = np.empty(steps + more + 1), np.empty((steps + more, *coefficients.shape[1:]))
    longer[: steps + 1], wider[:steps] = times[: steps + 1], coefficients[:steps]
    return longer, wider
