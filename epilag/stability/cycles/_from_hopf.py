"""Cycles that simulation cannot reach, continued from the nearest Hopf point in any parameter."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epilag._native import Floats
from epilag.equations import Model
from epilag.stability._axis import Axis
from epilag.stability.continuation._hopf_normal_form import first_lyapunov
from epilag.stability.cycles._collocation import Budget
from epilag.stability.cycles._orbit import Orbit
from epilag.stability.cycles._pseudo_arclength import Hopf, Tracer
from epilag.stability.cycles._vector_field import Flow, allows
from epilag.stability.roots._characteristic import newton_root
from epilag.stability.roots._spectrum import spectrum_at
from epilag.stability.steady_states._search import Equilibrium, settle
from epilag.stability.steady_states._structure import structure_of

_PAIRS = 3  # of roots nearest the axis
_MOST_BRANCHES = 6
_MOST_STEPS = 150  # along one branch
# As shares of a parameter's size.
_REACH = 1.0
_STRIDE = 0.1
_ROOM_TO_TURN = 0.3


class _Lead(NamedTuple):
    heads_away: bool
    distance: float
    name: str
    hopf: Hopf


def orbits_from_hopf(
    model: Model, equilibria: Sequence[Equilibrium], budget: Budget
) -> Iterator[Orbit]:
    """Cycles at the model's own values, from the most promising Hopf point first."""
    leads = [lead for each in equilibria if each.isolated for lead in _leads(model, each)]
    for lead in sorted(leads, key=lambda each: each[:2])[:_MOST_BRANCHES]:
        flow = Flow(model, _axis(model, lead))
        tracer = Tracer.from_hopf(flow, lead.hopf, ())
        for _ in range(_MOST_STEPS):
            if tracer.end is None and budget.left > 0:
                tracer.advance(budget)
        if len(tracer.orbits) > 1 and tracer.orbits[-1].parameter == model.values[lead.name]:
            yield tracer.orbits[-1]


def _size(model: Model, name: str) -> float:
    low, high = model.description.quantities[name].slider
    return max(abs(model.values[name]), 0.1 * (high - low)) or 1.0


def _leads(model: Model, equilibrium: Equilibrium) -> Iterator[_Lead]:
    roots = spectrum_at(structure_of(model), equilibrium).roots
    for root in sorted(roots[roots.imag > 0], key=lambda s: abs(s.real))[:_PAIRS]:
        for name in model.parameters:
            hopf = hopf_along(model, name, equilibrium.vector, root)
            if hopf and hopf.value != model.values[name]:
                l1 = first_lyapunov(model.with_values({name: hopf.value}), hopf.point, hopf.omega)
                distance = abs(hopf.value - model.values[name]) / _size(model, name)
                yield _Lead(l1 is None or l1 * root.real > 0, distance, name, hopf)


def hopf_along(model: Model, name: str, point: Floats, root: complex) -> Hopf | None:
    """Move one parameter, by the secant method, until `root` is on the imaginary axis."""
    value, size = model.values[name], _size(model, name)
    step = 1e-5 * size if allows(model, name, value + 1e-5 * size) else -1e-5 * size
    slope = 0j
    for _ in range(30):
        value += step
        if abs(value - model.values[name]) > _REACH * size or not allows(model, name, value):
            return None
        changed = structure_of(model.with_values({name: value}))
        moved = settle(changed, point)
        if moved is None:
            return None
        found = newton_root(*changed.linearise(moved).terms, root + slope * step, 1)
        point, root, slope = moved, found, (found - root) / step
        if not root.imag > 1e-6 * abs(found - slope * step) or slope.real == 0:
            return None
        if abs(root.real) < 1e-11 * root.imag:
            return Hopf(value, root.imag, point)
        step = float(np.clip(-root.real / slope.real, -_STRIDE * size, _STRIDE * size))
    return None


def _axis(model: Model, lead: _Lead) -> Axis:
    """From the model's value to well past the Hopf point, since the branch may turn back."""
    here, critical = model.values[lead.name], lead.hopf.value
    room = np.sign(critical - here) * _ROOM_TO_TURN * _size(model, lead.name) + critical - here
    tries = (critical + room / 2**halvings for halvings in range(20))
    far = next((each for each in tries if allows(model, lead.name, each)), critical)
    return Axis(lead.name, min(here, far), max(here, far))
