"""Crossings along one parameter, against published values, closed forms and `spectrum`."""

from itertools import pairwise
from math import log, pi, sqrt

import numpy as np
import pytest

import epilag
from epilag._budget import OutOfTime, time_limit
from epilag.equations import catalogue
from epilag.stability import _linearisation, scan
from epilag.stability.continuation import _crossings
from tests.support.engine import build, label_by_spectrum, with_random_sliders
from tests.support.reference_values import LINES as REFERENCE_LINES

ENDS = [400, 250, 250, 400, 100, 7.2, 5, 16]  # of each line, which starts at 0
LINES = [
    (name, values, (parameter, 0, end), expected)
    for (name, values, parameter, expected), end in zip(REFERENCE_LINES, ENDS, strict=True)
]


def assert_crossings(found, expected, rel=1e-7):
    assert found.status == "ok"
    assert [(c.before, c.after) for c in found] == [each[2:] for each in expected]
    assert [c.value for c in found] == pytest.approx([each[0] for each in expected], rel=rel)
    assert [c.omega for c in found] == pytest.approx([each[1] for each in expected], rel=rel)


def with_doubled_delay(model, name):
    """The same model in half the delay, which is then no pure delay and takes the general route."""
    doubled = epilag.parse(model.text.replace(f"(t - {name})", f"(t - 2*{name})"))
    assert name not in doubled.system.pure_delays
    return doubled.with_values(model.values)


@pytest.mark.parametrize(("name", "values", "line", "expected"), LINES)
def test_reference_lines(name, values, line, expected):
    assert_crossings(epilag.crossings(epilag.load(name).with_values(values), *line), expected)


@pytest.mark.parametrize(("name", "values", "line", "expected"), LINES[:5])
def test_reference_lines_by_the_general_route(name, values, line, expected):
    model = with_doubled_delay(epilag.load(name).with_values(values), line[0])
    found = epilag.crossings(model, line[0], 0, line[2] / 2)
    assert_crossings(found, [(value / 2, *rest) for value, *rest in expected])


@pytest.mark.parametrize("seed", range(12))
def test_the_two_routes_agree(seed):
    model = with_random_sliders("sism", np.random.default_rng(seed))
    name = ("tau", "h")[seed % 2]
    exact = epilag.crossings(model, name, 0, 250)
    general = epilag.crossings(with_doubled_delay(model, name), name, 0, 125)
    assert_crossings(general, [(c.value / 2, c.omega, c.before, c.after) for c in exact])


def test_two_neurons():
    # DDE-BIFTOOL's demonstration.
    model = build(
        "x' = -0.5*x - tanh(x(t - 1.5)) + tanh(y(t - 0.2))\n"
        "y' = -0.5*y - tanh(y(t - 1.5)) + a*tanh(x(t - 0.2))",
        {"x": 0.1, "y": 0.1},
        {"a": 1},
    )
    hopf, real = epilag.crossings(model, "a", 0, 3, at={"x": 0, "y": 0})
    assert (hopf.value, hopf.omega, hopf.l1) == pytest.approx(
        (0.80712, 0.78197, -0.39616), abs=5e-6
    )
    assert real.value == pytest.approx(2.25, rel=1e-10)
    assert (real.kind, real.omega, real.l1, real.before, real.after) == ("threshold", 0, None, 2, 1)


def test_narrow_window():
    # The ContourRoots tutorial.
    model = build("x' = y\ny' = -0.8*y - 4*x - 3*x(t - T)", {"x": 1, "y": 0}, {"T": 1})
    found = epilag.crossings(model, "T", 0, 10)
    assert [c.value for c in found] == pytest.approx(
        [0.2918, 2.6953, 2.8076, 5.3233, 7.8390, 8.6265], abs=5e-5
    )
    assert [found[0].before, *(c.after for c in found)] == [0, 2, 0, 2, 4, 6, 4]


def test_negative_feedback():
    # x solves x^3 + x = 20. With b = x^3/10: omega = sqrt(b^2 - 1), cos(omega*tau) = -1/b.
    model = build("x' = -x + 20/(1 + x(t - tau)^2)", {"x": 1}, {"tau": 1})
    (hopf,) = epilag.crossings(model, "tau", 0, 5)
    found = hopf.equilibrium.state["x"], hopf.value, hopf.omega
    assert found == pytest.approx((2.591704, 1.531781, 1.424952), abs=5e-7)


def test_hutchinson():
    model = build("x' = r*x*(1 - x(t - 1))", {"x": 0.5}, {"r": 1})
    found = epilag.crossings(model, "r", 0, 10)
    assert_crossings(found, [(pi / 2, pi / 2, 0, 2), (2.5 * pi, 2.5 * pi, 2, 4)], rel=1e-10)
    assert found[0].l1 < 0


def test_many_roots():
    # The ContourRoots tutorial: 552 unstable roots at a delay of 1000.
    model = build("x' = -x - 2*x(t - tau)", {"x": 1}, {"tau": 1})
    expected = [
        ((2 * pi / 3 + 2 * pi * k) / sqrt(3), sqrt(3), 2 * k, 2 * k + 2) for k in range(276)
    ]
    assert_crossings(epilag.crossings(model, "tau", 0, 1000), expected, rel=1e-12)


