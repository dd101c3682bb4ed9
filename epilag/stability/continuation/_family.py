"""A model as one or two of its parameters vary: what continuation needs at each position.

A chart visits a thousand positions, and a `Structure` for each would cost more than its roots. So
one is made only where the conserved totals move, or a switch is near.
"""

from collections.abc import Callable, Sequence
from math import isclose
from typing import TypeVar

import numpy as np

from epilag._errors import InputError
from epilag._native import Floats, Integers, Pointer, call, compiled
from epilag.stability._axis import Axis
from epilag.stability._linearisation import Linearisation, fading_at
from epilag.stability.roots._equilibrium_choice import is_start
from epilag.stability.steady_states._range_structure import starts_singular, structure_across
from epilag.stability.steady_states._structure import Structure

UnitPoint = tuple[float, ...]
"""A fraction of each axis."""

# Nearer to where, say, deaths stop and the population is closed, rounding hides the equilibrium.
_SINGULAR_INSET = 1e-4
_NEAR_SWITCH = 1e-6  # of the terms of a test
_POSITIONS_KEPT = 20  # along each axis

_T = TypeVar("_T")


class _Recent(dict[UnitPoint, _T]):
    """What `make` gave at recent positions. An `lru_cache` could not be pickled with a scan."""

    def __init__(self, make: Callable[[UnitPoint], _T]) -> None:
        self._make = make

    def __missing__(self, position: UnitPoint) -> _T:
        if len(self) > _POSITIONS_KEPT ** len(position):
            self.clear()
        made = self[position] = self._make(position)
        return made


