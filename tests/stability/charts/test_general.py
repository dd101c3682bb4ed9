"""Charts in any two parameters, against closed forms and `spectrum`."""

from math import pi

import numpy as np
import pytest
import shapely

import epilag
from epilag.equations import catalogue
from epilag.stability import chart_with_progress, rightmost_grid
from epilag.stability.charts import _quadtree
from tests.support.engine import build, label_by_spectrum, with_random_sliders
from tests.support.large_models import mixing_groups


def slider_axes(model, names):
    return [(name, *model.description.quantities[name].slider) for name in names]


def labels(chart):
    return {(each.unstable, each.kind, each.instability) for each in chart.regions}


def points_of(chart, kind):
    return np.hstack([[c.x, c.y, c.omega] for c in chart.curves if c.kind == kind])


def assert_agrees_with_spectrum(model, chart, random):
    def values(point):
        return {
            axis.name: float(axis.value(s))
            for axis, s in zip((chart.x, chart.y), point, strict=True)
        }

    def region(point):
        return next(each for each in chart.regions if shapely.intersects_xy(each.shape, *point))

    assert sum(each.shape.area for each in chart.regions) == pytest.approx(1)
    for point in random.uniform(0, 1, (12, 2)):
        here, expected = region(point), label_by_spectrum(model, values(point))
        assert chart.unstable(*values(point).values()) == expected[0]
        if here.kind != "unknown" and here.shape.boundary.distance(shapely.Point(point)) > 1e-3:
            assert (here.unstable, here.kind) == expected
    for curve in [c for c in chart.curves if c.kind == "hopf" and c.x.size > 4][:6]:
        path = np.column_stack([chart.x.fraction(curve.x), chart.y.fraction(curve.y)])
        i = random.integers(1, len(path) - 1)
        roots = epilag.spectrum(model.with_values(values(path[i]))).roots
        assert np.abs(roots - 1j * curve.omega[i]).min() < 1e-8 * curve.omega[i]
        along = path[i + 1] - path[i - 1]
        left = 1e-6 * np.array([-along[1], along[0]]) / np.hypot(*along)
        more, fewer = (label_by_spectrum(model, values(path[i] + d))[0] for d in (left, -left))
        assert more == fewer + 2


def test_hayes_equation():
    # Hayes (1950): a = -omega/tan(omega), b = omega/sin(omega), and the line a + b = 0.
    model = build("x' = -a*x - b*x(t - 1)", {"x": 1}, {"a": 1, "b": 1})
    chart = epilag.chart(model, ("a", -3, 3), ("b", -4, 6))
    a, b, omega = points_of(chart, "hopf")
    assert a == pytest.approx(-omega / np.tan(omega), abs=1e-8)
    assert b == pytest.approx(omega / np.sin(omega), abs=1e-8)
    assert (a.min(), a.max()) == (pytest.approx(-1, abs=0.01), 3)
    a, b, omega = points_of(chart, "threshold")
    assert a + b == pytest.approx(0, abs=1e-7)
    assert not omega.any()
    assert labels(chart) == {(0, "steady", None), (1, "steady", "real"), (2, "steady", "waves")}


def test_two_rates_meet_where_r0_is_one():
    chart = epilag.chart(epilag.load("h7n9"), ("beta_b", 0, 0.02), ("mu_b", 0.1, 1.5))
    beta, mu, _ = points_of(chart, "threshold")
    assert beta * 100 == pytest.approx(mu * (mu + 0.06), rel=1e-7)
    assert labels(chart) == {(0, "endemic", None), (0, "disease-free", None)}


def test_an_equilibrium_that_goes_to_infinity():
    chart = epilag.chart(epilag.load("sir-growth"), ("tau", 0, 8), ("b", 0.7, 1.4))
    tau, b, _ = points_of(chart, "existence")
    # The existence condition of Wang, Liu and Zhao (2013), solved for b.
    survivors, crowding = 0.3 * np.exp(-0.75 * tau), 0.01 * 0.75 * 1.65
    assert b == pytest.approx(
        (survivors * 0.75 * 1.65 + crowding * 0.75) / (survivors * 0.95 + crowding), rel=1e-7
    )
    assert (tau.min(), tau.max(), chart.status) == (0, 8, "ok")
    assert (1, "disease-free", "real") in labels(chart)


