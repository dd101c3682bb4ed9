"""The time plot, whose axes hold still while a slider plays."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from callbacks.compute import results
from callbacks.compute.cache import memory_cached
from epilag import InputError
from epilag.plotting import Figure, landmarks_of, resting_levels
from epilag.stability import is_periodic_epidemic
from layouts.common.view_state import ViewState
from layouts.figures.of_view import trajectories_figure

# Along the way, coarse to fine, as a slow model has time for only the first few.
_SHARES = (1, 0, 0.5, *(n / parts for parts in (4, 8, 16) for n in range(1, parts, 2)))
_LOOKING_SECONDS = 0.4


def time_plot(view: ViewState) -> Figure:
    if not view.settings["_playing"]:
        return _figure(view)
    name, start = view.settings["_playing"]
    others = view.model.with_unchecked({name: start})
    shown = repr([view.settings[each] for each in ("_t", "_show", "_scale", "_zoom_time", "_at")])
    key = "axes", others, name, shown
    return _figure(view, memory_cached(key, lambda: list(_axes_ahead(view, name, start))))


def _figure(view: ViewState, at_least: Sequence[dict[str, Any]] = ()) -> Figure:
    model, run = view.model, results.run(view.model, view.t_end)
    if is_periodic_epidemic(model):
        return trajectories_figure(view, run, {}, results.periodic(model), at_least)
    overview = results.analysis(view)
    levels = resting_levels(landmarks_of(model, overview), overview)
    return trajectories_figure(view, run, levels, None, at_least)


def _axes_ahead(view: ViewState, name: str, start: float) -> Iterator[dict[str, Any]]:
    """Not those of a run that fails: one that blows up would flatten all the others."""
    end = max(start, view.model.description.quantities[name].slider[1])
    deadline = time.thread_time() + _LOOKING_SECONDS
    for share in _SHARES:
        if time.thread_time() > deadline:
            return
        with suppress(InputError):
            model = view.model.with_values({name: start + share * (end - start)})
            if results.run(model, view.t_end).status == "ok":
                yield _figure(replace(view, model=model))["layout"]
