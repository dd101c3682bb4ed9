"""XPPAUT files. The expected values are what XPPAUT 6.11b gives for the same text."""

import contextlib
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import epilag
from epilag.equations import catalogue, draft, templates
from epilag.export import ode_text
from epilag.plotting import time_unit
from tests.support.engine import build, with_history
from tests.support.xppaut import SAMPLES, xppaut_rows


def imported(text):
    return draft(text.replace(";", "\n"), filename="model.ode")


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2^3^2", 64), ("-2^2", -4), ("2**3", 8), ("1+2<2", 1), ("2*3>4", 0), ("3>1+1", 2),
        ("-1<0", 0), ("2^2<3", 0), ("1<2&3<2", 0), ("1|0+1", 2), ("3&2*2", 2), ("2==2", 1),
        ("not(0)", 1), ("heav(0)", 1), ("sign(0)", 0), ("LOG(10)", 2.3025851),
        ("if(2)then(3)else(4)+1", 4), ("IF(t>1)THEN(3)ELSE(Pi)", 3.1415927),
        ("mod(-1,3)", 2), ("FLR(-1.5)", -2), ("atan2(-1,-2)", -2.6779451),
        ("ceil(-1.5)+ceil(0.2)*3", 2),  # XPPAUT 6.11b has no such function: this is exact
    ],
)  # fmt: skip
def test_formulas(formula, value):
    model = imported(f"x'={formula}").model
    assert model.system.rates(model.arguments())[0] == pytest.approx(value, rel=1e-7)


@pytest.mark.parametrize(
    ("text", "start", "end", "note"),
    [
        ("x'=delay(x,2);x(0)=3", 3, 6, None),
        ("x'=delay(x,2);init x=3", 3, 3, "its history is zero"),
        ("x'=delay(x,2);x(0)=2;init x=5", 5, 7, None),
        ("x'=delay(x,2);init x=5;x(0)=2", 2, 4, None),
        ("x'=delay(x,2);x(0)=a;par a=2", 0, 2, "gives only the history"),
        ("x'=delay(x,2);x(0)=3+t", 3, 4.5, "starts at 3"),  # XPPAUT's steps converge to this
        ("dX/dT=A+b;P a=2 B=3;i x=1;d;ignored", 1, 6, None),
        ("x'=p+d;p=2;d = 1", 0, 3, None),
        ("x'=a+b;params a,b=3", 0, 3, None),
        ("x'=f(2)+\\;b;f(U)=u*c;number c=3;!b=c^2", 0, 15, None),
        ("x'=f(2);f(t)=t*delay(x,1);x(0)=1", 1, 3, None),
        ("x'=delay(y,y/2);y'=1;x(0)=0", 0, 0.25, None),  # XPPAUT's steps converge to this
        ("x'=mod(t,a)*0;par a=-1", 0, 0, "only while y is above 0"),
    ],
)
def test_declarations_and_histories(text, start, end, note):
    found = imported(text)
    assert_allclose(epilag.simulate(found.model, 1)([0, 1])[:, 0], [start, end], rtol=1e-12)
    assert [note in each.message for each in found.hints] == [True] * bool(note)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("u[1..5]'=-u[j]", "arrays"), ("%[1..3]", "arrays"), ("y'=shift(x,1)", "arrays"),
        ("table w % 3 0 1 t", "tables"), ("wiener w", "noise"), ("y'=ran(1)", "noise"),
        ("markov z 2", "noise"), ("volt u=1", "Volterra"),
        ("u(t)=int{exp(-t)#u}", "Volterra"), ("y(t+1)=y", "difference"), ("0=x-1", "algebraic"),
        ("@ meth=discrete", "difference"), ("@ t0=5", "t0"), ("#include a.ode", "other files"),
        ("y'=erf(t)", "(erf)"), ("par a=1/2", "read only the 1."), ("par X=1", "ignores case"),
        ("par a=nan", "plain number"), ("init x=inf", "plain number"),
        ("y'=e^x", "'e' is not defined"),
        ("y'=delay(2*x,1)", "delays only a variable"), ("init z=1", "no equation"),
        ("y'=x(t-1)", "delay(x,tau)"), ("floor=flr(t)", "needs the name 'floor'"),
    ],
)  # fmt: skip
def test_refusals_give_the_name_and_the_line(line, words):
    with pytest.raises(epilag.InputError, match=re.escape(words)) as caught:
        imported(f"# a comment;x'=-x;{line}")
    assert caught.value.line == 3


@pytest.mark.parametrize(("name", "last"), [("semicolon", 3.99946), ("par_inf", 4.54e-5)])
def test_a_sample_gives_xppauts_values(name, last):
    text = (SAMPLES / f"{name}.ode").read_text()
    ours = epilag.simulate(draft(text).model)(20)[0]
    assert [ours, xppaut_rows(text)[-1, 1]] == pytest.approx([last, last], rel=1e-5)


