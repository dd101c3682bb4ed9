"""Derived arrows, against the equations, against textbooks, and against the papers."""

import random

import numpy as np
import pytest

import epilag
from epilag.equations import (
    NoFlows,
    flow_chart,
    formula_text,
    named_models,
    parse_formula,
    templates,
)
from epilag.equations.syntax._ast import Call, Comparison, Name, Number, Power, Product, Sum
from epilag.studies import load_paper, papers
from tests.support.textbook_models import TEXTBOOK, TRAPS, chain, groups, read

FILES = named_models() | templates()
TYPED = TEXTBOOK | TRAPS | {"50 states": chain(50), "16 groups": groups(16)}
NODES, WEIGHTS = np.polynomial.legendre.leggauss(30)
NOW = 3.7


class Witness:
    """Formulas in floating point, along made-up smooth curves. It shares no code with the flows."""

    def __init__(self, description):
        draw = np.random.default_rng(0).uniform
        self.values = {each.name: draw(0.2, 0.9) for each in description.parameters}
        self.named = {x.name: x for x in description.statements if not x.is_rate}
        self.rates = {x.name: x.formula.tree for x in description.statements if x.is_rate}
        self.phases = {name: draw(0, 6) for name in self.rates}

    def of(self, node, time=NOW, given=()):
        def value(part):
            return self.of(part, time, given)

        match node:
            case Number(text):
                return float(text)
            case Name(name) if name in given:
                return given[name]
            case Name(name) if name in self.rates:
                return 0.2 + 0.1 * np.sin(time + self.phases[name])
            case Name(name) if name in self.named:
                return self.of(self.named[name].formula.tree, time)
            case Name(name):
                return ({"t": time, "pi": np.pi, "e": np.e} | self.values)[name]
            case Sum(terms):
                return sum(value(x) if sign == "+" else -value(x) for sign, x in terms)
            case Product(factors):
                return np.prod([value(x) if how == "*" else 1 / value(x) for how, x in factors])
            case Power(base, exponent):
                return value(base) ** value(exponent)
            case Comparison(left, operator, right):
                return (value(left) < value(right)) == operator.startswith("<")
            case Call(name, arguments) if name in self.named and self.named[name].arguments:
                inner = dict(zip(self.named[name].arguments, map(value, arguments), strict=True))
                return self.of(self.named[name].formula.tree, time, inner)
            case Call(name, [then]) if name in self.named or name in self.rates:
                return self.of(Name(name, 0), value(then))
            case Call("if", [test, yes, no]):
                return value(yes if value(test) else no)
            case Call("gamma_delay", [source, mean, _]):  # any linear average will do
                return self.of(source, time - value(mean))
            case Call("integral", [source, length, *fading]):
                ages = value(length) * (NODES + 1) / 2
                weights = value(length) / 2 * WEIGHTS * np.exp(-sum(map(value, fading)) * ages)
                return weights @ [self.of(source, time - age) for age in ages]
            case Call(name, [argument]):
                return getattr(np, name)(value(argument))
        raise AssertionError(node)

    def rate(self, name):
        return self.of(self.rates[name]) if name in self.rates else self._slope(name)

    def _slope(self, name):
        """Of a named compartment: a remainder by the chain rule, and a window by differences."""
        tree = self.named[name].formula.tree
        if isinstance(tree, Sum):
            return -sum(self.rate(member.name) for _, member in tree.terms[1:])
        later, earlier = (self.of(tree, NOW + step) for step in (1e-5, -1e-5))
        return (later - earlier) / 2e-5


def assert_balances(description):
    chart, witness = flow_chart(description), Witness(description)
    assert {*chart.compartments} >= {*witness.rates}
    for name in chart.compartments:
        gained = sum(witness.of(x.rate) for x in chart.arrows if x.target == name)
        lost = sum(witness.of(x.leaving) for x in chart.arrows if x.source == name)
        assert gained - lost == pytest.approx(witness.rate(name), rel=1e-9, abs=1e-9), name
    return chart


def ends(arrows):
    return sorted(f"{each.source}>{each.target}" for each in arrows)


