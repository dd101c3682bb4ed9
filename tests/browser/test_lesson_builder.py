import re

from playwright.sync_api import expect

from epilag.studies import load_lesson
from tests.browser.driver import PATIENCE_MS
from tests.browser.test_accessibility import serious_faults

expect.set_options(timeout=PATIENCE_MS)

PHONE = {"viewport": {"width": 390, "height": 664}, "has_touch": True, "is_mobile": True}
# R₀ = b/g, and the endemic level is 1000(1 − g/b).
SIS = "I' = b*I*(1000 - I)/1000 - g*I; b = 0.5, g = 0.2; I(0) = 10; infected: I"
MARKUP = "<img src=x>"
LINK = """() => [...document.querySelectorAll('#sharing input')]
    .map(box => box.value).find(text => /^http.*#lesson=/.test(text))"""


def press(app, name):
    app.page.locator("#builder").get_by_role("button", name=name).first.press("Enter")
    return app.settle()


def write_step(app, question, choices, change, words, number):
    """The first choice is the right one."""
    page, keys = app.page, app.page.keyboard
    press(app, "Add as a step")
    expect(page.locator("[name=ask]:focus")).to_have_value("")
    keys.type(question)
    for key in ("Tab", "Space", "Tab"):
        keys.press(key)
    keys.type(choices[0])
    page.get_by_role("textbox", name="Choice 2").press_sequentially(choices[1])
    app.type(*change)
    press(app, "Use the present view after the answer")
    expect(page.locator(".is-after")).to_contain_text("Changes to {} = {}.".format(*change))
    page.get_by_role("textbox", name="Explanation").press_sequentially(words)
    keys.press("Tab")
    keys.press("Enter")
    press(app, number)


def tap(app, name, role="link"):
    app.page.get_by_role(role, name=name, exact=True).tap()
    return app.settle()


def test_a_lesson_on_a_typed_model_is_taken_on_a_phone_from_another_server(visit, elsewhere):
    teacher = visit("?_view=lessons").click("Write your own")
    teacher.page.get_by_role("textbox", name="Title").press_sequentially("Two levers")
    teacher.click("Edit the equations").page.keyboard.press("ControlOrMeta+a")
    teacher.page.keyboard.type(SIS)
    teacher.settle()
    write_step(teacher, "Less contact?", ["Falls", MARKUP], ("b", "0.4"), "Now ", "Endemic level")
    write_step(teacher, "Quick cure?", ["Ends", "Stays"], ("g", "0.8"), "R0 is ", "R₀, the new")
    expect(teacher.page.locator("#builder .reading")).to_have_text("Students read: R0 is 0.5")
    assert serious_faults(teacher) == []
    link = press(teacher, "Get the link").page.wait_for_function(LINK).json_value()
    address = link.removeprefix(teacher.root)
    assert re.fullmatch(r"\?_lesson=own&_student=1#lesson=1\.[\w-]+", address)

    student = visit(address, root=elsewhere, **PHONE)
    page, strip = student.page, student.page.locator("#lesson")
    expect(tap(student, MARKUP).page.locator("#lesson")).to_contain_text("“Falls”. Now 500")
    assert (student.box("b"), "model=" in page.url) == ("0.4", False)
    page.go_back()
    tap(student.settle(), "Falls")
    expect(page.locator("#toast")).to_contain_text("Your first answer")
    next_step = strip.get_by_role("link", name="Next step").element_handle()
    tap(student, "Next step")
    expect(strip).to_contain_text("Quick cure?")
    assert not next_step.evaluate("link => link.isConnected")
    assert strip.locator("a:focus").count() == 0
    page.reload()
    tap(student.settle(), "Ends")

    with page.expect_request(lambda each: '"0.9"' in (each.post_data or "")) as moved:
        student.type("g", "0.9")
    assert address.partition("#lesson=")[2] not in moved.value.post_data
    expect(strip.locator(".moved")).to_be_visible()
    expect(tap(student, "Put them back").page.locator(".moved")).to_be_hidden()

    tap(student, "Save my predictions", "button")
    page.keyboard.type("Zoë <b>")
    with page.expect_download() as saved:
        tap(student, "Save the page", "button")
    sheet = saved.value.path().read_text("utf-8")
    for words in (
        "Zoë &lt;b&gt;",
        "&lt;img src=x&gt;",
        "2 of 2 answered, 1 right",
        "R0 is 0.5",
    ):
        assert words in sheet
    assert not re.search(r"<(img|script|link)", sheet)

    tap(student, "Finish", "button")
    assert re.search(r"#model=[\w.-]+$", page.url)
    expect(page.locator("#lessons-kept")).to_contain_text("2 of 2 answered")
    page.go_back()
    expect(strip).to_contain_text("R0 is 0.5")


def test_a_copy_is_rearranged_previewed_and_kept_whatever_other_tabs_do(visit, tmp_path):
    app = visit("?_view=lessons").click("Copy: What media changes, and what it can't")
    page, asked = app.page, [step.ask for step in load_lesson("media").steps]
    captions = page.locator(".opener span")
    press(press(app, "Move step 1 down"), "Delete step 3")
    expect(captions).to_have_text([asked[1], asked[0]])
    page.keyboard.press("Enter")  # Undo has the focus
    page.reload()
    expect(captions).to_have_text([asked[1], asked[0], asked[2]])

    press(app.settle(), "Preview").page.locator("[data-choice='1']").click()
    expect(page.locator(".strip.is-explained")).to_contain_text("Step 3 of 3")
    press(app, "Back to writing")
    assert "lesson" not in page.url
    page.get_by_role("textbox", name="Choice 1").clear()
    page.get_by_role("textbox", name="Choice 2").clear()
    press(app, "Download")
    expect(page.locator("#builder .news")).to_contain_text("Step 3: Write at least two choices.")
    press(app, "Delete step 3")
    with page.expect_download() as saved:
        press(app, "Download")
    saved.value.save_as(file := tmp_path / saved.value.suggested_filename)
    assert [step.ask for step in load_lesson(file).steps] == [asked[1], asked[0]]

    other = page.context.new_page()
    other.goto(app.root + "?_view=lessons")
    other.get_by_role("button", name="Open: What media").click()
    other.get_by_role("textbox", name="Title").fill("Theirs")
    other.close()
    page.get_by_role("textbox", name="Title").fill("Mine")
    expect(page.locator("#builder .news")).to_contain_text("went into a new draft")
    page.set_input_files("#lesson-file", file)
    expect(page.get_by_role("textbox", name="Title")).to_have_value(re.compile("^What media"))
    kept = app.settle().click("Lessons").page.locator("#lessons-kept strong")
    expect(kept).to_have_text([re.compile("^What media"), "Mine", "Theirs"])  # and no predictions
