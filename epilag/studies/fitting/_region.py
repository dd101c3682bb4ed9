"""The joint 95 % profile-likelihood region of two values."""

import numpy as np

from epilag._budget import BudgetExceeded
from epilag._errors import InputError
from epilag._native import Floats
from epilag.studies.fitting._profile_likelihood import Quantity
from epilag.studies.fitting._solution import Progress, Solution
from epilag.studies.fitting._unknowns import checked_name

_DIRECTIONS = 24


def region_outline(solution: Solution, x: str, y: str, progress: Progress) -> Floats:
    """Through the furthest point in each direction, so it spans any hollow in the region."""
    names = [checked_name(solution.model, each) for each in (x, y)]
    if x == y:
        raise InputError("A region needs two different values.")
    numbers = {each.name: n for n, each in enumerate(solution.objective.unknowns)}
    fitted = [numbers[name] for name in names if name in numbers]
    if len(fitted) < 2:
        points = [end.point for n in fitted for end in solution.ends[n]] or solution.optima[:1]
        positions = [each.position for each in points]
    else:
        positions = _outline(solution, fitted, progress)
    values = ({**solution.model.values, **solution.objective.values(each)} for each in positions)
    return np.array([[each[x], each[y]] for each in values])


def _outline(solution: Solution, pair: list[int], progress: Progress) -> list[Floats]:
    import shapely

    profiler, points = solution.profiler(progress, dimensions=2), solution.plausible()
    # Even turns in these units suit a long, thin region.
    variances, axes = np.linalg.eigh(solution.covariance[np.ix_(pair, pair)])
    whitening = axes / np.sqrt(np.maximum(variances, 1e-14 * variances.max()))
    for n, angle in enumerate(np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False)):
        direction = np.zeros(len(solution.covariance))
        direction[pair] = whitening @ [np.cos(angle), np.sin(angle)]
        along = _along(direction / np.linalg.norm(direction))
        inner = max(points, key=lambda each: along.at(each.position))
        try:
            points.append(profiler.end(along, 1, inner).point)
        except BudgetExceeded:
            raise InputError(
                "The region takes too long to find. Fit fewer values, or narrow their bounds."
            ) from None
        profiler.objective.work.advance((n + 1) / _DIRECTIONS)
    hull = shapely.MultiPoint([each.position[pair] for each in points]).convex_hull
    # A straight edge among the unknowns is a curved one among the values.
    corners = shapely.get_coordinates(hull.segmentize(hull.length / 100) if hull.length else hull)
    positions = np.tile(solution.optima[0].position, (len(corners), 1))
    positions[:, pair] = corners.clip(0, 1)
    return list(positions)


def _along(direction: Floats) -> Quantity:
    return Quantity(lambda position: float(direction @ position), lambda _: direction)
