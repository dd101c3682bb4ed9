"""Retakes the manual's pictures of the page: python -m benchmarks.pictures

It does the steps of docs/using/tutorial.md in Chromium, and prints what the page says at each, so
that the text can be checked against it. The `peers` benchmark draws work-precision.png.
Install the font Inter first: the page prefers it, and the pictures were taken with it.
"""

from playwright.sync_api import sync_playwright

from tests.browser.conftest import CHROMIUM_FLAGS, find_chromium
from tests.browser.driver import Dashboard
from tests.serving import ROOT, serving

IMAGES = ROOT / "docs" / "images"
WINDOW = {"width": 1366, "height": 900}
MODEL_PICKER = "select[aria-label=Model]"
MARGIN = 4  # pixels, so that a card keeps its border

_BOX_AROUND = """selectors => {
    const boxes = selectors.map(each => document.querySelector(each).getBoundingClientRect());
    const [left, top] = ["left", "top"].map(side => Math.min(...boxes.map(box => box[side])));
    const [right, bottom] = ["right", "bottom"].map(
        side => Math.max(...boxes.map(box => box[side])));
    return [left + scrollX, top + scrollY, right - left, bottom - top];
}"""


def report(app: Dashboard, step: str, *selectors: str) -> None:
    print(f"\n## {step}")
    for selector in (".summary", *selectors):
        print(" ".join(app.page.inner_text(selector).split()))


def take(app: Dashboard, name: str, *selectors: str) -> None:
    """Saves the smallest rectangle that holds these elements."""
    app.page.mouse.move(0, 0)  # no hover labels
    x, y, width, height = app.page.evaluate(_BOX_AROUND, selectors)
    clip = {
        "x": x - MARGIN,
        "y": y - MARGIN,
        "width": width + 2 * MARGIN,
        "height": height + 2 * MARGIN,
    }
    app.page.screenshot(path=IMAGES / f"{name}.png", clip=clip, full_page=True)


def explore(app: Dashboard) -> None:
    app.go("").pick(MODEL_PICKER, label="Awareness programmes")
    report(app.type("tau", "0"), "No delay")
    take(app, "steady", ".card-trajectories")
    report(app.type("tau", "40"), "A delay of 40")
    report(app.type("tau", "70"), "A delay of 70")
    take(app, "waves", ".card-trajectories")
    take(app, "chart", ".card-chart")
    take(app, "phase-and-roots", ".card-phase", ".card-roots")

    before = app.page.url
    app.page.mouse.click(*app.pixel("chart", 70, 0.15))
    app.page.wait_for_function("before => location.href !== before", arg=before)
    report(app.settle(), "A click where the disease dies out")
    report(app.type("beta", "0.3").type("tau", "70"), "Back at a delay of 70")


def stability(app: Dashboard) -> None:
    report(app.click("Stability"), "Stability", "#scan-caption", "#crossings", "#orbit-caption")
    take(app, "crossings", ".card-scan", ".card-crossings")
    take(app, "cycle", ".card-orbit")
    report(app, "The diagram", "#diagram-caption")
    take(app, "diagram", ".card-diagram")


def compare(app: Dashboard) -> None:
    app.click("Compare").click("Pin the sliders’ values").type("tau", "20")
    report(app, "Compare", ".card-outcomes")
    take(app, "compare", ".card-overlay")
    print(app.share())
    app.page.keyboard.press("Escape")


def two_delays(app: Dashboard) -> None:
    app.click("Explore").pick(MODEL_PICKER, label="Media and two delays").type("tau", "110")
    for lag in ("100", "290", "240"):
        report(app.type("h", lag), f"Two delays, with a media lag of {lag}")
    take(app, "two-delays", ".card-chart")


def front_page(app: Dashboard) -> None:
    app.page.set_viewport_size({"width": 1366, "height": 768})
    app.go("").pick("#preset", label="Late news: recurring waves").page.mouse.move(0, 0)
    app.page.wait_for_function("() => !document.getAnimations().length")  # the marker's pulse
    app.page.screenshot(path=IMAGES / "screenshot.png")


def main() -> None:
    with serving() as url, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(playwright), args=CHROMIUM_FLAGS
        )
        context = browser.new_context(
            viewport=WINDOW, permissions=["clipboard-read", "clipboard-write"]
        )
        app = Dashboard(context.new_page(), url)
        for steps in (explore, stability, compare, two_delays, front_page):
            steps(app)
    if app.errors:
        raise SystemExit("\n".join(app.errors))


if __name__ == "__main__":
    main()
