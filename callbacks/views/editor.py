"""The editor's requests: typed text to a view, and a model to text or to a file."""

import base64
import binascii
import re
from dataclasses import asdict, replace
from typing import NamedTuple

from callbacks.messages import (
    DAMAGED,
    Diagnostic,
    Edit,
    EditorReply,
    EditorRequest,
    EditReport,
    Fields,
)
from callbacks.state.fields import changed_fields, read_fields
from callbacks.state.model_codec import model_in, packed
from callbacks.state.number_format import write_number
from callbacks.state.setting import Reset
from callbacks.state.settings import SETTINGS, survivors
from epilag import InputError
from epilag.equations import (
    Draft,
    Fix,
    Hint,
    Model,
    Question,
    decoded,
    draft,
    load,
    model_text,
    parse,
    reopened,
    templates,
)
from epilag.export import ode_text
from layouts.common.formatting import file_stem
from layouts.common.view_state import ViewState

_MAX_REMEMBERED = 400
_MAX_HINTS = 20
_MAX_TITLE_LENGTH = 60


class Edited(NamedTuple):
    """`view` is the earlier one if the text has an error. `report` is for the editor."""

    view: ViewState
    report: EditReport


def _diagnostic(
    problem: str, line: int | None, column: int | None, fixes: tuple[Fix, ...] = ()
) -> Diagnostic:
    found: Diagnostic = {
        "message": problem[:1].upper() + problem[1:],
        "line": line,
        "column": column,
    }
    if fixes:
        found["fixes"] = [asdict(each) for each in fixes]
    return found


def _hints(hints: tuple[Hint, ...]) -> list[Diagnostic]:
    return [
        _diagnostic(each.message, each.line, each.column, each.fixes)
        | {"isHarmless": not each.is_doubt}
        for each in hints[:_MAX_HINTS]
    ]


def _title(text: str, model: Model) -> str:
    """What tells a draft from the others: a comment in its first line, its title or its states."""
    title = model.description.title
    if heading := re.match(r"\s*+#++[ \t]*+(?!title:|question:)(\S.*)", text, re.I):
        title = heading[1]
    elif title in ("", "Your model"):
        title = ", ".join(model.visible_states)
    return title if len(title) <= _MAX_TITLE_LENGTH else f"{title[:_MAX_TITLE_LENGTH]}…"


def _given(found: Draft) -> dict[str, str]:
    """The fields whose values stand in the text."""
    given = {name: write_number(found.model.values[name]) for name in found.given}
    return given | {"_t": write_number(found.model.description.t_end)}


def _latest(fields: Fields) -> Fields:
    return dict(list(fields.items())[-_MAX_REMEMBERED:])


def _is_copy(model: Model, base: Model) -> bool:
    """Text that drops most of the states is another model, which the old values would not suit."""
    states = base.visible_states
    return 2 * len({*states} & {*model.states}) >= len(states)


def edited(view: ViewState, edit: Edit) -> Edited:
    """The view of the typed text.

    Labels and ranges come from the `base`, the model that the editor opened on, and the browser
    keeps the `moved` sliders. So a name that is misspelt for a moment loses nothing. A slider
    gives way only when the text gives its name a new value.
    """
    try:
        base = model_in(edit["base"]) if edit.get("base") else None
        text, filename = edit.get("text", ""), edit.get("filename", "")
        found = draft(text, base, filename, keeps_text=True)
        if base and not _is_copy(found.model, base):
            found = draft(text, None, filename, keeps_text=True)
    except InputError as error:
        fixes = error.fixes if isinstance(error, Question) else ()
        return Edited(view, {"error": _diagnostic(error.problem, error.line, error.column, fixes)})

    changed = changed_fields(view)
    moved: dict[str, str]
    if edit.get("isNew"):
        moved = {name: changed[name] for name in survivors(Reset.MODEL) if name in changed}
    else:
        absent = {
            name: text
            for name, text in _latest(edit.get("moved", {})).items()
            if name not in view.model.values and name not in view.settings
        }
        moved = absent | changed
    given, before = _given(found), _latest(edit.get("given", {}))
    moved = {
        name: value
        for name, value in moved.items()
        if (name not in SETTINGS or SETTINGS[name].lasts_until > Reset.EDIT)
        and (name not in given or given[name] == before.get(name))
    }
    new_view, left_out = read_fields(found.model, moved, dark=view.dark)
    hints = _hints(found.hints)
    if "_pins" in left_out:
        gone = "The pinned scenarios are gone: they set a name that the model no longer has."
        hints.append(_diagnostic(gone, None, None))
    report: EditReport = {
        "hints": hints,
        "form": found.form,
        "title": _title(text, found.model),
        "given": given,
        "moved": moved,
    }
    return Edited(replace(new_view, cases=view.cases), report)


def _opened(view: ViewState, form: str) -> EditorReply:
    """The text that the editor starts with."""
    base = parse(view.model.text)
    text, found = reopened(base, as_file=form == "file")
    return {
        "text": text,
        "base": packed(base.text),
        "form": found.form,
        "title": _title(text, base),
        "given": _given(found),
        "hints": _hints(found.hints),
    }


def _file(view: ViewState, suffix: str) -> EditorReply:
    name = file_stem(view.model.description.title) or "model"
    text = ode_text(view.model, view.t_end) if suffix == "ode" else model_text(view.model)
    return {"text": text, "filename": f"{name}.{suffix}"}


def reply_to(request: EditorRequest, view: ViewState) -> EditorReply:
    match request.get("kind"):
        case "template" if path := templates().get(request.get("name", "")):
            return {"code": packed(load(path).text)}
        case "equations" | "file" as form:
            return _opened(view, form)
        case "toml" | "ode" as suffix:
            return _file(view, suffix)
        case "upload":
            try:
                content = base64.b64decode(request.get("content", ""))
            except (binascii.Error, ValueError):
                raise InputError(DAMAGED) from None
            return {"text": decoded(content, request.get("filename", ""))}
    raise InputError(DAMAGED)
