"""The structure that holds throughout ranges of parameters."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from epilag._errors import InputError
from epilag.stability._axis import Axis
from epilag.stability.steady_states._search import distinct_equilibria, multistart
from epilag.stability.steady_states._structure import Structure, structure_of

# Off the round numbers, where a total is conserved by chance, as when births equal deaths.
_INNER_FRACTIONS = ((0.3719, 0.6473), (0.8137, 0.2291))
_END_FRACTIONS = (1e-6, 1 - 1e-6)


def starts_singular(structure: Structure, axis: Axis) -> bool:
    """Does its low end bring a division by zero, a further total or a line of equilibria?"""
    try:
        model, inside = (
            structure.model.with_values({axis.name: value})
            for value in (axis.low, axis.low + _END_FRACTIONS[0] * (axis.high - axis.low))
        )
    except InputError:
        return False
    coefficients = model.system.flows.coefficients
    if not np.isfinite(coefficients(model.arguments())).all():
        return bool(np.isfinite(coefficients(inside.arguments())).all())
    there = structure_of(model)
    return len(there.laws) > len(structure.laws) or not all(
        each.isolated for each in distinct_equilibria(*multistart(there))
    )


def remark_on_jumps(structure: Structure) -> str:
    """What results over a range leave out, for a model with a `when`."""
    if not any(each.tests for each in structure.model.system.jumps):
        return ""
    remark = "The jumps of 'when' can keep a run from an equilibrium that is stable here."
    if structure.laws.by_jumps != "triggered":
        return remark
    return f"{remark} What only they change is held at its level for the present values."


def structure_across(own: Structure, axes: Sequence[Axis]) -> Structure:
    """From the structure at the model's `own` values. Use its `moved_to` for each set of values."""
    names = [axis.name for axis in axes]
    if own.laws.by_jumps == "triggered":  # they would leap about, and cost a long run at each value
        own = replace(own, laws=replace(own.laws, follows_start=False))
    if own.pure_delays.keys() >= {*names}:
        return own

    def at(unit_points: Sequence[Sequence[float]]) -> list[Structure]:
        found = []
        for fractions in unit_points:
            values = {
                x.name: x.low + s * (x.high - x.low) for x, s in zip(axes, fractions, strict=False)
            }
            try:
                found.append(structure_of(own.model.with_values(values)))
            except InputError:  # the caller says where the model is undefined
                continue
        return found

    inner = [multistart(each)[0] for each in at(_INNER_FRACTIONS)] or [own]
    corners = at(list(product(_END_FRACTIONS, repeat=len(axes))))
    everywhere = [own, *inner, *corners]
    first, last = inner[0].laws, inner[-1].laws
    is_fixed = np.array_equal(first.weights, last.weights)
    laws = replace(first, weights_vary=not is_fixed)
    if not own.laws.follows_start and np.array_equal(own.laws.pivots, first.pivots):
        laws = replace(laws, totals=own.laws.totals, follows_start=False)
    elif is_fixed and _have_same_totals([*inner, *corners] if first.in_transit.any() else inner):
        laws = replace(laws, follows_start=bool(first.by_jumps))
    return Structure(
        inner[0].model,
        np.logical_and.reduce([each.nonnegative for each in everywhere]),
        np.logical_and.reduce([each.absent for each in everywhere]),
        np.max([each.scales for each in (own, *inner)], axis=0),
        laws,
    )


def _have_same_totals(structures: Sequence[Structure]) -> bool:
    """If the history or a delay varies, those in transit could differ between these samples."""
    system, first = structures[0].model.system, structures[0].laws
    if first.in_transit.any() and (system.history_depends_on_time or system.has_varying_delays):
        return False
    return all(np.array_equal(each.laws.totals, first.totals) for each in structures)
