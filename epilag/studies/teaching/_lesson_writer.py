"""A lesson in a form that is easy to edit, and from that to the text of a lesson file.

In a file, a scene says only what changes. In a `Script` it says everything, so that steps can be
moved or deleted without changing each other.
"""

from typing import Any, NotRequired, TypedDict

from epilag.equations import block_lines, pair_lines
from epilag.studies.teaching._lesson import LAST, Lesson, Scene
from epilag.studies.teaching._lesson_file import FORMAT


class SceneTable(TypedDict):
    """What differs from the model's defaults."""

    model: str
    values: dict[str, Any]
    t_end: NotRequired[Any]
    settings: dict[str, str]


class StepTable(TypedDict):
    ask: str
    choices: list[str]
    answer: str
    explain: str
    numbers: dict[str, Any]
    before: SceneTable
    after: SceneTable


class Script(TypedDict):
    """Nothing in it has been checked: the reader does that to its text."""

    title: str
    summary: str
    order: NotRequired[Any]
    models: dict[str, str]  # the texts of those that it carries
    steps: list[StepTable]


def scene_table(scene: Scene) -> SceneTable:
    about, t_end = scene.scenario.model.description, scene.scenario.t_end
    values = {k: v for k, v in scene.values.items() if v != about.quantities[k].default}
    table = SceneTable(model=scene.scenario.source, values=values, settings=dict(scene.settings))
    if t_end != about.t_end:
        table["t_end"] = t_end
    return table


def script_of(lesson: Lesson) -> Script:
    steps = [
        StepTable(
            ask=step.ask,
            choices=list(step.choices),
            answer=step.choices[step.answer],
            explain=step.explain,
            numbers=dict(step.entries),
            before=scene_table(step.before),
            after=scene_table(step.after),
        )
        for step in lesson.steps
    ]
    carried = (each.scenario for each in lesson.scenes if each.is_carried)
    models = {each.source: each.model.text for each in carried}
    script = Script(title=lesson.title, summary=lesson.summary, models=models, steps=steps)
    if lesson.order != LAST:
        script["order"] = lesson.order
    return script


def lesson_text(script: Script) -> str:
    """A lesson file, laid out like those that come with epilag."""
    head = {"format": FORMAT, "title": script["title"], "summary": script["summary"] or None}
    head["order"] = script.get("order")
    lines = pair_lines({key: value for key, value in head.items() if value is not None})
    shown = None
    for step in script["steps"]:
        if shown is None:
            shown = step["before"]
            lines += ["", "[start]", *pair_lines(_changes(None, shown))]
        lines += ["", "[[steps]]", *pair_lines(_step_keys(step, shown))]
        if step["numbers"]:
            lines += ["[steps.numbers]", *pair_lines(step["numbers"])]
        shown = step["after"]
    if script["models"]:
        lines += ["", "[models]", *(block_lines(*each) for each in script["models"].items())]
    return "\n".join([*lines, ""])


def _step_keys(step: StepTable, shown: SceneTable) -> dict[str, Any]:
    before = _changes(shown, step["before"])
    return {
        **({"before": before} if before else {}),
        "ask": step["ask"],
        "choices": step["choices"],
        "answer": step["answer"],
        **_changes(step["before"], step["after"]),
        "explain": step["explain"],
    }


def _changes(earlier: SceneTable | None, scene: SceneTable) -> dict[str, Any]:
    """Nothing can be unset in a file, but naming the model starts afresh."""
    changes: dict[str, Any] = dict(scene)
    if earlier and earlier["model"] == scene["model"] and _keys(earlier) <= _keys(scene):
        changes = {
            "values": _differing(earlier["values"], scene["values"]),
            "t_end": scene.get("t_end") if scene.get("t_end") != earlier.get("t_end") else None,
            "settings": _differing(earlier["settings"], scene["settings"]),
        }
    return {key: value for key, value in changes.items() if value not in ({}, None)}


def _keys(scene: SceneTable) -> set[object]:
    return {*scene["values"], *scene["settings"], *(["_t"] if "t_end" in scene else [])}


def _differing(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in later.items() if earlier.get(name) != value}
