"""The editor's requests: typed text to a view, and a model to text or to a file."""

import base64
import binascii
import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from callbacks.state.fields import changed_fields, read_fields
from callbacks.state.model_codec import model_in, packed
from callbacks.state.number_format import write_number
from epilag import InputError
from epilag.equations import (
    Draft,
    Fix,
    Hint,
    Model,
    Question,
    decoded,
    draft,
    editable_text,
    load,
    model_text,
    ode_text,
    parse,
    templates,
)
from layouts.common.view_state import View

Message = dict[str, Any]

_DAMAGED = "The request is damaged. Reload the page."
_MOST_REMEMBERED = 400
_MOST_HINTS = 20
_LONGEST_FILE_NAME = 60


class Edited(NamedTuple):
    """`view` is the earlier one if the text has an error. `report` is for the editor."""

    view: View
    report: Message


def _remark(
    problem: str, line: int | None, column: int | None, fixes: tuple[Fix, ...] = ()
) -> Message:
    remark: Message = {"message": problem[:1].upper() + problem[1:], "line": line, "column": column}
    return remark | ({"fixes": [asdict(each) for each in fixes]} if fixes else {})


def _hints(hints: tuple[Hint, ...]) -> list[Message]:
    return [
        _remark(each.message, each.line, each.column, each.fixes) for each in hints[:_MOST_HINTS]
    ]


def _given(found: Draft) -> dict[str, str]:
    """The fields whose values stand in the text."""
    given = {name: write_number(found.model.values[name]) for name in found.given}
    return given | {"_t": write_number(found.model.description.t_end)}


def _fields_in(edit: Message, key: str) -> Mapping[str, str]:
    fields = edit.get(key) or {}
    if not isinstance(fields, dict):
        raise InputError(_DAMAGED)
    return {str(name): str(text) for name, text in list(fields.items())[-_MOST_REMEMBERED:]}


def _is_copy(model: Model, base: Model) -> bool:
    """Text that drops most of the states is another model, which the old values would not suit."""
    states = base.visible_states
    return 2 * len({*states} & {*model.states}) >= len(states)


def edited(view: View, edit: object) -> Edited:
    """The view of the typed text.

    Labels and ranges come from the `base`, the model that the editor opened on, and the browser
    keeps the `moved` sliders. So a name that is misspelt for a moment loses nothing. A slider
    gives way only when the text gives its name a new value.
    """
    if not isinstance(edit, dict):
        raise InputError(_DAMAGED)
    try:
        base = model_in(str(edit["base"])) if edit.get("base") else None
        text, filename = str(edit.get("text")), str(edit.get("filename") or "")
        found = draft(text, base, filename)
        if base and not _is_copy(found.model, base):
            found = draft(text, None, filename)
    except InputError as error:
        fixes = error.fixes if isinstance(error, Question) else ()
        return Edited(view, {"error": _remark(error.problem, error.line, error.column, fixes)})

    changed = changed_fields(view)
    moved: dict[str, str]
    if edit.get("isNew"):
        moved = {
            name: changed[name]
            for name in ("_view", "_present", "_embed", "_cases", "_first", "_last")
            if name in changed
        }
    else:
        absent = {
            name: text
            for name, text in _fields_in(edit, "moved").items()
            if name not in view.model.values and name not in view.settings
        }
        moved = absent | changed
    given, before = _given(found), _fields_in(edit, "given")
    moved = {
        name: value
        for name, value in moved.items()
        if not name.startswith(("_zoom", "_at"))
        and (name not in given or given[name] == before.get(name))
    }
    new_view, left_out = read_fields(found.model, moved, dark=view.dark)
    hints = _hints(found.hints)
    if "_pins" in left_out:
        gone = "The pinned scenarios are gone: they set a name that the model no longer has."
        hints.append(_remark(gone, None, None))
    report = {"hints": hints, "form": found.form, "given": given, "moved": moved}
    return Edited(replace(new_view, cases=view.cases), report)


def _opened(view: View, form: str) -> Message:
    """The text that the editor starts with."""
    base = parse(view.model.text)
    text = base.text if form == "file" else editable_text(base)
    try:
        found = draft(text, base)
        is_same = found.model.values == base.values
    except InputError:
        is_same = False
    if not is_same:  # bare equations cannot say all that this file does
        text, found = base.text, draft(base.text)
    return {
        "text": text,
        "base": packed(base.text),
        "form": found.form,
        "given": _given(found),
        "hints": _hints(found.hints),
    }


def _file(view: View, suffix: str) -> Message:
    title = re.sub(r"[\W_]+", "-", view.model.description.title.lower().replace("'", ""))
    name = title[:_LONGEST_FILE_NAME].strip("-") or "model"
    text = ode_text(view.model) if suffix == "ode" else model_text(view.model)
    return {"text": text, "filename": f"{name}.{suffix}"}


def answer(request: Message, view: View) -> Message:
    match request.get("kind"):
        case "template" if path := templates().get(str(request.get("name"))):
            return {"code": packed(load(path).text)}
        case "equations" | "file" as form:
            return _opened(view, form)
        case "toml" | "ode" as suffix:
            return _file(view, suffix)
        case "upload":
            try:
                content = base64.b64decode(str(request.get("content")))
            except (binascii.Error, ValueError):
                raise InputError(_DAMAGED) from None
            return {"text": decoded(content, str(request.get("filename")))}
    raise InputError(_DAMAGED)
