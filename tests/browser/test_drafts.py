"""No way of opening another text loses a draft."""

from tests.browser.driver import Dashboard
from tests.browser.test_accessibility import serious_faults

MINE = "# Mine\nS' = -beta*S*I\nI' = beta*S*I - gamma*I\nbeta = 0.3  # a day\nI(0) = 0.01\n"
KEPT = """() => Object.entries(localStorage).filter(([key]) => key.includes('/model/'))
    .map(([, draft]) => JSON.parse(draft).content.text).sort()"""


def written(app, text=MINE):
    app.pick("#model", label="A blank page")
    assert app.page.input_value("#model-text") == app.page.inner_text("#editor-remarks") == ""
    return typed(app, text)


def typed(app, text):
    app.page.locator("#model-text").press("ControlOrMeta+End")
    app.page.keyboard.insert_text(text)
    return app.settle()


def test_a_template_an_upload_and_typing_over_each_start_a_draft_of_their_own(visit):
    app = written(visit())
    typed(app.pick("#model", value="template:hutchinson"), " ")
    template = app.page.input_value("#model-text")
    file = {"name": "<b>.txt", "mimeType": "text/plain", "buffer": b"u' = (\nv' = 1"}
    app.page.set_input_files("#model-file", file)
    app.page.locator("#editor-remarks .is-error").wait_for()
    app.page.fill("#model-text", "y' = -y")
    assert app.settle().page.evaluate(KEPT) == sorted([MINE, template, "u' = (\nv' = 1", "y' = -y"])

    assert app.pick("#model", label="Mine").page.input_value("#model-text") == MINE
    assert app.box("beta") == "0.3"
    app.page.click("#editor summary:has-text('Drafts')")
    app.page.get_by_role("button", name="Delete: <b>.txt").press("Enter")
    assert len(app.page.evaluate(KEPT)) == 3
    assert serious_faults(app) == []
    app.page.keyboard.press("Enter")  # Undo has the focus
    app.page.get_by_role("button", name="Open: <b>.txt").click()
    assert app.settle().page.input_value("#model-text") == "u' = (\nv' = 1"
    assert len(app.page.evaluate(KEPT)) == 4


def test_two_tabs_keep_both_texts_and_a_link_brings_its_text_to_another_browser(visit):
    app = written(visit())
    link = app.page.url.removeprefix(app.root)
    other = Dashboard(app.page.context.new_page(), app.root).go(link).click("Edit the equations")
    typed(app, "gamma = 0.2")
    assert len(app.page.evaluate(KEPT)) == 1  # the other tab has only looked
    other.page.wait_for_function(f"({KEPT})()[0].endsWith('0.2')")
    typed(other, "gamma = 0.25")
    assert "Another tab" in other.page.inner_text("#toast")
    assert other.page.evaluate(KEPT) == [f"{MINE}gamma = 0.2", f"{MINE}gamma = 0.25"]
    assert other.errors == []

    student = visit(link).click("Edit the equations")
    assert student.page.input_value("#model-text") == MINE
    assert student.page.evaluate(KEPT) == []


def test_with_no_room_it_says_so_evicts_nothing_and_holds_the_text_meanwhile(visit):
    app = written(visit())
    app.page.evaluate("""() => {
        for (let size = 2 ** 23, k = 0; size >= 1; k++) {
            try { localStorage.setItem(k, 'x'.repeat(size)) } catch { size /= 2 }
        }
    }""")
    written(app, "y' = -y")
    assert "no room" in app.page.inner_text("#editor-remarks")
    assert app.page.evaluate(KEPT) == [MINE]
    app.pick("#model", value="h7n9").pick("#model", value="own")
    assert app.page.input_value("#model-text") == "y' = -y"


def test_the_box_grows_with_its_text_and_leaves_a_plot_in_view(visit):
    app = written(visit())
    short = app.page.locator("#model-text").bounding_box()["height"]
    typed(app, "# more\n" * 40)
    assert app.page.locator("#model-text").bounding_box()["height"] >= short + 100
    assert app.page.locator("#trajectories").bounding_box()["y"] <= 768 - 200
