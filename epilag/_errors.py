"""The one exception that epilag raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches
from math import isfinite
from numbers import Real


class InputError(ValueError):
    """The input cannot be used. The message names the cause and what to do.

    `line` and `column` count from 1 in the text that was given, and are None where no one place
    is at fault. `problem` is the message without them.
    """

    def __init__(self, problem: str, line: int | None = None, column: int | None = None) -> None:
        location = f"Line {line}, column {column}: " if column else f"Line {line}: "
        super().__init__(location + problem if line else problem)
        self.problem, self.line, self.column = problem, line, column if line else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them all."""
    by_lower_case = {option.lower(): option for option in known}
    if not by_lower_case:
        return "There are none to choose from."
    if close := get_close_matches(name[:200].lower(), by_lower_case, n=1, cutoff=0.7):
        return f"Did you mean '{by_lower_case[close[0]]}'?"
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
