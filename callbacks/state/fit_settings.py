"""Readers and defaults of the Data view's settings."""

from collections.abc import Mapping
from typing import Any

from callbacks.state.cases import examples
from callbacks.state.number_format import quoted, read_number, write_number
from callbacks.state.setting import one_of
from epilag import InputError
from epilag.equations import Model
from epilag.studies.fitting import MAX_ROWS, observables
from layouts.views.data.cases import FIRST, SECOND

Bounds = dict[str, tuple[float, float]]

_FACTOR_BOUNDS = (0.001, 1e9)


def example_names(_model: Model) -> list[str]:
    return ["", *examples()]


def read_observed(text: str, title: str, model: Model) -> str:
    """For any kind of counts, since the kind travels with the counts and not with the view."""
    if text and text not in model.states:  # the usual choice needs no look at the equations
        one_of(lambda m: observables(m, "prevalence"))(text, title, model)
    return text


def first_observed(model: Model, _earlier: Mapping[str, Any]) -> str:
    """With several infected states, only the user knows which was counted."""
    infected = list(model.description.infection)
    return infected[0] if len(infected) == 1 else ""


def read_factor(text: str, title: str, _model: Model) -> float:
    if (factor := read_number(text, title)) <= 0:
        raise InputError(f"{title} must be above 0.")
    return factor


def read_ahead(text: str, title: str, _model: Model) -> float | None:
    if (span := read_number(text, title) if text.strip() else 0) < 0:
        raise InputError(f"{title} cannot be negative. Leave it empty for no forecast.")
    return span or None


def read_held(text: str, title: str, _model: Model) -> int | None:
    rows = read_number(text, title) if text.strip() else 0.0
    if not (rows.is_integer() and 0 <= rows < MAX_ROWS):
        raise InputError(f"{title} must be a whole number of rows, fewer than the series has.")
    return int(rows) or None


def bounds_in(text: str, model: Model) -> Bounds:
    """Text like `beta:0:3;tau:0:12`. A value that it leaves out has its slider's range."""
    quantities = model.description.quantities
    bounds = {name: each.slider for name, each in quantities.items()}
    bounds |= dict.fromkeys([FIRST.factor, SECOND.factor], _FACTOR_BOUNDS)
    for entry in filter(None, text.split(";")):
        name, *ends = entry.split(":")
        if name not in bounds or len(ends) != 2:
            raise InputError(f"The bounds cannot be {quoted(entry)}. Each takes two numbers.")
        title = quantities[name].title if name in quantities else "the scale"
        low, high = (read_number(end, f"A bound of {title}") for end in ends)
        bounds[name] = low, high
    return bounds


def read_bounds(text: str, _title: str, model: Model) -> str:
    """Every value's bounds, so that a link does not depend on the sliders' ranges.

    The second scale has no slider's range, and most links no second series, so they leave it out.
    """
    return ";".join(
        f"{name}:{write_number(low)}:{write_number(high)}"
        for name, (low, high) in bounds_in(text, model).items()
        if (name, (low, high)) != (SECOND.factor, _FACTOR_BOUNDS)
    )


def first_bounds(model: Model, _earlier: Mapping[str, Any]) -> str:
    return read_bounds("", "", model)
