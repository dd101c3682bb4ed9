"""The first Lyapunov coefficient against DDE-BIFTOOL and exact normal forms."""

import numpy as np
import pytest

import epilag
from epilag.stability.continuation._hopf_normal_form import first_lyapunov
from tests.support.engine import model_of


# DDE-BIFTOOL, 2020 version, on Octave 7.3.
@pytest.mark.parametrize(
    ("name", "values", "omega", "expected"),
    [
        ("awareness", {"tau": 52.77095893}, 0.009748235215, -9.418212972),
        ("sism", {"tau": 0, "h": 147.6067519}, 0.04221980494, -4.843867930),
        ("sism", {"tau": 5, "h": 8.847811355}, 0.02961076795, -1.945695010),
        ("sism", {"tau": 5, "h": 221.0403934}, 0.02961076795, -2.260785705),
        ("sism", {"tau": 20, "h": 46.38021390}, 0.01703768625, -1.520313613),
    ],
)
def test_catalogue_matches_dde_biftool(name, values, omega, expected):
    model = epilag.load(name).with_values(values)
    point = epilag.spectrum(model).equilibrium.vector
    assert first_lyapunov(model, point, omega) == pytest.approx(expected, rel=1e-7)


def test_two_neurons_match_the_dde_biftool_demo():
    model = model_of(
        "x' = -0.5*x - tanh(x(t - 1.5)) + tanh(y(t - 0.2))\n"
        "y' = -0.5*y - tanh(y(t - 1.5)) + a*tanh(x(t - 0.2))",
        {"x": 0, "y": 0},
        a=0.8071232,
    )
    assert first_lyapunov(model, np.zeros(2), 0.7819651) == pytest.approx(-0.39616, abs=5e-6)


def test_hutchinson_is_supercritical():
    model = model_of("x' = r*x*(1 - x(t - 1))", {"x": 0.5}, r=np.pi / 2)
    exact = -(3 * np.pi - 2) / (10 * (1 + np.pi**2 / 4))
    assert first_lyapunov(model, np.ones(1), np.pi / 2) == pytest.approx(exact, rel=1e-12)


def normal_form(cubic):
    return model_of(
        "x' = -3*y + c*x*(x^2 + y^2)\ny' = 3*x + c*y*(x^2 + y^2)", {"x": 0, "y": 0}, c=cubic
    )


@pytest.mark.parametrize("cubic", [-2.0, 0.7])
def test_normal_form_has_the_sign_and_size_of_its_cubic_term(cubic):
    assert first_lyapunov(normal_form(cubic), np.zeros(2), 3.0) == pytest.approx(2 * cubic / 3)


@pytest.mark.parametrize("omega", [0.0, 2.0, np.nan])
def test_a_frequency_that_is_no_root_has_no_coefficient(omega):
    assert first_lyapunov(normal_form(1.0), np.zeros(2), omega) is None


@pytest.mark.parametrize(
    ("equations", "point"),
    [
        pytest.param("x' = -y\ny' = x", [0, 0], id="linear"),
        pytest.param("x' = x*(1 - y)\ny' = y*(x - 1)", [1, 1], id="centre"),
        pytest.param("x' = -y + x*z\ny' = x\nz' = x^2", [0, 0, 0], id="zero root"),
        pytest.param("x' = -y + x*z\ny' = x\nz' = -2*w + x^2\nw' = 2*z", [0] * 4, id="resonance"),
        pytest.param("x' = -y - x^3\ny' = x\nz' = -w\nw' = z", [0] * 4, id="repeated root"),
        pytest.param("x' = -y + x^2.5\ny' = x", [0, 0], id="infinite third derivative"),
    ],
)
def test_a_degenerate_point_has_no_coefficient(equations, point):
    model = model_of(equations, dict(zip("xyzw", point, strict=False)), unused=1)
    assert first_lyapunov(model, np.array(point, float), 1.0) is None
