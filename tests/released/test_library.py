"""The names of `epilag.__all__`, and the documented members and words of their results."""

import inspect
import math
import typing

import pandas as pd
import pytest

import epilag
from tests.released.frozen import frozen

LIBRARY = frozen("library")


def parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def model_of(equations, x=1, **values):
    numbers = "".join(f"{name} = {value}\n" for name, value in values.items())
    return epilag.parse(f'equations = "{equations}"\n[states]\nx = {x}\n[parameters]\n{numbers}')


def declared_statuses(result):
    """For a status that only long work brings about."""
    hints = typing.get_type_hints(type(result), localns={"pd": pd})
    return set(typing.get_args(hints["status"]))


def test_every_name_is_still_public():
    assert set(LIBRARY["names"]) <= set(epilag.__all__)
    assert issubclass(epilag.InputError, ValueError)
    with pytest.raises(epilag.InputError) as caught:
        epilag.parse('equations = "x\' = 2 x"\n[states]\nx = 1')
    assert (caught.value.line, caught.value.column) == (1, 21)


@pytest.mark.parametrize("name", LIBRARY["signatures"])
def test_every_call_is_still_accepted_with_the_same_defaults(name):
    then, now = LIBRARY["signatures"][name], parameters(getattr(epilag, name))
    in_order = [each for each in then if each[1] != "KEYWORD_ONLY"]
    assert now[: len(in_order)] == in_order
    defaults = {key: default for key, _, default in now}
    for key, _, default in then:
        assert defaults.pop(key) == default, key
    assert None not in defaults.values()  # a new argument is optional


@pytest.mark.parametrize("name", LIBRARY["catalogue"])
def test_a_catalogue_model_has_the_same_names_and_defaults(name):
    model, then = epilag.load(name), LIBRARY["catalogue"][name]
    assert model.states == tuple(then["states"])
    assert model.parameters + model.states == tuple(then["values"])
    assert model.values == then["values"]
    assert epilag.simulate(model).t_end == then["t_end"]


def test_a_run():
    run = epilag.simulate(epilag.load("sism"), t_end=1000, rtol=1e-8)
    assert (run.status, run.t_end, run.warnings, type(run.message)) == ("ok", 1000, (), str)
    assert run([10, 1000]).round(4).tolist() == [[0.281, 0.4648, 0.5928], [0.0108, 0.7243, 0.1457]]
    assert run(times=-1).tolist() == [0.4, 0.3, 0]
    frame = run.to_frame(times=[0, 10])
    assert (frame.index.name, list(frame.columns)) == ("t", ["I", "S2", "M", "S1"])
    assert run.to_frame().index[-1] == 1000


def test_the_statuses_of_a_run():
    negative = epilag.load("sir-growth").with_values(values={"tau": 2})
    assert epilag.simulate(negative).status == "negative"
    assert epilag.simulate(model_of("x' = x^2")).status == "blow-up"
    assert epilag.simulate(model_of("x' = sqrt(-x)")).status == "undefined"
    assert epilag.simulate(epilag.load("sism"), max_steps=5).status == "step-budget"


def test_equilibria_and_r0():
    model = epilag.load("sism")
    free, endemic = epilag.equilibria(model)
    assert (free.kind, endemic.kind, endemic.isolated) == ("disease-free", "endemic", True)
    assert round(endemic.state["I"], 6) == 0.006845
    assert round(epilag.reproduction_number(model), 3) == 2.439
    assert [each.kind for each in epilag.equilibria(model_of("x' = 1 - x"))] == ["steady"]
    assert epilag.reproduction_number(model_of("x' = 1 - x")) is None