@pytest.mark.parametrize("half_width", [1e-2, 1e-5])
def test_a_pair_that_crosses_and_returns(half_width):
    rate = f"({half_width}^2 - (r - 0.7)^2)"
    model = build(f"x' = {rate}*x - y\ny' = x + {rate}*y", {"x": 1, "y": 1}, {"r": 1})
    expected = [(0.7 - half_width, 1, 0, 2), (0.7 + half_width, 1, 2, 0)]
    assert_crossings(epilag.crossings(model, "r", 0, 3), expected, rel=1e-10)


def test_a_repeated_pair():
    model = build("x' = -r*x(t - 1)\ny' = -r*y(t - 1)", {"x": 1, "y": 1}, {"r": 1})
    assert_crossings(epilag.crossings(model, "r", 0, 3), [(pi / 2, pi / 2, 0, 4)])


@pytest.mark.parametrize(("low", "high"), [(1.72584, 1.72585), (0, 1e6)])
def test_very_narrow_and_very_wide_ranges(low, high):
    first = epilag.crossings(epilag.load("sir-kaddar"), "tau", low, high)[0]
    assert (first.kind, first.value) == ("hopf", pytest.approx(1.725844248, rel=1e-9))


@pytest.mark.parametrize(
    ("name", "line", "value"),
    [
        ("sism", ("beta", 0, 1.5), 0.2 + 0.005),
        ("h7n9", ("beta_b", 0, 0.02), 0.8 * 0.86 / 100),
        ("sir-kaddar", ("tau", 16, 20), log(0.15 * 20 / (1.2 * 1.05)) / 0.05),
    ],
)
def test_threshold_is_where_r0_is_one(name, line, value):
    result = scan(epilag.load(name), *line)
    assert_crossings(result.crossings, [(value, 0, 0, 0)], rel=1e-10)
    assert result.crossings[0].kind == "threshold"
    assert {window.kind for window in result.intervals} == {"endemic", "disease-free"}


def test_at_follows_that_equilibrium_alone():
    model = epilag.load("sism")
    free, endemic = epilag.equilibria(model)
    assert_crossings(epilag.crossings(model, "beta", 0, 0.22, at=free), [(0.205, 0, 0, 1)])
    assert_crossings(epilag.crossings(model, "beta", 0, 1, at=endemic), [(0.205, 0, None, 0)])


@pytest.mark.parametrize(
    ("equation", "kind", "value", "before"),
    [
        ("x' = r - 0.25 - x^2", "fold", 0.25, None),
        ("x' = r + x - x^3", "fold", -2 / sqrt(27), 0),
        ("x' = (r - 0.25)*x - x^3", "threshold", 0.25, 0),
    ],
)
def test_real_crossings(equation, kind, value, before):
    found = epilag.crossings(build(equation, {"x": 1}, {"r": 1}), "r", -1, 1)
    assert_crossings(found, [(value, 0, before, 0)], rel=1e-10)
    assert found[0].kind == kind


def test_backward_bifurcation_ends_in_a_fold():
    # 10*beta*I^2 + (10 - 9*beta)*I + 3 - beta = 0 has a double root there.
    model = build(
        "I' = beta*I*(1 - I) - I - 2*I/(1 + 10*I)",
        {"I": 0.6},
        {"beta": 1},
        top="nonnegative = true",
        tail='[infection]\nI = "beta*I*(1 - I)"',
    )
    (fold,) = epilag.crossings(model, "beta", 0, 5)
    assert (fold.kind, fold.value) == ("fold", pytest.approx((150 + sqrt(10400)) / 121, rel=1e-10))


def test_an_equilibrium_that_goes_to_infinity():
    result = scan(epilag.load("sir-growth"), "tau", 0, 8)
    # Where the existence condition of Wang, Liu and Zhao (2013) equals 1.
    end = log(0.3 * (0.75 * 1.65 - 0.8 * 0.95) / (0.01 * 0.75 * 0.05 * 1.65)) / 0.75
    assert result.branch_ends == ((pytest.approx(end, rel=1e-8), "infinity"),)
    assert [w[2:] for w in result.intervals] == [
        (0, "endemic"),
        (2, "endemic"),
        (0, "endemic"),
        (1, "disease-free"),
    ]


def test_a_corner_in_the_equations_is_no_crossing():
    model = build("x' = a - max(x(t - 1), 3*x(t - 1) - 2)", {"x": 1}, {"a": 1.5})
    result = scan(model, "a", 0, 3)
    assert len(result.crossings) == 0
    assert result.branch_ends == ((pytest.approx(1, rel=1e-7), "jump"),)
    assert [window.unstable for window in result.intervals] == [0, 2]


def test_margin():
    model = epilag.load("sism").with_values({"tau": 110, "h": 100})
    margin = scan(model, "h", 0, 400).margin
    assert margin == (100, True, pytest.approx(38.62994075), pytest.approx(108.9714374), False)
    margin = scan(model.with_values({"h": 120}), "h", 0, 400).margin
    assert margin == (120, False, pytest.approx(108.9714374), pytest.approx(155.7081391), False)
    assert scan(model, "h", 200, 400).margin.stable is None


