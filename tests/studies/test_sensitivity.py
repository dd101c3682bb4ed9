import pickle
from itertools import count

import numpy as np
import pytest

import epilag
from epilag.studies import Outcome, Range, _sobol, elasticities, sobol
from epilag.studies._sobol import sobol_of

SIS = """
nonnegative = true
equations = "I' = beta*(1 - I)*I - gamma*I"
states = { I = 0.1 }
parameters = { beta = { value = 0.5, at_most = 0.5 }, gamma = 0.2 }
infection = { I = "beta*(1 - I)*I" }
"""
CUBE = [Range(name, -np.pi, np.pi) for name in "xyz"]


def ishigami(v):
    return Outcome(np.sin(v["x"]) * (1 + 0.1 * v["z"] ** 4) + 7 * np.sin(v["y"]) ** 2)


def values(found):
    return {name: each.value for name, each in found.ranked.items()}


def test_elasticities_of_r0():
    # R0 = beta k/(v + c)
    found = values(elasticities(epilag.load("sism"), "r0"))
    assert list(found)[:4] == ["beta", "k", "v", "c"]
    assert list(found.values()) == pytest.approx([1, 1, -40 / 41, -1 / 41] + [0] * 7, abs=1e-6)


def test_elasticities_of_the_endemic_level_with_a_parameter_at_its_limit():
    # I* = 1 - gamma/beta. One side only is accurate to the step, 1e-5.
    found = values(elasticities(epilag.parse(SIS), "endemic_level"))
    assert found == pytest.approx({"beta": 2 / 3, "gamma": -2 / 3}, abs=1e-5)


def test_elasticities_of_the_delay_margin():
    text = 'equations = "x\' = -r*x(t - tau)"\nstates = { x = 1 }\nparameters = { r = 1, tau = 1 }'
    found = elasticities(epilag.parse(text), "delay_margin")
    margin = np.pi / 2 - 1  # pi/(2 r) - tau
    assert found.base.value == pytest.approx(margin)
    assert values(found) == pytest.approx({"r": -np.pi / 2 / margin, "tau": -1 / margin}, abs=1e-6)
    unstable = elasticities(epilag.parse(text).with_values({"tau": 2}), "delay_margin")
    assert (unstable.ranked, unstable.base.value) == ({}, None)


def test_a_kink_has_no_elasticity():
    model = epilag.parse(SIS.replace("- gamma*I", "- max(gamma, 0.2)*I"))
    assert values(elasticities(model, "r0")) == {"beta": 1, "gamma": None}


def test_ishigami_indices():
    # The function's variance splits in closed form, with a = 7 and b = 0.1.
    x, y, xz = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.08 * np.pi**8 / 225
    exact = {"x": (x, x + xz), "y": (y, y), "z": (0, xz)}
    found = sobol_of(ishigami, CUBE, (seen := []).append, samples=2048)
    assert [each.name for each in found.indices] == ["x", "y", "z"]
    for name, *estimates in found.indices:
        for estimate, part in zip(estimates, exact[name], strict=True):
            assert estimate.value == pytest.approx(part / (x + y + xz), abs=0.02)
            assert estimate.low < part / (x + y + xz) < estimate.high < estimate.low + 0.2
    assert seen == sorted(seen)
    assert seen[-1] == 1


def test_a_run_cut_short_is_reproduced_by_its_seed_and_samples(monkeypatch):
    ticks = count()
    monkeypatch.setattr(_sobol, "monotonic", lambda: next(ticks))
    short = sobol_of(ishigami, CUBE, seed=3, seconds=500)
    assert short.samples == 64
    assert pickle.loads(pickle.dumps(short)) == sobol_of(ishigami, CUBE, seed=3, samples=64)
    assert short.indices != sobol_of(ishigami, CUBE, seed=4, samples=64).indices
    assert sobol_of(ishigami, CUBE, seconds=20).status == "too-slow"


def test_an_outcome_that_is_sometimes_undefined_has_no_indices():
    found = sobol_of(lambda v: ishigami(v) if v["z"] > 0 else Outcome(None, "Why."), CUBE)
    assert (found.status, found.indices, found.undefined) == ("partly-undefined", (), 0.5)
    assert found.reasons == (("Why.", 2560),)
    assert found.existence[0].name == "z"
    assert [each.total.value for each in found.existence] == pytest.approx([1, 0, 0], abs=0.02)
    assert sobol_of(lambda _: Outcome(None), CUBE, samples=16).status == "undefined"
    assert sobol_of(lambda _: Outcome(2.0), CUBE, samples=16).status == "constant"


def test_indices_of_a_model():
    ranges = {"beta": (0.1, 0.5)}
    found = sobol(epilag.parse(SIS), "endemic_level", ranges=ranges, samples=64, seconds=None)
    assert found.status == "ok"  # 0 below the threshold
    assert found.indices[0].total.low < 1 < found.indices[0].total.high
    ranges |= {"h": (0, 400), "mu0": (0.005, 1)}
    found = sobol(epilag.load("sism"), "r0", ranges=ranges, samples=16, seconds=None)
    assert [each.is_log for each in found.ranges] == [False, False, True]
    assert [each.total.value for each in found.indices[1:]] == pytest.approx([0, 0], abs=1e-12)


def test_bad_input():
    model = epilag.parse(SIS)
    for call, message in [
        (lambda: sobol(model, "R_0"), "no measure"),
        (lambda: sobol(model, "r0", samples=100), "power of 2"),
        (lambda: sobol(model, "r0", seed=-1), "whole number"),
        (lambda: sobol(model, "r0", ranges={}), "nothing to vary"),
        (lambda: sobol(model, "r0", ranges={"beta": 1}), "dictionary"),
        (lambda: sobol(model, "r0", ranges={"I": (0, 1)}), "not a parameter"),
        (lambda: elasticities(model, "peak"), "Choose one"),
        (lambda: elasticities(model, "delay_margin", delay="beta"), "not a delay"),
    ]:
        with pytest.raises(epilag.InputError, match=message):
            call()
