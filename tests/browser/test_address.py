"""The address bar and the clipboard under other browsers' limits, and very long links."""

import re
from urllib.parse import urlsplit

import pandas as pd
import pytest

import epilag
from callbacks.state.model_codec import packed
from tests.browser.driver import Dashboard

# `refusal` is set by the tests. Without one, the limit is that of older WebKit.
STRICT_HISTORY = """
window.updates = [];
for (const name of ["pushState", "replaceState"]) {
    const update = history[name].bind(history);
    history[name] = (...given) => {
        updates.push(performance.now());
        const isSpent = updates.filter(time => time > performance.now() - 30000).length > 100;
        if (isSpent || window.refusal === "throw") throw new DOMException("", "SecurityError");
        if (window.refusal !== "ignore") update(...given);
    };
}"""
# As in Safari, a write has to start while the click is being handled.
ONLY_IN_A_CLICK = """() => {
    const isInClick = () => window.event?.type === "click";
    const command = document.execCommand.bind(document);
    document.execCommand = name => isInClick() && command(name);
    window.clipboard = navigator.clipboard;
    for (const name of ["write", "writeText"]) {
        const write = clipboard[name].bind(clipboard);
        clipboard[name] = async what => {
            if (!isInClick()) throw new DOMException("", "NotAllowedError");
            return write(what);
        };
    }
}"""
# Ten minutes of new models, typing and drags, by a clock that is wound on.
FLOOD = """async () => {
    const { writeLink } = await import("/assets/js/core/history.js");
    let now = performance.now(), timer = null;
    performance.now = () => now;
    window.setTimeout = (run, wait) => (timer = { run, at: now + wait });
    window.clearTimeout = which => { if (which === timer) timer = null; };
    const pass = time => {
        const end = now + time;
        while (timer?.at <= end) {
            const { run, at } = timer;
            [now, timer] = [at, null];
            run();
        }
        now = end;
    };
    for (const [pause, entryEvery] of [[160, 1e9], [20, 1], [160, 7], [400, 2], [5, 50]]) {
        for (let step = 1; step * pause < 90000; step++) {
            writeLink(`?h=${now}`, step % entryEvery === 0);
            pass(pause);
        }
        pass(30000);
    }
    writeLink("?h=last");
    pass(5000);
    return updates;
}"""

GROUPS = range(1, 13)
CONTACTS = [f"contact_{row}_{column}" for row in GROUPS for column in GROUPS]
MIXING = "\n".join(
    [
        *(
            f"I{row}' = (1 - I{row})*({' + '.join(f'contact_{row}_{k}*I{k}' for k in GROUPS)})"
            f" - I{row}/5; I{row}(0) = 0.01"
            for row in GROUPS
        ),
        *(f"{name} = 0.02" for name in CONTACTS),
    ]
)
PINS = "~".join(",".join(f"{name},0.0{pin}5" for name in CONTACTS) for pin in (1, 2, 3))


@pytest.fixture
def strict(visit):
    app = visit("sism?h=240&_t=100")
    app.page.add_init_script(STRICT_HISTORY)
    app.page.evaluate(f"() => {{ {STRICT_HISTORY} }}")
    return app


def test_no_flood_of_changes_spends_the_browsers_allowance(browser, server):
    with browser.new_context() as context:
        app = Dashboard(context.new_page(), server)
        app.page.goto(server + "health")  # the same origin, with no script
        app.page.evaluate(f"() => {{ {STRICT_HISTORY} }}")
        times = app.page.evaluate(FLOOD)
        assert (app.query, app.errors) == ({"h": "last"}, [])
    assert len(times) > 400
    assert min(late - early for early, late in zip(times, times[99:], strict=False)) > 30_000


