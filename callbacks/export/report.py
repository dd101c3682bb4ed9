"""The parts of a report that only the server knows."""

import epilag
from callbacks.export.methods import methods
from callbacks.messages import ExportReply
from callbacks.state.number_format import write_number
from callbacks.state.papers_and_lessons import loaded_papers
from epilag.equations import typeset
from layouts.common.formatting import terms, time_units
from layouts.common.view_state import ViewState


def report(view: ViewState) -> ExportReply:
    """What every report has, although not every view shows it."""
    model, term_of = view.model, terms(view.model)
    values = [
        [
            term_of[name].plain + (", at the start" if name in model.states else ""),
            write_number(model.values[name]) + "†" * (name in view.assumed),
            term_of[name].unit,
        ]
        for name in (*model.parameters, *model.visible_states)
    ]
    description = model.description
    paper = view.settings["_view"] == "papers" and loaded_papers().get(view.settings["_paper"])
    cited = [description.source]
    if paper and paper.citation.removesuffix(".") not in description.source:
        cited.append(paper.citation)
    return {
        "title": description.title or "A model with delays",
        "about": [description.summary] if description.summary else [],
        "equations": typeset(description.equations),
        "values": [*values, ["Time span", write_number(view.t_end), time_units(model)]],
        "footnote": "† We assumed this value: no source gives it." * bool(view.assumed),
        "version": epilag.__version__,
        "sources": [each for each in cited if each],
        "methods": methods(view),
    }
