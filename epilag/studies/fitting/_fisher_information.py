"""The Fisher information at the best fit, and a band on the curve by the delta method."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from epilag._native import Floats
from epilag.studies.fitting._objective import Objective, Point

_DIFFERENCE = 1e-4
_MIN_MEAN = 1e-2  # or a row that expects no cases would seem infinitely informative
_FLAT = 1e-2  # the information that stands in for none: a deviation of ten times the range


@dataclass(frozen=True)
class Curvature:
    row_values: Floats
    jacobian: Floats  # (unknowns, rows): each row's value by each unknown
    information: Floats

    def covariance(self, least_information: float = _FLAT) -> Floats:
        values, vectors = np.linalg.eigh(self.information)
        return np.asarray(vectors / (np.maximum(values, 0) + least_information) @ vectors.T)


def curvature_at(objective: Objective, best: Point) -> Curvature:
    observation, row_values = objective.observation, objective.row_values(best.position)
    assert row_values is not None
    jacobian = np.zeros((best.position.size, row_values.size))
    for n, step in enumerate(_DIFFERENCE * np.eye(best.position.size)):
        sides = []
        for moved in np.clip([best.position - step, best.position + step], 0, 1):
            there = objective.row_values(moved)
            sides.append((best.position[n], row_values) if there is None else (moved[n], there))
        (left, below), (right, above) = sides
        if right > left:
            jacobian[n] = (above - below) / (right - left)
    mean = np.maximum(observation.predicted(row_values), _MIN_MEAN)
    deviation = np.sqrt(objective.likelihood.variance(mean, best.spreads))
    weighted = np.array([observation.predicted(each) / deviation for each in jacobian])
    return Curvature(row_values, jacobian, weighted @ weighted.T)


def band(
    objective: Objective, local: Curvature, ends: Iterable[Point], series: int
) -> tuple[Floats, Floats]:
    """Pointwise limits for the expected curve of a series.

    They come from the delta method, widened to hold the curves at the intervals' ends, which
    know of the bends that a linear model misses.
    """
    counts, rows = objective.observation.series[series].counts, objective.observation.slices[series]
    curve, likelihood = counts.curve(local.row_values[rows]), objective.likelihood
    zero = counts.curve(np.zeros_like(curve))
    jacobian = np.array([counts.curve(each[rows]) - zero for each in local.jacobian])
    variance = np.sum(jacobian * (local.covariance(1.0) @ jacobian), axis=0)
    half_width = np.sqrt(likelihood.squared_half_width(len(jacobian)) * np.maximum(variance, 0))
    low, high = curve - half_width, curve + half_width
    if likelihood.parts[series].is_of_counts and counts.kind != "cumulative":
        # Errors of counts are even on the scale of their root, except next to zero.
        skew = half_width**2 / (4 * np.maximum(curve, np.maximum(half_width / 2, 1e-300)))
        low, high = np.maximum(low + skew, 0), high + skew
    for end in ends:
        if (row_values := objective.row_values(end.position)) is not None:
            other = counts.curve(row_values[rows])
            low, high = np.minimum(low, other), np.maximum(high, other)
    return low, high