@pytest.mark.parametrize("refusal", ["throw", "ignore"])
def test_share_reload_and_back_are_right_while_the_address_is_refused(strict, refusal):
    app, page = strict, strict.page
    page.evaluate(f"refusal = '{refusal}'")
    page.select_option("#model", value="h7n9")
    app.settle().type("beta", "0.3")
    assert re.match(r"h7n9\?.*&beta=0.3&", app.share_exactly())
    assert app.query["h"] == "240"

    page.evaluate("refusal = null")
    page.wait_for_url(re.compile(r"h7n9\?.*&beta=0.3&"))
    page.evaluate(f"refusal = '{refusal}'")
    app.type("beta", "0.4").page.go_back()
    page.locator("#box-h").wait_for()
    assert app.settle().box("h") == "240"
    page.go_forward()
    page.locator("#box-h").wait_for(state="detached")
    assert app.settle().box("beta") == "0.4"

    app.type("beta", "0.5").page.reload()
    assert (app.settle().box("beta"), app.query["beta"]) == ("0.5", "0.5")


def test_share_copies_an_edit_in_mid_request_even_if_its_plots_fail(visit):
    app = visit("sism?_t=100")
    page, held = app.page, []
    page.evaluate(ONLY_IN_A_CLICK)

    def hold_live(route):
        return held.append(route) if "live-reply" in route.request.post_data else route.continue_()

    page.route("**/_dash-update-component", hold_live)
    page.fill("#box-h", "123")
    page.get_by_role("button", name="Share").dispatch_event("click")  # an iPhone stays in the box
    page.get_by_text("Making the link…").wait_for()
    while not held:
        page.wait_for_timeout(20)
    failed = {"id": held[0].request.post_data_json["inputs"][0]["value"]["id"], "failure": "No."}
    held[0].fulfill(json={"response": {"live-reply": {"data": failed}}})
    assert "&h=123&" in app.copied()
    assert "&h=123&" in app.click("This exact view").copied()
    assert app.query["h"] == "100"


def test_on_plain_http_safari_offers_the_link_and_its_button_copies_it(visit):
    app = visit("sism?h=77&_t=100")
    app.page.evaluate(ONLY_IN_A_CLICK)
    app.page.evaluate("Object.defineProperty(navigator, 'clipboard', { value: undefined })")
    app.click("Share").page.get_by_text("Copy the link below.").wait_for()
    selected = app.page.evaluate("getSelection().toString()")
    assert selected.startswith(f"{app.root}sism?_v=2&h=77&")
    app.click("Copy: Link").page.get_by_text("Copied.", exact=True).wait_for()
    assert app.page.evaluate("clipboard.readText()") == selected


def test_a_view_too_long_for_a_server_goes_after_the_hash(visit):
    code = packed(epilag.parse(MIXING).text)
    app = visit(
        f"own?_v=3&utm_source=mail#model={code}&_v=1&_t=20&_view=compare&_pins={PINS}&_end=1"
    )
    page, lengths = app.page, []
    page.on("request", lambda request: lengths.append(len(request.url.partition("#")[0])))
    assert page.inner_text("#problems") == ""
    page.get_by_role("button", name="Remove scenario 3").wait_for()
    app.type("contact_1_2", "0.5").type("I1", "0.25")
    outcomes = page.inner_text("#outcomes")
    before, after = page.url.split("#")
    assert (before, len(after) > 9000) == (f"{app.root}own?_v=3", True)

    assert page.reload().status == 200
    assert (app.settle().box("contact_1_2"), page.inner_text("#problems")) == ("0.5", "")
    assert page.inner_text("#outcomes") == outcomes
    assert app.root + app.share_exactly() == page.url
    page.get_by_text("too long for a QR code").wait_for()

    markup = page.get_by_role("textbox", name="HTML for a course page").input_value()
    embedded = re.search(r'src="(.*?)"', markup)[1]  # with "&amp;", as some programs leave it
    assert urlsplit(embedded).query == "_v=3"
    page.goto(embedded)  # only the part after "#" differs, so the page is not loaded again
    page.wait_for_selector("html.embedded")
    assert page.inner_text("#problems") == ""
    assert app.settle().page.get_attribute("#way-out", "href").startswith(f"{before}#")
    page.go_back()
    page.wait_for_selector("html:not(.embedded)")

    page.get_by_role("button", name="Explore", exact=True).click()
    page.locator("#trajectories").wait_for()
    assert pd.read_csv(app.download("Trajectories as CSV").path())["I1"][0] == 0.25

    page.goto(f"{before}#{after[:-500]}")
    page.get_by_text("This link was cut short").wait_for()
    assert app.settle().box("contact_1_2") == "0.5"
    assert max(lengths) < 4000
