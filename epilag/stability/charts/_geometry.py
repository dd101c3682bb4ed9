"""The parts of a stability chart: curves, and the regions between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from epilag._native import Floats
from epilag.stability._axis import Axis


@dataclass(frozen=True, eq=False)
class Curve:
    """A boundary between regions.

    On a "hopf" curve i*omega is a characteristic root. On a "threshold" (such as R0 = 1) or a
    "fold", 0 is a root. On an "existence" curve the equilibrium goes to infinity, leaves its
    limits or gives way to another. Omega is 0 on all three.

    The order of the points gives the direction of crossing: going along the curve, the side
    with more unstable roots is on the left.
    """

    x: Floats
    y: Floats
    omega: Floats
    kind: Literal["hopf", "threshold", "fold", "existence"] = "hopf"

    def __repr__(self) -> str:
        start, end = (f"({self.x[i]:.4g}, {self.y[i]:.4g})" for i in (0, -1))
        return f"<Curve kind={self.kind!r} from {start} to {end} points={self.x.size}>"


@dataclass(frozen=True, eq=False)
class Region:
    """A part of the chart that no curve crosses.

    `unstable` is its number of unstable roots, or None if that is undetermined. `kind` is the
    kind of the equilibrium there, "none" if there is none, or "unknown". `shape` is in fractions of
    the two axes. In an unstable region, `instability` tells whether disturbances grow in "waves"
    or by a "real" root.
    """

    unstable: int | None
    kind: str
    shape: shapely.Polygon
    instability: Literal["waves", "real"] | None = None

    def __repr__(self) -> str:
        instability = f" instability={self.instability!r}" if self.instability else ""
        area = f"{100 * self.shape.area:.3g}%"
        return f"<Region unstable={self.unstable} kind={self.kind!r}{instability} area={area}>"


def unit_points(curve: Curve, x: Axis, y: Axis) -> Floats:
    return np.column_stack([x.fraction(curve.x), y.fraction(curve.y)])


def faces(curves: Sequence[Curve], x: Axis, y: Axis) -> list[shapely.Polygon]:
    """The faces that the curves cut the unit square into, largest first.

    Curves must meet exactly where they join, and end exactly on the border.
    """
    return faces_of_lines([shapely.linestrings(unit_points(curve, x, y)) for curve in curves])


def faces_of_lines(lines: Sequence[shapely.Geometry]) -> list[shapely.Polygon]:
    """The same as `faces`, for lines that are in fractions already."""
    network = shapely.union_all([shapely.box(0, 0, 1, 1).boundary, *lines])
    parts = shapely.get_parts(shapely.polygonize(shapely.get_parts(network)))
    return list(parts[np.argsort(-shapely.area(parts))])


def innermost_point(shape: shapely.Polygon) -> shapely.Point:
    """A point well away from the shape's edges."""
    radius = shapely.maximum_inscribed_circle(shape, tolerance=shape.area / shape.length / 2)
    return shapely.get_point(radius, 0)
