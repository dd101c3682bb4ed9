"""Our own LaTeX reads back as the same model, and any text gives a model or InputError."""

import re
from functools import reduce
from random import Random

import numpy as np
import pytest
import symengine as se

import epilag
from epilag.equations import (
    Question,
    catalogue,
    draft,
    editable_text,
    formula_text,
    templates,
    typeset,
)
from tests.support.engine import build
from tests.support.random_text import damaged, random_tree

AWKWARD = (
    *("Sh", "S_h", "S1", "S_1", "a1_2", "a_b_c", "b_", "d", "dS", "e", "s", "ds", "H", "Delta"),
    *("beta", "mu_beta", "new", "cost", "year", "for", "at", "k_bar", "T_h_hat_star", "pi", "n"),
)
EXTRAS = (
    "integral({f}, {a})",
    "integral({f}, {a} + 1, {b})",
    "integral({x}*integral({y}*t, 2), {a}, -{b})*{x}",
    "gamma_delay({f}, {a}, 2)",
    "{x}(t - {a}/(1 + {y}^2))*{b}*(t - 1)",
    "floor({x})^0 + mod({y}, {a})^{b} + atan2({x}, {b})",
)
EVENTS = (
    "at {a}: {x} = {f}",
    "every {a} + 1 from 2: {x} = {y}, {y} = (1 - {b})*{x}",
    "when 1 < {x} <= {a}: {y} = if({y} > 1, 0, {f})",
)


def random_model(random):
    names = dict(zip("xyab", random.sample(AWKWARD, 4), strict=True))

    def formula(depth):
        text = formula_text(random_tree(random, depth))
        return re.sub(r"\b[xyab]\b", lambda found: names[found[0]], text)

    def filled(forms):
        return random.choice(forms).format(f=formula(1), **names)

    x, y, a, b = names.values()
    equations = (
        f"{x}' = {formula(3)} + {a}*{b}; {y}' = g({x}, 2) - w(t - 1); w = {filled(EXTRAS)}; "
        f"g(u, {b}) = u*{b}*{formula(1)}; {filled(EVENTS)}"
    )
    states = {x: f'{{ initial = 0.7, history = "{a}*exp(t)" }}', y: f'"2*{b} + {x}(0)"'}
    return build(equations, states, {a: 0.4, b: 1.3e-7})


def behaviour(model):
    """Each formula at some values that depend only on the names and the delays."""
    system = model.system

    def level(name):
        return 0.2 + Random(name).random()

    at = {se.Symbol("t"): 0.37}
    at |= {
        x: level(name) for x, name in zip(system.parameter_symbols, model.parameters, strict=True)
    }
    hidden = dict.fromkeys(system.hidden_states, "hidden")
    names = [hidden.get(name, name) for name in model.states]
    at |= {x: level(name) for x, name in zip(system.state_symbols, names, strict=True)}
    lags = zip(
        system.variable_symbols[len(names) :], system.lag_state, system.lag_delay, strict=True
    )
    for symbol, state, delay in lags:
        at[symbol] = level(names[state]) + 0.1 * float(system.delay_expressions[delay].subs(at))
    rates = dict(zip(model.visible_states, system.rate_expressions, strict=False))
    histories = dict(zip(model.visible_states, system.history_expressions, strict=False))
    formulas = [each[name] for each in (rates, histories) for name in sorted(rates)]
    formulas += [x for jump in system.jumps for x in (*jump.timing, *jump.values)]
    formulas += [x for jump in system.jumps for test in jump.tests for x in test.args]
    formulas.append(sum(system.rate_expressions[len(rates) :], se.S.Zero))
    targets = [(x.event.kind, [model.states[k] for k in x.targets]) for x in system.jumps]
    return [complex(each.subs(at).n()) for each in formulas], targets


def assert_same(again, model, text):
    (new, new_targets), (old, old_targets) = behaviour(again), behaviour(model)
    assert {*again.visible_states} == {*model.visible_states}, text
    assert new_targets == old_targets, text
    np.testing.assert_allclose(new, old, rtol=1e-9, atol=1e-12, err_msg=text)


def test_random_models_come_back_from_their_latex():
    random, accepted, count = Random(5), 0, 15
    for _ in range(count):
        try:
            model = random_model(random)
            behaviour(model)
        except (epilag.InputError, RuntimeError, TypeError):  # it has no real value
            continue
        accepted += 1
        text = epilag.to_text(model, "latex")
        again = draft(text).model
        assert_same(again, model, text)
        assert {*again.parameters} == {*model.parameters}, text
        assert again.settable_values == model.settable_values, text
        assert again.following == model.following, text
    assert accepted > count / 3


