"""Equilibria and R0 against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import epilag
from tests.support.engine import build, random_values


def sism(beta, c, v, xi, xi0, mu, mu0, p, k=None, **rest):
    full, k = k is None, k or rest["lambda"] / c
    s1 = (c + v) / beta
    i = (xi0 + c) * (k - s1) / (xi * s1 * mu / mu0 + xi0 + c + p * v)
    points = [(k, 0, 0, 0)] + [(s1, i, k - s1 - i, mu * i / mu0)] * (i > 0)
    return k / s1, [point if full else point[1:] for point in points]


def awareness(beta, nu, d, mu, mu0, m0, k, q, lambda0, b=None, **rest):
    notice, total = rest["lambda"], 1 if b is None else b / d
    outside, x = m0 / mu0, (nu + d) / beta
    x0 = total / (1 + notice * outside / (1 + k * outside) / (lambda0 + d))
    points = [(x0, total - x0, 0, outside)]
    y = np.polynomial.Polynomial([0, 1])
    m = (m0 + mu * y) / mu0
    balance = notice * x * m + (1 + k * m) * (q * nu * y - (lambda0 + d) * (total - x - y))
    root = balance.roots().max()
    root -= balance(root) / balance.deriv()(root)
    points += [(x, total - x - root, root, m(root))] * int(root > 0)
    return x0 / x, [point[1:] if b is None else point for point in points]


def sir_saturated(B, beta, alpha, mu1, mu2, mu3, gamma, tau):
    out = mu2 + gamma
    r0 = beta * B / (mu1 * out)
    i = mu1 * (r0 - 1) / (beta + alpha * mu1)
    return r0, [(B / mu1, 0, 0)] + [((B - out * i) / mu1, i, gamma * i / mu3)] * (i > 0)


def sir_kaddar(A, beta, alpha1, alpha2, mu, alpha, gamma, tau):
    out, force, s0 = mu + alpha + gamma, beta * np.exp(-mu * tau), A / mu
    r0, gain = force * s0 / (1 + alpha1 * s0) / out, force / out - alpha1
    i = (gain * s0 - 1) / (alpha2 + gain * out / mu)
    return r0, [(s0, 0, 0)] + [(s0 - out * i / mu, i, gamma * i / mu)] * int(r0 > 1)


def sir_growth(b, mu, rho, delta, beta, alpha, tau):
    out, force = mu + rho + delta, beta * np.exp(-mu * tau)
    ratio = (out - b * (1 + rho / mu)) / (b - mu)  # S/I
    i = out / (force * ratio - alpha * out)
    return (0 if b < mu else None), [(0, 0, 0)] + [(ratio * i, i, rho * i / mu)] * int(i > 0)


def h7n9(Lambda_h, Lambda_b, mu_h, mu_b, gamma_h, alpha_h, alpha_b, m, beta, beta_h, beta_b):
    sb, out = (mu_b + alpha_b) / beta_b, mu_h + gamma_h + alpha_h
    ib = (Lambda_b / sb - mu_b) / beta_b
    points = [(Lambda_h / mu_h, 0, 0, Lambda_b / mu_b, 0)]
    if ib > 0:
        y = np.polynomial.Polynomial([0, 1])
        sh = (Lambda_h - out * y) / mu_h
        balance = (beta_h * (m + y) - beta * y) * sh * ib - out * y * (m + y)
        ih = min(root for root in balance.roots() if root > 0)
        points.append((sh(ih), ih, gamma_h * ih / mu_h, sb, ib))
    return Lambda_b / mu_b / sb, points


CLOSED_FORMS = {
    "sism": sism,
    "sism-full": sism,
    "awareness": awareness,
    "awareness-full": awareness,
    "sir-saturated": sir_saturated,
    "sir-kaddar": sir_kaddar,
    "sir-growth": sir_growth,
    "h7n9": h7n9,
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_all_equilibria_and_r0_over_the_sliders(name):
    base, random = epilag.load(name), np.random.default_rng(1)
    for _ in range(60):
        values = random_values(base, random)
        model = base.with_values(values)
        r0, points = CLOSED_FORMS[name](**values)
        found = epilag.equilibria(model)
        assert [each.kind for each in found] == ["disease-free", "endemic"][: len(points)], values
        assert_allclose([each.vector for each in found], points, rtol=1e-8)
        assert epilag.reproduction_number(model) == (r0 and pytest.approx(r0, rel=1e-10))


THRESHOLDS = [
    ("sism", "beta", 0.205),
    ("sism-full", "beta", 0.205),
    ("sir-saturated", "beta", 0.03),
    ("sir-kaddar", "beta", 0.063 * np.exp(0.05)),
    ("h7n9", "beta_b", 0.00688),
]


@pytest.mark.parametrize(("name", "parameter", "critical"), THRESHOLDS)
@pytest.mark.parametrize(
    ("excess", "verdicts"),
    [
        (-1e-10, ["stable"]),
        (0, ["marginal"]),
        (1e-10, ["unstable", "stable"]),
        (1e-6, ["unstable", "stable"]),
    ],
)
def test_r0_at_one_and_either_side(name, parameter, critical, excess, verdicts):
    model = epilag.load(name).with_values({parameter: critical * (1 + excess)})
    assert epilag.reproduction_number(model) == pytest.approx(1 + excess, abs=1e-14)
    assert [epilag.spectrum(model, at=e).verdict for e in epilag.equilibria(model)] == verdicts


@pytest.mark.parametrize(("name", "parameter", "critical"), THRESHOLDS)
def test_rounding_never_multiplies_the_endemic_state(name, parameter, critical):
    for excess in np.geomspace(1e-15, 1e-8, 15):
        model = epilag.load(name).with_values({parameter: critical * (1 + excess)})
        assert [e.kind for e in epilag.equilibria(model)][1:] in ([], ["endemic"])


@pytest.mark.parametrize(
    ("rate", "points", "tolerance"),
    [
        ("x - x^3", [-1, 0, 1], 1e-14),
        ("x*(1 - x/1e-10)", [0, 1e-10], 1e-20),
        ("(x - 1)*(x - 1.0001)", [1, 1.0001], 1e-11),
        ("-x^3 + 3*x^2 - 3*x + 1", [1], 1e-4),
        ("exp(x) - 1 - x", [0], 0),
        ("sqrt(0.6 - x) - 0.003", [0.599991], 1e-14),
        ("0.001/(x - 0.4999) - 7", [0.4999 + 0.001 / 7], 1e-14),
        ("1/(x - 0.5)", [], 0),
        ("1 + x^2", [], 0),
        ("(x - 100)^8 + 1", [], 0),
    ],
)
def test_each_equilibrium_is_found_once(rate, points, tolerance):
    found = epilag.equilibria(build(f"x' = {rate}", {"x": 0.5}))
    assert [each.state["x"] for each in found] == pytest.approx(points, abs=tolerance, rel=0)
    assert all(each.isolated and each.kind == "steady" for each in found)


def test_limits_rule_out_equilibria():
    model = build(
        "x' = (x + 1)*(x - 1)*(x - 3)",
        {"x": "{ initial = 0, at_most = 2 }"},
        top="nonnegative = true",
    )
    assert [each.state for each in epilag.equilibria(model)] == [{"x": pytest.approx(1)}]


def test_a_closed_sir_has_one_continuum_and_the_textbook_r0():
    model = build(
        "S' = -0.5*S*I; I' = 0.5*S*I - 0.2*I; R' = 0.2*I",
        {"S": 0.99, "I": 0.01, "R": 0},
        top="nonnegative = true",
        tail='[infection]\nI = "0.5*S*I"',
    )
    (only,) = epilag.equilibria(model)
    assert (only.kind, only.isolated) == ("disease-free", False)
    assert epilag.reproduction_number(model) == pytest.approx(2.5, rel=1e-12)


@pytest.mark.parametrize("size", [1, 8e7])
@pytest.mark.parametrize(
    ("beta", "expected"), [(0.5, [(1, 0, 0), (0.4, 0.2, 0.4)]), (0.1, [(1, 0, 0)])]
)
def test_a_closed_population_keeps_its_size_at_equilibrium(beta, expected, size):
    model = build(
        "new = beta*S*I(t - 2)/N; S' = 0.1*R - new; I' = new - 0.2*I; R' = 0.2*I - 0.1*R",
        {"S": 0.9 * size, "I": 0.01 * size, "R": 0.09 * size},
        {"beta": beta, "N": size},
        top="nonnegative = true",
        tail='[infection]\nI = "new"',
    )
    assert_allclose([each.vector / size for each in epilag.equilibria(model)], expected, rtol=1e-10)
    assert epilag.reproduction_number(model) == pytest.approx(beta / 0.2, rel=1e-10)


def test_r0_with_a_latent_stage():
    model = build(
        "S' = 0.1 - 2*S*I - 0.1*S; E' = 2*S*I - 0.4*E; I' = 0.3*E - 0.6*I",
        {"S": 1, "E": 0, "I": 0.1},
        tail='[infection]\nE = "2*S*I"\nI = "0"',
    )
    assert epilag.reproduction_number(model) == pytest.approx(2 * 0.3 / (0.4 * 0.6))


@pytest.mark.parametrize("cases", ["max(0, I)", "max(I, 0)", "if(I > 0, I, 0)", "abs(-I(t - 1))"])
def test_a_guard_against_negative_cases_changes_neither_r0_nor_the_verdict(cases):
    model = build(
        f"new = 2*{cases}*(1 - I); I' = new - I",
        {"I": 0.1},
        top="nonnegative = true",
        tail='[infection]\nI = "new"',
    )
    assert epilag.reproduction_number(model) == pytest.approx(2)
    assert epilag.spectrum(model, at={"I": 0}).verdict == "unstable"


def test_r0_is_none_without_infected_states_and_infinite_without_recovery():
    assert epilag.reproduction_number(build("x' = -x", {"x": 1})) is None
    endless = build("I' = I*(1 - I)", {"I": 0.1}, tail='[infection]\nI = "I*(1 - I)"')
    assert epilag.reproduction_number(endless) == np.inf


def test_equations_that_change_with_time_have_no_equilibria():
    with pytest.raises(epilag.InputError, match="change with time"):
        epilag.equilibria(build("x' = sin(t) - x", {"x": 0}))


def test_an_equilibrium_with_many_states_prints_the_first():
    equations = "\n".join(f"x{i}' = {i}/3 - x{i}" for i in range(8))
    (found,) = epilag.equilibria(build(equations, {f"x{i}": 1 for i in range(8)}))
    assert repr(found) == (
        "<Equilibrium kind='steady' x0=0 x1=0.333333 x2=0.666667 x3=1 x4=1.33333 x5=1.66667 ...>"
    )
