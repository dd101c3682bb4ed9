"""The real page in a real browser, for the benchmarks that need it."""

import contextlib
import time
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

from tests.browser.conftest import CHROMIUM_FLAGS, find_chromium
from tests.browser.driver import Dashboard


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
    """Along most of a slider and back, a pixel for each frame that the page draws. It holds on."""
    box = app.unfold(slider).page.locator(f"#slider-{slider}").bounding_box()
    left, right = (box["x"] + share * box["width"] for share in (0.15, 0.85))
    height = box["y"] + box["height"] / 2
    app.page.mouse.move(left, height)
    app.page.mouse.down()
    for end in (right, left):
        app.page.mouse.move(end, height, steps=int(right - left))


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
