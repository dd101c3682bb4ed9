"""Characteristic roots and verdicts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import lambertw

import epilag
from tests.support.engine import build
from tests.support.reference_values import ENDEMIC, LINES, SPECTRA


def spectrum_with(model, **values):
    return epilag.spectrum(model.with_values(values))


@pytest.mark.parametrize(("name", "values", "unstable", "rightmost"), SPECTRA)
def test_catalogue_points(name, values, unstable, rightmost):
    found = spectrum_with(epilag.load(name), **values)
    assert_allclose(found.equilibrium.vector, ENDEMIC[name], rtol=1e-8)
    assert (found.unstable, found.verdict) == (unstable, "unstable" if unstable else "stable")
    assert_allclose(found.roots[found.roots.imag >= 0][:2], rightmost, rtol=1e-8)


@pytest.mark.parametrize(("name", "values", "delay", "crossings"), LINES)
def test_counts_change_at_the_known_crossings(name, values, delay, crossings):
    model = epilag.load(name).with_values(values)
    for value, omega, before, after in crossings:
        low, on, high = (spectrum_with(model, **{delay: value * (1 + e)}) for e in (-1e-5, 0, 1e-5))
        assert (low.unstable, high.unstable) == (before, after)
        assert np.abs(on.roots - 1j * omega).min() < 1e-8 * omega


def test_every_root_right_of_the_limit_against_lambert_w():
    base, random = (
        build("x' = a*x + b*x(t - d)", {"x": 1}, {"a": 0, "b": 1, "d": 1}),
        np.random.default_rng(2),
    )
    for _ in range(40):
        a, b, d = *random.uniform(-2, 2, 2), 10 ** random.uniform(-2, 1.5)
        found = spectrum_with(base, a=a, b=b, d=d)
        exact = a + lambertw(b * d * np.exp(-a * d), np.arange(-200, 201), tol=1e-14) / d
        exact = exact[exact.real > found.right_of]
        assert (found.roots.size, found.unstable) == (exact.size, np.sum(exact.real > 0))
        assert_allclose(np.abs(found.roots[:, None] - exact).min(axis=0) / abs(exact), 0, atol=1e-9)
        assert np.all(np.diff(found.roots.real) <= 0)


def test_552_unstable_roots():
    """From the ContourRoots tutorial."""
    assert epilag.spectrum(build("x' = -x - 2*x(t - 1000)", {"x": 1})).unstable == 552


def test_a_narrow_stable_interval():
    """From the ContourRoots tutorial, which gives four decimals."""
    model = build("x' = v; v' = -0.8*v - 4*x - 3*x(t - T)", {"x": 1, "v": 0}, {"T": 1})
    crossings, counts = [0.2918, 2.6953, 2.8076, 5.3233, 7.8390, 8.6265], [0, 2, 0, 2, 4, 6, 4]
    assert [spectrum_with(model, T=each - 1e-4).unstable for each in crossings] == counts[:-1]
    assert [spectrum_with(model, T=each + 1e-4).unstable for each in crossings] == counts[1:]


def test_two_neurons():
    """From DDE-BIFTOOL's demo."""
    model = build(
        "x' = -0.5*x - tanh(x(t - 1.5)) + tanh(y(t - 0.2));"
        "y' = -0.5*y - tanh(y(t - 1.5)) + a*tanh(x(t - 0.2))",
        {"x": 0, "y": 0},
        {"a": 1},
    )
    counts = [spectrum_with(model, a=a).unstable for a in (0.80711, 0.80713, 2.2499, 2.2501)]
    assert counts[:2] == [0, 2]
    assert abs(counts[3] - counts[2]) == 1
    assert spectrum_with(model, a=0.80712).roots[0] == pytest.approx(0.78197j, abs=1e-5)
    assert 0 in spectrum_with(model, a=2.25).roots


def test_sweeping_a_delay_reuses_the_compiled_model():
    model = build("x' = -x + 20/(1 + x(t - tau)^2)", {"x": 1}, {"tau": 1})
    assert model.with_values({"tau": 2}).system is model.system
    assert [spectrum_with(model, tau=tau).unstable for tau in (0, 1.53178, 1.531782)] == [0, 0, 2]
    hopf = spectrum_with(model, tau=1.531781)
    assert hopf.equilibrium.state["x"] == pytest.approx(2.591704, abs=1e-6)
    assert hopf.roots[0] == pytest.approx(1.424952j, abs=1e-6)


