"""A class dragging sliders on one server while a fit runs. Loopback only, for a fixed time."""

import bisect
import itertools
import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.parse import urlencode

import numpy as np

from benchmarks.recording import Posted, dashboard, drag_requests, first_page_paths
from benchmarks.replay import User
from benchmarks.timing import report
from callbacks.web.dash_protocol import POLL_ARGUMENTS
from tests.serving import serving

CLASSES = (30, 100, 100, 100)  # users. Runs differ, so the main case is repeated
SECONDS, WORKERS = 20, 3
_FIT = "outbreak?_view=data&_cases=simulated-outbreak&beta=0.55&_free=_factor,beta,tau&_zero=tau"
_POLL_SECONDS = 0.15


def _fit_request(url: str) -> Any:
    with dashboard(url) as app:
        app.go(_FIT)
        with app.page.expect_request(lambda each: "_job-request" in (each.post_data or "")) as sent:
            app.click("Fit the model")
        return sent.value.post_data_json


def _keep_fitting(url: str, body: Any, stop: threading.Event) -> int:
    """Start a fit and poll for it as the page does, again and again. How many finished?"""
    user, finished = User(url, []), 0
    while not stop.is_set():
        job = json.loads(user.post(body))
        poll = f"?{urlencode({key: job[key] for key in POLL_ARGUMENTS})}"
        while not stop.wait(_POLL_SECONDS):
            if "response" in json.loads(user.post(body, poll)):
                finished += 1
                break
    return finished


def _drag(
    url: str, recorded: list[Posted], seat: int, users: int, start: float
) -> list[tuple[float, bool]]:
    """The recorded drag again and again, with the pauses that the server asks of a page.

    Each answer's time counts from when it was due, so any backlog is included.
    """
    user, results, serials = User(url, [each.body for each in recorded]), [], itertools.count(1)
    *moving, resting, released = (each.seconds for each in recorded)

    def send(index: int, due: float) -> None:
        if 0 <= due <= SECONDS:
            time.sleep(max(0.0, start + due - time.perf_counter()))
            is_ok = user.update(index + len(recorded) * (seat + users * next(serials)))
            results.append((time.perf_counter() - start - due, is_ok))

    user.update(0)  # the page was open before
    for begun in np.arange(-seat / users * released, SECONDS, released):
        since = user.pause_seconds
        while since < resting:
            send(min(bisect.bisect(moving, since), len(moving) - 1), begun + since)
            since += user.pause_seconds
        send(len(moving), begun + resting)
        send(len(moving) + 1, begun + released)
    return results


def hold_class(url: str, users: int) -> None:
    with ThreadPoolExecutor(users + 1) as pool:
        recorded, stop = drag_requests(url), threading.Event()
        fits = pool.submit(_keep_fitting, url, _fit_request(url), stop)
        start = time.perf_counter() + 4
        seats = [pool.submit(_drag, url, recorded, seat, users, start) for seat in range(users)]
        try:
            seconds, is_ok = np.concatenate([each.result() for each in seats]).T
        finally:
            stop.set()
        median, most = np.percentile(1e3 * seconds, [50, 95])
        report(
            f"{users} users, {seconds.size / SECONDS:.0f} requests a second",
            f"median {median:.0f} ms, 95 % {most:.0f} ms, {np.count_nonzero(is_ok == 0)} errors, "
            f"{fits.result()} fits finished",
        )


def _open_together(users: int) -> None:
    with serving() as url:
        paths = first_page_paths(url)
    with serving(workers=WORKERS) as url, ThreadPoolExecutor(users) as pool:
        start = time.perf_counter()
        sizes = list(pool.map(lambda _: User(url, []).download(paths), range(users)))
        seconds = time.perf_counter() - start
    report(
        f"{users} first visits to a new server", f"{seconds:.1f} s, {sizes[0] / 1e6:.2f} MB each"
    )


def main() -> None:
    _open_together(CLASSES[0])
    for users in CLASSES:
        with serving(workers=WORKERS) as url:
            hold_class(url, users)
