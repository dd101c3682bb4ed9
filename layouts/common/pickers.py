"""Controls that several tabs share."""

from typing import Any

from dash import html

from epilag.equations import Model
from layouts.common.formatting import series_names, terms
from layouts.common.widgets import attributes, number_box, select

_SCALED_ZOOMS = "_zoom_phase _zoom_cycle"


def scale_choice() -> Any:
    """With neither on, the scale is linear, and an opening outbreak may run off the top."""
    switches = [
        html.Button(
            text,
            className=f"chip scale-{value}",
            title=hint,
            disable_n_clicks=True,
            **attributes(
                data_field="_scale", data_value=value, data_off="late", data_clears=_SCALED_ZOOMS
            ),
        )
        for value, text, hint in (
            ("linear", "Whole peak", "Keep even a large first outbreak on the plot"),
            ("log", "Log", "A logarithmic scale, which shows the troughs between waves"),
        )
    ]
    return html.Div(switches, className="chips", role="group", **attributes(aria_label="Scale"))


def phase_axes(model: Model) -> list[Any]:
    term_of = terms(model)
    options = {name: term_of[name].plain_symbol for name in series_names(model)}
    if len(options) == 1:
        return []
    axes = (
        ("_px", "Across", options),
        ("_py", "Up", options),
        ("_pz", "3D", {"": "off"} | options),
    )
    return [
        html.Label([label, select(field, f"{label}: axis", offered, _SCALED_ZOOMS)])
        for field, label, offered in axes
    ]


def sweep_picker(model: Model, label: str, field: str, ends: tuple[str, ...]) -> html.Div:
    """A parameter and its range."""
    term_of = terms(model)
    options = {name: term_of[name].plain for name in model.parameters}
    return html.Div(
        [
            html.Label([label, select(field, f"{label}: parameter", options, " ".join(ends))]),
            number_box(ends[0], "from", f"{label}: from"),
            number_box(ends[1], "to", f"{label}: to"),
        ],
        className="tools sweep",
        disable_n_clicks=True,
    )
