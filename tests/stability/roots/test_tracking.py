"""The count that continuation uses, against a whole contour and against eigenvalues."""

import numpy as np
import pytest

from epilag.stability._linearisation import Linearisation
from epilag.stability.roots._counting import count_unstable
from epilag.stability.roots._tracking import count_and_locate_roots, nearby_root


def random_equation(random):
    n, delays = random.choice([1, 2, 4, 12, 30]), random.integers(3)
    shape = (1 + delays, n, n)
    matrices = random.normal(size=shape) * (random.random(shape) < 2 / n)
    matrices[0] -= np.diag(10 ** random.uniform(-3, 1, n))
    conserved = np.arange(int(delays > 0 and random.random() < 0.3))
    matrices[1:, conserved, 0] += 0.5
    matrices[0, conserved] = -matrices[1:, conserved].sum(axis=0)
    units = 10 ** random.uniform(-3, 3, n)
    lags = np.append(0.0, random.uniform(0, 4, delays))
    return Linearisation(lags, matrices * units[:, None] / units, conserved)


def test_one_pass_up_the_axis_counts_as_the_whole_contour_does():
    random, counts = np.random.default_rng(0), set()
    for _ in range(200):
        linear = random_equation(random)
        count, _, _ = count_and_locate_roots(*linear.terms, 0.0, 1e5)
        assert count == count_unstable(linear)
        counts.add(count)
    assert counts >= set(range(8))


def test_a_root_on_the_axis_has_no_count():
    linear = Linearisation(np.array([0, np.pi / 2]), np.array([[[0.0]], [[-1.0]]]))
    assert count_and_locate_roots(*linear.terms, 0.0, 1e5)[0] == -1


def test_a_pair_beside_the_axis_is_listed_among_many_decays():
    matrix = -np.diag(np.geomspace(0.01, 10, 30))
    matrix[:2, :2] = [[-1e-3, 0.7], [-0.7, -1e-3]]
    linear = Linearisation(np.zeros(1), matrix[None])
    count, roots, _ = count_and_locate_roots(*linear.terms, 0.0, 1e5)
    assert count == 0
    assert np.abs(roots - (-1e-3 + 0.7j)).min() < 1e-10


def test_newton_reaches_a_root_that_ten_groups_share():
    linear = Linearisation(np.zeros(1), -np.diag([0.01] * 10 + [0.3, 1.0])[None])
    assert nearby_root(*linear.terms, -0.008 + 0j) == pytest.approx(-0.01, rel=1e-4)


@pytest.mark.parametrize(("between", "is_growing"), [(0.1, True), (-0.1, False)])
def test_two_growing_states_have_a_real_root_if_they_raise_each_other(between, is_growing):
    linear = Linearisation(np.zeros(1), np.array([[[1.0, 0.1], [between, 1.0]]]))
    assert bool(linear.growing_groups()) == is_growing