@pytest.mark.parametrize(
    ("b", "proved"), [(0.5, True), (1, True), (1.0001, False), (-1.0001, False)]
)
def test_stable_for_every_delay(b, proved):
    # Exactly when -1 < b <= 1. At 1.0001 the first crossing is far beyond the range.
    model = build("x' = -x - b*x(t - tau)", {"x": 1}, {"b": b, "tau": 1})
    result = scan(model, "tau", 0, 10)
    assert (len(result.crossings), result.margin.for_every_delay) == (0, proved)


def test_rightmost_matches_spectrum_and_passes_through_zero():
    model = epilag.load("sir-kaddar")
    result = scan(model, "tau", 0, 20)
    values, growth = result.rightmost(20)
    assert list(values[growth == 0]) == [each.value for each in result.crossings]
    for value, real in zip(values[growth != 0], growth[growth != 0], strict=True):
        roots = epilag.spectrum(model.with_values({"tau": value})).roots
        assert real == pytest.approx(roots[0].real, rel=1e-4)


@pytest.mark.parametrize("name", catalogue())
@pytest.mark.parametrize("seed", range(5))
def test_intervals_agree_with_spectrum(name, seed):
    random = np.random.default_rng(seed)
    model = with_random_sliders(name, random)
    slider = model.description.parameters[random.integers(len(model.parameters))]
    shares = []
    result = scan(model, slider.name, *slider.slider, shares.append)
    assert result.status == "ok"
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert (result.intervals[0].low, result.intervals[-1].high) == slider.slider
    assert all(a.high == b.low for a, b in pairwise(result.intervals))
    for low, high, *label in result.intervals[:6]:
        for share in (0.002, random.random(), 0.998):
            values = {slider.name: low + share * (high - low)}
            assert label_by_spectrum(model, values) == tuple(label)


def test_a_line_of_equilibria_is_undetermined():
    model = build("x' = -a*x*y\ny' = a*x*y - y", {"x": 1, "y": 1}, {"a": 1})
    result = scan(model, "a", 0, 2)
    assert (result.status, result.margin.stable) == ("undetermined", None)
    assert "line of equilibria" in result.message


def test_too_many_crossings_keeps_the_first(monkeypatch):
    monkeypatch.setattr(_crossings, "_MAX_CROSSINGS", 5)
    result = scan(build("x' = -x - 2*x(t - tau)", {"x": 1}, {"tau": 1}), "tau", 0, 100)
    assert (result.status, len(result.crossings)) == ("undetermined", 5)
    assert result.intervals[-1].unstable is None


def test_running_out_of_work_keeps_what_was_found(monkeypatch):
    monkeypatch.setattr(_crossings, "_WORK_PER_SUBINTERVAL", 100)
    result = scan(build("x' = -x - 2*x(t - 2*T)", {"x": 1}, {"T": 1}), "T", 0, 200)
    assert result.status == "undetermined"
    assert result.crossings[0].value == pytest.approx(pi / sqrt(27))
    assert [w.low for w in result.intervals if w.unstable == 0] == [0]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (("tau", 5, 5), "is empty"),
        (("tau", 5, 1), "second number larger"),
        (("tau", -1, 1), "negative"),
        (("tau", 0, float("nan")), "finite"),
        (("tua", 0, 1), "not a parameter"),
        (("a", -1, 1), "undefined at a = -1"),
    ],
)
def test_bad_ranges(line, words):
    model = build("x' = sqrt(a) - x(t - tau)", {"x": 1}, {"a": 1, "tau": 1})
    with pytest.raises(epilag.InputError, match=words):
        epilag.crossings(model, *line)


def test_frequencies_in_batches_give_the_same_and_heed_the_time_limit(monkeypatch):
    model = epilag.load("sism")

    def results():
        curves = epilag.chart(model, ("tau", 0, 60), ("h", 0, 150)).curves
        return [
            *(each.value for each in epilag.crossings(model, "h", 0, 400)),
            *(each.y.max() for each in curves),
        ]

    at_once = results()
    monkeypatch.setattr(_linearisation, "_ENTRIES_AT_ONCE", 500)
    assert results() == pytest.approx(at_once, rel=1e-9)
    linear = _linearisation.linearise(model, model.initial_vector)
    with time_limit(-1), pytest.raises(OutOfTime):
        linear.along_axis(np.ones(3), np.linalg.det)


def test_a_long_or_empty_list_of_crossings_prints_briefly():
    model = build("x' = -x - 2*x(t - tau)", {"x": 1}, {"tau": 1})
    lines = repr(epilag.crossings(model, "tau", 0, 100)).splitlines()
    assert (lines[0], lines[-1]) == ("<Crossings status='ok' count=28>", "... and 16 more")
    assert len(lines) == 15
    assert repr(epilag.crossings(model, "tau", 0, 1)) == "<Crossings status='ok' count=0>"
