"""The values to be fitted, each mapped from its bounds onto 0 to 1."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from epilag._errors import Advice, InputError, Message, ValueName, finite_number, suggestion
from epilag.equations import Model

SCALE, SECOND_SCALE = "the scale", "the second scale"  # no model can have these names
Bounds = tuple[float, float]

_MAX_UNKNOWNS = 20
_MIN_START_FRACTION = 1e-4  # outbreaks start from a tiny fraction of a state's range


@dataclass(frozen=True)
class Unknown:
    """The map is linear within `knee` of the lower bound, and logarithmic beyond."""

    name: str
    low: float
    high: float
    knee: float
    limits: Bounds = (0.0, math.inf)  # beyond which no bound can lie

    @property
    def _log_span(self) -> float:
        return math.log1p((self.high - self.low) / self.knee)

    def value(self, position: float) -> float:
        if position >= 1:
            return self.high
        return min(self.low + self.knee * math.expm1(position * self._log_span), self.high)

    def position(self, value: float) -> float:
        inside = min(max(value, self.low), self.high)
        return math.log1p((inside - self.low) / self.knee) / self._log_span


def unknowns_of(model: Model, free: object, scales: Mapping[str, object]) -> list[Unknown]:
    if isinstance(free, str):
        free = [free]
    if not isinstance(free, Iterable):
        raise InputError("Give free= as names, such as ['beta'], or as {'beta': (0, 2)}.")
    pairs = free.items() if isinstance(free, Mapping) else ((name, None) for name in free)
    by_name = {checked_name(model, name): bounds for name, bounds in pairs}
    unknowns = [_unknown(model, name, bounds) for name, bounds in by_name.items()]
    for name, scale in scales.items():
        if isinstance(scale, tuple | list):
            low, high = _checked_bounds(scale, name)
            if low < 0:
                raise InputError("The scale cannot be negative. Raise its lower bound.")
            unknowns.append(Unknown(name, low, high, max(low, 1e-12 * high)))
        elif finite_number(scale, "scale") <= 0:
            raise InputError("scale= must be above 0, or bounds (low, high) to fit it within.")
    if not 1 <= len(unknowns) <= _MAX_UNKNOWNS:
        advice = Advice("free", "name", "values to fit, in free= and scale=")
        raise InputError(Message(f"Choose from 1 to {_MAX_UNKNOWNS} ", advice, "."))
    return unknowns


def checked_name(model: Model, name: object) -> str:
    if not isinstance(name, str) or name not in model.values:
        raise InputError(
            f"The model has no value named {name!r}. {suggestion(str(name), model.values)}"
        )
    return name


def _unknown(model: Model, name: str, bounds: object) -> Unknown:
    quantity, now = model.description.quantities[name], model.values[name]
    if bounds is None:
        low, high = quantity.slider
        low = max(low, 0.0) if quantity.nonnegative else low
        bounds = min(low, now), max(min(high, quantity.at_most), now)
    low, high = map(quantity.checked, _checked_bounds(bounds, name))
    if low < 0 and name in model.system.pure_delays:
        raise InputError(
            Message("The delay ", ValueName(name), " cannot be negative. Use 0 as its lower bound.")
        )
    span = high - low
    knee = now - low if low < now < high else span
    if name in model.states and low >= 0:
        knee = low or min(knee, _MIN_START_FRACTION * span)
    least = 0.0 if quantity.nonnegative or name in model.system.delay_parameters else -math.inf
    return Unknown(name, low, high, max(knee, low, 1e-12 * span), (least, quantity.at_most))


def _checked_bounds(bounds: object, name: str) -> Bounds:
    if not isinstance(bounds, tuple | list) or len(bounds) != 2:
        raise InputError(f"Give the bounds of {name} as (low, high), not {bounds!r}.")
    low, high = (finite_number(each, f"A bound of {name}") for each in bounds)
    if not 1e-200 < high - low < 1e200:
        raise InputError(
            Message("The lower bound of ", ValueName(name), " must be below its upper bound.")
        )
    return low, high
