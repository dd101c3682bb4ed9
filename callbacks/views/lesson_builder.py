"""The lesson builder's requests. The browser holds the lesson as a `Script`, its models encoded."""

import base64
import binascii
from collections.abc import Iterator

from callbacks.compute.catalogue import catalogue
from callbacks.compute.time_limits import WHOLE_REQUEST_SECONDS
from callbacks.messages import DAMAGED, BuilderReply, BuilderRequest, Fields, SceneReport
from callbacks.state import papers_and_lessons
from callbacks.state.fields import fields_of, read_fields, settings_at_default
from callbacks.state.model_codec import packed, unpacked
from callbacks.state.papers_and_lessons import visitors_lesson
from callbacks.state.setting import Reset, written
from callbacks.state.settings import SETTINGS
from callbacks.views.lesson_offers import offered_numbers, quoted_numbers
from callbacks.views.lessons import view_of, with_checked_settings
from callbacks.views.registry import TABS
from epilag import InputError
from epilag._budget import time_limit
from epilag._errors import first_few
from epilag.equations import MAX_BYTES, decoded
from epilag.studies import (
    MAX_NUMBERS,
    Lesson,
    Scenario,
    Scene,
    Script,
    Step,
    StepTable,
    lesson_text,
    scene_table,
    script_of,
)
from layouts.common.formatting import file_stem, number, terms
from layouts.common.view_state import OWN, ViewState

_MAX_CHANGES_NAMED = 4
_MODES = {name for name, each in SETTINGS.items() if each.lasts_until == Reset.NEVER}
# How the page is being used, as opposed to what it shows.
_OF_THE_VISIT = _MODES | {k for k, each in SETTINGS.items() if {"_lesson", *_MODES} & {*each.needs}}


def _scene_settings(view: ViewState) -> Fields:
    """Those that a step holds. It has its own key for the time span."""
    return {
        name: written(view.settings[name])
        for name, setting in SETTINGS.items()
        if view.settings["_view"] in setting.tabs and name not in (*_OF_THE_VISIT, "_t")
    }


def captured(view: ViewState, carried: list[str]) -> BuilderReply:
    """The view as a scene. Its model goes along unless its name means the same on every server."""
    usual = settings_at_default(view)
    settings = {name: text for name, text in _scene_settings(view).items() if name not in usual}
    scene = Scene(Scenario("", view.model, view.t_end, view.name), settings)
    is_carried = view.name in (OWN, *catalogue().teachers, *carried)
    return {"scene": scene_table(scene), "code": packed(view.model.text) if is_carried else ""}


def _for_browser(lesson: Lesson) -> BuilderReply:
    script = script_of(lesson)
    scenarios = (each.scenario for each in lesson.scenes)
    of_course = {x.source: x.model.text for x in scenarios if x.source in catalogue().teachers}
    script["models"] = {k: packed(text) for k, text in (of_course | script["models"]).items()}
    return {"script": script}


def _text(script: Script, steps: list[StepTable]) -> str:
    """With only the models that these `steps` use."""
    used = {scene["model"] for step in steps for scene in (step["before"], step["after"])}
    models: dict[str, str] = {}
    for name in filter(used.__contains__, script["models"]):
        models[name] = unpacked(script["models"][name])
        if sum(map(len, models.values())) > MAX_BYTES:  # too long already, so unpack no more
            break
    return lesson_text({**script, "models": models, "steps": steps})


def _checked(text: str) -> Lesson:
    lesson = visitors_lesson(text)
    with time_limit(WHOLE_REQUEST_SECONDS):
        return with_checked_settings(lesson)


def _file(script: Script) -> BuilderReply:
    text = _text(script, script["steps"])
    name = file_stem(_checked(text).title) or "lesson"
    return {"text": text, "code": packed(text), "filename": f"{name}.toml"}


def _bare_step(script: Script) -> Step:
    """The scenes of its one step, whose words may be unfinished."""
    if len(script["steps"]) != 1:
        raise InputError(DAMAGED)
    step = script["steps"][0].copy()
    step.update({"ask": "?", "choices": ["a", "b"], "answer": "a", "explain": ".", "numbers": {}})
    return visitors_lesson(_text({**script, "title": "?", "summary": ""}, [step])).steps[0]


def _changes(earlier: ViewState, view: ViewState) -> Iterator[str]:
    named = terms(view.model)
    for name, value in view.model.settable_values.items():
        if value != earlier.model.values[name]:
            yield f"{named[name].plain_symbol}\u00a0=\u00a0{number(value, 4)}"
    if view.t_end != earlier.t_end:
        yield f"time span {number(view.t_end, 4)}"


def _listed(changes: list[str]) -> str:
    return first_few(changes, most=_MAX_CHANGES_NAMED)


def _whole_words(view: ViewState) -> str:
    changes = [*_changes(read_fields(view.origin).view, view)]
    title, tab = view.model.description.title or "Untitled model", TABS[view.settings["_view"]]
    return f"{title}, in {tab.title}, with {_listed(changes) or 'its default values'}."


def _changed_words(before: ViewState, after: ViewState) -> str:
    """Empty if nothing changes."""
    if before.model.text != after.model.text:
        return f"Another model: {_whole_words(after)}"
    changes, tab = [*_changes(before, after)], after.settings["_view"]
    if tab != before.settings["_view"]:
        changes.insert(0, f"the tab {TABS[tab].title}")
    elif _scene_settings(before) != _scene_settings(after):
        changes.append("other plot settings")
    return f"Changes to {_listed(changes)}." if changes else ""


def _scene_report(view: ViewState, words: str) -> SceneReport:
    every, held = fields_of(view), {*view.model.values, "_t", *_scene_settings(view)}
    return {"words": words, "fields": {k: text for k, text in every.items() if k in held}}


def _review(script: Script) -> BuilderReply:
    step, entries = _bare_step(script), script["steps"][0]["numbers"]
    if len(entries) > MAX_NUMBERS:
        raise InputError(f"A step can quote {MAX_NUMBERS} computed numbers. Remove some.")
    before, after = view_of(step.before).view, view_of(step.after).view
    return {
        "before": _scene_report(before, _whole_words(before)),
        "after": _scene_report(after, _changed_words(before, after)),
        "numbers": quoted_numbers(step, entries),
    }


def _uploaded(content: str) -> Lesson:
    try:
        raw = base64.b64decode(content)
    except (binascii.Error, ValueError):
        raise InputError(DAMAGED) from None
    return _checked(decoded(raw, kind="lesson"))


def reply_to(request: BuilderRequest) -> BuilderReply:
    match request.get("kind"), request.get("script"):
        case "copy", _:
            return _for_browser(papers_and_lessons.lesson(request.get("name", "")))
        case "upload", _:
            return _for_browser(_uploaded(request.get("content", "")))
        case "file", script if script:
            return _file(script)
        case "review", script if script:
            return _review(script)
        case "offers", script if script:
            numbers, is_cut = offered_numbers(_bare_step(script))
            note = "Some numbers take too long to compute for this model, and are left out."
            return {"numbers": numbers, "note": note * is_cut}
    raise InputError(DAMAGED)
