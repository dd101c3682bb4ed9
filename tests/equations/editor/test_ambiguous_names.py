"""Typing that has a likelier meaning than its literal one, and what the editor offers."""

import pickle
import re

import pytest

import epilag
from epilag.equations import Question, draft, editable_text, model_text, templates
from tests.support import typed_models as typed

INFECTED = "\nI' = beta*S*I - gamma*I"


@pytest.mark.parametrize(
    ("line", "column", "words", "fixed"),
    [
        ("S' = A - dS - beta*S*I", 10, "did you mean d*S?", "S' = A - d*S - beta*S*I"),
        ("dS/dt = A − β*S*I − dS", 21, "did you mean d*S?", "dS/dt = A − β*S*I − d*S"),
        ("S' = d - dS", 10, "did you mean d*S?", "S' = d - d*S"),
        ("n = b*S*i; S' = -n", 9, "did you mean I?", "n = b*S*I; S' = -n"),
        ("S' = A - beta*S*i", 17, "did you mean I?", "S' = A - beta*S*I"),
        ("S' = -beta*s*I", 12, "did you mean S?", "S' = -beta*S*I"),
        ("S' = A - beta*S*I + s*I*dW/dt", 25, "noise", "S' = A - beta*S*I"),
        ("S' = -beta*S*I + s*dB1", 20, "noise", "S' = -beta*S*I"),
    ],
)
def test_a_likely_slip_is_asked_about(line, column, words, fixed):
    for read in (draft, epilag.parse):
        with pytest.raises(Question, match=re.escape(words)) as caught:
            read(line + INFECTED)
    assert (caught.value.line, caught.value.column) == (1, column)
    first, *others = pickle.loads(pickle.dumps(caught.value)).fixes
    assert first.text == fixed + INFECTED
    assert all(draft(each.text).model.states == ("S", "I") for each in (first, *others))
    assert bool(others) == (words != "noise")


@pytest.mark.parametrize(
    "line",
    [
        "S' = A - dS*S - beta*S*I",
        "S' = A - dS; dS = 0.1",
        "S' = s*I - beta*S*I",
        "S' = A - S*I/i",
        "S' = Lambda_S - i*S",
    ],
)
def test_a_name_that_is_plainly_a_parameter_is_not(line):
    assert not any(each.is_doubt for each in draft(line + INFECTED).hints)


def test_a_doubt_is_a_warning_in_python_and_a_fix_in_the_editor():
    text = "S' = -betaSI\nI' = betaSI - I/betaSI"
    with pytest.warns(UserWarning, match=r"Line 1, column 7: .*beta\*S\*I"):
        epilag.parse(text)
    assert draft(text).hints[0].fixes[0].text == "S' = -beta*S*I\nI' = beta*S*I - I/(beta*S*I)"


@pytest.mark.parametrize(
    ("lines", "values"),
    [
        ("a = 1/7\nb = 2.4×10^-5", {"a": 1 / 7, "b": 2.4e-5}),
        ("a = 1, b = 2", {"a": 1, "b": 2}),
        ("a = -max(1, 2); b = 3,  x(0) = 1/4.  # three, at once", {"a": -2, "b": 3, "x": 0.25}),
    ],
)
def test_values_become_parameters(lines, values):
    assert epilag.parse(f"x' = a - b*x\n{lines}").values == {"x": 0.5} | values


@pytest.mark.parametrize(
    ("line", "column", "words"),
    [
        ("a = 1,5", 6, "decimals with a point"),
        ("a = 1, b = x 2", 14, "operator is missing"),
        ("x(0) = t", None, "a start is made of"),
        ("x(0) = 2*x(0)", None, "depends on itself"),
        ("y' = a*dt", 8, "step in time"),
    ],
)
def test_errors_keep_their_locations(line, column, words):
    with pytest.raises(epilag.InputError, match=words) as caught:
        epilag.parse(f"x' = a - b*x\n{line}")
    assert (caught.value.line, caught.value.column) == (2, column)


def test_a_start_follows_its_formula_until_it_is_set():
    model = epilag.parse(typed.CLOSED_SIR)
    moved = model.with_values({"N": 500, "I": 20})
    assert (model.values["S"], moved.values["S"]) == (999_999, 480)
    fixed = moved.with_values({"S": 7}).with_values({"N": 900})
    assert fixed.values["S"] == 7
    for each in (moved, fixed):
        for copy in (pickle.loads(pickle.dumps(each)), epilag.parse(model_text(each))):
            assert copy.with_values({"N": 50}).values == each.with_values({"N": 50}).values
    assert "S(0) = N - I(0)" in editable_text(model)
    assert draft(editable_text(model), model).model == model


@pytest.mark.parametrize(
    "text",
    [
        typed.SEIR_IN_PEOPLE,
        typed.VIRUS,
        typed.CLOSED_SIR,
        typed.TWO_STRAINS,
        typed.LOGISTIC_HOSTS,
        typed.FIXED_IMMUNITY,
        typed.ISOLATION,
        typed.INFECTIOUS_LATENCY,
        typed.HOST_AND_VECTOR,
        "new = b*(1 - I)*I; I' = new - new(t - 4); infected: I",
        "I' = b*exp(-M)*(1 - I)*I - g*I; M' = I - M; infected: I",
    ],
    ids=range(11),
)
def test_the_infected_line_is_offered(text):
    unnamed, line = text.rsplit("; ", 1)
    for form in (unnamed, draft(unnamed).text):
        (hint,) = draft(form).hints
        (fix,) = hint.fixes
        assert fix.label == f"Add {line}"
        assert draft(fix.text).model.description == draft(text).model.description


def test_the_infected_line_is_offered_for_an_ode_file(tmp_path):
    text = "par b=.5,g=.2\nx'=-b*x*y\ny'=b*x*y-g*y\ninit x=1,y=.001\n# ill: most\ndone"
    (tmp_path / "xy.ode").write_text(draft(text).hints[0].fixes[0].text)
    assert epilag.reproduction_number(epilag.load(tmp_path / "xy.ode")) == pytest.approx(2.5)


@pytest.mark.parametrize("text", ["x' = r*x*(1 - x(t - 1))", "x' = y; y' = -x", "I' = -I"])
def test_nothing_is_offered_without_an_infection(text):
    assert draft(text).hints == ()


def test_limits_of_the_model_that_was_open_do_not_carry_over():
    text = "x' = -r*x(t - 1); r = 1.5; x(0) = 1"
    over = draft(text, epilag.load(templates()["hutchinson"])).model
    assert epilag.simulate(over, 20).status == "ok"
    assert epilag.simulate(over, 20)(20) == epilag.simulate(epilag.parse(text), 20)(20)
