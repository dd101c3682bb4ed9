"""The compiled functions of a set of equations. Each is built when it is first needed."""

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
    pulse_indicators,
    switch_indicators,
    term_sizes,
)
from epilag.equations.symbolic._initial_values import start_expressions
from epilag.equations.symbolic._lambdify import CompiledFunction
from epilag.equations.symbolic._linear_chain import weighted_past
from epilag.equations.symbolic._memo import Expression, Memo
from epilag.equations.symbolic._size import measure
from epilag.equations.symbolic._stoichiometry import Flows
from epilag.equations.symbolic._translator import TIME, TOO_LARGE, Translator, symbol
from epilag.equations.symbolic._transmission import transmission_terms
from epilag.equations.syntax._ast import Formula, Statement

_MAX_HIGHER_DERIVATIVES_SIZE = 4 * _limits.MAX_DERIVATIVES_SIZE


class System:
    """The mathematics of a model file, whatever its values.

    Every function takes one vector: [t, states, lagged states, parameters]. Lagged state `j`
    is state `lag_state[j]` at delay `lag_delay[j]`, and they are sorted by delay.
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
        self._infection = [translator.value(each) for each in description.infection.values()]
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

        self._lagged, self._chains = translator.lagged, translator.chains
        self.chains = list(translator.chains.values())
        self.hidden_states = tuple(name for chain in self.chains for name in chain.names)
        self.states += self.hidden_states
        self.settable = (
            *self.parameters,
            *(x for x in self.visible_states if x not in self._starts),
        )
        """The names that get a slider. The other states' starts follow from these."""
        self.state_symbols = [symbol(name) for name in self.states]
        self.rate_expressions += [rate for chain in self.chains for rate in chain.rates]
        self.history_expressions += map(symbol, self.hidden_states)

        self.delay_expressions = list(dict.fromkeys(delay for _, delay in translator.lagged))
        _limits.check_count(len(self.delay_expressions), _limits.MAX_DELAYS, "different delays")
        _limits.check_count(len(translator.lagged), _limits.MAX_LAGGED, "delayed values")
        self.delay_locations = [translator.delay_formulas[each] for each in self.delay_expressions]
        lags = sorted(translator.lagged, key=lambda lag: self.delay_expressions.index(lag[1]))
        self.lag_state = np.array([self.states.index(name) for name, _ in lags], np.int64)
        self.lag_delay = np.array([self.delay_expressions.index(d) for _, d in lags], np.int64)
        self.variable_symbols = [*self.state_symbols, *(translator.lagged[lag] for lag in lags)]
        self.variable_state = np.concatenate([np.arange(len(self.states)), self.lag_state])
        """Which state each variable (present, then lagged) is."""
        self.infected = [self.states.index(name) for name in description.infection]
        self.nonnegative = np.array(
            [x.nonnegative for x in states] + [False] * len(self.hidden_states)
        )
        self.size = self._checked_size(translator)
        """The names, numbers and operations in all formulas, which the time of a step follows."""
        self._infect_chains()

    def translator(self, statements: Sequence[Statement]) -> Translator:
        """For further formulas, in which a distributed delay means this system's chain states."""
        translator = Translator(self.visible_states, self.parameters, statements)
        if self.chains:
            translator.lagged, translator.chains = dict(self._lagged), dict(self._chains)
        return translator

    def _without_states(self, translator: Translator, formula: Formula) -> Expression:
        expression = translator.value(formula)
        if not expression.free_symbols <= {TIME, *self.parameter_symbols}:
            problem = f"{formula.location} cannot use a state. Use parameters and numbers."
            raise InputError(problem, formula.line)
        return expression

    def _checked_size(self, translator: Translator) -> int:
        differentiated = [*self.rate_expressions, *self._infection, *self.history_expressions]
        others = [*self.output_expressions, *self._warnings, *self._thresholds]
        others += self._starts.values()
        size: int = sum(translator.size(x).nodes for x in (*differentiated, *others))
        if size + sum(translator.size(x).nodes for x in self.delay_expressions) > _limits.MAX_SIZE:
            raise InputError(TOO_LARGE)
        derivative_nodes = sum(translator.size(x).derivative_nodes for x in differentiated)
        if derivative_nodes > (limit := _limits.MAX_DERIVATIVES_SIZE):
            raise InputError(
                f"The model's derivatives would have over {limit} names, numbers "
                "and operations. Use shorter products and fewer functions of functions."
            )
        return size

    def can_differentiate(self, expressions: Sequence[Expression]) -> bool:
        """Would the derivatives by all variables be brief to write out and compile?"""
        used = set().union(*(each.free_symbols for each in expressions))
        size = Memo(partial(measure, used - {TIME, *self.variable_symbols}))
        return bool(
            sum(size(x).derivative_nodes for x in expressions) <= _MAX_HIGHER_DERIVATIVES_SIZE
        )

    def _infect_chains(self) -> None:
        """A chain that is empty without infection carries it, and R0 must follow it through."""
        for chain in self.chains if self.infected else ():
            if self._vanishes(chain.source, self.infected):
                self.infected += [self.states.index(name) for name in chain.names]
                self._infection += [se.S.Zero] * len(chain.names)

    def _vanishes(self, expression: Expression, states: Sequence[int]) -> bool:
        """Is it zero whenever these states are?"""
        variables = np.flatnonzero(np.isin(self.variable_state, states))
        # Not exact zeros, which would leave SymEngine to work out powers of whole numbers.
        zeros: Mapping[Expression, float] = {self.variable_symbols[j]: 0.0 for j in variables}
        try:
            return bool(expression.subs(zeros).is_zero)
        except (RuntimeError, TypeError):  # a comparison became 0/0
            return False

    def chain_starts(self, initial: Floats, parameters: Floats) -> Floats:
        """The chain states at t = 0, as the history leaves them. `initial` holds the others."""
        state = np.append(initial, np.zeros(len(self.hidden_states)))
        timed = np.array([TIME in each.free_symbols for each in self.history_expressions])
        varying = {TIME, *np.array(self.variable_symbols, object)[timed[self.variable_state]]}
        unknown: set[Expression] = set()  # chain states whose own past is not constant
        for index, chain in enumerate(self.chains):
            arguments, shape = self.arguments(state, parameters), len(chain.names)
            mean = float(self._chain_terms[index](arguments)[1])
            if not 0 <= mean < np.inf:
                raise chain.formula.error(f"the mean delay comes to {mean:g}. Use 0 or more.")
            if chain.source.free_symbols & unknown:
                raise chain.formula.error(
                    "one gamma_delay inside another needs a past that does not change with t."
                )
            past = partial(self._source_past, index, arguments)
            if chain.source.free_symbols & varying:
                unknown.update(chain.states)
                starts = weighted_past(past, mean, shape)
            else:
                starts = np.repeat(past(np.zeros(1)), shape)
            if not np.isfinite(starts).all():
                raise chain.formula.error(
                    "the average of this gamma_delay over the history has no value. Look for a "
                    "division by zero, or a history that grows or swings too fast into the past."
                )
            first = self.states.index(chain.names[0])
            state[first : first + shape] = starts
        return state[initial.size :]

    def _source_past(self, chain: int, start: Floats, times: Floats) -> Floats:
        n, blank = len(self.states), np.tile(start, (times.size, 1))
        blank[:, 0] = times
        arguments = blank.copy()
        arguments[:, 1 : 1 + n] = self.history(blank)
        used = self.chains[chain].source.free_symbols
        for lag, delay in enumerate(self.delays(start)[self.lag_delay]):
            if self.variable_symbols[n + lag] in used:
                blank[:, 0] = times - delay
                arguments[:, 1 + n + lag] = self.history(blank)[:, self.lag_state[lag]]
        return self._chain_terms[chain](arguments)[:, 0]

    @cached_property
    def _chain_terms(self) -> list[CompiledFunction]:
        return [self.compile([each.source, each.mean]) for each in self.chains]

    def compile(self, expressions: Sequence[Expression]) -> CompiledFunction:
        return CompiledFunction(
            [TIME, *self.variable_symbols, *self.parameter_symbols], expressions
        )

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

    def _timed_switches(self, expressions: Sequence[Expression]) -> CompiledFunction | None:
        known = {TIME, *self.parameter_symbols}
        tests = [each for each in conditions(expressions) if {TIME} <= each.free_symbols <= known]
        tests = [x for each in tests for x in switch_indicators(each)]
        tests += pulse_indicators(expressions, known)
        return self.compile(tests) if tests else None

    @cached_property
    def by_state(self) -> Floats:
        """Sums the columns of each state's variables, present and lagged."""
        return np.asarray(np.eye(len(self.states))[self.variable_state])

    @cached_property
    def rate_parameters(self) -> tuple[str, ...]:
        """The parameters that equilibria depend on: all but the pure delays."""
        return self.parameters_in(self.rate_expressions)

    @cached_property
    def delay_parameters(self) -> tuple[str, ...]:
        return self.parameters_in(self.delay_expressions)

    @cached_property
    def pure_delays(self) -> dict[str, int]:
        """The parameters that are one whole delay and nothing else, with that delay's index."""
        found = {}
        for name in set(self.delay_parameters) - set(self.rate_parameters):
            uses = [each for each in self.delay_expressions if symbol(name) in each.free_symbols]
            if uses == [symbol(name)]:
                found[name] = self.delay_expressions.index(uses[0])
        return found

    @cached_property
    def depends_on_time(self) -> bool:
        return any(TIME in each.free_symbols for each in self.rate_expressions)

    @cached_property
    def history_depends_on_time(self) -> bool:
        return any(TIME in each.free_symbols for each in self.history_expressions)

    @cached_property
    def has_switches(self) -> bool:
        """Does a rate or a history use if, max, min or abs?"""
        return bool(conditions([*self.rate_expressions, *self.history_expressions]))

    @cached_property
    def rate_switches(self) -> CompiledFunction | None:
        """0 or 1 for each switch or pulse in the rates that time alone decides, if any."""
        return self._timed_switches(self.rate_expressions)

    @cached_property
    def history_switches(self) -> CompiledFunction | None:
        return self._timed_switches(self.history_expressions)

    @cached_property
    def stays_at_zero(self) -> Flags:
        """For each state: does its rate vanish whenever the state itself is zero?"""
        return np.array([self._vanishes(x, [i]) for i, x in enumerate(self.rate_expressions)])

    @cached_property
    def is_counter(self) -> Flags:
        """For each state: does no rate depend on it, so that it only keeps a running total?"""
        used = set().union(*(each.free_symbols for each in self.rate_expressions))
        is_used = np.array([each in used for each in self.variable_symbols])
        return np.asarray(is_used @ self.by_state == 0)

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
        return self.compile(self._infection)

    @cached_property
    def infection_jacobian(self) -> CompiledFunction:
        """The `transmission_terms` by each variable, flattened from (infected, variables)."""
        return self.compile(self._derivatives(transmission_terms(self, self._infection)))

    @cached_property
    def flows(self) -> Flows:
        return Flows(self, self._defaults)

    @cached_property
    def delays(self) -> CompiledFunction:
        return self.compile(self.delay_expressions)

    @cached_property
    def starts(self) -> CompiledFunction:
        """Of the `followers`."""
        return self.compile(list(self._starts.values()))

    @cached_property
    def history(self) -> CompiledFunction:
        """The states at t <= 0, given their initial values as the present states."""
        return self.compile(self.history_expressions)

    @cached_property
    def outputs(self) -> CompiledFunction:
        return self.compile(self.output_expressions)

    @cached_property
    def warnings_look_back(self) -> bool:
        lagged = set(self.variable_symbols[len(self.states) :])
        return any(each.free_symbols & lagged for each in self._warnings)

    @cached_property
    def warnings(self) -> CompiledFunction:
        """1 for each of the file's warnings that applies."""
        return self.compile(self._warnings)

    @cached_property
    def thresholds(self) -> CompiledFunction:
        return self.compile(self._thresholds)
