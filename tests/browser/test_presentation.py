def test_presentation_mode_shows_the_picked_sliders_and_plays_one(visit):
    app = visit("sism?tau=110&h=100&_t=1000").click("Presentation mode")
    app.page.get_by_text("Choose sliders").click()
    app.click("Incubation τ").click("Transmission β")
    app.go(app.page.url.removeprefix(app.root))
    shown = app.page.locator(".control:visible").evaluate_all("r => r.map(e => e.dataset.number)")
    assert shown == ["h", "beta"]
    assert app.graph("trajectories", "g.data.at(-1).line.width") > 3

    app.page.get_by_role("button", name="Play Media lag").press("Enter")
    app.page.wait_for_selector("#verdict.is-unstable")  # from h = 108.97
    app.page.get_by_role("button", name="Pause Media lag").press("Enter")
    assert float(app.settle().query["h"]) == float(app.box("h")) > 108.97

    app.type("h", "396").page.get_by_role("button", name="Play Media lag").click()
    app.page.wait_for_url("**&h=400&**")
    app.page.get_by_role("button", name="Play Media lag").wait_for()
    assert app.click("Reset every value").query["_sliders"] == "h,beta"
