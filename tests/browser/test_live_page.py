"""A live page in one file: saved from the page, and opened with no network."""

import html
import json

import pytest
from axe_playwright_python.sync_playwright import Axe

from callbacks.state.model_codec import packed
from tests.browser.driver import PHONE, Dashboard
from tests.browser.test_accessibility import serious_faults

MARKUP = """</script><!--<script>alert(1)</script><img src=x onerror="alert('$&')"></title>"""
MODEL = f"""title = {json.dumps(MARKUP)}
equations = "x' = r*x*(1 - x(t - tau))"
[states]
x = {{ initial = 0.5, label = {json.dumps(MARKUP[:40])} }}
[parameters]
tau = {{ value = 1, min = 0, max = 4, label = {json.dumps(MARKUP[-40:])} }}
r = 1
"""
LESSON = f"""format = 1
title = {json.dumps(MARKUP)}
[start]
model = "logistic"
[[steps]]
ask = {json.dumps(MARKUP)}
choices = [{json.dumps(MARKUP)}, "No"]
answer = "No"
values = {{ tau = 2 }}
explain = {json.dumps(MARKUP + " At {tau}.")}
[[steps]]
before = {{ model = "sir-kaddar", settings = {{ _view = "stability" }} }}
ask = "And this one?"
choices = ["Yes", "No"]
answer = "No"
explain = "No."
[models]
logistic = '''
{MODEL.replace("'$&'", "$&")}'''
"""


class LivePage(Dashboard):
    def _check_host(self, request):
        if request.url.partition("#")[0] != self.root and not request.url.startswith("blob:"):
            self.errors.append(f"request to {request.url}")

    def settle(self):
        self.page.wait_for_selector("body[data-settled=true]:not(:has(.is-gliding))")
        return self


@pytest.fixture
def offline(browser):
    """Opens a file. The test fails on any request, or console error, there."""
    opened = []

    def open_file(path, **options):
        page = browser.new_context(offline=True, **options).new_page()
        opened.append(LivePage(page, path.as_uri()))
        return opened[-1].go("")

    yield open_file
    for each in opened:
        each.page.context.close()
    assert [error for each in opened for error in each.errors] == []


def open_dialog(app):
    app.page.click("summary:has-text('Export')")
    app.page.get_by_role("button", name="Live page as HTML").click()
    return app.page.get_by_role("dialog")


def save(app, folder):
    with app.page.expect_download() as started:
        app.page.get_by_role("button", name="Save the page").click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    assert path.stat().st_size <= 7e6
    return path


def all_faults(live):
    live.page.add_style_tag(content="* { transition: none !important }")
    violations = Axe().run(live.page).response["violations"]
    return [(each["id"], node["target"]) for each in violations for node in each["nodes"]]


def curve(live):
    return live.page.get_attribute("[data-graph=trajectories] .sketch path", "d")