@pytest.mark.parametrize("start", [0.5, 2])
@pytest.mark.parametrize(
    "equations",
    [
        "x' = -(x - 1)^2; y' = -y",
        "x' = -(x - 1)^2; y' = -1e-9*y",
        "x' = -x^2 + 0.2*x - 0.01; y' = -1e-9*y",
        "x' = -(x - 1)^3; y' = -1e-15*y",
        "x' = -(x(t - 1) - 1)^2; y' = -1e-9*y",
        "x' = y; y' = -(x - 1)^2",
        "x' = y - x; y' = x(t - 1) - y - (x - 1)^2",
        "x' = y; y' = -x",
        "x' = -pi/2*x(t - 1); y' = -y",
    ],
)
def test_a_root_on_the_axis_is_marginal(equations, start):
    found = epilag.spectrum(build(equations, {"x": start, "y": 0.5}))
    assert (found.verdict, found.unstable, found.roots[0].real) == ("marginal", 0, 0)


@pytest.mark.parametrize("rate", ["-(x - 1)^2", "-x^2 + 2*x - 1", "cos(x) - 1", "-(x - 1)^3"])
def test_a_lone_fold_is_marginal(rate):
    found = epilag.spectrum(build(f"x' = {rate}", {"x": 2}))
    assert (found.verdict, list(found.roots)) == ("marginal", [0])


def test_r0_of_one_is_marginal_when_the_only_derivative_is_what_rounding_leaves():
    model = build("I' = b*N*I*(1 - I) - g*I", {"I": 0.5}, {"b": 0.1, "N": 3, "g": 0.3})
    assert epilag.spectrum(model, at={"I": 0}).verdict == "marginal"


def test_just_past_a_fold_both_equilibria_get_a_verdict():
    model = build("x' = 1e-10 - (x - 1)^2", {"x": 2})
    roots = [epilag.spectrum(model, at=each).roots[0] for each in epilag.equilibria(model)]
    assert_allclose(roots, [2e-5, -2e-5], rtol=1e-5)


@pytest.mark.parametrize("rate", [-1e-30, 1e-30])
def test_a_slow_rate_is_not_mistaken_for_zero(rate):
    assert_allclose(epilag.spectrum(build(f"x' = {rate}*(x - 1)", {"x": 2})).roots, [rate])


def test_repeated_roots_are_counted_twice():
    model = build("x' = -2*x(t - 1) + y; y' = -2*y(t - 1)", {"x": 1, "y": 1})
    assert epilag.spectrum(model).unstable == 4


@pytest.mark.parametrize(
    ("rate", "at", "words"),
    [
        ("1 + x^2", None, "No equilibrium"),
        ("-sqrt(x)", {"x": 0}, "infinite slope"),
        ("-abs(x - 1)", None, "corner"),
        ("-x + 3*max(0, x(t - 1))", None, "corner"),
        ("-x + if(x > 0, 1, 0)", {"x": 0}, "corner"),
        ("-x - 2*x(t - 1e7)", None, "shorter delays"),
    ],
)
def test_no_verdict_is_guessed(rate, at, words):
    found = epilag.spectrum(build(f"x' = {rate}", {"x": 0.5}), at=at)
    assert (found.verdict, found.unstable) == ("undetermined", None)
    assert words in found.message


def test_a_corner_elsewhere_does_not_matter():
    assert_allclose(epilag.spectrum(build("x' = 1 - max(x, 0.999)", {"x": 2})).roots, [-1])


def test_at_takes_rounded_values_but_not_other_points():
    model = build("x' = x*(1 - 3*x)", {"x": 0.3})
    assert_allclose(epilag.spectrum(model, at={"x": 0.3333}).roots, [-1])
    assert_allclose(epilag.spectrum(model, at={"x": 0}).roots, [1])
    with pytest.raises(epilag.InputError, match="not an equilibrium"):
        epilag.spectrum(model, at={"x": 0.3})
    with pytest.raises(epilag.InputError, match="with x"):
        epilag.spectrum(model, at={"y": 0})
