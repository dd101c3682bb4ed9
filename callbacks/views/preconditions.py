"""What a panel needs of a model. Each function gives the reason why it is lacking, or nothing."""

from callbacks.compute import results
from epilag.equations import Model
from layouts.common.messages import CONTINUUM, NO_PARAMETER, ONE_PARAMETER, TIME_DEPENDENT


def without_equilibria(model: Model) -> str:
    return TIME_DEPENDENT if model.system.depends_on_time else ""


def without_parameter(model: Model) -> str:
    return "" if model.parameters else NO_PARAMETER


def without_levers(model: Model) -> str:
    return without_equilibria(model) or without_parameter(model)


def without_line(model: Model) -> str:
    return without_levers(model) or (CONTINUUM if results.has_continuum(model) else "")


def without_plane(model: Model) -> str:
    return without_line(model) or (ONE_PARAMETER if len(model.parameters) == 1 else "")
