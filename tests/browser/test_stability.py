import pandas as pd
import pytest

VIEW = "?_view=stability"


def enter(app, field, text):
    """Without waiting for the page to settle."""
    app.page.fill(f"#box-{field}", text)
    app.page.press(f"#box-{field}", "Enter")
    return app


def test_crossings_margin_and_rows_that_set_the_slider(visit):
    app = visit("sism?tau=110&h=60").click("Stability")
    assert "stays stable until the media lag h reaches 109 days" in app.page.inner_text(
        "#scan-caption"
    )
    assert app.page.locator("#crossings tbody tr").count() == 8
    app.click("221.278")
    assert float(app.box("h")) == pytest.approx(221.2781502, abs=1e-6)
    assert app.verdict.startswith("On the edge")
    app.type("h", "240")
    assert "stays unstable until the media lag h reaches 272.8" in app.page.inner_text(
        "#scan-caption"
    )

    table = pd.read_csv(app.download("Crossings as CSV").path())
    assert table["value of h"][1] == pytest.approx(108.9714374, rel=1e-8)
    curves = pd.read_csv(app.download("Chart's curves as CSV").path())
    assert set(curves["kind"]) == {"hopf", "double hopf"}

    app.zoom("map", (150, 280), (220, 220))
    assert float(app.box("_x_from")) == pytest.approx(150, abs=1)
    assert app.graph("map", "g.layout.yaxis.range") == pytest.approx([220, 280], abs=2)
    app.click("Colour by growth rate")
    assert app.graph("map", "g.data[0].type") == "heatmap"
    again = visit(app.page.url.removeprefix(app.root))
    assert again.graph("map", "g.layout.xaxis.range") == app.graph("map", "g.layout.xaxis.range")


def test_a_cycle_and_its_branch(visit):
    app = visit(f"awareness{VIEW}&tau=60")
    facts = app.page.inner_text("#orbit-caption")
    assert "783.373 days" in facts  # DDE-BIFTOOL: 783.3729246, multiplier 0.8500822346
    assert "0.8501" in facts
    assert max(app.series("orbit", "cycle")) == pytest.approx(0.02568969705, rel=5e-3)
    for trace in ("stable cycle", "stable equilibrium", "unstable equilibrium"):
        assert app.series("diagram", trace)
    branches = pd.read_csv(app.download("Diagram's branches as CSV").path())
    assert branches.query("kind == 'cycle'")["value of tau"].min() == pytest.approx(52.770959)

    app.type("tau", "20")  # the diagram does not depend on its own axis
    assert app.page.get_attribute("[data-job=diagram]", "data-state") == "done"
    assert "No cycle was found" in app.page.inner_text("#orbit-caption")
    assert "settles at an equilibrium" in app.page.inner_text("#orbit-caption")
    before = app.series("diagram", "stable equilibrium")
    assert app.type("mu", "0.3").series("diagram", "stable equilibrium") != before


def test_a_growing_diagram_leaves_the_sliders_free_can_be_cancelled_and_is_not_reported(
    visit, tmp_path
):
    app = visit(f"sism{VIEW}&tau=111&_from=50&_to=100")
    job, first = (
        app.page.locator("[data-job=diagram]"),
        app.series("diagram", "stable equilibrium", "x"),
    )
    enter(app, "_to", "2000").page.get_by_text("Still drawing").wait_for()
    job.locator("progress[value]").wait_for()
    enter(app, "h", "240").page.wait_for_selector("#verdict.is-unstable")
    with app.page.expect_response(lambda response: "cancelJob" in response.url):
        job.get_by_role("button", name="Cancel").click()
    assert "Cancelled" in job.inner_text()
    assert job.get_by_role("button", name="Draw the bifurcation diagram").is_visible()
    assert app.settle().graph("diagram", "g.layout.xaxis.range") == [50, 2000]
    assert "not finished" in app.page.inner_text("#diagram-caption")
    app.download("Report as HTML").save_as(path := tmp_path / "report.html")
    assert "not finished" not in path.read_text()
    assert "Not computed for these values" in path.read_text()

    # The unfinished one has replaced it, so it must be fetched again.
    assert app.type("_to", "100").series("diagram", "stable equilibrium", "x") == first
    assert "not finished" not in app.page.inner_text("#diagram-caption")


def test_bad_ranges_get_a_message_and_keep_the_plot(visit):
    app = visit(f"sir-growth{VIEW}")
    assert "7.2595 days" in app.page.inner_text("#scan-caption")
    before = app.series("scan", "growth", "x")
    assert "is empty" in app.type("_from", "9").page.inner_text("#scan-caption")
    assert "cannot be negative" in app.type("_from", "-1").page.inner_text("#scan-caption")
    assert app.series("scan", "growth", "x") == before
    assert "not a number" in app.type("_to", "x").page.inner_text("#problem-_to")
    app.pick("select[data-field=_y]", value="tau")
    assert "Both axes are tau" in app.page.inner_text("#map-caption")
