"""Long jobs with no extra service: one process a job, and a folder to share results through."""

import contextlib
import getpass
import os
import secrets
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import diskcache
import psutil
from dash import DiskcacheManager

from callbacks.jobs.fork_server import use_fork_server
from callbacks.jobs.store import ABANDONED_SECONDS, BUSY, MAX_UNFINISHED, Full, become_job, polled

_STORE_BYTES = 200_000_000
# Anything larger gets a file, which deleting removes. SQLite would keep a copy in its free pages.
_INLINE_BYTES = 200


def _identity(pid: int) -> str:
    """Empty once the process has ended. After a restart, a pid alone may be another program's."""
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(pid)
        if process.status() != psutil.STATUS_ZOMBIE:
            return f"{pid}_{process.create_time()}"
    return ""


def _living(handle: str) -> int | None:
    """The pid of a handle that starts with a process's identity, if that process still runs."""
    pid = handle.partition("_")[0]
    identity = pid and _identity(int(pid))
    return int(pid) if identity and handle.startswith(f"{identity}_") else None


class DiskStore(diskcache.Cache):  # type: ignore[misc]
    def members(self, group: str) -> list[str]:
        return [each for each in self.get(f"group-{group}", []) if _living(each)]

    def acquire(self, group: str, most: int) -> str | None:
        lease = f"{_identity(os.getpid())}_{secrets.token_hex(4)}"
        with self.transact():
            if len(members := self.members(group)) >= most:
                return None
            self.set(f"group-{group}", [*members, lease])
        return lease

    def release(self, group: str, lease: str) -> None:
        with self.transact():
            if others := [each for each in self.members(group) if each != lease]:
                self.set(f"group-{group}", others)
            else:
                self.delete(f"group-{group}")


def private_store() -> DiskStore:
    """Shared by all of this user's workers. It holds pickles, so nobody else may write there."""
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(tempfile.gettempdir()) / f"epilag-jobs-{user}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if hasattr(os, "getuid") and (status.st_uid != user or status.st_mode & 0o077):
        raise PermissionError(f"{folder} is not private. Remove it, or set TMPDIR elsewhere.")
    store = DiskStore(folder, size_limit=_STORE_BYTES, disk_min_file_size=_INLINE_BYTES)
    store.expire()  # whatever a crash left behind
    store.close()  # it reopens on use, and a connection must not cross a fork
    return store


def _run(store: DiskStore, job: Callable[..., None], key: str, *more: Any, **options: Any) -> None:
    """The process outlives its work: Dash takes one that has ended for a cancelled job."""
    store.set(polled(key), 1, expire=ABANDONED_SECONDS)
    store.acquire("unfinished", MAX_UNFINISHED)
    become_job(store, key, reply=key)
    job(key, *more, **options)


class LocalJobs(DiskcacheManager):
    """A job's handle is its process's identity and its reply's key."""

    UNCACHED_RESULT_EXPIRE = int(ABANDONED_SECONDS)

    def __init__(self, store: DiskStore) -> None:
        use_fork_server()
        super().__init__(store)  # type: ignore[no-untyped-call]

    def admit(self) -> None:
        if len(self.handle.members("unfinished")) >= MAX_UNFINISHED:
            raise Full(BUSY)

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        store = self.handle

        def job(*arguments: Any, **options: Any) -> None:
            _run(store, job_fn, *arguments, **options)

        pid = super().call_job_fn(key, job, args, context)  # type: ignore[no-untyped-call]
        return f"{_identity(pid)}_{key}"

    def get_progress(self, key: str) -> Any:
        self.handle.touch(polled(key), expire=ABANDONED_SECONDS)
        return super().get_progress(key)  # type: ignore[no-untyped-call]

    def terminate_job(self, job: str) -> None:
        if pid := _living(job):
            with contextlib.suppress(psutil.NoSuchProcess):
                super().terminate_job(pid)  # type: ignore[no-untyped-call]
        self.handle.delete(job.rpartition("_")[2])

    def job_running(self, job: str) -> bool:
        return bool(_living(job))
