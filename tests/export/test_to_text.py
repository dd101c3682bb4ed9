"""A model that is written out reads back the same, with its present values."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import epilag
from epilag.equations import named_models, templates, typeset
from epilag.export import to_text

SIR = "S' = -b*S*I/N; I' = b*S*I/N - I(t - tau)/9; N = 1000; I(0) = 3; S(0) = N - I(0)"
GAMMA = "x' = r*x*(1 - gamma_delay(x, T, 3)); T = 2; x(0) = 0.5; history x: 0.5*exp(r*t)"
TYPED = {
    "a start that is a formula": (SIR, {}),
    "a start that follows a change": (SIR, {"N": 5000, "I": 1 / 3}),
    "a start that has left its formula": (SIR, {"S": 400}),
    "a gamma delay": (GAMMA, {}),
    "a gamma delay, changed": (GAMMA, {"T": 0.1 + 0.2, "r": 0.25, "x": 2}),
    "values far outside their ranges": ("x' = a - b*x", {"a": -1e-300, "b": 1e22, "x": -7}),
    "no parameters": ("x' = -x", {"x": 3}),
}
FILES = {**named_models(), **{f"template {name}": path for name, path in templates().items()}}


def nudged(model):
    return model.with_values({name: 0.93 * x for name, x in model.settable_values.items()})


@pytest.fixture(params=[*TYPED, *FILES, *(f"{name}, changed" for name in FILES)])
def model(request):
    if request.param in TYPED:
        text, values = TYPED[request.param]
        return epilag.parse(text).with_values(values)
    loaded = epilag.load(FILES[request.param.removesuffix(", changed")])
    return loaded if request.param in FILES else nudged(loaded)


def test_a_model_file_reads_back_the_same(model):
    again = epilag.parse(to_text(model))
    assert again.values == model.values
    assert again.following == model.following
    assert again.description.statements == model.description.statements


def test_an_xppaut_file_reads_back_with_the_same_values_and_rates(model):
    again = epilag.parse(to_text(model, "ode"))
    assert again.numbers == model.numbers
    assert set(again.delays) == set(model.delays)
    state = model.initial_vector * np.linspace(0.5, 0.9, len(model.states))
    first, second = (each.system.rates(each.arguments(state)) for each in (model, again))
    assert_allclose(second, first, rtol=1e-12)


def test_latex_has_the_equations_of_the_page_and_every_value(model):
    display, values = to_text(model, "latex").split("\\end{equation}\nwith ")
    on_the_page = r"\begin{equation}" + typeset(model.description.equations)
    assert "".join(display.split()) == "".join(on_the_page.split())
    numbers = re.findall(r"= (-?[\d.]+)(?:\\times 10\^\{(-?\d+)\})?\$[,.]\n", values)
    names = *model.parameters, *model.visible_states
    shown = [model.values[name] for name in names if name not in model.following]
    assert [float(f"{digits}e{power or 0}") for digits, power in numbers] == shown


def test_latex_gives_a_history():
    text = to_text(epilag.parse(GAMMA), "latex")
    assert text.endswith("$x(0) = 0.5$,\n$x(t) = 0.5\\,\\mathrm{e}^{r\\,t}$ for $t < 0$.\n")


@pytest.mark.parametrize(
    ("format", "words"),
    [("xml", "Choose from: toml, ode, latex"), ("tex", "'latex'"), (["ode"], "no format")],
)
def test_a_bad_format_is_refused(format, words):
    with pytest.raises(epilag.InputError, match=words):
        to_text(epilag.parse("x' = -x"), format)


def test_text_is_not_a_model():
    with pytest.raises(epilag.InputError, match="takes a model"):
        to_text("sism")
