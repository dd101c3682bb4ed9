"""What the flows say about infection: which states carry it, and which terms R0 must count."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse.csgraph import connected_components

from epilag._native import Flags, Floats
from epilag.equations.symbolic._memo import Expression
from epilag.equations.symbolic._stoichiometry import Flows, Term, summed

if TYPE_CHECKING:
    from epilag.equations.symbolic._system import System

_SAMPLES = 3
_GOLDEN = 0.6180339887  # its multiples scatter evenly
_TRACE = 1e-60


def transmission_terms(system: "System", declared: Sequence[Expression]) -> list[Expression]:
    """For each infected state: its new infections, with the same people arriving or leaving later.

    In I' = new - new(t - T) both terms grow with transmission. Were the second taken for a rate
    of recovery, it would balance the first, and R0 would be 1 whatever the values.
    """
    flows = system.flows
    if not (flows.has_delayed_copies or system.distributed):
        return list(declared)
    last_states = {each.value: each.states[-1] for each in system.distributed}
    named = [
        term
        for state, each in zip(system.infected, declared, strict=True)
        for term in flows.split(state, each.xreplace(last_states))
    ]
    copies = [x for x in flows.terms if x.state in system.infected and _is_copy(flows, x, named)]
    first_hidden = len(system.visible_states)
    shifts = {each.flow: each.shift for each in named}
    delayed = {x.flow for x in copies if x.shift != shifts[x.flow] or x.state >= first_hidden}
    if not delayed:
        return list(declared)
    counted = [x for x in copies if x.flow in delayed] + [x for x in named if x.flow not in delayed]
    return [summed([x for x in counted if x.state == state]) for state in system.infected]


def _is_copy(flows: Flows, term: Term, named: Sequence[Term]) -> bool:
    """A linear term could as well be a delayed recovery, so it needs more than its factor."""
    twins = [each for each in named if each.flow == term.flow]
    if not twins or not flows.is_linear(term):
        return bool(twins)
    for twin in twins:
        if names := twin.coefficient.free_symbols:
            if names <= term.coefficient.free_symbols:
                return True
        elif term.coefficient in (twin.coefficient, -twin.coefficient):
            return True
        elif not (term.shift == twin.shift and term.state == twin.state):
            alike = (x for x in named if (x.state, x.shift) == (twin.state, twin.shift))
            siblings = {x.flow for x in alike if not flows.is_linear(x)}
            beside = {x.flow for x in flows.terms if (x.state, x.shift) == (term.state, term.shift)}
            if siblings and siblings <= beside:
                return True
    return False


def staying_empty(system: "System", arguments: Floats, empty: Flags) -> Flags:
    """The largest set of these states whose rates are all zero while the whole set is empty."""
    count, empty = system.variable_state.size, empty.copy()
    samples = arguments[None].repeat(_SAMPLES, axis=0)
    values = np.arange(1, _SAMPLES * count + 1).reshape(_SAMPLES, count) * _GOLDEN % 1
    while empty.any():
        samples[:, 1 : 1 + count] = np.where(empty[system.variable_state], 0.0, values)
        fills = empty & (np.abs(system.rates(samples)) > 0).any(axis=0)
        if not fills.any():
            break
        empty &= ~fills
    return empty


def growing_loops(system: "System") -> list[list[int]]:
    """The states that can be absent together and that multiply when rare, loop by loop."""
    flows, n, count = system.flows, len(system.states), system.variable_state.size
    signs = np.sign(flows.coefficients(flows.typical)).tolist()
    first: dict[tuple[int, int], tuple[float, float]] = {}
    for term, sign in zip(flows.terms, signs, strict=True):
        key = term.state, term.flow
        first[key] = min(first.get(key, (np.inf, 0.0)), (term.shift, -sign))
    gained = {key for key, (_, sign) in first.items() if sign < 0}
    meetings = [(x, states) for x in flows.terms if len(states := flows.states_in(x)) > 1]
    catching = [(x.state, states) for x, states in meetings if (x.state, x.flow) in gained]
    passed_on = {flow for _, flow in gained}
    susceptible = {x.state for x, states in meetings if x.state in states and x.flow in passed_on}
    susceptible -= {state for state, _ in catching}
    rare = staying_empty(system, flows.typical, ~np.isin(np.arange(n), list(susceptible)))

    # Row j: what each state gains from a trace of state j alone.
    positive = [term for term, sign in zip(flows.terms, signs, strict=True) if sign > 0]
    gains = system.compile([summed([x for x in positive if x.state == i]) for i in range(n)])
    arguments = np.tile(flows.typical, (n, 1))
    arguments[:, 1 : 1 + count] = np.where(rare, _TRACE * np.eye(n), 0.3)[:, system.variable_state]
    links = (gains(arguments) > _TRACE**1.5) & np.outer(rare, rare)
    labels = connected_components(links, connection="strong")[1]
    in_loop = (np.bincount(labels)[labels] > 1) | links.diagonal()
    if sources := [state for state, states in catching if states & susceptible]:
        in_loop &= np.isin(labels, labels[sources])
    return [np.flatnonzero(labels == each).tolist() for each in np.unique(labels[in_loop])]
