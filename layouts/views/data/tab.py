"""The Data view: counts over the live curve, and a fit.

assets/js/data/cases.js puts the stage into a state, and shows an element with `data-when` only in
the states that it lists: none, reading, asking, unsorted (no kind yet), ready or example.
`data-when-second` does the same for the second series, which is closed until it is asked for.
"""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from dash import html

from epilag.equations import Model
from epilag.studies.fitting import TIME_UNITS
from layouts.common.formatting import Term, number, terms
from layouts.common.view_state import ViewState
from layouts.common.widgets import (
    attributes,
    card,
    choice,
    graph,
    job,
    number_box,
    select,
    setter,
)
from layouts.page.sliders import slider
from layouts.views.data.cases import (
    FIRST,
    KINDS,
    SECOND,
    SECOND_KINDS,
    Cases,
    Example,
    Role,
    fittable,
)
from layouts.views.data.setup_card import setup_card

PLOTS = {"counts": "Counts and curve", "fit": "Best fit", "edge": "Fit on the stability chart"}
TABLES = {
    "counts": "Counts and curve",
    "estimates": "Estimates",
    "fit": "Fit and residuals",
    "forecast": "Forecast",
}
_FACTOR_RANGE = (0.01, 1e7)
_OWN = "reading asking unsorted ready"


def _command(children: Any, name: str, style: str = "button", **more: object) -> html.Button:
    """A button that runs one of the commands in assets/js/data/cases.js."""
    return html.Button(
        children, className=style, disable_n_clicks=True, **attributes(data_command=name, **more)
    )


def _part(children: Any = None, when: str | None = None, **more: Any) -> html.Div:
    return html.Div(children, disable_n_clicks=True, **attributes(**{"data_when": when} | more))


def _when(role: Role, states: str) -> dict[str, Any]:
    return {"data_when" if role is FIRST else "data_when_second": states}


def _sources(role: Role, before: list[Any], after: list[Any]) -> list[Any]:
    paste_id, box_id = f"{role.name}-paste", "pasted" + role.suffix
    buttons = [
        *before,
        _command("Upload a file" if role is FIRST else "Another file", "upload"),
        _command(
            "Paste" if role is FIRST else "Pasted cells",
            "paste",
            aria_expanded="false",
            aria_controls=paste_id,
        ),
        *after,
    ]
    paste = [
        html.Label("Copy the cells in your spreadsheet, and paste them here.", htmlFor=box_id),
        html.Textarea(id=box_id, rows=5, spellCheck="false", wrap="off", disable_n_clicks=True),
        _command("Read these cells", "read", "button primary"),
    ]
    return [
        _part(buttons, className="buttons"),
        _part(paste, id=paste_id, className="paste", hidden=True),
        html.P(id=f"{role.name}-refusal", className="notice refusal", role="alert"),
    ]


def _example_button(name: str, example: Example) -> html.Button:
    query = urlencode({**example.fields, "_view": "data", "_cases": name})
    hint = "Opens with the model that it was drawn from"
    return _command(example.title, "example", data_address=f"{example.model}?{query}", title=hint)


def _reading(role: Role) -> list[Any]:
    """From the file's name to the question of its kind."""
    kinds = [
        _command([html.B(title), " ", html.Small(hint)], "kind", "kind", data_kind=kind)
        for kind, (title, hint) in (KINDS if role is FIRST else SECOND_KINDS).items()
    ]
    waiting = [html.Progress(**attributes(aria_label="Reading the file")), "Reading…"]
    own = _when(role, _OWN)
    return [
        _part(id=f"{role.name}-name", className="file", tabIndex=-1, **own),
        _part(
            [*waiting, _command("Cancel", "stop", "button quiet")],
            className="buttons",
            **_when(role, "reading"),
        ),
        _part(
            id=f"{role.name}-summary",
            className="read-as",
            role="status",
            **_when(role, "unsorted ready example"),
        ),
        _part(
            id=f"{role.name}-doubts",
            className="doubts",
            aria_live="polite",
            data_needs_file="",
            **own,
        ),
        _part(
            html.Fieldset([html.Legend("What are these values?"), _part(kinds, className="kinds")]),
            className="asked",
            **_when(role, "unsorted ready"),
        ),
    ]


def _check(role: Role) -> html.Button:
    states = _when(role, "ready" if role is FIRST else "asking unsorted ready")
    return _command("Check the reading", "check", "button quiet", data_needs_file="", **states)


def _second_source() -> html.Div:
    welcome = (
        "Something else that was counted over the same time, such as news items or deaths. "
        "The fit then has to match both."
    )
    remove = _command("Remove the second series", "remove", "button quiet")
    body = [
        html.H3("Second series"),
        _part(html.P(welcome), data_when_second="none"),
        *_sources(SECOND, [_command("The same file", "same")], []),
        *_reading(SECOND),
        _part([_check(SECOND), remove], className="buttons"),
    ]
    return _part(body, id="second-source", className="stack", data_when_second=f"none {_OWN}")


