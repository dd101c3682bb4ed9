"""Bifurcation diagrams against exact branches and published Hopf points."""

import pickle
from itertools import groupby

import numpy as np
import pytest
import shapely

import epilag
from epilag.stability import Axis, bifurcation_diagram, cycle, diagram_in_stages
from epilag.stability.diagram import _diagram
from tests.support.engine import model_of


def hutchinson(r):
    return model_of("x' = r*x*(1 - x(t - 1))", {"x": 0.5}, r=1).with_values({"r": r})


def subcritical(**values):
    """Circles of period 2 pi, with radius^2 = (1 ± sqrt(1 + 4m))/2. They meet at m = -1/4."""
    equations = "g = m + (x^2 + y^2) - (x^2 + y^2)^2\nx' = g*x - y\ny' = g*y + x"
    return model_of(equations, {"x": 0.1, "y": 0}, m=-0.1).with_values(values)


def reasons(branch):
    return branch.start.reason, branch.end.reason


def verdicts(branch):
    return [stable for stable, _ in groupby(each for each in branch.stable if each is not None)]


def marks(diagram):
    return [(each.kind, each.value) for each in diagram.bifurcations]


def near(value, tolerance):
    return pytest.approx(value, abs=tolerance)


def test_a_subcritical_branch_turns_at_its_exact_fold():
    diagram = pickle.loads(pickle.dumps(bifurcation_diagram(subcritical(), "m", -1, 1)))
    (branch,) = diagram.cycles
    squares = branch.maximum["x"] ** 2
    assert (diagram.status, reasons(branch)) == ("ok", ("hopf", "range"))
    np.testing.assert_allclose(branch.values, squares**2 - squares, atol=1e-6)
    np.testing.assert_allclose(branch.periods, 2 * np.pi, rtol=1e-6)
    assert branch.values.min() == pytest.approx(-0.25, abs=1e-6)
    assert branch.values[-1] == 1
    assert verdicts(branch) == [False, True]
    assert all(s in (None, r > 0.5) for s, r in zip(branch.stable, squares, strict=True))
    assert marks(diagram) == [("cycle-fold", near(-0.25, 1e-6)), ("hopf", near(0, 1e-9))]
    assert diagram.bifurcations[0].maximum["x"] == near(0.5**0.5, 1e-4)


def test_straight_lines_between_a_branchs_points_stay_on_the_exact_curve():
    (branch,) = bifurcation_diagram(subcritical(), "m", -1, 1).cycles
    radii = np.linspace(0, branch.maximum["x"][-1], 2000)
    exact = shapely.points((radii**4 - radii**2) / 2, radii / radii[-1])
    drawn = shapely.linestrings(branch.values / 2, branch.maximum["x"] / radii[-1])
    assert shapely.distance(drawn, exact).max() < 3e-4  # of the picture


@pytest.mark.parametrize(
    ("rates", "kind"),
    [
        # (u, v) turns 0.3 times a period, and grows at the rate m - 1.2.
        ("u' = (m - 1.2)*u - 0.3*v; v' = (m - 1.2)*v + 0.3*u", "torus"),
        # In a frame that turns half a time a period, it grows at the rates ±sqrt(m) - sqrt(1.2).
        (
            "u' = (x - 1.2^0.5)*u + (y - 0.5)*v; v' = (y + 0.5)*u - (x + 1.2^0.5)*v",
            "period-doubling",
        ),
    ],
)
def test_a_circle_loses_stability_where_its_exact_multipliers_say(rates, kind):
    circle = "g = m - x^2 - y^2; x' = g*x - y; y' = g*y + x; m = 1; x(0) = 0.5; y(0) = 0"
    diagram = bifurcation_diagram(
        epilag.parse(f"{circle}; {rates}; u(0) = 0; v(0) = 0"), "m", 0.5, 2
    )
    (point,) = (each for each in diagram.bifurcations if each.kind != "hopf")
    assert (point.kind, point.value) == (kind, near(1.2, 1e-5))
    assert (point.period, point.maximum["x"]) == pytest.approx((2 * np.pi, 1.2**0.5), rel=1e-5)


def test_hutchinson_is_supercritical_and_a_stall_keeps_the_branch():
    diagram = bifurcation_diagram(hutchinson(1), "r", 0.5, 7.5)
    (branch,) = diagram.cycles
    assert (branch.values[0], branch.periods[0]) == pytest.approx((np.pi / 2, 4), rel=1e-7)
    assert (np.diff(branch.values) > 0).all()
    assert verdicts(branch) == [True]
    assert (diagram.status, branch.end.reason) == ("incomplete", "stalled")
    assert branch.end.value == branch.values[-1] > 6
    assert "troughs" in diagram.message
    assert marks(diagram) == [("hopf", near(np.pi / 2, 1e-7))]


