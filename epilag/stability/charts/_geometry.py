"""The parts of a stability chart: axes, curves, and the regions between the curves."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
import shapely

from epilag._errors import InputError, finite_number, suggestion
from epilag._native import Floats
from epilag.equations import Model


class Axis(NamedTuple):
    """A parameter and the range that it runs over."""

    name: str
    low: float
    high: float

    def share(self, values: Floats) -> Floats:
        """0 at the low end and 1 at the high end."""
        return (values - self.low) / (self.high - self.low)

    def value(self, shares: Floats) -> Floats:
        return self.low + shares * (self.high - self.low)


def checked_axis(model: Model, given: Sequence[object]) -> Axis:
    if not isinstance(given, Sequence) or isinstance(given, str) or len(given) != 3:
        raise InputError("Give a range as (name, lowest, highest), such as ('tau', 0, 250).")
    name = str(given[0])
    if name not in model.parameters:
        raise InputError(f"'{name}' is not a parameter. {suggestion(name, model.parameters)}")
    low = finite_number(given[1], f"The lowest {name}")
    high = finite_number(given[2], f"The highest {name}")
    if not high - low > 1e-9 * max(abs(low), abs(high)):
        raise InputError(
            f"The range of {name}, from {low:g} to {high:g}, is empty. "
            "Make the second number larger than the first."
        )
    for end in (low, high):
        model.with_values({name: end})
    return Axis(name, low, high)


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

    def reversed(self) -> "Curve":
        return Curve(self.x[::-1], self.y[::-1], self.omega[::-1], self.kind)


@dataclass(frozen=True, eq=False)
class Region:
    """A part of the chart that no curve crosses.

    `unstable` is its number of unstable roots, or None if that is undetermined. `kind` is the
    kind of the equilibrium there, "none" if there is none, or "unknown". `shape` is in shares of
    the two axes. In an unstable region, `instability` tells whether disturbances grow in "waves"
    or by a "real" root.
    """

    unstable: int | None
    kind: str
    shape: shapely.Polygon = field(repr=False)
    instability: Literal["waves", "real"] | None = None


def unit_points(curve: Curve, x: Axis, y: Axis) -> Floats:
    return np.column_stack([x.share(curve.x), y.share(curve.y)])


def faces(curves: Sequence[Curve], x: Axis, y: Axis) -> list[shapely.Polygon]:
    """The pieces that the curves cut the unit square into, largest first.

    Curves must meet exactly where they join, and end exactly on the border.
    """
    return pieces([shapely.linestrings(unit_points(curve, x, y)) for curve in curves])


def pieces(lines: Sequence[shapely.Geometry]) -> list[shapely.Polygon]:
    """The same as `faces`, for lines that are in shares already."""
    network = shapely.union_all([shapely.box(0, 0, 1, 1).boundary, *lines])
    parts = shapely.get_parts(shapely.polygonize(shapely.get_parts(network)))
    return list(parts[np.argsort(-shapely.area(parts))])
