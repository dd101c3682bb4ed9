"""Folds, period doublings and torus points on a branch of cycles, from its Floquet multipliers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from epilag._native import Complexes, Floats
from epilag.stability.cycles._floquet import Floquet
from epilag.stability.cycles._orbit import Orbit
from epilag.stability.diagram._bifurcation import Bifurcation, Kind, bifurcation_at

_MAX_BISECTIONS = 12
_CLOSE = 5e-3  # to the unit circle: near enough to interpolate
_MAX_ERROR = 1e-3  # of the multiplier at 1
_MAX_GROWING = 20  # only the largest multipliers are computed
_MIN_MARGIN = 1e-6
_CLEAR_TURN = 1e-3  # of the range


@dataclass(frozen=True, eq=False)
class JudgedCycle:
    """A cycle of no size, at a Hopf point, has no `floquet`."""

    orbit: Orbit
    floquet: Floquet | None

    @cached_property
    def stable(self) -> bool | None:
        return self.floquet.stable() if self.floquet else None

    @cached_property
    def row(self) -> Floats:
        """The parameter, the period, the least states and the greatest."""
        return np.append([self.orbit.parameter, self.orbit.period], self.orbit.extremes)

    @cached_property
    def multipliers(self) -> Complexes:
        """Largest first, without the one at 1."""
        assert self.floquet
        found = self.floquet.multipliers
        return np.delete(found, np.abs(found - 1).argmin())

    @cached_property
    def growing(self) -> int:
        return int(np.count_nonzero(np.abs(self.multipliers) > 1))

    @cached_property
    def is_counted(self) -> bool:
        """Are all the multipliers outside the unit circle known?"""
        found = self.floquet
        is_accurate = found is not None and found.resolved and found.error < _MAX_ERROR
        return is_accurate and self.growing <= _MAX_GROWING

    @cached_property
    def is_clear(self) -> bool:
        """Is none of them so near the circle that an error could move it across?"""
        if not (self.floquet and self.is_counted):
            return False
        gaps = np.abs(np.abs(self.multipliers) - 1)
        return bool((gaps > 10 * self.floquet.error + _MIN_MARGIN).all())


Between = Callable[[JudgedCycle, JudgedCycle], JudgedCycle | None]


def cycle_bifurcations(
    cycles: Sequence[JudgedCycle], between: Between, states: Sequence[str], width: float
) -> list[Bifurcation]:
    """`width` is that of the parameter's range."""
    found: list[tuple[Kind, Floats]] = [("cycle-fold", row) for row in _folds(cycles, width)]
    clear = [index for index, each in enumerate(cycles) if each.is_clear]
    for start, end in pairwise(clear):
        if cycles[start].growing != cycles[end].growing:
            counted = [each for each in cycles[start : end + 1] if each.is_counted]
            found += [x for pair in pairwise(counted) for x in _crossings(*pair, between)]
    return [bifurcation_at(kind, row[0], row[1], states, row[2:]) for kind, row in found]


def _folds(cycles: Sequence[JudgedCycle], width: float) -> Iterator[Floats]:
    """The continuation puts a cycle at each turn, but noise turns a vertical branch too.

    So a turn must be large, or else a real multiplier must pass 1 in it.
    """
    values = np.array([each.orbit.parameter for each in cycles])
    steps = np.diff(values)
    turns = (np.flatnonzero(steps[:-1] * steps[1:] < 0) + 1).tolist()
    edges = [0, *turns, len(cycles) - 1]
    for start, turn, end in zip(edges, turns, edges[2:], strict=False):
        before = [each for each in cycles[start:turn] if each.is_clear][-1:]
        after = [each for each in cycles[turn + 1 : end + 1] if each.is_clear][:1]
        parities = {_real_above_one(each) % 2 for each in before + after}
        is_large = np.abs(values[[start, end]] - values[turn]).min() > _CLEAR_TURN * width
        if len(parities) == 2 or (is_large and not (before and after)):
            yield cycles[turn].row


def _real_above_one(cycle: JudgedCycle) -> int:
    return int(np.count_nonzero((cycle.multipliers.imag == 0) & (cycle.multipliers.real > 1)))


def _crossings(
    first: JudgedCycle, second: JudgedCycle, between: Between, depth: int = 0
) -> Iterator[tuple[Kind, Floats]]:
    """Bisect until one multiplier, or one pair, is close to the unit circle on either side."""
    change = abs(first.growing - second.growing)
    if not change or (change == 1 and (_real_above_one(first) + _real_above_one(second)) % 2):
        return  # that one passes 1, as at a fold
    rank = min(first.growing, second.growing)
    if rank < min(first.multipliers.size, second.multipliers.size):
        ends = np.array([first.multipliers[rank], second.multipliers[rank]])
        gaps, is_real = np.abs(ends) - 1, ends.imag == 0
        is_doubling = change == 1 and is_real.all() and (ends.real < 0).all()
        if np.abs(gaps).max() < _CLOSE and (is_doubling or (change == 2 and not is_real.any())):
            row = first.row + gaps[0] / (gaps[0] - gaps[1]) * (second.row - first.row)
            yield "period-doubling" if is_doubling else "torus", row
            return
    middle = between(first, second) if depth < _MAX_BISECTIONS else None
    if middle and middle.is_counted:
        yield from _crossings(first, middle, between, depth + 1)
        yield from _crossings(middle, second, between, depth + 1)
