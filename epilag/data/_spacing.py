"""Notes on times that are not evenly spaced: gaps, and changes such as from days to weeks."""

from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from epilag.data._preview import listed

_LONGER = 1.5  # months differ by less, and so do weeks with a date one day out
_MAX_CHANGES = 2  # more are rows left out here and there


class _Stretch(NamedTuple):
    start: int
    step: float


def spacing_notes(labels: list[str], times: list[float], unit: str) -> list[str]:
    steps = [later - earlier for earlier, later in pairwise(times)]
    stretches = _stretches(steps)
    shortest = min(steps, default=0)
    if not 0 < len(stretches) <= _MAX_CHANGES + 1 or not any(
        _alike(shortest, each.step) for each in stretches
    ):
        stretches = [_Stretch(0, shortest)]
    notes = [
        f"The spacing of the rows changes from {before.step:g} to {after.step:g}{unit} "
        f"at {labels[after.start]!r}."
        for before, after in pairwise(stretches)
    ]
    usual = [stretches[0].step] * len(steps)
    for before, after in pairwise(stretches):
        usual[after.start :] = [after.step] * (len(steps) - after.start)
        usual[after.start - 1] = max(before.step, after.step)
    gaps = [labels[n] for n, step in enumerate(steps) if step > _LONGER * usual[n]]
    if gaps:
        notes.append(f"The times are not evenly spaced: there are gaps after {listed(gaps)}.")
    return notes


def _stretches(steps: list[float]) -> list[_Stretch]:
    """Where each spacing begins that is kept up for a few steps."""
    found: list[_Stretch] = []
    start = 0
    for n in range(1, len(steps) + 1):
        if n < len(steps) and _alike(steps[n], steps[start]):
            continue
        step = median_low(steps[start:n])
        before = found[-1].step if found else step
        # A few steps of two days are more likely rows left out.
        needed = 6 if 1 < step / before < 4 else 3 - (n == len(steps))
        if n - start >= needed and not (found and _alike(step, before)):
            found.append(_Stretch(start, step))
        start = n
    return found


def _alike(one: float, other: float) -> bool:
    return max(one, other) < _LONGER * min(one, other)
