"""What a browser shows if it cannot run the page, and what stands in for newer features."""

import pytest

from layouts.page.browser_check import SUPPORTED
from tests.services import eventually


@pytest.mark.parametrize(
    ("lacking", "words"),
    [
        ("AbortSignal.prototype.throwIfAborted", "too old"),  # Safari 15.3 and Chrome 99
        ("window.WritableStream", "too old"),  # Firefox 99
        (None, "needs JavaScript"),
    ],
)
def test_a_browser_that_cannot_run_it_shows_only_why(browser, server, tmp_path, lacking, words):
    with browser.new_context(java_script_enabled=bool(lacking)) as context:
        if lacking:
            context.add_init_script(f"delete {lacking}")
        live_page = tmp_path / "live.html"
        live_page.write_bytes(context.request.get(f"{server}_live-page").body())
        page = context.new_page()
        for address in (server, live_page.as_uri()):
            page.goto(address, wait_until="commit")
            message = page.locator("p:visible", has_text=words)
            assert SUPPORTED in message.inner_text()
            eventually(lambda: page.evaluate("document.readyState") == "complete")
            assert page.inner_text("body").strip() == message.inner_text()


def test_share_closes_on_escape_or_a_press_outside_but_not_inside(visit):
    app = visit().click("Share")
    panel = app.page.get_by_role("group", name="Share this view")
    app.click("Enlarge the code")
    assert panel.is_visible()
    app.page.keyboard.press("Escape")
    assert panel.is_hidden()
    assert app.page.evaluate("document.activeElement.id") == "share"
    app.click("Share")
    assert panel.is_visible()
    app.page.click("#question")
    assert panel.is_hidden()