@pytest.mark.parametrize(
    "path", [*catalogue().values(), *templates().values()], ids=lambda p: p.stem
)
def test_the_equations_on_the_page_come_back(path):
    model = epilag.load(path)
    histories = re.findall(r"\nhistory .*", editable_text(model))
    again = draft(typeset(model.description.equations) + "".join(histories), model).model
    assert_same(again, model, path.stem)
    assert again.values.items() <= model.values.items()


def test_names_that_differ_look_different():
    model = epilag.parse("Sh' = -S_h*Sh; S_h' = S1 - S_1; S1 = 1; S_1 = 2")
    latex = typeset(model.description.equations)
    assert all(each in latex for each in (r"\mathrm{Sh}", "S_{h}", "S_{1}", r"\mathrm{S\_1}"))


LATEX = r"""\newcommand{\R}[1]{\bar{#1}}
\begin{equation}\left\{\begin{array}{ll}
\frac{dS}{dt} = \R{a} - \beta(t) S^{2}\int_0^\tau e^{-\mu s} I(t-s)\,ds, & t \neq nT \\[2pt]
\dot I = \sqrt{|S|}\sin 2\pi t - \left(\gamma + \mu\right) I, \\
S(t^+) = (1-p)S(t), & t = nT,\ n = 1, 2, \dots \end{array}\right.\end{equation}
with $\beta(t) = \begin{cases} 1 & \text{if } t \in [0, 1) \\ 2 \end{cases}$, $I(0) = 1$.
"""
TYPED = "dS/dt = Λ − βS I(t−τ)/(1 + 2I) − μ(S - 1)\nI' = e^(-μ)S - 2I\nevery 2T: S = 0.5S\nβ = 2"
SCRAPS = (
    *(r"\frac", r"\\", "$", "$$", r"\left(", r"\int", r"\begin{cases}", r"\end{array}", r"\dot"),
    *(r"\text{", "^+", "_{", "{}", "ds", r"\langle", r"\over", r"\sin", "=", "(t)", r"\in", " if "),
)


@pytest.mark.parametrize("text", [LATEX, TYPED], ids=["latex", "typed"])
def test_damaged_text_gives_a_model_or_an_error_with_a_real_place(text):
    random, accepted, count = Random(6), 0, 60
    for _ in range(count):
        place = random.randrange(len(text))
        inserted = text[:place] + random.choice(SCRAPS) + text[place + random.choice([0, 1, 9]) :]
        typed = random.choice([inserted, damaged(text, random)])
        try:
            accepted += bool(typeset(draft(typed).model.description.equations))
            continue
        except epilag.InputError as error:
            refusal = error
        lines = typed.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        if refusal.line:
            assert len(lines[refusal.line - 1]) + 1 >= (refusal.column or 0), typed
        if isinstance(refusal, Question):
            assert typed not in [each.text for each in refusal.fixes]
    assert 0 < accepted < count


@pytest.mark.parametrize(
    ("rate", "words"),
    [
        (r"\frac{1}" * 3000 + "x", "deep"),
        ("{" * 5000 + r"\mu" + "}" * 5000, "deep"),
        (r"\mu(1 + " * 90 + "x" + ")" * 90 + " + 2 2", "missing|deep"),
        (r"\sin " * 3000 + "x", "deep"),
        (r"\int_0^1 " * 500 + "x", "deep"),
        (r"\mu " + "x" * 5000, "over 100 characters"),
        (r"\def\a{\a\a} \a", "too long"),
        (r"\begin{cases}" + r"1 & x<1 \text{ and } x<2 \\" * 60 + r"0\end{cases}", "too long"),
        (
            reduce(lambda x, k: rf"\int_0^\infty e^{{-s_{{{k}}} {x}}} ds_{{{k}}}", range(20), "a"),
            "long",
        ),
        ("2x " * 6001, "the limit is 12000"),
        (r"\mu, " + "a = 1, " * 600, "the limit is 500"),
    ],
    ids=range(11),
)
def test_text_that_would_take_long_is_refused(rate, words):
    with pytest.raises(epilag.InputError, match=words):
        draft(f"x' = {rate}")
