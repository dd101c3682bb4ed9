"""The infected states and the unit of time, for which XPPAUT has no statement."""

from math import exp, sqrt

import pytest

import epilag
from epilag.equations import draft
from tests.support.xppaut import SAMPLES

SIR = "par b=.5,g=.2|s'=-b*s*i|i'=b*s*i-g*i|r'=g*i|init s=.999,i=.001"
ROSS = "x'=.5*y*(1-x)-.1*x|y'=.3*x*(1-y)-.2*y|init x=.1"
PREDATOR = "x'=x*(1-x)-2*x*y|y'=2*x*y-y|init x=1,y=.1"
BIRTHS = "par b=.5,g=.2,m=.05,tau=2|s(0)=1|i(0)=.01|s'=m-m*s-"


def imported(text):
    return draft(text.replace("|", "\n"), filename="model.ode")


def test_a_plain_sir_has_its_r0_and_says_what_was_assumed():
    with pytest.warns(UserWarning, match=r"line 3: .* i as infected .* beta\*s\*i/n in i"):
        model = epilag.load(SAMPLES / "plain_sir.ode")
    assert epilag.reproduction_number(model) == pytest.approx(1.8 * 49980 / 50000)
    assert model.system.new_infections(model.arguments()) == pytest.approx([0.45 * 49980 / 2500])
    assert model.description.time_unit == "time unit"
    assert draft((SAMPLES / "plain_sir.ode").read_text(), filename="plain_sir.ode").model == model


@pytest.mark.parametrize("case", [str.lower, str.upper])
@pytest.mark.parametrize(
    ("text", "r0"),
    [
        (SIR, 2.5),
        ("di/dt=i*(.6*(1-i)-.2)|init i=.1", 3),
        (BIRTHS + "b*s*i|e'=b*s*i-(.2+m)*e|i'=.2*e-(g+m)*i", 0.8 * 2),
        (BIRTHS + "f(s,i)|f(u,v)=b*u*v/(1+v)|i'=f(s,i)-(g+m)*i", 2),
        (BIRTHS + "lam*s|n=s+i+r|lam=b*i/n|i'=lam*s-(g+m)*i|r'=g*i-m*r", 2),
        (BIRTHS + "b*s*i|i'=b*exp(-m*tau)*delay(s,tau)*delay(i,tau)-(g+m)*i", 2 * exp(-0.1)),
        (BIRTHS + "b*s*i/(1+a)|i'=b*s*i/(1+a)-(g+m)*i|a'=delay(i,tau)-a", 2),
        ("sh'=.1*ih-.5*sh*iv|ih'=.5*sh*iv-.1*ih|sv'=.2-.3*sv*ih-.2*sv|iv'=.3*sv*ih-.2*iv|"
         "init sh=.9,ih=.1,sv=1", sqrt(7.5)),
        (f"# Malaria|{ROSS}", sqrt(7.5)),
        ("# HIV|x'=10-.01*x-2e-5*x*v|y'=2e-5*x*v-.25*y|v'=100*y-2.5*v|init x=1000,v=1", 3.2),
    ],
)  # fmt: skip
def test_an_epidemic_has_its_r0(text, r0, case):
    assert epilag.reproduction_number(imported(case(text)).model) == pytest.approx(r0)


@pytest.mark.parametrize(
    "text",
    [
        PREDATOR,
        ROSS,
        f"# Predator and prey, much like an epidemic|{PREDATOR}",
        "# plants and insects|p'=p*(1-p)-2*p*i|i'=2*p*i-i",
        "s'=1-s-x*s/(1+s)|x'=3*x*s/(1+s)-x",  # a chemostat
        "i'=i*(1-i/5)",
        "i'=-i*s|s'=i*s-s*(s+r)|r'=s*(s+r)",  # a rumour: ignorants and spreaders
        "# a disease|s'=s*(1-s)-2*s*i-s*p|i'=2*s*i-i|p'=s*p-.1*p",  # p hunts the healthy
        "e'=-e+1/(1+exp(i-9*e))|i'=-i+1/(1+exp(i-e))",
        f"{SIR}|# infected: none",
    ],
)
def test_other_models_gain_no_r0(text):
    assert not imported(text).model.description.infection


def test_the_assumption_can_be_undone_and_a_doubtful_one_is_only_offered():
    assert draft(imported(SIR).hints[0].fixes[0].text).hints == ()
    offer = imported(ROSS).hints[0].fixes[0]
    assert list(draft(offer.text).model.description.infection) == ["x", "y"]


@pytest.mark.parametrize(
    ("comment", "unit"),
    [
        ("# time: years", "year"), ("# SIR model, time in days", "day"),
        ("% Time is measured in WEEKS.", "week"), ("# all rates are per yr", "year"),
        ("# time unit = day", "day"), ('" t (months)', "month"), ("# rates in 1/day", "day"),
        ("# time in days|# time: years", "year"), ("# The unit of time is years", "year"),
        ("# recovery time in days", None), ("# 3 bites per day", None), ("# time: 10:30", None),
        ("# time in days|# rates per year", None), ("# time of day matters", None),
        ("# time in days/100", None), ("par d=5 # time in days", None),
    ],
)  # fmt: skip
def test_a_comment_may_give_the_unit_of_time(comment, unit):
    assert imported(f"{comment}|x'=-x").model.description.time_unit == (unit or "time unit")
