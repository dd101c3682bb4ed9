"""A model's vector field as one parameter varies, evaluated at many points at once."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from epilag._errors import InputError
from epilag._native import Floats
from epilag.equations import Model
from epilag.stability._axis import Axis
from epilag.stability.cycles._orbit import Coordinates
from epilag.stability.steady_states._range_structure import structure_across
from epilag.stability.steady_states._search import multistart
from epilag.stability.steady_states._structure import Structure, structure_of

_DIFFERENCE = 1e-7
_VALUES_KEPT = 1024  # the points of a branch are visited again, to judge them


class VectorField:
    """Without an `axis` there is just the one model, and the parameter's value is ignored.

    `variables` are the present states and then the lagged ones, with a row for each point.
    """

    def __init__(self, model: Model, axis: Axis | None = None) -> None:
        self.model, self.system, self.axis = model, model.system, axis
        self.size, self.width = len(model.states), axis.high - axis.low if axis else 0.0
        own = structure_of(model)
        own = own if self.system.depends_on_time else multistart(own)[0]
        self.structure = structure_across(own, [axis]) if axis else own
        self.scales = self.structure.scales
        self.structure_at = lru_cache(_VALUES_KEPT)(self._structure_at)
        self.parameters = lru_cache(_VALUES_KEPT)(self._parameters)
        self.delays = lru_cache(_VALUES_KEPT)(self._delays)

    def _structure_at(self, value: float) -> Structure:
        if not self.axis:
            return self.structure
        return self.structure.moved_to(self.model.with_unchecked({self.axis.name: value}))

    def model_at(self, value: float) -> Model:
        return self.model.with_values({self.axis.name: value}) if self.axis else self.model

    def values_at(self, fractions: Sequence[float]) -> list[float]:
        """The parameter at these fractions of its range, and as it is now, where each is valid."""
        assert self.axis
        name, low, high = self.axis
        values = [(1 - fraction) * low + fraction * high for fraction in fractions]
        return [
            value
            for value in dict.fromkeys([*values, self.model.values[name]])
            if low <= value <= high and allows(self.model, name, value)
        ]

    def rates(self, variables: Floats, value: float) -> Floats:
        return self.system.rates(self.arguments(variables, value))

    def jacobian(self, variables: Floats, value: float) -> Floats:
        """Shape (points, states, variables)."""
        flat = self.system.jacobian(self.arguments(variables, value))
        return flat.reshape(len(variables), self.size, -1)

    def _parameters(self, value: float) -> Floats:
        parameters = self.model.parameter_vector
        if self.axis:
            parameters[self.model.parameters.index(self.axis.name)] = value
        return parameters

    def _delays(self, value: float) -> Floats:
        variables = self.scales[self.system.variable_state]
        return self.system.delays(np.concatenate([[0.0], variables, self.parameters(value)]))

    def difference_step(self, value: float) -> float:
        """A step for a difference quotient. It points inwards, where the model is defined."""
        assert self.axis
        _, low, high = self.axis
        size = _DIFFERENCE * max(abs(value), 1e-2 * (high - low))
        return size if value < (low + high) / 2 else -size

    def coordinates_for(self, variables: Floats, value: float) -> Coordinates:
        """Logarithms for the positive states that nothing along this orbit could push below 0."""
        logarithmic = np.asarray((variables[:, : self.size] > 0).all(axis=0))
        for state in np.flatnonzero(logarithmic):
            emptied = variables.copy()
            emptied[:, state] = 0.0
            if (undelayed := self.delays(value)[self.system.lag_delay] == 0).any():
                emptied[:, self.size :][:, undelayed & (self.system.lag_state == state)] = 0.0
            logarithmic[state] = not (self.rates(emptied, value)[:, state] < 0).any()
        return Coordinates(self.scales, logarithmic)

    def arguments(self, variables: Floats, value: float) -> Floats:
        parameters = self.parameters(value)
        arguments = np.zeros((len(variables), 1 + variables.shape[1] + parameters.size))
        arguments[:, 1 : 1 + variables.shape[1]] = variables
        arguments[:, 1 + variables.shape[1] :] = parameters
        return arguments


def allows(model: Model, name: str, value: float) -> bool:
    try:
        model.with_values({name: value})
    except InputError:
        return False
    return True
