"""One view as a live page holds it. assets/js/offline/content.js has the types."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from callbacks.compute import results
from callbacks.compute.time_limits import TOO_SLOW
from callbacks.export.live_page.regions import chart_regions, threshold_regions
from callbacks.jobs.runner import Progress
from callbacks.state.fields import fields_of, read_fields
from callbacks.state.model_codec import packed
from callbacks.state.readers import MAX_SPAN, MIN_SPAN
from callbacks.state.url import address_of
from callbacks.views import preview
from callbacks.views.registry import TABS, tab_for
from callbacks.views.verdict import verdict_parts
from epilag import InputError
from epilag._budget import OutOfTime
from epilag.equations import Model
from epilag.stability import thresholds
from layouts.common.formatting import terms
from layouts.common.messages import inapplicable
from layouts.common.view_state import OWN, Parts, ViewState
from layouts.page.question import question
from layouts.page.sliders import controls
from layouts.views.live_page import stage

_REGIONS = {"chart": chart_regions, "threshold": threshold_regions}
# Not a third axis or several starts: the browser draws one flat run.
_KEPT = ("_t", "_scale", "_show", "_px", "_py", "_at", "_chart", "_r0", "_r0_from", "_r0_to")
_KEPT_ZOOMS = ("_zoom_time", "_zoom_chart")
_BEFORE_STOP = 0.9  # of a run that stops early


def explored(view: ViewState) -> ViewState:
    """In Explore, with nothing of the teacher's own. In dark, which the browser can lighten."""
    kept = (*view.model.settable_values, *_KEPT, *_KEPT_ZOOMS)
    kept += () if view.settings["_pz"] else ("_zoom_phase",)
    fields = {name: text for name, text in fields_of(view).items() if name in kept and text}
    return read_fields(view.origin, fields, dark=True).view


def scene(
    full: ViewState, sliders: Sequence[str], cards: Sequence[str], progress: Progress, is_job: bool
) -> dict[str, Any]:
    """`full` is the view that its link opens. Only a job goes on without a chart that is slow."""
    view = explored(full)
    model, tab = view.model, tab_for(view.model, "explore")
    (chart,) = tab.panels
    parts = verdict_parts(view) | tab.live_parts(view, ["roots"])
    parts["trajectories-caption"] = parts["run-notes"]
    chart_parts, regions = _chart(view, chart, progress, is_job)
    applies = {
        "trajectories": True,
        chart: not tab.panels[chart].precondition(model),
        "phase": bool(parts["phase"]["figure"]["data"]),
    }
    picked = [name for name in applies if applies[name] and name in cards] or ["trajectories"]
    parts = {
        name: properties
        for name, properties in (parts | chart_parts).items()
        if name.partition("-")[0] in ("verdict", "facts", *picked)
    }
    fields = {k: v for k, v in fields_of(view).items() if k in model.values or k in _KEPT}
    return {
        "title": model.description.title or "Untitled model",
        "question": question(model),
        "fields": fields | {"_zoom_time": fields_of(view)["_zoom_time"]},
        "quantities": _quantities(model),
        "assumed": view.assumed,
        "controls": controls("live", model, [x for x in sliders if x in model.parameters]),
        "sliders": list(sliders),
        "stage": stage(picked),
        "parts": parts,
        "regions": regions,
        "neutral": _neutral_sliders(view),
        "address": address_of(full),
        "code": packed(model.text) if view.name == OWN else "",
        "lacking": _lacking(full),
        **_for_solver(view),
    }


def _lacking(full: ViewState) -> str:
    """What a lesson's step shows, and a live page cannot."""
    if (shown := full.settings["_view"]) != "explore":
        return f"the {TABS[shown].title} view"
    if full.settings["_starts"]:
        return "a phase portrait with several starts"
    return "a phase portrait in 3D" if full.settings["_pz"] else ""


def _chart(
    view: ViewState, name: str, progress: Progress, is_job: bool
) -> tuple[Parts, dict[str, Any] | None]:
    panel = tab_for(view.model, "explore").panels[name]
    try:
        if not (reason := panel.precondition(view.model)):
            return panel.parts(view, progress), _REGIONS[name](view, progress)
    except InputError as error:
        reason = str(error)
    except OutOfTime:
        if not is_job:
            raise
        reason = TOO_SLOW
    return {f"{name}-caption": {"children": inapplicable(reason)}}, None


def _quantities(model: Model) -> dict[str, dict[str, Any]]:
    """What a number box needs: a name for its messages, and the limits."""
    found = {"_t": {"symbol": "the time span", "least": MIN_SPAN, "most": MAX_SPAN}}
    for name in model.settable_values:
        quantity = model.description.quantities[name]
        found[name] = {
            "symbol": terms(model)[name].plain_symbol,
            "least": 0 if quantity.nonnegative else None,
            "most": quantity.at_most if math.isfinite(quantity.at_most) else None,
        }
    return found


def _neutral_sliders(view: ViewState) -> list[str]:
    """Those that move no level, and no fact. Where the run chooses its equilibrium, any may."""
    model, overview = view.model, results.analysis(view)
    steady = overview.steady
    if not steady or len(steady.candidates) > 1 or not all(x.isolated for x in steady.found):
        return []
    return ["_t"] + [
        name
        for name in results.neutral_delays(model)
        if thresholds(model.with_unchecked({name: model.values[name] + 1})) == thresholds(model)
    ]


def _for_solver(view: ViewState) -> dict[str, Any]:
    """The browser holds its own run to the `witness` before it saves the page."""
    run, equations = results.run(view.model, view.t_end), preview.equations_as_data(view.model)
    if run.status != "ok" and run.t_end > 0:
        view = replace(view, settings={**view.settings, "_t": _BEFORE_STOP * run.t_end})
    witness = equations and preview.witness(view)
    if witness:
        reason = ""
    elif not equations:
        reason = "its equations, or its past, have a term that only the server can compute"
    elif run.slides:
        reason = "its run slides along a threshold"
    elif run.was_implicit:
        reason = "it has very fast and very slow parts (it is stiff)"
    else:
        reason = "its run stops at once, so there is nothing to check a browser's against"
    return {
        "equations": None if reason else equations,
        "witness": witness,
        "unsolvable": reason,
    }
