"""The user's answers to what a file leaves open."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any, Literal, get_args

from epilag._errors import InputError, suggestion

Kind = Literal["new", "cumulative", "prevalence"]
KINDS: tuple[str, ...] = get_args(Kind)

_CHOICES = {
    "kind": KINDS,
    "time_format": ("dmy", "mdy", "ymd", "iso-weeks", "cdc-weeks", "months", "serial", "numbers"),
    "decimal": (".", ","),
    "repeats": ("sum", "first", "last", "count"),
}


@dataclass(frozen=True)
class Options:
    column: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    kind: str | None = None
    time: str | None = None
    time_format: str | None = None
    decimal: str | None = None
    missing: Sequence[str] = ()
    zero: Sequence[str] = ()
    repeats: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    separator: str | None = None
    encoding: str | None = None

    @property
    def names(self) -> list[str]:
        """The columns that the user has named."""
        return [name for name in (self.column, self.time, *self.where) if name]


def checked_options(given: Mapping[str, object]) -> Options:
    known = [each.name for each in fields(Options)]
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    for name, value in options.items():
        if name not in known:
            raise InputError(f"There is no option {name!r}. {suggestion(str(name), known)}")
        if name == "where":
            if not isinstance(value, Mapping):
                raise InputError("Give where= as a dictionary, such as {'Region': 'North'}.")
            options[name] = {_text(key, name): _text(each, name) for key, each in value.items()}
        elif name in ("missing", "zero"):
            marks = value if isinstance(value, list | tuple | set) else [value]
            options[name] = [_text(each, name) for each in marks]
        elif name == "header_row":
            if type(value) is not int or value < 0:
                raise InputError("header_row= is a row's number, from 1, or 0 for no header.")
        elif not isinstance(value, str):
            raise InputError(f"{name}= must be text, not {value!r}.")
        elif name in _CHOICES and value not in _CHOICES[name]:
            raise InputError(f"{name}= must be one of {_CHOICES[name]}, not {value!r}.")
        elif name == "separator" and (len(value) != 1 or value in '"\r\n\0'):
            raise InputError("separator= must be one character, such as ';'.")
    if both := sorted({*options.get("zero", ())} & {*options.get("missing", ())}):
        raise InputError(f"{both[0]!r} is marked both as zero and as missing. Keep one of the two.")
    return Options(**options)


def _text(value: object, option: str) -> str:
    if not isinstance(value, str | Real):
        raise InputError(f"{option}= takes text or numbers, not {value!r}.")
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def folded(text: str) -> str:
    """A name without the differences that nobody means: case, spacing, a final full stop."""
    words = unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split()
    return " ".join(words).removesuffix(".")
