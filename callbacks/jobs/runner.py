"""Long work as Dash background callbacks, wherever callbacks/backends runs them."""

import contextlib
import hashlib
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, TypeVar

from callbacks.config import MOST_JOBS, REDIS_URL
from callbacks.jobs.diskcache_manager import LocalJobs, private_store
from callbacks.jobs.fork_server import share_fork_server
from callbacks.jobs.store import BEAT_SECONDS, BUSY, Busy, Store, Unreachable, code_version

__all__ = ["Busy", "Progress", "begin", "code_version", "manager", "place", "shared", "stored"]

_RESULT_SECONDS = 3600

_T = TypeVar("_T")
Progress = Callable[[float], None]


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
def place() -> Iterator[None]:
    """One of the MOST_JOBS places, or Busy. A killed job's place frees itself."""
    if not (ticket := _store().join("running", MOST_JOBS)):
        raise Busy(BUSY)
    try:
        yield
    finally:
        _store().leave("running", ticket)


def begin(send: Progress) -> Progress:
    """Start reporting from this job's process. The work calls the result with its share done."""
    share = 0.0

    def note(done: float) -> None:
        nonlocal share
        share = done

    def beat() -> None:
        with contextlib.suppress(Unreachable):
            while True:
                send(share)
                time.sleep(BEAT_SECONDS)

    threading.Thread(target=beat, daemon=True).start()
    return note


def _name(key: object) -> str:
    return "result-" + hashlib.sha256(repr((code_version(), key)).encode()).hexdigest()


def _keep(name: str, result: _T) -> _T:
    with contextlib.suppress(Unreachable):
        _store().set(name, result, _RESULT_SECONDS)
    return result


def stored(key: object, compute: Callable[[], _T]) -> _T:
    """Long work, done once for all who ask the same. `key` must say it all in its repr.

    Those who ask meanwhile wait, and take no place. The result is kept for an hour, so work on
    a user's data takes a `place` instead.
    """
    store, name = _store(), _name(key)
    result: _T | None = store.get(name)
    while result is None:
        if ticket := store.join(f"making-{name}", 1):
            try:
                result = store.get(name)  # the last holder may have only just finished
                if result is None:
                    with place():
                        return _keep(name, compute())
            finally:
                store.leave(f"making-{name}", ticket)
        else:
            time.sleep(BEAT_SECONDS)
            result = store.get(name)
    return result


def shared(key: object, compute: Callable[[], _T], is_slow: bool = False) -> _T:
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
