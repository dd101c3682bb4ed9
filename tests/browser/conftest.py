import contextlib
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from unittest import mock
from urllib.parse import urljoin

import pytest
from playwright.sync_api import sync_playwright
from werkzeug.serving import make_server

from tests.browser.driver import Dashboard
from tests.serving import serving

# The first is the quickest.
CHROMIUM_NAMES = (
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
)
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--enable-unsafe-swiftshader",  # WebGL without a graphics card
]
# For pages that live a few seconds. The benchmarks leave these out.
THRIFTY_FLAGS = [
    "--process-per-site",  # a new tab joins the process that has the scripts compiled
    "--js-flags=--no-turbofan --min-semi-space-size=32 --initial-old-space-size=256",
]
USUAL = {
    "viewport": {"width": 1366, "height": 768},
    "permissions": ["clipboard-read", "clipboard-write"],
    "reduced_motion": "reduce",  # the chart's marker would beckon, at sixty frames a second
}


def find_chromium(playwright):
    if path := next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None):
        return path
    own = playwright.chromium.executable_path
    if not Path(own).exists():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=False)
    if not Path(own).exists():
        pytest.fail(
            "The browser tests need Chromium, and Playwright could not download it. "
            "Install it on your PATH, for example with `sudo apt-get install chromium`.",
            pytrace=False,
        )
    return own


@pytest.fixture(scope="session")
def profile(tmp_path_factory, server):
    """It keeps the scripts that it has compiled, which is most of the work of loading the page."""
    with sync_playwright() as playwright:
        context = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            executable_path=find_chromium(playwright),
            args=CHROMIUM_FLAGS + THRIFTY_FLAGS,
            **USUAL,
        )
        context.pages[0].goto(server + "health")  # keeps that process alive between tests
        yield context
        context.close()


@pytest.fixture(scope="session")
def browser(profile):
    return profile.browser


@pytest.fixture(scope="session")
def server():
    with serving() as url:
        yield url


@pytest.fixture(scope="session")
def elsewhere(client):
    """A second server, which shares nothing with `server`. It is this process, and runs no jobs."""
    other = make_server("127.0.0.1", 0, client.application, threaded=True)
    threading.Thread(target=other.serve_forever, args=[0.05], daemon=True).start()
    yield f"http://127.0.0.1:{other.server_port}/"
    other.shutdown()


def clear_storage(session, root):
    everything = {"origin": urljoin(root, "/").rstrip("/"), "storageTypes": "all"}
    session.send("Storage.clearDataForOrigin", everything)


class Tab:
    """A tab that visitors take turns at, as a page loads a third quicker there than in a new one.

    Each loads the page afresh, with nothing stored. If one changes the tab itself, the next gets
    a new tab.
    """

    # How the names start of the methods whose effects outlast a page.
    LASTING = ("on", "route_", "add_init", "add_locator", "expose", "emulate")
    LASTING += ("set_default", "set_viewport", "set_extra", "close")

    def __init__(self, context, root):
        self.context, self.root = context, root
        self.page, self.is_changed = None, False

    def enter(self):
        if not self.page:
            self.page, self.is_changed = self.context.new_page(), False
            self.session = self.context.new_cdp_session(self.page)
        clear_storage(self.session, self.root)
        self.dashboard = Dashboard(self.page, self.root)
        self.watching = contextlib.ExitStack()
        self._watch(self.context, "new_cdp_session", lambda page: page == self.page)
        for name in dir(self.page):
            if name.startswith(self.LASTING):
                self._watch(self.page, name)
        return self.dashboard

    def _watch(self, owner, name, applies=lambda *_, **__: True):
        method = getattr(owner, name)

        def watched(*arguments, **options):
            self.is_changed |= applies(*arguments, **options)
            return method(*arguments, **options)

        self.watching.enter_context(mock.patch.object(owner, name, watched))

    def leave(self, has_failed):
        self.watching.close()
        page, self.page = self.page, None
        if self.is_changed or has_failed:
            page.close()
            return
        self.dashboard.stop_listening()
        page.unroute_all(behavior="ignoreErrors")
        page.goto(self.root + "health")  # the same origin, with no script
        page.evaluate("sessionStorage.clear()")
        page.mouse.up()
        page.mouse.move(0, 0)
        self.session.send("Page.resetNavigationHistory")
        self.page = page


@pytest.fixture(scope="session")
def tabs(browser, profile, server):
    """For a test's first two visitors to `server`, who share no storage."""
    return [Tab(profile, server), Tab(browser.new_context(**USUAL), server)]


@pytest.fixture
def visit(request, browser, profile, server, tabs):
    """Opens an address as a new visitor. The test fails on any console error there."""
    opened, free, contexts = [], list(tabs), []
    earlier, failures = profile.pages, request.session.testsfailed

    def new_visitor(root, options):
        if root == server and free and not options:
            return free.pop(0).enter()
        if options or root in [each.root for each in opened]:  # else it would share their storage
            contexts.append(browser.new_context(**USUAL | options))
            return Dashboard(contexts[-1].new_page(), root)
        page = profile.new_page()
        clear_storage(profile.new_cdp_session(page), root)
        return Dashboard(page, root)

    def open_page(address="sism", root=server, **options):
        opened.append(new_visitor(root, options))
        return opened[-1].go(address)

    yield open_page
    errors = [error for dashboard in opened for error in dashboard.errors]
    for context in contexts:
        context.close()
    for tab in tabs:
        tab.context.set_offline(False)
        if tab not in free:
            tab.leave(has_failed=request.session.testsfailed > failures)
    kept = {*earlier, *(tab.page for tab in tabs)}
    for page in {page for tab in tabs for page in tab.context.pages} - kept:
        page.close()
    assert errors == []
