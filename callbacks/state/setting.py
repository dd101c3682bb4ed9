"""What a setting declares about itself, and the readers that several settings share."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from enum import IntEnum
from typing import Any

from callbacks.state.number_format import quoted, write_number
from epilag import InputError
from epilag.equations import Model

Reader = Callable[[str, str, Model], Any]
"""(text, the setting's title, model) to a value, or an InputError."""

Default = Callable[[Model, Mapping[str, Any]], Any]
"""(model, the settings that are declared before this one) to a value."""


class Reset(IntEnum):
    """What puts settings back to their defaults. Each clears all that the ones before it do."""

    EDIT = 1  # of the equations
    PRESET = 2
    BUTTON = 3
    MODEL = 4  # picking or uploading another
    LINK = 5  # to another view, such as a lesson's step
    NEVER = 6


@dataclass(frozen=True)
class Setting:
    title: str
    read: Reader
    default: Default
    tabs: tuple[str, ...]
    """Those whose links hold it."""
    _: KW_ONLY
    panels: tuple[str, ...] = ()
    """Those that are out of date whenever it changes."""
    may_affect: tuple[str, ...] = ()
    """Panels for which it matters only at times. Their `inputs` must tell when."""
    lasts_until: Reset = Reset.BUTTON
    needs: tuple[str, ...] = ()
    """A link leaves it out while these other settings are all empty."""
    is_optional: bool = False
    """A link leaves it out while it is empty itself."""
    follows_file: bool = False
    """Its default repeats the model file at length, so a link with that file leaves it out."""


def constant(value: Any) -> Default:
    return lambda _model, _earlier: value


def _check(text: str, title: str, known: list[str]) -> None:
    if text not in known:
        choices = ", ".join(filter(None, known))
        raise InputError(f"{title} cannot be {quoted(text)}. Choose from: {choices}.")


def one_of(options: Callable[[Model], Iterable[str]]) -> Reader:
    def read(text: str, title: str, model: Model) -> str:
        _check(text, title, list(options(model)))
        return text

    return read


def some_of(options: Callable[[Model], Iterable[str]]) -> Reader:
    """Names with commas between them. They come back in the order of the options."""

    def read(text: str, title: str, model: Model) -> list[str]:
        known, chosen = list(options(model)), text.split(",")
        for name in filter(None, chosen):
            _check(name, title, known)
        return [name for name in known if name in chosen]

    return read


def words(*known: str) -> Reader:
    return one_of(lambda _: known)


def written(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        value = [(name, *numbers) for name, numbers in value.items()]
    if isinstance(value, list | tuple):
        return ",".join(map(written, value))
    return "" if value is None else write_number(value) if isinstance(value, float) else str(value)


def read_count(text: str, title: str, _model: Model) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,3}", text):
        raise InputError(f"{title} cannot be {quoted(text)}. Use a whole number from 1.")
    return int(text)


def read_choice(text: str, title: str, model: Model) -> int | None:
    return read_count(text, title, model) if text else None
