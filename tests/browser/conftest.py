import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import urljoin

import pytest
from playwright.sync_api import sync_playwright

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
    "--js-flags=--no-opt --no-maglev --min-semi-space-size=32 --initial-old-space-size=256",
]
USUAL = {
    "viewport": {"width": 1366, "height": 768},
    "permissions": ["clipboard-read", "clipboard-write"],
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


def tab_with_nothing_stored(profile, root):
    page = profile.new_page()
    everything = {"origin": urljoin(root, "/").rstrip("/"), "storageTypes": "all"}
    profile.new_cdp_session(page).send("Storage.clearDataForOrigin", everything)
    return page


@pytest.fixture
def visit(browser, profile, server):
    """Opens an address as a new visitor. The test fails on any console error there."""
    opened, earlier = [], profile.pages

    def open_page(address="", root=server, **options):
        if options or root in [each.root for each in opened]:  # else it would share their storage
            page = browser.new_context(**USUAL | options).new_page()
        else:
            page = tab_with_nothing_stored(profile, root)
        opened.append(Dashboard(page, root))
        return opened[-1].go(address)

    yield open_page
    errors = [error for dashboard in opened for error in dashboard.errors]
    for context in {dashboard.page.context for dashboard in opened} - {profile}:
        context.close()
    for page in set(profile.pages) - set(earlier):
        page.close()
    profile.set_offline(False)
    assert errors == []
