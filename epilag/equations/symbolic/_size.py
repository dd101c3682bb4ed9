"""The size of expressions and of their derivatives, found without writing either out."""

from collections.abc import Collection
from typing import NamedTuple

import symengine as se

from epilag.equations.symbolic._memo import Expression, Memo

# SymEngine keeps x + x as exactly 2*x, and powers of such numbers would fill the memory.
_MAX_EXACT_NUMBER = 2**62
_MAX_EXACT_EXPONENT = 2**20  # LLVM's whole exponents have 32 bits


class Size(NamedTuple):
    nodes: int  # with shared parts counted each time
    depth: int
    variables: frozenset[Expression]
    derivative_nodes: int  # an estimate of the nodes in its derivatives by all its variables
    is_real: bool
    is_tame: bool  # no exact number or exponent is huge


def measure(constants: Collection[Expression], expression: Expression, size: Memo[Size]) -> Size:
    """Every symbol but the `constants` is a variable."""
    if expression.is_Symbol and expression not in constants:
        return Size(1, 0, frozenset([expression]), 1, True, True)
    if isinstance(expression, se.Rational):
        largest = max(abs(int(each)) for each in expression.get_num_den())
        return Size(1, 0, frozenset(), 0, True, largest <= _MAX_EXACT_NUMBER)
    if isinstance(expression, se.Number):
        return Size(1, 0, frozenset(), 0, is_real_number(expression), True)
    arguments = expression.args
    parts = [size(each) for each in arguments]
    nodes = 1 + sum(each.nodes for each in parts)
    derivative_nodes = sum(each.derivative_nodes for each in parts)
    if not expression.is_Add:
        # The product rule repeats the other factors, and the chain rule repeats everything.
        derivative_nodes += sum(
            len(each.variables) * (nodes - each.nodes if expression.is_Mul else nodes)
            for each in parts
        )
    is_tame = all(each.is_tame for each in parts)
    if expression.is_Pow and isinstance(arguments[1], se.Rational):
        is_tame = is_tame and abs(float(arguments[1])) <= _MAX_EXACT_EXPONENT
    return Size(
        nodes,
        1 + max((each.depth for each in parts), default=0),
        frozenset().union(*(each.variables for each in parts)),
        derivative_nodes,
        all(each.is_real for each in parts),
        is_tame,
    )


def is_real_number(number: Expression) -> bool:
    return isinstance(number, se.RealDouble | se.Rational) and abs(float(number)) < float("inf")
