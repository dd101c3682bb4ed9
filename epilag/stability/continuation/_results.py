"""The results of continuation along one parameter."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, overload

import numpy as np

from epilag._native import Floats
from epilag.equations import Model
from epilag.stability._axis import Axis
from epilag.stability.continuation._hopf_normal_form import first_lyapunov
from epilag.stability.steady_states._search import Equilibrium

_MAX_ROWS_PRINTED = 12
_END_WORDS = {
    "fold": "meets another and both vanish",
    "infinity": "grows without bound and ceases to exist",
    "limit": "leaves the states' limits and ceases to exist",
    "jump": "gives way to another",
}


@dataclass(frozen=True)
class Crossing:
    """A value at which i*omega is a characteristic root of `equilibrium`.

    `before` and `after` count the unstable roots just below and above `value`. They are None on
    a side with no equilibrium. `model` has the value set.
    """

    value: float
    omega: float
    before: int | None
    after: int | None
    kind: Literal["hopf", "threshold", "fold"]
    equilibrium: Equilibrium = field(hash=False)
    model: Model
    _is_alone: bool = True

    def __repr__(self) -> str:
        return (
            f"<Crossing kind={self.kind!r} value={self.value:.6g} omega={self.omega:.6g} "
            f"before={self.before} after={self.after}>"
        )

    @cached_property
    def l1(self) -> float | None:
        """The first Lyapunov coefficient: negative if waves grow gently.

        None unless exactly one pair of roots is on the axis.
        """
        if self.kind != "hopf" or not self._is_alone:
            return None
        return first_lyapunov(self.model, self.equilibrium.vector, self.omega)


@dataclass(frozen=True)
class Crossings(Sequence[Crossing]):
    """Crossings in order of value.

    `status` is "ok", or "undetermined" if some may be missing; `message` then says where.
    It also tells of each value at which the equilibrium ends without a crossing.
    """

    _items: tuple[Crossing, ...]
    status: Literal["ok", "undetermined"] = "ok"
    message: str = ""

    def __repr__(self) -> str:
        lines = [f"<Crossings status={self.status!r} count={len(self)}>"]
        if self._items:
            lines.append(f"{'kind':9} {'value':>12} {'omega':>12} {'before':>6} {'after':>6}")
        lines += [
            f"{x.kind:9} {x.value:12.6g} {x.omega:12.6g} {x.before!s:>6} {x.after!s:>6}"
            for x in self._items[:_MAX_ROWS_PRINTED]
        ]
        if len(self) > _MAX_ROWS_PRINTED:
            lines.append(f"... and {len(self) - _MAX_ROWS_PRINTED} more")
        return "\n".join([*lines, self.message]).rstrip()

    @overload
    def __getitem__(self, index: int) -> Crossing: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Crossing]: ...
    def __getitem__(self, index: int | slice) -> Crossing | Sequence[Crossing]:
        return self._items[index]

    def __len__(self) -> int:
        return len(self._items)


class StabilityInterval(NamedTuple):
    """A stretch with one count of unstable roots (None if unknown) and one kind, or "none"."""

    low: float
    high: float
    unstable: int | None
    kind: str

    def __repr__(self) -> str:
        span = f"low={self.low:.6g} high={self.high:.6g}"
        return f"<StabilityInterval {span} unstable={self.unstable} kind={self.kind!r}>"


class BranchEnd(NamedTuple):
    """A value at which the equilibrium ceases to exist, or gives way to another with a jump."""

    value: float
    reason: Literal["fold", "infinity", "limit", "jump"]

    def __repr__(self) -> str:
        return f"<BranchEnd value={self.value:.6g} reason={self.reason!r}>"

    @property
    def words(self) -> str:
        return _END_WORDS[self.reason]


class Margin(NamedTuple):
    """How far the verdict at the model's own value holds.

    `stable` is None if there is no verdict, or the value is outside the range. `below` and `above`
    are the nearest values at which it stops holding, or None if it holds to the range's end.
    It also stops at an undetermined window, and a stable one stops at an ending.
    `for_every_delay` is True only for a pure delay at which no frequency can ever cross.
    """

    value: float
    stable: bool | None
    below: float | None
    above: float | None
    for_every_delay: bool

    def __repr__(self) -> str:
        below, above = ("None" if x is None else f"{x:.6g}" for x in (self.below, self.above))
        return (
            f"<Margin value={self.value:.6g} stable={self.stable} below={below} above={above} "
            f"for_every_delay={self.for_every_delay}>"
        )


@dataclass(frozen=True, eq=False)
class Scan:
    """All that is known along one parameter. `windows` tile the range."""

    axis: Axis
    crossings: Crossings
    windows: tuple[StabilityInterval, ...]
    endings: tuple[BranchEnd, ...]
    margin: Margin
    _spectral_abscissa: Callable[[Floats], Floats] = field(repr=False)

    @property
    def status(self) -> str:
        return self.crossings.status

    @property
    def message(self) -> str:
        return self.crossings.message

    def rightmost(self, points: int = 200) -> tuple[Floats, Floats]:
        """Values, and the largest real part of a root at each, for a plot.

        It is exactly 0 where stability changes. It is nan at a branch end, so that a line breaks
        there, and wherever there is no equilibrium or no answer.
        """
        exact = {ending.value: np.nan for ending in self.endings}
        exact |= {each.value: 0.0 for each in self.crossings if 0 in (each.before, each.after)}
        even = np.linspace(self.axis.low, self.axis.high, points).tolist()
        # Inside every interval as well, so that the narrowest still shows its sign.
        inner = [w.low + s * (w.high - w.low) for w in self.windows for s in (0.01, 0.5, 0.99)]
        wanted = {*even, *inner[: 3 * points]} - exact.keys()
        values = np.array(sorted(wanted))
        growth = (
            dict(zip(values.tolist(), self._spectral_abscissa(values).tolist(), strict=True))
            | exact
        )
        table = np.array(sorted(growth.items()))
        return table[:, 0], table[:, 1]


def margin_in(
    intervals: Sequence[StabilityInterval],
    branch_ends: Sequence[BranchEnd],
    value: float,
    never_crosses: bool,
) -> Margin:
    here = next((w for w in intervals if w.low <= value <= w.high), None)
    if here is None or here.unstable is None:
        return Margin(value, None, None, None, False)
    stable = here.unstable == 0
    others = [w for w in intervals if w.unstable is None or (w.unstable == 0) != stable]
    ends = [end for w in others for end in w[:2]] + [each.value for each in branch_ends if stable]
    below = max((end for end in ends if end <= here.low), default=None)
    above = min((end for end in ends if end >= here.high), default=None)
    return Margin(value, stable, below, above, stable and never_crosses)
