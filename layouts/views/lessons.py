"""The list of lessons, and the strip of a running one. A lesson's words are only ever text."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

from dash import html

from epilag.equations import Model
from epilag.studies import BLANK, Lesson, Step
from layouts.common.widgets import attributes, icon, link, notices, setter
from layouts.views.lesson_numbers import LiveNumber


class LessonPosition(NamedTuple):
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


def _command(text: str, name: str, **more: object) -> html.Button:
    """assets/js/lessons/commands.js says what it does."""
    every = attributes(**{"className": "button", "data_lesson_command": name} | more)
    return html.Button(text, disable_n_clicks=True, **every)


def body(_model: Model) -> list[Any]:
    ways_in = [
        _command("Write your own", "write", className="button primary"),
        _command("Upload", "upload"),
    ]
    return [
        html.Header(
            [
                html.H2("Lessons"),
                html.P(
                    "Each step asks you to predict, then moves the sliders and explains what "
                    "happened. You can try your own values at any point."
                ),
                html.Div(ways_in),
            ],
            className="lessons-head",
        ),
        html.Div(id="lessons-kept", disable_n_clicks=True),  # the browser fills it
        html.Div(id="lesson-list", disable_n_clicks=True),
    ]


def lesson_cards(lessons: Mapping[str, Lesson], faults: Mapping[str, str]) -> list[Any]:
    """`faults` says, by file name, why a lesson cannot be used."""
    cards: list[Any] = []
    for count, (name, lesson) in enumerate(lessons.items(), start=1):
        steps, model = len(lesson.steps), lesson.steps[0].before.scenario.model
        size = f"{steps} step{'s' * (steps > 1)} · {model.description.title}"
        start = _go("Start", name, 1, className="button", aria_label=f"Start: {lesson.title}")
        copy = _command("Copy", "copy", data_name=name, aria_label=f"Copy: {lesson.title}")
        body = [
            html.H3([html.Span(str(count), className="count"), lesson.title]),
            html.P(lesson.summary),
            html.Div([html.Span(size, className="source"), copy, start], className="lesson-start"),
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


def moved_sliders(step: Step) -> list[str]:
    before, after = (each.scenario.model.settable_values for each in (step.before, step.after))
    return [name for name, value in after.items() if before.get(name, value) != value]


def _strip(position: LessonPosition, words: list[Any], buttons: list[Any]) -> html.Section:
    name, lesson, count, answer = position
    head: list[Any] = [html.H2(lesson.title), html.Span(f"Step {count} of {len(lesson.steps)}")]
    moved: list[Any] = [
        "The sliders differ from this step's. ",
        _go("Put them back", name, count, answer),
    ]
    head.append(html.Span(moved, className="moved", hidden=True))  # see assets/js/lessons/strip.js
    if answer:
        head.append(_go("Back", name, count, className="button quiet back"))
    elif count > 1:
        head.append(_go("Back", name, count - 1, className="button quiet back"))
    return html.Section(
        [
            html.Div(
                words, className="lesson-words", tabIndex=0 if answer else None
            ),  # it may scroll
            html.Div(buttons, className="lesson-buttons"),
            html.Header([*head, _leave()]),  # last, so that the keyboard meets the choices first
        ],
        className="strip is-explained" if answer else "strip",
        disable_n_clicks=True,
        # Or React would reuse a button, and it would look chosen already.
        key=f"{name}-{count}-{answer}",
        **attributes(aria_label="Lesson", data_moves=" ".join(moved_sliders(position.step))),
    )


def question_strip(position: LessonPosition) -> html.Section:
    choices = [
        _go(text, position.name, position.number, answer, className="button", data_choice=answer)
        for answer, text in enumerate(position.step.choices, start=1)
    ]
    return _strip(position, [html.P([html.B("Predict. "), position.step.ask])], choices)


def explanation_strip(position: LessonPosition, found: Mapping[str, LiveNumber]) -> html.Section:
    name, lesson, count, answer = position
    step = position.step
    assert answer is not None
    right, chosen = step.choices[step.answer], step.choices[answer - 1]
    if chosen == right:
        result = html.B(f"Yes: “{right}”. ", className="is-right")
    else:
        result = html.B(f"You chose “{chosen}”. The answer is “{right}”. ")
    onward: list[Any]
    if count < len(lesson.steps):
        onward = [_go("Next step", name, count + 1, className="button primary")]
    else:
        done = {"_view": "lessons"} | dict.fromkeys(("_lesson", "_step", "_answer"))
        finish = setter("Finish", done, className="button primary", data_focus="stage")
        onward = [_command("Save my predictions", "predictions"), finish]
    pieces = [
        html.Strong(piece, className="live") if index % 2 else piece
        for index, piece in enumerate(_filled(step, found))
    ]
    doubts = dict.fromkeys(each.doubt(name) for name, each in found.items())
    return _strip(position, [html.P([result, *pieces]), *notices(filter(None, doubts))], onward)


def _filled(step: Step, found: Mapping[str, LiveNumber]) -> list[str]:
    """The explanation in pieces. Every second one is a number."""
    sliders = step.after.scenario.model.values
    pieces, start = [], 0
    for blank in BLANK.finditer(step.explain):
        quoted = found[blank[1]] if blank[1] in found else LiveNumber(sliders[blank[1]])
        pieces += [step.explain[start : blank.start()], quoted.text(bool(blank[2]))]
        start = blank.end()
    return [*pieces, step.explain[start:]]


def explanation(step: Step, found: Mapping[str, LiveNumber]) -> str:
    return "".join(_filled(step, found))


def broken_strip(why: str) -> html.Section:
    return html.Section(
        [
            html.Div(notices([why]), className="lesson-words"),
            html.Header([html.H2("This lesson cannot be shown"), _leave()]),
        ],
        className="strip",
        disable_n_clicks=True,
    )
