"""`epilag.plot`, against exact curves and against the page's own figures."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
import shapely
from scipy.special import lambertw

import epilag
from callbacks.handlers import handle_live, handle_panel
from epilag.plotting._packing import unpacked

LOGISTIC = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 2; x(0) = 0.5; t_end = 400")
SIS = epilag.parse("I' = b*(1 - I/1000)*I - g*I; b = 0.5, g = 0.2; I(0) = 10; infected: I")


def legend(figure):
    assert figure.layout.showlegend
    entries = [*figure.data, *figure.layout.shapes]
    return [each.name for each in entries if each.showlegend is not False]


def trace(figure, name):
    (found,) = (each for each in figure.data if each.name == name)
    return found


def test_the_figures_hold_the_same_points_as_the_page():
    request = {"model": "sism", "fields": {"tau": "110", "h": "240"}}
    parts = handle_live(request)["parts"] | handle_panel("chart", request, math.inf)["parts"]
    model = epilag.load("sism").with_values({"tau": 110, "h": 240})
    run = epilag.simulate(model, rtol=1e-7)
    figures = {
        "trajectories": epilag.plot(run),
        "phase": epilag.plot(run, phase=True),
        "roots": epilag.plot(epilag.spectrum(model)),
        "chart": epilag.plot(epilag.chart(model, ("tau", 0, 250), ("h", 0, 400))),
    }
    for name, figure in figures.items():
        shown = parts[name]["figure"]
        assert isinstance(figure, go.Figure)
        assert list(figure.layout.yaxis.range) == pytest.approx(shown["layout"]["yaxis"]["range"])
        for ours, theirs in zip(figure.data, shown["data"], strict=True):
            np.testing.assert_allclose(ours.y, unpacked(theirs["y"]), rtol=1e-6)
    assert legend(figures["chart"]) == [
        "Steady",
        "Waves",
        "Another rhythm starts",
        "Edge of stability",
    ]
    assert not figures["roots"].layout.annotations  # they are hints


def test_a_run_follows_the_exact_solution_up_to_its_equilibrium():
    figure = epilag.plot(epilag.simulate(SIS, 50))
    curve = trace(figure, "<i>I</i>")
    np.testing.assert_allclose(curve.y, 600 / (1 + 59 * np.exp(-0.3 * curve.x)), rtol=1e-5)
    assert trace(figure, "Equilibrium").y == pytest.approx([600, 600])


def test_a_general_charts_boundary_is_smooth_and_on_the_exact_curve():
    chart = epilag.chart(LOGISTIC, ("r", 0.2, 3), ("tau", 0.2, 3))
    edge = trace(epilag.plot(chart), "Edge of stability")
    r = np.linspace(np.pi / 6, 3, 2000)
    drawn = shapely.linestrings(edge.x[:-1], edge.y[:-1])
    assert shapely.distance(drawn, shapely.points(r, np.pi / 2 / r)).max() < 3e-4 * 2.8
    assert edge.line.simplify is False
    assert trace(epilag.plot(chart), "labels").text == ("<b>waves</b>", "<b>steady</b>")
    assert "2" in trace(epilag.plot(chart, counts=True), "labels").text


def test_crossings_lie_on_the_exact_growth_rate():
    figure = epilag.plot(epilag.crossings(LOGISTIC, "tau", 0.1, 3))
    growth = trace(figure, "Fastest growth")
    delays = np.linspace(0.1, 3, 3000)
    exact = shapely.points(delays, lambertw(-delays).real / delays)  # it has a corner at 1/e
    assert shapely.distance(shapely.linestrings(growth.x, growth.y), exact).max() < 0.05
    assert trace(figure, "Roots cross").x == pytest.approx([np.pi / 2])
    assert legend(figure)[-2:] == ["Steady", "Waves"]


def test_of_many_waves_only_the_latest_are_strong():
    run = epilag.simulate(LOGISTIC)
    figure = epilag.plot(run, phase=True)
    early, latest = trace(figure, "Earlier in the run"), trace(figure, "Latest waves")
    assert (early.x[-1], early.y[-1]) == pytest.approx((latest.x[0], latest.y[0]))
    assert latest.y[-1] == pytest.approx(run(400)[0])
    assert np.count_nonzero((latest.y[:-1] < 1) & (latest.y[1:] >= 1)) in (2, 3)
    assert early.opacity < latest.opacity / 2
    few = epilag.plot(epilag.simulate(LOGISTIC, 12), phase=True)
    assert legend(few)[0] == "Run"


def test_a_cycle_is_drawn_against_its_own_past():
    cycle = epilag.cycle(LOGISTIC)
    loop = trace(epilag.plot(cycle), "Stable cycle")
    assert (loop.x.max(), loop.y.max()) == pytest.approx([cycle.maximum["x"]] * 2, rel=1e-3)


def test_a_diagram_marks_and_names_its_points():
    model = epilag.parse("I' = b*I*(1 + I/250)*(1 - I/1000) - I/5; b = 0.1; I(0) = 9; infected: I")
    figure = epilag.plot(epilag.bifurcation_diagram(model, "b", 0.05, 0.3))
    fold, branch = trace(figure, "Fold of equilibria"), trace(figure, "Branch point")
    assert (*fold.x, *fold.y, *branch.x, *branch.y) == pytest.approx((0.128, 375, 0.2, 0))
    assert (fold.text, branch.text) == (("Fold",), ("Branch",))


@pytest.mark.parametrize(
    ("index", "first"),
    [
        (pd.RangeIndex(8), 0),
        (pd.date_range("2024-03-01", periods=8), "2024-03-01"),
        (pd.period_range("2024-03-01", periods=8, freq="D"), "2024-03-01"),
        (pd.to_timedelta(range(3, 11), unit="W"), 3),
    ],
    ids=["numbers", "dates", "periods", "weeks"],
)
def test_a_fit_has_its_counts_and_its_curve(index, first):
    model = epilag.parse("I' = r*I; r = 0.2; I(0) = 10; infected I: r*I")
    cases = pd.Series([3, 4, 4, np.nan, 9, 13, 15, 22], index)
    result = epilag.fit(model, cases, {"r": (0, 1)}, kind="new", likelihood="poisson")
    figure = epilag.plot(result)
    assert legend(figure) == ["95 % band of the curve", "Counts", "Best fit"]
    assert (trace(figure, "Counts").x[0], trace(figure, "Counts").y[2:4]) == (first, (4, None))
    np.testing.assert_allclose(trace(figure, "Best fit").y, result.table["expected"], rtol=1e-6)
    assert figure.layout.yaxis.title.text == "New cases"


def test_several_runs_share_their_axes_and_their_labels_stay_text():
    runs = {"<b>$x$": epilag.simulate(SIS, 9), 2: epilag.simulate(SIS.with_values({"b": 1}), 9)}
    assert legend(epilag.plot(runs)) == ["&lt;b&gt;&#36;x&#36;", "2"]


@pytest.mark.parametrize(
    ("make", "options", "words"),
    [
        (lambda: SIS, {}, "result of simulate.* type Model"),
        (lambda: None, {}, "type NoneType"),
        (lambda: {"a": 1}, {}, "holds something else"),
        (dict, {}, "is empty"),
        (lambda: epilag.cycle(SIS), {}, "no cycle to draw.*settles"),
        (lambda: epilag.spectrum(SIS), {"scale": "log"}, "scale= does not apply"),
        (lambda: epilag.simulate(SIS), {"scale": "logarithmic"}, "scale must be"),
        (lambda: epilag.simulate(SIS), {"states": "i"}, "no 'i' to draw"),
        (lambda: epilag.simulate(SIS), {"states": []}, "must be one name"),
        (lambda: epilag.simulate(SIS), {"phase": True}, "two states, or one and a delay"),
    ],
)
def test_bad_input_is_explained(make, options, words):
    with pytest.raises(epilag.InputError, match=words):
        epilag.plot(make(), **options)
