"""The parts of a model that can be counted."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from epilag._errors import InputError, suggestion
from epilag.equations import (
    Formula,
    Model,
    NoFlows,
    Output,
    System,
    flow_chart,
    formula_text,
    parse,
    parse_formula,
)

Observable = tuple[str, bool]  # a name, and whether its level is meant and not its inflow


def observables(model: Model, kind: str) -> list[str]:
    """The names that `observe` can take for this kind of data."""
    return list(_formulas(model, kind == "prevalence"))


def _formulas(model: Model, is_level: bool) -> dict[str, Formula]:
    statements, system = model.description.statements, model.system
    if is_level:
        found = {name: parse_formula(name, name) for name in model.states}
    else:
        found = dict(_new_cases(model.text))
        # A state that nothing leaves is a running total, and its rate is what was counted.
        rates = {each.name: each.formula for each in statements if each.is_rate}
        for index, name in enumerate(model.visible_states):
            own = {
                system.variable_symbols[j] for j in np.flatnonzero(system.variable_state == index)
            }
            if not own & system.rate_expressions[index].free_symbols:
                found.setdefault(name, rates[name])
    named = [each for each in statements if not each.is_rate and not each.arguments]
    return found | {each.name: each.formula for each in named}


@lru_cache(maxsize=64)
def _new_cases(text: str) -> dict[str, Formula]:
    """An infected state's new infections, with those who come to it from an earlier stage.

    Moves from one infectious state to another that has infections of its own, as between two
    towns, are no new cases.
    """
    description = parse(text).description
    infection = description.infection
    found = {name: each for name, each in infection.items() if formula_text(each.tree).strip("0.")}
    try:
        arrows = [x for x in flow_chart(description).arrows if x.target in infection]
    except NoFlows:
        return found
    infectious = {name for x in arrows for name in x.drivers if name in infection}
    # A state whose infections no other drives must drive them itself.
    infectious |= found.keys() - {x.target for x in arrows if infection.keys() & {*x.drivers}}
    for name in infection:
        inflows = [x for x in arrows if x.target == name]
        if name in found:
            inflows = [x for x in inflows if x.source not in infectious]
        if any(name not in found or x.source in infection for x in inflows):
            rate = " + ".join(f"({formula_text(x.rate)})" for x in inflows)
            found[name] = parse_formula(rate, name)
    return {name: found[name] for name in infection if name in found}


def output_name(number: int) -> str:
    return f"(observed {number})"  # no model can have this name


@lru_cache(maxsize=16)
def with_outputs(text: str, observed: tuple[Observable, ...]) -> Model:
    """The model with the observed quantities as its only outputs."""
    model = parse(text)
    outputs = tuple(
        Output(output_name(n), "", "", _formulas(model, is_level)[name])
        for n, (name, is_level) in enumerate(observed)
    )
    description = replace(model.description, outputs=outputs)
    return replace(model, description=description, system=System(description))


def checked_observable(model: Model, name: object, kind: str) -> str:
    known, infected = observables(model, kind), list(model.description.infection)
    if name is None and len(infected) == 1 and infected[0] in known:
        return infected[0]
    if isinstance(name, str) and name in known:
        return name
    if name is None:
        problem = "Say with observe= which part of the model was counted."
    elif isinstance(name, str) and name in model.states:
        problem = f"The model does not say what flows into {name}."
    else:
        problem = f"The model has nothing named {name!r} to observe."
    hint = "" if kind == "prevalence" else " Or name the rate in the equations: new = beta*S*I."
    raise InputError(f"{problem} {suggestion('' if name is None else str(name), known)}{hint}")
