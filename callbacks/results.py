"""The engine behind one cache, bounded in bytes and shared by a worker's threads."""

import hashlib
import threading
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar
from weakref import WeakValueDictionary

from cachetools import LRUCache

import epilag
from callbacks.bounded import bounded_overview, bounded_statics
from callbacks.jobs import Progress, shared, stored
from epilag._native import Floats
from epilag.equations import Model, parse_file
from epilag.solver import Run, other_starts
from epilag.stability import (
    At,
    Axis,
    Course,
    Overview,
    Scan,
    Statics,
    chart_with_progress,
    course,
    rightmost_grid,
    scan,
)
from epilag.stability.cycles import Cycle, Diagram, bifurcation_diagram
from layouts.figures.chart import DISAGREES, Picture
from layouts.offer import is_offered
from layouts.view import View

CACHE_BYTES = 32_000_000
VISITORS_MODELS_KEPT = 24
RTOL = 1e-7
MAX_STEPS = 150_000
_OTHER_STARTS = 4
_ENTRY_BYTES = 20_000  # a generous size for a small result, with its key
_SCAN_BYTES = 500_000  # it keeps the equilibria that it met
_BYTES_PER_CURVE_POINT = 100  # with its copies in the regions

_T = TypeVar("_T")


def _size(result: Any) -> int:
    if isinstance(result, Run):
        return _ENTRY_BYTES + result.pieces.nbytes + result.mesh.nbytes
    if isinstance(result, Picture):
        points = sum(curve.x.size for curve in result.curves)
        return _ENTRY_BYTES + _BYTES_PER_CURVE_POINT * points + 1000 * len(result.regions)
    if isinstance(result, tuple) and isinstance(result[0], Scan):
        return _SCAN_BYTES + 2000 * len(result[0].crossings)
    return _ENTRY_BYTES


_cache: LRUCache[Hashable, Any] = LRUCache(CACHE_BYTES, getsizeof=_size)
_lock = threading.Lock()
_turns: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
_visitors: dict[str, None] = {}  # the texts of their models, the latest last


@lru_cache(maxsize=64)
def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _model_in(key: Hashable) -> Model | None:
    parts = key if isinstance(key, tuple) else ()
    return next((part for part in parts if isinstance(part, Model)), None)


def _make_room_for(model: Model | None) -> None:
    """A result keeps its model's machine code alive, which `_size` cannot see."""
    if model is None or is_offered(model):
        return
    _visitors.pop(model.text, None)
    _visitors[model.text] = None
    if len(_visitors) > VISITORS_MODELS_KEPT:
        oldest = next(iter(_visitors))
        del _visitors[oldest]
        for key in list(_cache):
            if (owner := _model_in(key)) and owner.text == oldest:
                del _cache[key]


def remembered(key: Hashable, compute: Callable[[], _T]) -> _T:
    """Threads that want the same result wait for one of them to compute it.

    If a result holds on to a model, its key must be a tuple with that model in it.
    """
    with _lock:
        turn = _turns.setdefault(key, threading.Lock())
    with turn:
        with _lock:
            result: _T | None = _cache.get(key)
        if result is None:
            result = compute()
            if _size(result) <= _cache.maxsize:
                with _lock:
                    _make_room_for(_model_in(key))
                    _cache[key] = result
    return result


def run(model: Model, t_end: float) -> Run:
    return remembered(
        ("run", model, t_end), lambda: epilag.simulate(model, t_end, rtol=RTOL, max_steps=MAX_STEPS)
    )


def other_runs(model: Model, t_end: float) -> list[Run]:
    starts = remembered(("starts", model), lambda: other_starts(model, _OTHER_STARTS))
    return [run(each, t_end) for each in starts]


def _with(model: Model, values: dict[str, float]) -> Model:
    """Unchecked, as a drag would notice the checks. A sweep checks its own ranges."""
    return model.with_numbers({**model.values, **values}.values())


def _statics(model: Model) -> Statics | str:
    """Shared among all values of the pure delays, unless it turns out to depend on them."""

    def of(model: Model) -> Statics | str:
        return remembered(("statics", model), lambda: bounded_statics(model))

    common = of(_with(model, dict.fromkeys(model.system.pure_delays, 1.0)))
    return common if isinstance(common, str) or common.holds_for_any_delay else of(model)


def analysis(view: View) -> Overview:
    model, t_end, picked = view.model, view.t_end, view.settings["_at"]
    place = None if picked is None else picked - 1
    return remembered(
        ("overview", model, t_end, place),
        lambda: bounded_overview(model, _statics(model), run(model, t_end), place),
    )


def course_of(view: View) -> Course:
    return remembered(
        ("course", view.model, view.t_end, view.settings["_at"]),
        lambda: course(run(view.model, view.t_end), analysis(view)),
    )


def has_continuum(model: Model) -> bool:
    """Is no equilibrium isolated? At the file's values, so that a slider cannot change that."""

    def compute() -> bool:
        known = _statics(parse_file(model.text))
        found = () if isinstance(known, str) else known.steady.found
        return bool(found) and not any(each.isolated for each in found)

    return remembered(("continuum", digest_of(model.text)), compute)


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


