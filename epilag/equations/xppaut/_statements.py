"""The lines of an XPPAUT file, sorted by what they declare."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from epilag._errors import InputError
from epilag.equations._limits import checked_text
from epilag.equations.syntax._parser import NAME_PATTERN

Kind = Literal[
    "parameter", "number", "init", "option", "rate", "history", "function", "fixed", "aux",
    "global", "assignment",
]  # fmt: skip

NUMBER_PATTERN = r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"

INFINITY = 1e100
"""Stands for a parameter's `inf`. Its cube is still a number."""

_NAME = rf"({NAME_PATTERN}+)"
_ITEM = re.compile(r"([^\s,;=]++)(?:(\s*+=\s*+)([^\s,;]*+))?|=")
_REMARK = re.compile(r"\s%")  # XPPAUT takes such a remark for more names, all unused
_FORMS: dict[Kind, str] = {
    "rate": rf"(?:d{_NAME}\s*+/\s*+dt|{_NAME}\s*+')",
    "history": rf"{_NAME}\s*+\(\s*+0\s*+\)",
    "function": rf"{_NAME}\s*+\(([\w\s,]*+)\)",
    "fixed": rf"!?\s*+{_NAME}",
    "aux": r"a\w*+\s++([^\s=]++)",
}
# XPPAUT reads only the first letters of a keyword.
_LISTS: dict[str, Kind] = {"p": "parameter", "n": "number", "i": "init"}
_IGNORED = ("se", "b", "on")  # sets, boundary conditions and the choice of columns
_REFUSED_KEYWORDS = {
    "t": "tables (table)",
    "w": "noise (wiener)",
    "m": "noise from Markov chains (markov)",
    "v": "Volterra terms (volterra)",
    "sp": "arrays (special)",
    "so": "algebraic equations (solv)",
    "e": "compiled code (export)",
    "op": "other files (options)",
}
_REFUSED_FORMS = {
    r"\bint\s*+[\[{]": "Volterra terms (int)",
    r"\[": "arrays ([...])",
    r"^\s*+0\s*+=": "algebraic equations (0=)",
    r"^\s*+\w++\(t\+1\)": "difference equations (t+1)",
}
_GLOBAL = re.compile(
    r"\s++(?P<sign>[+-]?[01])\s++(?P<brace>\{)?(?P<condition>[^{}]++)(?(brace)\}\s*+)"
    r"\{(?P<assignments>[^{}]*+)\}"
)
_GLOBAL_FORM = "An event looks like global 1 x-2 {x=0;y=y+1}, with the sign 1, -1 or 0."


@dataclass(frozen=True)
class Entry:
    kind: Kind
    name: str  # of a global, its sign
    text: str  # what follows the equals sign. Of a global, its condition
    line: int
    column: int  # of `text`
    arguments: tuple[str, ...] = ()
    assignments: tuple["Entry", ...] = ()
    is_loose: bool = False  # an item of a list, spaced so that XPPAUT itself misses its value

    @property
    def is_infinite(self) -> bool:
        is_number = re.fullmatch(rf"{NUMBER_PATTERN}|[+-]?inf(inity)?", self.text, re.I | re.ASCII)
        return bool(is_number) and math.isinf(float(self.text))

    @property
    def number(self) -> float:
        if self.is_infinite and self.kind in ("parameter", "number"):
            return math.copysign(INFINITY, float(self.text))
        if self.is_infinite or not re.fullmatch(NUMBER_PATTERN, self.text):
            problem = f"{self.name} needs a plain number, such as 0.5, not '{self.text}'."
            if not self.is_infinite and (start := re.match(NUMBER_PATTERN, self.text)):
                problem += f" XPPAUT would read only the {start[0]}."
            if self.kind in ("parameter", "number"):
                problem += f" For a formula, write !{self.name}=... on a line of its own."
            raise InputError(problem, self.line, self.column)
        return float(self.text)


def refusal(what: str, line: int, column: int | None = None) -> InputError:
    return InputError(f"epilag does not import {what}. Rewrite or remove this.", line, column)


