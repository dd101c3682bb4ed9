"""The Data view: counts over the live curve, and a fit.

assets/js/data/cases.js puts the stage into a state, and shows an element with `data-when` only in
the states that it lists: none, reading, asking, unsorted (no kind yet), ready or example.
"""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from dash import html

from epilag.equations import Model
from layouts.common.formatting import Term, number, terms
from layouts.common.view_state import ViewState
from layouts.common.widgets import (
    attributes,
    card,
    graph,
    job,
    number_box,
    select,
    setter,
    table,
    toggle,
)
from layouts.page.sliders import slider
from layouts.views.data.cases import FACTOR, KINDS, Cases, Example, fittable

PLOTS = {"counts": "Counts and curve", "fit": "Best fit"}
TABLES = {"counts": "Counts and curve", "estimates": "Estimates", "fit": "Fit and residuals"}
NOISES = {
    "negative-binomial": "Widely (negative binomial)",
    "poisson": "By pure chance (Poisson)",
    "least-squares": "Equally at any size (least squares)",
}
_FACTOR_RANGE = (0.01, 1e7)
_OWN = "reading asking unsorted ready"


def _command(children: Any, name: str, style: str = "button", **more: object) -> html.Button:
    """A button that runs one of the commands in assets/js/data/cases.js."""
    return html.Button(
        children, className=style, disable_n_clicks=True, **attributes(data_command=name, **more)
    )


def _part(children: Any = None, when: str | None = None, **more: Any) -> html.Div:
    return html.Div(children, disable_n_clicks=True, **attributes(data_when=when, **more))


def _sources(examples: Mapping[str, Example]) -> list[Any]:
    buttons = [
        _command("Upload a file", "upload"),
        _command("Paste", "paste", aria_expanded="false", aria_controls="paste"),
    ]
    for name, example in examples.items():
        query = urlencode({**example.fields, "_view": "data", "_cases": name})
        hint = "Opens with the model that it was drawn from"
        address = f"{example.model}?{query}"
        buttons.append(_command(example.title, "example", data_address=address, title=hint))
    paste = [
        html.Label("Copy the cells in your spreadsheet, and paste them here.", htmlFor="pasted"),
        html.Textarea(id="pasted", rows=5, spellCheck="false", wrap="off", disable_n_clicks=True),
        _command("Read these cells", "read", "button primary"),
    ]
    return [_part(buttons, className="buttons"), _part(paste, id="paste", hidden=True)]


def _source_card(examples: Mapping[str, Example]) -> html.Section:
    kinds = [
        _command([html.B(title), " ", html.Small(hint)], "kind", "kind", data_kind=kind)
        for kind, (title, hint) in KINDS.items()
    ]
    welcome = (
        "Bring a table of counts by date or day number, or a list with one row a case: "
        "CSV, TSV, xlsx, xls or ods, up to 20 MB. You can drop the file here."
    )
    privacy = (
        "Your data stays in this browser until you remove it. The server reads it to answer "
        "you, and does not keep it."
    )
    waiting = [html.Progress(**attributes(aria_label="Reading the file")), "Reading…"]
    footer = [
        _command("Put the counts in links", "share", "chip", data_when="unsorted ready"),
        _command(
            "Check the reading", "check", "button quiet", data_when="ready", data_needs_file=""
        ),
        _command("Remove", "remove", "button quiet", data_when="asking unsorted ready"),
        _command("Leave the example", "leave", "button quiet", data_when="example"),
    ]
    period = [
        html.B("Rows to use"),
        number_box("_first", "From", "From: the first date or day to use"),
        number_box("_last", "To", "To: the last date or day to use"),
        _part(id="period-notes", role="alert"),
    ]
    body = [
        *_sources(examples),
        html.P(id="cases-refusal", className="notice refusal", role="alert"),
        _part(html.P(welcome), "none"),
        _part(None, _OWN, id="cases-name", className="file", tabIndex=-1),
        _part(
            [*waiting, _command("Cancel", "stop", "button quiet")], "reading", className="buttons"
        ),
        _part(None, "unsorted ready example", id="cases-summary", role="status"),
        _part(None, _OWN, id="cases-doubts", aria_live="polite", data_needs_file=""),
        _part(
            html.Fieldset([html.Legend("What are these values?"), _part(kinds, className="kinds")]),
            "unsorted ready",
            className="asked",
        ),
        _part(period, "ready example", id="period", data_first="", data_last=""),
        _part(footer, className="buttons footer"),
        _part(html.P(privacy), f"none {_OWN}", className="source"),
    ]
    return card("cases", "Case counts", _part(body, className="stack"))


