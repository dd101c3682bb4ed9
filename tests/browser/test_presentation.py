def test_presentation_mode_shows_the_picked_sliders_and_plays_one(visit):
    app = visit("sism?tau=110&h=100&_t=1000").click("Presentation mode")
    app.page.get_by_text("Choose what shows").click()
    app.click("Incubation τ").click("Transmission β")
    app.go(app.page.url.removeprefix(app.root))
    shown = app.page.locator(".control:visible").evaluate_all("r => r.map(e => e.dataset.number)")
    assert shown == ["h", "beta"]
    assert app.graph("trajectories", "g.data.at(-1).line.width") > 3

    app.page.get_by_role("button", name="Play Media lag").press("Enter")
    app.page.wait_for_selector("#verdict.is-unstable")  # from h = 108.97
    heights = app.graph("trajectories", "g.layout.yaxis2.range")
    app.page.wait_for_function("() => document.querySelector('#box-h').value > 125")
    assert app.graph("trajectories", "g.layout.yaxis2.range") == heights
    app.page.get_by_role("button", name="Pause Media lag").press("Enter")
    assert float(app.settle().query["h"]) == float(app.box("h")) > 108.97

    app.type("h", "396").page.get_by_role("button", name="Play Media lag").click()
    app.page.wait_for_url("**&h=400&**")
    app.page.get_by_role("button", name="Play Media lag").wait_for()
    assert app.click("Reset every value").query["_sliders"] == "h,beta"


def test_a_presented_lesson_fills_the_screen_with_large_words_and_two_plots(visit):
    app = visit("?_lesson=waves&_step=2&_answer=1").click("Presentation mode")
    assert app.page.evaluate("Boolean(document.fullscreenElement)")
    assert app.shown("[data-graph]", "data-graph") == ["trajectories", "chart"]
    assert not app.page.locator("#tabs").is_visible()
    for part in ("#trajectories", "#chart", ".strip", "#slider-tau"):
        assert app.is_in_sight(part), part
    assert app.page.locator("#trajectories").bounding_box()["height"] > 300
    words = app.page.locator(".lesson-words .live").first.bounding_box()
    assert words["height"] > 22
    assert app.share() == "?_lesson=waves&_step=2&_student=1"
    assert not app.click("Presentation mode").page.evaluate("Boolean(document.fullscreenElement)")
