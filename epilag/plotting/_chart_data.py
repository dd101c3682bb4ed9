"""What is drawn of a stability chart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from epilag.stability import Axis, Chart, Curve, DoubleHopf, Region, Spectrum, kind_with_switching

_ON_CURVE = 2e-3  # as a share of the window


class ChartData(NamedTuple):
    """Unlike the chart, it can be stored."""

    x: Axis
    y: Axis
    message: str
    curves: Sequence[Curve]
    regions: Sequence[Region]
    double_hopf: Sequence[DoubleHopf] = ()
    tolerance: float = _ON_CURVE  # how far the curves may be off, as a share of the window

    @classmethod
    def of(cls, chart: Chart) -> "ChartData":
        tolerance = min(chart._tolerance, _ON_CURVE)
        return cls(chart.x, chart.y, chart.message, chart.curves, chart.regions, (), tolerance)

    def agrees(self, values: tuple[float, float], spectrum: Spectrum) -> bool:
        """With the `spectrum` at these values, as far as either can tell."""
        if spectrum.verdict not in ("stable", "unstable") or spectrum.equilibrium is None:
            return True
        fractions = (
            each.fraction(np.array(x)) for each, x in zip((self.x, self.y), values, strict=True)
        )
        point = shapely.Point(*fractions)
        for region in self.regions:
            is_known = region.unstable is not None or region.kind == "none"
            if is_known and region.shape.contains(point):
                kind = kind_with_switching(spectrum.equilibrium.kind, spectrum.switching)
                label = spectrum.unstable, kind
                is_near = region.shape.boundary.distance(point) < _ON_CURVE
                return bool(is_near or (region.unstable, region.kind) == label)
        return True
