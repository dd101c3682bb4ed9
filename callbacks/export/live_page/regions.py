"""A chart's regions with their verdicts, for assets/js/offline/regions.js to look a point up in."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import shapely

from callbacks.compute import results, sweeps
from callbacks.jobs.runner import Progress
from callbacks.views.explore import chart_window
from callbacks.views.explore_periodic import threshold_curve
from epilag import InputError
from epilag.stability import Axis, kind_with_switching
from layouts.common.messages import CHART_DISAGREES
from layouts.common.view_state import ViewState
from layouts.page.region_verdict import RegionVerdict, invasion_verdict, region_verdict

# As shares of the window.
_LINE_TOLERANCE = 1e-5  # of a crossing along one parameter, which is found far more closely
_DECIMALS = 6
_SHORTEST_CHECKED = 0.01  # stretch of a border

Area = tuple[RegionVerdict, shapely.Geometry]


def chart_regions(view: ViewState, progress: Progress) -> dict[str, Any]:
    axes = chart_window(view)
    if len(axes) == 1:
        scan, _ = sweeps.scan_along(view, axes[0], progress)
        areas = [
            (region_verdict(each.unstable, each.kind), _band(axes[0], each.low, each.high))
            for each in scan.intervals
        ]
        tolerance = _LINE_TOLERANCE
    else:
        chart = sweeps.chart(view, axes[0], axes[1], progress)
        areas = [
            (region_verdict(each.unstable, each.kind, each.instability == "real"), each.shape)
            for each in chart.regions
            if chart.message != CHART_DISAGREES
        ]
        tolerance = chart.tolerance
    areas = _merged(areas)
    return _as_data(axes, areas, tolerance, _doubtful_borders(view, axes, areas, progress))


def threshold_regions(view: ViewState, progress: Progress) -> dict[str, Any]:
    curve = threshold_curve(view, progress)
    areas = [
        (invasion_verdict(invades), _band(curve.axis, low, high))
        for low, high, invades in curve.stretches()
        if all(each.is_confirmed for each in curve.thresholds)
    ]
    return _as_data([curve.axis], _merged(areas), _LINE_TOLERANCE, [])


def _band(axis: Axis, low: float, high: float) -> shapely.Polygon:
    start, end = axis.fraction(np.array([low, high]))
    return shapely.box(start, 0, end, 1)


def _merged(areas: Iterable[Area]) -> list[Area]:
    """A curve with the same verdict on both sides is no edge."""
    shapes = defaultdict(list)
    for verdict, shape in areas:
        shapes[verdict].append(shape)
    return [(verdict, shapely.union_all(parts)) for verdict, parts in shapes.items()]


def _doubtful_borders(
    view: ViewState, axes: Sequence[Axis], areas: Sequence[Area], progress: Progress
) -> list[tuple[int, int]]:
    """Each as an axis and its end, if the verdict on it is not that of the regions beside it.

    A slider is easily put on its very end, and a rate of exactly 0 often makes another model.
    """

    def is_borne_out(verdict: RegionVerdict, point: Sequence[float]) -> bool:
        progress(1.0)
        values = {x.name: float(x.value(np.array(at))) for x, at in zip(axes, point, strict=False)}
        try:
            found = results.analysis(replace(view, model=view.model.with_values(values))).spectrum
        except InputError:
            return False
        if not found.equilibrium or found.verdict != verdict.tone:
            return False
        kind = kind_with_switching(found.equilibrium.kind, found.switching)
        return verdict.detail == region_verdict(found.unstable, kind).detail

    return [
        (index, end)
        for index, end in product(range(len(axes)), (0, 1))
        if not all(is_borne_out(*each) for each in _along_border(areas, index, end))
    ]


def _along_border(
    areas: Sequence[Area], index: int, end: int
) -> Iterator[tuple[RegionVerdict, Sequence[float]]]:
    """The middle of each verdict's longest stretch there."""
    border = shapely.LineString([np.roll([end, other], index) for other in (0, 1)])
    for verdict, shape in areas:
        stretches = shapely.get_parts(shape.intersection(border))
        longest = max(stretches, key=lambda each: each.length, default=None)
        if verdict.tone != "undetermined" and longest and longest.length > _SHORTEST_CHECKED:
            yield verdict, longest.centroid.coords[0]


def _as_data(
    axes: Sequence[Axis], areas: Sequence[Area], tolerance: float, borders: list[tuple[int, int]]
) -> dict[str, Any]:
    def rings(shape: shapely.Geometry) -> list[list[float]]:
        outlines = shapely.get_rings(shapely.get_parts(shapely.simplify(shape, tolerance / 4)))
        return [shapely.get_coordinates(x).round(_DECIMALS).ravel().tolist() for x in outlines]

    return {
        "axes": [axis._asdict() for axis in axes],
        "areas": [verdict._asdict() | {"rings": rings(shape)} for verdict, shape in areas],
        "tolerance": 1.5 * tolerance,  # with what simplifying and rounding add
        "doubtfulBorders": borders,
    }
