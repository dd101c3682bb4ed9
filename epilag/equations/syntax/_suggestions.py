"""Suggested fixes for names that are misspelt or run together."""

from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches

from epilag._errors import InputError, nearest_name, suggestion


@dataclass(frozen=True)
class Fix:
    """The whole text as it would be after one edit, which `label` names."""

    label: str
    text: str


class Question(InputError):
    """Text with a likelier reading than its literal one. Each of the `fixes` settles it."""

    def __init__(
        self, problem: str, line: int | None, column: int | None, fixes: tuple[Fix, ...]
    ) -> None:
        super().__init__(problem, line, column)
        self.fixes = fixes

    def __reduce__(self) -> tuple[object, ...]:
        return Question, (self.problem, self.line, self.column, self.fixes)


@dataclass(frozen=True)
class Hint:
    """A note on text that is legal, but may not mean what its author thinks."""

    message: str
    line: int | None = None
    column: int | None = None
    fixes: tuple[Fix, ...] = ()
    is_doubt: bool = True  # or else it only says how the text was read, or offers more


def as_product(name: str, known: Collection[str]) -> str | None:
    """`betaSI` as `beta*S*I`, if all its parts are `known`."""
    readings: dict[int, list[str]] = {0: []}
    for end in range(1, len(name) + 1):
        options = [
            [*factors, name[start:end]]
            for start, factors in readings.items()
            if name[start:end] in known and end - start < len(name)
        ]
        if options:
            readings[end] = min(options, key=len)
    return "*".join(readings[len(name)]) if len(name) in readings else None


def as_misspelling(name: str, known: Collection[str]) -> str | None:
    """Names that differ only in a subscript, as mu and mu0 do, are taken to be meant."""
    for other in known:
        if other != name and other.lower().replace("_", "") == name.lower().replace("_", ""):
            return other if len(name) > 1 else None
    others = [each for each in known if _stem(each) != _stem(name) and len(each) > 2]
    close = get_close_matches(name, others, n=1, cutoff=0.75)
    return close[0] if close and len(name) > 2 else None


def _stem(name: str) -> str:
    return name.partition("_")[0].rstrip("0123456789")


def undefined_name(name: str, known: Collection[str]) -> str:
    product = as_product(name, {*known, "t"})
    advice = f"Did you mean {product}?" if product else suggestion(name, known)
    return f"'{name}' is not defined. Add it to [parameters]. {advice}"


def undefined_function(name: str, known: Collection[str]) -> str:
    if name == "delay":
        advice = "Write a delay as x(t - tau)."
    elif product := as_product(name, known):
        advice = f"Did you mean {product}(...)?"
    elif nearest_name(name, known):
        advice = suggestion(name, known)
    else:
        advice = f"Write {name}*(...) to multiply, or define it with a line {name}(u) = ..."
    return f"there is no function '{name}'. {advice}"
