"""Any figure, with large type and thick lines."""

from typing import Any

from epilag.plotting import Figure
from layouts.common.view_state import Parts

_TYPE = 1.35
_LINES = 1.8
_NESTED = ("data", "annotations", "shapes")  # the lists that hold styles, not numbers


def _enlarged(item: Any, within: str = "") -> Any:
    if isinstance(item, list):
        return [_enlarged(each, within) for each in item] if within in _NESTED else item
    if not isinstance(item, dict):
        return item
    copy = {name: _enlarged(value, name) for name, value in item.items()}
    if within == "line":
        factors = {"width": _LINES}
    elif within == "margin":
        factors = dict.fromkeys("lrtb", _TYPE)
    else:
        factors = {"size": _TYPE} if within.endswith("font") or within == "marker" else {}
    for name, factor in factors.items():
        if isinstance(copy.get(name), int | float):
            copy[name] = round(factor * copy[name], 1)
    return copy


def _for_projector(figure: Figure) -> Figure:
    """It says by how much, as assets/js/export/paper.js takes that back."""
    large: Figure = _enlarged(figure)
    large["layout"].setdefault("meta", {})["enlarged"] = {"type": _TYPE, "lines": _LINES}
    return large


def for_projector(parts: Parts) -> Parts:
    return {
        name: part | {"figure": _for_projector(part["figure"])} if "figure" in part else part
        for name, part in parts.items()
    }
