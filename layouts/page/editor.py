"""The editor, and the ways into it. assets/js/editor/editor.js works them."""

from collections.abc import Iterable, Mapping
from typing import Any

from dash import html

from epilag.equations import Model, read_content, templates, typeset
from layouts.common.help_address import help_address
from layouts.common.maths import display_maths
from layouts.common.view_state import OWN
from layouts.common.widgets import action, attributes, icon

_BLANK = "_blank"  # assets/js/editor/editor.js knows it
_HELP = (
    ("I' = beta*S*I - gamma*I", "A rate. New names become sliders"),
    ("β S I(t − τ)", "The * may be left out"),
    (r"\frac{dI}{dt} = \beta SI", "Paste LaTeX from a paper's source"),
    ("I(t - tau)", "I, a time tau ago"),
    ("N = S + I + R", "A name for an expression"),
    ("beta = 0.3", "A value"),
    ("I(0) = 0.01", "A start"),
    ("S(0) = N - I(0)", "A start that follows other values"),
    ("t_end = 200", "The time span"),
    ("time: years", "The unit of time"),
    ("# title: School flu", "The name that students see"),
    ("# question: Will it last?", "The line above the plots"),
    ("infected: E, I", "The infected states, for R₀"),
    ("if(t < 30, 1, 0.5)", "A change on day 30"),
    ("if(I > c, 0.5, 1)", "A change above a threshold"),
    ("at 4: I = I - 10", "A jump on day 4"),
    ("every T: S = (1 - p)*S", "Pulses"),
    ("when I > 0.1: M = M + 1", "A jump when a test turns true"),
    ("integral(I, T)", "I, added up over the last T"),
    ("gamma_delay(I, tau, 4)", "A delay that is spread out"),
    ("I(t - tau/(1 + I))", "A delay that changes"),
)


def _template_titles() -> dict[str, str]:
    titles = {x: read_content(path.read_text("utf-8"))["title"] for x, path in templates().items()}
    return {_BLANK: "A blank page"} | titles


def model_picker(
    models: Mapping[str, Model], teachers: Iterable[str], faults: Iterable[str]
) -> html.Select:
    options = {
        name: html.Option(model.description.title or name, value=name)
        for name, model in models.items()
    }
    added = [options.pop(name) for name in teachers]
    added += [html.Option(f"{name} (cannot be read)", value=name) for name in faults]
    starts = [
        html.Option(title, value=f"template:{name}", **attributes(data_template=name))
        for name, title in _template_titles().items()
    ]
    return html.Select(
        [
            html.Option("Your model", value=OWN, id="own-model", hidden=True),
            *([html.Optgroup(added, label="For this course")] if added else []),
            *options.values(),
            html.Optgroup(starts, label="Write your own, starting from"),
        ],
        id="model",
        disable_n_clicks=True,
        **attributes(aria_label="Model"),
    )


def edit_button() -> html.Button:
    return action(
        [icon("edit"), html.Span("Edit", className="word")],
        "toggleEditor",
        "Edit the equations",
        className="button",
        id="edit",
        aria_controls="editor",
        aria_expanded="false",
    )


def edit_a_copy() -> html.Button:
    words = [html.Span("Edit a copy", className="copy"), html.Span("Edit", className="itself")]
    return action([icon("edit"), *words], "openEditor", className="button quiet")


def typeset_equations(model: Model) -> html.Div:
    return display_maths(typeset(model.description.equations))


def _menu(title: str, rows: Any) -> html.Details:
    summary = html.Summary(title, className="button quiet")
    return html.Details(
        [summary, html.Div(rows, className="menu")], className="dropdown", disable_n_clicks=True
    )


def _tools() -> list[Any]:
    starts = [
        action(title, "startFrom", data_template=name) for name, title in _template_titles().items()
    ]
    files = [
        action("Model file (.toml)", "saveModel", data_kind="toml"),
        action("XPPAUT file (.ode)", "saveModel", data_kind="ode"),
    ]
    examples = [html.Div([html.Code(code), html.Span(meaning)]) for code, meaning in _HELP]
    manual = html.A(
        "All that you can write", href=help_address("models/model-file"), target="_blank"
    )
    return [
        _menu("How to write", [manual, *examples]),
        _menu("New", starts),
        _menu("Drafts", html.Div(id="model-drafts", disable_n_clicks=True)),
        action("Upload", "uploadModel", "Upload a model file", className="button quiet"),
        _menu("Download", files),
        action(icon("close"), "toggleEditor", "Close the editor", className="button quiet"),
    ]


def editor() -> html.Section:
    """The browser puts the text box into its place, so that typing costs Dash nothing."""
    forms = html.Div(
        [
            action("Equations", "showForm", data_form="equations"),
            action("Whole file", "showForm", data_form="file", aria_description="With labels"),
        ],
        className="segmented",
        role="group",
        **attributes(aria_label="What to edit"),
    )
    heading = html.H2(html.Label("Your model", htmlFor="model-text"))
    body = [
        html.Div(id="editor-text", disable_n_clicks=True),
        html.Div(
            id="editor-typeset",
            className="scrolls",
            role="group",
            tabIndex=0,
            disable_n_clicks=True,
            **attributes(aria_label="The equations, typeset"),
        ),
    ]
    return html.Section(
        [
            html.Header([heading, forms, html.Div(_tools(), className="tools")]),
            html.Div(body, className="sides", disable_n_clicks=True),
            html.Div(id="editor-remarks", role="status", disable_n_clicks=True),
        ],
        id="editor",
        className="card",
        hidden=True,
        disable_n_clicks=True,
    )
