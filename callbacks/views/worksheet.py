"""Filling the worksheet, which Stability shows on request."""

from typing import Any

from callbacks.compute import cache, results, sweeps
from epilag import InputError
from epilag.studies import worksheet
from layouts.common.messages import TIME_DEPENDENT
from layouts.common.view_state import Parts, ViewState
from layouts.views.worksheet import worksheet_section


def filled(view: ViewState) -> list[Any]:
    model = view.model
    if model.system.depends_on_time:
        raise InputError(TIME_DEPENDENT)
    subject = sweeps.whole(view)
    sheet = cache.memory_cached(
        ("worksheet", model, subject.at), lambda: worksheet(model, at=subject.equilibrium)
    )
    return worksheet_section(model, sheet, results.analysis(view).spectrum)


def worksheet_inputs(view: ViewState) -> object:
    return sweeps.whole(view).key if view.settings["_worksheet"] else ()


def worksheet_parts(view: ViewState) -> Parts:
    return {
        "worksheet": {"children": filled(view) if view.settings["_worksheet"] else []},
        "worksheet-caption": {"children": []},
    }
