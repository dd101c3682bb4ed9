"""The browser's own curves during a drag. tests/solver/test_in_browser.py checks its solver."""

import json

import numpy as np
import pytest

import epilag
from callbacks.state.model_codec import packed
from callbacks.web.dash_protocol import PATH
from epilag.equations import templates

UPDATES = f"**/{PATH}*"
# Of the last path in the row of a series, in the units of the axes, with the size of a pixel.
_SKETCHED = """row => {
    const layout = row.closest('.plot').querySelector('.js-plotly-plot')._fullLayout;
    const numbers = row.querySelector('path:nth-child(PATH)').getAttribute('d').match(/-?\\d+/g);
    return [layout.xaxis, layout.yaxis].map((axis, side) => [
        numbers.filter((_, k) => k % 2 === side).map(tenths => axis.p2l(tenths / 10)),
        (axis.range[1] - axis.range[0]) / axis._length,
    ]);
}"""
_NEXT_FRAME = "() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def own(text):
    return f"own#model={packed(epilag.parse(text).text)}"


def sketched(app, plot, path=1):
    app.page.evaluate(_NEXT_FRAME)
    row = app.page.locator(f"[data-graph={plot}] .sketch svg").first
    return [(np.array(x), pixel) for x, pixel in row.evaluate(_SKETCHED.replace("PATH", str(path)))]


def assert_sketches(app, model, series, scale=lambda x: x):
    """Each corner of the first row's curve lies within a pixel of a tight run."""
    (times, wide), (values, high) = sketched(app, "trajectories")
    run = epilag.simulate(model, float(app.box("_t")), rtol=1e-10)
    near = [run.series((times + x * wide).clip(0, run.t_end))[series] for x in (-0.2, 0, 0.2)]
    near = scale(np.array(near))
    assert np.ptp(times) > 0.99 * run.t_end
    assert times.size > 30  # a straight stretch has no corners
    assert (values > near.min(axis=0) - high).all()
    assert (values < near.max(axis=0) + high).all()


class Silence:
    """Holds back the server's replies."""

    def __init__(self, app):
        self.app, self.held = app, []
        app.page.route(UPDATES, lambda route: self.held.append(route))

    def end(self):
        self.app.page.route(UPDATES, lambda route: route.continue_())
        for route in self.held:
            route.continue_()


def test_the_curves_follow_a_drag_with_no_reply_and_the_verdict_is_marked_as_old(visit):
    app = visit(
        "sism?_scale=log", viewport={"width": 1366, "height": 1100}, reduced_motion="no-preference"
    )
    before = app.graph("trajectories", "g.layout.yaxis.range")
    silence = Silence(app)
    app.drag("h", 0.25, 0.24, steps=2)
    sketched(app, "trajectories")
    assert app.graph("trajectories", "g.layout.yaxis.range") == before
    app.drag("h", 0.25, 0.75, steps=8)
    model = epilag.load("sism").with_values({"h": float(app.box("h"))})
    assert_sketches(app, model, "I", np.log10)
    trough = epilag.simulate(model).to_frame()["I"].min()
    assert app.graph("trajectories", "g.layout.yaxis.range[0]") < np.log10(trough) < before[0]
    _, (up, pixel) = sketched(app, "phase", path=2)
    assert up[-1] == pytest.approx(np.log10(epilag.simulate(model)(6000)[0]), abs=pixel)

    assert "equilibrium" in app.page.inner_text("#trajectories")  # which no delay moves
    assert app.verdict.startswith("Stable")
    for old in (".summary", ".card-roots", ".card-equilibria"):
        assert app.page.get_attribute(old, "aria-busy") == "true"

    held = app.graph("trajectories", "g.layout.yaxis.range")
    silence.end()
    app.page.locator(".sketch").first.wait_for(state="detached")  # with the slider still held
    assert app.settle().verdict.startswith("Unstable")
    assert app.page.get_attribute(".summary", "aria-busy") == "false"
    assert app.graph("trajectories", "g.layout.yaxis.range") == held
    app.page.mouse.up()
    fitted = app.settle().graph("trajectories", "g.layout.yaxis.range")
    assert fitted == visit(app.page.url.removeprefix(app.root)).graph(
        "trajectories", "g.layout.yaxis.range"
    )


def test_a_drag_that_ends_where_it_began_gets_the_whole_figure_back(visit):
    app = visit(own("x' = r*x*(1 - x(t - tau)/K); r = 1; tau = 1.8; K = 1e5; x(0) = 10"))
    app.unfold("K").page.focus("#slider-K")
    app.page.keyboard.press("ArrowRight")
    whole = app.settle().series("trajectories", "x")
    app.page.keyboard.press("ArrowLeft")
    app.settle().page.keyboard.down("ArrowRight")
    silence = Silence(app.settle())
    for _ in range(3):
        app.page.keyboard.down("ArrowRight")  # a key that repeats is a drag
    text = f"x' = x*(1 - x(t - 1.8)/{app.box('K')}); x(0) = 10"
    assert_sketches(app, epilag.parse(text), "x")
    assert "equilibrium" not in app.page.inner_text("#trajectories")
    for _ in range(3):
        app.page.keyboard.down("ArrowLeft")
    app.page.keyboard.up("ArrowLeft")
    silence.end()
    assert app.settle().series("trajectories", "x") == whole
    assert "equilibrium" in app.page.inner_text("#trajectories")


def test_the_charts_marker_moves_the_curves_too(visit):
    app = visit()
    silence = Silence(app)
    app.page.mouse.move(*app.centre(".card-chart .marker"))
    app.page.mouse.down()
    app.page.mouse.move(*app.pixel("chart", 110, 240), steps=4)
    values = {name: float(app.box(name)) for name in ("tau", "h")}
    assert values == pytest.approx({"tau": 110, "h": 240}, abs=2)
    assert_sketches(app, epilag.load("sism").with_values(values), "I")
    silence.end()


def spoil_equations(route):
    reply = route.fetch().json()
    if equations := reply["response"].get("live-reply", {}).get("data", {}).get("equations"):
        rates = equations["programs"]["rates"]
        rates["results"] = rates["results"][::-1]
    route.fulfill(body=json.dumps(reply), content_type="application/json")


@pytest.mark.parametrize("why", ["it slides", "it disagrees"])
def test_where_the_preview_cannot_serve_the_server_draws_each_move(visit, why):
    if why == "it slides":
        app, slider = visit(own(templates()["media-threshold"].read_text("utf-8"))), "beta"
    else:
        app, slider = visit(), "h"
        app.page.route(UPDATES, spoil_equations, times=1)
        app.go("sism")
    before = app.series("trajectories", "I")
    silence = Silence(app)
    app.drag(slider, 0.25, 0.3, steps=3)
    app.page.evaluate(_NEXT_FRAME)
    assert app.page.locator(".sketch").count() == 0
    assert (
        "trajectories" not in silence.held[0].request.post_data_json["inputs"][0]["value"]["skip"]
    )
    silence.end()
    app.page.mouse.up()
    assert app.settle().series("trajectories", "I") != before
