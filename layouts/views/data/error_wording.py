"""The engine's messages name Python arguments. On the page they name controls instead."""

import re

from epilag.equations import Model
from layouts.views.data.cases import fittable

_CONTROLS = {
    "column": "column of counts",
    "time": "column of times",
    "time_format": "format for the times",
    "header_row": "header row",
    "separator": "separator",
    "encoding": "encoding",
}
_PHRASES = (
    (r"pass header_row=(\d+)", r"choose \1 as the header row"),
    (r"another column= or where=", "another column= or other rows"),
    (r"Leave column= out, and choose a row with where=", "Start the reading again"),
    (r"In where=, use one of", "Choose one of"),
    (r"Choose that row with where=", "Undo “Add them up”, and choose that row"),
    (r"pass it in missing=", "enter it under “Marks for missing”"),
    (r"Leave that option out", "Set the format back to automatic"),
    (r"Check kind=", "Check what the values are"),
    (r"pass likelihood='least-squares'", "choose least squares"),
    (r"as 0 or NaN\. If each.*", "as 0, or with an empty count, or load running totals."),
    (r", in free= and scale=", ""),
    (r"index the series by numbers", "number the rows in place of dates"),
)
_OPTION = re.compile(rf"\b([Pp])ass (another )?({'|'.join(_CONTROLS)})=")


def for_page(message: str, model: Model | None = None) -> str:
    """With a `model`, its values are also named in words."""
    for phrase, plain in _PHRASES:
        message = re.sub(phrase, plain, message)
    message = _OPTION.sub(
        lambda m: f"{'C' if m[1] == 'P' else 'c'}hoose {m[2] or 'the '}{_CONTROLS[m[3]]}", message
    )
    if model is None:
        return message
    # A name that could be an English word stays as it is.
    named = {
        name: term.in_sentence
        for name, term in fittable(model).items()
        if term.plain_symbol != name or (len(name) == 1 and name not in "aA")
    }
    return re.sub(r"(?<![\w('])\w+(?![\w)'])", lambda m: named.get(m[0], m[0]), message)
