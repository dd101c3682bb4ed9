"""D-subdivision in any two parameters: the stability boundaries, and the regions between them."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely

from epilag._native import Floats
from epilag.stability.charts._curve_tracing import TRACING_TOLERANCE, BoundaryPoint
from epilag.stability.charts._geometry import Curve, Region, faces_of_lines, innermost_point
from epilag.stability.charts._quadtree import Quadtree
from epilag.stability.continuation._branch import (
    INSET,
    EquilibriumBranch,
    EquilibriumPoint,
)
from epilag.stability.continuation._family import UnitPoint
from epilag.stability.roots._counting import count_unstable
from epilag.stability.steady_states._search import Equilibrium


def curves_and_regions(
    branch: EquilibriumBranch, own: Equilibrium | None, report: Callable[[float], None]
) -> tuple[list[Curve], list[Region]]:
    """`own` is the equilibrium at the model's own values. The regions must agree with it."""
    quadtree = Quadtree(branch, _marker(branch, own))
    quadtree.fill(report)
    chains = list(quadtree.chains())
    doubt = shapely.union_all(
        [shapely.Polygon(_snapped(cell.corners)) for cell in quadtree.doubtful]
    )
    paths = [[each.position for each in chain] for chain in chains]
    lines = [shapely.linestrings(_snapped(path)) for path in (*paths, *quadtree.links)]
    shapes = faces_of_lines([*lines, doubt.boundary] if quadtree.doubtful else lines)
    points = [*quadtree.nodes.values(), *quadtree.probes]
    coordinates = shapely.points([each.position for each in points])
    regions = []
    for shape in shapes:
        inner = shapely.buffer(shape, -2 * TRACING_TOLERANCE)
        samples = [points[i] for i in np.flatnonzero(shapely.contains(inner, coordinates))]
        regions.append(_region(branch, shape, samples, doubt))
    return [_curve(chain, branch) for chain in chains], regions


def _marker(branch: EquilibriumBranch, own: Equilibrium | None) -> EquilibriumPoint | None:
    if (
        own is None
        or not own.isolated
        or not all(0 <= fraction <= 1 for fraction in branch.own_position)
    ):
        return None
    position = tuple(
        min(max(fraction, 2 * INSET), 1 - 2 * INSET) for fraction in branch.own_position
    )
    point = branch.corrected(position, own.vector)
    return point if point and point.unstable is not None else None


def point_within(
    branch: EquilibriumBranch, shape: shapely.Polygon, near: Sequence[EquilibriumPoint] = ()
) -> EquilibriumPoint:
    position = np.clip(shapely.get_coordinates(innermost_point(shape))[0], INSET, 1 - INSET)
    return branch.point_at(tuple(position.tolist()), near, search_all=True)


def count_at(point: EquilibriumPoint) -> int | None:
    """By `spectrum`'s own count, which shares no step with the search for curves."""
    return None if point.state is None else count_unstable(point.linear)


def _region(
    branch: EquilibriumBranch,
    shape: shapely.Polygon,
    samples: Sequence[EquilibriumPoint],
    doubt: shapely.Geometry,
) -> Region:
    """It gets a count only if a fresh one at its centre agrees with every grid point inside."""
    point = point_within(branch, shape, samples[:1])
    kinds = {each.kind for each in (point, *samples)}
    if len(kinds) > 1 or shapely.intersects_xy(doubt, *point.position):
        return Region(None, "unknown", shape)
    count = count_at(point)
    agrees = all(each.unstable == count for each in samples)
    return Region(count if agrees else None, point.kind, shape)


def _snapped(positions: Sequence[UnitPoint]) -> Floats:
    """With the inset border moved onto the window's own."""
    fractions = np.array(positions)
    return np.where(fractions < 2 * INSET, 0.0, np.where(fractions > 1 - 2 * INSET, 1.0, fractions))


def _curve(chain: Sequence[BoundaryPoint], branch: EquilibriumBranch) -> Curve:
    fractions = _snapped([each.position for each in chain])
    values = np.array([branch.values(tuple(each)) for each in fractions.tolist()])
    xs, ys = np.where(fractions == 1, [axis.high for axis in branch.axes], values).T.copy()
    kind = chain[0].special.kind
    assert kind != "unknown"  # the quadtree keeps no edge that has one
    return Curve(xs, ys, np.array([each.special.omega for each in chain]), kind)
