"""Between a view state and an address. docs/using/links.md has the format."""

import re
from collections.abc import Mapping
from urllib.parse import parse_qsl, quote, unquote, urlencode

from callbacks.compute.catalogue import FIRST_MODEL
from callbacks.state.fields import (
    catalogue_model,
    changed_fields,
    fields_of,
    named_model,
    origin_of,
    read_fields,
)
from callbacks.state.number_format import quoted
from callbacks.state.settings import SETTINGS
from epilag import InputError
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
        _, model = named_model(origin)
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
        missing = [each for each in model.settable_values if each not in fields]
        if missing and name != OWN:
            messages.append(f"The link has no value for {', '.join(missing)}. Defaults are shown.")
    view, problems = read_fields(origin, fields, dark=dark)
    messages += [f"Part of the link was not used. {each}" for each in problems.values()]
    if len(messages) > _MOST_PROBLEMS:
        messages[_MOST_PROBLEMS:] = [f"The link has {len(messages) - _MOST_PROBLEMS} more faults."]
    return view, messages