def test_a_spectrum_and_its_verdicts():
    model = epilag.load("sism")
    found = epilag.spectrum(model.with_values({"tau": 110, "h": 240}))
    assert (found.verdict, found.unstable, found.equilibrium.kind) == ("unstable", 2, "endemic")
    assert (f"{found.roots[0]:.5f}", type(found.message)) == ("0.00057+0.05515j", str)
    assert found.right_of <= found.roots[-1].real
    assert epilag.spectrum(model).verdict == "stable"
    for at in (epilag.equilibria(model)[0], {"I": 0, "S2": 0, "M": 0}):
        assert epilag.spectrum(model, at=at).verdict == "unstable"
    assert epilag.spectrum(model_of("x' = -x(t - T)", T=math.pi / 2)).verdict == "marginal"
    none = epilag.spectrum(model_of("x' = 1 + x^2"))
    assert (none.verdict, none.unstable, none.equilibrium) == ("undetermined", None, None)


def test_crossings_and_their_kinds():
    found = epilag.crossings(epilag.load("awareness"), "tau", 0, 100)
    (hopf,) = found
    assert (found.status, type(found.message), hopf.equilibrium.kind) == ("ok", str, "endemic")
    assert (round(hopf.value, 5), hopf.before, hopf.after) == (52.77096, 0, 2)
    assert (hopf.kind, round(hopf.l1, 3), round(hopf.omega, 4)) == ("hopf", -9.418, 0.0097)
    (threshold,) = epilag.crossings(epilag.load("sir-kaddar"), "tau", 17, 18)
    assert (threshold.kind, threshold.omega, threshold.l1) == ("threshold", 0, None)
    (fold,) = epilag.crossings(model_of("x' = a - x^2", a=1), "a", -1, 2)
    assert (fold.kind, fold.before, fold.after) == ("fold", None, 0)
    assert declared_statuses(found) >= {"ok", "undetermined"}


def test_a_chart():
    chart = epilag.chart(epilag.load("sism"), ("tau", 0, 250), ("h", 0, 400))
    assert (chart.status, type(chart.message)) == ("ok", str)
    assert (chart.unstable(110, 100), chart.unstable(x=110, y=240)) == (0, 2)
    assert [(a.name, a.low, a.high) for a in (chart.x, chart.y)] == [("tau", 0, 250), ("h", 0, 400)]
    assert {(c.kind, c.x.shape == c.y.shape) for c in chart.curves} == {("hopf", True)}
    assert round(max(curve.omega.max() for curve in chart.curves), 4) == 0.0777
    labels = {(each.unstable, each.kind, each.instability) for each in chart.regions}
    assert {(0, "endemic", None), (2, "endemic", "waves")} <= labels
    assert sum(each.shape.area for each in chart.regions) == pytest.approx(1)
    point = min(chart.double_hopf, key=lambda each: each.y)
    assert [point.x, point.y] == pytest.approx([167.4371, 0.982579], rel=1e-5)
    assert [point.omega_low, point.omega_high] == pytest.approx([0.0378097, 0.0733662], rel=1e-5)
    assert declared_statuses(chart) >= {"ok", "undetermined"}


@pytest.mark.parametrize(
    ("equations", "curves", "regions"),
    [
        ("x' = a + b - x^2", {"fold"}, {("none", None), ("steady", None)}),
        ("x' = (a + b)*x - 1", {"existence"}, {("steady", "real"), ("steady", None)}),
    ],
)
def test_the_words_of_a_chart(equations, curves, regions):
    chart = epilag.chart(model_of(equations, a=1, b=0), ("a", -1, 1.3), ("b", 0, 0.1))
    assert {each.kind for each in chart.curves} == curves
    assert {(each.kind, each.instability) for each in chart.regions} == regions


def test_a_cycle():
    cycle = epilag.cycle(epilag.load("awareness").with_values({"tau": 60}))
    assert (cycle.status, cycle.stable, type(cycle.message)) == ("ok", True, str)
    assert (cycle.period, cycle.error) == (pytest.approx(783.3729246), pytest.approx(0, abs=1e-6))
    assert [cycle.minimum["Y"], cycle.maximum["Y"]] == pytest.approx(
        [1.811962e-4, 0.0256897], rel=1e-5
    )
    assert cycle.multipliers[:2] == pytest.approx([1, 0.8500822346], abs=1e-5)
    assert cycle(cycle.sample_times(4)).shape[1] == 3


