import pickle

import numpy as np
import pytest
from scipy.optimize import brentq

import epilag
from epilag import outcomes, sweep

SIR = '''
t_end = 300
nonnegative = true
equations = """
S' = -beta*S*I(t - tau)
I' = beta*S*I(t - tau) - gamma*I
"""
states = { S = 0.99, I = 0.01 }
parameters = { beta = 0.5, gamma = 0.2, tau = 0 }
infection = { I = "beta*S*I(t - tau)" }
'''


def outcomes_of(model, t_end=None, **options):
    return outcomes(epilag.simulate(model, t_end, rtol=1e-9), **options)


def test_peak_and_final_size_of_kermack_and_mckendrick():
    run = epilag.simulate(epilag.parse(SIR), rtol=1e-9)
    found = outcomes(run)
    left = brentq(lambda s: 1 - s + 0.4 * np.log(s / 0.99), 1e-6, 0.4)
    assert found.peak.value == pytest.approx(0.6 + 0.4 * np.log(0.4 / 0.99), rel=1e-7)
    assert run(found.peak_day.value)[0] == pytest.approx(0.4, rel=1e-6)
    assert found.total_infections.value == pytest.approx(0.99 - left, rel=1e-7)
    assert run(found.elimination.value)[1] == pytest.approx(1e-4)
    assert found.period.value is found.endemic_level.value is None


def test_delayed_infections_equal_the_loss_of_susceptibles():
    run = epilag.simulate(epilag.parse(SIR).with_values({"tau": 7}), 40, rtol=1e-9)
    assert outcomes(run).total_infections.value == pytest.approx(0.99 - run(40)[0], rel=1e-7)


def test_elimination_of_a_pure_decay():
    found = outcomes_of(epilag.parse(SIR).with_values({"beta": 0}), level=1e-5)
    assert found.elimination.value == pytest.approx(np.log(1000) / 0.2, rel=1e-7)
    assert (found.peak.value, found.peak_day.value) == (0.01, 0)


def test_a_trough_is_not_elimination():
    found = outcomes_of(epilag.load("sism").with_values({"tau": 0, "h": 372}), 600)
    assert found.elimination.value is None
    assert "will return" in found.elimination.note
    assert "unstable" in found.endemic_level.note


def test_infections_still_incubating_are_not_elimination():
    model = epilag.parse(SIR).with_values({"beta": 0.15, "gamma": 2, "tau": 30, "I": 0.1})
    text = SIR.replace("I = 0.01", 'I = { initial = 0.01, history = "0.1*exp(t)" }')
    found = outcomes_of(epilag.parse(text).with_values(model.values), 15)
    assert "longer run" in found.elimination.note


def test_a_rising_curve_has_no_peak():
    assert outcomes_of(epilag.parse(SIR), 5).peak.value is None


def test_period_of_a_damped_oscillator():
    text = 'equations = """x\' = -0.05*x + 2*y\ny\' = -2*x - 0.05*y"""\nstates = { x = 1, y = 0 }'
    found = outcomes_of(epilag.parse(text), 50)
    assert found.period.value == pytest.approx(np.pi, rel=1e-6)
    assert "fade" in found.period.note
    assert found.total_infections.value is found.elimination.value is None


def test_period_of_waves_with_two_peaks():
    text = 'equations = "x\' = cos(t) + 2*cos(2*t + 1)"\nstates = { x = 5 }'
    assert outcomes_of(epilag.parse(text), 80).period.value == pytest.approx(2 * np.pi, rel=1e-6)


def test_a_scenario_that_fails_keeps_its_row():
    found = sweep(epilag.load("sir-growth"), "tau", [0.1, 2], progress=(seen := []).append)
    table = found.to_frame()
    assert list(table["status"]) == ["ok", "negative"]
    assert list(table["peak"].isna()) == [False, True]
    assert "goes negative" in found.outcomes[1].peak.note
    assert (table.index.name, list(table.index), seen) == ("tau", [0.1, 2], [0.5, 1])
    assert pickle.loads(pickle.dumps(found)).outcomes == found.outcomes


def test_a_sweep_follows_equation_4_of_zuo_2015():
    beta, nu, d, mu0, q, lam0, m0, k, mu = 0.3, 0.2, 4e-5, 0.14, 0.15, 1e-3, 5e-6, 3e-4, 0.35
    values = [0.05, 0.2, 0.8]
    found = sweep(epilag.load("awareness"), "lambda", values, t_end=10).to_frame()
    for lam, level in zip(values, found["endemic_level"], strict=True):
        a1 = mu * k * beta * (lam0 + d + q * nu)
        a2 = mu * k * (lam0 + d) * (nu + d - beta) + lam * mu * (nu + d)
        a2 += beta * (lam0 + d + q * nu) * (mu0 + k * m0)
        a3 = lam * m0 * (nu + d) + (lam0 + d) * (nu + d - beta) * (mu0 + k * m0)
        assert level == pytest.approx(np.roots([a1, a2, a3]).max(), rel=1e-8)


def test_bad_input():
    model = epilag.parse(SIR)
    for call, message in [
        (lambda: sweep(model, "beta", []), "as a list"),
        (lambda: sweep(model, "beta", [1], of="J"), "not a state"),
        (lambda: sweep(model, "beta", [1], level=0), "above 0"),
        (lambda: sweep(model, "beta", 1), "as a list"),
        (lambda: sweep(model, "beta", [-1]), "cannot be negative"),
        (lambda: sweep("sism", "beta", [1]), r"sweep\(\) takes a model first"),
        (lambda: outcomes(model), "takes a run"),
    ]:
        with pytest.raises(epilag.InputError, match=message):
            call()
