"""What release 0.1.0 left in a browser, and its links with counts. See tests/released."""

import json

from tests.released.frozen import SAMPLES

STORED = json.loads((SAMPLES / "browser.json").read_text(encoding="utf-8"))
SEED = """async ({ draft, cases }) => {
    for (const store of ["sessionStorage", "localStorage"]) {
        for (const [key, text] of Object.entries(draft[store])) window[store].setItem(key, text);
    }
    const opening = indexedDB.open("epilag-cases", 1);
    opening.onupgradeneeded = () => {
        opening.result.createObjectStore("cases").put(cases.record, "own");
    };
    await new Promise((onsuccess, onerror) => Object.assign(opening, { onsuccess, onerror }));
    opening.result.close();
}"""


def assert_has_the_counts(app, name):
    app.page.locator("#cases-summary", has_text="2024-01-01 to 2024-01-04").wait_for()
    assert app.settle().series("counts", "Counts") == [5, 7, None, 12]
    assert app.page.inner_text("#cases-name") == name
    assert app.page.get_by_role("button", name="New cases").get_attribute("aria-pressed") == "true"


def test_a_link_with_counts_a_draft_and_a_stored_file_open_whole(visit):
    app = visit(STORED["cases"]["link"])
    assert_has_the_counts(app, "From the link: town.csv")

    app.page.goto(app.root + "health")  # the same origin, with no script
    app.page.evaluate(
        "() => new Promise(done => indexedDB.deleteDatabase('epilag-cases').onsuccess = done)"
    )
    app.page.evaluate(SEED, STORED)
    app.go(STORED["draft"]["link"])
    text = json.loads(STORED["draft"]["localStorage"]["epilag-draft-1"])["text"]
    assert app.page.input_value("#model-text") == text
    assert "Line 12, column 7" in app.page.inner_text("#editor-remarks")
    app.page.fill("#model-text", text.replace("2 days", "2"))
    values = [app.settle().box(name) for name in ("beta", "sigma", "tau", "I", "_t")]
    assert values == ["0.6", "2", "2", "0.01", "60"]  # tau is from the model that was edited

    app.page.evaluate("sessionStorage.clear()")  # as in a new tab
    app.page.evaluate("kept => Object.assign(localStorage, kept)", STORED["draft"]["localStorage"])
    assert_has_the_counts(app.go("outbreak?_view=data"), "town.csv")
    assert "no value at '2024-01-03'" in app.page.inner_text("#cases-doubts")
    app.page.select_option("#option-column", label="tests")  # the file itself is read again
    app.page.get_by_role("button", name="New cases", pressed=False).click()
    app.page.locator("#cases-summary", has_text="add up to 260").wait_for()
    assert app.pick("#model", value="own").page.input_value("#model-text") == text
    assert app.page.is_visible("#model-text")  # for its error

    # Each moved once: the draft as it was mended above, and the one that was put back.
    app.page.reload()
    app.settle().page.click("#editor summary:has-text('Drafts')")
    assert app.page.locator("#model-drafts li").count() == 2
    assert app.page.evaluate("localStorage.getItem('epilag-draft-1')") is None
