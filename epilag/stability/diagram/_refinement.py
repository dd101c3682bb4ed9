"""More points where a branch bends, so that straight lines between them look like the curve."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from epilag._budget import WorkBudget
from epilag._native import Floats

# As fractions of the picture.
_MAX_SAG = 1.5e-4
_SHORTEST_CHORD = 2e-3
_MAX_ADDED = 400
_MAX_HEIGHT = 10  # times a state's median, as a branch may run off to infinity

_Point = TypeVar("_Point")


def refined(
    points: Sequence[_Point],
    position: Callable[[_Point], Floats],
    between: Callable[[_Point, _Point], _Point | None],
    budget: WorkBudget,
) -> list[_Point]:
    """Halve the chord that strays most, until none does or the work is spent.

    A `position` is the fraction of the parameter's range, and then the heights that may be drawn.
    `between` solves for a point of the branch, and gives None if it cannot.
    """
    found = list(points)
    if len(found) < 3:
        return found
    table = np.array([position(each) for each in found])
    sizes = np.abs(table[:, 1:])
    tallest, usual = sizes.max(axis=0), np.median(sizes, axis=0)
    heights = np.where(usual > 1e-3 * tallest, np.minimum(tallest, _MAX_HEIGHT * usual), tallest)
    scales = np.append(1.0, np.where(heights > 0, heights, 1.0))
    is_open = np.ones(len(found) - 1, bool)
    for _ in range(_MAX_ADDED):
        sags = _sags(table / scales) * is_open
        worst = int(sags.argmax())
        if sags[worst] < _MAX_SAG or budget.left <= 0:
            break
        middle = between(found[worst], found[worst + 1])
        row = None if middle is None else position(middle)
        if middle is None or row is None or not _is_between(table[worst : worst + 2], row, scales):
            is_open[worst] = False
            continue
        found.insert(worst + 1, middle)
        table = np.concatenate([table[: worst + 1], [row], table[worst + 1 :]])
        is_open = np.concatenate([is_open[:worst], [True], is_open[worst:]])
    return found


def _sags(table: Floats) -> Floats:
    """How far each chord is from the curve, judged by the turns at its ends, at worst."""
    steps = table[1:] - table[:-1]
    chords = steps[:, :1] + 1j * steps[:, 1:]
    lengths, bends = np.abs(chords), np.zeros((len(table), chords.shape[1]))
    turns = np.abs(np.angle(chords[1:] * chords[:-1].conj()))
    bends[1:-1] = 2 * turns / (lengths[1:] + lengths[:-1] + _SHORTEST_CHORD)
    sags = np.maximum(bends[1:], bends[:-1]) * lengths**2 / 8
    return np.asarray(np.where(lengths > _SHORTEST_CHORD, sags, 0.0).max(axis=1))


def _is_between(ends: Floats, middle: Floats, scales: Floats) -> bool:
    """Newton's method may have landed on another branch."""
    reach = np.linalg.norm((ends[1] - ends[0]) / scales)
    return bool((np.linalg.norm((ends - middle) / scales, axis=1) < reach).all())