@pytest.mark.parametrize("name", FILES)
def test_flows_in_less_flows_out_are_each_rate_of_a_bundled_model(name):
    assert_balances(epilag.load(FILES[name]).description)


@pytest.mark.parametrize("name", TYPED)
def test_a_typed_model_balances_with_the_arrows_that_a_textbook_draws(name):
    text, expected = TYPED[name]
    assert ends(assert_balances(read(text)).arrows) == sorted(expected.split())


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("fixed-immunity", "S>I I>R R>S"),
        ("host-vector", ">H H> >V V>"),
        ("isolation", "S>I I>S I>Q Q>S"),
        ("seasonal-measles", ">S S>I S> I>"),
        ("sirs-campaign", "S>I I>R R>S"),
        ("sis-awareness", ">I I>"),
    ],
)
def test_the_arrows_of_a_template(name, expected):
    assert ends(flow_chart(epilag.load(FILES[name]).description).arrows) == sorted(expected.split())


@pytest.mark.parametrize("name", papers())
def test_a_papers_own_arrows_are_derived_with_their_rates(name):
    paper = load_paper(name)
    description = epilag.load(paper.models[0]).description
    witness, printed, derived = Witness(description), {}, {}
    for flow in paper.flows:
        rate = witness.of(parse_formula(flow.rate, "").tree)
        printed[flow.source, flow.target] = printed.get((flow.source, flow.target), 0) + rate
    for arrow in flow_chart(description).arrows:
        key = arrow.source, arrow.target
        derived[key] = derived.get(key, 0) + witness.of(arrow.rate)
    assert derived == pytest.approx(printed)


@pytest.mark.parametrize("seed", range(30))
def test_random_flows_are_found_again_however_they_are_written(seed):
    draw, names = random.Random(seed), ["A", "B", "C", "D", "F"]
    pairs = draw.sample([(a, b) for a in names for b in [*names, ""] if a != b], 8)
    gains, losses = ({name: [] for name in names} for _ in range(2))
    for k, (source, target) in enumerate(pairs):
        factors = draw.choice([[f"k{k}"], [f"k{k}", draw.choice(names)], [f"(1 - k{k})", f"c{k}"]])
        losses[source].append("*".join(factors))
        gains.get(target, []).append("*".join(draw.sample([*factors, source], len(factors) + 1)))
    rates = []
    for name in names:
        lost = [f"{x}*{name}" for x in losses[name]]
        if lost and draw.random() < 0.5:
            lost = [f"({' + '.join(losses[name])})*{name}"]
        rates.append(f"{name}' = {' - '.join([' + '.join(gains[name]) or '0', *lost])}")
    chart = assert_balances(read("; ".join(rates)))
    assert {(each.source, each.target) for each in chart.arrows} == {*pairs}


def test_rates_are_as_written_and_a_total_drives_nothing():
    arrows = flow_chart(read(TEXTBOOK["host and vector"][0])).arrows
    (bites,) = (each for each in arrows if each.source == "Sv" and each.target)
    assert (formula_text(bites.rate), bites.drivers) == ("a*c*Sv*Ih/Nh", ("Ih",))
    deaths = [x.rate for x in flow_chart(read(TEXTBOOK["SEIQR"][0])).arrows if not x.target]
    assert formula_text(deaths[2]) == "(mu + alpha)*I"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("x' = s*(y - x); y' = x*(r - z) - y; z' = x*y - b*z", "y loses x.z even when it is empty"),
        ("x' = sin(t) - x", "may be a gain or a loss"),
        ("I' = if(I > c, -g*I, b*I)", "may be a gain or a loss"),
        ("I' = if(I > c, b*I - g*I, b*I)", "may be a gain or a loss"),
        ("x' = r*x; r = -1", "r is negative"),
    ],
)
def test_no_arrow_is_drawn_that_may_point_the_wrong_way(text, reason):
    with pytest.raises(NoFlows, match=reason):
        flow_chart(epilag.parse(text).description)


def test_a_product_of_many_sums_is_given_up():
    many = "*".join(f"(a + {k})" for k in range(1, 25))
    with pytest.raises(NoFlows, match="too many terms"):
        flow_chart(read(f"x' = -{many}*x"))
