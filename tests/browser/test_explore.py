import pytest

import epilag
from epilag.equations import catalogue

PLOTS = ("trajectories", "chart", "phase", "roots")
# One of each kind of picture. tests/callbacks/test_presets.py checks the figures of them all.
DRAWN_PRESETS = {
    "sism": ["0", "29", "18", "default"],  # dies out; waves; a short span; back again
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
    app = visit()
    for name in catalogue():
        app.pick("#model", value=name)
        app.page.locator("#equations svg").first.wait_for()
        assert app.page.locator("#equations [data-mjx-error]").count() == 0, name
        for key in ["default", *DRAWN_PRESETS.get(name, [])]:
            assert_draws(app, name, key)


def test_the_first_screen_asks_a_question_and_invites_one_drag(visit):
    app = visit("")
    assert app.page.inner_text("#question").startswith("When does late news turn")
    assert "watch steady turn into waves" in app.page.inner_text("#chart-invitation")
    assert app.shown(".control", "data-number") == ["tau", "h", "I"]  # I differs from its default
    for part in ("#question", "#verdict", "#slider-h", "#trajectories", "#chart", ".card-roots h2"):
        assert app.is_in_sight(part), part
    assert "off the top" not in app.page.inner_text("#trajectories")
    assert app.verdict.startswith("Stable")

    before = app.query
    app.page.mouse.move(*app.centre(".marker"))
    app.page.mouse.down()
    app.page.mouse.move(*app.pixel("chart", 30, 200), steps=8)
    app.page.wait_for_selector("#verdict.is-unstable")  # before the hand lets go
    app.page.mouse.up()
    moved = {name: float(text) for name, text in app.settle().query.items() - before.items()}
    assert moved == pytest.approx({"tau": 30, "h": 200}, abs=1)  # and no zoom

    for key in ("Shift+ArrowDown", "ArrowRight"):
        app.page.keyboard.press(key)
    after = {name: float(app.settle().box(name)) for name in moved}
    assert after == pytest.approx({"tau": moved["tau"] + 0.75, "h": moved["h"] - 25}, abs=0.11)


def test_every_card_says_what_it_shows(visit):
    app = visit()
    app.page.locator(".card-roots").get_by_label("What am I looking at?").click()
    assert "characteristic roots" in app.page.inner_text(".explain[open]")
    with app.page.context.expect_page() as opened:
        app.page.locator(".explain[open] a").click()
    assert opened.value.inner_text("#roots") == "Roots"


def test_assumed_values_are_marked_until_the_user_changes_them(visit):
    app = visit("awareness").unfold("Y")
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
