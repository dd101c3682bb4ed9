"""Finding, reading and checking lesson files. docs/using/teaching.md is the reference."""

import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from epilag._errors import InputError, suggestion
from epilag._folder import with_teachers
from epilag._paths import dashboard_folder
from epilag._sources import read_source
from epilag.equations import Model, Table, decoded, load, named_models, read_content
from epilag.studies.teaching._lesson import BLANK, Lesson, Scene, Step
from epilag.studies.teaching._paper import Check
from epilag.studies.teaching._paper_file import _OPTIONS, _check, _choice, _inside, _scenario

FORMAT = 1

_SCENE_KEYS = ("model", "preset", "values", "t_end", "settings")
_FILE_KEYS = ("format", "title", "summary", "order", "start", "steps")
_STEP_KEYS = ("ask", "choices", "answer", "explain", "numbers", "before", *_SCENE_KEYS)
_NUMBER_KEYS = ("kind", "expect", "at", "preset", "values", "t_end", *sorted(_OPTIONS))
_MAX_CHOICES = 5
_LAST = 1000.0  # the place in the list of a lesson that gives none


def lessons() -> dict[str, Path]:
    """The files of all lessons, by name. Nothing else looks for them."""
    files = (dashboard_folder() / "models" / "lessons").glob("*.toml")
    own = dict(sorted((path.stem, path) for path in files if not path.name.startswith(".")))
    return with_teachers(own, "lessons")


def load_lesson(source: str | PathLike[str]) -> Lesson:
    """The lesson with this name, or in the file at this path. Nothing is computed yet."""
    if not isinstance(source, str | PathLike):
        raise InputError("load_lesson() takes a lesson's name or the path of a lesson file.")
    _, content = read_source(source, lessons(), "lesson")
    return _lesson(_file_table(content))


def _file_table(content: bytes) -> Table:
    table = read_content(decoded(content, kind="lesson"), "lesson")
    version = table.get("format")
    if type(version) is not int or version < 1:
        raise InputError(f"Start the lesson file with the line: format = {FORMAT}")
    if version != FORMAT:
        raise InputError(f"This version of epilag reads lesson format {FORMAT}. Upgrade epilag.")
    return Table(table, "The lesson file", _FILE_KEYS)


def _lesson(file: Table) -> Lesson:
    file.require("start")
    scene = _scene(Table(file.content["start"], "[start]", _SCENE_KEYS), None)
    steps: list[Step] = []
    for number, entry in enumerate(file.get("steps", list[object]()), start=1):
        steps.append(_step(Table(entry, f"Step {number}", _STEP_KEYS), scene))
        scene = steps[-1].after
    if not steps:
        raise InputError("The lesson has no step. Add one under a line [[steps]].")
    summary = " ".join(file.get("summary", "").split())
    return Lesson(_words(file, "title"), summary, file.number("order", _LAST), tuple(steps))


def _words(table: Table, key: str) -> str:
    table.require(key)
    if not (text := " ".join(table.get(key, "").split())):
        raise InputError(f"{table.location}: '{key}' is empty. Write its text.")
    return text


def _scene(table: Table, earlier: Scene | None) -> Scene:
    """What is not set stays as it was. A preset starts the values afresh, and a model all."""
    if earlier is None:
        table.require("model")
    name = _choice(table, "model", named_models(), earlier.scenario.source if earlier else "")
    earlier = None if "model" in table.content else earlier
    scenario = _scenario(
        Table(_continued(table, earlier), table.location, _SCENE_KEYS), _models(name)
    )
    return Scene(scenario, {**(earlier.settings if earlier else {}), **_settings(table)})


def _models(name: str) -> Mapping[str, Model]:
    return {name: load(name)}


def _continued(table: Table, scene: Scene | None) -> dict[str, object]:
    """The table's content, with the scene's values and time span where it gives none."""
    if scene is None or "preset" in table.content:
        return table.content
    values = {**scene.scenario.model.values, **table.get("values", dict[str, object]())}
    return {"t_end": scene.scenario.t_end, **table.content, "values": values}


def _settings(table: Table) -> dict[str, str]:
    settings = {}
    for name, given in table.get("settings", dict[str, object]()).items():
        if name == "_t":
            raise InputError(
                f"{table.location}: set the time span with 't_end', outside 'settings'."
            )
        if not name.startswith("_"):
            raise InputError(
                f"{table.location}: '{name}' is not a setting. "
                "A setting starts with _, as in _view. "
                "A slider goes under 'values'."
            )
        items = given if isinstance(given, list) else [given]
        if any(type(each) not in (str, int, float) for each in items):
            raise InputError(f"{table.location}: give '{name}' text in quotes, a number or a list.")
        settings[name] = ",".join(map(str, items))
    return settings


def _step(table: Table, earlier: Scene) -> Step:
    ask, answer, explain = (_words(table, key) for key in ("ask", "answer", "explain"))
    given = table.get("choices", list[object]())
    choices = tuple(" ".join(each.split()) for each in given if isinstance(each, str))
    if not 2 <= len(set(choices) - {""}) == len(given) <= _MAX_CHOICES:
        raise InputError(
            f"{table.location}: give 'choices' 2 to {_MAX_CHOICES} different texts, "
            'as in choices = ["It rises", "It falls"].'
        )
    if answer not in choices:
        raise InputError(
            f"{table.location}: 'answer' must repeat one of the choices. "
            + suggestion(answer, choices)
        )
    location = f"{table.location}, 'before'"
    before = _scene(Table(table.content.get("before", {}), location, _SCENE_KEYS), earlier)
    scene = {key: value for key, value in table.content.items() if key in _SCENE_KEYS}
    after = _scene(Table(scene, table.location, _SCENE_KEYS), before)
    numbers = {
        name: _number(name, Table(entry, f"{table.location}, number '{name}'", _NUMBER_KEYS), after)
        for name, entry in table.get("numbers", dict[str, object]()).items()
    }
    with _inside(table.location):
        _check_blanks(ask, explain, numbers, after)
    return Step(ask, choices, choices.index(answer), explain, before, after, numbers)


def _number(name: str, table: Table, scene: Scene) -> Check:
    """A paper's check, with `expect` where a paper has `printed`."""
    content = _continued(table, scene) | {"label": name}
    try:
        return _check(
            Table(content, table.location, content), _models(scene.scenario.source), (), "expect"
        )
    except InputError as error:
        message = str(error)
        raise InputError(
            message if message.startswith(table.location) else f"{table.location}: {message}"
        ) from None


def _check_blanks(ask: str, explain: str, numbers: Mapping[str, Check], scene: Scene) -> None:
    sliders = scene.scenario.model.values
    if taken := [name for name in numbers if name in sliders]:
        raise InputError(f"the number '{taken[0]}' has the name of a slider. Rename it.")
    if BLANK.search(ask):
        raise InputError("only 'explain' can hold a {number}. Write it out in 'ask'.")
    for name, _ in BLANK.findall(explain):
        if name not in numbers and name not in sliders:
            raise InputError(
                f"'explain' quotes {{{name}}}, which is neither a slider nor under "
                f"[steps.numbers]. {suggestion(name, [*numbers, *sliders])}"
            )
    if re.search(r"[{}]", BLANK.sub("", explain)):
        raise InputError("'explain' has a stray brace. Quote a number as {name} or {name:%}.")
