"""Typed access to one TOML table, with errors that name their location."""

from collections.abc import Iterable
from typing import Any, TypeVar

from epilag._errors import InputError, finite_number, suggestion

_T = TypeVar("_T")
_KINDS = {str: "text in quotes", bool: "true or false", dict: "a table", list: "a list"}


class Table:
    def __init__(self, content: object, location: str, keys: Iterable[str]) -> None:
        if not isinstance(content, dict):
            raise InputError(f'{location} must be a table, such as {{ label = "..." }}.')
        for key in content:
            if key not in keys:
                raise InputError(f"{location} has an unknown key '{key}'. {suggestion(key, keys)}")
        self.content: dict[str, Any] = content
        self.location = location

    def require(self, *keys: str) -> None:
        for key in keys:
            if key not in self.content:
                raise InputError(f"{self.location} needs '{key}'. Add it.")

    def get(self, key: str, default: _T) -> _T:
        """The value at `key`, which must be of the same type as `default`."""
        value = self.content.get(key, default)
        if not isinstance(value, type(default)):
            raise InputError(f"{self.location}: '{key}' must be {_KINDS[type(default)]}.")
        return value

    def number(self, key: str, default: float) -> float:
        if key not in self.content:
            return default
        return finite_number(self.content[key], f"{self.location}: '{key}'")

    def names(self, key: str, known: Iterable[str]) -> tuple[str, ...]:
        """A list of names, or the keys of a table, each of which must be `known`."""
        given = self.content.get(key, [])
        if not isinstance(given, list | dict):
            raise InputError(f"{self.location}: '{key}' must be a list of names.")
        names = tuple(map(str, given))
        for name in names:
            if name not in known:
                raise InputError(
                    f"{self.location}: '{key}' cannot name '{name}'. {suggestion(name, known)}"
                )
        return names

    def entries(self, key: str, keys: Iterable[str]) -> list["Table"]:
        """The tables of a `[[key]]` list."""
        return [
            Table(entry, f"Entry {number} of {key}", keys)
            for number, entry in enumerate(self.get(key, list[object]()), start=1)
        ]
