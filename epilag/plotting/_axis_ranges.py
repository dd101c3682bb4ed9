"""Choosing the range of a state's axis."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from epilag._native import Floats, compiled
from epilag.solver import Run

_SAMPLES = 5000
_EVEN_FRACTIONS = np.arange(199) / 199
_OPENING_FRACTION = 0.1
_CROP_RATIO = 2.5
_PADDING = 0.06


class Scale(NamedTuple):
    """`low` and `high` are powers of ten if `is_log`. `cropped` is a peak above the range."""

    low: float
    high: float
    is_log: bool
    cropped: float | None = None

    def position(self, values: Floats) -> Floats:
        if not self.is_log:
            return values
        return np.log10(np.where(values > 0, values, np.nan))

    def fraction(self, values: Floats) -> Floats:
        return (self.position(values) - self.low) / (self.high - self.low)

    def following(self, series: str, **more: Any) -> dict[str, Any]:
        """This axis's entry in `layout.meta.follows`, by which the browser previews a drag.

        The axis holds the `series` from the fraction `since` of the run.
        """
        since = 0 if self.cropped is None else _OPENING_FRACTION
        return {"series": series, "since": since, "peak": self.cropped} | more

    @property
    def axis(self) -> dict[str, Any]:
        extent = {"range": [self.low, self.high]}
        if not self.is_log:
            return extent | {"type": "linear"}
        decades = self.high - self.low
        ticks = {"dtick": int(np.ceil(decades / 3.5))} if decades > 1.5 else {}
        return extent | ticks | {"type": "log", "minexponent": 3}


def sampled(
    run: Run, names: Sequence[str], start: float = 0.0, end: float = np.inf
) -> tuple[Floats, dict[str, Floats]]:
    """Enough times from `start` to `end` to draw the run, and at least the named series there."""
    start, end = (min(max(each, 0.0), run.t_end) for each in (start, end))
    steps = int(run.mesh.searchsorted(end, "right") - run.mesh.searchsorted(start)) + 1
    times = run.sample_times(min(max(_SAMPLES // max(steps, run.mesh.size // 20), 2), 24))
    inside = times[times.searchsorted(start, "right") : times.searchsorted(end)]
    times = np.concatenate([inside, start + _EVEN_FRACTIONS * (end - start), [end]])
    times.sort(kind="stable")  # quick, as both parts are sorted
    if set(names) <= set(run.model.states):  # outputs cost a look into the past for each delay
        return times, dict(zip(run.model.states, run(times).T.copy(), strict=True))
    return times, run.series(times)


def scale_for(
    mode: str, tracks: Sequence[tuple[Floats, Floats]], level: float | None = None
) -> Scale:
    """A range that holds the (times, values) `tracks` and the equilibrium's `level`.

    In the "late" mode an opening outbreak that dwarfs all that follows is left to run off the
    top, so that an endemic level of 0.007 does not vanish beneath a start of 0.4.
    """
    ends: list[float] = []
    if mode == "log":  # a rise from exactly zero passes through any number of decades
        extents = [_extent(t, v, 0.0 if v[0] else 0.003 * t[-1], 0.0) for t, v in tracks]
        ends = np.log10(_ends(extents, level, 0.0)).tolist()
    is_log = bool(ends)
    if not is_log:
        ends = _ends([_extent(t, v, -np.inf, -np.inf) for t, v in tracks], level, -np.inf)
    low, high, cropped = min(ends, default=0.0), max(ends, default=0.0), None
    if mode == "late" and level and level > 0 and low >= 0:
        late = max([level, *(_extent(t, v, _OPENING_FRACTION * t[-1], 0.0)[1] for t, v in tracks)])
        if high > _CROP_RATIO * late:
            cropped, high = float(high), 1.45 * late
    if not is_log and 0 <= low < 0.3 * high:
        low = 0.0
    padding = _PADDING * max(high - low, 1e-3 * (1 if is_log else abs(high))) or 0.5
    return Scale(float(low - padding), float(high + padding), is_log, cropped)


def _ends(extents: list[tuple[float, float]], level: float | None, above: float) -> list[float]:
    """Those that the axis must hold."""
    candidates = [level or np.nan, *(end for each in extents for end in each)]
    return [end for end in candidates if above < end < np.inf]


def _extent(times: Floats, values: Floats, since: float, above: float) -> tuple[float, float]:
    """The least and greatest finite value `above` a floor, `since` a time. Infinite if none."""
    return _finite_range(np.array(times, float), np.array(values, float), since, above)


@compiled
def _finite_range(times: Floats, values: Floats, since: float, above: float) -> tuple[float, float]:
    low, high = np.inf, -np.inf
    for i in range(values.size):
        if times[i] >= since and above < values[i] < np.inf:
            low, high = min(low, values[i]), max(high, values[i])
    return low, high
