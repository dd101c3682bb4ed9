"""Syntax trees to SymEngine expressions, with named expressions and delays written out."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import symengine as se

from epilag._errors import InputError
from epilag.equations._limits import MAX_NESTING, MAX_SIZE, MAX_STATES
from epilag.equations.symbolic._linear_chain import LinearChain
from epilag.equations.symbolic._memo import Expression, Memo
from epilag.equations.symbolic._size import measure
from epilag.equations.syntax._ast import (
    Call,
    Comparison,
    Formula,
    Name,
    Node,
    Number,
    Power,
    Product,
    Statement,
    Sum,
    walk,
)
from epilag.equations.syntax._suggestions import undefined_function, undefined_name

TIME = se.Symbol("t")
_MAX_EXACT_EXPONENT = 16
# Parts that cancel leave a small expression, but still take time to write out.
_MAX_VISITS = 4 * MAX_SIZE
_NOT_REAL = (
    "this has no real value. "
    "Look for a division by zero, or the root or logarithm of a negative number."
)
_TOO_DEEP = "this nests too deeply. Simplify it."
TOO_LARGE = (
    f"The model has over {MAX_SIZE} names, numbers and operations once its named expressions are "
    "written out. Simplify it."
)


def _compare(left: Expression, operator: str, right: Expression) -> Expression:
    # To SymEngine 0.0 >= 0 is false, so numbers of its two kinds are made alike.
    if left.is_Number and right.is_Number:
        left, right = (se.RealDouble(float(each) + 0.0) for each in (left, right))
    return _COMPARISONS[operator](left, right)


def _choose(condition: Expression, if_true: Expression, if_false: Expression) -> Expression:
    return se.Piecewise((if_true, condition), (if_false, True))


# SymEngine differentiates neither max, min nor abs, so they are written piecewise.
FUNCTIONS: dict[str, tuple[int, Callable[..., Expression]]] = {
    "exp": (1, se.exp),
    "log": (1, se.log),
    "ln": (1, se.log),
    "log10": (1, lambda x: se.log(x) / math.log(10)),
    "sqrt": (1, se.sqrt),
    "sin": (1, se.sin),
    "cos": (1, se.cos),
    "tan": (1, se.tan),
    "asin": (1, se.asin),
    "acos": (1, se.acos),
    "atan": (1, se.atan),
    "sinh": (1, se.sinh),
    "cosh": (1, se.cosh),
    "tanh": (1, se.tanh),
    "abs": (1, lambda x: _choose(se.Ge(x, 0), x, -x)),
    "max": (2, lambda x, y: _choose(se.Ge(x, y), x, y)),
    "min": (2, lambda x, y: _choose(se.Le(x, y), x, y)),
    "heav": (1, lambda x: _choose(_compare(x, ">=", se.S.Zero), 1.0, 0.0)),
    "sign": (1, lambda x: _choose(se.Gt(x, 0), 1.0, _choose(se.Lt(x, 0), -1.0, 0.0))),
    "if": (3, _choose),
}
GAMMA_DELAY = "gamma_delay"
_COMPARISONS = {"<": se.Lt, "<=": se.Le, ">": se.Gt, ">=": se.Ge}


def symbol(name: str) -> Expression:
    # The prefix keeps users' names apart from SymEngine's temporaries x0, x1, ...
    return se.Symbol(f"_{name}")


@dataclass(frozen=True)
class _Scope:
    formula: Formula
    time: Expression = TIME
    arguments: Mapping[str, Expression] = field(default_factory=dict)
    expanding: tuple[str, ...] = ()
    shifted_by: tuple[Formula, Call] | None = None  # the call that last set `time`

    def error(self, node: Node, problem: str) -> InputError:
        named = (each.column for each in walk(node) if isinstance(each, Name | Call))
        return self.formula.error(problem, next(named, None))


class Translator:
    """Turns formulas into expressions in time, states, lagged states and parameters.

    Each state at each delay becomes one symbol, collected in `lagged`. Each distributed delay
    becomes one of the `chains`.
    """

    def __init__(
        self, states: Sequence[str], parameters: Sequence[str], statements: Sequence[Statement]
    ) -> None:
        self._states = tuple(states)
        self._parameters = {name: symbol(name) for name in parameters}
        self._constants = frozenset(self._parameters.values())
        self._definitions = {each.name: each for each in statements if not each.is_rate}
        self._expanded: dict[tuple[object, ...], Expression] = {}
        self._visits = 0
        self.size = Memo(partial(measure, self._constants))
        self.lagged: dict[tuple[str, Expression], Expression] = {}
        self.delay_formulas: dict[Expression, tuple[Formula, int]] = {}
        self.chains: dict[tuple[Expression, Expression, int], LinearChain] = {}

    def value(self, formula: Formula) -> Expression:
        return self._checked(formula, self._translate)

    def indicator(self, formula: Formula) -> Expression:
        """1 where a comparison holds, and 0 elsewhere."""
        return self._checked(formula, lambda node, scope: self._choice(node, 1, 0, scope))

    def check_definitions(self) -> None:
        """Report a mistake in a named expression even if nothing uses it.

        Its chains are kept, so that the states do not depend on which expressions are outputs.
        """
        used, chains = (dict(self.lagged), dict(self._expanded)), len(self.chains)
        for each in self._definitions.values():
            if not each.arguments and self._key(each.name, TIME) not in self._expanded:
                self.value(each.formula)
        if len(self.chains) == chains:
            self.lagged, self._expanded = used

    def _checked(
        self, formula: Formula, translate: Callable[[Node, _Scope], Expression]
    ) -> Expression:
        try:
            return translate(formula.tree, _Scope(formula))
        except RecursionError:
            raise formula.error(_TOO_DEEP) from None
        except (RuntimeError, TypeError):  # SymEngine refuses to compare numbers that are not real
            raise formula.error(_NOT_REAL) from None

    def _translate(self, node: Node, scope: _Scope) -> Expression:
        """Each part is checked as it is made, before anything larger is built on it."""
        expression = self._build(node, scope)
        size = self.size(expression)
        self._visits += 1 + (0 if isinstance(node, Number) else len(expression.args) // 4)
        if size.nodes > MAX_SIZE or self._visits > _MAX_VISITS:
            raise scope.error(node, TOO_LARGE)
        if size.depth > 2 * MAX_NESTING:
            raise scope.error(node, _TOO_DEEP)
        if not size.is_tame:
            raise scope.error(node, "the powers or multiples here are too large. Simplify them.")
        if not size.is_real:
            raise scope.error(node, _NOT_REAL)
        return expression

    def _build(self, node: Node, scope: _Scope) -> Expression:
        match node:
            case Number(text):
                return se.RealDouble(float(text))
            case Name():
                return self._name(node, scope)
            case Call():
                return self._call(node, scope)
            case Sum(terms):
                values = [(sign, self._translate(term, scope)) for sign, term in terms]
                return se.Add(*(x if sign == "+" else -x for sign, x in values))
            case Product(factors):
                values = [(how, self._translate(factor, scope)) for how, factor in factors]
                return se.Mul(*(x if how == "*" else 1 / x for how, x in values))
            case Power(Name("e"), exponent) if not self._is_defined("e", scope):
                return se.exp(self._translate(exponent, scope))
            case Power(base, exponent):
                return self._translate(base, scope) ** _exact(self._translate(exponent, scope))
            case Comparison():
                raise scope.error(node, "a comparison belongs in if(test, yes, no).")

    def _is_defined(self, name: str, scope: _Scope) -> bool:
        tables = scope.arguments, self._parameters, self._states, self._definitions
        return any(name in each for each in tables)

    def _choice(self, test: Node, yes: Expression, no: Expression, scope: _Scope) -> Expression:
        if not isinstance(test, Comparison):
            raise scope.error(test, "a comparison such as x < 1 is needed here.")
        earlier = test.left if isinstance(test.left, Comparison) else None
        left = self._translate(earlier.right if earlier else test.left, scope)
        holds = _compare(left, test.operator, self._translate(test.right, scope))
        chosen = _choose(holds, yes, no)
        return self._choice(earlier, chosen, no, scope) if earlier else chosen

    def _name(self, node: Name | Call, scope: _Scope) -> Expression:
        name = node.name
        if name in scope.arguments:
            return scope.arguments[name]
        if name == "t":
            return scope.time
        if name in self._parameters:
            return self._parameters[name]
        if name in self._states:
            return self._state(name, scope)
        if name in self._definitions:
            return self._expand(node, (), scope)
        if name == "pi":
            return se.RealDouble(math.pi)
        if scope.shifted_by is None and any(name in each.names for each in self.chains.values()):
            return symbol(name)
        known = [*self._states, *self._parameters, *self._definitions]
        raise scope.error(node, undefined_name(name, known))

    def _state(self, name: str, scope: _Scope) -> Expression:
        lag = self._lag(scope)
        if lag.is_zero or scope.shifted_by is None:
            return symbol(name)
        self.delay_formulas.setdefault(lag, (scope.shifted_by[0], scope.shifted_by[1].column))
        return self.lagged.setdefault((name, lag), se.Symbol(f"lagged{len(self.lagged)}"))

    def _lag(self, scope: _Scope) -> Expression:
        if scope.shifted_by is None:
            return se.S.Zero
        lag = _spread(TIME - scope.time)
        if lag.free_symbols <= self._constants and self.size(lag).is_real:
            return lag
        formula, call = scope.shifted_by
        problem = f"write {call.name}(t - delay), with a delay made of parameters and numbers only."
        if TIME not in scope.time.free_symbols:
            problem += f" To multiply, write {call.name}*(...)."
        else:
            kind = "time" if lag.free_symbols <= {TIME, *self._constants} else "state"
            problem = f"{kind}-dependent delays are not supported: {problem}"
        raise formula.error(problem, call.column)

    def _call(self, node: Call, scope: _Scope) -> Expression:
        name, definition = node.name, self._definitions.get(node.name)
        if name in scope.arguments or name in self._parameters:
            raise scope.error(node, f"'{name}' is a number here. Write {name}*(...) to multiply.")
        if definition and definition.arguments:
            values = [self._translate(each, scope) for each in node.arguments]
            return self._expand(node, values, scope)
        if definition or name in self._states:
            _check_count(node, 1, len(node.arguments), scope)
            time = _spread(self._translate(node.arguments[0], scope))
            if definition and TIME not in time.free_symbols:
                problem = f"write {name}(t - delay) for its past, or {name}*(...) to multiply."
                raise scope.error(node, problem)
            return self._name(node, replace(scope, time=time, shifted_by=(scope.formula, node)))
        if name == GAMMA_DELAY:
            return self._chain(node, scope).value
        if name not in FUNCTIONS:
            known = [*FUNCTIONS, GAMMA_DELAY, *self._states, *self._definitions]
            raise scope.error(node, undefined_function(name, known))
        count, function = FUNCTIONS[name]
        _check_count(node, count, len(node.arguments), scope)
        if name == "if":
            yes, no = (self._translate(each, scope) for each in node.arguments[1:])
            return self._choice(node.arguments[0], yes, no, scope)
        return function(*[self._translate(each, scope) for each in node.arguments])

    def _chain(self, node: Call, scope: _Scope) -> LinearChain:
        """Delays commute, so under a fixed delay it is the chain's source that lags."""
        _check_count(node, 3, len(node.arguments), scope)
        self._lag(scope)
        source, mean, shape = (self._translate(each, scope) for each in node.arguments)
        if not mean.free_symbols <= self._constants:
            raise scope.error(
                node,
                "state-dependent and time-dependent delays are not supported: "
                "make the mean of parameters and numbers only.",
            )
        if not (shape.is_Number and float(shape).is_integer() and float(shape) >= 1):
            raise scope.error(
                node,
                "the shape sets the number of stages, so it cannot be a parameter or a fraction. "
                f"Write a whole number from 1 up, as in {GAMMA_DELAY}(I, tau, 3).",
            )
        key = source, mean, int(float(shape))
        if key not in self.chains:
            taken = [name for each in self.chains.values() for name in each.names]
            if len(self._states) + len(taken) + key[2] > MAX_STATES:
                problem = f"with these stages the model has over {MAX_STATES} states. Use fewer."
                raise scope.error(node, problem)
            first = node.arguments[0]
            stem = f"{first.name if isinstance(first, Name) else 'delay'}_stage"
            taken += [*self._states, *self._parameters, *self._definitions]
            while any(f"{stem}{j + 1}" in taken for j in range(key[2])):
                stem += "_"
            names = tuple(f"{stem}{j + 1}" for j in range(key[2]))
            self.chains[key] = LinearChain(
                source, mean, names, tuple(map(symbol, names)), scope.formula
            )
        return self.chains[key]

    def _key(self, name: str, *inputs: Expression) -> tuple[object, ...]:
        return name, *(id(self.size(each)) for each in inputs)  # one Size for each expression

    def _expand(self, node: Name | Call, values: Sequence[Expression], scope: _Scope) -> Expression:
        definition = self._definitions[node.name]
        if node.name in scope.expanding:
            raise scope.error(node, f"'{node.name}' is defined in terms of itself.")
        _check_count(node, len(definition.arguments), len(values), scope)
        key = self._key(node.name, scope.time, *values)
        if key not in self._expanded:
            inner = replace(
                scope,
                formula=definition.formula,
                arguments=dict(zip(definition.arguments, values, strict=True)),
                expanding=(*scope.expanding, node.name),
            )
            self._expanded[key] = self._translate(definition.formula.tree, inner)
        return self._expanded[key]


def _check_count(node: Name | Call, wanted: int, given: int, scope: _Scope) -> None:
    if wanted != given:
        values = "value" if wanted == 1 else "values"
        raise scope.error(node, f"'{node.name}' takes {wanted} {values} in brackets, not {given}.")


def _exact(exponent: Expression) -> Expression:
    """Small whole exponents stay whole, so that x^2 compiles to a product."""
    if not exponent.is_Number:
        return exponent
    value = float(exponent)
    is_small_and_whole = value.is_integer() and abs(value) <= _MAX_EXACT_EXPONENT
    return se.Integer(int(value)) if is_small_and_whole else se.RealDouble(value)


def _spread(expression: Expression) -> Expression:
    """Numbers multiplied into sums, so that t cancels. A full expansion could be vast."""
    if expression.is_Add:
        return se.Add(*map(_spread, expression.args))
    if expression.is_Mul and len(expression.args) == 2:
        factor, rest = expression.args
        if factor.is_Number and rest.is_Add:
            return se.Add(*(_spread(factor * term) for term in rest.args))
    return expression