def _counts_card(model: Model) -> html.Section:
    match = setter(
        "Match the total",
        {},
        id="match",
        className="button quiet",
        title="Set the scale so that the curve has as many cases as the counts",
    )
    is_in_fractions = any(each.unit == "fraction" for each in model.description.states)
    meaning = "population × share reported" if is_in_fractions else "multiplies the curve"
    scale = slider(FACTOR, Term("", "Scale", meaning), *_FACTOR_RANGE)
    return card(
        "counts",
        "The counts and the model",
        graph("counts", "The counts as points, over the model's curve"),
        _part(None, "ready example", id="counts-notes", className="notes", role="status"),
        _part([_part(id="observed"), scale, match], "ready example", className="matching"),
        tools=[_part("Move the sliders to fit by hand", "ready example", className="hint")],
    )


def _tick(field: str, name: str, label: str) -> html.Button:
    return toggle(html.Span(className="tick"), field, name, label, aria_label=label)


def _setup_card(model: Model) -> html.Section:
    rows = [
        [
            [term.label, " ", term.symbol],
            _tick("_free", name, f"Fit {term.plain}"),
            *(
                html.Span(
                    className="box",
                    **attributes(data_bound=name, data_end=end, data_name=f"{term.plain}: {word}"),
                )
                for end, word in enumerate(("lowest", "highest"))
            ),
            _tick("_zero", name, f"Compare with {term.plain} at zero")
            if name in model.parameters
            else None,
        ]
        for name, term in fittable(model).items()
    ]
    advice = (
        "Tick what to fit. The rest keep their sliders' values. To see whether the counts need "
        "a delay or the media effect, compare with a second fit that holds it at zero."
    )
    together = "One comparison with all the ticked values at zero, in place of one for each"
    body = [
        html.P(advice, className="source"),
        table(["Value", "Fit", "Lowest", "Highest", "Compare at zero"], rows),
        html.P(id="problem-_bounds", className="problem", role="alert"),
        _part(
            [
                html.Label(["Counts scatter", select("_noise", "Counts scatter", NOISES)]),
                toggle("All at zero together", "_together", "yes", together, data_shown_by="_zero"),
            ],
            className="tools",
        ),
    ]
    return card("setup", "What to fit", _part(body, className="stack"))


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
        _part(id="cases-preview", className="stack", tabIndex=-1),
        tools=[_command("Start the reading again", "restart", "button quiet")],
    )
    return [_source_card(examples), _counts_card(model), _setup_card(model), _fit_card(), preview]


def period_hint(cases: Cases) -> dict[str, str]:
    """The series' own ends, which assets/js/data/fitting.js shows in the empty boxes."""
    first, last = (
        t if isinstance(t, str) else f"{t:.12g}" for t in cases.times[:1] + cases.times[-1:]
    )
    return {"data-first": first, "data-last": last}


def observed_picker(view: ViewState, cases: Cases, names: list[str]) -> html.Label:
    term_of, chosen = terms(view.model), view.settings["_observe"]
    options = {} if chosen in names else {chosen: "Choose…"}
    for name in names:
        plain = term_of.get(name, Term(name, "", "")).plain
        if cases.kind == "prevalence":
            options[name] = plain
        else:
            is_state = name in view.model.states
            options[name] = f"{plain}: new cases" if is_state else f"{plain}: summed over time"
    return html.Label(["What was counted ", select("_observe", "What was counted", options)])


def far_off(shortfall: float) -> str:
    times, way = (shortfall, "low") if shortfall > 1 else (1 / shortfall, "high")
    rounded = float(f"{times:.2g}")
    return f"The curve is about {number(rounded)} times too {way}. Try “Match the total”."
