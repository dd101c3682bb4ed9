"""The real page in a real browser, for the benchmarks that need it."""

import contextlib
import time
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

from tests.browser.conftest import CHROMIUM_FLAGS, find_chromium
from tests.browser.driver import Dashboard

_SWEEP_SECONDS = 5


class Posted(NamedTuple):
    seconds: float  # from the start of the recording
    body: Any


@contextlib.contextmanager
def dashboard(url: str) -> Iterator[Dashboard]:
    with sync_playwright() as playwright:
        path = find_chromium(playwright)
        browser = playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        yield Dashboard(browser.new_page(viewport={"width": 1366, "height": 768}), url)


def first_page_paths(url: str) -> list[str]:
    """What a first visit downloads."""
    asked = []
    with dashboard(url) as app:
        app.page.on("request", lambda each: each.method == "GET" and asked.append(each.url))
        app.go("sism").page.locator("#equations svg").first.wait_for()
    return [urlsplit(each).path for each in asked if each.startswith(url)]


def sweep(app: Any, slider: str) -> None:
    """Along most of a slider and back, by the clock. The caller lets go.

    Playwright's own moves would each wait for two frames, while it looks for a drag and drop.
    """
    box = app.unfold(slider).page.locator(f"#slider-{slider}").bounding_box()
    left, height = box["x"] + 0.15 * box["width"], box["y"] + box["height"] / 2
    session = app.page.context.new_cdp_session(app.page)
    app.page.mouse.move(left, height)
    app.page.mouse.down()
    start = time.perf_counter()
    while (share := (time.perf_counter() - start) / _SWEEP_SECONDS) < 1:
        x = left + 0.7 * box["width"] * (1 - abs(2 * share - 1))
        move = {"type": "mouseMoved", "x": x, "y": height, "button": "left", "buttons": 1}
        session.send("Input.dispatchMouseEvent", move)


def drag_requests(url: str) -> list[Posted]:
    """All that the page posts while the media lag is dragged, held still, and let go."""
    posted: list[Posted] = []
    with dashboard(url) as app:
        app.go("sism")
        start = time.perf_counter()

        def record(request: Any) -> None:
            if request.post_data:
                posted.append(Posted(time.perf_counter() - start, request.post_data_json))

        app.page.on("request", record)
        sweep(app, "h")
        app.settle().page.mouse.up()
        app.settle()
    return posted
