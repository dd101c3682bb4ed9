"""The spacing of the waves in a run."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from epilag._native import Floats, Integers

NOISE = 1e-4  # a relative rise below this may be the solver's error
_REGULAR = 0.02  # the spread of the gaps between waves, against their mean
_MOST_PEAKS_PER_WAVE = 4
_FINER = np.linspace(0, 1, 17)

Curve = Callable[[Floats], Floats]


class Waves(NamedTuple):
    """`period` is None if there are under four `peaks`, or they are not evenly spaced."""

    peaks: int
    period: float | None = None
    trend: Literal["", "fade", "grow"] = ""


def waves(curve: Curve, times: Floats) -> Waves:
    """Over the last three that stand out from rounding. The `times` must miss no peak."""
    values = curve(times)
    tops = 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]))
    rises = values[tops] - np.minimum.reduceat(values, np.append(0, tops))[:-1]
    clear = rises > NOISE * np.abs(values[tops])
    tops, rises = tops[clear], rises[clear]
    if tops.size < 4:
        return Waves(tops.size)
    days = _summits(curve, times, tops[-3 * _MOST_PEAKS_PER_WAVE - 1 :])
    for peaks in range(1, (days.size - 1) // 3 + 1):
        recent = days[-3 * peaks - 1 :]
        gaps = recent[peaks:] - recent[:-peaks]
        period = float(gaps.mean())
        if np.ptp(gaps) <= _REGULAR * period:
            # Two waves apart, so that alternating heights do not pass for a trend.
            ratio = rises[-1] / rises[-1 - 2 * peaks]
            if abs(ratio - 1) <= _REGULAR:
                return Waves(tops.size, period)
            return Waves(tops.size, period, "fade" if ratio < 1 else "grow")
    return Waves(tops.size)


def _summits(curve: Curve, times: Floats, tops: Integers) -> Floats:
    """On a finer grid around each top, and then by a parabola."""
    low, width = times[tops - 1], times[tops + 1] - times[tops - 1]
    grid = low[:, None] + width[:, None] * _FINER
    values = curve(grid.ravel()).reshape(grid.shape)
    rows, best = np.arange(tops.size), np.clip(values.argmax(axis=1), 1, _FINER.size - 2)
    before, here, after = (values[rows, best + offset] for offset in (-1, 0, 1))
    bend = np.minimum(before - 2 * here + after, -1e-300)
    shift = np.clip((before - after) / 2, bend, -bend) / bend
    return np.asarray(grid[rows, best] + shift * width * _FINER[1])
