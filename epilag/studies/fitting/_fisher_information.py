"""The fit near its best, taken as linear: the unknowns' covariance, and a band on the curve."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from epilag._native import Floats
from epilag.studies.fitting._objective import Objective, Point

_DIFFERENCE = 1e-4
_LEAST_MEAN = 1e-2  # or a row that expects no cases would seem infinitely informative
_FLAT = 1e-2  # the information that stands in for none: a deviation of ten times the range


@dataclass(frozen=True)
class Curvature:
    pieces: Floats
    slopes: Floats  # (unknowns, rows): each row's piece by each unknown
    information: Floats

    def covariance(self, least_information: float = _FLAT) -> Floats:
        values, vectors = np.linalg.eigh(self.information)
        return np.asarray(vectors / (np.maximum(values, 0) + least_information) @ vectors.T)


def curvature_at(objective: Objective, best: Point) -> Curvature:
    counts, pieces = objective.observer.counts, objective.pieces(best.position)
    assert pieces is not None
    slopes = np.zeros((best.position.size, pieces.size))
    for n, step in enumerate(_DIFFERENCE * np.eye(best.position.size)):
        sides = []
        for moved in np.clip([best.position - step, best.position + step], 0, 1):
            there = objective.pieces(moved)
            sides.append((best.position[n], pieces) if there is None else (moved[n], there))
        (left, below), (right, above) = sides
        if right > left:
            slopes[n] = (above - below) / (right - left)
    mean = np.maximum(counts.predicted(pieces), _LEAST_MEAN)
    deviation = np.sqrt(objective.likelihood.variance(mean, best.spread))
    weighted = np.array([counts.predicted(each) / deviation for each in slopes])
    return Curvature(pieces, slopes, weighted @ weighted.T)


def band(objective: Objective, local: Curvature, ends: Iterable[Point]) -> tuple[Floats, Floats]:
    """Pointwise limits for the expected curve.

    They come from the delta method, widened to hold the curves at the intervals' ends, which
    know of the bends that a linear model misses.
    """
    counts, likelihood = objective.observer.counts, objective.likelihood
    curve, zero = counts.curve(local.pieces), counts.curve(np.zeros_like(local.pieces))
    slopes = np.array([counts.curve(each) - zero for each in local.slopes])
    variance = np.sum(slopes * (local.covariance(1.0) @ slopes), axis=0)
    reach = np.sqrt(likelihood.squared_reach(len(slopes)) * np.maximum(variance, 0))
    low, high = curve - reach, curve + reach
    if likelihood.is_of_counts and counts.kind != "cumulative":
        # Errors of counts are even on the scale of their root, except next to zero.
        skew = reach**2 / (4 * np.maximum(curve, np.maximum(reach / 2, 1e-300)))
        low, high = np.maximum(low + skew, 0), high + skew
    for end in ends:
        if (pieces := objective.pieces(end.position)) is not None:
            other = counts.curve(pieces)
            low, high = np.minimum(low, other), np.maximum(high, other)
    return low, high
