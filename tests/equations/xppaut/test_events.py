"""XPPAUT's `global`. Numbers marked XPPAUT are from `xppaut -silent`, version 6.11b."""

import contextlib
import re
from random import Random

import numpy as np
import pytest
from numpy.testing import assert_allclose

import epilag
from epilag.equations import draft
from epilag.export import ode_text

COUNTERS = "n'=0|w'=0|par P=3,c=1,lag=4.2,z=0|@ total=9.9,dt=0.00100003|"


def imported(text):
    return draft((COUNTERS + text).replace("|", "\n"), filename="model.ode")


def last_values(model):
    run = epilag.simulate(model, rtol=1e-9)
    assert run.status == "ok"
    return dict(zip(model.states, run(run.t_end), strict=True))


# The last column is XPPAUT's last w. It puts a sawtooth's fall up to a step late, so those
# times are rounded.
@pytest.mark.parametrize(
    ("text", "kind", "last"),
    [
        ("global 1 t-4 {w=t}", "at", 4),
        ("global -1 {P*c - 2*t} {w=t}", "at", 1.5),
        ("global 0 t {w=t+P}", "at", 3),
        ("global -1 t-4 {w=t}", "when", 0),
        ("global 1 t-z {w=t+1}", "when", 0),
        ("global 1 mod(t,P)-c {w=t}", "every", 7),
        ("global 1 c-mod(t,3) {w=t}", "every", 9),
        ("global 1 mod(t-lag,P)-c {w=t}", "every", 8.2),
        ("global -1 mod(t-lag,P)-c {w=t}", "every", 7.2),
        ("global 1 mod(t,3)-4 {w=t}", "when", 0),
        ("global 1 sin(2*pi*(t-lag)/P) {w=t}", "every", 7.2),
        ("global -1 cos(2*pi*t/P) {w=t}", "every", 9.75),
        ("global 1 sin(-2*t+1)-.3 {w=t}", "every", 8.5063),
        ("global -1 2*cos(lag-2*t)+c {w=t}", "every", 9.4304),
        ("global 1 sin(t)+sin(2.5*t)-1 {w=t}", "when", 7.5573),
        ("k'=2|init k=1|global 1 k-P {k=k-P;w=t}", "every", 8.5),
        ("k'=-1|init k=1|global -1 k {k=P;w=t}", "every", 7),
        ("k'=0|init k=2|global 1 t-k {k=t+P;w=t}", "every", 8),
        ("global 1 t-c {c=c+P;w=t}", "every", 7),
        ("global 1 t-c {c=2*c;w=t}", "when", 8),
        ("k'=1|global 1 k-P {k=0;w=t}|global 1 t-1 {k=0}", "when", 7),
    ],
)
def test_conditions(text, kind, last):
    model = imported(text).model
    assert model.description.events[0].kind == kind
    assert last_values(model)["w"] == pytest.approx(last, abs=1e-4)


def test_pulses_follow_their_parameters():
    model = imported("global 1 t-c {c=c+P;w=t}|global 1 mod(t-lag,P)-1 {n=t}").model
    assert_allclose(model.with_values({"c": 5, "P": 2, "lag": 9.5}).jump_times, [[5, 2], [0.5, 2]])


@pytest.mark.parametrize(
    ("text", "n", "w"),  # XPPAUT
    [
        ("init n=1,w=2|global 1 t-2 {n=w;w=n}", 2, 2),
        ("global 1 t-2 {c=5;n=c;w=n+1;n=w*2}", 4, 2),
        ("f=n+1|global 1 t-2 {n=4;w=f+n}", 4, 5),
        ("global 1 t-2 {c=5}|global 1 t-2 {n=c}|global 1 t-3 {w=c}", 1, 5),
        ("!b=2*c|global 1 t-2 {c=5;n=b}|global 1 t-3 {w=b}", 2, 10),
        ("global 0 t {n=P*2}|global 1 n-1 {w=w+1}", 6, 1),
        ("y'=1|global 1 y {n=1}|global 1 y-2 {w=t}", 0, 2),
        ("y'=0|y(0)=c|init y=1|global 1 t-.5 {c=7}|global 1 t-1 {n=delay(y,2)}|@ delay=3", 1, 0),
    ],
)
def test_what_an_assignment_sees(text, n, w):
    values = last_values(imported(text).model)
    assert (values["n"], values["w"]) == pytest.approx((n, w))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("global 0 t {n=n+1}", "twice"),
        ("global 0 t {n=P}", None),
        ("global 1 sin(t) {n=n+1}", "several times"),
        ("global 1 t-2*w-1 {n=n+1}", None),
        ("f=w-1|global 1 f {n=1}", "fixed quantity"),
        ("global 1 w-1 {out_put=1}", "out_put"),
        ("k'=1|global 1 k-P {k=0;n=1}", "left out"),
        ("k'=1|aux shown=k|global 1 k-P {k=0;n=1}", "keep their times"),
    ],
)
def test_notes(text, note):
    notes = [each.message for each in imported(text).hints if each.is_doubt]
    assert [note in each for each in notes] == [True] * bool(note)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("global 0 n-1 {n=0}", "sign 0"),
        ("global -1 mod(t,P) {n=0}", "never crosses"),
        ("global 1 t-1 {arret=1}", "arret"),
        ("global 2 t-1 {n=0}", "1, -1 or 0"),
        ("global 1 t-1 {n}", "sets nothing"),
        ("global 1 t-1 {q=0}", "'q' is neither"),
        ("global 1 t-1 {n=q}", "column 17: 'q' is not defined"),
        ("global 1 t-1 {n=4;w=f(1)}|f(u)=g(u)|g(u)=u+n", "as an argument"),
        ("global 1 t-1 {" + "n=n*n+sin(n);" * 40 + "}", "over 5000"),
    ],
)
def test_refusals(line, words):
    with pytest.raises(epilag.InputError, match=re.escape(words)) as caught:
        imported(line)
    assert caught.value.line == 5


