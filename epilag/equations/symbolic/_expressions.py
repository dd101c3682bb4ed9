"""The formulas of a model file as SymEngine expressions, and what their form alone tells."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial

import numpy as np
import symengine as se

from epilag._errors import InputError
from epilag._native import Flags, Floats
from epilag.equations import _limits
from epilag.equations._description import Description
from epilag.equations.symbolic._derivatives import (
    conditions,
    derivative,
    floors,
)
from epilag.equations.symbolic._initial_values import start_expressions
from epilag.equations.symbolic._jumps import jump_of
from epilag.equations.symbolic._memo import Expression, Memo
from epilag.equations.symbolic._size import measure
from epilag.equations.symbolic._translator import TIME, TOO_LARGE, Translator, symbol
from epilag.equations.symbolic._window_integral import WindowIntegral
from epilag.equations.syntax._ast import Formula, Statement

_MAX_HIGHER_DERIVATIVES_SIZE = 4 * _limits.MAX_DERIVATIVES_SIZE


class Expressions:
    """They are in one vector of symbols: [t, states, lagged states, parameters].

    Lagged state `j` is state `lag_state[j]` at delay `lag_delay[j]`, and they are sorted by delay.
    `states` are the file's `visible_states`, and then the `hidden_states` that stand for its
    distributed delays.
    """

    def __init__(self, description: Description) -> None:
        states = [each for each in description.states if not each.is_hidden]
        self.states = self.visible_states = tuple(each.name for each in states)
        self.parameters = tuple(each.name for each in description.parameters)
        self.parameter_symbols = [symbol(name) for name in self.parameters]
        self._defaults = np.array([each.default for each in description.parameters], float)

        translator = Translator(self.states, self.parameters, description.statements)
        rates = {each.name: each.formula for each in description.statements if each.is_rate}
        self.rate_expressions = [translator.value(rates[name]) for name in self.states]
        self.infection_expressions = [
            translator.value(each) for each in description.infection.values()
        ]
        self.jumps = [
            jump_of(each, translator, self.states, self.parameter_symbols)
            for each in description.events
        ]
        translator.check_definitions()
        self.output_expressions = [translator.value(each.formula) for each in description.outputs]
        self._warnings = [translator.indicator(each.when) for each in description.warnings]
        self.history_expressions = [
            self._without_states(translator, each.history) if each.history else symbol(each.name)
            for each in states
        ]
        self._thresholds = [
            self._without_states(translator, each.formula) for each in description.thresholds
        ]

        self._starts = start_expressions(
            translator,
            {each.name: each.start for each in states if each.start},
            {*map(symbol, self.states), *self.parameter_symbols},
        )
        self.followers = [self.states.index(name) for name in self._starts]
        """The states whose starts are formulas, each after those that it needs."""
        self.start_expressions = list(self._starts.values())

        self._lagged, self._distributed = translator.lagged, translator.distributed
        self.distributed = list(translator.distributed.values())
        self.hidden_states = tuple(name for each in self.distributed for name in each.names)
        self.states += self.hidden_states
        self.settable = (
            *self.parameters,
            *(x for x in self.visible_states if x not in self._starts),
        )
        """The names that get a slider. The other states' starts follow from these."""
        self.state_symbols = [symbol(name) for name in self.states]
        self.rate_expressions += [rate for each in self.distributed for rate in each.rates]
        self.history_expressions += map(symbol, self.hidden_states)

        self.delay_expressions = list(dict.fromkeys(delay for _, delay in translator.lagged))
        _limits.check_count(len(self.delay_expressions), _limits.MAX_DELAYS, "different delays")
        _limits.check_count(len(translator.lagged), _limits.MAX_LAGGED, "delayed values")
        self.delay_locations = [translator.delay_formulas[each] for each in self.delay_expressions]
        constants = {*self.parameter_symbols}
        self.delay_varies = np.array(
            [not each.free_symbols <= constants for each in self.delay_expressions], bool
        )
        """For each delay: does it change with the states or with time?"""
        self.has_varying_delays = bool(self.delay_varies.any())
        _limits.check_count(self.delay_varies.sum(), _limits.MAX_VARYING_DELAYS, "changing delays")
        comparisons = sum(len(each.tests) for each in self.jumps)
        _limits.check_count(comparisons, _limits.MAX_ENTRIES, "comparisons after 'when'")
        lags = sorted(translator.lagged, key=lambda lag: self.delay_expressions.index(lag[1]))
        self.lag_state = np.array([self.states.index(name) for name, _ in lags], np.int64)
        self.lag_delay = np.array([self.delay_expressions.index(d) for _, d in lags], np.int64)
        self.variable_symbols = [*self.state_symbols, *(translator.lagged[lag] for lag in lags)]
        self.argument_symbols = [TIME, *self.variable_symbols, *self.parameter_symbols]
        self.variable_state = np.concatenate([np.arange(len(self.states)), self.lag_state])
        """Which state each variable (present, then lagged) is."""
        self.infected = [self.states.index(name) for name in description.infection]
        self.nonnegative = np.array(
            [x.nonnegative for x in states] + [False] * len(self.hidden_states)
        )
        self.size = self._checked_size(translator)
        """The names, numbers and operations in all formulas, which the time of a step follows."""
        self._infect_hidden_states()

    def translator(self, statements: Sequence[Statement]) -> Translator:
        """For further formulas, in which a distributed delay means this system's hidden states."""
        translator = Translator(self.visible_states, self.parameters, statements)
        if self.distributed:
            translator.lagged, translator.distributed = dict(self._lagged), dict(self._distributed)
        return translator

    def _without_states(self, translator: Translator, formula: Formula) -> Expression:
        expression = translator.value(formula)
        if not expression.free_symbols <= {TIME, *self.parameter_symbols}:
            problem = f"{formula.location} cannot use a state. Use parameters and numbers."
            raise InputError(problem, formula.line)
        return expression

    def _checked_size(self, translator: Translator) -> int:
        differentiated = [
            *self.rate_expressions,
            *self.infection_expressions,
            *self.history_expressions,
        ]
        differentiated += [x for each in self.jumps for x in (*each.tests, *each.values)]
        others = [*self.output_expressions, *self._warnings, *self._thresholds]
        others += [*self.start_expressions, *(x for each in self.jumps for x in each.timing)]
        size: int = sum(translator.size(x).nodes for x in (*differentiated, *others))
        delay_sizes = np.array([translator.size(x).nodes for x in self.delay_expressions], int)
        if size + delay_sizes.sum() > _limits.MAX_SIZE:
            raise InputError(TOO_LARGE)
        derivative_nodes = sum(translator.size(x).derivative_nodes for x in differentiated)
        if derivative_nodes > (limit := _limits.MAX_DERIVATIVES_SIZE):
            raise InputError(
                f"The model's derivatives would have over {limit} names, numbers "
                "and operations. Use shorter products and fewer functions of functions."
            )
        return size + int(delay_sizes[self.delay_varies].sum())

    def can_differentiate(self, expressions: Sequence[Expression]) -> bool:
        """Would the derivatives by all variables be brief to write out and compile?"""
        used = set().union(*(each.free_symbols for each in expressions))
        size = Memo(partial(measure, used - {TIME, *self.variable_symbols}))
        return bool(
            sum(size(x).derivative_nodes for x in expressions) <= _MAX_HIGHER_DERIVATIVES_SIZE
        )

    def _infect_hidden_states(self) -> None:
        """One that is empty without infection carries it, and R0 must follow it through."""
        for each in self.distributed if self.infected else ():
            if self._vanishes(each.source, self.infected):
                self.infected += [self.states.index(name) for name in each.names]
                self.infection_expressions += [se.S.Zero] * len(each.names)

    def _vanishes(self, expression: Expression, states: Sequence[int]) -> bool:
        """Is it zero whenever these states are?"""
        variables = np.flatnonzero(np.isin(self.variable_state, states))
        # Not exact zeros, which would leave SymEngine to work out powers of whole numbers.
        zeros: Mapping[Expression, float] = {self.variable_symbols[j]: 0.0 for j in variables}
        try:
            return bool(expression.subs(zeros).is_zero)
        except (RuntimeError, TypeError):  # a comparison became 0/0
            return False

    def arguments(self, state: Floats, parameters: Floats) -> Floats:
        """The argument vector at t = 0 for a state that has never changed."""
        return np.concatenate([[0.0], state[self.variable_state], parameters])

    def parameters_in(self, expressions: Sequence[Expression]) -> tuple[str, ...]:
        used = set().union(*(each.free_symbols for each in expressions))
        return tuple(name for name in self.parameters if symbol(name) in used)

    def _derivatives(self, expressions: Sequence[Expression]) -> list[Expression]:
        derivatives = []
        for each in expressions:
            used = each.free_symbols
            derivatives += [
                derivative(each, x) if x in used else se.S.Zero for x in self.variable_symbols
            ]
        return derivatives

    @cached_property
    def by_state(self) -> Floats:
        """Sums the columns of each state's variables, present and lagged."""
        return np.asarray(np.eye(len(self.states))[self.variable_state])

    @cached_property
    def rate_parameters(self) -> tuple[str, ...]:
        """The parameters that equilibria depend on: all but the pure delays."""
        return self.parameters_in(self.rate_expressions)

    @cached_property
    def jump_parameters(self) -> tuple[str, ...]:
        return self.parameters_in([x for each in self.jumps for x in each.expressions])

    @cached_property
    def delay_parameters(self) -> tuple[str, ...]:
        return self.parameters_in(self.delay_expressions)

    @cached_property
    def pure_delays(self) -> dict[str, int]:
        """The parameters that are one whole delay and nothing else, with that delay's index."""
        found = {}
        for name in set(self.delay_parameters) - {*self.rate_parameters, *self.jump_parameters}:
            uses = [each for each in self.delay_expressions if symbol(name) in each.free_symbols]
            if uses == [symbol(name)]:
                found[name] = self.delay_expressions.index(uses[0])
        return found

    @cached_property
    def rates_use_time(self) -> bool:
        """In their formulas or their delays."""
        return any(
            TIME in x.free_symbols for x in (*self.rate_expressions, *self.delay_expressions)
        )

    @cached_property
    def depends_on_time(self) -> bool:
        """Is it forced for ever, by its rates or by pulses?"""
        return self.rates_use_time or any(each.period is not None for each in self.jumps)

    @cached_property
    def history_depends_on_time(self) -> bool:
        return any(TIME in each.free_symbols for each in self.history_expressions)

    @cached_property
    def has_switches(self) -> bool:
        """Does a rate, a delay or a history use if, max, min, abs, floor or the like?"""
        expressions = [*self.rate_expressions, *self.delay_expressions, *self.history_expressions]
        return bool(conditions(expressions) or floors(expressions))

    @cached_property
    def integrals(self) -> dict[int, int]:
        """The states that are integrals, each with its place in `distributed`."""
        return {
            self.states.index(each.names[0]): index
            for index, each in enumerate(self.distributed)
            if isinstance(each, WindowIntegral)
        }

    @cached_property
    def stays_at_zero(self) -> Flags:
        """For each state: does its rate vanish whenever the state itself is zero?"""
        return np.array([self._vanishes(x, [i]) for i, x in enumerate(self.rate_expressions)])

    @cached_property
    def is_counter(self) -> Flags:
        """For each state: does no rate depend on it, so that it only keeps a running total?"""
        return self.is_unread([x for each in self.jumps for x in each.expressions])

    def is_unread(self, others: Sequence[Expression]) -> Flags:
        """For each state: is it in no rate, in no delay and in none of these `others`?"""
        readers = [*self.rate_expressions, *self.delay_expressions, *others]
        used = set().union(*(each.free_symbols for each in readers))
        is_used = np.array([each in used for each in self.variable_symbols])
        return np.asarray(is_used @ self.by_state == 0)

    @cached_property
    def warnings_look_back(self) -> bool:
        lagged = set(self.variable_symbols[len(self.states) :])
        return any(each.free_symbols & lagged for each in self._warnings)
