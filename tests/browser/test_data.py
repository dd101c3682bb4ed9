import pandas as pd
import pytest

from epilag._paths import dashboard_folder
from epilag.data import MAX_FILE_BYTES

EXAMPLE = dashboard_folder() / "models" / "examples" / "counts" / "simulated-outbreak.csv"
MARKUP = "<img src=x>"


def upload(app, path):
    with app.page.expect_file_chooser() as chooser:
        app.page.get_by_role("button", name="Upload a file").click()
    chooser.value.set_files(path)


def wait_for_summary(app, words):
    app.page.locator("#cases-summary", has_text=words).wait_for()
    return app.settle()


def wait_for_fit(app):
    app.page.locator(".card-fit[aria-busy=false] table").wait_for()
    return app.settle()


def test_from_an_upload_to_a_fitted_curve_and_the_sliders(visit, tmp_path):
    counts = pd.read_csv(EXAMPLE, comment="#")["cases"]
    table = {"date": pd.date_range("2024-01-01", periods=100), "tests": 999, MARKUP: counts}
    pd.DataFrame(table).to_csv(tmp_path / "town.csv", index=False)
    app = visit("outbreak?_view=data&beta=0.5&tau=2")
    upload(app, tmp_path / "town.csv")
    app.click(MARKUP)  # which column has the counts?
    sent = []
    app.page.on("request", lambda request: sent.append(request.post_data or ""))
    app.page.get_by_role("button", name="New cases").click()
    wait_for_summary(app, "start of its day")
    assert app.series("counts", "Counts") == counts.tolist()

    app.count_redraws("counts")
    app.drag("beta", 0.14, 0.2, steps=6)
    app.page.wait_for_function("() => redraws.counts > 0")
    app.page.mouse.up()
    for name in ("Fit Transmission β", "Fit Latent period τ"):
        app.click(name)
    (highest := app.page.get_by_label("Latent period τ: highest")).clear()
    highest.press_sequentially("9")
    app.page.get_by_role("button", name="Fit the model").click()
    app.click("Move the sliders here")
    assert "tau:0:9;" in app.query["_bounds"]
    assert float(app.box("tau")) == pytest.approx(3.877, abs=0.01)
    assert app.series("counts", "Model") == pytest.approx(app.series("fit", "Best fit"), rel=5e-3)
    report, light = app.page.inner_text("#fit-caption"), app.graph("fit", "g.layout.paper_bgcolor")
    asked = len(sent)
    app.page.click("[data-action=theme]")
    app.settle().click("Explore").click("Data").page.reload()
    wait_for_fit(app)
    assert app.page.inner_text("#fit-caption") == report
    assert app.graph("fit", "g.layout.paper_bgcolor") != light
    assert app.series("fit", "Counts") == counts.tolist()
    assert not any("fit_job-request" in body for body in sent[asked:])
    app.page.click("summary:has-text('Export')")
    with app.page.expect_download() as started:
        app.page.click("[data-action=script]")
    assert "'town.csv'" in started.value.path().read_text(encoding="utf-8")
    saved = pd.read_csv(app.download("Fit and residuals as CSV").path())
    assert saved["observed"].tolist() == counts.tolist()
    assert any("2024-04-09" in body for body in sent)
    assert not any('"content"' in body for body in sent)


def test_pasted_counts_stay_in_the_browser_and_enter_a_link_only_when_asked(visit, tmp_path):
    app = visit("sism?_view=data#other=a%20b").click("Paste")
    app.page.fill("#pasted", "date\tcases\n01/02/2024\t5\n01/03/2024\t7\n01/04/2024\t9\n")
    app.click("Read these cells").click("Month, day, year")
    app.page.get_by_role("button", name="New cases").click()
    (tmp_path / "large.csv").write_bytes(bytes(MAX_FILE_BYTES + 1))
    upload(app, tmp_path / "large.csv")
    app.page.get_by_text("“large.csv” is larger than 20 MB").wait_for()

    app.pick("#model", value="outbreak").page.reload()
    wait_for_summary(app, "2024-01-02 to 2024-01-04")
    assert app.page.url.endswith("_end=1#other=a%20b")
    app.click("Put the counts in links").click("Share")
    app.page.get_by_text("It holds your case counts").wait_for()
    link = app.page.evaluate("navigator.clipboard.readText()")
    assert "#other=a%20b&cases=" in link
    other = wait_for_summary(visit(link.removeprefix(app.root)), "add up to 21")
    assert other.series("counts", "Counts") == [5, 7, 9]

    app.click("Remove").page.reload()
    app.settle().page.get_by_text("Bring a table").wait_for()
    assert "cases=" not in app.page.url.partition("#")[2]


STORED = """() => new Promise(done => {
    indexedDB.open("epilag-cases").onsuccess = ({ target: { result } }) => {
        const keys = result.transaction("cases").objectStore("cases").getAllKeys();
        keys.onsuccess = () => done(keys.result, result.close());
    };
})"""


def test_a_second_series_and_its_fit_are_kept_shared_and_removed(visit):
    cases, ill = [3, 4, 3, 6, 5, 7, 9, 8], [21, 17, 19, 24, 30, 29, 41, 44]
    app = visit("outbreak?_view=data").click("Paste")
    app.page.fill("#pasted", pd.DataFrame({"cases": cases, "ill": ill}).rename_axis("day").to_csv())
    app.click("Read these cells").click("cases")
    app.page.get_by_role("button", name="New cases").click()
    app.click("Put the counts in links").click("Add a second series").click("The same file")
    app.click("ill").page.get_by_role("button", name="A level").click()
    assert "cases=" not in app.settle().page.url.partition("#")[2]  # more counts, a new consent
    app.pick("[data-field=_observe2]", value="I").page.reload()
    app.page.locator("#second-summary", has_text="The highest is 44").wait_for()
    assert app.settle().series("counts", "Model (second)")[0] == 20

    link = app.click("Put the counts in links").share_exactly()
    other = wait_for_summary(visit(link), "add up to 45")
    wait_for_fit(other.click("Fit the model")).page.reload()
    assert wait_for_fit(other).series("fit", "Counts (second)") == ill
    other.click("Remove the second series")
    assert other.graph("counts", "g.data.map(each => each.name)") == ["Counts", "Model"]
    assert other.page.inner_text("#fit-caption") == ""
    assert other.page.evaluate(STORED) == []

    wait_for_fit(app.click("Fit the model"))
    assert app.page.evaluate(STORED) == ["fit-own", "own", "second"]
    assert app.click("Remove").page.evaluate(STORED) == []
