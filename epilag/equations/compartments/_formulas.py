"""Questions about a model's formulas that must look through its named expressions."""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from epilag.equations.symbolic._translator import GAMMA_DELAY
from epilag.equations.syntax._ast import (
    Call,
    Comparison,
    Name,
    Node,
    Number,
    Power,
    Product,
    Statement,
    Sum,
    parts,
)
from epilag.equations.syntax._trees import Signed, factors_of, rebuilt, terms_of, with_parts

PRIME = 2**61 - 1
_MAX_STEPS = 150_000
_TIME = Name("t", 0)


class NoFlows(Exception):
    """Its message ends the sentence "The flows cannot be derived, because ..."."""


@lru_cache(maxsize=4096)
def _random(*key: object) -> int:
    return int.from_bytes(hashlib.blake2b(repr(key).encode(), digest_size=8).digest()) % PRIME


def _inverse(value: int) -> int:
    return pow(value, -1, PRIME) if value else 0


@lru_cache(maxsize=1024)
def _number(text: str) -> int:
    """As a decimal, so that 0.1 + 0.2 is 0.3."""
    exact = Fraction(repr(float(text)))
    return exact.numerator * _inverse(exact.denominator % PRIME) % PRIME


class Formulas:
    """`compartments` are the states, and any named expressions that count as compartments too."""

    def __init__(self, statements: Sequence[Statement], compartments: Collection[str]) -> None:
        self.compartments = frozenset(compartments)
        self._states = {each.name for each in statements if each.is_rate}
        self._definitions = {each.name: each for each in statements if not each.is_rate}
        self._reads: dict[tuple[str, bool], frozenset[str]] = {}
        self._fingerprints: dict[tuple[object, ...], int] = {}
        self._steps = 0

    def _step(self) -> None:
        self._steps += 1
        if self._steps > _MAX_STEPS:
            raise NoFlows("the equations have too many terms")

    def is_built_in(self, node: Node, *names: str) -> bool:
        """Is it a call of one of these functions? A model's own names win over them."""
        if not isinstance(node, Call) or node.name not in names:
            return False
        return node.name not in self._states and node.name not in self._definitions

    def reads(self, node: Node, with_totals: bool = True) -> frozenset[str]:
        """The compartments that it depends on. A total is a divisor such as S + I + R."""
        self._step()
        found = frozenset[str]()
        if isinstance(node, Name | Call) and node.name in self.compartments:
            found = frozenset([node.name])
        elif isinstance(node, Name | Call) and (named := self._definitions.get(node.name)):
            if (key := (node.name, with_totals)) not in self._reads:
                self._reads[key] = self.reads(named.formula.tree, with_totals) - {*named.arguments}
            found = self._reads[key]
        inside: Sequence[Node] = parts(node)
        if isinstance(node, Product) and not with_totals:
            inside = [x for how, x in node.factors if how == "*" or not self.is_total(x)]
        return found.union(*(self.reads(each, with_totals) for each in inside))

    def is_compartment(self, node: Node) -> bool:
        return isinstance(node, Name | Call) and node.name in self.compartments

    def is_total(self, node: Node) -> bool:
        """Is it two or more compartments, added up?"""
        terms = list(terms_of(self._written_out(node)))
        return len(terms) > 1 and all(
            sign == "+" and (self.is_compartment(x) or self.is_total(x)) for sign, x in terms
        )

    def opened(self, node: Node) -> list[Signed]:
        """Its factors, with the names among those that multiply written out."""
        found: list[Signed] = []
        for how, factor in factors_of(self._written_out(node)):
            inner = self._written_out(factor) if how == "*" else factor
            is_product = how == "*" and isinstance(inner, Product)
            found += self.opened(inner) if is_product else [(how, inner)]
        return found

    def _written_out(self, node: Node) -> Node:
        self._step()
        if not isinstance(node, Name | Call) or node.name in self.compartments:
            return node
        if not (named := self._definitions.get(node.name)):
            return node
        body = named.formula.tree
        if isinstance(node, Call) and named.arguments:
            given = dict(zip(named.arguments, node.arguments, strict=True))
            body = rebuilt(body, lambda x: given.get(x.name, x) if isinstance(x, Name) else x)
        elif isinstance(node, Call):
            body = self.at(body, node.arguments[0])
        return self._written_out(body)

    def at(self, node: Node, time: Node) -> Node:
        """The formula as it was at another time."""
        self._step()
        if node == _TIME:
            return time
        named = self._definitions.get(node.name) if isinstance(node, Name | Call) else None
        if named and named.arguments:  # its body may read the present too
            return self.at(self._written_out(node), time)
        if isinstance(node, Name) and (named or node.name in self._states):
            return Call(node.name, (time,), 0)
        return with_parts(node, lambda part: self.at(part, time))

    def fingerprint(self, node: Node, with_delays: bool = True) -> int:
        """Its value modulo a prime, with a fixed random number for each name and function.

        So formulas that algebra makes equal have one fingerprint, however they are written, and
        the fingerprint of a sum is the sum of its terms'. Without delays, the past counts as the
        present.
        """
        return self._value(node, _random("t") if with_delays else None, {})

    def _value(self, node: Node, time: int | None, given: Mapping[str, int]) -> int:
        self._step()
        match node:
            case Number(text):
                return _number(text)
            case Name(name) if name in given:
                return given[name]
            case Name(name):
                return self._named(name, time, ())
            case Sum(terms):
                signed = (self._value(x, time, given) * (1 if s == "+" else -1) for s, x in terms)
                return sum(signed) % PRIME
            case Product(factors):
                result = 1
                for how, factor in factors:
                    value = self._value(factor, time, given)
                    result = result * (value if how == "*" else _inverse(value)) % PRIME
                return result
        values = tuple(self._value(each, time, given) for each in parts(node))
        match node:
            case Power(_, Number(text)) if text.isdigit():
                return pow(values[0], int(text), PRIME)
            case Comparison(_, operator, _):
                return _random(operator, values)
            case Call(name) if name in self._definitions and self._definitions[name].arguments:
                return self._named(name, time, values)
            case Call(name) if name in self._definitions or name in self._states:
                return self._named(name, None if time is None else values[0], ())
            case Call("if"):
                return (values[0] * values[1] + (1 - values[0]) * values[2]) % PRIME
            case Call(name) if name == GAMMA_DELAY and time is None:
                return values[0]
            case Call(name):
                return _random(name, values)
        is_exponential = values[0] == _random("e")
        return _random("exp", values[1:]) if is_exponential else _random("^", values)

    def _named(self, name: str, time: int | None, values: tuple[int, ...]) -> int:
        if name in self._states:
            return _random(name, _random("t") if time is None else time)
        if not (named := self._definitions.get(name)):
            return time if name == "t" and time is not None else _random(name)
        if (key := (name, time, values)) not in self._fingerprints:
            given = dict(zip(named.arguments, values, strict=True))
            self._fingerprints[key] = self._value(named.formula.tree, time, given)
        return self._fingerprints[key]