def test_the_statuses_of_a_cycle():
    steady = epilag.cycle(model_of("x' = 1 - x"))
    assert (steady.status, steady.period, steady.minimum, steady.stable) == (
        "steady",
        None,
        {},
        None,
    )
    assert steady.simulated_minimum == steady.simulated_maximum == {"x": pytest.approx(1)}
    assert steady.simulated_span[0] < steady.simulated_span[1]
    for equations, status in {
        "x' = -x + max(0, 1 - 4*x(t - 2))": "inaccurate",
        "x' = 1": "not-found",
        "x' = x^2": "run-stopped",
        "x' = sin(t) - x": "time-dependent",
    }.items():
        assert epilag.cycle(model_of(equations, x=0.5)).status == status


def test_reading_cases(tmp_path):
    rows = ["Report", "Day;Region;Ill", "01/02/2024;North;1,5", "01/02/2024;North;2"]
    rows += ["01/02/2024;South;9", "02/02/2024;North;<5", "03/02/2024;North;4"]
    (tmp_path / "cases.csv").write_text("\n".join(rows), encoding="cp1252")
    options = {"kind": "new", "time": "Day", "time_format": "dmy", "decimal": ",", "header_row": 2}
    options |= {"missing": ["<5"], "repeats": "sum", "separator": ";", "encoding": "cp1252"}
    with pytest.warns(UserWarning, match="missing"):
        cases = epilag.read_cases(tmp_path / "cases.csv", "Ill", {"Region": "north"}, **options)
    assert cases.index.equals(pd.date_range("2024-02-01", periods=3))
    assert cases.tolist() == pytest.approx([3.5, math.nan, 4], nan_ok=True)
    assert cases.attrs["notes"]


def test_a_fit():
    model = model_of("x' = r*x", x=10, r=0.1)
    cases = pd.Series([21, 23, 35, 37, 58, 61, 95, 99])
    result = epilag.fit(
        model, cases, {"r": (0, 1)}, kind="prevalence", observe="x", scale=(1, 5), compare=["r"]
    )
    assert (result.status, type(result.message), type(result.warnings)) == ("ok", str, tuple)
    r = result.estimates["r"]
    assert [r.value, r.low, r.high, result.scale.value] == pytest.approx(
        [0.2363, 0.182, 0.2941, 2.034], rel=1e-3
    )
    assert (r.on_bound, r.determined, result.model.values["r"]) == (False, True, r.value)
    assert list(result.table.columns) == ["observed", "expected", "low", "high", "residual"]
    assert [result.log_likelihood, result.aic] == pytest.approx([-24.652, 55.305], rel=1e-3)
    assert result.dispersion > 1e6
    (flat,) = result.comparisons
    assert (flat.zero, flat.status, type(flat.message)) == (("r",), "ok", str)
    assert [flat.aic, flat.delta_aic, flat.scale] == pytest.approx([78.925, 23.62, 5], rel=1e-3)
    assert (flat.model.values["r"], len(flat.expected)) == (0, 8)


@pytest.mark.parametrize("likelihood", ["negative-binomial", "poisson", "least-squares"])
@pytest.mark.parametrize("kind", ["new", "cumulative", "prevalence"])
def test_the_words_of_a_fit(kind, likelihood):
    model, cases = model_of("y = 2*x\\nx' = r*x^2", r=1), pd.Series(range(1, 9))
    result = epilag.fit(
        model, cases, {"r": (0.5, 1)}, kind=kind, observe="y", likelihood=likelihood, starts=1
    )
    assert result.status == "failed"  # every trial blows up
    assert declared_statuses(result) >= {"ok", "unfinished", "failed"}
