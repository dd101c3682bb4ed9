"""Checking the text of the settings of plots, and of the time span."""

import re
from collections.abc import Mapping
from typing import Any

from callbacks.state.defaults import (
    default_plane,
    first_control,
)
from callbacks.state.number_format import quoted, read_number
from callbacks.state.setting import (
    one_of,
)
from epilag import InputError
from epilag.equations import Model
from epilag.stability import Axis
from layouts.common.formatting import series_names

MAX_SPAN = 1e7
MIN_SPAN = 1e-6
_ZOOM_PARTS = {"xaxis": 2, "yaxis": 2, "camera": 3}

read_series = one_of(series_names)
read_series_or_none = one_of(lambda model: ["", *series_names(model)])
read_parameter = one_of(lambda model: model.parameters or [""])


def read_span(text: str, title: str, _model: Model) -> float:
    span = read_number(text, title)
    if not MIN_SPAN <= span <= MAX_SPAN:
        cause = "too long" if span > MAX_SPAN else "negative" if span < 0 else "too short"
        raise InputError(f"{title} is {cause}. Use a number above 0, up to {MAX_SPAN:,.0f}.")
    return span


def read_level(text: str, title: str, _model: Model) -> float:
    if (level := read_number(text, title)) <= 0:
        raise InputError(f"{title} must be above 0: a model's curve never reaches 0 itself.")
    return level


def first_span(model: Model, _earlier: Mapping[str, Any]) -> float:
    return min(max(model.description.t_end, MIN_SPAN), MAX_SPAN)


def read_preset(text: str, _title: str, model: Model) -> int | None:
    return {str(i): i for i in range(len(model.description.presets))}.get(text)


def read_zoom(text: str, title: str, _model: Model) -> dict[str, tuple[float, ...]]:
    parts, zoom = text.split(",") if text else [], {}
    while parts:
        count = _ZOOM_PARTS.get(parts[0], len(parts))
        numbers = tuple(read_number(word, title) for word in parts[1 : 1 + count])
        if len(numbers) != count or (count == 2 and not 0 < numbers[1] - numbers[0] < 1e300):
            raise InputError(f"{title} cannot be {quoted(text)}. Zoom again on the page.")
        zoom[parts[0]], parts = numbers, parts[1 + count :]
    return zoom


def read_cards(text: str, title: str, _model: Model) -> list[str]:
    """Which cards there are depends on the tab and the model, so the browser skips the others."""
    if not re.fullmatch(r"[a-z,-]{0,400}", text):
        raise InputError(f"{title} cannot be {quoted(text)}. Use names such as trajectories,chart.")
    return list(dict.fromkeys(filter(None, text.split(","))))


def read_played(text: str, title: str, model: Model) -> tuple[str, float] | tuple[()]:
    """Its name, and the value that it set out from."""
    name, _, start = text.partition(",")
    return (name, read_number(start, title)) if name in model.settable_values else ()


def read_plane(text: str, title: str, model: Model) -> tuple[Axis, ...]:
    parts = text.split(",") if text else []
    if len(parts) == 3 * len(default_plane(model)):
        axes = tuple(
            Axis(
                read_parameter(name, title, model),
                read_number(low, title),
                read_number(high, title),
            )
            for name, low, high in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
        )
        if len({each.name for each in axes}) == len(axes) and all(x.low < x.high for x in axes):
            return axes
    raise InputError(f"{title} needs two parameters with their ranges, as in tau,0,250,h,0,400.")


def read_control(text: str, title: str, model: Model) -> str:
    return str(read_parameter(text, title, model)) if text else first_control(model, {})
