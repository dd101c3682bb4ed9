"""The Papers view: the list of papers, one paper's heading, and its opening section."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from dash import html

from epilag.equations import Model, typeset, typeset_formula
from epilag.studies import Paper
from layouts.common.formatting import terms
from layouts.common.maths import inline_maths, maths
from layouts.common.widgets import attributes, card, choice, link, notices, table
from layouts.page.compartment_diagram import paper_diagram

SECTIONS = {
    "about": ("Question and model", "What the paper asks, and its equations"),
    "figures": ("Figures", "Its figures and tables, rebuilt"),
    "claims": ("Claims", "What it prints, beside what we compute"),
    # Stability offers the worksheet. Here its button shows only while a link has opened it.
    "worksheet": ("Worksheet", "Its method line by line, at your own values"),
}


def body(_model: Model) -> list[Any]:
    sections = choice("_section", "Section", [(key, *words) for key, words in SECTIONS.items()])
    page = [
        html.Div(id="paper-title"),
        html.Div([sections, html.Span("Computing…", className="working")], className="sections"),
        html.Div(id="paper-body", disable_n_clicks=True),
    ]
    return [
        html.Nav(id="shelf", disable_n_clicks=True, **attributes(aria_label="Papers")),
        html.Article(page, disable_n_clicks=True, **attributes(data_lane="paper")),
    ]


def _authors(paper: Paper) -> str:
    """The citation up to its year, or else its first name."""
    names, bracket, _ = paper.citation.partition("),")
    return f"{names})" if bracket else f"{paper.citation.split(',')[0]} and others"


def paper_picker(papers: Mapping[str, Paper], chosen: str) -> list[Any]:
    return [
        link(
            [html.B(paper.title), html.Span(_authors(paper))],
            f"?{urlencode({'_paper': name})}",
            aria_current="page" if name == chosen else "false",
        )
        for name, paper in papers.items()
    ]


def title(paper: Paper | None, section: str) -> list[Any]:
    if paper is None:
        return [html.H2("Work it out by hand" if section == "worksheet" else "Pick a paper")]
    return [html.H2(paper.title), html.P(_authors(paper), className="source")]


def no_paper() -> list[Any]:
    words = "None of these papers is about this model. Picking one opens the paper's own model."
    method = "For their method by hand, see the worksheet at the foot of Stability."
    return [html.P(words, className="question"), html.P(method, className="source")]


def refusal(message: str) -> list[Any]:
    return list(notices([message]))


def figure_picker(paper: Paper) -> Any:
    options = [(str(n), each.label, each.caption) for n, each in enumerate(paper.figures, start=1)]
    return html.Div(choice("_figure", "Figure", options), className="figure-picker")


def _flows(paper: Paper, model: Model) -> html.Table:
    symbol_of = {name: term.symbol for name, term in terms(model).items()}
    rows = [
        [
            flow.label,
            [symbol_of.get(flow.source), " → ", symbol_of.get(flow.target)],
            [inline_maths(typeset_formula(flow.rate))],
        ]
        for flow in paper.flows
    ]
    return table(["Arrow", "From, to", "Rate"], rows)


def _equations(model: Model) -> html.Section:
    about = model.description
    term_of = terms(model)
    symbols = [
        html.Span([term_of[name].symbol, " ", term_of[name].label], className="value")
        for name in model.parameters
    ]
    words = html.Div(
        [html.P(about.summary), html.P(symbols, className="source")], className="about"
    )
    body = html.Div([maths(typeset(about.equations)), words], className="split")
    return card("paper-model", f"Equations: {about.title}", body)


def about(paper: Paper, models: Sequence[Model]) -> list[Any]:
    """The diagram is of the first model."""
    cards = [
        card("compartments", "Who moves where", paper_diagram(paper, models[0])),
        card("flows", "How fast", html.Div(_flows(paper, models[0]), className="scrolls")),
        *map(_equations, models),
    ]
    return [
        html.P(paper.question, className="question"),
        html.P([paper.citation, html.Br(), paper.note], className="source"),
        html.Div(cards, className="paper-cards", disable_n_clicks=True),
    ]
