"""With real touch events, which scroll and cancel as a finger's do."""

import pytest

from epilag.equations import catalogue
from tests.browser.driver import PHONE
from tests.browser.test_accessibility import serious_faults

OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


def test_no_model_scrolls_sideways(visit):
    app = visit(**PHONE | {"viewport": {"width": 360, "height": 640}})
    for name in catalogue():
        app.pick("#model", value=name)
        assert app.page.evaluate(f"[{OVERFLOW}, innerWidth]") == [0, 360], name


def test_a_swipe_scrolls_the_tray_and_only_a_sideways_one_moves_a_slider(visit):
    app = visit("", **PHONE)
    assert serious_faults(app) == []
    before, (x, y) = app.query, app.centre("#slider-h")
    app.swipe((x + 100, y), (x + 110, y - 90))
    assert app.page.evaluate("tray.scrollTop") > 50
    assert app.settle().query == before

    app.page.evaluate("tray.scrollTop = 0")
    place = app.page.locator("#trajectories").bounding_box()
    app.swipe((x - 100, y), (x, y - 4), lift=False).page.wait_for_selector("#verdict.is-unstable")
    assert app.page.locator("#trajectories").bounding_box() == place
    app.lift()
    assert float(app.settle().box("h")) == pytest.approx(200, abs=2)
    assert app.click("Undo the last change").query == before

    app.page.evaluate("scrollTo(0, document.body.scrollHeight)")
    app.page.touchscreen.tap(x, y)
    app.page.wait_for_selector("#verdict.is-unstable")
    assert app.is_in_sight("#trajectories")
    assert not app.click("Sliders").page.locator("#slider-h").is_visible()


def test_a_finger_drags_the_marker_with_the_time_plot_in_sight(visit):
    app = visit("", **PHONE)
    app.swipe((200, 400), (200, 265))
    start, scrolled = app.centre(".marker"), app.page.evaluate("scrollY")
    app.click("Sliders")
    app.swipe(start, (start[0] - 60, start[1] - 80))
    assert app.settle().verdict.startswith("Unstable")
    assert app.page.evaluate("scrollY") == scrolled
    assert app.is_in_sight("#verdict")
    assert app.is_in_sight("#trajectories")


def test_a_lesson_shows_its_words_the_plot_and_the_steps_slider_together(visit):
    app = visit("?_lesson=two-delays&_step=2&_present=1", **PHONE)
    assert app.page.evaluate(OVERFLOW) == 0
    app.page.locator(".lesson-buttons .button").first.tap()
    app.page.wait_for_selector(".strip.is-explained")
    for part in (".strip", "#trajectories", "[data-number=h]"):
        assert app.settle().is_in_sight(part), part
    app.page.get_by_text("Next step").tap()
    app.page.wait_for_selector(".strip:not(.is-explained)")
    looks = app.settle().page.locator(".lesson-buttons .button")
    assert len(set(looks.evaluate_all("all => all.map(e => getComputedStyle(e).background)"))) == 1