class ModelFamily:
    """`structure` holds throughout the `axes`, of which the `moving` ones move the equilibria."""

    def __init__(self, own: Structure, axes: Sequence[Axis]) -> None:
        self._model = model = own.model
        self._system = system = model.system
        self._axes = tuple(axes)
        self.structure = structure = structure_across(own, axes)
        self.moving = [i for i, x in enumerate(axes) if structure.is_moved_by(x.name)]
        self._floors = [
            _SINGULAR_INSET * (len(axes) > 1 and i in self.moving and starts_singular(structure, x))
            for i, x in enumerate(axes)
        ]
        self._indices = [model.parameters.index(axis.name) for axis in axes]
        self._is_defined_here = bool(np.isfinite(system.rates(model.arguments())).all())
        laws = structure.laws
        self._laws_vary = bool(len(laws)) and (
            laws.weights_vary or laws.follows_start or system.has_varying_delays
        )
        self._has_transit = bool(laws.in_transit.any())
        self._usual_sizes = self._switch_gaps(model.arguments(structure.scales))[1]
        self._fixed_starts = [
            (i, model.values[name])
            for i, name in enumerate(model.visible_states)
            if not (system.jumps or i in system.followers)
        ]
        self.values = _Recent(self._values).__getitem__
        self.structure_at = _Recent(self._structure_at).__getitem__
        self._parameters_at = _Recent(self._parameters).__getitem__

    def _values(self, position: UnitPoint) -> list[float]:
        return [
            low + (floor if 0 <= fraction < floor else fraction) * (high - low)
            for (_, low, high), fraction, floor in zip(
                self._axes, position, self._floors, strict=True
            )
        ]

    def _named(self, position: UnitPoint) -> dict[str, float]:
        return dict(zip((axis.name for axis in self._axes), self.values(position), strict=True))

    def check_defined(self, position: UnitPoint) -> None:
        values = self._named(position)
        try:
            model = self._model.with_values(values)
        except InputError as error:
            raise InputError(f"{_undefined_at(values)} {error}") from None
        if self._is_defined_here and not np.isfinite(model.system.rates(model.arguments())).all():
            raise InputError(_undefined_at(values))

    def _structure_at(self, position: UnitPoint) -> Structure:
        return self.structure.moved_to(self._model.with_unchecked(self._named(position)))

    def starts_at(self, position: UnitPoint, state: Floats) -> bool:
        """Do runs start at this equilibrium?"""
        is_near = all(isclose(state[i], start) for i, start in self._fixed_starts)
        return is_near and is_start(self.structure_at(position), state)

    def newton_parameters(self, position: UnitPoint) -> Floats:
        """Those of `structure_at(position).relaxed`."""
        if self._laws_vary or self._system.has_thresholds:
            return self.structure_at(position).relaxed.newton_parameters
        return self._parameters_at(position)

    def _parameters(self, position: UnitPoint) -> Floats:
        """The model's parameters, and then the laws as if they stayed the same."""
        parameters = self.structure.newton_parameters.copy()
        for index, value in zip(self._indices, self.values(position), strict=True):
            parameters[index] = value
        if self._has_transit:
            lags = self._system.lag_delay
            parameters[parameters.size - lags.size :] = self._delays(parameters)[lags]
        return parameters

    def _delays(self, parameters: Floats) -> Floats:
        system = self._system
        return system.delays(
            system.arguments(self.structure.scales, parameters[: len(system.parameters)])
        )

    def delays_at(self, position: UnitPoint) -> Floats:
        if self._system.has_varying_delays:
            return self.structure_at(position).model.delays
        return self._delays(self._parameters_at(position))

    def linearise(self, position: UnitPoint, state: Floats) -> Linearisation:
        """The same as `structure_at(position).linearise(state)`."""
        system, laws = self._system, self.structure.laws
        arguments, delays, matrices, is_valid = _linear_terms(
            system.jacobian.pointer,
            system.delays.pointer,
            len(system.delay_expressions),
            system.lag_state,
            system.lag_delay,
            state,
            self._parameters_at(position)[: len(system.parameters)],
        )
        if not is_valid or (system.has_switches and self._is_near_switch(arguments)):
            return self.structure_at(position).linearise(state)
        laws = self.structure_at(position).laws if laws.weights_vary else laws
        return laws.reduced(Linearisation(delays, matrices, fading=fading_at(system, arguments)))

    def _is_near_switch(self, arguments: Floats) -> bool:
        gaps, sizes = self._switch_gaps(arguments)
        triples = zip(gaps, sizes, self._usual_sizes, strict=True)
        return not all(abs(gap) > _NEAR_SWITCH * (size + usual) for gap, size, usual in triples)

    def _switch_gaps(self, arguments: Floats) -> list[list[float]]:
        gaps = self._system.switch_gaps
        return gaps(arguments).reshape(2, -1).tolist() if gaps else [[], []]


def _undefined_at(values: dict[str, float]) -> str:
    where = " and ".join(f"{name} = {value:.6g}" for name, value in values.items())
    return f"The model is undefined at {where}. Narrow the range to leave that out."


@compiled
def _linear_terms(
    jacobian: Pointer,
    lengths: Pointer,
    count: int,
    lag_state: Integers,
    lag_delay: Integers,
    state: Floats,
    parameters: Floats,
) -> tuple[Floats, Floats, Floats, bool]:
    """The arguments, 0 and the `count` delays, their matrices, and whether all can be used."""
    n, variables = state.size, state.size + lag_state.size
    arguments = np.zeros(1 + variables + parameters.size)
    for j in range(variables):
        arguments[1 + j] = state[j if j < n else lag_state[j - n]]
    for j in range(parameters.size):
        arguments[1 + variables + j] = parameters[j]
    delays, matrices = np.zeros(1 + count), np.zeros((1 + count, n, n))
    derivatives, is_valid = np.empty((n, variables)), True
    call(jacobian, arguments, derivatives)
    if count:
        call(lengths, arguments, delays[1:])
    for delay in delays:
        is_valid = is_valid and bool(0 <= delay < np.inf)
    for i in range(n):
        for j in range(variables):
            k, column = (0, j) if j < n else (1 + lag_delay[j - n], lag_state[j - n])
            matrices[k, i, column] = derivatives[i, j]
            is_valid = is_valid and abs(derivatives[i, j]) < np.inf
    return arguments, delays, matrices, is_valid
