"""The engine behind one cache, bounded in bytes and shared by a worker's threads."""

import hashlib
import threading
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from cachetools import LRUCache

import epilag
from callbacks.compute.catalogue import is_offered
from callbacks.compute.time_limits import bounded_overview, bounded_statics
from epilag.equations import Model, parse_file
from epilag.solver import Run, other_starts
from epilag.stability import (
    Course,
    Overview,
    Scan,
    Statics,
    course,
)
from layouts.common.view_state import View
from layouts.figures.stability_chart import Picture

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


def _statics(model: Model) -> Statics | str:
    """Shared among all values of the pure delays, unless it turns out to depend on them."""

    def of(model: Model) -> Statics | str:
        return remembered(("statics", model), lambda: bounded_statics(model))

    common = of(model.with_unchecked(dict.fromkeys(model.system.pure_delays, 1.0)))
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
