from axe_playwright_python.sync_playwright import Axe

SHOWN = """images => images.filter(image => image.offsetWidth).map(
    image => [image.parentElement.className, image.naturalWidth < image.naturalHeight])"""


def test_the_diagram_and_the_help_follow_the_theme_and_fit_a_phone(visit):
    app = visit("sir-saturated", viewport={"width": 390, "height": 664})
    images = app.page.locator(".compartments img")
    assert images.evaluate_all(SHOWN) == [["in-light", True]]
    app.click("Switch light or dark")
    assert images.evaluate_all(SHOWN) == [["in-dark", True]]

    app.click("Edit the equations").page.click("summary:has-text('How to write')")
    with app.page.context.expect_page() as opened:
        app.page.get_by_role("link", name="All that you can write").click()
    page = opened.value
    page.wait_for_selector("html[data-theme=dark]")
    assert page.title() == "The model file · epilag"
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert Axe().run(page).response["violations"] == []
    page.evaluate("localStorage.clear()")
    page.get_by_role("link", name="Contents").click()
    page.get_by_role("link", name="Tutorial", exact=True).click()
    page.wait_for_selector("html[data-theme=light] main img")
    assert Axe().run(page).response["violations"] == []
