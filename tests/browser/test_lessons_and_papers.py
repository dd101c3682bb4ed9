# MathJax draws each character as a shape, which is marked with its code.
FIRST_FORMULA = """() => [...document.querySelector('.maths').querySelectorAll('[data-c]')]
    .map(shape => String.fromCodePoint(parseInt(shape.dataset.c, 16))).join('')"""


def follow(app, name):
    app.page.get_by_role("link", name=name).click()
    return app.settle()


def test_a_lesson_is_walked_by_mouse_and_keyboard_and_its_step_is_in_the_link(visit):
    app = follow(visit("?_view=lessons"), "Start: What media changes")
    strip = app.page.locator("#lesson")
    assert app.box("beta") == "0"
    for key in ("Tab", "Tab", "Enter"):  # the second choice
        app.page.keyboard.press(key)
    assert "Yes: “It does not change”. R₀ stays at 1.964" in app.settle().page.inner_text("#lesson")
    assert app.box("beta") == "0.02"
    for part in ("#lesson", "#trajectories", "#chart"):
        box = app.page.locator(part).bounding_box()
        assert 0 < box["y"] < box["y"] + box["height"] <= 768, part

    follow(follow(app, "Next step"), "They vanish")
    assert (app.query["_lesson"], app.query["_step"]) == ("media", "2")
    app.page.reload()
    assert "They settle at 137.1" in app.settle().page.inner_text("#lesson")
    app.click("Reset every value")
    assert "Step 2 of 3" in strip.inner_text()
    assert follow(app, "Put them back").box("beta") == "0.4"

    follow(follow(app, "Next step"), "They vanish")
    assert "the disease dies out" in app.verdict
    app.click("Finish")
    assert (strip.inner_text(), app.query["_view"]) == ("", "lessons")
    assert "_lesson" not in app.query


def test_a_papers_figure_goes_to_explore_and_a_link_opens_the_worksheet(visit):
    app = follow(visit("?_view=papers"), "Awareness programmes with a reporting delay")
    assert not app.page.locator("#slider-tau").is_visible()
    app.page.get_by_role("group", name="Section").get_by_role("button", name="Claims").click()
    assert "52.771" in app.settle().page.inner_text("#claim-hopf")
    app.page.goto(app.page.url.replace("claims&_figure=1", "figures&_figure=2"))
    app.settle().click("Figure 4")
    drawn = app.series("figure-2", "Y")
    follow(app, "Open in Explore: Delay 35")
    assert app.box("tau") == "35"
    assert app.series("trajectories", "Y") == drawn

    app.go("?_paper=zuo-2015&_section=worksheet")
    assert "stable from 0 to 52.771" in app.page.inner_text("#paper-body")
    assert "At τ = 60 the verdict is: unstable" in app.type("tau", "60").page.inner_text("article")
    app.type("beta", "0.4")
    app.page.wait_for_function(
        f"({FIRST_FORMULA})()?.includes('0.490418')"
    )  # Xm at the new equilibrium
    assert app.page.locator("[data-mjx-error]").count() == 0
    assert (app.query["_paper"], app.query["_section"]) == ("zuo-2015", "worksheet")
