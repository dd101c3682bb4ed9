"""Filling the Lessons view, and the strip that shows a running lesson over any view."""

import math
from collections.abc import Collection
from typing import Any

from callbacks.compute.cache import digest_of
from callbacks.compute.lesson_numbers import live_numbers
from callbacks.compute.time_limits import WHOLE_REQUEST_SECONDS
from callbacks.messages import StepReport
from callbacks.state import papers_and_lessons
from callbacks.state.fields import ParsedFields, origin_of, read_fields
from callbacks.state.number_format import write_number
from callbacks.state.papers_and_lessons import scene_fields, scene_model
from callbacks.state.setting import written
from epilag import InputError
from epilag._budget import check_time
from epilag.studies import Lesson, Scene, lessons
from layouts.common.view_state import OWN, Parts, ViewState
from layouts.views.lessons import (
    LessonPosition,
    broken_strip,
    explanation,
    explanation_strip,
    lesson_cards,
    question_strip,
)

_POSITION = ("_lesson", "_step", "_answer")


def view_of(scene: Scene) -> ParsedFields:
    return read_fields(origin_of(*scene_model(scene)), scene_fields(scene))


def with_checked_settings(lesson: Lesson) -> Lesson:
    """The engine cannot know the page's settings, so they are checked here."""
    for number, step in enumerate(lesson.steps, start=1):
        for scene in (step.before, step.after):
            check_time()
            if problems := view_of(scene).problems:
                raise InputError(f"Step {number}, 'settings': {' '.join(problems.values())}")
    return lesson


def live_parts(_view: ViewState, _skipped: Collection[str]) -> Parts:
    usable, faults = {}, {}
    for name, path in lessons().items():
        try:
            usable[name] = with_checked_settings(papers_and_lessons.lesson(name))
        except InputError as error:
            faults[path.name] = str(error)
    in_order = dict(sorted(usable.items(), key=lambda each: each[1].order))
    return {"lesson-list": {"children": lesson_cards(in_order, faults)}}


def position_of(view: ViewState) -> str:
    """The strip changes only with this. assets/js/core/session.js works it out too."""
    return " ".join(written(view.settings[name]) for name in _POSITION)


def running_step(view: ViewState, encoded_lesson: str) -> tuple[Any, StepReport]:
    """The strip, and what the browser needs to know of it."""
    report: StepReport = {"position": position_of(view)}
    if not view.settings["_lesson"]:
        return [], report
    try:
        position = _position(view, encoded_lesson)
    except InputError as error:
        return broken_strip(str(error)), report
    step = position.step
    report |= _question_report(position)
    if position.answer is None:
        return question_strip(position), report
    found = live_numbers(step.numbers, WHOLE_REQUEST_SECONDS if position.name == OWN else math.inf)
    report |= {"right": step.choices[step.answer], "explanation": explanation(step, found)}
    return explanation_strip(position, found), report


def _position(view: ViewState, encoded_lesson: str) -> LessonPosition:
    name, number, answer = (view.settings[key] for key in _POSITION)
    lesson = papers_and_lessons.lesson(name, encoded_lesson)
    advice = "Open its link again." if name == OWN else "Start it again under Lessons."
    if number > len(lesson.steps):
        raise InputError(f"It has no step {number}. {advice}")
    position = LessonPosition(name, lesson, number, answer)
    if answer is not None and answer > len(position.step.choices):
        raise InputError(f"Step {number} has no choice {answer}. {advice}")
    return position


def _question_report(position: LessonPosition) -> StepReport:
    lesson, step = position.lesson, position.step
    scene = step.before if position.answer is None else step.after
    model, code = scene_model(scene)
    # Not the explanations, so that mending a word there keeps the students' answers.
    asked = [(each.ask, each.choices, each.answer) for each in lesson.steps]
    return {
        "model": model,
        "code": code,
        "values": {k: write_number(v) for k, v in scene.scenario.model.settable_values.items()},
        "lesson": digest_of(ascii((lesson.title, asked)))[:16],
        "title": lesson.title,
        "questions": [each.ask for each in lesson.steps],
        "number": position.number,
        "choices": list(step.choices),
    }
