"""The papers and lessons on offer, and the readers of the settings that name them."""

from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from callbacks.compute.catalogue import FIRST_MODEL, catalogue
from callbacks.compute.time_limits import WHOLE_REQUEST_SECONDS
from callbacks.state.model_codec import packed, unpacked
from callbacks.state.number_format import quoted, write_number
from epilag import InputError
from epilag._budget import OutOfTime, time_limit
from epilag._errors import suggestion
from epilag.equations import Model, load
from epilag.studies import (
    Lesson,
    Paper,
    Scenario,
    Scene,
    lessons,
    load_lesson,
    load_paper,
    papers,
    parse_lesson,
)
from layouts.common.view_state import OWN

_LESSONS_KEPT = 128
_LINKED_LESSONS_KEPT = 12  # each keeps its models' machine code alive


@cache
def loaded_papers() -> dict[str, Paper]:
    """The papers by name, with those of the opening model first."""
    loaded = {name: load_paper(name) for name in papers()}
    return dict(sorted(loaded.items(), key=lambda each: each[1].models[0] != FIRST_MODEL))


@cache
def _papers_by_model_text() -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name, paper in loaded_papers().items():
        for model in paper.models:
            found.setdefault(load(model).text, []).append(name)
    return found


def _papers_of(model: Model) -> list[str]:
    return _papers_by_model_text().get(model.text, [])


def first_paper(model: Model, _earlier: Mapping[str, Any]) -> str:
    return next(iter(_papers_of(model)), "")


def claim_names(model: Model) -> list[str]:
    names = (claim.id for paper in _papers_of(model) for claim in loaded_papers()[paper].claims)
    return ["", *dict.fromkeys(names)]


def read_paper(text: str, title: str, model: Model) -> str:
    if not text:
        return first_paper(model, {})
    if text not in loaded_papers():
        raise InputError(
            f"{title} cannot be {quoted(text)}. {suggestion(text[:50], loaded_papers())}"
        )
    if text not in _papers_of(model):
        raise InputError(f"{title} {quoted(text)} is about another model. Pick it under Papers.")
    return text


def read_lesson(text: str, _title: str, _model: Model) -> str:
    if text not in ("", OWN):
        _lesson_file(text)
    return text


def _lesson_file(name: str) -> Path:
    """Only by name: an address never leads to a file."""
    known = lessons()
    if name not in known:
        raise InputError(f"There is no lesson {quoted(name)}. {suggestion(name[:50], known)}")
    return known[name]


def lesson(name: str, encoded_lesson: str = "") -> Lesson:
    """A file is read again whenever it changes, so that a teacher sees an edit at once."""
    if name == OWN and (encoded_lesson or OWN not in lessons()):  # a course may have an own.toml
        found = _linked_lesson(encoded_lesson)
        if isinstance(found, str):
            raise InputError(found)
        return found
    path = _lesson_file(name)
    try:
        return _lesson(path, path.stat().st_mtime_ns)
    except OSError as error:
        raise InputError(f"The lesson file cannot be read: {error.strerror}.") from None


@lru_cache(maxsize=_LESSONS_KEPT)
def _lesson(path: Path, _changed: int) -> Lesson:
    return load_lesson(path)


def visitors_lesson(text: str) -> Lesson:
    try:
        with time_limit(WHOLE_REQUEST_SECONDS):
            return parse_lesson(text, catalogue().models)
    except OutOfTime:
        raise InputError(
            "Reading the lesson takes longer than the server allows. Use fewer or smaller models."
        ) from None


@lru_cache(maxsize=_LINKED_LESSONS_KEPT)
def _linked_lesson(encoded_lesson: str) -> Lesson | str:
    """Or what is wrong with it, as that can take just as long to find."""
    prefix = ""
    try:
        text = unpacked(encoded_lesson, "lesson")
        prefix = "The lesson in this link cannot be used. "
        return visitors_lesson(text)
    except InputError as error:
        return f"{prefix}{error}"


def scene_model(scene: Scene) -> tuple[str, str]:
    """The name of its model in an address, and that model encoded if the name is not enough."""
    scenario = scene.scenario
    return (OWN, packed(scenario.model.text)) if scene.is_carried else (scenario.source, "")


def scenario_fields(scenario: Scenario) -> dict[str, str]:
    fields = {name: write_number(value) for name, value in scenario.model.values.items()}
    fields["_t"] = write_number(scenario.t_end or scenario.model.description.t_end)
    return fields


def scene_fields(scene: Scene) -> dict[str, str]:
    return scenario_fields(scene.scenario) | dict(scene.settings)