def test_a_pulse_that_xppaut_misses_is_carried_out_with_a_note():
    text = (SAMPLES / "pulse_vaccination.ode").read_text()
    found = draft(text)
    pulsed, plain = (epilag.simulate(found.model.with_values({"p": p}))(60)[0] for p in (0.3, 0))
    assert [plain, xppaut_rows(text)[-1, 1]] == pytest.approx([0.10624] * 2, rel=1e-4)
    advised = re.search(r"may miss it.* (dt=\S+)\.$", found.hints[0].message)[1]
    moved = text.replace("total=60", f"total=60,{advised}")
    assert [pulsed, xppaut_rows(moved)[-1, 1]] == pytest.approx([0.14567] * 2, rel=1e-4)
    assert not [each for each in draft(moved).hints if each.is_doubt]


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        ("p a=2 ; b=3;|init x=1; y=0|done;", None),
        ("p, a=2;,b=3 % two rates|% a=7|; b=7|i x=1", None),
        ("number a=2; b=3; c=-Infinity|i x=1|@ dt=.1; total=20", "1e+100 stands for"),
        ("p a=2,b=3|init y=0;x=1", "XPPAUT itself misses"),
        ("p a= 2,b=3|i x=1", "XPPAUT itself misses"),
    ],
)
def test_lists(lines, note):
    found = draft(f"x'=a*x+b|y'=0|{lines}".replace("|", "\n"), filename="model.ode")
    assert found.model.system.rates(found.model.arguments())[0] == 5
    assert [note in each.message for each in found.hints] == [True] * bool(note)


def test_a_file_may_take_the_names_that_epilag_has_added():
    model = imported(
        "par at=2,every=3,flr=5;when=7;mod(a,b)=a+b;integral(a,b)=a*b;aux floor=x;aux atan2=x;"
        "x'=mod(at,every)+integral(flr,when)"
    ).model
    assert model.system.rates(model.arguments())[0] == 40
    assert [each.name for each in model.description.outputs] == ["floor", "atan2"]


def test_load_reads_a_file_and_tells_of_a_zero_history(tmp_path):
    text = "# Café\r\nx'=-delay(x,1)\r\nw=2*x\r\naux w=w\r\naux P.E.=x^2\r\ninit x=1\r\n@ total=10"
    (path := tmp_path / "Lag.ODE").write_bytes(text.encode("cp1252"))
    with pytest.warns(UserWarning, match="line 6: .* history is zero"):
        run = epilag.simulate(epilag.load(path), rtol=1e-10)
    assert (run.t_end, list(run.to_frame())) == (10, ["x", "w", "P_E_"])
    assert_allclose(run(10), 19223 / 362880, rtol=1e-9)  # exact


def assert_round_trip(model, tmp_path):
    (path := tmp_path / "model.ode").write_text(ode_text(model), encoding="utf-8")
    again = epilag.load(path)
    first, second = (epilag.simulate(each, rtol=1e-11) for each in (model, again))
    assert (second.status, second.t_end) == ("ok", first.t_end)
    times = np.linspace(0, first.t_end, 50)
    assert_allclose(second.to_frame(times), first.to_frame(times), rtol=1e-7)
    assert time_unit(again) == time_unit(model)
    if model.system.infected:
        assert again.system.infected == model.system.infected
        assert_allclose(r0(again), r0(model), rtol=1e-6)


def r0(model):
    with contextlib.suppress(epilag.InputError):  # a campaign has none
        return epilag.reproduction_number(model) or np.nan
    return np.nan


@pytest.mark.parametrize(
    "path", [*catalogue().values(), *templates().values()], ids=lambda p: p.stem
)
def test_a_round_trip_keeps_the_trajectories(path, tmp_path):
    assert_round_trip(epilag.load(path), tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "I' = b*(1 - I)*I + 0.1*(1 - I)*I - I; infected I: b*(1 - I)*I; b = 2; time: lifetimes",
        "I' = b*(1 - I)*gamma_delay(I, 2, 3) - I; infected: I; b = 2; time: weeks",
    ],
)
def test_a_round_trip_keeps_the_infection_and_the_unit(text, tmp_path):
    assert_round_trip(epilag.parse(text), tmp_path)


def test_export_rewrites_what_xppaut_would_misread(tmp_path):
    terms = " + ".join(f"sin({k}*x)/{k}e3" for k in range(1, 90))
    model = build(
        f"a = x*X; x' = -a(t - T)*2^T^-2 + {terms}; X' = if(t < T + 1, -X, a_very_long_name)",
        {"x": with_history(1, "cos(t)"), "X": 2},
        {"T": 1, "a_very_long_name": -0.01},
        top="t_end = 3",
    ).with_values({"T": 1.5})
    assert max(map(len, ode_text(model).split("\n"))) < 1024
    assert_round_trip(model, tmp_path)


def test_export_writes_floor_as_flr_and_leaves_room_for_a_delay_that_grows(tmp_path):
    model = build(
        "x' = floor(t) + mod(-t, -2) - x(t - y/2)/9; y' = 1", {"x": 1, "y": 0}, top="t_end = 4"
    )
    text = ode_text(model)
    assert "floor" not in text
    assert float(re.search(r"delay=([\d.]+)", text)[1]) > 2  # or XPPAUT stops
    assert_round_trip(model, tmp_path)
