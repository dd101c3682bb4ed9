"""What expressions mean."""

import builtins
import math
import pickle

import pytest
from numpy.testing import assert_allclose

import epilag
from tests.support.engine import build, model_text


def rate_and_derivative(expression, x):
    model = build(f"x' = {expression}", {"x": 1}, {"n": 2.5}).with_values({"x": x})
    return model.system.rates(model.arguments())[0], model.system.jacobian(model.arguments()).sum()


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-x^2", -4), ("2^3^2", 512), ("x**-1", 0.5), ("8/x/2", 2), ("8/x*2", 8), ("1 - x - 3", -4),
        ("1/2", 0.5), ("- -x + +x", 4), (".5 + 1. + 1E-1", 1.6), ("(-x)^3", -8),
        ("(-x)^21", -(2**21)), ("sqrt((-x)^2)", 2), ("pi", math.pi), ("x # + 1", 2), ("x(t)", 2),
        ("if(x < 2, 1, 0) + if(x <= 2, 2, 0) + if(x > 2, 4, 0) + if(x >= 2, 8, 0)", 10),
        ("if(x < 3, 1, log(x - 3))", 1),
    ],
)  # fmt: skip
def test_values(expression, value):
    assert rate_and_derivative(expression, 2)[0] == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("expression", "function"),
    [
        *[
            (f"{name}(x)", getattr(math, name))
            for name in ("exp", "log", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
        ],
        ("abs(x - 1)", lambda x: abs(x - 1)),
        ("max(x^2, 1)", lambda x: max(x**2, 1)),
        ("min(x^2, 1)", lambda x: min(x**2, 1)),
        (
            "((x/2)^n + x)^n/(1 + (x/2)^n) + (2*x)^x",
            lambda x: ((x / 2) ** 2.5 + x) ** 2.5 / (1 + (x / 2) ** 2.5) + (2 * x) ** x,
        ),
        ("if((x/n)^n < 0.1, (x/n)^n, x)", lambda x: (x / 2.5) ** 2.5 if x < 1 else x),
        ("x^n + n^x", lambda x: x**2.5 + 2.5**x),
    ],
)
def test_functions_and_their_derivatives(expression, function):
    for x in (0.5, 1.3):
        derivative = (function(x + 1e-6) - function(x - 1e-6)) / 2e-6
        assert_allclose(rate_and_derivative(expression, x), [function(x), derivative], rtol=1e-8)


@pytest.mark.parametrize("expression", ["x^n", "(x/3)^n", "(x/n)^n", "(n*x)^n/(1 + (n*x)^n)"])
def test_a_hill_term_is_flat_at_zero(expression):
    assert rate_and_derivative(expression, 0) == (0, 0)


def test_names_that_other_tools_reserve_are_ordinary():
    names = ["lambda", "I", "E", "S", "N", "beta", "gamma", "e", "pi", "x0", "x1", "lagged0", "inf"]
    values = {name: 2**k for k, name in enumerate(names)}
    model = build(f"x' = {' + '.join(names)} + x(t - 1)", {"x": 0}, values)
    assert model.system.rates(model.arguments()) == 2 ** len(names) - 1


def test_arguments_hide_states_and_definitions_come_in_any_order():
    model = build("x' = f(a, x); f(x, y) = x - 2*y; a = 10*x", {"x": 1})
    assert model.system.rates(model.arguments()) == 8


def test_delays_add_up_through_named_expressions():
    model = build("a = x(t - d); b = a(t - 2*d); x' = b(t - 1)", {"x": 1}, {"d": 2})
    assert list(model.delays) == [7]


@pytest.mark.parametrize(
    "hostile",
    [
        "__import__('pathlib').Path('{}').touch()",
        "open('{}', 'w')",
        "eval(x)",
        "x.__class__",
        "[x for x in (1, 2)]",
        "(lambda: 1)()",
    ],
)
def test_hostile_text_is_refused_wherever_a_formula_goes(hostile, tmp_path):
    text = hostile.format((tmp_path / "touched").as_posix())
    for equations, state, tail in [
        (f"x' = {text}", 1, ""),
        ("x' = -x", f'{{ initial = 1, history = "{text}" }}', ""),
        ("x' = -x", 1, f'[infection]\nx = "{text}"'),
        ("x' = -x", 1, f'[[warnings]]\nwhen = "{text} < 1"\nmessage = ""'),
        ("x' = -x", 1, f'[[thresholds]]\nformula = "{text}"\nlabel = ""'),
    ]:
        with pytest.raises(epilag.InputError, match="column"):
            build(equations, {"x": state}, tail=tail)
    assert not list(tmp_path.iterdir())


def test_accepted_text_never_reaches_python(monkeypatch):
    seen = []
    for name in ("eval", "exec", "compile"):
        real = getattr(builtins, name)
        monkeypatch.setattr(
            builtins,
            name,
            lambda code, *a, real=real, **k: seen.append(code) or real(code, *a, **k),
        )
    model = epilag.parse(model_text("x' = canary*x(t - 1)", {"x": 1}, {"canary": 3}))
    assert model.system.rates(model.arguments()) == 3
    assert not [code for code in seen if "canary" in str(code)]


def test_a_model_is_an_immutable_value():
    model = epilag.load("sism")
    changed = model.with_values({"tau": 110, "I": 0.1})
    assert (model.values["tau"], changed.values["tau"], changed.initial_vector[0]) == (50, 110, 0.1)
    assert len({model, changed, changed.with_values({"tau": 50, "I": 0.4})}) == 2
    assert pickle.loads(pickle.dumps(changed)) == changed
    with pytest.raises(TypeError):
        model.values["tau"] = 1