def read_entries(text: str) -> Iterator[Entry]:
    for number, line in _joined_lines(checked_text(text)):
        if re.match(r"\s*#include\b", line):
            raise refusal("other files (#include)", number, 1)
        code = line.partition("#")[0].rstrip()
        if re.fullmatch(r"\s*+(d|done);?|\s*+done\s++[^=].*", code, re.I):
            return
        # XPPAUT skips a line that starts with a sign that it does not know.
        if code and not re.match(r'\s*+([";]|%(?!\s*+\[))', code):
            yield from _entries(code, number)


def _joined_lines(text: str) -> Iterator[tuple[int, str]]:
    pending: list[str] = []
    for number, line in enumerate([*text.split("\n"), ""], start=1):
        if line.rstrip().endswith("\\") and "#" not in line:
            pending.append(line.rstrip()[:-1])
        else:
            yield number - len(pending), "".join([*pending, line])
            pending = []


def _entries(code: str, line: int) -> Iterator[Entry]:
    # `p a=1` declares a parameter, but `p=1` and `p = 1` define p.
    keyword = re.match(r"\s*+(@|[A-Za-z]++(?=,?\s++[^=('/]))", code)
    word = keyword[1].lower() if keyword else ""
    if word.startswith(_IGNORED):
        return
    for start, what in _REFUSED_KEYWORDS.items():
        if word.startswith(start):
            raise refusal(what, line, len(code) - len(code.lstrip()) + 1)
    for pattern, what in _REFUSED_FORMS.items():
        if found := re.search(pattern, code, re.I):
            raise refusal(what, line, found.start() + 1)
    if keyword and word.startswith("g"):
        yield _global(code, keyword.end(), line)
        return
    if keyword and (word == "@" or word[0] in _LISTS):
        yield from _listed(_LISTS.get(word[0], "option"), code, keyword.end(), line)
        return
    for kind, form in _FORMS.items():
        if found := re.match(rf"\s*+{form}\s*+=\s*+", code, re.I | re.ASCII):
            name, *rest = (each for each in found.groups() if each is not None)
            arguments = tuple(each.strip() for each in rest[0].split(",")) if rest else ()
            if not all(re.fullmatch(NAME_PATTERN, each) for each in arguments):
                raise InputError(
                    f"the arguments of {name} must be names.", line, found.start(2) + 1
                )
            yield Entry(kind, name, code[found.end() :], line, found.end() + 1, arguments)
            return
    raise InputError(
        "this is not an XPPAUT statement. Write par a=1, init x=1, x'=... or name=...", line, 1
    )


def _global(code: str, start: int, line: int) -> Entry:
    found = _GLOBAL.match(code, start)
    if not found or not found["assignments"].strip("; \t"):
        raise InputError(f"this event is not complete. {_GLOBAL_FORM}", line, start + 2)
    assignments = []
    for item in re.compile(r"[^;\s][^;]*+").finditer(code, *found.span("assignments")):
        if not (target := re.match(rf"{_NAME}\s*+=\s*+", item[0])):
            raise InputError(f"this sets nothing. {_GLOBAL_FORM}", line, item.start() + 1)
        text, column = item[0][target.end() :].rstrip(), item.start() + target.end() + 1
        assignments.append(Entry("assignment", target[1], text, line, column))
    sign, condition = str(int(found["sign"])), found["condition"].rstrip()
    column = found.start("condition") + 1
    return Entry("global", sign, condition, line, column, assignments=tuple(assignments))


def _listed(kind: Kind, code: str, start: int, line: int) -> Iterator[Entry]:
    remark = _REMARK.search(code, code.rfind("=") + 1)
    for item in _ITEM.finditer(code, start, remark.start() if remark else len(code)):
        name = (item[1] or "").removesuffix("(0)")
        if kind != "option" and not re.fullmatch(NAME_PATTERN, name):
            problem = f"'{item[0]}' is not expected here. Write a list such as a=1, b=0.5."
            raise InputError(problem, line, item.start() + 1)
        value, column = "0" if item[3] is None else item[3], max(item.start(3), item.start()) + 1
        is_loose = item[2] not in (None, "=") or code[item.start() - 1] == ";"
        yield Entry(kind, name, value, line, column, is_loose=is_loose)
