import math
import re

import pytest

import epilag
from callbacks.export.handlers import export
from callbacks.state.fields import read_fields
from callbacks.views import stability
from epilag import InputError
from epilag.equations import templates
from layouts.common.maths import latex_number, latex_words

SIS = "I' = b*(N - I)*I/N - g*I; b = 0.5, g = 0.2, N = 3e7; I(0) = 1e-5; infected: I"
HUTCHINSON = "x' = r*x*(1 - x(t - tau)); r = 1, tau = 1; x(0) = 0.5"


def copied(part, model, **fields):
    return export(f"latex-{part}", read_fields(model, fields).view, "")["text"]


def cells(latex):
    return [row.strip().split(" & ") for row in re.findall(r"^(.*) \\\\$", latex, re.MULTILINE)]


def crossings(model, **fields):
    parts = stability.scan_parts(read_fields(model, fields).view, lambda _: None)
    return parts["table-crossings-latex"]["latex"]


def test_the_equations_read_back_with_the_sliders_values():
    model = epilag.parse(copied("equations", "sism", tau="110"))
    assert model.values == epilag.load("sism").with_values({"tau": 110}).values


def test_values_have_their_meanings_and_mark_what_is_assumed():
    rows = cells(copied("values", "awareness", tau="52.77095912345678"))
    assert rows[:2] == [
        ["Symbol", "Meaning", "Value", "Unit"],
        [r"$\tau$", "Reporting delay", "$52.77095912$", "days"],
    ]
    assert ["$m_{0}$", "Outside coverage", r"$5\times 10^{-6}$", "1/day"] in rows
    assert ["$Y(0)$", "Infected", r"$0.1$\dag", "fraction"] in rows


def test_equilibria_of_a_model_in_people_without_labels():
    latex = copied("equilibria", epilag.parse(SIS))
    assert cells(latex) == [
        ["State", "Disease-free", "Endemic"],
        ["$I$", "$0$", r"$1.8\times 10^{7}$"],  # N*(1 - g/b)
        ["Stability", "unstable", "stable"],
    ]
    assert "$R_0 = 2.5$" in latex
    assert r"\begin{tabular}{lrr}" in latex


def test_a_seasonal_model_gives_its_disease_free_cycle():
    latex = copied("equilibria", epilag.load(templates()["seasonal-measles"]))
    assert cells(latex)[1:] == [
        ["$S$", "Susceptible", "$1$", "$1$", "$1$"],
        ["$I$", "Infected", "$0$", "$0$", "$0$"],
    ]
    assert "periodic reproduction number" in latex


@pytest.mark.parametrize("text", ["x' = exp(-t) - x; x(0) = 1", "x' = 1 + exp(-x^2); x(0) = 1"])
def test_a_model_without_equilibria_says_so(text):
    with pytest.raises(InputError, match="nothing to copy"):
        copied("equilibria", epilag.parse(text))


def test_crossings_are_those_of_hutchinsons_equation():
    model = epilag.parse(HUTCHINSON)
    _, first, second = cells(crossings(model, _along="tau", _from="0", _to="10"))
    assert first[:4] == [f"${math.pi / 2:.6g}$", "supercritical Hopf", "$1$", "$6.28319$"]
    assert (second[0], second[-1]) == (f"${5 * math.pi / 2:.6g}$", r"2 $\to$ 4")
    assert crossings(model, _along="tau", _from="0", _to="1") == ""
    long = crossings(model, _along="tau", _from="0", _to="300")
    assert (len(cells(long)), "first 40 of 48" in long) == (41, True)


def test_a_label_is_printed_and_never_obeyed():
    assert latex_words("\\input{x}\n\n5 % & $a_1^^5c$ #~") == (
        r"\textbackslash{}input\{x\} 5 \% \& \$a\_1\textasciicircum{}\textasciicircum{}5c\$ "
        r"\#\textasciitilde{}"
    )
    assert latex_words("λ, Λ, R₀ < 10⁻³") == (
        r"$\lambda$, $\Lambda$, R$_0$ \textless{} 10$^{-}$$^3$"
    )


@pytest.mark.parametrize(("label", "is_flagged"), [("Guéris", False), ("感染者", True)])
def test_letters_that_pdflatex_lacks_are_kept_and_flagged(label, is_flagged):
    states = f'states = {{ x = {{ initial = 1, label = "{label}" }} }}'
    latex = copied("values", epilag.parse(f'equations = "x\' = -x"\n{states}'))
    assert (label in latex, "XeLaTeX" in latex) == (True, is_flagged)


def test_numbers():
    written = map(latex_number, (-0.0, 0.00025, -1.23456789e-18, 250000.0, math.inf))
    assert list(written) == ["0", "0.00025", r"-1.23457\times 10^{-18}", "250000", r"\infty"]
    assert latex_number(1e7, 10) == r"1\times 10^{7}"
