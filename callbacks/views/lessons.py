"""Filling the Lessons view, and the strip that shows a running lesson over any view."""

from collections.abc import Collection
from typing import Any

from callbacks.compute import cache
from callbacks.state import papers_and_lessons
from callbacks.state.fields import read_fields
from callbacks.state.papers_and_lessons import scene_fields
from epilag import InputError
from epilag.studies import Lesson, check_step, lessons
from layouts.common.view_state import Parts, View
from layouts.views.lessons import (
    Place,
    broken_strip,
    explanation_strip,
    lesson_cards,
    question_strip,
)


def checked_lesson(name: str) -> Lesson:
    """The engine cannot know the page's settings, so they are checked here."""
    lesson = papers_and_lessons.lesson(name)
    for number, step in enumerate(lesson.steps, start=1):
        for scene in (step.before, step.after):
            if problems := read_fields(scene.scenario.source, scene_fields(scene)).problems:
                raise InputError(f"Step {number}, 'settings': {' '.join(problems.values())}")
    return lesson


def live_parts(_view: View, _skipped: Collection[str]) -> Parts:
    usable, faults = {}, {}
    for name, path in lessons().items():
        try:
            usable[name] = checked_lesson(name)
        except InputError as error:
            faults[path.name] = str(error)
    in_order = dict(sorted(usable.items(), key=lambda each: each[1].order))
    return {"lesson-list": {"children": lesson_cards(in_order, faults)}}


def strip_parts(view: View) -> Parts:
    try:
        strip = _strip(view) if view.settings["_lesson"] else []
    except InputError as error:
        strip = broken_strip(str(error))
    return {"lesson": {"children": strip}}


def _strip(view: View) -> Any:
    name, number, answer = (view.settings[key] for key in ("_lesson", "_step", "_answer"))
    lesson = papers_and_lessons.lesson(name)
    if number > len(lesson.steps):
        raise InputError(f"It has no step {number}. Start it again under Lessons.")
    place = Place(name, lesson, number, answer)
    step = place.step
    if answer is not None and answer > len(step.choices):
        raise InputError(f"Step {number} has no choice {answer}. Start it again under Lessons.")
    scene = step.before if answer is None else step.after
    has_moved = view.model != scene.scenario.model
    if answer is None:
        return question_strip(place, has_moved)
    # A model's repr has its values but not its equations.
    key = ("step", scene.scenario.model.text, repr(step.numbers))
    return explanation_strip(place, cache.remembered(key, lambda: check_step(step)), has_moved)