def _source_card(examples: Mapping[str, Example]) -> html.Section:
    welcome = (
        "Bring a table of counts by date or day number, or a list with one row a case: "
        "CSV, TSV, xlsx, xls or ods, up to 20 MB. You can drop the file here."
    )
    privacy = (
        "Your data stays in this browser until you remove it. The server reads it to answer "
        "you, and does not keep it."
    )
    footer = [
        _command("Put the counts in links", "share", "chip", data_when="unsorted ready"),
        _check(FIRST),
        _command("Remove", "remove", "button quiet", data_when="asking unsorted ready"),
        _command("Leave the example", "leave", "button quiet", data_when="example"),
        _command("Add a second series", "add", "button quiet", data_when="ready"),
    ]
    period = [
        html.B("Rows to use"),
        number_box("_first", "From", "From: the first date or day to use"),
        number_box("_last", "To", "To: the last date or day to use"),
        _part(id="period-notes", role="alert"),
    ]
    body = [
        *_sources(FIRST, [], [_example_button(*each) for each in examples.items()]),
        _part(html.P(welcome), "none"),
        *_reading(FIRST),
        _part(period, "ready example", id="period", data_first="", data_last=""),
        _part(footer, className="buttons footer"),
        _part(html.P(privacy), f"none {_OWN}", className="source"),
    ]
    first = _part(body, id="cases-source", className="stack")
    return card("cases", "Case counts", first, _second_source())


def _matching(model: Model, role: Role, meaning: str) -> list[html.Div]:
    match = setter(
        "Match the total" if role is FIRST else "Match its total",
        {},
        id=f"match{role.suffix}",
        className="button quiet",
        title="Set the scale so that the curve has as many cases as the counts",
    )
    term = fittable(model)[role.factor]._replace(unit=meaning)
    controls = [
        _part(id=f"observed{role.suffix}", className="observed"),
        slider(role.factor, term, *_FACTOR_RANGE),
        match,
    ]
    shown = _when(role, "ready example")
    return [
        _part(id=f"counts-notes{role.suffix}", className="notes", role="status", **shown),
        _part(controls, className="matching", **shown),
    ]


def _counts_card(model: Model) -> html.Section:
    is_in_fractions = any(each.unit == "fraction" for each in model.description.states)
    meaning = "population × share reported" if is_in_fractions else "multiplies the curve"
    question = "How long is one unit of the model's time?"
    units = choice("_unit", question, [(each, each.capitalize(), "") for each in TIME_UNITS])
    return card(
        "counts",
        "The counts and the model",
        _part([html.B(question), units], id="unit-question", hidden=True, data_answer=""),
        graph("counts", "The counts as points, over the model's curve"),
        *_matching(model, FIRST, meaning),
        *_matching(model, SECOND, "multiplies its curve"),
        tools=[_part("Move the sliders to fit by hand", "ready example", className="hint")],
    )


def _fit_card() -> html.Section:
    intro = (
        "The computer looks for the values that bring the curve closest to the counts, and says "
        "how sure it can be of each."
    )
    return card(
        "fit",
        "The best fit",
        job("fit", "Fit the model"),
        html.P(intro, className="intro source"),
        _part(id="fit-caption", className="stack", aria_live="polite"),
        graph("fit", "The best fit with its 95 % band, and the residuals below it"),
        lane="fit",
    )


def body(model: Model, examples: Mapping[str, Example]) -> list[Any]:
    preview = card(
        "preview",
        "How the file was read",
        html.P(id="preview-of", className="file"),
        _part(id="cases-preview", className="stack", tabIndex=-1),
        tools=[_command("Start the reading again", "restart", "button quiet")],
    )
    edge = card(
        "edge",
        "Near the edge of waves?",
        graph("edge", "The stability chart of the fitted model, with the fit and its 95 % region"),
        _part(id="edge-caption"),
        lane="fit",
    )
    cards = [_source_card(examples), _counts_card(model), setup_card(model), _fit_card()]
    return [*cards, edge, preview]


def period_hint(cases: Cases) -> dict[str, str]:
    """The series' own ends, which assets/js/data/fitting.js shows in the empty boxes."""
    first, last = (
        t if isinstance(t, str) else f"{t:.12g}" for t in cases.times[:1] + cases.times[-1:]
    )
    return {"data-first": first, "data-last": last}


def observed_picker(view: ViewState, role: Role, cases: Cases, names: list[str]) -> html.Label:
    term_of, chosen = terms(view.model), view.settings[role.observe]
    options = {} if chosen in names else {chosen: "Choose…"}
    for name in names:
        plain = term_of.get(name, Term(name, "", "")).plain
        if cases.kind == "prevalence":
            options[name] = plain
        else:
            is_state = name in view.model.states
            options[name] = f"{plain}: new cases" if is_state else f"{plain}: summed over time"
    label = "What was counted" if role is FIRST else "The second series counts"
    return html.Label([f"{label} ", select(role.observe, label, options)])


def far_off(shortfall: float, role: Role) -> str:
    times, way = (shortfall, "low") if shortfall > 1 else (1 / shortfall, "high")
    rounded = float(f"{times:.2g}")
    button = "Match the total" if role is FIRST else "Match its total"
    return f"The curve{role.whose} is about {number(rounded)} times too {way}. Try “{button}”."
