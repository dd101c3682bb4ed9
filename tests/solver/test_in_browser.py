"""The solver of assets/js/solver/, held to exact solutions and to the server's."""

import json

import numpy as np
import pytest

import epilag
from callbacks.views.preview import equations_as_data
from epilag.equations import catalogue, templates
from epilag.equations.symbolic._functions import FUNCTIONS
from tests.support import nonsmooth_models, periodic_models, typed_models
from tests.support.browser_solver import BrowserSolver
from tests.support.generated_models import random_design, text_of

SCALES = ("late", "log")
SLIDING = ("MEDIA_THRESHOLD", "MEDIA_AS_STATE", "CLOSED_WITH_MEASURES")


@pytest.fixture(scope="module")
def node():
    with BrowserSolver() as solver:
        yield solver


def assert_previewed_to_a_pixel(node, model, end=None):
    apart = [node.pixels_apart(model, scale, end) for scale in SCALES]
    assert None not in apart
    assert max(apart) < 1


@pytest.mark.parametrize("name", catalogue())
def test_every_preset_is_previewed_to_a_pixel_troughs_included(node, name):
    model = epilag.load(name)
    assert_previewed_to_a_pixel(node, model)
    for preset in model.description.presets:
        assert_previewed_to_a_pixel(node, model.with_values(preset.values), preset.t_end)


@pytest.mark.parametrize("name", sorted(templates().keys() - {"media-threshold"}))
def test_every_template_that_does_not_slide_is_previewed_to_a_pixel(node, name):
    assert_previewed_to_a_pixel(node, epilag.load(templates()[name]))


def test_a_generated_model_is_previewed_to_a_pixel_or_not_at_all(node):
    models = (epilag.parse(text_of(random_design(np.random.default_rng(n)))) for n in range(100))
    apart = np.array(
        [[node.pixels_apart(each, scale) for scale in SCALES] for each in models], float
    )
    assert np.nanmax(apart) < 1
    # On a logarithmic axis, a stage of fixed length that empties shows only the solver's error.
    linear, logarithmic = np.isfinite(apart).sum(axis=0)
    assert linear >= 95
    assert logarithmic >= 55


@pytest.mark.parametrize(
    "text",
    [
        typed_models.SEIR_IN_PEOPLE,
        typed_models.HOST_AND_VECTOR,
        periodic_models.PULSE_VACCINATION,
        nonsmooth_models.ON_AND_OFF,
        nonsmooth_models.FASTER_REPORTS,
        "x' = r*x*(1 - x(t - tau)); r = 1; tau = 0.001; x(0) = 0.01",
        "x' = r*x*(1 - x(t - tau)); r = 1; tau = 0; x(0) = 0.01",
        "x' = r*x*(1 - gamma_delay(x, tau, 3)); r = 1; tau = 2; x(0) = 0.2",
        "x' = r*x*(1 - integral(x, T, mu)); r = 1; T = 3; mu = 0.2; x(0) = 0.2",
        "S' = -S*I/N; I' = S*I/N - 0.3*I; N = 1000; I(0) = 3; S(0) = N - I(0)",
    ],
)
def test_each_kind_of_term_is_previewed_to_a_pixel(node, text):
    assert_previewed_to_a_pixel(node, epilag.parse(text))


@pytest.mark.parametrize(
    "text",
    [
        *(getattr(nonsmooth_models, name) for name in SLIDING),
        "x' = -1e6*(x - y); y' = -0.01*y; x(0) = 0; y(0) = 1",  # stiff
        periodic_models.SEIR,  # chaotic
        "x' = x^2; x(0) = 1",
    ],
)
def test_what_the_browser_would_get_wrong_is_left_to_the_server(node, text):
    assert [node.pixels_apart(epilag.parse(text), scale) for scale in SCALES] == [None, None]


@pytest.mark.parametrize(
    ("text", "end", "exact"),
    [
        ("x' = -x(t - 1); x(0) = 1", 3, -1 / 6),
        ("x' = -x; x(0) = 1", 200, np.exp(-200)),
        ("x' = if(mod(t, 50) > 49.9, 1, 0); x(0) = 0", 275, 0.5),
        ("x' = exp(-((t - 333.3)/0.01)^2); x(0) = 1", 1000, 1 + 0.01 * np.sqrt(np.pi)),
        ("x' = x; x(0) = 1; every 1: x = x/2", 3.5, np.exp(3.5) / 8),
        ("x' = x; x(0) = 1; when x > 2: x = 1", 3, np.exp(3) / 16),
        ("x' = if(x > 2, 0.5, 1); x(0) = 0", 4, 3),
        ("x' = x(t - t/2); x(0) = 1", 1, 2.2714925555),  # the sum of 2^(-n(n-1)/2)/n!
    ],
)
def test_it_meets_exact_solutions(node, text, end, exact):
    found = node.solve(epilag.parse(text), end, [end])
    assert found["status"] == "ok"
    assert found["series"]["x"][0] == pytest.approx(exact, rel=2e-5, abs=0)


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - {"if"}))
def test_it_has_every_function(node, name):
    arguments = ["0.2 + t/4", "0.3 + x/9"][: FUNCTIONS[name][0]]
    model = epilag.parse(f"x' = 1 + {name}({', '.join(arguments)}); x(0) = 1")
    right = epilag.simulate(model, 2, rtol=1e-11)(2)
    assert node.solve(model, 2, [2])["series"]["x"] == pytest.approx(right, rel=1e-5)


@pytest.mark.parametrize("text", ["x' = x^2; x(0) = 1", "x' = sqrt(1 - t); x(0) = 1"])
def test_a_run_stops_where_the_servers_does(node, text):
    model = epilag.parse(text)
    found, right = node.solve(model, 5, []), epilag.simulate(model, 5)
    assert (found["status"], found["end"]) == (right.status, pytest.approx(1, abs=1e-4))


def test_the_operations_hold_no_text_of_the_model():
    data = equations_as_data(
        epilag.parse("alert' = -eval*alert(t - 1)^2.5; eval = 1; alert(0) = 1")
    )
    listings = json.dumps([data["programs"], data["setup"], data["registers"]])
    assert [each in listings for each in ("power", "alert", "eval")] == [True, False, False]


def test_a_distributed_delay_of_a_changing_past_is_not_sent():
    assert equations_as_data(epilag.parse("x' = gamma_delay(sin(t), 2, 2) - x; x(0) = 1")) is None
