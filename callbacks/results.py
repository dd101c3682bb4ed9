"""The engine behind one cache, bounded in bytes and shared by a worker's threads."""

import hashlib
import threading
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from cachetools import LRUCache

import epilag
from callbacks.bounded import bounded_overview, bounded_statics
from callbacks.jobs import Progress, shared, stored
from epilag._native import Floats
from epilag.equations import Model
from epilag.solver import Run, other_starts
from epilag.stability import (
    Axis,
    Overview,
    Scan,
    Settling,
    Statics,
    chart_with_progress,
    rightmost_grid,
    scan,
    settling,
)
from epilag.stability.cycles import Cycle, Diagram, bifurcation_diagram
from layouts.figures.chart import Picture
from layouts.offer import is_offered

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


def _for_all_servers(
    name: str, model: Model, axes: tuple[Axis, ...], compute: Callable[[], _T]
) -> _T:
    """For what takes much longer to compute than to fetch. A run does not."""
    key = (name, model.text, model.numbers, axes)
    return remembered((name, model, axes), lambda: shared(key, compute))


def run(model: Model, t_end: float) -> Run:
    return remembered(
        ("run", model, t_end), lambda: epilag.simulate(model, t_end, rtol=RTOL, max_steps=MAX_STEPS)
    )


def other_runs(model: Model, t_end: float) -> list[Run]:
    starts = remembered(("starts", model), lambda: other_starts(model, _OTHER_STARTS))
    return [run(each, t_end) for each in starts]


def _statics(model: Model) -> Statics | str:
    undelayed = model.with_values(dict.fromkeys(model.system.pure_delays, 0.0))
    return remembered(("statics", undelayed), lambda: bounded_statics(undelayed))


def analysis(model: Model) -> Overview:
    return remembered(("overview", model), lambda: bounded_overview(model, _statics(model)))


def has_continuum(model: Model) -> bool:
    """Is no equilibrium isolated? At the file's values, so that a slider cannot change that."""

    def compute() -> bool:
        defaults = {name: each.default for name, each in model.description.quantities.items()}
        known = _statics(model.with_values(defaults))
        found = () if isinstance(known, str) else known.found
        return bool(found) and not any(each.isolated for each in found)

    return remembered(("continuum", digest_of(model.text)), compute)


def fate(model: Model, t_end: float) -> Settling:
    return remembered(
        ("fate", model, t_end), lambda: settling(run(model, t_end), analysis(model).spectrum)
    )


def pinned(model: Model, *axes: Axis) -> Model:
    """The model without the values that a sweep along `axes` does not depend on.

    The start matters only if it has to choose among equilibria.
    """
    found = analysis(model)
    kinds = [each.equilibrium.kind for each in found.spectra if each.equilibrium]
    is_choice = len(set(kinds)) < len(kinds) or not model.description.infection
    starts = {} if is_choice else {each.name: each.default for each in model.description.states}
    return model.with_values(starts | {axis.name: axis.high for axis in axes})


def chart(model: Model, x: Axis, y: Axis, progress: Progress) -> Picture:
    model = pinned(model, x, y)
    return _for_all_servers(
        "picture", model, (x, y), lambda: Picture.of(chart_with_progress(model, x, y, progress))
    )


def scan_along(model: Model, axis: Axis, progress: Progress) -> tuple[Scan, tuple[Floats, Floats]]:
    """The scan, and the growth rate along it."""
    model = pinned(model, axis)

    def compute() -> tuple[Scan, tuple[Floats, Floats]]:
        found = scan(model, *axis, progress)
        return found, found.rightmost()

    return _for_all_servers("scan", model, (axis,), compute)


# The rest run in background jobs, whose processes share a store.


def _from_job(name: str, model: Model, axes: tuple[Axis, ...], work: Callable[[Model], _T]) -> _T:
    model = pinned(model, *axes) if axes else model
    return stored((name, model.text, model.numbers, axes), lambda: work(model))


def detailed_chart(model: Model, x: Axis, y: Axis, progress: Progress) -> Picture:
    def work(model: Model) -> Picture:
        found = chart_with_progress(model, x, y, progress)
        return Picture.of(found)._replace(double_hopf=found.double_hopf)

    return _from_job("chart", model, (x, y), work)


def growth_grid(model: Model, x: Axis, y: Axis, progress: Progress) -> tuple[Floats, ...]:
    return _from_job("growth", model, (x, y), lambda m: rightmost_grid(m, x, y, progress=progress))


def diagram(model: Model, axis: Axis, progress: Progress) -> Diagram:
    return _from_job("diagram", model, (axis,), lambda m: bifurcation_diagram(m, *axis, progress))


def cycle(model: Model) -> Cycle:
    return _from_job("cycle", model, (), epilag.cycle)
