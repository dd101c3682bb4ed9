"""Limits that the engine's long loops look at: on counted work, and on a thread's time."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

_MULTIPLICATIONS_A_SECOND = 1e9
_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


class BudgetExceeded(Exception):
    """More work has been done than a `WorkBudget` allows."""


@dataclass
class WorkBudget:
    """Work is counted, not timed, so that a result is the same on every computer.

    The unit is the owner's choice. A loop either stops itself by `left`, or calls `check`.
    """

    limit: float = math.inf
    spent: float = 0.0

    @property
    def left(self) -> float:
        return self.limit - self.spent

    def spend(self, work: float) -> None:
        self.spent += work

    def allow(self, work: float) -> None:
        """Move the limit, so that this much more may be spent."""
        self.limit = self.spent + work

    def check(self) -> None:
        if self.spent > self.limit:
            raise BudgetExceeded


class OutOfTime(Exception):
    """The work has used up its `time_limit`."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """An inner limit replaces an outer one, so that its outcome does not depend on earlier work."""
    check_time()
    token = _deadline.set(time.thread_time() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


def affordable_steps(multiplications: int) -> int:
    """About how many steps of this size fit in the time left: for code that cannot see a clock."""
    seconds = max(_deadline.get() - time.thread_time(), 0.0)
    return int(min(seconds * _MULTIPLICATIONS_A_SECOND / multiplications, 1e18)) + 1


def check_time() -> None:
    deadline = _deadline.get()
    if deadline < math.inf and time.thread_time() > deadline:
        raise OutOfTime
