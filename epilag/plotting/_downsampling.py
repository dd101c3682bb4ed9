"""Fewer points for the browser, with the same picture."""

import numpy as np

from epilag._native import Flags, Floats, Integers, compiled

_STRIPS = 360
_INSTANT = 1e-12  # as a fraction of the time
_LOOSEST = 5e-3  # tolerance, as a share of the plot
_MAX_PATH_POINTS = 2500


@compiled
def peaks_and_troughs(times: Floats, values: Floats) -> Integers:
    """The indices of the ends, and of the highest and lowest point in each thin strip of time.

    Both sides of a jump are kept too, so that it is drawn upright.
    """
    kept = np.full(times.size, times.size <= 2 * _STRIPS)
    width, edge = (times[-1] - times[0]) / _STRIPS, times[0]
    lowest = highest = jumps = 0
    for i in range(times.size):
        is_instant = i > 0 and times[i] - times[i - 1] < _INSTANT * times[i]
        if (
            is_instant
            and jumps < _STRIPS
            and abs(values[i] - values[i - 1]) > 1e-6 * abs(values[i])
        ):
            kept[i - 1] = kept[i] = True
            jumps += 1
        if times[i] > edge or i == times.size - 1:
            kept[lowest] = kept[highest] = True
            edge = times[0] + np.ceil((times[i] - times[0]) / width) * width
            lowest = highest = i
        elif values[i] < values[lowest] or np.isnan(values[lowest]):
            lowest = i
        elif values[i] > values[highest] or np.isnan(values[highest]):
            highest = i
    kept[-1] = True
    return np.flatnonzero(kept)


def corners(points: Floats, tolerance: float) -> Integers:
    """The indices that keep the shape of a path, given in shares of the plot: (points, 2)."""
    x, y = np.array(points.T, order="C")
    kept = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    while True:
        kept = kept[_douglas_peucker(x[kept], y[kept], tolerance)]
        if kept.size <= _MAX_PATH_POINTS or tolerance > _LOOSEST:
            return kept
        tolerance *= 2


@compiled
def _douglas_peucker(x: Floats, y: Floats, tolerance: float) -> Flags:
    """Which points to keep. Shapely's version would add a twentieth to the cost of a drag."""
    kept = np.zeros(x.size, np.bool_)
    kept[:1] = kept[-1:] = True
    for i in range(x.size):
        x[i], y[i] = min(max(x[i], -1e6), 1e6), min(max(y[i], -1e6), 1e6)
    first, ends, pending = 0, np.full(x.size + 1, x.size - 1), 1
    while pending:
        last = ends[pending - 1]
        farthest, worst = -1, tolerance**2
        if last - first > 1:
            dx, dy = x[last] - x[first], y[last] - y[first]
            inverse = 1 / max(dx * dx + dy * dy, 1e-300)
            for i in range(first + 1, last):
                px, py = x[i] - x[first], y[i] - y[first]
                along = min(max((px * dx + py * dy) * inverse, 0.0), 1.0)
                gap = (px - along * dx) ** 2 + (py - along * dy) ** 2
                if gap > worst:
                    farthest, worst = i, gap
        if farthest < 0:
            first, pending = last, pending - 1
        else:
            kept[farthest], ends[pending] = True, farthest
            pending += 1
    return kept
