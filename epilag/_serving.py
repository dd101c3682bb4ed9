"""What every way of serving the dashboard sets. Importing this does not load NumPy."""

import importlib
import os
from typing import Any

# A slider's request is then answered while the same worker draws a chart.
THREADS = 4

GUNICORN: dict[str, Any] = {
    "worker_class": "epilag._worker.EvenWorker",
    "threads": THREADS,
    # Loading first keeps a cold compile from running into a worker's time-out, and does it once.
    "preload_app": True,
    "on_starting": lambda _arbiter: importlib.import_module(
        "callbacks.jobs.runner"
    ).before_workers(),
    "keepalive": 10,  # longer than any pause between the requests of a drag
    "graceful_timeout": 3,
    "limit_request_line": 8190,  # the most that it allows: a link holds every value
    # It has one path for all of a user's servers, in a home folder that may be read-only.
    "control_socket_disable": True,
}

_POOLS = ("OPENBLAS", "OMP", "MKL", "NUMBA")


def use_one_thread() -> None:
    """Call before NumPy is imported. The workers fill the cores, and the matrices are small."""
    for name in (*(f"{pool}_NUM_THREADS" for pool in _POOLS), "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
