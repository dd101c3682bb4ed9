"""The engine's messages name Python arguments. On the page they name controls instead."""

from collections.abc import Mapping

from epilag._errors import Advice, Part, ValueName, reworded
from epilag.equations import Model
from layouts.common.formatting import Term
from layouts.views.data.cases import fittable

_CONTROLS = {
    "column": "column of counts",
    "time": "column of times",
    "time_format": "format for the times",
    "decimal": "decimal mark",
    "sheet": "sheet",
    "header_row": "header row",
    "separator": "separator",
    "encoding": "encoding",
}
# By option and action. Each gets a capital where the engine's own words have one.
_ADVICE = {
    **{(option, "set"): f"choose the {name}" for option, name in _CONTROLS.items()},
    **{(option, "change"): f"choose another {name}" for option, name in _CONTROLS.items()},
    **{(option, "pick"): f"choose the {name} from" for option, name in _CONTROLS.items()},
    ("column", "clear"): "start the reading again",
    ("time_format", "name"): "the chosen format",
    ("time_format", "clear"): "set the format back to automatic",
    ("where", "set"): "choose that row",
    ("where", "change"): "other rows",
    ("where", "pick"): "choose one of",
    ("where", "name"): "undo “Add them up”, and choose among the rows",
    ("zero", "set"): "say so below",
    ("repeats", "fill"): "choose “Count the rows”",
    ("repeats", "clear"): "undo “Count the rows”",
    ("missing", "set"): "enter it under “Marks for missing”",
    ("repeats", "set"): "choose among the rows, or say how to combine them",
    ("kind", "check"): "check what the values are",
    ("likelihood", "change"): "choose least squares",
    ("free", "name"): "values to fit",
    ("time_unit", "set"): "choose what one unit of its time is",
    ("weekdays", "set"): "fit a factor for each day, or sum them to weeks",
    ("weekdays", "clear"): "treat the days of the week alike",
    ("hold_out", "change"): "hold out fewer rows",
    ("also", "change"): "load another second series",
    ("cases", "fill"): "add the absent rows as 0, or with an empty count, or load running totals",
}


def for_page(message: str, model: Model | None = None) -> str:
    """With a `model`, its values are also named in words."""
    terms = fittable(model) if model else {}
    return reworded(message, lambda part: _worded(part, terms))


def _worded(part: Part, terms: Mapping[str, Term]) -> str | None:
    match part:
        case ValueName(name):
            return terms[name].in_sentence if name in terms else name
        case Advice(option, action, text, value):
            words = _ADVICE[option, action]
            if value is not None:
                words = f"choose {value} as the {_CONTROLS[option]}"
            return words[0].upper() + words[1:] if text[0].isupper() else words
        case _:
            return None
