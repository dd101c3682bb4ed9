"""What a compartment gains and loses: the terms of its rate, and the parts that they split into."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from epilag.equations.compartments._formulas import Formulas
from epilag.equations.syntax._ast import Name, Node, Power, Product, Sum, names_in
from epilag.equations.syntax._trees import ONE, Signed, factors_of, product, terms_of


@dataclass(eq=False)
class Term:
    formulas: Formulas
    compartment: str
    is_gain: bool
    rate: Node  # without its sign
    whole: "Term | None" = None  # that it is a part of

    @cached_property
    def reads(self) -> frozenset[str]:
        return self.formulas.reads(self.rate)

    @cached_property
    def fingerprint(self) -> int:
        return self.formulas.fingerprint(self.rate)

    @cached_property
    def is_delayed(self) -> bool:
        return self.fingerprint != self.formulas.fingerprint(self.rate, with_delays=False)

    @cached_property
    def factors(self) -> list[Signed]:
        return self.formulas.opened(self.rate)

    @cached_property
    def delayed_fingerprint(self) -> int:
        """The same for a flow and for those of it who survive a delay, as exp(-mu*tau) do."""
        survival = product(pair for pair in self.factors if self._is_survival(pair[1]))
        whole = Product((("*", self.rate), ("/", survival)))
        return self.formulas.fingerprint(whole, with_delays=False)

    def _is_survival(self, factor: Node) -> bool:
        is_power = isinstance(factor, Power) and factor.base == Name("e", 0)
        is_exponential = is_power or self.formulas.is_built_in(factor, "exp")
        return is_exponential and not self.formulas.reads(factor)

    def without(self, index: int) -> list[Signed]:
        return [*self.factors[:index], *self.factors[index + 1 :]]

    def _others_that_vary(self, index: int) -> int:
        return sum(how == "*" and bool(self.formulas.reads(x)) for how, x in self.without(index))

    @cached_property
    def _sums(self) -> dict[int, list[Signed]]:
        """The sums to multiply out, by their place among the factors."""
        sums = {
            index: list(terms_of(factor))
            for index, (how, factor) in enumerate(self.factors)
            if how == "*" and isinstance(factor, Sum)
        }
        return {index: terms for index, terms in sums.items() if self._splits(index, terms)}

    def _splits(self, index: int, terms: Sequence[Signed]) -> bool:
        """(gamma + mu)*I and I*(beta*S - gamma) are two flows each, but (1 - p)*I is one."""
        formulas, factor = self.formulas, self.factors[index][1]
        added, taken = ([x for sign, x in terms if sign == each] for each in "+-")
        inside, others = formulas.reads(factor), self._others_that_vary(index)
        if not added:
            return True
        if not inside:  # a share or a season is one flow
            return "t" not in names_in(factor) and not (taken and added == [ONE])
        if not taken:  # mu*(S + I + R) are births, and not the dead coming back
            return bool(others) or not (self.compartment in inside and formulas.is_total(factor))
        if others > 1:
            return False
        if any(map(formulas.reads, added)):
            return True
        if all(map(formulas.is_compartment, taken)):  # 1 - I - R is the rest of a population
            is_own = self.compartment in inside
            return len(taken) == 1 and (not others if is_own else added != [ONE])
        return not others or added != [ONE] or self.compartment in inside

    @cached_property
    def parts(self) -> list["Term"]:
        """With one sum multiplied out. Empty if there is none."""
        if not self._sums:
            return []
        index = min(self._sums, key=lambda each: not self._is_net(each))
        before, after = self.factors[:index], self.factors[index + 1 :]
        return [
            Term(
                self.formulas,
                self.compartment,
                self.is_gain == (sign == "+"),
                product(pair for pair in (*before, ("*", part), *after) if pair[1] != ONE),
                self,
            )
            for sign, part in self._sums[index]
        ]

    def _is_net(self, index: int) -> bool:
        signs = {sign for sign, _ in self._sums[index]}
        varies = all(self.formulas.reads(x) for _, x in self._sums[index])
        return signs == {"-"} or ("-" in signs and varies and not self._others_that_vary(index))

    def directed(self) -> Iterator["Term"]:
        """Split until each part has a direction, which k*(S2 - S1) has not."""
        if not any(map(self._is_net, self._sums)):
            self.whole = None
            yield self
            return
        for part in self.parts:
            yield from part.directed()

    def leaves(self) -> list["Term"]:
        return [leaf for part in self.parts for leaf in part.leaves()] or [self]


def terms_in(formulas: Formulas, compartment: str, rate: Node) -> list[Term]:
    written = (Term(formulas, compartment, sign == "+", x) for sign, x in terms_of(rate))
    return [term for each in written if each.fingerprint for term in each.directed()]


def rejoined(terms: Iterable[Term]) -> list[Term]:
    """With each term whole again, if all its parts are there."""
    found = list(terms)
    while True:
        counts = Counter(each.whole for each in found)
        complete = {x for x, count in counts.items() if x and count == len(x.parts)}
        if not complete:
            return found
        found = list(dict.fromkeys(x.whole if x.whole in complete else x for x in found))


def summed(formulas: Formulas, rates: Sequence[Node]) -> Node:
    """With shared factors taken out, so that mu*I and alpha*I give (mu + alpha)*I."""
    if len(rates) == 1:
        return rates[0]
    rests, shared = [list(factors_of(each)) for each in rates], []
    for pair in factors_of(rates[0]):
        if all(pair in rest for rest in rests):
            shared.append(pair)
            for rest in rests:
                rest.remove(pair)
    total = Sum(tuple(("+", product(rest)) for rest in rests))
    if formulas.reads(total):
        return product([*shared, ("*", total)])
    return product([("*", total), *shared])
