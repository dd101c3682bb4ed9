"""Runs and verdicts, cached."""

import epilag
from callbacks.compute.cache import digest_of, memory_cached
from callbacks.compute.time_limits import (
    bounded_equilibrium_analysis,
    bounded_overview,
    bounded_periodic_analysis,
    bounded_rhythm,
)
from epilag.equations import Model, parse_file
from epilag.solver import Run, other_starts
from epilag.stability import (
    Course,
    EquilibriumAnalysis,
    Overview,
    PeriodicAnalysis,
    Rhythm,
    course,
)
from layouts.common.view_state import ViewState

RTOL = 1e-7
MAX_STEPS = 150_000
_OTHER_STARTS = 4


def run(model: Model, t_end: float) -> Run:
    return memory_cached(
        ("run", model, t_end), lambda: epilag.simulate(model, t_end, rtol=RTOL, max_steps=MAX_STEPS)
    )


def other_runs(model: Model, t_end: float) -> list[Run]:
    starts = memory_cached(("starts", model), lambda: other_starts(model, _OTHER_STARTS))
    return [run(each, t_end) for each in starts]


def _statics(model: Model) -> EquilibriumAnalysis | str:
    return memory_cached(("statics", model), lambda: bounded_equilibrium_analysis(model))


def _common_statics(model: Model) -> EquilibriumAnalysis | str:
    return _statics(model.with_unchecked(dict.fromkeys(model.system.pure_delays, 1.0)))


def _equilibrium_analysis(model: Model) -> EquilibriumAnalysis | str:
    """Shared among all values of the pure delays, unless it turns out to depend on them."""
    common = _common_statics(model)
    return common if isinstance(common, str) or common.holds_for_any_delay else _statics(model)


def neutral_delays(model: Model) -> list[str]:
    """The parameters that move no equilibrium."""
    if model.system.depends_on_time or isinstance(common := _common_statics(model), str):
        return []
    return sorted(model.system.pure_delays) if common.holds_for_any_delay else []


def analysis(view: ViewState) -> Overview:
    model, t_end, picked = view.model, view.t_end, view.settings["_at"]
    index = None if picked is None else picked - 1
    return memory_cached(
        ("overview", model, t_end, index),
        lambda: bounded_overview(model, _equilibrium_analysis(model), run(model, t_end), index),
    )


def course_of(view: ViewState) -> Course:
    return memory_cached(
        ("course", view.model, view.t_end, view.settings["_at"]),
        lambda: course(run(view.model, view.t_end), analysis(view)),
    )


def periodic(model: Model) -> PeriodicAnalysis:
    return memory_cached(("periodic", model), lambda: bounded_periodic_analysis(model))


def rhythm_of(view: ViewState) -> Rhythm | None:
    model, t_end = view.model, view.t_end
    # In a tuple, since the cache takes None for a miss.
    return memory_cached(
        ("rhythm", model, t_end), lambda: (bounded_rhythm(run(model, t_end), periodic(model)),)
    )[0]


def has_continuum(model: Model) -> bool:
    """Is no equilibrium isolated? At the file's values, so that a slider cannot change that."""

    def compute() -> bool:
        known = _equilibrium_analysis(parse_file(model.text))
        found = () if isinstance(known, str) else known.steady.found
        return bool(found) and not any(each.isolated for each in found)

    return memory_cached(("continuum", digest_of(model.text)), compute)
