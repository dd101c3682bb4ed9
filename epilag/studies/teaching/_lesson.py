"""What a lesson file says, as plain data, and the numbers that its steps quote."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from epilag.studies.teaching._paper import Check
from epilag.studies.teaching._scenario import Scenario

BLANK = re.compile(r"\{(\w+)(:%)?\}")
"""A place for a number in an explanation: its name, and whether it shows as a percentage."""

LAST = 1000.0
"""The place in the list of a lesson that gives none."""


@dataclass(frozen=True)
class Scene:
    """What the page shows. `settings` are a link's, as text: only the page can check them.

    If it `is_carried`, its model is one of the lesson's own, and not of the catalogue.
    """

    scenario: Scenario
    settings: Mapping[str, str]
    is_carried: bool = False

    @property
    def values(self) -> dict[str, float]:
        """Without the starts that follow from the other values."""
        model = self.scenario.model
        implied = {*model.following, *model.system.hidden_states}
        return {name: value for name, value in model.values.items() if name not in implied}


@dataclass(frozen=True)
class Step:
    """The question is asked over `before`, and explained over `after`. `answer` is an index.

    `entries` are the `numbers` as the file states them.
    """

    ask: str
    choices: tuple[str, ...]
    answer: int
    explain: str
    before: Scene
    after: Scene
    numbers: Mapping[str, Check]
    entries: Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    order: float
    steps: tuple[Step, ...]

    @property
    def scenes(self) -> list[Scene]:
        return [scene for step in self.steps for scene in (step.before, step.after)]
