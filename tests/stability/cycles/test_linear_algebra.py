"""The compiled linear algebra of cycles, against LAPACK and exact values."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial

import epilag
from epilag._budget import WorkBudget
from epilag.stability.cycles import _multipliers
from epilag.stability.cycles._assembly import Entries
from epilag.stability.cycles._bordered import bordered_solver
from epilag.stability.cycles._collocation import Collocation
from epilag.stability.cycles._hessenberg import hessenberg_eigenvalues
from epilag.stability.cycles._piecewise import POINTS, extremes
from epilag.stability.cycles._vector_field import VectorField

TRIPLETS = "; ".join(
    f"{x}' = 2*{x}*(1 - {x}(t - 1)) + 0.1*(x + y + z - 3*{x}); {x}(0) = 0.5" for x in "xyz"
)


def farthest(found, exact):
    gaps = np.abs(found[:, None] - exact)
    return max(gaps.min(axis=0).max(), gaps.min(axis=1).max())


def solver_of(matrix, border=2):
    size = len(matrix) - border
    rows, columns = np.nonzero(matrix[:size, :size])
    inner = Entries(matrix[rows, columns], rows, columns - size)  # as from the period before
    return bordered_solver(inner, matrix[:, size:].T, matrix[size:, :size], WorkBudget())


@pytest.mark.parametrize(("size", "share"), [(8, 1), (150, 0.03), (150, 0.5), (700, 0.005)])
def test_a_bordered_system_is_solved(size, share):
    random = np.random.default_rng(size)
    matrix = random.normal(size=(size, size)) * (random.random((size, size)) < share)
    matrix += 3 * np.eye(size)[random.permutation(size)]  # so that rows must be swapped
    matrix[-2:], matrix[:, -2:] = random.normal(size=(2, size)), random.normal(size=(size, 2))
    exact = random.normal(size=size)
    np.testing.assert_allclose(solver_of(matrix)(matrix @ exact), exact, atol=1e-8)


def test_a_system_whose_elimination_would_grow_is_solved_too():
    matrix = np.eye(80) - np.tril(np.ones((80, 80)), -1)  # Wilkinson's: its last column doubles
    matrix[:, -1] = 1
    exact = np.random.default_rng(0).normal(size=80)
    np.testing.assert_allclose(solver_of(matrix)(matrix @ exact), exact, atol=1e-8)


@pytest.mark.parametrize("entry", [0, np.nan, np.inf])
def test_a_singular_or_undefined_system_has_no_solver(entry):
    assert solver_of(np.diag([1, entry, 1, 1, 1.0])) is None


@pytest.mark.parametrize("size", [1, 2, 3, 4, 25, 60])
def test_hessenberg_eigenvalues_are_lapacks(size):
    matrix = np.triu(np.random.default_rng(size).normal(size=(size, size)), -1)
    assert farthest(hessenberg_eigenvalues(matrix.copy()), np.linalg.eigvals(matrix)) < 1e-9


def test_qr_steps_that_cannot_converge_give_no_values():
    assert np.isnan(hessenberg_eigenvalues(np.roll(np.eye(4), 1, axis=0))).all()


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ("sism", {"tau": 110, "h": 240}),  # many multipliers are near the unit circle
        ("sism", {"tau": 2, "h": 100}),  # all but two are lost in rounding
        (TRIPLETS, {}),  # most are double
    ],
)
def test_arnoldis_multipliers_are_those_of_the_whole_matrix(model, values, monkeypatch):
    model = (epilag.parse(model) if "=" in model else epilag.load(model)).with_values(values)
    equations = Collocation(VectorField(model), epilag.cycle(model)._orbit)

    def largest(**limits):
        for name, limit in limits.items():
            monkeypatch.setattr(_multipliers, name, limit)
        found = _multipliers.largest_multipliers(equations, 0, WorkBudget())
        return np.sort(np.abs(found))[-6:]

    with np.errstate(all="ignore"):
        exact = largest(_MAX_DENSE=10_000)
        np.testing.assert_allclose(largest(_MAX_DENSE=0), exact, atol=1e-9)
        np.testing.assert_allclose(largest(_MAX_BASIS=0), exact, atol=1e-9)  # with restarts


def test_extremes_between_the_points_are_found():
    curve = Polynomial.fromroots([0, 0.13, 0.4, 0.77, 0.9, 1])
    heights = curve(curve.deriv().roots())
    found = extremes(curve(POINTS)[:, None])
    np.testing.assert_allclose(found[:, 0], [heights.min(), heights.max()], rtol=1e-10)
