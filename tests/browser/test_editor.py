import re

from tests.support import typed_models as typed
from tests.support.editor import HUTCHINSON_IN_LATEX


def write(app, text):
    app.page.fill("#model-text", text)
    return app.settle()


def test_an_error_leaves_the_plots_and_a_draft_outlasts_a_reload(visit):
    app = visit("sism?h=240").click("Edit a copy")
    good = app.page.input_value("#model-text").replace("mu0*M", "mu0*M + news")
    plotted = write(app, good).series("trajectories", "I")
    assert (app.box("news"), app.box("h")) == ("0.5", "240")

    bad = good.replace("+ news", "+ 2 3")
    write(app, bad)
    for is_reloaded in (False, True):
        if is_reloaded:
            app.page.reload()
            app.settle()
        assert app.page.input_value("#model-text") == bad
        assert "Write * to multiply" in app.page.inner_text("#editor-remarks")
        assert app.series("trajectories", "I") == plotted
    app.click("Line 4, column 24")
    app.page.keyboard.type("*news")  # over the digit at fault
    assert app.settle().page.get_attribute("#model-text", "aria-invalid") == "false"

    app.pick("#model", value="h7n9")
    assert "model=" not in app.page.url
    app.pick("#model", value="own")
    assert "+ 2 *news" in app.page.input_value("#model-text")


def test_a_template_an_upload_and_a_download(visit):
    app = visit().pick("#model", value="template:sirs-campaign")
    assert "change with time" in app.page.inner_text(".card-chart")

    ode = "par a=2\r\nx'=-a*delay(x,0.1)\r\ninit x=1\r\ndone\r\n".encode("utf-16")
    file = {"name": "decay.ode", "mimeType": "text/plain", "buffer": ode}
    app.page.set_input_files("#model-file", file)
    app.page.locator("#box-a").wait_for()
    assert "history" in app.settle().page.inner_text("#editor-remarks")
    app.type("a", "3").page.click("#editor summary:has-text('Download')")
    with app.page.expect_download() as started:
        app.click("Model file (.toml)")
    assert started.value.suggested_filename == "decay.toml"
    assert "a = { value = 3" in started.value.path().read_text()


def typed_over(app, text):
    app.click("Edit the equations").page.keyboard.press("ControlOrMeta+a")
    app.page.keyboard.insert_text(re.sub(r"; ?", "\n", text))
    return app.settle()


def test_the_textbook_sir_is_offered_its_infected_state(visit):
    app = typed_over(visit("sir-saturated"), typed.SIR + "; t_end = 200")
    app.click("Add infected: I")
    assert app.page.input_value("#model-text").endswith("infected: I\n")
    assert "Stable: the disease dies out" in app.verdict


def test_pasted_latex_is_typeset_and_rewritten(visit):
    app = visit().click("Edit the equations")
    app.page.keyboard.press("ControlOrMeta+a")
    app.page.keyboard.insert_text(HUTCHINSON_IN_LATEX)
    assert app.settle().box("K") == "100"
    app.page.locator("#editor-typeset [data-c='1D43E']").wait_for()  # an italic K
    app.click("Rewrite as plain equations")
    assert app.page.input_value("#model-text").startswith("N' = r*N*(1 - N(t - tau)/K)\nr = 0.5\n")


def test_two_stable_states_and_a_click_on_the_one_between(visit):
    app = typed_over(visit(), typed.BISTABLE)
    assert "this run heads for I = 0.732" in app.verdict
    assert "I = 0.0683 divides them" in app.verdict
    app.page.locator("#equilibria .pick").nth(1).click()
    assert app.settle().verdict.startswith("Unstable")
    assert app.query["_at"] == "2"
    app.page.locator("#equilibria .pick").nth(2).click()
    assert "this run heads for I = 0," in app.settle().type("I", "0.05").verdict
    assert "_at" not in app.query


def test_a_question_is_answered_with_one_click_and_undone(visit):
    app = typed_over(visit(), "S' = A - dS - beta*S*I; I' = beta*S*I - gamma*I")
    assert "Did you mean d*S?" in app.page.inner_text("#editor-remarks")
    assert app.click("Use d*S").box("d") == "0.1"
    app.page.keyboard.press("ControlOrMeta+z")
    assert app.settle().click("Keep dS as a parameter").box("dS") == "0.1"
