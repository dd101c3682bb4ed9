"""Answering the browser's requests. docs/contributing/architecture.md describes the exchange."""

import hashlib
import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from dash import html

from callbacks.compute import cache, results
from callbacks.compute.time_limits import JOB_SECONDS, TOO_SLOW, WHOLE_REQUEST_SECONDS, limit_for
from callbacks.export.handlers import export
from callbacks.jobs.runner import Busy, Progress, begin, stored
from callbacks.page_structure import frame_of, model_parts, model_slots, obstacles, tab_slots
from callbacks.state.fields import Reading, fields_of, origin_of, read_fields
from callbacks.state.model_codec import packed
from callbacks.state.short_links import expanded
from callbacks.state.url import address_of, read_address
from callbacks.views import editor
from callbacks.views.figure_themes import look_of
from callbacks.views.lessons import strip_parts
from callbacks.views.registry import PANELS, TABS, Panel
from epilag import InputError
from epilag._budget import OutOfTime, check_time
from layouts.common.view_state import OWN, Parts, View
from layouts.figures.presentation import for_projector
from layouts.page.facts import facts
from layouts.page.shell import problems_banner
from layouts.page.verdict import verdict

Message = dict[str, Any]

REQUEST_SECONDS = 1.2  # of a processor's time
_MOST_FIELDS = 500
_FAULT = "epilag could not compute this view. The plots show the last values that worked."


def guarded(answer: Callable[[Message], Message], request: object) -> Message:
    """Every request gets a reply with its id, or its lane would wait in vain."""
    if not isinstance(request, dict):
        return {"id": None, "failure": "The request is damaged. Reload the page."}
    try:
        reply = answer(request)
    except (InputError, Busy) as error:
        reply = {"failure": str(error)}
    except OutOfTime:
        reply = {"failure": TOO_SLOW}
    except Exception:
        logging.getLogger("epilag").exception("A request failed")
        reply = {"failure": _FAULT}
    return reply | {"id": request.get("id")}


def _texts(fields: object) -> Mapping[str, str]:
    if not isinstance(fields, dict) or len(fields) > _MOST_FIELDS:
        raise InputError("The request is damaged. Reload the page.")
    return {str(name): str(text) for name, text in fields.items()}


def _reading(request: Message) -> Reading:
    layers = (_texts(request.get(key, {})) for key in ("fields", "typed"))
    origin = origin_of(str(request.get("model")), str(request.get("code") or ""))
    view, problems = read_fields(origin, *layers, dark=bool(request.get("dark")))
    return Reading(replace(view, cases=request.get("cases")), problems)


def answer_live(request: Message) -> Message:
    """The verdict and the quick plots, for an address or for the browser's fields."""
    parts: Parts = {}
    problems: dict[str, str] = {}
    if "address" in request:
        view, messages = read_address(
            expanded(str(request["address"])),
            bool(request.get("dark")),
            str(request.get("code") or ""),
        )
        parts["problems"] = {"children": problems_banner(messages)}
    else:
        view, problems = _reading(request)
    reply: Message = {}
    if "edit" in request:
        view, reply["edit"] = editor.edited(view, request["edit"])
    tab, frame, blocked = TABS[view.settings["_view"]], frame_of(view), obstacles(view)
    code = packed(view.model.text) if view.name == OWN else ""
    reply |= {"model": view.name, "frame": frame, "code": code}
    is_new_frame = request.get("frame") != frame
    if is_new_frame or code != (request.get("shownCode", request.get("code")) or ""):
        reply["slots"] = model_slots(view) | (tab_slots(view) if is_new_frame else {})
        parts |= model_parts(view)
        reply["title"] = view.model.description.title or "Untitled model"
        reply["defaults"] = fields_of(read_fields(view.origin).view)

    overview = results.analysis(view)
    parts["verdict"] = verdict(view.model, overview, results.course_of(view))
    parts["facts"] = {"children": facts(view.model, overview)}
    parts |= strip_parts(view)
    try:
        with limit_for(view.model, REQUEST_SECONDS):
            parts |= tab.live_parts(view, _texts(request.get("skip", {})))
    except OutOfTime:
        parts["problems"] = {
            "children": problems_banner([f"The plots are not redrawn. {TOO_SLOW}"])
        }
    fallback = "default" if view.has_default_values else "custom"
    fields = fields_of(view)
    return reply | {
        "parts": _sized(view, parts),
        "fields": fields,
        "problems": problems,
        "address": address_of(view, fields),
        "preset": fallback if view.preset_index is None else str(view.preset_index),
        "assumed": view.assumed,
        "panels": {
            name: _wanted(view, panel) for name, panel in tab.panels.items() if name not in blocked
        },
    }


def _sized(view: View, parts: Parts) -> Parts:
    return for_projector(parts) if view.settings["_present"] else parts


def _key(view: View, inputs: Callable[[View], object], *more: object) -> str:
    """The same on every server, for as long as the `inputs` are."""
    try:
        given = inputs(view)
    except InputError as error:
        given = str(error)
    return hashlib.sha256(
        repr((cache.digest_of(view.model.text), given, more)).encode()
    ).hexdigest()[:16]


def _wanted(view: View, panel: Panel) -> Message:
    look = look_of(view)
    return {
        "key": _key(view, panel.inputs, None if panel.is_kept else look),
        "look": look if panel.is_kept else None,
        "costlyKey": _key(view, panel.costly) if panel.costly else None,
        "followsDrag": panel.follows_drag(view),
        "isJob": panel.job,
    }


def _filled(name: str, view: View, *progress: Progress) -> Message:
    try:
        if reason := PANELS[name].obstacle(view.model):
            raise InputError(reason)
        return {"parts": _sized(view, PANELS[name].parts(view, *progress))}
    except InputError as error:  # the last good plot stays
        refusal = html.P(str(error), className="notice refusal", role="alert")
        return {"parts": {f"{name}-key": {"children": refusal}}}


def answer_panel(name: str, request: Message, seconds: float | None = None) -> Message:
    view = _reading(request).view
    if not PANELS[name].may_be_slow:
        with limit_for(view.model, WHOLE_REQUEST_SECONDS):
            return _filled(name, view)
    seconds = REQUEST_SECONDS if seconds is None else seconds
    deadline = time.thread_time() + seconds

    def check(_share: float) -> None:
        if time.thread_time() > deadline:
            raise OutOfTime

    try:
        with limit_for(view.model, seconds):
            return _filled(name, view, check)
    except OutOfTime:
        return {"isTooSlow": True}


def answer_export(request: Message) -> Message:
    return export(str(request.get("kind")), _reading(request).view, str(request.get("link")))


def answer_job(name: str, set_progress: Callable[[Message], None], request: Message) -> Message:
    report = begin(lambda share: set_progress({"id": request.get("id"), "share": share}))

    def progress(share: float) -> None:
        check_time()
        report(share)

    view, panel = _reading(request).view, PANELS[name]
    with limit_for(view.model, JOB_SECONDS):
        if panel.job:
            return _filled(name, view, progress)
        return stored((name, _wanted(view, panel)["key"]), lambda: _filled(name, view, progress))


def answer_editor(request: Message) -> Message:
    return editor.answer(request, _reading(request).view)
