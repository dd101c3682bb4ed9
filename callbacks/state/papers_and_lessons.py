"""The papers and lessons on offer, and the readers of the settings that name them."""

from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from callbacks.compute.catalogue import FIRST_MODEL
from callbacks.state.number_format import quoted, write_number
from epilag import InputError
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
)

_LESSONS_KEPT = 128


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
    if text:
        _lesson_file(text)
    return text


def _lesson_file(name: str) -> Path:
    """Only by name: an address never leads to a file."""
    known = lessons()
    if name not in known:
        raise InputError(f"There is no lesson {quoted(name)}. {suggestion(name[:50], known)}")
    return known[name]


def lesson(name: str) -> Lesson:
    """Read again whenever its file changes, so that a teacher sees an edit at once."""
    path = _lesson_file(name)
    try:
        return _lesson(path, path.stat().st_mtime_ns)
    except OSError as error:
        raise InputError(f"The lesson file cannot be read: {error.strerror}.") from None


@lru_cache(maxsize=_LESSONS_KEPT)
def _lesson(path: Path, _changed: int) -> Lesson:
    return load_lesson(path)


def scenario_fields(scenario: Scenario) -> dict[str, str]:
    fields = {name: write_number(value) for name, value in scenario.model.values.items()}
    fields["_t"] = write_number(scenario.t_end or scenario.model.description.t_end)
    return fields


def scene_fields(scene: Scene) -> dict[str, str]:
    return scenario_fields(scene.scenario) | dict(scene.settings)
