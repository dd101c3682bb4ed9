"""The exact chart in two delays."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import epilag
from tests.support.engine import build, random_values
from tests.support.reference_values import LINES

WINDOW = ("tau", 0, 250), ("h", 0, 400)


def sism_terms(model, s, tau, h):
    """The terms of the characteristic function, expanded by hand from the equations."""
    beta, c, v, xi, xi0, mu, mu0, p, k = (
        model.values[name] for name in ("beta", "c", "v", "xi", "xi0", "mu", "mu0", "p", "k")
    )
    s1 = (c + v) / beta
    i = (xi0 + c) * (k - s1) / (xi * s1 * mu / mu0 + xi0 + c + p * v)
    m = mu * i / mu0
    aware = (s + xi * m + xi0 + c) * (s + mu0)
    return np.array(
        [
            (s + beta * i + c + v) * aware + beta * i * (p * v - xi * m) * (s + mu0),
            -beta * s1 * aware * np.exp(-s * tau),
            beta * i * xi * s1 * mu * np.exp(-s * h),
        ]
    )


def endemic_models(name, seed, count):
    base, random = epilag.load(name), np.random.default_rng(seed)
    while count:
        model = base.with_values(random_values(base, random))
        if epilag.reproduction_number(model) > 1:
            count -= 1
            yield model


def count_at(model, chart, x, y):
    return epilag.spectrum(model.with_values({chart.x.name: x, chart.y.name: y})).unstable


def assert_agrees_with_spectrum(model, chart, seed, points):
    assert chart.status == "ok"
    for x, y in np.random.default_rng(seed).uniform(size=(points, 2)):
        x, y = chart.x.value(x), chart.y.value(y)
        assert chart.unstable(x, y) == count_at(model, chart, x, y) is not None


def assert_left_is_more_unstable(model, chart):
    assert chart.curves
    for curve in chart.curves:
        points = np.c_[chart.x.fraction(curve.x), chart.y.fraction(curve.y)]
        i = (len(points) - 1) // 2
        dx, dy = points[i + 1] - points[max(i - 1, 0)]
        centre = points[i] if i else points[0] + 0.4321 * (points[1] - points[0])
        offset = 1e-6 * np.array([-dy, dx]) / np.hypot(dx, dy)
        left, right = (
            count_at(model, chart, chart.x.value(x), chart.y.value(y))
            for x, y in (centre + offset, centre - offset)
        )
        assert left - right == 2


@pytest.fixture(scope="module")
def sism_chart():
    return epilag.chart(epilag.load("sism"), *WINDOW)


def test_every_point_of_every_curve_is_a_root():
    points = 0
    for model in [epilag.load("sism"), *endemic_models("sism", 3, 8)]:
        for curve in epilag.chart(model, ("tau", 0, 120), ("h", 0, 200)).curves:
            terms = sism_terms(model, 1j * curve.omega, curve.x, curve.y)
            assert np.all(np.abs(terms.sum(axis=0)) < 1e-9 * np.abs(terms).sum(axis=0))
            points += curve.x.size
    assert points > 1000


@pytest.mark.parametrize(("values", "crossings"), [(v, c) for n, v, _, c in LINES if n == "sism"])
def test_curves_meet_each_line_at_its_crossings_and_nowhere_else(sism_chart, values, crossings):
    ((fixed, level),) = values.items()
    met = []
    for curve in sism_chart.curves:
        across, along = (curve.x, curve.y) if fixed == "tau" else (curve.y, curve.x)
        for i in np.flatnonzero(np.diff(across > level)):
            share = (level - across[i]) / (across[i + 1] - across[i])
            met.append([each[i] + share * (each[i + 1] - each[i]) for each in (along, curve.omega)])
    # Curves end exactly on the border. Elsewhere they are chords between exact points.
    assert_allclose(sorted(met), [each[:2] for each in crossings], rtol=1e-3 if level else 1e-8)
    for value, _, before, after in crossings:
        sides = [(level, value + e) if fixed == "tau" else (value + e, level) for e in (-0.1, 0.1)]
        assert [sism_chart.unstable(*side) for side in sides] == [before, after]


def test_crossing_frequencies_fill_the_known_range(sism_chart):
    assert max(c.omega.max() for c in sism_chart.curves) == pytest.approx(0.077693, abs=1e-6)


def test_the_more_unstable_side_is_on_the_left(sism_chart):
    model = epilag.load("sism")
    assert_left_is_more_unstable(model, sism_chart)
    assert_left_is_more_unstable(model, epilag.chart(model, ("h", 30, 300), ("tau", 20, 130)))


@pytest.mark.parametrize("name", ["sism", "sism-full"])
def test_chart_and_spectrum_agree_at_random_parameters(name):
    for seed, model in enumerate(endemic_models(name, 4, 15)):
        assert_agrees_with_spectrum(model, epilag.chart(model, *WINDOW), seed, 6)


def test_chart_and_spectrum_agree_for_random_scalar_equations():
    base = build("x' = a*x + b*x(t - u) + c*x(t - w)", {"x": 1}, dict.fromkeys("abcuw", 1))
    for seed, row in enumerate(np.random.default_rng(5).uniform(-1.5, 0.7, (20, 3))):
        model = base.with_values(dict(zip("abc", row, strict=True)))
        assert_agrees_with_spectrum(model, epilag.chart(model, ("u", 0, 9), ("w", 1, 12)), seed, 6)


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize(
    ("second", "w_lines"),
    [("y' = x(t - w) - y", []), ("y' = x - 2*y(t - w)", np.pi / 4 * np.array([1, 5, 9]))],
    ids=["one delay idle", "separate blocks"],
)
def test_straight_lines(second, w_lines, swapped):
    model = build(f"x' = -x(t - u); {second}", {"x": 1, "y": 1}, {"u": 1, "w": 1})
    chart = epilag.chart(model, *[("u", 0, 10), ("w", 0, 8)][:: -1 if swapped else 1])
    lines = [(c.y, c.x) if swapped else (c.x, c.y) for c in chart.curves]
    assert_allclose(sorted(u[0] for u, _ in lines if np.ptp(u) == 0), [np.pi / 2, 5 * np.pi / 2])
    assert_allclose(sorted(w[0] for u, w in lines if np.ptp(u) != 0), w_lines)
    assert_left_is_more_unstable(model, chart)
    assert_agrees_with_spectrum(model, chart, 6, 15)


def test_below_the_threshold_every_delay_is_stable():
    chart = epilag.chart(epilag.load("sism").with_values({"beta": 0.1}), *WINDOW)
    assert (chart.status, list(chart.curves), chart.unstable(200, 300)) == ("ok", [], 0)


def test_a_crowded_window_says_so_and_still_counts():
    model = epilag.load("sism")
    chart = epilag.chart(model, ("tau", 0, 1e5), ("h", 0, 1e5))
    assert (chart.status, chart.unstable(110, 380)) == ("undetermined", 4)
    assert "Zoom in" in chart.message


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ("x' = -x(t - a) - 0.3*x(t - b)", {"waves"}),
        # Without the delayed terms it has two positive roots, and long delays let them through.
        ("x' = y; y' = 3*y - 2*x - 0.3*x(t - a) - 0.1*y(t - b)", {"real"}),
        ("x' = x - 1.5*x(t - a) - 0.1*x(t - b)", {"real"}),
    ],
)
def test_an_even_count_means_waves_only_if_the_rightmost_root_is_complex(equations, expected):
    states = {name: 0 for name in "xy" if f"{name}'" in equations}
    model = build(equations, states, {"a": 4, "b": 4})
    chart = epilag.chart(model, ("a", 3, 5), ("b", 3, 5))
    assert {each.instability for each in chart.regions if each.unstable == 2} == expected
    assert (epilag.spectrum(model).roots[0].imag == 0) == (expected == {"real"})


def test_a_lone_delay_on_two_states_has_its_exact_lines():
    # x + y obeys u' = -u(t - a), whose critical delays are pi/2 + 2 k pi.
    equations = """x' = y - x - (x(t - a) + y(t - a))/2
    y' = x - y - (x(t - a) + y(t - a))/2
    z' = x(t - b) - z"""
    model = build(equations, {"x": 1, "y": 1, "z": 1}, {"a": 1, "b": 1})
    chart = epilag.chart(model, ("a", 0, 10), ("b", 0, 5))
    assert_allclose(sorted(each.x[0] for each in chart.curves), [np.pi / 2, 5 * np.pi / 2], 1e-12)
    assert [chart.unstable(a, 2) for a in (1, 5, 9)] == [0, 2, 4]
