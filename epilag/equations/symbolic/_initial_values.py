"""Initial values that are formulas, such as S(0) = N - I(0)."""

import re
from collections.abc import Collection, Mapping

from epilag.equations.symbolic._memo import Expression
from epilag.equations.symbolic._translator import Translator, symbol
from epilag.equations.syntax._ast import Formula
from epilag.equations.syntax._parser import NAME_PATTERN

_AT_ZERO = re.compile(rf"\b({NAME_PATTERN})\s*\(\s*0\s*\)")


def without_zero_times(text: str, states: Collection[str]) -> str:
    """In a start, I(0) and I are the same. The columns stay as they are."""
    return _AT_ZERO.sub(lambda x: x[1].ljust(len(x[0])) if x[1] in states else x[0], text)


def start_expressions(
    translator: Translator, formulas: Mapping[str, Formula], known: set[Expression]
) -> dict[str, Expression]:
    """In terms of the `known` symbols, and in an order in which each needs only earlier ones."""
    waiting = {name: translator.value(formula) for name, formula in formulas.items()}
    for name, expression in waiting.items():
        if not expression.free_symbols <= known:
            problem = "a start is made of numbers, parameters and other starts, as in N - I(0)."
            raise formulas[name].error(problem)
    ordered: dict[str, Expression] = {}
    while waiting:
        unknown = set(map(symbol, waiting))
        ready = [name for name, each in waiting.items() if unknown.isdisjoint(each.free_symbols)]
        if not ready:
            name = next(iter(waiting))
            raise formulas[name].error(f"the start of {name} depends on itself. Give one a number.")
        ordered |= {name: waiting.pop(name) for name in ready}
    return ordered