def whole(view: View) -> Subject:
    found = analysis(view)
    judged = found.spectrum.equilibrium
    is_picked = judged and judged is not found.reached
    return Subject(view.model, tuple(judged.state.values()) if judged and is_picked else ())


def pinned(view: View, *axes: Axis) -> Subject:
    """Without the values that a sweep along `axes` does not depend on.

    The start matters if it sets a total, or has to choose among equilibria. A line of crossings
    then follows the equilibrium at the slider's value, and a chart needs that only for `at`.
    """
    subject, steady, model = whole(view), analysis(view).steady, view.model
    is_choice = steady is not None and len(steady.candidates) > 1
    moving = [x.name for x in axes if not steady or x.name not in steady.structure.pure_delays]
    if (subject.at and moving) or (is_choice and len(axes) == 1):
        return subject
    defaults = {x.name: x.default for x in model.description.states if not (x.is_stage or x.start)}
    infected = [name for name in model.description.infection if name in defaults]
    is_seeded = infected and all(bool(defaults[x]) == bool(model.values[x]) for x in infected)
    is_free = steady and is_seeded and not (is_choice or len(steady.structure.laws))
    values = (defaults if is_free else {}) | {axis.name: axis.high for axis in axes}
    return subject._replace(model=_with(model, values))


def is_exact_plane(view: View, *axes: Axis) -> bool:
    """Can a chart in these be swept out by frequency, around one fixed equilibrium?"""
    steady = analysis(view).steady
    if steady is None or (len(steady.candidates) > 1 and not whole(view).at):
        return False
    return all(axis.name in steady.structure.pure_delays for axis in axes)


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
    return remembered((name, model, subject.at, axes), lambda: shared(key, compute, is_slow))


def _agreeing(view: View, x: Axis, y: Axis, draw: Callable[[Subject], Picture]) -> Picture:
    """If a chart disagrees with the verdict at its marker, it is drawn again from there."""
    spectrum = analysis(view).spectrum
    marker = view.model.values[x.name], view.model.values[y.name]
    picture = draw(pinned(view, x, y))
    if not picture.agrees(marker, spectrum):
        picture = draw(whole(view))
    return picture if picture.agrees(marker, spectrum) else picture._replace(message=DISAGREES)


def chart_key(view: View, *axes: Axis) -> object:
    """A general chart can miss an island, so it is checked at each new verdict of its marker."""
    spectrum = analysis(view).spectrum
    label = spectrum.unstable, spectrum.equilibrium and spectrum.equilibrium.kind
    is_checked = len(axes) == 2 and not is_exact_plane(view, *axes)
    return pinned(view, *axes).key, axes, label if is_checked else None


def chart(view: View, x: Axis, y: Axis, progress: Progress) -> Picture:
    def draw(subject: Subject) -> Picture:
        def compute() -> Picture:
            return Picture.of(
                chart_with_progress(subject.model, x, y, progress, at=subject.equilibrium)
            )

        return _for_all_servers("picture", subject, (x, y), compute, not is_exact_plane(view, x, y))

    return _agreeing(view, x, y, draw)


def scan_along(view: View, axis: Axis, progress: Progress) -> tuple[Scan, tuple[Floats, Floats]]:
    """The scan, and the growth rate along it."""
    subject = pinned(view, axis)

    def compute() -> tuple[Scan, tuple[Floats, Floats]]:
        found = scan(subject.model, *axis, progress, at=subject.equilibrium)
        return found, found.rightmost()

    return _for_all_servers("scan", subject, (axis,), compute)


# The rest run in background jobs, whose processes share a store.


def _from_job(
    name: str, subject: Subject, axes: tuple[Axis, ...], work: Callable[[Model, At], _T]
) -> _T:
    key = (name, subject.model.text, subject.key, axes)
    return stored(key, lambda: work(subject.model, subject.equilibrium))


def detailed_chart(view: View, x: Axis, y: Axis, progress: Progress) -> Picture:
    def work(model: Model, at: At) -> Picture:
        found = chart_with_progress(model, x, y, progress, at=at)
        return Picture.of(found)._replace(double_hopf=found.double_hopf)

    return _agreeing(view, x, y, lambda subject: _from_job("chart", subject, (x, y), work))


def growth_grid(view: View, x: Axis, y: Axis, progress: Progress) -> tuple[Floats, ...]:
    def work(model: Model, at: At) -> tuple[Floats, ...]:
        return rightmost_grid(model, x, y, progress=progress, at=at)

    return _from_job("growth", pinned(view, x, y), (x, y), work)


def diagram_subject(view: View, axis: Axis) -> Subject:
    """A diagram has every branch, so neither a pick nor the slider's value matters."""
    unpicked = replace(view, settings={**view.settings, "_at": None})
    return Subject(pinned(unpicked, axis).model.with_values({axis.name: axis.high}))


def diagram(view: View, axis: Axis, progress: Progress) -> Diagram:
    subject = diagram_subject(view, axis)
    return _from_job(
        "diagram", subject, (axis,), lambda m, _: bifurcation_diagram(m, *axis, progress)
    )


def cycle(view: View) -> Cycle:
    return _from_job("cycle", whole(view), (), lambda model, at: epilag.cycle(model, at=at))
