"""The sliders and the preset picker, built from the model file."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from dash import html

from epilag.equations import Model, is_logarithmic
from layouts.common.formatting import Term, terms, time_units
from layouts.common.widgets import action, attributes, fold_button

_UNGROUPED = "Other parameters"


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


def _group(title: str, rows: list[html.Div], is_open: bool) -> html.Div:
    """assets/js/screen/groups.js folds it. A changed slider shows even then."""
    fold = fold_button(title, is_open, className="group-fold")
    return html.Div(
        [fold, *rows],
        className="group",
        role="group",
        disable_n_clicks=True,
        **attributes(aria_label=title, data_group=title),
    )


def controls(name: str, model: Model, charted: Iterable[str]) -> html.Div:
    """The delays and the `charted` parameters lead, and the rest fold."""
    description, term_of = model.description, terms(model)
    rows = {
        each.name: slider(each.name, term_of[each.name], *each.slider)
        for each in description.quantities.values()
        if each.name in model.settable_values
    }
    delays = [each for each in model.parameters if each in model.system.delay_parameters]
    first = dict.fromkeys([*delays, *filter(None, charted)])
    leading = [rows.pop(each) for each in first]
    groups: dict[str, list[html.Div]] = defaultdict(list)
    for each in description.parameters:
        if each.name in rows:
            groups[each.group or _UNGROUPED].append(rows.pop(each.name))
    span = Term("t", "Time span", time_units(model))
    groups["Start and time span"] += [
        *rows.values(),
        slider("_t", span, description.t_end / 100, description.t_end * 10),
    ]
    # What someone has just typed must show, and such a model has no groups of its own.
    folded = [_group(title, members, title == _UNGROUPED) for title, members in groups.items()]
    footnote = html.P("† We assumed this value: no source gives it.", className="footnote")
    titles = dict.fromkeys(description.quantities[each].group for each in first)
    title = " · ".join(each or "Other" for each in titles) if any(titles) else ""
    heading = html.P(title, className="leading")
    children = [heading, *leading, *folded, footnote]
    return html.Div(children, id=f"controls-{name}", disable_n_clicks=True)


def tray(presets: html.Div, sliders: html.Div) -> html.Aside:
    """Beside the plots, or under them: see assets/js/screen/tray.js."""
    tools = [
        fold_button("Sliders", True, id="tray-fold"),
        action("Undo", "undo", "Undo the last change", className="button quiet", id="undo"),
        action("Reset", "reset", "Reset every value", className="button quiet", id="reset"),
        action("Pin", "pin", "Pin these values, for Compare", className="button quiet"),
    ]
    return html.Aside(
        [
            html.Div(tools, className="tray-tools", disable_n_clicks=True),
            html.Div([presets, sliders], id="tray", disable_n_clicks=True),
        ],
        disable_n_clicks=True,
        **attributes(aria_label="Sliders"),
    )


def preset_picker(name: str, model: Model) -> html.Select:
    """An option's `data-set` holds its differences from the defaults."""
    groups: dict[str, list[Any]] = defaultdict(list)
    for index, preset in enumerate(model.description.presets):
        fields = {key: repr(value) for key, value in preset.values.items()}
        fields |= {"_t": repr(preset.t_end)} if preset.t_end else {}
        fields |= {"_preset": str(index), "_starts": "several" if preset.several_starts else ""}
        option = _option(preset.label, str(index), fields, hidden=not preset.listed)
        groups[preset.group if preset.listed else ""].append(option)
    options = [
        _option("Your own values", "custom", {}, hidden=True),
        _option("Default values", "default", {"_preset": "", "_starts": ""}),
        *groups.pop("", []),
        *(html.Optgroup(members, label=title) for title, members in groups.items()),
    ]
    return html.Select(
        options, id="preset", key=name, disable_n_clicks=True, **attributes(aria_label="Preset")
    )


def _option(label: str, value: str, fields: Mapping[str, str], hidden: bool = False) -> html.Option:
    """Safari shows hidden options, so they are disabled too."""
    return html.Option(
        label,
        value=value,
        hidden=hidden,
        disabled=hidden,
        **attributes(data_set=json.dumps(fields)),
    )
