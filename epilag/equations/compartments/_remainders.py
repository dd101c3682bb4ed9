"""Compartments with no rate of their own: S = N - I - R, and R = gamma*integral(I, w) in it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from epilag.equations._description import Description, Quantity
from epilag.equations.compartments._formulas import PRIME, Formulas
from epilag.equations.compartments._terms import Term
from epilag.equations.compartments._transfers import Transfer, per_head
from epilag.equations.symbolic._translator import INTEGRAL
from epilag.equations.syntax._ast import Call, Name, Node, Number, Sum, parts
from epilag.equations.syntax._trees import ONE, negated, product, terms_of, total

_DEATH_LABEL = re.compile(r"death|birth|mortal|turnover", re.I)
_DEATH_NAME = re.compile(r"(mu|d)(_?[a-z0-9])?")


class Remainder(NamedTuple):
    """The rest of a fixed `total`. `windows` has a rate for each member that is an integral."""

    name: str
    total: Node
    members: tuple[str, ...]
    windows: Mapping[str, Node]


def _window_rate(formulas: Formulas, name: str, constants: set[str]) -> Node | None:
    """What enters the window, less what leaves at its far end and what fades on the way."""
    factors = formulas.opened(Name(name, 0))
    rest = [pair for pair in factors if not _is_constant(pair[1], constants)]
    if len(rest) != 1 or rest[0][0] != "*" or not formulas.is_built_in(rest[0][1], INTEGRAL):
        return None
    source, length, *fading = parts(rest[0][1])
    scale = [pair for pair in factors if pair != rest[0]]
    earlier = formulas.at(source, Sum((("+", Name("t", 0)), ("-", length))))
    survival = [
        ("*", Call("exp", (negated(product([("*", x), ("*", length)])),), 0)) for x in fading
    ]
    return Sum(
        (
            ("+", product([*scale, ("*", source)])),
            ("-", product([*scale, *survival, ("*", earlier)])),
            *(("-", product([("*", x), ("*", Name(name, 0))])) for x in fading),
        )
    )


def _is_constant(node: Node, constants: set[str]) -> bool:
    return isinstance(node, Number) or (isinstance(node, Name) and node.name in constants)


def remainders(description: Description) -> Iterator[Remainder]:
    """No two share a member."""
    states = {each.name for each in description.statements if each.is_rate}
    constants = {each.name for each in description.parameters}
    formulas, taken = Formulas(description.statements, states), set[str]()
    for each in description.statements:
        (sign, whole), *rest = terms_of(each.formula.tree)
        if each.is_rate or each.arguments or sign == "-" or not _is_constant(whole, constants):
            continue
        members = tuple(x.name for sign, x in rest if sign == "-" and isinstance(x, Name))
        if not rest or len({*members} - taken) < len(rest):
            continue
        rates = {x: _window_rate(formulas, x, constants) for x in members if x not in states}
        windows = {name: rate for name, rate in rates.items() if rate}
        if len(windows) == len(rates):
            taken.update(members)
            yield Remainder(each.name, whole, members, windows)


def _is_named_death(rate: Node, quantities: Mapping[str, Quantity]) -> bool:
    if not isinstance(rate, Name) or rate.name not in quantities:
        return False
    label = quantities[rate.name].label
    return bool(_DEATH_LABEL.search(label) if label else _DEATH_NAME.fullmatch(rate.name))


def _turnover(
    rest: Remainder, terms: Sequence[Term], quantities: Mapping[str, Quantity]
) -> tuple[list[Term], list[Term]]:
    """The members' births and deaths, and those that follow for the remainder.

    A rate that all members lose is death if births make up for it, or if its name says so.
    It could as well be a recovery that two strains share.
    """
    births = [each for each in terms if each.is_gain and not each.reads]
    losses = {each: rate for each in terms if not each.is_gain and (rate := per_head(each))}
    for loss, rate in losses.items():
        formulas = loss.formulas
        deaths = [each for each in losses if losses[each] == rate]
        if sorted(each.compartment for each in deaths) != sorted(rest.members):
            continue
        born = product(("*", x) for x in (rate, rest.total) if x != ONE)
        are_replaced = sum(x.fingerprint for x in births) % PRIME == formulas.fingerprint(born)
        if are_replaced or _is_named_death(rate, quantities):
            own = [
                Term(formulas, rest.name, False, product([("*", rate), ("*", Name(rest.name, 0))]))
            ]
            if not are_replaced:
                missing = total([("+", born), *(("-", each.rate) for each in births)])
                own.append(Term(formulas, rest.name, True, missing))
            return [*births, *deaths], own
    return [], []


def closed(
    rest: Remainder,
    transfers: Sequence[Transfer],
    terms: Sequence[Term],
    quantities: Mapping[str, Quantity],
) -> tuple[list[Transfer], list[Term]] | None:
    """With the members' other gains taken from the remainder, and their other losses given to it.

    None if it does not behave as a compartment, as `caution = 1 - M` need not.
    """
    if any((x.source in rest.members) != (x.target in rest.members) for x in transfers):
        return None
    inside = [each for each in terms if each.compartment in rest.members]
    turnover, own = _turnover(rest, inside, quantities)
    moving = [each for each in inside if each not in turnover]
    if any(each.is_gain and rest.name not in each.reads for each in moving):
        return None
    added = [
        Transfer(rest.name, x.compartment, x)
        if x.is_gain
        else Transfer(x.compartment, rest.name, x)
        for x in moving
    ]
    return [*transfers, *added], [*(each for each in terms if each not in moving), *own]
