"""Pairing what one compartment loses with what another gains. In doubt, nothing is paired."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from epilag.equations.compartments._formulas import PRIME
from epilag.equations.compartments._terms import Term, rejoined
from epilag.equations.syntax._ast import Name, Node, Number, Product, Sum
from epilag.equations.syntax._trees import ONE, product, terms_of

_MAX_BRANCHES = 4  # that one flow divides into
_MAX_CANDIDATES = 10


class Transfer(NamedTuple):
    """`term` arrives. If it is delayed on its way, `leaving` is what sets out."""

    source: str
    target: str
    term: Term
    leaving: Node | None = None


def populations(names: Iterable[str], links: Iterable[Collection[str]]) -> dict[str, set[str]]:
    """For each name, all that are linked with it, however indirectly."""
    groups = {name: {name} for name in names}
    for link in links:
        joined = set[str]().union(*(groups[name] for name in link))
        groups |= dict.fromkeys(joined, joined)
    return groups


def _holding_people(terms: Sequence[Term], infected: Collection[str]) -> set[str]:
    """Those that plainly do. A running total or the media may gain a copy of the same term."""
    found = {*infected, *(x.compartment for x in terms if x.is_gain and x.compartment in x.reads)}
    simple = [leaf for each in terms if len(each.reads) == 1 for leaf in each.leaves()]
    gained = {each.fingerprint for each in (*terms, *simple) if each.is_gain}
    dying: defaultdict[int, set[str]] = defaultdict(set)
    for loss in (each for each in (*terms, *simple) if not each.is_gain):
        if loss.fingerprint in gained:
            found.add(loss.compartment)
        if (rate := per_head(loss)) and not isinstance(rate, Number):
            dying[loss.formulas.fingerprint(rate)].add(loss.compartment)
    return found.union(*(names for names in dying.values() if len(names) > 1))


def per_head(loss: Term) -> Node | None:
    """The mu of mu*S."""
    own = "*", Name(loss.compartment, 0)
    if own not in loss.factors:
        return None
    rate = product(loss.without(loss.factors.index(own)))
    return None if loss.formulas.reads(rate) else rate


def _can_leave(loss: Term) -> bool:
    """Nobody moves out of a compartment at a rate that only others set, except after a stay."""
    return loss.compartment in loss.reads or not loss.reads or loss.is_delayed


class _Pairing:
    """One pass over the terms, with only some compartments as `targets`."""

    def __init__(self, targets: Collection[str], across_delays: bool) -> None:
        self.targets, self.across_delays = targets, across_delays
        self.transfers: list[Transfer] = []

    def key(self, term: Term) -> int:
        return term.delayed_fingerprint if self.across_delays else term.fingerprint

    def unpaired(self, terms: Sequence[Term]) -> list[Term]:
        """Terms are split only as far as it takes to pair them."""
        while True:
            alike: defaultdict[frozenset[str], list[Term]] = defaultdict(list)
            for each in terms:
                if each.compartment in self.targets if each.is_gain else _can_leave(each):
                    alike[each.reads].append(each)
            paired = {each for group in alike.values() for each in self._pair(group)}
            terms = [each for each in terms if each not in paired]
            if not any(each.parts for each in terms):
                return rejoined(terms)
            terms = [part for each in terms for part in each.parts or [each]]

    def _pair(self, group: list[Term]) -> Iterator[Term]:
        for size in range(1, min(_MAX_BRANCHES + 1, len(group))):
            for whole in list(group):
                may_divide = not whole.is_gain or (size > 1 and not self.across_delays)
                if may_divide and whole in group and (parts := self._parts(whole, group, size)):
                    self.transfers += self._transfers(whole, parts)
                    for each in (whole, *parts):
                        group.remove(each)
                        yield each

    def _parts(self, whole: Term, group: Sequence[Term], size: int) -> Sequence[Term]:
        """The terms elsewhere that add up to `whole`, if there is just one way to read that."""
        key, elsewhere = self.key(whole), [x for x in group if x.compartment != whole.compartment]
        others = [each for each in elsewhere if each.is_gain != whole.is_gain]
        if size > 1 and len(others) > _MAX_CANDIDATES:
            return ()
        ways = {
            tuple(each.compartment for each in parts): parts
            for parts in combinations(others, size)
            if sum(map(self.key, parts)) % PRIME == key
            if not self.across_delays or any(each.is_delayed for each in (whole, *parts))
        }
        if len(ways) != 1:
            return ()
        has_rival = any(x.is_gain == whole.is_gain and self.key(x) == key for x in elsewhere)
        return () if has_rival else ways.popitem()[1]

    def _transfers(self, whole: Term, parts: Sequence[Term]) -> Iterator[Transfer]:
        for part in parts:
            leaving = whole.rate if self.across_delays else None
            if leaving and len(parts) > 1:
                total = Sum(tuple(("+", each.rate) for each in parts))
                leaving = Product((("*", leaving), ("*", part.rate), ("/", total)))
            source, target = (part, whole) if whole.is_gain else (whole, part)
            yield Transfer(source.compartment, target.compartment, part, leaving)


def paired(terms: Sequence[Term], infected: Collection[str]) -> tuple[list[Transfer], list[Term]]:
    """The transfers, and the terms that are left, split as far as they go."""
    transfers: list[Transfer] = []
    for targets in (_holding_people(terms, infected), {each.compartment for each in terms}):
        for across_delays in (False, True):
            if not across_delays or any(each.is_delayed for each in terms):
                pairing = _Pairing(targets, across_delays)
                terms = pairing.unpaired(terms)
                transfers += pairing.transfers
    return transfers, [leaf for each in terms for leaf in each.leaves()]


def _is_share(factor: Node, values: Mapping[str, float]) -> bool:
    match list(terms_of(factor)):
        case [("+", Number(text))]:
            return float(text) <= 1
        case [("+", Name(name))]:
            return 0 <= values.get(name, -1) <= 1
        case [("+", Number("1")), ("-", rest)]:
            return _is_share(rest, values)
    return False


def paired_in_part(
    terms: Sequence[Term], population: Mapping[str, set[str]], values: Mapping[str, float]
) -> tuple[list[Transfer], list[Term]]:
    """Within one population, a gain of p*v*I is a share of a loss of v*I. The rest stays a loss."""
    losses = {x.fingerprint: x for x in terms if not x.is_gain and x.compartment in x.reads}
    shares: defaultdict[Term, dict[Term, Node]] = defaultdict(dict)
    for gain in (each for each in terms if each.is_gain):
        others = population[gain.compartment] - {gain.compartment}
        for index, (how, factor) in enumerate(gain.factors if others & gain.reads else ()):
            loss = losses.get(gain.formulas.fingerprint(product(gain.without(index))))
            if loss and loss.compartment in others and how == "*" and _is_share(factor, values):
                shares[loss][gain] = factor
                break
    transfers, left = [], list(terms)
    for loss, gains in shares.items():
        transfers += [Transfer(loss.compartment, each.compartment, each) for each in gains]
        rest = Sum((("+", ONE), *(("-", share) for share in gains.values())))
        rate = product([("*", rest), ("*", loss.rate)])
        left[left.index(loss)] = Term(loss.formulas, loss.compartment, False, rate)
        left = [each for each in left if each not in gains]
    return transfers, left
