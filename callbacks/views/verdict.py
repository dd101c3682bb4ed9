"""Filling the verdict and the facts beside it."""

from callbacks.compute import results
from layouts.common.view_state import Parts, ViewState
from layouts.page.facts import facts
from layouts.page.periodic_verdict import periodic_facts, periodic_verdict
from layouts.page.verdict import verdict


def verdict_parts(view: ViewState) -> Parts:
    model, overview = view.model, results.analysis(view)
    shown = facts(model, overview)
    if not model.system.depends_on_time:
        return {
            "verdict": verdict(model, overview, results.course_of(view)),
            "facts": {"children": shown},
        }
    found = results.periodic(model)
    return {
        "verdict": periodic_verdict(model, found, results.rhythm_of(view)),
        "facts": {"children": [*periodic_facts(model, found), *shown]},
    }
