"""What a lesson file says, as plain data, and the numbers that its steps quote."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from epilag.studies.teaching._claims import Finding, finding
from epilag.studies.teaching._paper import Check
from epilag.studies.teaching._scenario import Scenario

BLANK = re.compile(r"\{(\w+)(:%)?\}")
"""A place for a number in an explanation: its name, and whether it shows as a percentage."""


@dataclass(frozen=True)
class Scene:
    """What the page shows. `settings` are a link's, as text: only the page can check them."""

    scenario: Scenario
    settings: Mapping[str, str]


@dataclass(frozen=True)
class Step:
    """The question is asked over `before`, and explained over `after`. `answer` is an index."""

    ask: str
    choices: tuple[str, ...]
    answer: int
    explain: str
    before: Scene
    after: Scene
    numbers: Mapping[str, Check]


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    order: float
    steps: tuple[Step, ...]


def check_step(step: Step) -> dict[str, Finding]:
    """Each of the step's numbers, computed now and set beside what the lesson expects."""
    return {name: finding(check) for name, check in step.numbers.items()}
