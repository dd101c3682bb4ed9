"""What XPPAUT has no statement for, and so stands in comments: infection and the unit of time."""

import re
from collections import defaultdict
from dataclasses import dataclass

from epilag.equations.syntax._parser import NAME_PATTERN
from epilag.equations.xppaut._statements import Entry

NO_UNIT = "time unit"
NOT_INFECTED = "# infected: none"

_COMMENT = re.compile(r'(?:#|^\s*+["%;])(.*)')
_LISTING = re.compile(r"\s*+#\s*+(infected|helpers):(.*)", re.I)
_TERM = re.compile(rf"\s*+#\s*+new infections in ({NAME_PATTERN}+)\s*+=\s*+(.*)", re.I)

_UNITS = ("millisecond", "second", "minute", "hour", "day", "week", "month", "year")
_SHORT = {"msec": "ms", "sec": "second", "min": "minute", "hr": "hour", "yr": "year", "ms": "ms"}
_UNIT = rf"\b({'|'.join((*_UNITS, *_SHORT))})s?\b"
_QUOTED_UNIT = re.compile(r'\s*+#\s*+time: "([^"]{1,100})"\s*+')
_STATED_UNIT = re.compile(rf"\s*+#\s*+time(?:\sunits?)?\s*+[:=]\s*+{_UNIT}\s*+", re.I)
_FILLER = r"(?:[\s:=(\[]|\b(?:t|is|are|in|units?|of|measured|given|expressed)\b){1,12}+"
_UNIT_IN_WORDS = re.compile(
    # Not "recovery time in days" or "contact rates per day", which speak of single values.
    rf"(?:^|[.,;(]|\bwith\b)[\s#]*+(?:(?:the|all)\s)?(?:"
    rf"(?:times?|t|units?\sof\stime){_FILLER}{_UNIT}|rates{_FILLER}(?:per\s|1?/){_UNIT})"
    r"(?=\s*+(?:$|[.,;)\]]|and\b))",
    re.I,
)


@dataclass(frozen=True)
class Comments:
    words: str
    infected: list[list[str]]  # each such list of names, in lower case
    terms: list[Entry]  # of new infections
    helpers: set[str]
    time_unit: str
    unit_line: int | None  # if the unit was taken from a sentence

    @property
    def has_no_infected(self) -> bool:
        return ["none"] in self.infected


def read_comments(text: str) -> Comments:
    lines, listed, terms = text.split("\n"), defaultdict(list), []
    for number, line in enumerate(lines, start=1):
        if found := _LISTING.fullmatch(line):
            listed[found[1].lower()].append([x.strip().lower() for x in found[2].split(",")])
        elif found := _TERM.fullmatch(line):
            terms.append(Entry("aux", found[1], found[2].rstrip(), number, found.start(2) + 1))
    words = [found[1] if (found := _COMMENT.search(line)) else "" for line in lines]
    helpers = {name for each in listed["helpers"] for name in each}
    return Comments("\n".join(words), listed["infected"], terms, helpers, *_time_unit(lines))


def _time_unit(lines: list[str]) -> tuple[str, int | None]:
    """A line that states it decides. Sentences count if they have their lines and all agree."""
    for line in lines:
        if found := _QUOTED_UNIT.fullmatch(line):
            return found[1], None
        if found := _STATED_UNIT.fullmatch(line):
            return _full(found[1]), None
    said = {
        _full(found[1] or found[2]): number
        for number, line in enumerate(lines, start=1)
        if (comment := _COMMENT.match(line.lstrip()))
        for found in _UNIT_IN_WORDS.finditer(comment[1])
    }
    return said.popitem() if len(said) == 1 else (NO_UNIT, None)


def _full(unit: str) -> str:
    return _SHORT.get(unit.lower(), unit.lower())


def unit_comment(unit: str) -> list[str]:
    if unit in _UNITS:
        return [f"# time: {unit}s"]
    return [] if unit == NO_UNIT else [f'# time: "{one_line(unit.replace(chr(34), ""))[:100]}"']


def one_line(text: str) -> str:
    """Fit for a comment, where a backslash would swallow the next line."""
    return " ".join(text.replace("\\", " ").split())[:200]
