"""The parts of the page that change only with the model or the tab."""

import hashlib
from functools import lru_cache

from dash import html
from plotly.io.json import to_json_plotly

from callbacks.state.defaults import plane_names
from callbacks.views.registry import TABS, tab_for
from epilag.equations import parse
from layouts.common.messages import inapplicable
from layouts.common.view_state import OWN, Parts, ViewState
from layouts.common.widgets import choice
from layouts.page.about import about_model
from layouts.page.editor import typeset_equations
from layouts.page.export_menu import export_menu
from layouts.page.question import question
from layouts.page.sliders import controls, preset_picker


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def unmet_preconditions(view: ViewState) -> dict[str, str]:
    """The panels that do not apply to this model, each with the reason."""
    panels = tab_for(view.model, view.settings["_view"]).panels
    return {name: why for name, panel in panels.items() if (why := panel.precondition(view.model))}


@lru_cache(maxsize=64)
def _body_digest(text: str, shown: str, blocked: str) -> str:
    model = parse(text)
    return _digest(to_json_plotly(tab_for(model, shown).body(model)) + blocked)


def layout_key(view: ViewState) -> str:
    """Most edits leave an own model's cards as they are, and then its plots are not rebuilt."""
    shown, name = view.settings["_view"], view.name
    if name == OWN:
        name += f"_{_body_digest(view.model.text, shown, repr(unmet_preconditions(view)))}"
    return f"{name}-{shown}"


def tab_containers(view: ViewState) -> Parts:
    shown = view.settings["_view"]
    tab = tab_for(view.model, shown)
    body = html.Div(
        tab.body(view.model),
        id=f"stage-{layout_key(view)}",
        className=f"stage {shown}",
        disable_n_clicks=True,
    )
    return {
        "exports": {"children": export_menu(tab.plots, tab.tables)},
        "tabs": {"children": choice("_view", "View", [(k, t.title, "") for k, t in TABS.items()])},
        "stage": {"children": body},
    }


def model_containers(view: ViewState) -> Parts:
    """Their ids change only with their content, as most edits need no new sliders."""
    name, charted = view.name, plane_names(view.model)
    if name == OWN:
        content = [controls(name, view.model, charted), preset_picker(name, view.model)]
        name += f"_{_digest(to_json_plotly(content))}"
    return {
        "controls": {"children": controls(name, view.model, charted)},
        "presets": {"children": preset_picker(name, view.model)},
    }


def model_parts(view: ViewState) -> Parts:
    parts: Parts = {"editor-typeset": {"children": typeset_equations(view.model)}}
    parts["question"] = {"children": question(view.model) * (view.settings["_view"] == "explore")}
    if view.settings["_view"] == "explore":
        parts["about"] = {"children": about_model(view.model)}
    return parts | {
        f"{name}-caption": {"children": inapplicable(why)}
        for name, why in unmet_preconditions(view).items()
    }