def test_a_fold_borders_a_region_with_no_equilibrium():
    model = build("x' = a - x(t - tau)^2", {"x": 1}, {"a": 1, "tau": 1})
    chart = epilag.chart(model, ("a", -1, 1), ("tau", 0, 3))
    assert points_of(chart, "fold")[0] == pytest.approx(0, abs=1e-9)
    a, tau, _ = points_of(chart, "hopf")
    assert 2 * np.sqrt(a) * tau == pytest.approx(pi / 2, rel=1e-7)
    assert labels(chart) == {(None, "none", None), (0, "steady", None), (2, "steady", "waves")}
    assert (chart.status, chart.unstable(-0.5, 1)) == ("ok", None)


def test_an_island_is_walked_anticlockwise():
    rate = "(0.001 - (a - 0.33)^2 - (b - 0.57)^2)"
    model = build(f"x' = {rate}*x - y\ny' = x + {rate}*y", {"x": 1, "y": 1}, {"a": 1, "b": 1})
    (curve,) = epilag.chart(model, ("a", 0, 1), ("b", 0, 1)).curves
    assert np.hypot(curve.x - 0.33, curve.y - 0.57) == pytest.approx(0.001**0.5, rel=1e-8)
    assert shapely.LinearRing(np.column_stack([curve.x, curve.y])).is_ccw


def test_mixed_terms():
    model = build(
        "x' = -0.5*x - x(t - s) + y(t - u)\ny' = -0.5*y - y(t - s) + 0.8*x(t - u)",
        {"x": 0, "y": 0},
        {"s": 1, "u": 1},
    )
    chart = epilag.chart(model, ("s", 0, 6), ("u", 0, 6))
    assert chart.status == "ok"
    assert_agrees_with_spectrum(model, chart, np.random.default_rng(0))


def test_the_general_method_matches_the_exact_one():
    model = epilag.load("sism")
    exact = epilag.chart(model, ("tau", 0, 250), ("h", 0, 200))
    doubled = epilag.parse(model.text.replace("(t - h)", "(t - 2*h)"))
    general = epilag.chart(doubled, ("tau", 0, 250), ("h", 0, 100))
    for count in (0, 2, 4):
        first, second = (
            shapely.union_all([each.shape for each in chart.regions if each.unstable == count])
            for chart in (exact, general)
        )
        assert first.symmetric_difference(second).area < 1.5e-4 * first.length
    assert len(exact.double_hopf) > 0
    assert np.array(general.double_hopf) * [1, 2, 1, 1] == pytest.approx(
        np.array(exact.double_hopf), rel=1e-7
    )


@pytest.mark.parametrize(
    ("equations", "point"),
    [
        ("x' = -a*x(t - 1)\ny' = -b*y(t - 2)", (pi / 2, pi / 4, pi / 4, pi / 2)),
        ("x' = -x(t - a)\ny' = -2*y(t - b)", (pi / 2, pi / 4, 1, 2)),
    ],
)
def test_double_hopf_point(equations, point):
    model = build(equations, {"x": 1, "y": 1}, {"a": 1, "b": 1})
    (found,) = epilag.chart(model, ("a", 0, 3), ("b", 0, 3)).double_hopf
    assert found == pytest.approx(point, rel=1e-10)


def test_at_follows_that_equilibrium_alone():
    model = epilag.load("sir-saturated")
    axes = ("tau", 0, 2), ("beta", 0, 0.11)
    free, endemic = (epilag.chart(model, *axes, at=each) for each in epilag.equilibria(model))
    assert labels(free) == {(0, "disease-free", None), (1, "disease-free", "real")}
    assert labels(endemic) == {(0, "endemic", None), (None, "none", None)}


