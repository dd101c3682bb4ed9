"""The short cuts of continuation, against the plain way."""

import pytest

import epilag
from epilag.stability import Axis
from epilag.stability.continuation._family import ModelFamily
from epilag.stability.steady_states._structure import structure_of
from epilag.stability.steady_states._verified_search import steady_states
from tests.support import nonsmooth_models, typed_models

CASES = [
    (typed_models.CLOSED_SIRS, ("b", 0.05, 1), ("N", 1e3, 1e6)),
    (typed_models.ISOLATION, ("tau", 0.1, 2), ("kappa", 1, 20)),
    (typed_models.FIXED_IMMUNITY.replace("history I: 0;", ""), ("w", 1, 20), ("b", 0.5, 3)),
    (nonsmooth_models.FASTER_REPORTS, ("tau", 0, 30), ("b", 0.1, 2)),
    (nonsmooth_models.MEDIA_THRESHOLD, ("c", 0.05, 0.3), ("b", 0.1, 2)),
    ("x' = k*y - a*x; y' = 2*a*x - 2*k*y; x(0) = 1, y(0) = 2", ("a", 1, 2), ("k", 1, 2)),
    ("x' = y - a*x; y' = k*(a*x - y); x(0) = 1, y(0) = 2", ("a", 1, 2), ("k", 1, 2)),
    ("I' = b*(1 - I - integral(I, w, 0.1))*I - I; I(0) = 0.1", ("w", 1, 9), ("b", 2, 3)),
    ("x' = a - x - max(x(t - 1) - c, 0); x(0) = 1", ("a", 0, 2), ("c", 0, 2)),
    ("x' = a - x - c*floor(x(t - 1))/9; x(0) = 1", ("a", 0, 3), ("c", 0, 1)),
    ("x' = a - x*gamma_delay(x, T, 2); x(0) = 1", ("a", 1, 2), ("T", 1, 2)),
]


@pytest.mark.parametrize(("text", "x", "y"), CASES)
def test_each_position_is_what_a_model_with_those_values_gives(text, x, y):
    model = epilag.parse(text)
    family = ModelFamily(structure_of(model), [Axis(*x), Axis(*y)])
    # On the diagonal, the equilibrium of the model with `max` is on its corner.
    for position in [(0.2, 0.7), (0.9, 0.3), (0.5, 0.5)]:
        values = dict(zip((x[0], y[0]), family.values(position), strict=True))
        steady = steady_states(structure_of(model.with_values(values)))
        structure = steady.structure
        assert steady.found
        if not structure.thresholds:  # whose units follow the states' scales
            assert family.newton_parameters(position) == pytest.approx(structure.newton_parameters)
        assert family.delays_at(position) == pytest.approx(structure.model.delays)
        for each in steady.found:
            found = family.linearise(position, each.vector)
            expected = structure.linearise(each.vector)
            assert found.switching == expected.switching
            for part, expected_part in zip(found.terms, expected.terms, strict=True):
                assert part == pytest.approx(expected_part, rel=1e-12, nan_ok=True)
