"""The tests take turns at a tab. Nothing of one may reach the next."""

import pytest

from tests.browser.conftest import Tab

TRACES = """async () => [
    localStorage.length, sessionStorage.length, (await indexedDB.databases()).length,
    document.cookie, window.left ?? null, innerWidth,
]"""
LEAVE_TRACES = """async () => {
    localStorage.left = sessionStorage.left = window.left = document.cookie = "left=1";
    history.pushState(null, "", "?left");
    await new Promise(onsuccess => Object.assign(indexedDB.open("left"), { onsuccess }));
}"""


@pytest.mark.usefixtures("browser")
@pytest.mark.parametrize("is_resized", [False, True])
def test_a_visitor_finds_nothing_of_the_last_and_errors_are_heard(profile, server, is_resized):
    tab = Tab(profile, server)
    first = tab.enter().page
    first.goto(server + "health")
    first.evaluate(LEAVE_TRACES)
    first.route("**/health?again", lambda route: route.abort())
    if is_resized:
        first.set_viewport_size({"width": 400, "height": 400})
    tab.leave(has_failed=False)

    app = tab.enter()
    app.page.goto(server + "health?again")
    assert (app.page is first) != is_resized
    assert app.page.evaluate(TRACES) == [0, 0, 0, "", None, 1366]
    assert app.page.evaluate("history.length") == 2
    with app.page.expect_console_message(lambda message: message.text == "heard"):
        app.page.evaluate("console.error('heard')")
    assert app.errors.count("heard") == 1
    tab.leave(has_failed=True)
