import math

import pandas as pd
import pytest

from tests.browser.driver import DRAWN, PHONE

PLOTS = ("trajectories", "chart", "phase", "roots")
HUTCHINSON = "dx/dt = r·x·(1 − x(t−τ)/K)"


def picture(app):
    drawn = "JSON.stringify([g._fullData.map(t => [t.x, t.y, t.z]), g.layout.xaxis?.range])"
    return app.verdict, [app.graph(plot, drawn) for plot in PLOTS]


def test_a_shared_link_gives_the_same_view_in_another_browser_on_another_server(visit, elsewhere):
    app = visit().type("tau", "110").type("h", "240.5").type("_t", "3000").type("I", "0.2")
    app.zoom("chart", (80, 300), (160, 150)).zoom("trajectories", (1000, 0.02), (2500, 0.02))
    app.click("Log").click("Several starts").click("Show Unaware S₁")
    app.pick("select[data-field=_px]", value="M")
    link = app.share_exactly()
    assert app.root + link == app.page.url

    other = visit(link, root=elsewhere)
    assert picture(other) == picture(app)
    assert other.box("h") == "240.5"
    assert other.graph("trajectories", "g.layout.yaxis.type") == "log"
    assert other.graph("chart", "g.layout.xaxis.range") == pytest.approx([80, 160], abs=2)
    assert other.page.inner_text("#problems") == ""


def test_a_damaged_link_says_so_and_its_text_stays_text(visit):
    app = visit("sism?tau=110&h=<img src=x onerror=alert(1)>")
    assert "Media lag (h): “<img src=x" in app.page.inner_text("#problems")
    assert app.page.locator("#problems img").count() == 0
    assert (app.box("tau"), app.box("h")) == ("110", "100")
    assert app.click("Dismiss").page.inner_text("#problems") == ""
    assert "There is no model “sisn”" in app.go("sisn").page.inner_text("#problems")


def test_back_returns_to_the_previous_model_with_its_values(visit):
    app = visit("sism?h=240").pick("#model", value="h7n9")
    assert app.box("beta") == "0.2"
    app.page.go_back()
    app.page.locator("#box-h").wait_for()
    assert (app.settle().box("h"), app.box("beta")) == ("240", "0.5")
    assert app.page.input_value("#model") == "sism"


def test_hutchinsons_equation_is_typed_analysed_and_reopened_on_another_server(visit, elsewhere):
    app = visit().click("Edit the equations")
    app.page.keyboard.press("ControlOrMeta+a")
    app.page.keyboard.insert_text(HUTCHINSON)
    app.settle().type("r", "1").type("tau", "2")
    assert "Unstable" in app.verdict
    app.page.locator("#editor-typeset [data-c='1D43E']").wait_for()  # an italic K
    table = pd.read_csv(app.download("Trajectories as CSV").path())
    assert list(table.columns) == ["t", "x"]

    app.click("Stability")
    hopf = app.page.inner_text("#crossings .row-link")
    assert float(hopf) == pytest.approx(math.pi / 2, abs=1e-5)
    assert "It repeats every 8.8" in app.page.inner_text("#orbit-caption")  # from a background job
    app.page.click("#crossings .row-link")
    assert "On the edge" in app.click("Explore").verdict

    other = visit(app.share_exactly() + "&other=kept", root=elsewhere)
    assert other.page.inner_text("#problems") == ""
    assert (other.verdict, other.box("tau")) == (app.verdict, app.box("tau"))
    assert other.series("trajectories", "x") == app.series("trajectories", "x")
    assert other.click("Edit the equations").page.input_value("#model-text").strip() == HUTCHINSON
    assert "other=kept" in other.page.url


def test_share_gives_a_student_the_picks_and_none_of_the_presenters_state(visit):
    app = visit("sism?h=200&_pins=h,100&_present=1&_cards=trajectories,chart")
    app.share()
    app.page.get_by_text("Choose the sliders and plots").click()
    link = app.click("Stability chart").click("Roots").click("Transmission β").copied()
    assert link == "sism?_v=2&h=200&_student=1&_sliders=tau,h,beta&_cards=trajectories,roots&_end=1"

    student = visit(link, **PHONE)
    assert student.page.inner_text("#model-title") == "Media and two delays"
    assert student.shown("[data-graph]", "data-graph") == ["trajectories", "roots"]
    assert student.shown(".control", "data-number") == ["tau", "h", "beta"]
    assert (student.verdict[:8], student.page.inner_text("#problems")) == ("Unstable", "")
    student.page.get_by_role("link", name="Open in full").click()
    assert student.settle().box("h") == "200"
    assert student.page.get_by_role("button", name="Compare", exact=True).is_visible()


@pytest.mark.parametrize("width", [900, 380])
def test_an_embed_names_its_model_has_sliders_and_fits_its_frame(visit, width):
    app = visit("")
    app.share()
    markup = app.page.get_by_role("textbox", name="HTML for a course page").input_value()
    app.page.goto(app.root + "health")
    app.page.set_content(f'<div style="width: {width}px">{markup}</div>')
    frame = app.page.locator("iframe").element_handle().content_frame()
    frame.wait_for_function(DRAWN)
    assert frame.inner_text("#model-title") == "Media and two delays"
    frame.wait_for_function(
        "() => document.body.scrollHeight <= innerHeight && document.body.scrollWidth <= innerWidth"
    )
    assert frame.locator("[data-graph]:visible").count() == 2
    frame.press("#slider-h", "End")
    frame.wait_for_selector("#verdict.is-unstable")


def test_older_links_for_presenting_and_embedding_open_as_they_did(visit):
    app = visit("sism?_present=1")
    assert app.shown("[data-graph]", "data-graph") == list(PLOTS)
    assert app.go("sism?_embed=1").shown("[data-graph]", "data-graph") == list(PLOTS)
    assert app.shown(".control", "data-number") == []
