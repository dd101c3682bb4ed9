"""The one exception that epilag raises on purpose, and what its messages are made of."""

from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from math import isfinite
from numbers import Real
from typing import Any, Literal, NamedTuple, Self


class Advice(NamedTuple):
    """The part of a message that says what to do with a keyword argument.

    `text` says it to someone who calls Python. The page has controls in place of arguments, and
    finds its own words by `option` and `action`. `value` is the one to set, if it is known.
    """

    option: str
    action: Literal["set", "change", "pick", "clear", "check", "fill", "name"]
    text: str
    value: int | None = None


class ValueName(NamedTuple):
    """The part of a message that names a parameter or a state, which the page shows by label."""

    text: str


class Number(NamedTuple):
    """A number in a message, which the page writes in its own way."""

    value: float
    digits: int = 6

    @property
    def text(self) -> str:
        return f"{self.value:.{self.digits}g}"


Part = str | Advice | ValueName | Number


class Message(str):
    """Text that keeps its `parts`, so that the page can reword some without searching the rest.

    Formatting or adding strings drops the parts. To extend a message, pass it to a new one.
    Public attributes are plain strings, which any serialiser takes, with a twin `..._with_parts`.
    """

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Self:
        flat = [x for each in parts for x in (each.parts if isinstance(each, Message) else [each])]
        message = super().__new__(cls, "".join(x if isinstance(x, str) else x.text for x in flat))
        message.parts = tuple(flat)
        return message


def joined(parts: Iterable[Part], separator: str) -> Message:
    return Message(*[each for part in parts for each in (separator, part)][1:])


def first_few(items: Sequence[Any], named: Callable[[Any], str] = str, most: int = 5) -> str:
    """Such as "a, b and 3 more". Only those that are shown are `named`."""
    rest = len(items) - most
    return ", ".join(map(named, items[:most])) + (f" and {rest:,} more" if rest > 0 else "")


def value_names(names: Iterable[str], separator: str) -> Message:
    return joined(map(ValueName, names), separator)


def reworded(text: str, word: Callable[[Part], str | None]) -> str:
    """`text` with each part as `word` gives it, or unchanged where that gives None."""
    parts = text.parts if isinstance(text, Message) else ()
    return str(Message(*(word(each) or each for each in parts))) if parts else text


class InputError(ValueError):
    """The input cannot be used. The message names the cause and what to do.

    This is a `ValueError`, and the only exception that epilag raises on purpose. A numerical
    failure is no error: it is a ``status`` on the result.

    Parameters
    ----------
    problem : str
        What is wrong, and what to do.
    line : int, optional
        The line at fault, from 1. The message then starts with it.
    column : int, optional
        The column at fault, from 1. It is ignored without a `line`.

    Attributes
    ----------
    problem : str
        The message without the line and column.
    line, column : int or None
        Where the fault is in the text that was given, from 1. None if no one place is at fault.

    Examples
    --------
    >>> import epilag
    >>> try:
    ...     epilag.parse("x' = x 2")
    ... except epilag.InputError as error:
    ...     print(error.line, error.column, error.problem)
    1 8 an operator is missing before '2'. Write * to multiply.
    """

    def __init__(self, problem: str, line: int | None = None, column: int | None = None) -> None:
        location = f"Line {line}, column {column}: " if column else f"Line {line}: "
        self.problem, self.line, self.column = str(problem), line, column if line else None
        self.problem_with_parts = problem
        super().__init__(location + self.problem if line else self.problem)


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    by_lower_case = {option.lower(): option for option in known}
    close = get_close_matches(name[:200].lower(), by_lower_case, n=1, cutoff=0.7)
    return by_lower_case[close[0]] if close else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them all."""
    by_lower_case = {option.lower(): option for option in known}
    if not by_lower_case:
        return "There are none to choose from."
    if (nearest := nearest_name(name, by_lower_case.values())) is not None:
        return f"Did you mean '{nearest}'?"
    return f"Choose from: {', '.join(by_lower_case.values())}."


def finite_number(value: object, what: str) -> float:
    """`value` as a float, or an error that calls it `what`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{what} must be a number, not {value!r}.")
    try:
        number = float(value)
    except OverflowError:
        raise InputError(f"{what} is too large to compute with.") from None
    if not isfinite(number):
        raise InputError(f"{what} must be a finite number, not {number}.")
    return number
