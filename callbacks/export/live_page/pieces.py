"""A live page is asked for one scene at a time, so that a long lesson makes no long request."""

from dataclasses import replace
from typing import Any

from callbacks.compute.time_limits import JOB_SECONDS, WHOLE_REQUEST_SECONDS, limit_for
from callbacks.export.live_page.scene import explored, scene
from callbacks.jobs.runner import Progress
from callbacks.messages import DAMAGED, LivePageReply
from callbacks.state import papers_and_lessons
from callbacks.views.lessons import running_step, view_of
from epilag import InputError
from layouts.common.palette import light_for_dark
from layouts.common.view_state import ViewState
from layouts.views.lessons import moved_sliders
from layouts.views.live_page import frame

_CARDS = ("trajectories", "chart", "threshold", "phase")


def piece(
    view: ViewState, encoded_lesson: str, index: int, progress: Progress, is_job: bool
) -> LivePageReply:
    """A lesson has two scenes a step: that of its question, and that of its answer."""
    name = view.settings["_lesson"]
    lesson = papers_and_lessons.lesson(name, encoded_lesson) if name else None
    reply: LivePageReply = {"count": len(lesson.scenes) if lesson else 1}
    if not 0 <= index < reply["count"]:
        raise InputError(DAMAGED)
    if index == 0:
        reply |= {"frame": frame(), "colours": light_for_dark()}
    sliders = view.settings["_sliders"]
    if lesson:
        full = view_of(lesson.scenes[index]).view
        if full.model.text != view.model.text:
            sliders = full.settings["_sliders"]
        step = lesson.steps[index // 2]
        answers = range(1, len(step.choices) + 1) if index % 2 else [None]
        positions = [{"_lesson": name, "_step": index // 2 + 1, "_answer": x} for x in answers]
        reply["strips"] = [_strip(full, each, encoded_lesson) for each in positions]
        sliders = [*sliders, *moved_sliders(step)]
    else:
        full = explored(view)
    cards = [each for each in _CARDS if each in view.settings["_cards"]] or _CARDS
    with limit_for(full.model, JOB_SECONDS if is_job else WHOLE_REQUEST_SECONDS):
        known = [x for x in dict.fromkeys(sliders) if x in (*full.model.settable_values, "_t")]
        reply["scene"] = scene(full, known, cards, progress, is_job)
    return reply


def _strip(view: ViewState, position: dict[str, Any], encoded_lesson: str) -> dict[str, Any]:
    there = replace(view, settings={**view.settings, **position})
    markup, report = running_step(there, encoded_lesson)
    return {"markup": markup, "report": report}
