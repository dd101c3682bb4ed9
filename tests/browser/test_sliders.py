import pytest

import epilag
from callbacks.web.dash_protocol import PATH

UPDATES = f"**/{PATH}*"
# So that a test need not sit out the eight seconds that a lane waits for a reply.
NOTE_PATIENCE = """() => {
    const usual = setTimeout;
    window.setTimeout = (run, wait, ...more) => {
        if (wait === 8000) window.losePatience = run;
        return usual(run, wait, ...more);
    };
}"""


def last_infected(h):
    return epilag.simulate(epilag.load("sism").with_values({"h": h}), rtol=1e-9)(6000)[0]


def test_a_drag_on_a_slow_network_repaints_on_the_way_and_ends_on_the_last_value(visit):
    app = visit()
    assert app.verdict.startswith("Stable")
    app.page.emulate_media(reduced_motion="no-preference")  # so that the curves glide
    app.page.evaluate("scrollTo(0, 200)")  # to the second row of plots
    app.add_latency(50)
    app.count_redraws("trajectories", "phase", "roots", "chart")
    app.drag("h", 0.25, 0.75, steps=30)
    during = app.redraws
    app.page.mouse.up()
    app.settle()

    assert during["trajectories"] >= 4
    assert during["phase"] >= 4
    assert app.redraws["roots"] >= 1
    assert app.redraws["chart"] == 0
    h = float(app.box("h"))
    assert h == pytest.approx(300, abs=3)
    assert float(app.query["h"]) == h
    assert app.verdict.startswith("Unstable")
    assert app.series("trajectories", "I")[-1] == pytest.approx(last_infected(h), rel=1e-3)
    assert app.series("phase", "path")[-1] == pytest.approx(last_infected(h), rel=1e-3)
    marker = app.page.locator(".card-chart .marker").bounding_box()
    centre = marker["x"] + marker["width"] / 2, marker["y"] + marker["height"] / 2
    assert centre == pytest.approx(app.pixel("chart", 50, h), abs=1.5)


def test_the_page_recovers_from_failed_requests(visit):
    app = visit()
    faults = {
        240: (lambda route: route.abort(), 2),
        250: (lambda route: route.fulfill(status=500, body="down"), 2),
        260: (lambda route: app.page.evaluate("losePatience()"), 1),  # it is never answered
    }
    app.page.evaluate(NOTE_PATIENCE)
    for h, (fault, times) in faults.items():
        app.page.route(UPDATES, fault, times=times)
        app.type("h", str(h))
        assert app.series("trajectories", "I")[-1] == pytest.approx(last_infected(h), rel=1e-3)
    assert app.type("h", "100").verdict.startswith("Stable")
    app.errors.clear()  # the browser logs each failed request


def test_an_outage_is_announced_and_loses_nothing(visit):
    app = visit()
    app.page.context.set_offline(True)
    app.page.fill("#box-h", "240")
    app.page.press("#box-h", "Enter")
    app.page.get_by_text("Reconnecting").wait_for()
    app.page.context.set_offline(False)
    assert app.settle().query["h"] == "240"
    assert "Reconnecting" not in app.page.inner_text("#toast")
    app.errors.clear()


def test_a_click_or_a_double_click_on_the_chart_sets_both_delays(visit):
    app = visit()
    for tau, h, word in [(30, 300, "Unstable"), (140, 115, "Stable")]:
        app.page.mouse.click(*app.pixel("chart", tau, h))
        app.page.wait_for_selector(f"#verdict.is-{word.lower()}")
        app.settle()
        assert float(app.box("tau")) == pytest.approx(tau, abs=1.5)
        assert float(app.box("h")) == pytest.approx(h, abs=2.5)

    app.page.mouse.dblclick(*app.pixel("chart", 30, 300))
    app.page.wait_for_selector("#verdict.is-unstable")
    assert float(app.settle().box("tau")) == pytest.approx(30, abs=1.5)
    assert float(app.box("h")) == pytest.approx(300, abs=2.5)
    assert app.graph("chart", "g.layout.xaxis.range") == [0, 250]


def test_bad_input_names_the_field_and_keeps_the_plots(visit):
    app = visit()
    before = app.series("trajectories", "I")
    causes = {"": "is empty", "abc": "not a number", "-1": "negative", "1e999": "finite"}
    for text, cause in causes.items():
        app.type("beta", text)
        message = app.page.inner_text("#problem-beta")
        assert "Transmission (beta)" in message
        assert cause in message
        assert app.box("beta") == text
        assert app.series("trajectories", "I") == before
        assert app.query["beta"] == "0.5"
    assert app.type("h", "240").verdict.startswith("Unstable")  # the others still work
    app.type("beta", "0,6")
    assert app.page.inner_text("#problem-beta") == ""
    assert (app.box("beta"), app.query["beta"]) == ("0.6", "0.6")


def test_a_value_beyond_the_slider_widens_it_and_the_chart(visit):
    app = visit().type("tau", "380")
    assert app.graph("chart", "g.layout.xaxis.range") == [0, 500]
    app.page.press("#slider-tau", "End")
    assert app.settle().box("tau") == "400"
    app.click("Reset every value").page.press("#slider-tau", "End")
    assert app.settle().box("tau") == "250"


def test_the_keyboard_reaches_and_moves_a_slider(visit):
    app = visit()
    for _ in range(30):
        app.page.keyboard.press("Tab")
        if app.page.evaluate("document.activeElement.id") == "slider-h":
            break
    for _ in range(25):
        app.page.keyboard.press("ArrowRight")
    assert app.settle().query["h"] == "150"
    assert app.page.get_by_role("slider", name="Media lag").get_attribute("aria-valuetext") == "150"
    assert app.verdict.startswith("Unstable")


def test_a_folded_slider_shows_while_it_differs_from_its_default(visit):
    app = visit("sism?mu=0.3")
    assert app.shown(".control", "data-number") == ["tau", "h", "mu"]
    assert app.click("Disease").shown(".control", "data-number") == ["tau", "h", "beta", "v", "mu"]
    app.click("Disease").click("Reset every value")
    assert app.shown(".control", "data-number") == ["tau", "h"]


def test_undo_takes_back_a_whole_drag_and_a_reset(visit):
    app = visit("sism?tau=110").click("Log")
    app.drag("h", 0.25, 0.6, steps=5)
    app.page.mouse.up()
    dragged = app.settle().query
    assert app.click("Reset every value").click("Undo the last change").query == dragged
    app.page.keyboard.press("ControlOrMeta+z")
    assert app.settle().query == dragged | {"h": "100"}
    assert app.page.get_attribute("#undo", "aria-disabled") == "true"
