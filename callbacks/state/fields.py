"""Between a view state and the browser's text fields."""

import hashlib
from collections.abc import Mapping
from typing import Any, NamedTuple

from callbacks.compute.cache import memory_cached
from callbacks.compute.catalogue import catalogue
from callbacks.state.model_codec import model_in
from callbacks.state.number_format import quoted, read_number, write_number
from callbacks.state.setting import written
from callbacks.state.settings import SETTINGS
from epilag import InputError
from epilag._errors import suggestion
from epilag.equations import Model
from epilag.studies import lessons
from layouts.common.view_state import OWN, ViewState


class ParsedFields(NamedTuple):
    """A usable view, and the fields that had to be left out of it, with the reasons."""

    view: ViewState
    problems: dict[str, str]


def catalogue_model(name: str) -> Model:
    """Only by name: an address never leads to a file."""
    models, _, faults = catalogue()
    if name not in models:
        unknown = f"There is no model {quoted(name)}. {suggestion(name[:50], models)}"
        raise InputError(faults.get(name, unknown))
    return models[name]


def origin_of(name: str, encoded_model: str) -> str | Model:
    """A visitor's own model is in its `encoded_model`. Any other goes by its name."""
    return model_in(encoded_model) if name == OWN else name


def named_model(origin: str | Model) -> tuple[str, Model]:
    return (OWN, origin) if isinstance(origin, Model) else (origin, catalogue_model(origin))


def read_fields(
    origin: str | Model, *layers: Mapping[str, str], dark: bool = False
) -> ParsedFields:
    """Later layers override earlier ones. A bad field keeps its earlier value, or its default."""
    name, model = named_model(origin)
    texts = [each for layer in layers for each in layer.items() if each[0] in SETTINGS]
    settings, refused = _settings(model, texts)
    quantities, problems = model.description.quantities, dict(refused)
    for layer in filter(None, layers):
        values = {}
        for field, text in layer.items():
            try:
                if field in quantities:
                    quantity = quantities[field]
                    values[field] = quantity.checked(read_number(text, quantity.title))
                elif field not in SETTINGS:
                    known = SETTINGS if field.startswith("_") else quantities
                    raise InputError(
                        f"This model has nothing named {quoted(field)}. "
                        + suggestion(field[:50], known)
                    )
            except InputError as error:
                problems[field] = str(error)
        try:
            model = model.with_values(values)
        except InputError as error:  # each is valid alone, but together they spoil a time
            # A start that follows other values can depend on any.
            has_followers = len(model.settable_values) < len(model.values)
            timing = (*model.system.delay_parameters, *model.system.jump_parameters)
            delays = set(values if has_followers else timing)
            problems |= dict.fromkeys(delays & set(values), str(error))
            model = model.with_values({k: v for k, v in values.items() if k not in delays})
    return ParsedFields(ViewState(name, model, settings, dark), problems)


def _settings(model: Model, texts: list[tuple[str, str]]) -> tuple[dict[str, Any], dict[str, str]]:
    """The settings and their problems. They are shared, as a drag sends the same ones each time."""

    def read() -> tuple[dict[str, Any], dict[str, str]]:
        given, problems = {}, {}
        for field, text in texts:
            try:
                given[field] = SETTINGS[field].read(text, SETTINGS[field].title, model)
            except InputError as error:
                problems[field] = str(error)
        settings: dict[str, Any] = {}
        for field, setting in SETTINGS.items():
            settings[field] = given[field] if field in given else setting.default(model, settings)
        return settings, problems

    # A teacher can add or remove a lesson while the server runs.
    known_lessons = (
        list(lessons()) if any(field == "_lesson" and text for field, text in texts) else []
    )
    digest = hashlib.sha256(repr((texts, known_lessons)).encode()).digest()
    return memory_cached(("settings", model, digest), read)


def fields_of(view: ViewState) -> dict[str, str]:
    values = {name: write_number(value) for name, value in view.model.settable_values.items()}
    return values | {name: written(value) for name, value in view.settings.items()}


def settings_at_default(view: ViewState) -> set[str]:
    """Some defaults follow other settings, as a range does its parameter. These are the view's."""
    return {
        name
        for name, setting in SETTINGS.items()
        if written(view.settings[name]) == written(setting.default(view.model, view.settings))
    }


def changed_fields(view: ViewState) -> dict[str, str]:
    """Those that differ from their defaults."""
    defaults = fields_of(read_fields(view.origin).view)
    return {name: text for name, text in fields_of(view).items() if text != defaults[name]}
