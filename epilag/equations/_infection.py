"""Which terms of an infected state's rate are new infections, for equations with no tables."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from epilag.equations._printer import formula_text
from epilag.equations._syntax import Call, Name, Node, Product, Statement, Sum, walk


def gains(node: Node, is_added: bool = True) -> Iterator[Node]:
    """The terms that a sum adds."""
    if isinstance(node, Sum):
        for sign, term in node.terms:
            yield from gains(term, is_added == (sign == "+"))
    elif is_added != _has_leading_minus(node):
        yield node if is_added else Sum((("-", node),))


def _has_leading_minus(node: Node) -> bool:
    first = node.factors[0][1] if isinstance(node, Product) else None
    return isinstance(first, Sum) and len(first.terms) == 1


def infection_table(statements: Sequence[Statement], infected: Collection[str]) -> dict[str, str]:
    """The `likely_terms` as a file's [infection] table. It is empty if there are none."""
    terms = likely_terms(statements, infected)
    if not any(terms.values()):
        return {}
    return {name: formula_text(term) if term else "0" for name, term in terms.items()}


def likely_terms(
    statements: Sequence[Statement], infected: Collection[str]
) -> dict[str, Node | None]:
    """Gains in which an infected state meets a state, unless another infected state loses them."""
    rates = {each.name: each.formula.tree for each in statements if each.is_rate}
    definitions = {each.name: each.formula.tree for each in statements if not each.is_rate}
    mentions: dict[str, Counter[bool]] = {name: Counter([name in infected]) for name in rates}

    def states_in(node: Node) -> Counter[bool]:
        """How often infected (True) and other (False) states appear, up to twice each."""
        total: Counter[bool] = Counter()
        for each in walk(node):
            if isinstance(each, Name | Call):
                total += mentions.get(each.name, Counter())
        return total & Counter({True: 2, False: 2})

    # Definitions come in any order, so each waits for those that it uses.
    waiting = {
        name: {x.name for x in walk(tree) if isinstance(x, Name | Call) and x.name in definitions}
        for name, tree in definitions.items()
    }
    while ready := [name for name, needs in waiting.items() if needs <= mentions.keys()]:
        for name in ready:
            mentions[name] = states_in(definitions[name])
            del waiting[name]

    def gained(term: Node) -> Node:
        """Of I*(beta*S - gamma), that is I*beta*S."""
        factors = list(term.factors) if isinstance(term, Product) else []
        for index, (how, factor) in enumerate(factors):
            added, lost = list(gains(factor)), list(gains(factor, is_added=False))
            is_net = lost and all(map(states_in, added)) and not all(map(states_in, lost))
            if how == "*" and len(added) == 1 and is_net:
                factors[index] = how, added[0]
                return Product(tuple(factors))
        return term

    terms: dict[str, Node | None] = {}
    for name in infected:
        passed_on = {x for other in infected if other != name for x in gains(rates[other], False)}
        new = [gained(x) for x in gains(rates[name]) if x not in passed_on]
        found = [x for x in new if (n := states_in(x))[True] and n.total() > 1]
        summed = Sum(tuple(("+", each) for each in found))
        terms[name] = summed if len(found) > 1 else found[0] if found else None
    return terms
