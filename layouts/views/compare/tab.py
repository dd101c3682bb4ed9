"""The Compare view: pinned scenarios, a sweep, and which parameter matters most."""

from collections.abc import Iterable, Mapping
from typing import Any

from dash import html

from epilag.equations import Model
from layouts.common.formatting import series_names, terms
from layouts.common.pickers import scale_choice, sweep_picker
from layouts.common.widgets import (
    action,
    attributes,
    card,
    graph,
    icon,
    job,
    number_box,
    select,
    setter,
    toggle,
)
from layouts.views.compare.outcomes import MAX_LABEL_LENGTH, MAX_PINS, OUTCOMES, stroke

PLOTS = {
    "overlay": "Scenarios over time",
    "family": "Sweep's curves",
    "response": "Sweep's outcome",
    "levers": "Elasticities",
    "sobol": "Sobol indices",
}
TABLES = {
    "scenarios": "Scenarios' outcomes",
    "sweep": "Sweep's outcomes",
    "elasticities": "Elasticities",
    "indices": "Sobol indices",
}
_SOBOL_IN_WORDS = (
    "Vary the parameters together, and see how much of the outcome’s spread each one causes."
)
CURVES = ("3", "5", "7", "9", "12")
SAMPLES = ("128", "512", "2048")


def local_measures(model: Model) -> dict[str, str]:
    """Titles by setting. There is a margin for each delay, named after a full stop."""
    margins = {
        f"delay_margin.{name}": f"Delay margin of {terms(model)[name].plain_symbol}"
        for name in model.system.delay_parameters
    }
    return {name: OUTCOMES[name] for name in ("r0", "endemic_level")} | margins


def global_measures(model: Model) -> dict[str, str]:
    return local_measures(model) | OUTCOMES


def _picker(label: str, field: str, name: str, options: Mapping[str, str]) -> html.Label:
    return html.Label([label, select(field, name, options)])


def _as_options(words: Iterable[str]) -> dict[str, str]:
    return {word: word for word in words}


def _pin_row(index: int) -> html.Li:
    """assets/js/compare.js puts the label's box into the empty place."""
    name = f"scenario {index + 1}"
    buttons = {"className": "button quiet", "data_place": str(index)}
    return html.Li(
        [
            stroke(index),
            html.Span(className="name"),
            action("Use", "recall", f"Use {name} on the sliders", **buttons),
            action(icon("close"), "unpin", f"Remove {name}", **buttons),
        ],
        hidden=True,
        disable_n_clicks=True,
        **attributes(data_pin=str(index), data_longest=str(MAX_LABEL_LENGTH)),
    )


def _pins(ready: Mapping[str, str]) -> html.Section:
    choices = [action(title, "visit", data_address=address) for title, address in ready.items()]
    menu = html.Details(
        [
            html.Summary("From the papers", className="button quiet"),
            html.Div(choices, className="menu ready"),
        ],
        className="dropdown",
        disable_n_clicks=True,
    )
    return card(
        "pins",
        "Scenarios",
        html.Ul([_pin_row(index) for index in range(MAX_PINS)], disable_n_clicks=True),
        action("Pin the sliders’ values", "pin", className="button primary", id="pin"),
        html.Div(id="pins-note"),
        tools=[menu],
    )


def _ranges(model: Model) -> html.Details:
    """assets/js/compare.js puts two boxes into each row."""
    term_of = terms(model)
    rows = [
        html.Div(
            [
                toggle(term.plain, "_sobol_vary", term.name, "Vary it, or hold the slider's value"),
                html.Span(className="ends"),
            ],
            disable_n_clicks=True,
            **attributes(data_range=term.name, data_name=term.plain),
        )
        for term in (term_of[name] for name in model.parameters)
    ]
    whole = setter(
        "Sliders’ full ranges",
        {"_sobol_ranges": None, "_sobol_vary": None},
        className="button quiet",
    )
    near = setter("Within 20 % of now", {}, className="button quiet", id="near")
    samples = _picker("Samples", "_sobol_samples", "Samples", _as_options(SAMPLES))
    return html.Details(
        [
            html.Summary("Ranges and samples"),
            html.Div([whole, near, samples], className="tools"),
            html.P("Switch a parameter off to hold it at its slider's value.", className="caption"),
            html.Div(rows, className="ranges", role="group", **attributes(aria_label="Ranges")),
            html.P(className="problem", id="problem-_sobol_ranges", role="alert"),
        ],
        className="more",
        disable_n_clicks=True,
    )


def _outcomes() -> html.Section:
    more = html.Details(
        [
            html.Summary("All outcomes, and why some are missing"),
            html.Div(id="all-outcomes", className="scrolls", tabIndex=0),
            html.Div(
                number_box("_level", "It counts as gone below", "It counts as gone below"),
                className="tools",
            ),
        ],
        className="more",
        disable_n_clicks=True,
    )
    return card("outcomes", "What comes of it", html.Div(id="outcomes"), more, lane="overlay")


def body(model: Model, ready: Mapping[str, str]) -> list[Any]:
    """`ready` has the addresses of the ready-made comparisons, by title."""
    series = {name: terms(model)[name].plain for name in series_names(model)}
    return [
        card(
            "overlay",
            "Over time",
            graph("overlay", "Each scenario against time", "_zoom_overlay"),
            job("overlay", "Run the scenarios"),
            html.Div(id="overlay-caption"),
            tools=[_picker("Show", "_watch", "Show: the state to compare", series), scale_choice()],
            lane="overlay",
        ),
        _pins(ready),
        _outcomes(),
        card(
            "family",
            "Sweep",
            graph("family", "One curve for each value of the parameter", "_zoom_family"),
            job("family", "Run the sweep"),
            html.Div(id="family-caption"),
            tools=[
                sweep_picker(model, "Vary", "_vary", ("_vary_from", "_vary_to")),
                _picker("Curves", "_curves", "Curves in the sweep", _as_options(CURVES)),
            ],
            lane="family",
        ),
        card(
            "response",
            "Outcome",
            graph("response", "The outcome against the parameter"),
            html.Div(id="response-caption"),
            tools=[select("_outcome", "Outcome of the sweep", OUTCOMES)],
            lane="family",
        ),
        card(
            "levers",
            "Which lever matters most here?",
            html.Div(id="levers-caption"),
            graph("levers", "Elasticities, largest first"),
            job("levers", "Rank the levers"),
            tools=[
                _picker(
                    "Elasticities of", "_lever", "Elasticities of: outcome", local_measures(model)
                )
            ],
            lane="levers",
        ),
        card(
            "sobol",
            "And over whole ranges?",
            html.P(_SOBOL_IN_WORDS, className="offer"),
            job("sobol", "Run the global analysis"),
            html.Div(id="sobol-caption"),
            graph("sobol", "Sobol indices with their intervals, largest first"),
            _ranges(model),
            tools=[
                _picker(
                    "Sobol indices of",
                    "_sobol",
                    "Sobol indices of: outcome",
                    global_measures(model),
                ),
            ],
            lane="sobol",
        ),
    ]
