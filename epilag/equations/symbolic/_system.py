"""The compiled functions of a set of equations. Each is built when it is first needed."""

from collections.abc import Callable, Sequence
from functools import cached_property, wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from epilag._native import Floats
from epilag.equations.symbolic._derivatives import (
    conditions,
    floors,
    pulse_indicators,
    switch_indicators,
    term_sizes,
)
from epilag.equations.symbolic._expressions import Expressions
from epilag.equations.symbolic._lambdify import CompiledFunction
from epilag.equations.symbolic._memo import Expression
from epilag.equations.symbolic._stoichiometry import Flows
from epilag.equations.symbolic._surfaces import Surfaces, gaps_of
from epilag.equations.symbolic._translator import TIME
from epilag.equations.symbolic._transmission import transmission_terms

_T = TypeVar("_T")


class System(Expressions):
    """The mathematics of a model file, whatever its values.

    Every function takes one vector: [t, states, lagged states, parameters].
    """

    def compile(self, expressions: Sequence[Expression]) -> CompiledFunction:
        return CompiledFunction(self.argument_symbols, expressions)

    def fill_states(
        self, arguments: Floats, solution: Callable[[Floats], Floats], look_back: bool = True
    ) -> None:
        """Complete rows of arguments from their times. Lagged states need it to `look_back`."""
        n, times = len(self.states), arguments[:, 0]
        arguments[:, 1 : 1 + n] = solution(times)
        delays = self.delays(arguments[0]) if look_back and times.size else ()
        for index, delay in enumerate(delays):
            if self.delay_varies[index]:
                delay = np.nan_to_num(self.delays(arguments)[:, index], posinf=0.0).clip(0.0)
            lags = np.flatnonzero(self.lag_delay == index)
            arguments[:, 1 + n + lags] = solution(times - delay)[:, self.lag_state[lags]]

    def timed_tests(self, expressions: Sequence[Expression]) -> list[Expression]:
        """A whole number for each switch or pulse that time alone decides."""
        known = {TIME, *self.parameter_symbols}
        tests = [each for each in conditions(expressions) if {TIME} <= each.free_symbols <= known]
        tests = [x for each in tests for x in switch_indicators(each)]
        tests += pulse_indicators(expressions, known)
        return tests + [x for x in floors(expressions) if {TIME} <= x.free_symbols <= known]

    def _timed_switches(self, expressions: Sequence[Expression]) -> CompiledFunction | None:
        tests = self.timed_tests(expressions)
        return self.compile(tests) if tests else None

    @cached_property
    def has_events(self) -> bool:
        """Must a run stop for anything whose time is not known before it starts?"""
        is_plain = not (self.jumps or self.has_varying_delays or self.integrals)
        return not is_plain or (self.has_switches and len(self.surfaces) > 0)

    @cached_property
    def has_thresholds(self) -> bool:
        """Does a rate jump where a test on the states changes its answer?"""
        return self.has_switches and self.surfaces.in_rates > 0

    @cached_property
    def surfaces(self) -> Surfaces:
        return Surfaces(self)

    @cached_property
    def switch_gaps(self) -> CompiledFunction | None:
        """How far each test on the states is from changing, and then the size of its terms.

        A floor always counts as about to change.
        """
        expressions, variables = self.rate_expressions, {*self.variable_symbols}
        gaps = gaps_of([x for x in conditions(expressions) if x.free_symbols & variables])
        gaps += [x.args[0] * 0 for x in floors(expressions) if x.free_symbols & variables]
        return self.compile([*gaps, *term_sizes(gaps)]) if gaps else None

    def windows(self, arguments: Floats) -> Floats:
        """Two rows, with each integral's length and its rate of fading. Other states have zeros."""
        found = np.zeros((2, len(self.states)))
        for state, index in self.integrals.items():
            found[:, state] = self.distributed_terms[index](arguments)[1:]
        return found

    @cached_property
    def distributed_terms(self) -> list[CompiledFunction]:
        """For each distributed delay: its source, and then its `settings`."""
        return [self.compile([each.source, *each.settings]) for each in self.distributed]

    @cached_property
    def jump_times(self) -> CompiledFunction:
        """Each jump's `first` and `period`, flattened from (jumps, 2). Where it has none, -1."""
        pairs = ((each.first, each.period) for each in self.jumps)
        return self.compile([-1.0 if x is None else x for pair in pairs for x in pair])

    @cached_property
    def jump_values(self) -> list[CompiledFunction]:
        return [self.compile(each.values) for each in self.jumps]

    @cached_property
    def rate_switches(self) -> CompiledFunction | None:
        return self._timed_switches([*self.rate_expressions, *self.delay_expressions])

    @cached_property
    def history_switches(self) -> CompiledFunction | None:
        return self._timed_switches(self.history_expressions)

    @cached_property
    def rates(self) -> CompiledFunction:
        return self.compile(self.rate_expressions)

    @cached_property
    def term_sizes(self) -> CompiledFunction:
        """The scale of each rate's rounding error."""
        return self.compile(term_sizes(self.rate_expressions))

    @cached_property
    def _jacobian_expressions(self) -> list[Expression]:
        return self._derivatives(self.rate_expressions)

    @cached_property
    def jacobian(self) -> CompiledFunction:
        """Each rate by each variable, flattened from (states, variables)."""
        return self.compile(self._jacobian_expressions)

    @cached_property
    def jacobian_sizes(self) -> CompiledFunction:
        """The scale of the rounding error in each entry of `jacobian`."""
        return self.compile(term_sizes(self._jacobian_expressions))

    @cached_property
    def new_infections(self) -> CompiledFunction:
        return self.compile(self.infection_expressions)

    @cached_property
    def infection_jacobian(self) -> CompiledFunction:
        """The `transmission_terms` by each variable, flattened from (infected, variables)."""
        return self.compile(self._derivatives(transmission_terms(self, self.infection_expressions)))

    @cached_property
    def flows(self) -> Flows:
        return Flows(self, self._defaults)

    @cached_property
    def delays(self) -> CompiledFunction:
        return self.compile(self.delay_expressions)

    @cached_property
    def starts(self) -> CompiledFunction:
        """Of the `followers`."""
        return self.compile(self.start_expressions)

    @cached_property
    def history(self) -> CompiledFunction:
        """The states at t <= 0, given their initial values as the present states."""
        return self.compile(self.history_expressions)

    @cached_property
    def outputs(self) -> CompiledFunction:
        return self.compile(self.output_expressions)

    @cached_property
    def warnings(self) -> CompiledFunction:
        """1 for each of the file's warnings that applies."""
        return self.compile(self._warnings)

    @cached_property
    def thresholds(self) -> CompiledFunction:
        return self.compile(self._thresholds)


def once_per_system(compute: Callable[[System], _T]) -> Callable[[System], _T]:
    """Keep each result while its system lives. A result must not refer to its system."""
    results: WeakKeyDictionary[System, _T] = WeakKeyDictionary()

    @wraps(compute)
    def kept(system: System) -> _T:
        if system not in results:
            results[system] = compute(system)
        return results[system]

    return kept
