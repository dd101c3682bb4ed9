"""The controls for presenting. assets/js/present.js runs them."""

from dash import html

from epilag.equations import Model
from layouts.common.formatting import terms
from layouts.common.widgets import action, attributes, icon, toggle


def present_button() -> html.Button:
    hint = "Presentation mode"
    return action(icon("present"), "present", hint, className="button", id="present")


def slider_picker(model: Model) -> html.Details:
    term_of = terms(model)
    names = {name: term_of[name].plain for name in model.settable_values} | {"_t": "Time span"}
    chips = [toggle(text, "_sliders", name, "Show this slider") for name, text in names.items()]
    return html.Details(
        [
            html.Summary("Choose sliders"),
            html.Div(
                chips, className="chips", role="group", **attributes(aria_label="Sliders shown")
            ),
        ],
        className="slider-picker",
        disable_n_clicks=True,
    )
