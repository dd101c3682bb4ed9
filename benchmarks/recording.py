"""The real page in a real browser, for the benchmarks that need it."""

import contextlib
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

from tests.browser.conftest import CHROMIUM_FLAGS, find_chromium
from tests.browser.driver import Dashboard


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


def drag_requests(url: str) -> list[Any]:
    """The bodies that the page posts while the media lag is dragged."""
    bodies = []
    with dashboard(url) as app:
        app.go("sism")
        app.page.on("request", lambda each: each.post_data and bodies.append(each.post_data_json))
        app.drag("h", 0.25, 0.75)
    return [body for body in bodies if body["output"] == "live-reply.data"]
