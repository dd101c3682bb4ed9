"""What the card "The model" holds."""

from typing import Any

from dash import html

from epilag.equations import Model
from layouts.common.messages import NO_INFECTED
from layouts.page.compartment_diagram import model_diagram
from layouts.page.editor import typeset_equations

_STAGES = "A delay that is spread out is computed as a chain of extra states, its stages."


def about_model(model: Model) -> list[Any]:
    description = model.description
    about = [html.P(description.summary)] if description.summary else []
    about += [html.P([html.B(f"{each.label}. "), each.note]) for each in description.thresholds]
    if description.source:
        about.append(html.P([html.B("Source. "), description.source], className="source"))
    if len(model.system.hidden_states) > len(model.system.integrals):
        about.append(html.P(_STAGES, className="source"))
    if not description.infection and not model.system.depends_on_time:
        about.append(html.P(NO_INFECTED, className="source"))
    return [
        model_diagram(model),
        html.Div(typeset_equations(model), id="equations", className="scrolls", tabIndex=0),
        html.Div(about, className="about"),
    ]
