"""Finding, reading and checking lesson files. docs/using/lessons.md is the reference."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from epilag._budget import check_time
from epilag._errors import InputError, suggestion
from epilag._folder import with_teachers
from epilag._paths import dashboard_folder
from epilag._sources import read_source
from epilag.equations import (
    Model,
    Table,
    decoded,
    load,
    named_models,
    parse_file,
    read_content,
)
from epilag.studies.teaching._lesson import BLANK, LAST, Lesson, Scene, Step
from epilag.studies.teaching._paper import Check
from epilag.studies.teaching._paper_file import _OPTIONS, _check, _choice, _inside, _scenario

FORMAT = 1

_SCENE_KEYS = ("model", "preset", "values", "t_end", "settings")
_FILE_KEYS = ("format", "title", "summary", "order", "start", "steps", "models")
_STEP_KEYS = ("ask", "choices", "answer", "explain", "numbers", "before", *_SCENE_KEYS)
_NUMBER_KEYS = ("kind", "expect", "when", "at", "preset", "values", "t_end", *sorted(_OPTIONS))
_MAX_CHOICES = 5
# For a lesson that anyone may send to a server.
_MAX_STEPS = 40
MAX_NUMBERS = 20  # in one step
_MAX_MODELS = 10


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
    return _lesson(_file_table(decoded(content, kind="lesson")), named_models(), load)


def parse_lesson(text: str, catalogue: Mapping[str, Model]) -> Lesson:
    """A visitor's lesson. Its size is limited, and no file is read for it."""
    file = _file_table(text)
    steps = file.get("steps", list[object]())
    _check_count("The lesson", steps, _MAX_STEPS, "steps")
    _check_count("The lesson", file.content.get("models"), _MAX_MODELS, "models of its own")
    for number, step in enumerate(steps, start=1):
        if isinstance(step, dict):
            _check_count(f"Step {number}", step.get("numbers"), MAX_NUMBERS, "numbers")
    return _lesson(file, catalogue, catalogue.__getitem__)


def _check_count(owner: str, entries: object, most: int, what: str) -> None:
    if isinstance(entries, dict | list) and len(entries) > most:
        raise InputError(f"{owner} has {len(entries)} {what}, and the limit is {most}. Use fewer.")


class _Models:
    """Those that a lesson can name. Its own come first, so that it means the same anywhere."""

    def __init__(self, file: Table, known: Collection[str], find: Callable[[str], Model]) -> None:
        self.own = file.get("models", dict[str, object]())
        self.names = [*self.own, *known]
        self._find = cache(find)

    def __getitem__(self, name: str) -> Model:
        if name not in self.own:
            return self._find(name)
        text = Table(self.own, "[models]", self.own).get(name, "")
        with _inside(f"The model '{name}' under [models]"):
            return parse_file(text)


def _file_table(text: str) -> Table:
    table = read_content(text, "lesson")
    if "equations" in table:
        raise InputError("This is a model file, not a lesson. Upload it in the model's editor.")
    if not table:
        raise InputError("The lesson file is empty.")
    version = table.get("format")
    if isinstance(version, str):
        raise InputError(f"'format' must be a whole number, with no quotes: format = {FORMAT}")
    if type(version) is not int or version < 1:
        raise InputError(f"Start the lesson file with the line: format = {FORMAT}")
    if version != FORMAT:
        raise InputError(f"This version of epilag reads lesson format {FORMAT}. Upgrade epilag.")
    return Table(table, "The lesson file", _FILE_KEYS)


def _lesson(file: Table, known: Collection[str], find: Callable[[str], Model]) -> Lesson:
    file.require("start")
    models = _Models(file, known, find)
    scene = _scene(Table(file.content["start"], "[start]", _SCENE_KEYS), None, models)
    steps: list[Step] = []
    for number, entry in enumerate(file.get("steps", list[object]()), start=1):
        steps.append(_step(Table(entry, f"Step {number}", _STEP_KEYS), scene, models))
        scene = steps[-1].after
    if not steps:
        raise InputError("The lesson has no step. Add one under a line [[steps]].")
    summary = _tidy(file.get("summary", ""))
    return Lesson(_words(file, "title"), summary, file.number("order", LAST), tuple(steps))


def _tidy(text: str) -> str:
    """An accent can be typed in two ways, and an answer must match its choice in either."""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _words(table: Table, key: str) -> str:
    table.require(key)
    if not (text := _tidy(table.get(key, ""))):
        raise InputError(f"{table.location}: '{key}' is empty. Write its text.")
    return text


def _scene(table: Table, earlier: Scene | None, models: _Models) -> Scene:
    """What is not set stays as it was. A preset starts the values afresh, and a model all."""
    check_time()
    if earlier is None:
        table.require("model")
    name = _choice(table, "model", models.names, earlier.scenario.source if earlier else "")
    earlier = None if "model" in table.content else earlier
    model = _at_defaults(earlier) if earlier else models[name]
    continued = Table(_continued(table, earlier), table.location, _SCENE_KEYS)
    settings = {**(earlier.settings if earlier else {}), **_settings(table)}
    return Scene(_scenario(continued, {name: model}), settings, name in models.own)


def _at_defaults(scene: Scene) -> Model:
    return parse_file(scene.scenario.model.text)


def _continued(table: Table, scene: Scene | None) -> dict[str, object]:
    """The table's content, with the scene's values and time span where it gives none."""
    if scene is None or "preset" in table.content:
        return table.content
    values = {**scene.values, **table.get("values", dict[str, object]())}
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


def _step(table: Table, earlier: Scene, models: _Models) -> Step:
    ask, answer, explain = (_words(table, key) for key in ("ask", "answer", "explain"))
    given = table.get("choices", list[object]())
    choices = tuple(_tidy(each) for each in given if isinstance(each, str))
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
    before = _scene(Table(table.content.get("before", {}), location, _SCENE_KEYS), earlier, models)
    scene = {key: value for key, value in table.content.items() if key in _SCENE_KEYS}
    after = _scene(Table(scene, table.location, _SCENE_KEYS), before, models)
    entries = table.get("numbers", dict[str, Any]())
    numbers = {
        name: number_check(name, entry, before, after, f"{table.location}, number '{name}'")
        for name, entry in entries.items()
    }
    with _inside(table.location):
        _check_blanks(ask, explain, numbers, after)
    return Step(ask, choices, choices.index(answer), explain, before, after, numbers, entries)


def number_check(name: str, entry: object, before: Scene, after: Scene, location: str) -> Check:
    """An entry of `numbers` is a paper's check, with `expect` where a paper has `printed`."""
    check_time()
    table = Table(entry, location, _NUMBER_KEYS)
    scene = before if _choice(table, "when", ("before", "after")) == "before" else after
    content = _continued(table, scene) | {"label": name}
    content.pop("when", None)
    models = {scene.scenario.source: _at_defaults(scene)}
    try:
        return _check(Table(content, location, content), models, (), "expect")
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