def test_the_awareness_branch_ends_on_the_cycle_of_dde_biftool():
    # DDE-BIFTOOL, 2020 version, on Octave 7.3.
    fractions = []
    diagram = bifurcation_diagram(
        epilag.load("awareness"), "tau", 40, 60, progress=fractions.append
    )
    (branch,) = diagram.cycles
    assert branch.values[[0, -1]] == pytest.approx([52.77095893, 60], rel=1e-7)
    assert branch.periods[-1] == pytest.approx(783.3729246, rel=1e-6)
    assert branch.minimum["Y"][-1] == pytest.approx(0.0001811961754, rel=1e-5)
    assert {each.kind: verdicts(each) for each in diagram.equilibria} == {
        "disease-free": [False],
        "endemic": [True, False],
    }
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)


def test_a_branch_between_two_hopf_points_is_traced_once():
    model = epilag.load("sism").with_values({"tau": 110})
    (branch,) = bifurcation_diagram(model, "h", 90, 170).cycles
    assert reasons(branch) == ("hopf", "hopf")
    assert branch.values[[0, -1]] == pytest.approx([108.9714374, 155.7081391], rel=1e-7)


def test_cycles_with_no_hopf_point_in_the_range_are_found():
    model = epilag.load("sism").with_values({"tau": 0})
    (branch,) = bifurcation_diagram(model, "h", 60, 140).cycles
    assert (reasons(branch), verdicts(branch)) == (("range", "range"), [True])
    exact = cycle(model.with_values({"h": 140}))
    assert branch.minimum["I"][-1] == pytest.approx(exact.minimum["I"], rel=1e-4, abs=0)


def test_a_doubled_branch_ends_where_it_leaves_the_first():
    model = model_of("x' = 0.2*x(t - T)/(1 + x(t - T)^10) - 0.1*x", {"x": 0.5}, T=14)
    diagram = bifurcation_diagram(model, "T", 12, 15)
    first, doubled = sorted(diagram.cycles, key=lambda each: each.periods[0])
    assert verdicts(first) == [True, False]
    assert reasons(doubled) == ("halved", "range")
    assert doubled.start.value == pytest.approx(first.values[first.stable.index(False)], abs=0.02)

    def fading(delay):
        """In a run: how fast the difference between one trough and the next dies away."""
        run = epilag.simulate(model.with_values({"T": delay}), 16_000, rtol=1e-10)
        x = run(np.arange(8000, 16_000, 0.02))[:, 0]
        troughs = x[1:-1][(x[1:-1] < x[:-2]) & (x[1:-1] < x[2:]) & (x[1:-1] < 0.7)]
        return np.log(abs((troughs[0] - troughs[1]) / (troughs[100] - troughs[101])))

    slow, fast = fading(13.2), fading(13.15)
    assert marks(diagram) == [("period-doubling", near(13.2 + 0.05 * slow / (fast - slow), 3e-3))]


def test_hopf_points_of_every_equilibrium_are_followed():
    lorenz = "x' = 10*(y - x)\ny' = x*(r - z) - y\nz' = x*y - 8/3*z"
    model = model_of(lorenz, {"x": 1, "y": 1, "z": 1}, r=22)
    diagram = bifurcation_diagram(model, "r", 20, 25)
    assert [each.values[0] for each in diagram.cycles] == pytest.approx([470 / 19] * 2)
    assert [verdicts(each) for each in diagram.cycles] == [[False]] * 2


def test_a_branch_ends_where_a_state_would_go_negative():
    diagram = bifurcation_diagram(epilag.load("sir-growth"), "tau", 0.5, 2)
    (branch,) = diagram.cycles
    assert reasons(branch) == ("hopf", "negative")
    assert branch.minimum["S"][-1] == pytest.approx(0, abs=0.05)


def test_the_work_is_bounded(monkeypatch):
    monkeypatch.setattr(_diagram, "_CYCLE_WORK", 5e4)
    diagram = bifurcation_diagram(hutchinson(1), "r", 1, 5)
    (branch,) = diagram.cycles
    assert (diagram.status, branch.end.reason) == ("incomplete", "budget")
    assert len(branch.values) > 2


def test_equilibria_are_followed_round_folds():
    model = model_of("x' = a + x - x^3", {"x": 0.1}, a=0)
    diagram = bifurcation_diagram(model, "a", -1, 1)
    assert marks(diagram) == [("fold", near(sign * 2 / 27**0.5, 1e-9)) for sign in (-1, 1)]
    (branch,) = diagram.equilibria
    x = branch.states["x"]
    np.testing.assert_allclose(branch.values, x**3 - x, atol=1e-10)
    assert branch.stable == tuple(3 * x**2 > 1)
    assert branch.values[x < 0].max() == pytest.approx(2 / 27**0.5, abs=1e-8)
    assert reasons(branch) == ("range", "range")


def test_a_closed_curve_of_equilibria_is_traced_once():
    model = model_of("x' = 1 - a^2 - x^2", {"x": 0.1}, a=0)
    (branch,) = bifurcation_diagram(model, "a", -2, 2).equilibria
    angles = np.unwrap(np.arctan2(branch.states["x"], branch.values))
    assert abs(angles[-1] - angles[0]) == pytest.approx(2 * np.pi)


