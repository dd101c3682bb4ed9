"""The points where two Hopf curves cross, so that two pairs of roots are on the axis at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from epilag._native import Complexes, Floats
from epilag.stability.charts._geometry import Curve, unit_points
from epilag.stability.continuation._branch import Family
from epilag.stability.roots._tracking import nearby_root

_MOST_REFINED = 2000
_MOST_NEWTON_STEPS = 8
# As shares of the window:
_NUDGE = 1e-7
_TOLERANCE = 1e-11
_FARTHEST = 0.01


class DoubleHopf(NamedTuple):
    """Both i*`omega_low` and i*`omega_high` are roots at (x, y)."""

    x: float
    y: float
    omega_low: float
    omega_high: float


def double_hopf_points(family: Family, curves: Sequence[Curve]) -> list[DoubleHopf]:
    """In order of x."""
    found: dict[tuple[float, ...], DoubleHopf] = {}
    for index, (place, omega) in enumerate(_intersections(family, curves)):
        refined = _refined(family, place, omega) if index < _MOST_REFINED else (place, omega)
        if refined is not None and np.ptp(refined[1]) > 1e-6 * refined[1].max():
            point = DoubleHopf(
                *family.values(tuple(refined[0].tolist())), *sorted(refined[1].tolist())
            )
            found[tuple(refined[0].round(7))] = point
    return sorted(found.values())


def _intersections(family: Family, curves: Sequence[Curve]) -> list[tuple[Floats, Floats]]:
    """Where the drawn lines cross, with the frequency on each."""
    paths = [
        np.column_stack([unit_points(curve, *family.axes), curve.omega])
        for curve in curves
        if curve.kind == "hopf"
    ]
    if not paths:
        return []
    ends = np.concatenate([np.stack([path[:-1], path[1:]], axis=1) for path in paths])
    chords = shapely.linestrings(ends)
    pairs = shapely.STRtree(chords).query(chords, predicate="crosses")
    pairs = pairs[:, pairs[0] < pairs[1]]
    points = shapely.centroid(shapely.intersection(*chords[pairs]))
    shares = shapely.line_locate_point(chords[pairs], points, normalized=True)
    omega = ends[pairs, 0, 2] + shares * (ends[pairs, 1, 2] - ends[pairs, 0, 2])
    return list(zip(shapely.get_coordinates(points), omega.T, strict=True))


def _refined(family: Family, start: Floats, omega: Floats) -> tuple[Floats, Floats] | None:
    """Newton's method on both real parts. None if the curves only seemed to cross."""
    state = family.site(tuple(start.tolist()), thorough=True).state

    def roots_at(place: Floats, guesses: Complexes) -> Complexes:
        site = None if state is None else family.settled(tuple(place.tolist()), state)
        if site is None:
            return np.full(2, np.nan + 0j)
        return np.array([nearby_root(*site.linear.terms, s) for s in guesses])

    place, roots = start, roots_at(start, 1j * omega)
    for _ in range(_MOST_NEWTON_STEPS):
        slopes = np.transpose(
            [(roots_at(place + d, roots) - roots).real for d in _NUDGE * np.eye(2)]
        )
        if not np.isfinite(slopes).all() or np.linalg.det(slopes) == 0:
            return None
        step = _NUDGE * np.linalg.solve(slopes, roots.real)
        place = place - step
        if np.abs(place - start).max() > _FARTHEST or not ((place >= 0) & (place <= 1)).all():
            return None
        roots = roots_at(place, roots)
        if np.abs(step).max() < _TOLERANCE or (abs(roots.real) < 1e-13 * roots.imag).all():
            return place, roots.imag.astype(float)
    return None
