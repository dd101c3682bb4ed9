"""The sliders and the preset picker, built from the model file."""

import json
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from dash import html

from epilag.equations import Model, Quantity, is_logarithmic
from layouts.common.formatting import Term, terms, time_units
from layouts.common.widgets import action, attributes
from layouts.page.presentation import slider_picker


def slider(field: str, term: Term, low: float, high: float) -> html.Div:
    """assets/js/widgets/sliders.js puts the range and the number box into the two empty places."""
    label = [
        term.symbol,
        html.Span(term.label, className="meaning"),
        html.Abbr("†", title="No source gives this value: we assumed it.", className="assumed"),
        html.Span(term.unit, className="unit"),
    ]
    return html.Div(
        [
            html.Label(label, htmlFor=f"box-{field}", disable_n_clicks=True),
            html.Span(className="box"),
            html.Span(className="track", disable_n_clicks=True),
            html.P(className="problem", id=f"problem-{field}", role="alert"),
        ],
        className="control",
        disable_n_clicks=True,
        **attributes(
            data_number=field,
            data_name=f"{term.plain}{f' ({term.unit})' if term.unit else ''}",
            data_low=repr(low),
            data_high=repr(high),
            data_log="" if is_logarithmic(low, high) else None,
        ),
    )


def controls(name: str, model: Model) -> html.Div:
    description, term_of = model.description, terms(model)
    groups: dict[str, list[Quantity]] = defaultdict(list)
    for each in description.parameters:
        is_delay = each.name in model.system.delay_parameters
        groups[each.group or ("Delays" if is_delay else "Parameters")].append(each)
    groups["Start"] += [each for each in description.states if each.name in model.settable_values]
    sliders = {
        title: [slider(each.name, term_of[each.name], *each.slider) for each in members]
        for title, members in groups.items()
    }
    span = Term("t", "Time span", time_units(model))
    sliders["Run"] = [slider("_t", span, description.t_end / 100, description.t_end * 10)]
    reset = action("Reset", "reset", "Reset every value", className="button quiet", id="reset")
    sections = [
        html.Fieldset([html.Legend(title), *rows], disable_n_clicks=True)
        for title, rows in sliders.items()
    ]
    footnote = html.P("† We assumed this value: no source gives it.", className="footnote")
    children = [reset, slider_picker(model), *sections, footnote]
    return html.Div(children, id=f"controls-{name}", disable_n_clicks=True)


def preset_picker(name: str, model: Model) -> html.Select:
    """An option's `data-set` holds its differences from the defaults."""
    groups: dict[str, list[Any]] = defaultdict(list)
    for index, preset in enumerate(model.description.presets):
        fields = {key: repr(value) for key, value in preset.values.items()}
        fields |= {"_t": repr(preset.t_end)} if preset.t_end else {}
        fields |= {"_preset": str(index), "_starts": "several" if preset.several_starts else ""}
        label = preset.label + (" †" if preset.assumed else "")
        groups[preset.group].append(_option(label, str(index), fields))
    options = [
        html.Option("Your own values", value="custom", disabled=True, hidden=True),
        _option("Default values", "default", {"_preset": "", "_starts": ""}),
        *groups.pop("", []),
        *(html.Optgroup(members, label=title) for title, members in groups.items()),
    ]
    return html.Select(
        options, id="preset", key=name, disable_n_clicks=True, **attributes(aria_label="Preset")
    )


def _option(label: str, value: str, fields: Mapping[str, str]) -> html.Option:
    return html.Option(label, value=value, **attributes(data_set=json.dumps(fields)))
