"""Charts, scans, diagrams and cycles, each kept under only the values that it depends on."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import epilag
from callbacks.compute.cache import memory_cached
from callbacks.compute.results import analysis
from callbacks.jobs.runner import Progress, job_cached, redis_cached, share_unfinished
from epilag._native import Floats
from epilag.equations import Model
from epilag.plotting import ChartData
from epilag.stability import (
    At,
    Axis,
    Cycle,
    Diagram,
    Scan,
    chart_with_progress,
    diagram_in_stages,
    rightmost_grid,
    scan,
)
from layouts.common.messages import CHART_DISAGREES
from layouts.common.view_state import ViewState

_T = TypeVar("_T")


class Subject(NamedTuple):
    """What a sweep is about. `at` is the state of an equilibrium that the user has picked."""

    model: Model
    at: tuple[float, ...] = ()

    @property
    def key(self) -> object:
        return self.model.numbers, self.at

    @property
    def equilibrium(self) -> At:
        return dict(zip(self.model.states, self.at, strict=True)) if self.at else None


def whole(view: ViewState) -> Subject:
    found = analysis(view)
    judged = found.spectrum.equilibrium
    is_picked = judged and judged is not found.reached
    return Subject(view.model, tuple(judged.state.values()) if judged and is_picked else ())


def _totals_follow_run(view: ViewState) -> bool:
    """Does a `when` change one? A sweep then holds it where the sliders' own run leaves it."""
    steady = analysis(view).steady
    return steady is not None and steady.structure.laws.by_jumps == "triggered"


def canonical_for_sweep(view: ViewState, *axes: Axis) -> Subject:
    """Without the values that a sweep along `axes` does not depend on.

    The start matters if it sets a total, or has to choose among equilibria. A line of crossings
    then follows the equilibrium at the slider's value, and a chart needs that only for `at`.
    """
    subject, steady, model = whole(view), analysis(view).steady, view.model
    is_choice = steady is not None and len(steady.candidates) > 1
    moving = [x.name for x in axes if not steady or x.name not in steady.structure.pure_delays]
    if (subject.at and moving) or (is_choice and len(axes) == 1) or _totals_follow_run(view):
        return subject
    defaults = {
        x.name: x.default for x in model.description.states if x.name in model.settable_values
    }
    infected = [name for name in model.description.infection if name in defaults]
    is_seeded = infected and all(bool(defaults[x]) == bool(model.values[x]) for x in infected)
    is_free = steady and is_seeded and not (is_choice or len(steady.structure.laws))
    is_free = is_free and not model.system.jumps
    values = (defaults if is_free else {}) | {axis.name: axis.high for axis in axes}
    return subject._replace(model=model.with_unchecked(values))


def is_exact_plane(view: ViewState, *axes: Axis) -> bool:
    """Can a chart in these be swept out by frequency, around one fixed equilibrium?"""
    steady = analysis(view).steady
    if steady is None or (len(steady.candidates) > 1 and not whole(view).at):
        return False
    is_smooth = not analysis(view).spectrum.switching
    return is_smooth and all(axis.name in steady.structure.pure_delays for axis in axes)


def _for_all_servers(
    name: str,
    subject: Subject,
    axes: tuple[Axis, ...],
    compute: Callable[[], _T],
    is_slow: bool = False,
) -> _T:
    """For what takes much longer to compute than to fetch. A run does not."""
    model = subject.model
    key = (name, model.text, subject.key, axes)
    return memory_cached(
        (name, model, subject.at, axes), lambda: redis_cached(key, compute, is_slow)
    )


def _agreeing(view: ViewState, x: Axis, y: Axis, draw: Callable[[Subject], ChartData]) -> ChartData:
    """If a chart disagrees with the verdict at its marker, it is drawn again from there."""
    spectrum = analysis(view).spectrum
    marker = view.model.values[x.name], view.model.values[y.name]
    drawn = draw(canonical_for_sweep(view, x, y))
    if not drawn.agrees(marker, spectrum):
        drawn = draw(whole(view))
    return drawn if drawn.agrees(marker, spectrum) else drawn._replace(message=CHART_DISAGREES)


def chart_cache_key(view: ViewState, *axes: Axis) -> object:
    """A general chart can miss an island, so it is checked at each new verdict of its marker."""
    spectrum = analysis(view).spectrum
    label = spectrum.unstable, spectrum.equilibrium and spectrum.equilibrium.kind
    is_checked = len(axes) == 2 and not is_exact_plane(view, *axes)
    return canonical_for_sweep(view, *axes).key, axes, label if is_checked else None


def chart(view: ViewState, x: Axis, y: Axis, progress: Progress) -> ChartData:
    def draw(subject: Subject) -> ChartData:
        def compute() -> ChartData:
            return ChartData.of(
                chart_with_progress(subject.model, x, y, progress, at=subject.equilibrium)
            )

        return _for_all_servers("picture", subject, (x, y), compute, not is_exact_plane(view, x, y))

    return _agreeing(view, x, y, draw)


def scan_along(
    view: ViewState, axis: Axis, progress: Progress
) -> tuple[Scan, tuple[Floats, Floats]]:
    """The scan, and the growth rate along it."""
    subject = canonical_for_sweep(view, axis)

    def compute() -> tuple[Scan, tuple[Floats, Floats]]:
        found = scan(subject.model, *axis, progress, at=subject.equilibrium)
        return found, found.rightmost()

    return _for_all_servers("scan", subject, (axis,), compute)


# The rest run in background jobs, whose processes share a store.


def _from_job(
    name: str, subject: Subject, axes: tuple[Axis, ...], work: Callable[[Model, At], _T]
) -> _T:
    key = (name, subject.model.text, subject.key, axes)
    return job_cached(key, lambda: work(subject.model, subject.equilibrium))


def detailed_chart(view: ViewState, x: Axis, y: Axis, progress: Progress) -> ChartData:
    def work(model: Model, at: At) -> ChartData:
        found = chart_with_progress(model, x, y, progress, at=at)
        return ChartData.of(found)._replace(double_hopf=found.double_hopf)

    return _agreeing(view, x, y, lambda subject: _from_job("chart", subject, (x, y), work))


def growth_grid(view: ViewState, x: Axis, y: Axis, progress: Progress) -> tuple[Floats, ...]:
    def work(model: Model, at: At) -> tuple[Floats, ...]:
        return rightmost_grid(model, x, y, progress=progress, at=at)

    return _from_job("growth", canonical_for_sweep(view, x, y), (x, y), work)


def diagram_subject(view: ViewState, axis: Axis) -> Subject:
    """A diagram has every branch, so neither a pick nor the slider's value matters."""
    if _totals_follow_run(view):
        return Subject(view.model)
    unpicked = replace(view, settings={**view.settings, "_at": None})
    return Subject(canonical_for_sweep(unpicked, axis).model.with_values({axis.name: axis.high}))


def diagram(
    view: ViewState, axis: Axis, progress: Progress, show: Callable[[Diagram], None]
) -> Diagram:
    """`show` gets the unfinished diagrams, whichever job computes them."""
    subject = diagram_subject(view, axis)
    key = ("diagram", subject.model.text, subject.key, axis)

    def show_to_all(unfinished: Diagram) -> None:
        show(unfinished)
        share_unfinished(key, unfinished)

    return job_cached(
        key, lambda: diagram_in_stages(subject.model, axis, progress, show_to_all), show
    )


def cycle(view: ViewState) -> Cycle:
    return _from_job("cycle", whole(view), (), lambda model, at: epilag.cycle(model, at=at))
