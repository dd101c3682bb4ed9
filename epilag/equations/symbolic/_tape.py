"""Expressions as flat lists of operations on numbered registers. They hold no name and no text."""

import math
from collections.abc import Iterable, Sequence
from functools import partial, reduce
from typing import Any

import symengine as se

from epilag.equations.symbolic._memo import Expression, Memo
from epilag.equations.symbolic._size import is_real_number

_MAX_REGISTERS = 6000
_FUNCTIONS = ("log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "floor")
_OPERATIONS = {getattr(se, name): name for name in _FUNCTIONS} | {
    se.Abs: "abs",
    se.StrictLessThan: "less",
    se.LessThan: "atMost",
}

Operation = tuple[str, int, *tuple[int, ...]]
"""Its name, the register that it writes, and those that it reads."""


class NotTaped(Exception):
    """An expression is too large, or has a part that no operation stands for."""


class Tape:
    """Programs that share their `registers`. assets/js/solver/program.js runs them.

    The first registers are the `variables` and then the `parameters`. Whatever depends on no
    variable is left to the operations in `setup`, which run once.
    """

    def __init__(self, variables: Sequence[Expression], parameters: Sequence[Expression]) -> None:
        self._arguments = {each: index for index, each in enumerate([*variables, *parameters])}
        self.registers = [0.0] * len(self._arguments)
        self._is_constant = [False] * len(variables) + [True] * len(parameters)
        self._numbers: dict[float, int] = {}
        self._setup: dict[tuple[Any, ...], Operation] = {}
        self._varying: dict[tuple[Any, ...], Operation] = {}

    @property
    def setup(self) -> list[Operation]:
        return list(self._setup.values())

    def program(self, expressions: Iterable[Expression]) -> dict[str, Any]:
        self._varying = {}
        register_of = Memo(self._register)
        results = [register_of(se.Add(each)) for each in expressions]  # Add takes plain numbers
        return {"operations": list(self._varying.values()), "results": results}

    def _new_register(self, value: float, is_constant: bool) -> int:
        if len(self.registers) >= _MAX_REGISTERS:
            raise NotTaped
        self.registers.append(value)
        self._is_constant.append(is_constant)
        return len(self.registers) - 1

    def _number(self, value: float) -> int:
        if not math.isfinite(value):
            raise NotTaped
        if value not in self._numbers:
            self._numbers[value] = self._new_register(value, True)
        return self._numbers[value]

    def _apply(self, name: str, *operands: int) -> int:
        is_constant = all(self._is_constant[each] for each in operands)
        done = self._setup if is_constant else self._varying
        if (key := (name, *operands)) not in done:
            done[key] = (name, self._new_register(0.0, is_constant), *operands)
        return done[key][1]

    def _register(self, expression: Expression, register_of: Memo[int]) -> int:
        if expression in self._arguments:
            return self._arguments[expression]
        if expression in (se.true, se.false):
            return self._number(float(expression == se.true))
        if expression in (se.E, se.pi) or (expression.is_Number and is_real_number(expression)):
            return self._number(float(expression))
        if expression.is_Pow:
            base, exponent = expression.args
            return self._power(base, exponent, register_of)
        parts = [register_of(each) for each in expression.args]
        if expression.is_Add or expression.is_Mul:
            parts.sort(key=lambda each: not self._is_constant[each])
            return reduce(partial(self._apply, "add" if expression.is_Add else "multiply"), parts)
        if isinstance(expression, se.Piecewise):
            result = parts[-2]  # its test is always true
            for value, test in reversed([*zip(parts[:-2:2], parts[1:-2:2], strict=True)]):
                result = self._apply("choose", test, value, result)
            return result
        if type(expression) not in _OPERATIONS:
            raise NotTaped
        return self._apply(_OPERATIONS[type(expression)], *parts)

    def _power(self, base: Expression, exponent: Expression, register_of: Memo[int]) -> int:
        if base == se.E:
            return self._apply("exp", register_of(exponent))
        x, power = register_of(base), register_of(exponent)
        if exponent.is_Number and float(exponent) == -1:
            return self._apply("invert", x)
        if exponent.is_Number and float(exponent) == 2:
            return self._apply("multiply", x, x)
        return self._apply("power", x, power)
