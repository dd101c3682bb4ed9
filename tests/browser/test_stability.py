import pandas as pd
import pytest

VIEW = "?_view=stability"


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
    app.click("Draw the bifurcation diagram")
    for trace in ("stable cycle", "stable equilibrium", "unstable equilibrium"):
        assert app.series("diagram", trace)
    branches = pd.read_csv(app.download("Diagram's branches as CSV").path())
    assert branches.query("kind == 'cycle'")["value of tau"].min() == pytest.approx(52.770959)

    app.type("tau", "20")  # the diagram does not depend on its own axis
    assert app.page.get_attribute("[data-job=diagram]", "data-state") == "done"
    assert "No cycle was found" in app.page.inner_text("#orbit-caption")
    assert "settles at an equilibrium" in app.page.inner_text("#orbit-caption")
    app.type("mu", "0.3")
    assert "The values have changed" in app.page.inner_text("[data-job=diagram]")


def test_a_long_job_shows_progress_leaves_the_sliders_free_and_can_be_cancelled(visit):
    app = visit(f"sism{VIEW}&tau=111")
    job = app.page.locator("[data-job=diagram]")
    job.get_by_role("button", name="Draw the bifurcation diagram").click()
    job.locator("progress[value]").wait_for()
    app.page.fill("#box-h", "240")
    app.page.press("#box-h", "Enter")
    app.page.wait_for_selector("#verdict.is-unstable")
    with app.page.expect_response(lambda response: "cancelJob" in response.url):
        job.get_by_role("button", name="Cancel").click()
    assert "Cancelled" in job.inner_text()
    assert job.get_by_role("button", name="Draw the bifurcation diagram").is_visible()
    assert app.settle().graph("diagram", "g.data.length") == 0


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
