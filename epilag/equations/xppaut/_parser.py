"""XPPAUT's formulas to syntax trees.

Its precedence is unusual: `^` and the comparisons share the tightest level and group from the
left, `&` goes with `*`, and `|` with `+`. A comparison is a number, 0 or 1.
"""

from functools import cache
from typing import Any

from lark import Lark, Token, v_args

from epilag.equations.syntax._ast import Call, Comparison, Node, Number, Power, Product, Sum
from epilag.equations.syntax._parser import NAME_PATTERN, Builder, parse_normalised
from epilag.equations.syntax._unicode import NormalisedText

_GRAMMAR = rf"""
expression: sum
?sum: product ((PLUS | MINUS | OR) product)*
?product: signed ((TIMES | OVER | AND) signed)*
?signed: tight | MINUS signed -> negation | PLUS signed -> unchanged
?tight: atom | tight TIGHT operand -> operation
?operand: atom | MINUS atom -> negation
?atom: NUMBER -> number | NAME -> name | NAME "(" sum ("," sum)* ")" -> call | "(" sum ")"
     | "if"i "(" sum ")" "then"i "(" sum ")" "else"i "(" sum ")" -> choice
NAME: /{NAME_PATTERN}/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
TIGHT.2: "^" | "**" | "<=" | ">=" | "==" | "!=" | "<" | ">"
PLUS: "+"
MINUS: "-"
TIMES: "*"
OVER: "/"
AND: "&"
OR: "|"
%ignore /[ \t]+/
"""
_ZERO, _ONE = Number("0"), Number("1")


def _if(test: Node, yes: Node = _ONE, no: Node = _ZERO) -> Node:
    """`yes` where `test` holds or, being a number, is not zero."""
    if isinstance(test, Call) and test.name == "if" and test.arguments[1:] == (_ONE, _ZERO):
        test = test.arguments[0]
    elif not isinstance(test, Comparison):
        test = Comparison(Call("abs", (test,), 0), ">", _ZERO)
    return Call("if", (test, yes, no), 0)


def _joined(kind: type[Sum] | type[Product], first: str, items: tuple[Any, ...]) -> Node:
    pairs: list[tuple[str, Node]] = [(first, items[0])]
    for operator, right in zip(items[1::2], items[2::2], strict=True):
        if operator in ("&", "|"):
            left = kind(tuple(pairs)) if len(pairs) > 1 else pairs[0][1]
            both = _if(left, _if(right)) if operator == "&" else _if(left, _ONE, _if(right))
            pairs = [(first, both)]
        else:
            pairs.append((str(operator), right))
    return kind(tuple(pairs)) if len(pairs) > 1 else pairs[0][1]


@v_args(inline=True)
class _OdeBuilder(Builder):
    def sum(self, *items: Any) -> Node:
        return _joined(Sum, "+", items)

    def product(self, *items: Any) -> Node:
        return _joined(Product, "*", items)

    def operation(self, left: Node, operator: Token, right: Node) -> Node:
        if operator in ("^", "**"):
            return Power(left, right)
        if operator in ("==", "!="):
            gap = Sum((("+", left), ("-", right)))
            return _if(gap) if operator == "!=" else _if(gap, _ZERO, _ONE)
        return _if(Comparison(left, str(operator), right))

    def choice(self, test: Node, yes: Node, no: Node) -> Node:
        return _if(test, yes, no)

    def call(self, token: Token, *arguments: Node) -> Node:
        if token.lower() == "not" and len(arguments) == 1:
            return _if(arguments[0], _ZERO, _ONE)
        return Call(str(token), arguments, token.column or 0)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", start="expression", transformer=_OdeBuilder())


def parse_ode_formula(text: str, line: int, column: int) -> Node:
    code = NormalisedText(text, list(range(column, column + len(text))))
    tree: Node = parse_normalised(_parser(), "expression", code, "", line)
    return tree