def test_a_damaged_event_gives_a_model_or_an_input_error():
    random, read = Random(1), 0
    text = "k'=1|global 1 k-P {k=0;n=w;w=n}|global -1 {mod(t-c,P)-1} {c=c/2}"
    pieces = [*"{};=()-*/0tkPc ", "sin(t)", "1e308", "flr(t)", ""]
    for _ in range(60):
        at = random.randrange(len(text))
        with contextlib.suppress(epilag.InputError):
            imported(text[:at] + random.choice(pieces) + text[at + random.randrange(2) :])
            read += 1
    assert 5 < read < 55


EVERY_KIND = """
x' = y; y' = -x; n' = 0; m' = 0; k' = 0
at a: k = k + 1
every P from 0: x = y, y = -x*1.01
every P: m = m + x
at 2*P: m = 2*m
when x*y > 0.2: n = n + 1
when 0.3 > x >= -0.1: k = k + y
when 1e-9*x > 1e-10: k = k + 3
x(0) = 1; y(0) = 0.3; n(0) = 0; m(0) = 0; k(0) = 0; a = 0; P = 2.5; t_end = 19
"""


def test_export_writes_the_lines_with_which_xppaut_repeats_the_run():
    model = epilag.parse(EVERY_KIND)
    text = ode_text(model)
    flags = [line for line in text.split("\n") if line.startswith("global")]
    assert flags[:2] + flags[-2:] == [
        "global 1 t-a-1e-200 {k=1+k}",
        "global 1 t-0-pulses*P-1e-200 {new_x=y;y=-1.01*x;x=new_x;pulses=pulses+1}",
        "global 1 (0.3>x)*(x>=(-0.1))-0.999999 {k=k+y}",
        "global 1 ((1e-09*x)>1e-10)-0.999999 {k=3+k}",
    ]
    steps_to_a_pulse = 9.5 / float(re.search(r"dt=([^,]+)", text)[1])
    assert 0.01 < steps_to_a_pulse % 1 < 0.99
    by_xppaut = [1.081655, 0.15142472, 9, -0.094714344, 15.128793]
    assert_allclose(list(last_values(model).values()), by_xppaut, atol=1e-5)


LONG = " + ".join(f"sin({k}*x)/{k}e2" for k in range(1, 12))
RING = range(22)


@pytest.mark.parametrize(
    "text",
    [
        EVERY_KIND,
        f"x' = y; y' = -x; x(0) = 1\nwhen x + {LONG} < 0.5: x = x - 0.2, y = y + {LONG}",
        "; ".join(f"x{k}' = -x{k}; x{k}(0) = {k}" for k in RING)
        + "\nevery 1 from 0.5: "
        + ", ".join(f"x{k} = x{(k - 1) % len(RING)} + 1" for k in RING),
        "x' = 1 - integral(x, 2, 0.1); x(0) = 1\nevery 1.5: x = x(t - 1)/2",
    ],
    ids=["every kind", "long formulas", "many assignments", "an integral"],
)
def test_an_export_imports_as_the_same_model(text):
    model = draft(text).model
    exported = ode_text(model)
    found = draft(exported)
    again = found.model
    assert not [each for each in found.hints if each.is_doubt]
    assert (len(again.states), again.parameters) == (len(model.states), model.parameters)
    assert_allclose(again.jump_times, model.jump_times)
    times = np.linspace(0.01, 5.9, 20)
    first, second = (epilag.simulate(each, 6, rtol=1e-9)(times) for each in (model, again))
    assert_allclose(second, first, atol=1e-7)
    # XPPAUT takes 20 assignments in a global, and crashes on a long formula there.
    for line in re.findall(r"^global .*", exported, re.M):
        assert line.count(";") < 20
        assert max(map(len, re.split(r"[{;}]", line))) < 125
