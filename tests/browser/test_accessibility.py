import pytest
from axe_playwright_python.sync_playwright import Axe

VIEWS = [
    "awareness",
    "awareness?_view=stability&tau=60",
    "sir-kaddar?_view=compare&_pins=tau,0~tau,1.5",
    "?_paper=chen-2015&_section=claims",
    "outbreak?_view=data&_cases=simulated-outbreak",
    "?_lesson=threshold",
]
_FOCUS = """() => {
    const focused = document.activeElement;
    if (focused === document.body) return null;
    const { left, top, height } = focused.getClientRects()[0];
    const there = document.elementFromPoint(left + 8, top + Math.min(height / 2, 8));
    const isSeen = focused.contains(there) || there?.contains(focused);
    const isNew = !(window.stops ??= new Set()).has(focused) && Boolean(stops.add(focused));
    const hasRing = getComputedStyle(focused).outlineStyle !== 'none';
    return { name: focused.ariaLabel ?? focused.textContent, isNew, isSeen, hasRing };
}"""


def walk_backwards(app):
    """The names of the stops. Going up, the sticky header could hide one."""
    while True:
        app.page.keyboard.press("Shift+Tab")
        if not (stop := app.page.evaluate(_FOCUS)):
            return
        assert all(stop[key] for key in ("isNew", "isSeen", "hasRing")), stop
        yield stop["name"]


def serious_faults(app):
    app.page.add_style_tag(content="* { transition: none !important }")
    violations = Axe().run(app.page).response["violations"]
    return [
        f"{each['id']} at {node['target']}: {node['failureSummary']}"
        for each in violations
        if each["impact"] in ("serious", "critical")
        for node in each["nodes"]
    ]


@pytest.mark.parametrize("address", VIEWS)
def test_a_view_passes_axe_in_light_and_dark_and_the_keyboard_gets_through(visit, address):
    app = visit(address)
    assert app.page.inner_text("#problems") == ""
    assert list(walk_backwards(app))[-1] == "Skip to the results"
    assert serious_faults(app) == []
    assert serious_faults(app.click("Switch light or dark")) == []


def test_the_keyboard_skips_the_sliders_and_keeps_its_place_after_a_job(visit):
    app = visit("sir-kaddar?_view=stability")
    for key in ("Tab", "Enter", "Tab", "Tab"):  # past the first card's explanation
        app.page.keyboard.press(key)
    assert app.page.evaluate("document.activeElement.ariaLabel") == "Vary: parameter"
    app.page.route("**/*cacheKey=*", lambda _route: None, times=1)  # so that the job stays running
    with app.page.expect_request("**/*cacheKey=*"):
        app.page.select_option("[data-field=_state]", index=2)
    app.page.locator("[data-job=diagram] [data-action=cancel]").press("Enter")
    app.page.get_by_text("Cancelled").wait_for()
    app.page.keyboard.press("Enter")  # on the button that draws it after all
    app.page.wait_for_selector("[data-job=diagram][data-state=done]", state="attached")
    assert app.page.locator(".card:focus [data-job=diagram]").count() == 1