def test_a_lesson_works_offline_and_a_delay_is_dragged_across_a_curve(visit, offline, tmp_path):
    app = visit("?_lesson=waves&_step=2")
    dialog = open_dialog(app)
    dialog.get_by_role("button", name="Recovery", exact=False).first.click()
    path = save(app, tmp_path)
    dialog.get_by_text("Step 4: The page links to the Stability view").wait_for()
    assert serious_faults(app) == []

    live = offline(path, viewport={"width": 1366, "height": 768})
    page = live.page
    page.get_by_role("link", name="They fade more slowly").press("Enter")
    assert "now takes 2,521 days to halve" in live.settle().page.inner_text("#lesson")
    saved_verdict, saved_facts = live.verdict, page.inner_text("#facts")
    assert live.box("tau") == "40"
    assert saved_verdict.startswith("Stable")

    live.drag("tau", 0.4, 0.5, steps=3)
    before = curve(live.settle())
    assert live.verdict.startswith("Stable: the disease holds a steady level.")
    page.mouse.up()
    live.drag("tau", 0.5, 0.7, steps=3)
    assert live.settle().verdict.startswith("Unstable: disturbances grow, in waves.")
    assert curve(live) != before
    page.mouse.up()
    assert live.settle().page.inner_text("#facts") == saved_facts  # a delay moves neither
    page.locator(".marker").press("Shift+ArrowLeft")
    page.locator(".marker").press("Shift+ArrowLeft")
    assert live.settle().verdict.startswith("Stable")

    (other,) = set(live.shown("[data-number]", "data-number")) - {"tau", "beta"}
    live.type(other, "-1")
    assert "too small" in page.inner_text(f"#problem-{other}")
    live.type(other, "0,15")
    assert "needs the server" in live.verdict
    assert page.locator("#facts dd").all_inner_texts() == ["needs the server"] * 2
    assert not page.is_visible(".marker")
    assert all_faults(live) == []
    assert all_faults(live.click("Switch light or dark")) == []
    full = app.go(page.get_attribute(".cover a", "href").removeprefix(app.root))
    assert [full.box("tau"), full.box(other)] == [live.box("tau"), "0.15"]
    assert "Yes: “They fade more slowly”" in full.page.inner_text("#lesson")
    assert full.page.inner_text("#problems") == ""

    page.get_by_role("link", name="Put them back").click()
    assert (live.settle().verdict, page.inner_text("#facts")) == (saved_verdict, saved_facts)
    assert page.locator(".sketch, .cover").count() == 0
    page.get_by_role("link", name="Next step").click()
    page.wait_for_url("**#_step=2")
    page.reload()
    assert "Step 2 of 4" in live.settle().page.inner_text("#lesson")


def test_an_own_lesson_stays_text_and_works_on_a_phone_and_in_a_frame(visit, offline, tmp_path):
    app = visit(f"?_lesson=own#lesson={packed(LESSON)}")
    dialog = open_dialog(app)
    dialog.get_by_role("textbox").fill("javascript:alert(1)")
    dialog.get_by_role("button", name="Save the page").click()
    dialog.get_by_text("starting with https://").wait_for()
    dialog.get_by_role("textbox").fill(app.root)
    path = save(app, tmp_path)

    live = offline(path, **PHONE)
    page = live.page
    assert page.title() == page.text_content(".strip h2") == MARKUP
    page.get_by_role("link", name=MARKUP).tap()
    assert f"{MARKUP} At 2." in live.settle().page.inner_text(".lesson-words")
    assert page.locator("img, body script").count() == 0
    start = live.centre("#slider-tau")
    live.swipe(start, (start[0] - 130, start[1]), steps=4)
    assert live.settle().verdict.startswith("Stable")
    assert all_faults(live) == []
    full = app.go(page.get_attribute("#way-out", "href").removeprefix(app.root))
    assert (full.box("tau"), full.page.text_content(".strip h2")) == (live.box("tau"), MARKUP)

    page.get_by_role("link", name="Next step").tap()
    assert "uses the Stability view" in live.settle().page.inner_text("#lacking")
    assert page.text_content("h1").startswith("SIR")
    page.get_by_role("link", name="Yes").tap()
    page.get_by_role("button", name="Save my predictions").tap()
    page.get_by_label("Your name").fill("Ada")
    with page.expect_download() as started:
        page.keyboard.press("Enter")
    assert "2 of 2 answered, 0 right" in started.value.path().read_text("utf-8")

    # As a course site may show it: with no storage, and no address of its own.
    framed = html.escape(path.read_text("utf-8-sig"))
    course = tmp_path / "course.html"
    course.write_text(
        f'<body data-settled="true"><iframe sandbox="allow-scripts" width="1000" height="600" '
        f'srcdoc="{framed}"></iframe>',
        "utf-8-sig",
    )
    frame = offline(course).page.frame_locator("iframe")
    frame.get_by_role("link", name="No", exact=True).click()
    frame.get_by_text("Unstable: disturbances grow").wait_for()


def test_a_file_that_would_be_too_large_is_refused(visit):
    app = visit("sir-kaddar")
    app.page.route("**/_live-page", lambda route: route.fulfill(body=" " * 7_000_001))
    open_dialog(app).get_by_role("button", name="Save the page").click()
    app.page.get_by_text("The file would take 7.1 MB, and the limit is 7 MB.").wait_for()
