"""The job that this process is doing: its reports, and its end once no page asks about it."""

import contextlib
import math
import os
import threading
from collections.abc import Callable, Iterator
from typing import Any

import psutil

from callbacks.jobs.store import ABANDONED_SECONDS, BEAT_SECONDS, Entries, Store, Unreachable

TOO_LARGE = (
    "This needs more memory than the server has. Use a smaller file or model, "
    "or run epilag on your own computer."
)

Progress = Callable[[float], None]


class Unwanted(BaseException):
    """Unwinds a job that was cancelled or abandoned, so that its process can take another."""


class _Job:
    def __init__(self) -> None:
        self.report: dict[str, Any] = {"share": 0.0}
        self.has_news, self.is_unwanted, self.is_over = (threading.Event() for _ in range(3))


_job = _Job()


def _own_bytes() -> int:
    """With those of its children: one reads workbooks."""
    own, total = psutil.Process(), 0
    for each in (own, *own.children(recursive=True)):
        with contextlib.suppress(psutil.Error):
            memory = each.memory_info()
            total += int(memory.rss - getattr(memory, "shared", 0))
    return total


@contextlib.contextmanager
def watched(
    store: Store, entry: Entries, patience: float = 0.0, most_bytes: float = math.inf
) -> Iterator[threading.Event]:
    """Gives an event that is set once nobody wants the job. Unless the job then ends within
    `patience` seconds, the process does. It also ends if it grows by more than `most_bytes`."""
    global _job
    job = _job = _Job()
    limit = _own_bytes() + most_bytes

    def watch() -> None:
        with contextlib.suppress(Unreachable):
            while (asker := store.get(entry.polled)) is not None:
                if _own_bytes() > limit:
                    store.set(entry.reply, asker | {"failure": TOO_LARGE}, ABANDONED_SECONDS)
                    os._exit(0)
                if job.is_over.wait(BEAT_SECONDS):
                    return
            store.delete(*entry)  # an uncollected reply may hold a user's data
        job.is_unwanted.set()
        if not job.is_over.wait(patience):
            os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
    try:
        with contextlib.suppress(Unwanted):
            yield job.is_unwanted
    finally:
        job.is_over.set()
        _job = _Job()


def check_wanted() -> None:
    if _job.is_unwanted.is_set():
        raise Unwanted


def begin(send: Callable[..., None]) -> Progress:
    """Start reporting. The work calls the result with its share done.

    `send` gets that as `share`, and any parts that are `unfinished`.
    """
    job = _job

    def note(done: float) -> None:
        check_wanted()
        job.report["share"] = done

    def beat() -> None:
        with contextlib.suppress(Unreachable):
            while not (job.is_unwanted.is_set() or job.is_over.is_set()):
                job.has_news.clear()
                send(**job.report)
                job.has_news.wait(BEAT_SECONDS)

    threading.Thread(target=beat, daemon=True).start()
    return note


def show_unfinished(parts: object) -> None:
    """Every report from now on has them, since a page may miss some."""
    _job.report["unfinished"] = parts
    _job.has_news.set()
