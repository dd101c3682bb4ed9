"""Double-Hopf points: where two Hopf curves cross, refined by Newton's method."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from epilag._native import Complexes, Floats
from epilag.stability.charts._geometry import Curve, unit_points
from epilag.stability.continuation._branch import EquilibriumBranch
from epilag.stability.roots._tracking import nearby_root

_MAX_REFINED = 2000
_MAX_NEWTON_STEPS = 8
# As fractions of the window:
_DIFFERENCE_STEP = 1e-7
_TOLERANCE = 1e-11
_MAX_CORRECTION = 0.01


class DoubleHopf(NamedTuple):
    """A point of a `Chart` at which two Hopf curves cross.

    A point with two equal frequencies is not listed.

    Attributes
    ----------
    x, y : float
        The values of the two parameters.
    omega_low, omega_high : float
        The two frequencies: i times each is a characteristic root there.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = -x(t - a); y' = -2*y(t - b); a = 1, b = 1; x(0) = 1, y(0) = 1")
    >>> chart = epilag.chart(model, ("a", 0, 2), ("b", 0, 1))
    >>> chart.double_hopf
    [<DoubleHopf x=1.5708 y=0.785398 omega_low=1 omega_high=2>]
    """

    x: float
    y: float
    omega_low: float
    omega_high: float

    def __repr__(self) -> str:
        values = " ".join(f"{name}={value:.6g}" for name, value in self._asdict().items())
        return f"<DoubleHopf {values}>"


def double_hopf_points(branch: EquilibriumBranch, curves: Sequence[Curve]) -> list[DoubleHopf]:
    """In order of x."""
    found: dict[tuple[float, ...], DoubleHopf] = {}
    for index, (position, omega) in enumerate(_intersections(branch, curves)):
        refined = _refined(branch, position, omega) if index < _MAX_REFINED else (position, omega)
        if refined is not None and np.ptp(refined[1]) > 1e-6 * refined[1].max():
            point = DoubleHopf(
                *branch.values(tuple(refined[0].tolist())), *sorted(refined[1].tolist())
            )
            found[tuple(refined[0].round(7))] = point
    return sorted(found.values())


def _intersections(
    branch: EquilibriumBranch, curves: Sequence[Curve]
) -> list[tuple[Floats, Floats]]:
    """Where the drawn lines cross, with the frequency on each."""
    paths = [
        np.column_stack([unit_points(curve, *branch.axes), curve.omega])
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
    fractions = shapely.line_locate_point(chords[pairs], points, normalized=True)
    omega = ends[pairs, 0, 2] + fractions * (ends[pairs, 1, 2] - ends[pairs, 0, 2])
    return list(zip(shapely.get_coordinates(points), omega.T, strict=True))


def _refined(
    branch: EquilibriumBranch, start: Floats, omega: Floats
) -> tuple[Floats, Floats] | None:
    """Newton's method on both real parts. None if the curves only seemed to cross."""
    state = branch.point_at(tuple(start.tolist()), search_all=True).state

    def roots_at(position: Floats, guesses: Complexes) -> Complexes:
        point = None if state is None else branch.corrected(tuple(position.tolist()), state)
        if point is None:
            return np.full(2, np.nan + 0j)
        return np.array([nearby_root(*point.linear.terms, s) for s in guesses])

    position, roots = start, roots_at(start, 1j * omega)
    for _ in range(_MAX_NEWTON_STEPS):
        jacobian = np.transpose(
            [(roots_at(position + d, roots) - roots).real for d in _DIFFERENCE_STEP * np.eye(2)]
        )
        if not np.isfinite(jacobian).all() or np.linalg.det(jacobian) == 0:
            return None
        step = _DIFFERENCE_STEP * np.linalg.solve(jacobian, roots.real)
        position = position - step
        if (
            np.abs(position - start).max() > _MAX_CORRECTION
            or not ((position >= 0) & (position <= 1)).all()
        ):
            return None
        roots = roots_at(position, roots)
        if np.abs(step).max() < _TOLERANCE or (abs(roots.real) < 1e-13 * roots.imag).all():
            return position, roots.imag.astype(float)
    return None
