import epilag

PLAIN_HTTP = """() => {
    Object.defineProperty(navigator, 'clipboard', { value: undefined });
    document.addEventListener('copy', ({ target }) => (window.copied = target.value));
}"""


def copy(app, part):
    app.page.click("summary:has-text('Export')")
    app.click(f"Copy the {part} as LaTeX")
    app.page.wait_for_selector(f"#toast:has-text('The {part} are copied')")


def test_latex_is_copied_and_a_report_cites_only_what_it_shows(visit, tmp_path):
    app = visit("awareness?_view=stability&tau=60")
    copy(app, "crossings")
    assert "$52.771$ & supercritical Hopf" in app.page.evaluate("navigator.clipboard.readText()")

    assert "stable from 0 to 52.771" in app.click("Show the worksheet").page.inner_text(
        "#worksheet"
    )
    assert app.query["_worksheet"] == "open"
    app.page.locator(".card-scan").evaluate(
        "card => card.append(Object.assign(document.createElement('details'),"
        " { className: 'explain', textContent: 'Help for the page' }))"
    )
    app.download("Report as HTML").save_as(path := tmp_path / "report.html")
    (report := app.page.context.new_page()).goto(path.as_uri())
    words = report.inner_text("body")
    wanted = [f"epilag {epilag.__version__}", "1×10⁻⁷", "Zuo", "Kuznetsov", "Floquet", "Case II"]
    wanted += ["Keller", "Steady levels"]
    assert [each for each in wanted if each not in words] == []
    unwanted = ["Help for the page", "Show the worksheet"]
    assert [each for each in unwanted if each in words] == []
    report.close()


def test_a_pin_and_latex_from_another_tab_on_plain_http(visit):
    app = visit("sism?_t=300")
    app.page.evaluate(PLAIN_HTTP)
    copy(app, "values")
    assert "\n    $h$ & Media lag & $100$ & days \\\\\n" in app.page.evaluate("copied")

    app.page.evaluate(
        "document.body.appendChild(Object.assign(document.createElement('p'),"
        " { innerHTML: '<button data-action=pin>Pin here</button>' }))"
    )
    app.click("Pin here").page.wait_for_selector("#toast:has-text('Compare')")
    app.type("h", "200").click("Compare")
    app.page.wait_for_selector("[data-pin] [placeholder='h = 100']")
    assert app.page.locator("#overlay .legendtext").all_text_contents() == [
        "h = 100",
        "Sliders now",
    ]
