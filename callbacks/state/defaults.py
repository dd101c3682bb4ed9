"""The defaults of settings that depend on the model."""

from collections.abc import Mapping
from typing import Any

from epilag.equations import Model
from epilag.plotting import first_across, first_rows
from epilag.stability import Axis, control_axis, is_periodic_epidemic, likeliest_control
from epilag.studies import ELIMINATION_LEVEL
from layouts.common.formatting import series_names, terms
from layouts.views.compare.tab import local_measures

_CROWD = 1000  # a state that starts this large is a head count


def slider_axis(model: Model, name: str) -> Axis:
    """The name is empty if the model has no parameter."""
    return Axis(name, *(model.description.quantities[name].slider if name else (0.0, 1.0)))


def default_plane(model: Model) -> tuple[Axis, ...]:
    """The file's choice, or else up to two of the delays, transmission and the rest, in turn."""
    names = model.description.chart
    if not names:
        has_control = model.description.infection and model.parameters
        control = [likeliest_control(model)] if has_control else []
        names = (*model.system.delay_parameters, *control, *model.parameters)
    return tuple(slider_axis(model, name) for name in [*dict.fromkeys(names)][:2])


def plane_names(model: Model) -> tuple[str, str]:
    names = [axis.name for axis in default_plane(model)] or [""]
    return names[0], names[-1]


def first_series(model: Model, _earlier: Mapping[str, Any]) -> str:
    return series_names(model)[0]


def first_outcome(model: Model, _earlier: Mapping[str, Any]) -> str:
    return "total_infections" if model.description.infection else "peak"


def first_level(model: Model, earlier: Mapping[str, Any]) -> float:
    """Where people are counted, a disease is gone once less than one of them has it."""
    unit = terms(model)[earlier["_watch"]].unit
    is_crowded = any(each.default >= _CROWD for each in model.description.states)
    return 1.0 if unit == "people" or (not unit and is_crowded) else ELIMINATION_LEVEL


def first_shown(model: Model, _earlier: Mapping[str, Any]) -> list[str]:
    return first_rows(model)


def phase_across(model: Model, _earlier: Mapping[str, Any]) -> str:
    return first_across(model)


def first_sweep(model: Model, _earlier: Mapping[str, Any]) -> str:
    x, y = plane_names(model)
    return y if y in model.system.delay_parameters else x


def first_control(model: Model, _earlier: Mapping[str, Any]) -> str:
    return likeliest_control(model) if is_periodic_epidemic(model) else ""


def threshold_axis(model: Model, name: str) -> Axis:
    return control_axis(model, name) if name else slider_axis(model, name)


def first_sliders(model: Model, _earlier: Mapping[str, Any]) -> list[str]:
    return [name for name in model.parameters if name in plane_names(model)]


def first_elasticity(model: Model, _earlier: Mapping[str, Any]) -> str:
    return "r0" if model.description.infection else [*local_measures(model)][-1]


def first_global(model: Model, _earlier: Mapping[str, Any]) -> str:
    has_level = model.description.infection and not model.system.depends_on_time
    return "endemic_level" if has_level else "peak"
