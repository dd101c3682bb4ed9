import pandas as pd

LABEL = "=<img src=x onerror=alert(1)> $x$"


def test_a_comparison_travels_through_a_shared_link_and_into_a_report(visit, tmp_path):
    app = visit("h7n9?_view=compare&beta=0").click("Pin the sliders’ values")
    app.type_into(app.page.get_by_label("Label of scenario 1"), LABEL)
    app.type("beta", "0.1").click("Pin the sliders’ values")
    app.type("beta", "0.2").click("Pin the sliders’ values").click("Remove scenario 2")
    link = app.share()
    app.page.get_by_role("img", name="QR code of the link").wait_for()

    other = visit(link)
    other.page.get_by_role("link", name="Open in full").click()
    other.page.get_by_text("Export").wait_for()
    link = other.settle().page.url
    assert other.page.locator("#overlay .legendtext").all_text_contents() == [
        LABEL,
        "β = 0.2",
    ]
    assert other.page.inner_text("#outcomes") == app.page.inner_text("#outcomes")
    table = pd.read_csv(other.download("Scenarios' outcomes as CSV").path())
    assert list(table["scenario"]) == [f"'{LABEL}", "β = 0.2"]
    assert list(table["value of beta"]) == [0, 0.2]

    other.download("Report as HTML").save_as(path := tmp_path / "report.html")
    report, requests = other.page.context.new_page(), []
    report.on("request", lambda request: requests.append(request.url))
    report.goto(path.as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert report.inner_text("#verdict") == other.verdict
    assert LABEL in report.inner_text("#outcomes")
    assert report.get_by_role("link").get_attribute("href") == link
    assert report.locator("mjx-container svg").first.is_visible()
    assert "0.00025" in report.inner_text(".values")
    drawn = report.locator("img").evaluate_all("all => all.map(each => each.naturalWidth > 0)")
    assert drawn == [True] * 4  # the global analysis was never started
    assert report.locator("script, button, input, select").count() == 0

    app.go(link.removeprefix(app.root).replace("&_end", "&_embed=1&_end"))
    assert not app.page.locator("#tabs").is_visible()
    assert not app.page.locator("aside").is_visible()
    assert LABEL in app.page.inner_text("#outcomes")


def test_a_typed_range_reaches_the_global_analysis(visit):
    app = visit("sir-saturated?_view=compare&_sobol_vary=beta&_sobol_samples=128")
    app.page.get_by_text("Ranges and samples").click()
    app.type_into(app.page.get_by_label("Transmission β: to"), "0.25")
    assert "beta~0~0.25" in app.query["_sobol_ranges"]
    app.click("Run the global analysis")
    assert "Transmission" in app.page.inner_text("#sobol")