def test_the_endemic_branch_begins_where_r0_is_one():
    diagram = bifurcation_diagram(epilag.load("sism"), "beta", 0, 1)
    free, endemic = sorted(diagram.equilibria, key=lambda each: each.kind)
    assert verdicts(free) == [True, False]
    assert not free.states["I"].any()
    assert reasons(endemic) == ("negative", "range")
    assert endemic.start.value == pytest.approx(0.205, abs=1e-7)
    assert marks(diagram) == [("branch", near(0.205, 1e-7))]


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        ("a*x - x^3", [("branch", 0)]),  # a pitchfork turns back, but is no fold
        ("(x - 1)*(a - x + 1)", [("branch", 0)]),  # found on both branches
        ("a + 0.5 - abs(x)", []),  # a corner
    ],
)
def test_branch_points_are_told_from_folds_and_corners(rate, expected):
    diagram = bifurcation_diagram(model_of(f"x' = {rate}", {"x": 0.1}, a=0.5), "a", -1, 1)
    assert marks(diagram) == [(kind, near(value, 1e-6)) for kind, value in expected]


def test_a_narrow_stable_interval_is_not_stepped_over(monkeypatch):
    # Stable up to 0.2918 and from 2.6953 to 2.8076, in the ContourRoots tutorial.
    model = model_of("x' = y\ny' = -0.8*y - 4*x - 3*x(t - T) - y^3", {"x": 0.1, "y": 0}, T=1)
    monkeypatch.setattr(_diagram, "_CYCLE_WORK", 1.0)
    (branch,) = bifurcation_diagram(model, "T", 0, 40).equilibria
    stable = branch.values[np.array(branch.stable, bool)]
    window = stable[stable > 1]
    assert (window.min(), window.max()) == pytest.approx((2.6953, 2.8076), abs=1e-4)


def test_progress_can_cancel():
    def cancel(fraction):
        if fraction > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        bifurcation_diagram(hutchinson(1), "r", 1, 3, progress=cancel)


def test_stages_show_the_equilibria_and_then_each_branch_and_none_claims_to_be_whole():
    model, stages = epilag.load("sism").with_values({"tau": 110}), []
    whole = diagram_in_stages(model, Axis("h", 30, 112), None, stages.append)
    assert (whole.status, len(whole.cycles)) == ("ok", 2)
    assert [count for count, _ in groupby(len(each.cycles) for each in stages)] == [0, 1, 2]
    for stage in stages:
        assert (stage.status, stage.equilibria) == ("incomplete", whole.equilibria)
        assert marks(stage) == marks(whole)
        for part, branch in zip(stage.cycles, whole.cycles, strict=False):
            assert set(part.values) <= set(branch.values)


def test_a_branch_is_followed_to_a_homoclinic_orbit_however_unstable_it_grows():
    lorenz = "x' = 10*(y - x)\ny' = x*(r - z) - y\nz' = x*y - 8/3*z"
    diagram = bifurcation_diagram(model_of(lorenz, {"x": 1, "y": 1, "z": 1}, r=22), "r", 13, 25)
    assert [reasons(each) for each in diagram.cycles] == [("hopf", "unbounded")] * 2
    assert [each.end.value for each in diagram.cycles] == [near(13.926, 1e-3)] * 2


def test_progress_must_be_a_function():
    with pytest.raises(epilag.InputError, match="progress must be a function"):
        bifurcation_diagram(hutchinson(1), "r", 1, 3, progress=True)


def test_the_table_has_every_point_of_every_branch():
    diagram = bifurcation_diagram(subcritical(), "m", -1, 1)
    (origin,), (circles,) = diagram.equilibria, diagram.cycles
    (_, steady), (_, waves) = diagram.to_frame().groupby("branch")
    assert ({*steady.kind}, {*waves.kind}) == ({"steady"}, {"cycle"})
    assert steady.period.isna().all()
    assert steady.stable.to_numpy(object, na_value=None).tolist() == list(origin.stable)
    assert waves.stable.to_numpy(object, na_value=None).tolist() == list(circles.stable)
    np.testing.assert_array_equal(steady[["x_min", "x_max"]], 0)
    np.testing.assert_array_equal(
        waves[["value", "period", "y_min", "y_max"]].T,
        [circles.values, circles.periods, circles.minimum["y"], circles.maximum["y"]],
    )


def test_a_diagram_without_branches_has_an_empty_table():
    model = model_of("x' = a + 1/(1 + x^2)", {"x": 0}, a=1)
    table = bifurcation_diagram(model, "a", 1, 2).to_frame()
    assert (len(table), list(table)) == (0, ["branch", "kind", "value", "stable", "period"])


@pytest.mark.parametrize(
    ("axis", "words"),
    [(("tua", 0, 1), "not a parameter"), (("tau", 5, 5), "empty"), (("tau", -1, 5), "negative")],
)
def test_a_bad_range_gets_a_message(axis, words):
    with pytest.raises(epilag.InputError, match=words):
        bifurcation_diagram(epilag.load("sism"), *axis)
