"""The model files against their sources, and results recomputed by an independent program."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import epilag
from epilag.equations import catalogue


def values(text):
    return {name: float(number) for name, number in (each.split("=") for each in text.split())}


def rows(names, *table, base=""):
    return [values(base) | dict(zip(names.split(), np.atleast_1d(r), strict=True)) for r in table]


SISM = "c=.005 beta=.5 xi=.5 xi0=.02 p=.4 v=.2 mu=.2 mu0=.02 tau=50 h=100"
AWARENESS = (
    "d=.00004 beta=.3 mu0=.14 mu=.35 nu=.2 q=.15 lambda=.019 lambda0=.001 m0=.000005 k=.0003 tau=40"
)
# Parameters, then the states in order.
DEFAULTS = {
    "sism": (f"{SISM} k=1", "I=.4 S2=.3 M=0"),
    "sism-full": (f"{SISM} lambda=.005", "S1=.3 I=.4 S2=.3 M=0"),
    "awareness": (AWARENESS, "Xm=.2 Y=.1 M=.1"),
    "awareness-full": (f"{AWARENESS} b=.00004", "X=.7 Xm=.2 Y=.1 M=.1"),
    "sir-growth": ("b=.8 mu=.75 rho=.2 delta=.7 beta=.3 alpha=.01 tau=.85", "S=8 I=1 R=.3"),
    "h7n9": (
        "Lambda_h=50 Lambda_b=100 mu_h=.02 mu_b=.8 gamma_h=.06 alpha_h=.003 alpha_b=.06 "
        "m=300000 beta=.2 beta_h=.00025 beta_b=.0095",
        "Sh=2000 Ih=10 Rh=0 Sb=100 Ib=10",
    ),
    "sir-saturated": ("B=1 beta=.1 alpha=.1 mu1=.05 mu2=.1 mu3=.05 gamma=.5 tau=2", "S=15 I=1 R=0"),
    "sir-kaddar": (
        "A=1 beta=.15 alpha1=.01 alpha2=.01 mu=.05 alpha=.5 gamma=.5 tau=1",
        "S=15 I=.5 R=3",
    ),
}

H1N1 = "c=.007 beta=.3 xi0=.5 p=.6 v=.98 mu0=.7"
H1N1_2020 = f"{H1N1} k={0.012 / 0.007!r}"
SISM_DIES_OUT = "c=.007 beta=.2 xi=.6 xi0=.3 p=.6 v=.29 mu=.2 mu0=.6"
AWARENESS_DIES_OUT = (
    "d=.002 beta=.4 mu0=.08 mu=.2 nu=.46 q=.6 lambda=.2 lambda0=.4 m0=.04 k=.5 tau=10"
)
PRESETS = {
    "sism": [
        values(SISM_DIES_OUT),
        *rows("h", 0, 100, 146.88, 372, base="tau=0"),
        *rows("tau", 30, 66.37, 110.32, base="h=0"),
        *rows("tau", 50, 74.35, 80, 110, 200, base="h=100"),
        *rows("h", 100, 122.58, 240, 290, 380, base="tau=110"),
        *rows("h", 48, 12, base=f"{H1N1_2020} xi=.6 mu=.3 tau=7"),
        *rows("xi mu", (0.1, 0.3), (0.6, 0.3), (0.6, 1), base=f"{H1N1_2020} tau=2 h=12"),
        *rows("h", 35, 20, base=f"{H1N1} xi=.5 mu=.8 tau=7"),
        *rows("xi mu", (0.5, 0.8), (0.01, 0.8), (0.5, 1), base=f"{H1N1} tau=2 h=20"),
        *rows("h", 80, 200, base="I=.003"),  # ours, for the first screen
    ],
    "awareness": [
        *rows("tau", 20, 25, 35, 40, 60),
        *rows("lambda", 0.05, 0.2, 0.8, base="tau=10"),
        *rows("mu", 0.05, 0.2, 0.8, base="tau=10"),
        values(AWARENESS_DIES_OUT),
    ],
    "sir-growth": [
        *rows("alpha", 0.01, 0, base="tau=0 mu=.6"),
        *rows("tau", 0.1, 0.85, 1.2),
        *rows("tau", 0.1, 0.85, base="alpha=0 mu=.7"),
        *rows("alpha delta", (0.5, 0.7), (0, 0.1), base="tau=0 mu=.6"),
    ],
    "h7n9": [
        values("Lambda_b=80 beta_b=.004"),
        {},
        *rows("beta", 0, 0.02, 0.4, base="mu_b=.5 beta_b=.0055"),
    ],
    "sir-saturated": [*rows("tau", 0, 15), values("beta=.02")],
    "sir-kaddar": [values("tau=0"), values("tau=2 S=9"), values("beta=.05")],
}


def load(name, text=""):
    return epilag.load(name).with_values(values(text))


def presets(name):
    model = epilag.load(name)
    return [(each, model.with_values(each.values)) for each in model.description.presets]


def test_the_catalogue_is_these_eight():
    assert set(catalogue()) == set(DEFAULTS)


@pytest.mark.parametrize("name", DEFAULTS)
def test_defaults(name):
    model, (parameters, states) = epilag.load(name), map(values, DEFAULTS[name])
    assert (model.values, model.states) == (parameters | states, tuple(states))


@pytest.mark.parametrize("name", DEFAULTS)
def test_values_that_no_paper_gives_are_marked(name):
    model = epilag.load(name)
    expected = {
        "sism": (),
        "sism-full": (),
        "sir-saturated": model.values,
        "sir-kaddar": model.values,
    }
    marked = {each.name for each in model.description.quantities.values() if each.assumed}
    assert marked == set(expected.get(name, model.states))


@pytest.mark.parametrize("name", PRESETS)
def test_presets(name):
    expected = [epilag.load(name).with_values(each).values for each in PRESETS[name]]
    assert [model.values for _, model in presets(name)] == expected


@pytest.mark.parametrize("name", ["sism", "awareness"])
def test_a_full_model_has_the_same_presets_and_equilibria_as_its_reduction(name):
    for (short, reduced), (long, full) in zip(presets(name), presets(f"{name}-full"), strict=True):
        assert (short.label, short.assumed) == (long.label, long.assumed)
        assert all(full.values[k] == v for k, v in reduced.values.items() if k in full.values)
        for a, b in zip(epilag.equilibria(reduced), epilag.equilibria(full), strict=True):
            assert_allclose(a.vector, b.vector[1:], rtol=1e-10)


@pytest.mark.parametrize("name", ["sism", "awareness"])
def test_a_full_model_that_starts_settled_follows_its_reduction(name):
    reduced, full = (epilag.simulate(load(n), 1000, rtol=1e-10) for n in (name, f"{name}-full"))
    assert_allclose(reduced([10, 300, 1000]), full([10, 300, 1000])[:, 1:], rtol=1e-6)


@pytest.mark.parametrize("name", DEFAULTS)
def test_every_preset_fits_the_sliders_runs_to_its_end_and_has_a_verdict(name):
    assert len({each.label for each, _ in presets(name)}) == len(presets(name))
    for preset, model in presets(name):
        for each in model.description.quantities.values():
            assert each.slider[0] <= model.values[each.name] <= each.slider[1], preset.label
        run = epilag.simulate(model, preset.t_end)
        assert (run.status, run.warnings) == ("ok", ()), preset.label
        assert epilag.spectrum(model).verdict in ("stable", "unstable"), preset.label


@pytest.mark.parametrize(
    ("name", "changes", "r0"),
    [
        ("sism", SISM_DIES_OUT, "0.6734"),
        ("sism", H1N1_2020, "0.521"),
        ("awareness", AWARENESS_DIES_OUT, "0.7221"),
        ("awareness", f"{AWARENESS_DIES_OUT} beta=.5", "0.9026"),
        ("h7n9", "Lambda_b=80 beta_b=.004", "0.4651"),
        ("h7n9", "", "1.3808"),
        ("h7n9", "mu_b=.5 beta_b=.0055", "1.9643"),
        ("sir-saturated", "", "3.3333"),
        ("sir-kaddar", "", "2.2648"),
    ],
)
def test_r0(name, changes, r0):
    model = load(name, changes)
    assert round(epilag.reproduction_number(model), len(r0) - 2) == float(r0)
    assert epilag.spectrum(model).equilibrium.kind == (
        "endemic" if float(r0) > 1 else "disease-free"
    )


@pytest.mark.parametrize(
    ("changes", "days"),
    [
        ("tau=7", 91.5),
        ("", 35.6),
        ("xi=.1", 36.3),
        ("mu=1", 33.7),
        ("h=48", 36.4),
        ("tau=7 h=48", 91.3),
    ],
)
def test_days_until_h1n1_stays_below_one_in_ten_thousand(changes, days):
    run = epilag.simulate(load("sism", f"{H1N1_2020} xi=.6 mu=.3 tau=2 h=12 {changes}"), 150)
    times = np.linspace(0, 150, 150_001)
    assert times[run(times)[:, 0] >= 1e-4][-1] == pytest.approx(days, abs=0.05)


def test_media_lower_the_h7n9_level():
    levels = [epilag.equilibria(model)[-1].state["Ih"] for _, model in presets("h7n9")[2:]]
    assert_allclose(levels, [314.97, 302.33, 137.13], rtol=0, atol=0.005)


def test_h7n9_warns_of_a_negative_contact_rate():
    assert epilag.simulate(load("h7n9", "Ih=375")).warnings == ()
    assert "contact rate is negative" in epilag.simulate(load("h7n9", "Ih=376")).warnings[0]


@pytest.mark.parametrize("parameter", ["lambda", "mu"])
def test_more_awareness_lowers_the_endemic_level(parameter):
    models = [load("awareness", f"{parameter}={each}") for each in np.linspace(0.05, 0.8, 6)]
    assert np.all(np.diff([epilag.equilibria(each)[-1].state["Y"] for each in models]) < 0)


def test_sir_growth_has_an_endemic_state_exactly_when_its_threshold_exceeds_one():
    models = [load("sir-growth", f"tau={tau}") for tau in (7.2594, 7.2596)]
    models += [model for _, model in presets("sir-growth")]
    exists = [epilag.equilibria(model)[-1].kind == "endemic" for model in models]
    assert exists == [True, False] + [True] * 7 + [False] * 2
    assert exists == [model.system.thresholds(model.arguments())[0] > 1 for model in models]
    assert all(epilag.reproduction_number(model) is None for model in models)
