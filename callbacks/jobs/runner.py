"""Long work as Dash background callbacks, wherever their manager runs them."""

import contextlib
import hashlib
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, TypeVar

from callbacks.config import MAX_JOBS, REDIS_URL
from callbacks.jobs.diskcache_manager import LocalJobs, private_store
from callbacks.jobs.fork_server import share_fork_server
from callbacks.jobs.store import (
    ABANDONED_SECONDS,
    BEAT_SECONDS,
    BUSY,
    Busy,
    Full,
    Store,
    Unreachable,
    code_version,
)

__all__ = [
    "Busy",
    "Full",
    "Progress",
    "begin",
    "code_version",
    "job_cached",
    "job_slot",
    "manager",
    "redis_cached",
    "share_unfinished",
    "show_unfinished",
]

_RESULT_SECONDS = 3600

_T = TypeVar("_T")
Progress = Callable[[float], None]

# A job has a process to itself, so there is one report.
_report: dict[str, Any] = {"share": 0.0}
_has_news = threading.Event()


@cache
def _store() -> Store:
    if not REDIS_URL:
        return private_store()
    from callbacks.jobs.redis_store import RedisStore

    return RedisStore(REDIS_URL)


@cache
def manager() -> Any:
    """Dash's manager of background callbacks. Its `admit()` raises Busy if none can start."""
    store: Any = _store()
    if not REDIS_URL:
        return LocalJobs(store)
    from callbacks.jobs.celery_manager import CeleryJobs

    return CeleryJobs(store)


def before_workers() -> None:
    """gunicorn calls this once the app is loaded."""
    if not REDIS_URL:
        share_fork_server()


@contextlib.contextmanager
def job_slot() -> Iterator[None]:
    """One of the MAX_JOBS slots, or Full. A killed job's slot frees itself."""
    if not (lease := _store().acquire("running", MAX_JOBS)):
        raise Full(BUSY)
    try:
        yield
    finally:
        _store().release("running", lease)


def begin(send: Callable[..., None]) -> Progress:
    """Start reporting from this job's process. The work calls the result with its share done.

    `send` gets that as `share`, and any parts that are `unfinished`.
    """

    def note(done: float) -> None:
        _report["share"] = done

    def beat() -> None:
        with contextlib.suppress(Unreachable):
            while True:
                _has_news.clear()
                send(**_report)
                _has_news.wait(BEAT_SECONDS)

    threading.Thread(target=beat, daemon=True).start()
    return note


def show_unfinished(parts: object) -> None:
    """Every report from now on has them, since a page may miss some."""
    _report["unfinished"] = parts
    _has_news.set()


def _name(key: object) -> str:
    return "result-" + hashlib.sha256(repr((code_version(), key)).encode()).hexdigest()


def _keep(name: str, result: _T) -> _T:
    with contextlib.suppress(Unreachable):
        _store().set(name, result, _RESULT_SECONDS)
    return result


def job_cached(
    key: object, compute: Callable[[], _T], watch: Callable[[_T], None] | None = None
) -> _T:
    """Long work, done once for all who ask the same. `key` must say it all in its repr.

    Those who ask meanwhile wait, and take no slot. They `watch` what the work passes to
    `share_unfinished`. The result is kept for an hour, so work on a user's data takes a
    `job_slot` instead.
    """
    store, name, seen = _store(), _name(key), None
    result: _T | None = store.get(name)
    while result is None:
        if lease := store.acquire(f"making-{name}", 1):
            try:
                result = store.get(name)  # the last holder may have only just finished
                if result is None:
                    with job_slot():
                        return _keep(name, compute())
            finally:
                store.release(f"making-{name}", lease)
        else:
            if watch and (news := store.get(f"unfinished-{name}")) and news[0] != seen:
                seen, unfinished = news
                watch(unfinished)
            time.sleep(BEAT_SECONDS)
            result = store.get(name)
    return result


def share_unfinished(key: object, unfinished: object) -> None:
    """For those who wait in `job_cached`. It soon lapses, and is never taken for the result."""
    _store().set(f"unfinished-{_name(key)}", (time.time(), unfinished), ABANDONED_SECONDS)


def redis_cached(key: object, compute: Callable[[], _T], is_slow: bool = False) -> _T:
    """Work for a plain request, which other servers can reuse whenever Redis is there.

    On one machine, only what `is_slow` is worth writing to the disk for other processes.
    """
    if not (REDIS_URL or is_slow):
        return compute()
    name = _name(key)
    result: _T | None = None
    with contextlib.suppress(Unreachable):
        result = _store().get(name)
    return _keep(name, compute()) if result is None else result
