"""The list of lessons, and the strip of a running one. A lesson's words are only ever text."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

from dash import html

from epilag.equations import Model
from epilag.studies import BLANK, Finding, Lesson, Step
from layouts.common.formatting import number
from layouts.common.widgets import attributes, icon, link, notices, setter

_DIGITS = 4


class Place(NamedTuple):
    """Where a student is. `number` and `answer` count from 1, as in a link."""

    name: str
    lesson: Lesson
    number: int
    answer: int | None

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.number - 1]


def _go(text: Any, name: str, step: int, answer: int | None = None, **more: object) -> html.A:
    fields = {"_lesson": name, "_step": step} | ({"_answer": answer} if answer else {})
    return link(text, f"?{urlencode(fields)}", data_focus="lesson", **more)


def stage(_model: Model) -> list[Any]:
    return [
        html.Header(
            [
                html.H2("Lessons"),
                html.P(
                    "Each step asks you to predict, then moves the sliders and explains what "
                    "happened. You can try your own values at any point."
                ),
            ],
            className="lessons-head",
        ),
        html.Div(id="lesson-list", disable_n_clicks=True),
    ]


def lesson_cards(lessons: Mapping[str, Lesson], faults: Mapping[str, str]) -> list[Any]:
    """`faults` says, by file name, why a lesson cannot be used."""
    cards: list[Any] = []
    for count, (name, lesson) in enumerate(lessons.items(), start=1):
        steps, model = len(lesson.steps), lesson.steps[0].before.scenario.model
        size = f"{steps} step{'s' * (steps > 1)} · {model.description.title}"
        start = _go("Start", name, 1, className="button", aria_label=f"Start: {lesson.title}")
        body = [
            html.H3([html.Span(str(count), className="count"), lesson.title]),
            html.P(lesson.summary),
            html.Div([html.Span(size, className="source"), start], className="lesson-start"),
        ]
        cards.append(html.Section(body, className="card lesson-card", disable_n_clicks=True))
    return cards + notices(f"{file} cannot be used. {why}" for file, why in faults.items())


def _leave() -> html.Button:
    return setter(
        icon("close"),
        dict.fromkeys(("_lesson", "_step", "_answer")),
        className="button quiet leave",
        aria_label="Leave the lesson",
        title="Leave the lesson",
        data_focus="stage",
    )


def _strip(place: Place, has_moved: bool, words: list[Any], buttons: list[Any]) -> html.Section:
    name, lesson, count, answer = place
    head: list[Any] = [html.H2(lesson.title), html.Span(f"Step {count} of {len(lesson.steps)}")]
    if has_moved:
        back = _go("Put them back", name, count, answer)
        head.append(html.Span(["The sliders differ from this step's. ", back], className="moved"))
    if answer:
        head.append(_go("Back", name, count, className="button quiet back"))
    elif count > 1:
        head.append(_go("Back", name, count - 1, className="button quiet back"))
    return html.Section(
        [
            html.Div(words, className="lesson-words"),
            html.Div(buttons, className="lesson-buttons"),
            html.Header([*head, _leave()]),  # last, so that the keyboard meets the choices first
        ],
        className="strip is-explained" if answer else "strip",
        disable_n_clicks=True,
        **attributes(aria_label="Lesson"),
    )


def question_strip(place: Place, has_moved: bool) -> html.Section:
    choices = [
        _go(text, place.name, place.number, answer, className="button")
        for answer, text in enumerate(place.step.choices, start=1)
    ]
    return _strip(place, has_moved, [html.P([html.B("Predict. "), place.step.ask])], choices)


def explanation_strip(place: Place, found: Mapping[str, Finding], has_moved: bool) -> html.Section:
    name, lesson, count, answer = place
    step = place.step
    assert answer is not None
    right, chosen = step.choices[step.answer], step.choices[answer - 1]
    if chosen == right:
        result = html.B(f"Yes: “{right}”. ", className="is-right")
    else:
        result = html.B(f"You chose “{chosen}”. The answer is “{right}”. ")
    onward: Any
    if count < len(lesson.steps):
        onward = _go("Next step", name, count + 1, className="button primary")
    else:
        done = {"_view": "lessons"} | dict.fromkeys(("_lesson", "_step", "_answer"))
        onward = setter("Finish", done, className="button primary", data_focus="stage")
    words = [html.P([result, *_filled(step, found)]), *notices(_doubts(found))]
    return _strip(place, has_moved, words, [onward])


def _shown(value: float | str | None, as_percentage: bool = False) -> str:
    if value is None or isinstance(value, str):
        return value or "not available"
    return f"{number(100 * value, _DIGITS - 1)}\u00a0%" if as_percentage else number(value, _DIGITS)


def _filled(step: Step, found: Mapping[str, Finding]) -> list[Any]:
    values = {**step.after.scenario.model.values, **{k: v.computed for k, v in found.items()}}
    pieces: list[Any] = []
    start = 0
    for blank in BLANK.finditer(step.explain):
        shown = html.Strong(_shown(values[blank[1]], bool(blank[2])), className="live")
        pieces += [step.explain[start : blank.start()], shown]
        start = blank.end()
    return [*pieces, step.explain[start:]]


def _doubts(found: Mapping[str, Finding]) -> list[str]:
    """An edited lesson may no longer be true, and must not teach what the engine denies."""
    return [
        f"“{name}” could not be computed. {each.detail}"
        if each.computed is None
        else f"The lesson expects “{name}” to be {each.printed}, but it is "
        f"{_shown(each.computed)}. Its text may be wrong here."
        for name, each in found.items()
        if each.computed is None or each.verdict == "differs"
    ]


def broken_strip(why: str) -> html.Section:
    return html.Section(
        [
            html.Div(notices([why]), className="lesson-words"),
            html.Header([html.H2("This lesson cannot be shown"), _leave()]),
        ],
        className="strip",
        disable_n_clicks=True,
    )
