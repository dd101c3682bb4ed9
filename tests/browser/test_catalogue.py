import pytest

import epilag
from epilag.equations import catalogue

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.mark.parametrize("name", catalogue())
def test_every_model_and_preset_draws(visit, name):
    model, app = epilag.load(name), visit(name)
    app.page.locator("#equations svg").first.wait_for()
    assert app.page.locator("#equations [data-mjx-error]").count() == 0
    presets = {str(index): each for index, each in enumerate(model.description.presets)}
    for key, preset in [("default", None), *presets.items()]:
        app.pick("#preset", value=key)
        chosen = model.with_values(preset.values if preset else {})
        assert app.page.input_value("#preset") == key
        assert {field: float(app.query[field]) for field in chosen.values} == chosen.values
        assert app.verdict.lower().startswith(epilag.spectrum(chosen).verdict)
        state = model.states[0]
        end = epilag.simulate(chosen, float(app.query["_t"]), rtol=1e-9)
        drawn = app.series("trajectories", state)[-1]
        assert drawn == pytest.approx(end(end.t_end)[0], rel=1e-2, abs=0)
        for plot in ("chart", "phase", "roots"):
            assert app.page.locator(f"#{plot} .scatterlayer path").count() > 0


def test_the_point_is_on_the_first_screen(visit):
    app = visit()
    for part in (
        "#verdict",
        "#slider-tau",
        "#slider-h",
        "#trajectories",
        "#chart",
        "#phase",
        "#roots",
    ):
        box = app.page.locator(part).bounding_box()
        assert 0 < box["y"] < box["y"] + box["height"] <= 768, part
    assert "2.44" in app.page.inner_text("#facts")


def test_a_phone_shows_a_slider_with_the_plot_and_never_scrolls_sideways(visit):
    app = visit(**PHONE)
    for name in catalogue():
        app.pick("#model", value=name)
        assert app.page.evaluate(OVERFLOW) == 0, name
        assert app.page.evaluate("innerWidth") == 360, name
    app.pick("#model", value="sism")
    box = app.page.locator("#slider-h").bounding_box()
    assert box["y"] + box["height"] <= 740
    app.page.touchscreen.tap(box["x"] + 0.6 * box["width"], box["y"] + box["height"] / 2)
    app.page.wait_for_selector("#verdict.is-unstable")
    app.settle().page.touchscreen.tap(*app.pixel("chart", 140, 115))
    app.page.wait_for_selector("#verdict.is-stable")
    assert float(app.settle().box("tau")) == pytest.approx(140, abs=2)


def test_no_endemic_state_is_explained_on_the_chart_too(visit):
    app = visit("sism?beta=0.1")
    assert "the disease dies out" in app.verdict
    assert "R₀ is below 1" in app.verdict
    assert "No endemic state" in app.page.inner_text("#chart-caption")


def test_a_run_that_goes_negative_shows_its_part_and_why(visit):
    app = visit("sir-growth?tau=2")
    assert "t = 55.77: Susceptible (S) goes negative" in app.page.inner_text("#run-notes")
    assert app.series("trajectories", "S", "x")[-1] == pytest.approx(55.77, abs=0.01)


def test_assumed_values_are_marked_until_the_user_changes_them(visit):
    app = visit("awareness")
    mark = app.page.locator("[data-number=Y] .assumed")
    assert mark.is_visible()
    assert not app.page.locator("[data-number=tau] .assumed").is_visible()
    app.type("Y", "0.05")
    assert not mark.is_visible()
