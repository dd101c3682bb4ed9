"""A fit's stages: their parts of its work budget, and of its progress bar."""

import math
from collections.abc import Callable

from epilag._budget import BudgetExceeded, WorkBudget

# Counted in solver steps, not seconds, so that a seed gives the same fit on every machine.
MAX_WORK = 40_000_000
_RUN_OVERHEAD = 500
_REPORT_EVERY = 50_000


class StagedWork:
    def __init__(self, progress: Callable[[float], None] | None) -> None:
        self._progress = progress
        self._budget, self._reported = WorkBudget(MAX_WORK), 0.0
        self._done = 0.0
        self._stage = 0.0, 0.0  # where it starts on the progress bar, and its length
        self.ran_out = False

    def begin(self, fraction: float, bar: float) -> None:
        """A stage may use a `fraction` of the work left, and fills `bar` of the progress."""
        self._budget.allow(fraction * (MAX_WORK - self._budget.spent))
        self._stage = self._stage[0] + self._stage[1], bar
        self.advance(0.0)

    def advance(self, fraction_of_stage: float) -> None:
        self.report(self._stage[0] + fraction_of_stage * self._stage[1])

    def lift_limit(self) -> None:
        self._budget.allow(math.inf)

    @property
    def is_used_up(self) -> bool:
        return self._budget.left <= 0

    def check(self) -> None:
        if self.is_used_up:
            self.ran_out = True
            raise BudgetExceeded

    def spend(self, steps: int) -> None:
        self._budget.spend(steps + _RUN_OVERHEAD)
        if self._budget.spent - self._reported >= _REPORT_EVERY:
            self.report(self._done)  # even without news: the caller cancels by raising

    def report(self, done: float) -> None:
        self._done, self._reported = max(done, self._done), self._budget.spent
        if self._progress:
            self._progress(self._done)
