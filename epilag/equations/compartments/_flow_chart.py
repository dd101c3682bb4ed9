"""A model's compartments, and the arrows into, between and out of them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from epilag.equations._description import Description
from epilag.equations.compartments._formulas import Formulas, NoFlows
from epilag.equations.compartments._remainders import Remainder, closed, remainders
from epilag.equations.compartments._terms import Term, rejoined, summed, terms_in
from epilag.equations.compartments._transfers import (
    Transfer,
    paired,
    paired_in_part,
    populations,
)
from epilag.equations.syntax._ast import Name, Node, parts
from epilag.equations.syntax._trees import terms_of
from epilag.equations.syntax._unparse import formula_text


@dataclass(frozen=True)
class Arrow:
    """An empty `source` or `target` is the outside.

    `rate` arrives and `leaving` sets out. They differ only if there is a delay on the way.
    `drivers` are the other compartments that the rate depends on.
    """

    source: str
    target: str
    rate: Node
    leaving: Node
    drivers: tuple[str, ...]


@dataclass(frozen=True)
class FlowChart:
    """`remainders` are the compartments that are the rest of a fixed total."""

    compartments: tuple[str, ...]
    arrows: tuple[Arrow, ...]
    remainders: tuple[str, ...]


def flow_chart(description: Description) -> FlowChart:
    """For each compartment, the arrows in less the arrows out are its rate. Jumps are left out.

    Raises `NoFlows` if an arrow could point the wrong way.
    """
    try:
        return _chart(description, list(remainders(description)))
    except RecursionError:
        raise NoFlows("the equations nest too deeply") from None


def _chart(description: Description, rests: Sequence[Remainder]) -> FlowChart:
    rates = {each.name: each.formula.tree for each in description.statements if each.is_rate}
    rates |= {name: rate for each in rests for name, rate in each.windows.items()}
    names = [*rates, *(each.name for each in rests)]
    formulas = Formulas(description.statements, names)
    values = {name: each.default for name, each in description.quantities.items()}

    terms = [term for name, rate in rates.items() for term in terms_in(formulas, name, rate)]
    transfers, terms = paired(terms, description.infection)
    links = [*((x.source, x.target) for x in transfers), *(each.members for each in rests)]
    shares, terms = paired_in_part(terms, populations(names, links), values)
    transfers += shares
    fitting = []
    for each in rests:
        if found := closed(each, transfers, terms, description.quantities):
            transfers, terms = found
            fitting.append(each)
    if len(fitting) < len(rests):
        return _chart(description, fitting)

    for term in (*(each.term for each in transfers), *terms):
        _check_direction(term, values, is_alone=not transfers)
    arrows = _arrows(formulas, names, transfers, terms)
    # As in a textbook, those who can be infected come first.
    first = [x.name for x in rests if any(a.source == x.name and a.drivers for a in arrows)]
    ordered = tuple(dict.fromkeys([*first, *names]))
    return FlowChart(ordered, arrows, tuple(each.name for each in rests))


def _check_direction(term: Term, values: Mapping[str, float], is_alone: bool) -> None:
    formulas, name = term.formulas, term.compartment
    varying = [factor for _, factor in term.factors if formulas.reads(factor)]
    for _, factor in term.factors:
        if isinstance(factor, Name) and values.get(factor.name, 0) < 0:
            raise NoFlows(f"{factor.name} is negative")
        branches = parts(factor)[1:] if formulas.is_built_in(factor, "if") else ()
        taken = [x for each in branches for sign, x in terms_of(each) if sign == "-"]
        is_net = varying == [factor] and any(map(formulas.reads, taken))
        is_negated = any(next(terms_of(each))[0] == "-" for each in branches)
        if is_net or is_negated or formulas.is_built_in(factor, "sin", "cos", "tan"):
            raise NoFlows(f"a term of {name}′ may be a gain or a loss")
    if is_alone and not term.is_gain and term.reads and name not in term.reads:
        raise NoFlows(f"{name} loses {formula_text(term.rate)} even when it is empty")


def _arrows(
    formulas: Formulas, names: Sequence[str], transfers: Sequence[Transfer], terms: Sequence[Term]
) -> tuple[Arrow, ...]:
    """One for all that goes the same way, unless another population drives part of it."""
    population = populations(names, [(each.source, each.target) for each in transfers])
    groups: defaultdict[tuple[str, str, object], list[Transfer]] = defaultdict(list)
    for each in transfers:
        groups[each.source, each.target, each.leaving is None].append(each)
    for term in terms:
        source, target = ("", term.compartment) if term.is_gain else (term.compartment, "")
        foreign = formulas.reads(term.rate, with_totals=False) - population[term.compartment]
        groups[source, target, foreign].append(Transfer(source, target, term))
    arrows = []
    for (source, target, _), group in groups.items():
        rate = summed(formulas, [each.rate for each in rejoined(x.term for x in group)])
        leaving = [each.leaving for each in group if each.leaving]
        reads = formulas.reads(rate, with_totals=False) - {source or target}
        drivers = tuple(name for name in names if name in reads)
        arrows.append(
            Arrow(source, target, rate, summed(formulas, leaving) if leaving else rate, drivers)
        )
    return tuple(arrows)
