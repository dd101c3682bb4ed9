"""The curves and regions of a chart in any two parameters."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely

from epilag._native import Floats
from epilag.stability.charts._curve_tracing import BEND_TOLERANCE, Mark
from epilag.stability.charts._geometry import Curve, Region, deep_point, pieces
from epilag.stability.charts._quadtree import Mesh
from epilag.stability.continuation._branch import INSET, Family, Place, Site
from epilag.stability.roots._counting import count_unstable
from epilag.stability.steady_states._search import Equilibrium


def curves_and_regions(
    family: Family, own: Equilibrium | None, report: Callable[[float], None]
) -> tuple[list[Curve], list[Region]]:
    """`own` is the equilibrium at the model's own values. The regions must agree with it."""
    mesh = Mesh(family, _marker(family, own))
    mesh.fill(report)
    chains = list(mesh.chains())
    doubt = shapely.union_all([shapely.Polygon(_snapped(cell.corners)) for cell in mesh.doubtful])
    paths = [[each.place for each in chain] for chain in chains]
    lines = [shapely.linestrings(_snapped(path)) for path in (*paths, *mesh.links)]
    shapes = pieces([*lines, doubt.boundary] if mesh.doubtful else lines)
    sites = [*mesh.nodes.values(), *mesh.probes]
    points = shapely.points([each.place for each in sites])
    regions = []
    for shape in shapes:
        inner = shapely.buffer(shape, -2 * BEND_TOLERANCE)
        witnesses = [sites[i] for i in np.flatnonzero(shapely.contains(inner, points))]
        regions.append(_region(family, shape, witnesses, doubt))
    return [_curve(chain, family) for chain in chains], regions


def _marker(family: Family, own: Equilibrium | None) -> Site | None:
    if own is None or not own.isolated or not all(0 <= share <= 1 for share in family.own_place):
        return None
    place = tuple(min(max(share, 2 * INSET), 1 - 2 * INSET) for share in family.own_place)
    site = family.settled(place, own.vector)
    return site if site and site.unstable is not None else None


def site_within(family: Family, shape: shapely.Polygon, near: Sequence[Site] = ()) -> Site:
    place = np.clip(shapely.get_coordinates(deep_point(shape))[0], INSET, 1 - INSET)
    return family.site(tuple(place.tolist()), near, thorough=True)


def count_at(site: Site) -> int | None:
    """By `spectrum`'s own count, which shares no step with the search for curves."""
    return None if site.state is None else count_unstable(site.linear)


def _region(
    family: Family, shape: shapely.Polygon, witnesses: Sequence[Site], doubt: shapely.Geometry
) -> Region:
    """It gets a count only if a fresh one at its heart agrees with every grid point inside."""
    site = site_within(family, shape, witnesses[:1])
    kinds = {each.kind for each in (site, *witnesses)}
    if len(kinds) > 1 or shapely.intersects_xy(doubt, *site.place):
        return Region(None, "unknown", shape)
    count = count_at(site)
    agrees = all(each.unstable == count for each in witnesses)
    return Region(count if agrees else None, site.kind, shape)


def _snapped(places: Sequence[Place]) -> Floats:
    """With the inset border moved onto the window's own."""
    shares = np.array(places)
    return np.where(shares < 2 * INSET, 0.0, np.where(shares > 1 - 2 * INSET, 1.0, shares))


def _curve(chain: Sequence[Mark], family: Family) -> Curve:
    shares = _snapped([each.place for each in chain])
    values = np.array([family.values(tuple(each)) for each in shares.tolist()])
    xs, ys = np.where(shares == 1, [axis.high for axis in family.axes], values).T.copy()
    kind = chain[0].change.kind
    assert kind != "unknown"  # the mesh keeps no edge that has one
    return Curve(xs, ys, np.array([each.change.omega for each in chain]), kind)
