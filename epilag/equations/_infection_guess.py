"""Which states are infected, where a model does not say."""

import re
from collections.abc import Collection

import numpy as np

from epilag.equations._model import Model
from epilag.equations.symbolic._transmission import growing_loops
from epilag.equations.syntax._ast import Call, Name, Node, parts
from epilag.equations.syntax._infection_terms import infection_table
from epilag.equations.syntax._trees import terms_of

_PERIODIC = ("sin", "cos", "mod")
_INFECTIOUS = re.compile(r"i_?[a-z]?\d*|i_\w+|inf(ect\w*)?_?\w?", re.I)
_SUSCEPTIBLE = re.compile(r"s_?[a-z]?\d*|s_\w+|sus\w*", re.I)
_OF_DISEASE = re.compile(
    r"(?<![a-z])(se?i[qa]?(rs?|s)(?![a-z])|epidemi|endemic|infect|disease|malaria|measles|dengue"
    r"|influenza|cholera|covid|hiv(?![a-z])|virus|viral|kermack|ross.macdonald)",
    re.I,
)
_OF_OTHER_GROWTH = re.compile(r"predat|prey|lotka|compet|tumou?r|immune cell|rumou?r", re.I)


def likely_infection(model: Model) -> dict[str, str]:
    """The [infection] table that the equations suggest. It is empty if they suggest none."""
    if model.system.infected or not _can_have_r0(model):
        return {}
    own = len(model.visible_states)
    found = sorted(i for loop in growing_loops(model.system) for i in loop if i < own)
    # Alone, a state that multiplies may as well be a population.
    if own == 1 and not model.states[0].lower().startswith(("i", "y")):
        return {}
    return infection_table(model.description.statements, [model.states[i] for i in found])


def is_plainly_epidemic(model: Model, words: str) -> bool:
    """A predator grows as an infection does, so the names or the author's `words` must tell."""
    loops = growing_loops(model.system)
    infectious = {i for i, name in enumerate(model.states) if _INFECTIOUS.fullmatch(name)}
    is_said = bool(_OF_DISEASE.search(words)) and not _OF_OTHER_GROWTH.search(words)
    if not infectious:
        return is_said and len(loops) == 1
    if not all(infectious.intersection(each) for each in loops):
        return False
    return is_said or _has_usual_flows(model, {i for loop in loops for i in loop})


def _has_usual_flows(model: Model, infected: Collection[int]) -> bool:
    """Infection drains an S, or it drains no state, as in (1 - I)*I, and the infected recover."""
    flows = model.system.flows
    is_loss = np.asarray(flows.coefficients(flows.typical)) < 0
    losses = [term for term, loses in zip(flows.terms, is_loss, strict=True) if loses]
    meetings = ((x.state, flows.states_in(x)) for x in losses)
    drained = {state for state, met in meetings if state in met and met.intersection(infected)}
    if drained := drained.difference(infected):
        return any(_SUSCEPTIBLE.fullmatch(model.states[i]) for i in drained)
    return {x.state for x in losses if flows.is_linear(x) or x.shift}.issuperset(infected)


def _can_have_r0(model: Model) -> bool:
    """Seasons and pulses have one. A campaign that starts on some day has none."""
    statements = model.description.statements
    timed = {each.name for each in statements if not each.arguments}
    time = Name("t", 0)

    def has_clock(node: Node) -> bool:
        if isinstance(node, Call) and node.name in timed:
            return any(has_clock(x) for _, x in terms_of(node.arguments[0]) if x != time)
        is_periodic = isinstance(node, Call) and node.name in _PERIODIC
        return node == time or (not is_periodic and any(map(has_clock, parts(node))))

    return not model.system.depends_on_time or not any(
        has_clock(x.formula.tree) for x in statements
    )