def test_the_choice_of_equilibrium_jumps_as_in_spectrum():
    model = build("x' = r*x*(1 - x(t - 1)/K)", {"x": 0.5}, {"r": 1, "K": 1})
    chart = epilag.chart(model, ("r", 0, 3), ("K", 0, 2))
    assert chart.status == "ok"
    assert_agrees_with_spectrum(model, chart, np.random.default_rng(0))


@pytest.mark.parametrize("centre", [(0.25, 0.25), (0.8, 0.3), (0.3, 0.75)])
def test_a_second_equilibrium_is_found_between_the_nodes_that_are_searched(centre):
    # Within 0.12 of the centre there is a pair near x = 3, and the start leads to the upper one.
    room = f"0.0144 - (a - {centre[0]})^2 - (b - {centre[1]})^2"
    model = build(f"x' = (x - 1)*({room} - (x - 3)^2)/x^2", {"x": 4}, {"a": 0.5, "b": 0.5})
    chart = epilag.chart(model, ("a", 0, 1), ("b", 0, 1))
    a, b, _ = points_of(chart, "fold")
    assert np.hypot(a - centre[0], b - centre[1]) == pytest.approx(0.12, rel=1e-6)
    assert chart.regions[1].shape.area == pytest.approx(pi * 0.0144, rel=0.01)


def test_mixing_groups_have_their_threshold_where_r0_is_one():
    chart = epilag.chart(epilag.parse(mixing_groups(3)), ("gamma", 0.05, 1), ("b", 0, 1))
    assert labels(chart) == {(0, "endemic", None), (0, "disease-free", None)}
    for gamma, b, _ in points_of(chart, "threshold").T:
        contacts = np.where(np.eye(3), b, 0.02) * [1, 1.05, 1.1]
        r0 = np.linalg.eigvals(contacts).real.max() * 0.2 / 0.21 / (gamma + 0.01)
        assert r0 == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("name", catalogue())
@pytest.mark.parametrize("is_default", [True, False])
def test_catalogue_agrees_with_spectrum(name, is_default):
    random = np.random.default_rng(list(name.encode()))
    model = epilag.load(name) if is_default else with_random_sliders(name, random)
    names = (
        model.description.chart
        if is_default
        else random.choice(model.parameters, 2, False).tolist()
    )
    shares = []
    chart = chart_with_progress(model, *slider_axes(model, names), shares.append)
    assert chart.status == "ok"
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert_agrees_with_spectrum(model, chart, random)


def test_running_out_of_work_leaves_the_rest_undetermined(monkeypatch):
    monkeypatch.setattr(_quadtree, "_MAX_WORK", 600)
    model = epilag.load("sir-kaddar")
    chart = epilag.chart(model, *slider_axes(model, ["tau", "beta"]))
    assert chart.status == "undetermined"
    assert {(None, "unknown", None), (0, "endemic", None)} <= labels(chart)
    assert_agrees_with_spectrum(model, chart, np.random.default_rng(0))


def test_rightmost_grid():
    model = epilag.load("sir-kaddar")
    taus, betas, growth = rightmost_grid(model, ("tau", 0, 20), ("beta", 0.01, 0.3), points=5)
    for (row, column), real in np.ndenumerate(growth):
        roots = epilag.spectrum(model.with_values({"tau": taus[column], "beta": betas[row]})).roots
        assert real == pytest.approx(roots[0].real, rel=1e-4)


@pytest.mark.parametrize(
    ("x", "y", "words"),
    [
        (("a", 0, 1), ("a", 0, 2), "two different parameters"),
        (("a", 1, 0), ("u", 0, 1), "is empty"),
        (("a", -1, 1), ("u", 0, 1), "undefined at a = -1"),
        (("s", 1, 3), ("u", 0, 2), "undefined at s = 1 and u = "),
    ],
)
def test_bad_axes(x, y, words):
    model = build("x' = sqrt(a) - x(t - s + u)", {"x": 1}, {"a": 1, "s": 3, "u": 1})
    with pytest.raises(epilag.InputError, match=words):
        epilag.chart(model, x, y)
