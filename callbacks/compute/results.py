"""Runs and verdicts, cached."""

import epilag
from callbacks.compute.cache import digest_of, remembered
from callbacks.compute.time_limits import bounded_equilibrium_analysis, bounded_overview
from epilag.equations import Model, parse_file
from epilag.solver import Run, other_starts
from epilag.stability import (
    Course,
    EquilibriumAnalysis,
    Overview,
    course,
)
from layouts.common.view_state import View

RTOL = 1e-7
MAX_STEPS = 150_000
_OTHER_STARTS = 4


def run(model: Model, t_end: float) -> Run:
    return remembered(
        ("run", model, t_end), lambda: epilag.simulate(model, t_end, rtol=RTOL, max_steps=MAX_STEPS)
    )


def other_runs(model: Model, t_end: float) -> list[Run]:
    starts = remembered(("starts", model), lambda: other_starts(model, _OTHER_STARTS))
    return [run(each, t_end) for each in starts]


def _equilibrium_analysis(model: Model) -> EquilibriumAnalysis | str:
    """Shared among all values of the pure delays, unless it turns out to depend on them."""

    def of(model: Model) -> EquilibriumAnalysis | str:
        return remembered(("statics", model), lambda: bounded_equilibrium_analysis(model))

    common = of(model.with_unchecked(dict.fromkeys(model.system.pure_delays, 1.0)))
    return common if isinstance(common, str) or common.holds_for_any_delay else of(model)


def analysis(view: View) -> Overview:
    model, t_end, picked = view.model, view.t_end, view.settings["_at"]
    place = None if picked is None else picked - 1
    return remembered(
        ("overview", model, t_end, place),
        lambda: bounded_overview(model, _equilibrium_analysis(model), run(model, t_end), place),
    )


def course_of(view: View) -> Course:
    return remembered(
        ("course", view.model, view.t_end, view.settings["_at"]),
        lambda: course(run(view.model, view.t_end), analysis(view)),
    )


def has_continuum(model: Model) -> bool:
    """Is no equilibrium isolated? At the file's values, so that a slider cannot change that."""

    def compute() -> bool:
        known = _equilibrium_analysis(parse_file(model.text))
        found = () if isinstance(known, str) else known.steady.found
        return bool(found) and not any(each.isolated for each in found)

    return remembered(("continuum", digest_of(model.text)), compute)
