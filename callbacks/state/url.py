"""Between a view, the browser's text fields, and an address. docs/using/links.md has the format."""

import hashlib
import re
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, quote, unquote, urlencode

from callbacks.compute.catalogue import FIRST_MODEL, offer
from callbacks.compute.results import remembered
from callbacks.state.model_codec import model_in
from callbacks.state.number_format import quoted, read_number, write_number
from callbacks.state.settings import SETTINGS, written
from epilag import InputError
from epilag._errors import suggestion
from epilag.equations import Model
from epilag.studies import lessons
from layouts.common.view_state import OWN, View

FORMAT = "1"
_VERSION, _END = "_v", "_end"  # first and last, so that a link cut short shows
_LONGEST_ADDRESS = 20_000
_MOST_PROBLEMS = 5
_PLAIN = re.compile(r"[\w.,~-]*", re.ASCII)  # nearly every field, and quicker to see than to quote
# By default these list what the model file says of every parameter, which may be very long.
_FROM_THE_FILE = ("_bounds", "_sobol_ranges", "_sobol_vary")
# Mail and social sites add these to the links that they carry.
_TRACKERS = ("utm_", "fbclid", "gclid")


class Reading(NamedTuple):
    """A usable view, and the fields that had to be left out of it, with the reasons."""

    view: View
    problems: dict[str, str]


def catalogue_model(name: str) -> Model:
    """Only by name: an address never leads to a file."""
    models, _, faults = offer()
    if name not in models:
        unknown = f"There is no model {quoted(name)}. {suggestion(name[:50], models)}"
        raise InputError(faults.get(name, unknown))
    return models[name]


def origin_of(name: str, code: str) -> str | Model:
    """A visitor's own model is in its `code`. Any other goes by its name."""
    return model_in(code) if name == OWN else name


def _named(origin: str | Model) -> tuple[str, Model]:
    return (OWN, origin) if isinstance(origin, Model) else (origin, catalogue_model(origin))


def read_fields(origin: str | Model, *layers: Mapping[str, str], dark: bool = False) -> Reading:
    """Later layers override earlier ones. A bad field keeps its earlier value, or its default."""
    name, model = _named(origin)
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
        except InputError as error:  # each is valid alone, but together they spoil a delay
            # A start that follows other values can depend on any.
            delays = set(values if model.system.derived else model.system.delay_parameters)
            problems |= dict.fromkeys(delays & set(values), str(error))
            model = model.with_values({k: v for k, v in values.items() if k not in delays})
    return Reading(View(name, model, settings, dark), problems)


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
    on_offer = list(lessons()) if any(field == "_lesson" and text for field, text in texts) else []
    digest = hashlib.sha256(repr((texts, on_offer)).encode()).digest()
    return remembered(("settings", model, digest), read)


def fields_of(view: View) -> dict[str, str]:
    values = {
        name: write_number(value)
        for name, value in view.model.values.items()
        if name not in view.model.system.derived
    }
    return values | {name: written(value) for name, value in view.settings.items()}


def changed_fields(view: View) -> dict[str, str]:
    """Those that differ from their defaults."""
    defaults = fields_of(read_fields(view.origin).view)
    return {name: text for name, text in fields_of(view).items() if text != defaults[name]}


def address_of(view: View, every: Mapping[str, str] | None = None) -> str:
    """Relative to the app's root. It holds every value, so that no default can change it.

    An own model's defaults are in the link already: the browser adds its code after the "#".
    `every` is the view's fields, if the caller has them.
    """
    every = every or fields_of(view)
    left_out = {
        name
        for name, setting in SETTINGS.items()
        if view.settings["_view"] not in setting.views
        or (setting.needs and not every[setting.needs])
    }
    fields = {name: text for name, text in every.items() if name not in left_out}
    if view.name == OWN:
        implied = {*view.model.values, *_FROM_THE_FILE} - {*changed_fields(view)}
        fields = {name: text for name, text in fields.items() if name not in implied}
    pairs = {_VERSION: FORMAT, **fields, _END: "1"}.items()
    return f"{quote(view.name)}?{'&'.join(map(_encoded, pairs))}"


def _encoded(pair: tuple[str, str]) -> str:
    name, text = pair
    return f"{name}={text}" if _PLAIN.fullmatch(text) else urlencode([pair], safe=",")


def read_address(address: str, dark: bool = False, code: str = "") -> tuple[View, list[str]]:
    """As much of the view as can be read, and messages about the rest."""
    path, _, query = address[:_LONGEST_ADDRESS].partition("?")
    name = unquote(path).strip("/") or FIRST_MODEL
    try:
        origin = origin_of(name, code)
        _, model = _named(origin)
    except InputError as error:
        title = catalogue_model(FIRST_MODEL).description.title
        message = f"{error} This is “{title}” at its default values."
        return read_fields(FIRST_MODEL, dark=dark).view, [message]

    pairs = parse_qsl(query.replace("&amp;", "&"), keep_blank_values=True)
    known = model.description.quantities
    pairs = [(key, text) for key, text in pairs if key in known or not key.startswith(_TRACKERS)]
    fields = dict(pairs)
    messages = [
        f"The link gives {quoted(key)} more than once. The last one is used."
        for key in dict.fromkeys(key for key, text in pairs if fields[key] != text)
    ]
    version, is_whole = fields.pop(_VERSION, None), _END in fields
    fields.pop(_END, None)
    if version not in (None, "", FORMAT):
        messages.append(
            f"This link has format {quoted(version or '')}, and this server reads format {FORMAT}. "
            "The view may differ from the one that was shared. Upgrade epilag."
        )
    elif version is not None:
        if not is_whole:
            fields.pop(pairs[-1][0], None)  # it may have lost digits
            messages.append("This link was cut short. Ask for it again, and copy all of it.")
        missing = [each for each in known if each not in (*fields, *model.system.derived)]
        if missing and name != OWN:
            messages.append(f"The link has no value for {', '.join(missing)}. Defaults are shown.")
    view, problems = read_fields(origin, fields, dark=dark)
    messages += [f"Part of the link was not used. {each}" for each in problems.values()]
    if len(messages) > _MOST_PROBLEMS:
        messages[_MOST_PROBLEMS:] = [f"The link has {len(messages) - _MOST_PROBLEMS} more faults."]
    return view, messages
