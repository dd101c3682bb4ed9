"""The period of a run's waves, by peak detection."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from epilag._native import Floats, Integers

NOISE = 1e-4  # a relative rise below this may be the solver's error
_REGULAR = 0.02  # the spread of the gaps between waves, against their mean
_MAX_PEAKS_PER_WAVE = 4
_FINER = np.linspace(0, 1, 17)

Signal = Callable[[Floats], Floats]


class Waves(NamedTuple):
    """`period` is None if there are under four `peaks`, or they are not evenly spaced."""

    peaks: int
    period: float | None = None
    trend: Literal["", "fade", "grow"] = ""


def waves(signal: Signal, times: Floats) -> Waves:
    """Over the last three that stand out from rounding. The `times` must miss no peak."""
    values = signal(times)
    maxima = 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]))
    prominences = values[maxima] - np.minimum.reduceat(values, np.append(0, maxima))[:-1]
    clear = prominences > NOISE * np.abs(values[maxima])
    maxima, prominences = maxima[clear], prominences[clear]
    if maxima.size < 4:
        return Waves(maxima.size)
    peak_times = _peak_times(signal, times, maxima[-3 * _MAX_PEAKS_PER_WAVE - 1 :])
    for peaks in range(1, (peak_times.size - 1) // 3 + 1):
        recent = peak_times[-3 * peaks - 1 :]
        gaps = recent[peaks:] - recent[:-peaks]
        period = float(gaps.mean())
        if np.ptp(gaps) <= _REGULAR * period:
            # Two waves apart, so that alternating heights do not pass for a trend.
            ratio = prominences[-1] / prominences[-1 - 2 * peaks]
            if abs(ratio - 1) <= _REGULAR:
                return Waves(maxima.size, period)
            return Waves(maxima.size, period, "fade" if ratio < 1 else "grow")
    return Waves(maxima.size)


def _peak_times(signal: Signal, times: Floats, maxima: Integers) -> Floats:
    """On a finer grid around each top, and then by a parabola."""
    low, width = times[maxima - 1], times[maxima + 1] - times[maxima - 1]
    grid = low[:, None] + width[:, None] * _FINER
    values = signal(grid.ravel()).reshape(grid.shape)
    rows, best = np.arange(maxima.size), np.clip(values.argmax(axis=1), 1, _FINER.size - 2)
    before, here, after = (values[rows, best + offset] for offset in (-1, 0, 1))
    curvature = np.minimum(before - 2 * here + after, -1e-300)
    shift = np.clip((before - after) / 2, curvature, -curvature) / curvature
    return np.asarray(grid[rows, best] + shift * width * _FINER[1])
