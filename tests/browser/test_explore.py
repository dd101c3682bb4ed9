import pytest

import epilag
from epilag.equations import catalogue

PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
PLOTS = ("trajectories", "chart", "phase", "roots")
# One of each kind of picture. tests/callbacks/test_presets.py checks the figures of them all.
DRAWN_PRESETS = {
    "sism": ["0", "17", "18", "default"],  # dies out; deep troughs; a short span; back again
    "h7n9": ["0"],  # no delay, and several starts
    "sir-kaddar": ["1"],  # waves, from another start
}


def assert_draws(app, name, key):
    app.pick("#preset", value=key)
    model, case = epilag.load(name), f"{name}, preset {key}"
    if key != "default":
        model = model.with_values(model.description.presets[int(key)].values)
    assert app.page.input_value("#preset") == key, case
    assert {field: float(app.query[field]) for field in model.values} == model.values, case
    assert app.verdict.lower().startswith(epilag.spectrum(model).verdict), case
    end = epilag.simulate(model, float(app.query["_t"]), rtol=1e-9)
    drawn = app.series("trajectories", model.states[0])[-1]
    assert drawn == pytest.approx(end(end.t_end)[0], rel=1e-2, abs=0), case
    for plot in ("chart", "phase", "roots"):
        assert app.page.locator(f"#{plot} .scatterlayer path").count() > 0, case


def test_every_model_and_each_kind_of_preset_draws(visit):
    app = None
    for name in catalogue():
        app = app.go(name) if app else visit(name)
        app.page.locator("#equations svg").first.wait_for()
        assert app.page.locator("#equations [data-mjx-error]").count() == 0, name
        for key in ["default", *DRAWN_PRESETS.get(name, [])]:
            assert_draws(app, name, key)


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


def test_a_zoom_outlasts_a_change_and_can_be_reset(visit):
    app = visit().zoom("trajectories", (1000, 0.02), (3000, 0.02)).type("h", "200")
    assert app.graph("trajectories", "g.layout.xaxis.range") == pytest.approx([1000, 3000], abs=30)
    app.click("Reset zoom")
    assert app.graph("trajectories", "g.layout.xaxis.range") == [0, 6000]


def test_the_phase_portrait_turns_to_three_dimensions_and_back(visit):
    app = visit().pick("select[data-field=_pz]", value="M")
    assert app.series("phase", "path", "z")[-1] == pytest.approx(0.0684, abs=2e-3)
    app.pick("select[data-field=_pz]", value="")
    assert app.graph("phase", "g._fullData[0].type") == "scatter"


def test_dark_follows_the_system_until_the_user_chooses(visit):
    app = visit(color_scheme="dark")

    def backgrounds():
        card = app.page.locator(".card").first.evaluate("e => getComputedStyle(e).backgroundColor")
        return {card, *(app.graph(p, "g.querySelector('svg').style.background") for p in PLOTS)}

    assert backgrounds() == {"rgb(26, 33, 43)"}
    app.click("Switch light or dark")
    assert backgrounds() == {"rgb(255, 255, 255)"}
    app.go("")
    assert backgrounds() == {"rgb(255, 255, 255)"}
