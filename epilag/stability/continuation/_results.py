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
_HALVINGS = 3  # of the steps where the growth rate bends
_STRAIGHT = 1e-3  # of its height
_END_WORDS = {
    "fold": "meets another and both vanish",
    "infinity": "grows without bound and ceases to exist",
    "limit": "leaves the states' limits and ceases to exist",
    "jump": "gives way to another",
    "switch": "meets or leaves a threshold",
    "hold": "stays on a threshold, whose switch gains or loses its hold",
}


@dataclass(frozen=True)
class Crossing:
    """A value of a parameter at which i*omega is a characteristic root.

    Attributes
    ----------
    value : float
        The parameter's value.
    omega : float
        The frequency. The period of small waves is 2*pi/omega. It is 0 for a real crossing.
    before, after : int or None
        The numbers of unstable roots just below and above `value`. A pair counts 2. None on a side
        with no equilibrium. At R0 = 1 they belong to different equilibria, unless `at` was given,
        and both are often 0.
    kind : {"hopf", "threshold", "fold"}
        At a "threshold" two branches of equilibria meet, as at R0 = 1. At a "fold" the branch turns
        back.
    equilibrium : Equilibrium
        The equilibrium at the crossing.
    model : Model
        The model with the parameter set to `value`.
    l1 : float or None
        The first Lyapunov coefficient, computed on first use. If it is negative (supercritical),
        waves grow gently. If it is positive (subcritical), they arrive with a jump. None for a real
        crossing, if several pairs cross at once, at a degenerate point, on a threshold, or if a
        delay depends on the states.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 1; x(0) = 0.5")
    >>> (hopf,) = epilag.crossings(model, "tau", 0, 5)
    >>> hopf
    <Crossing kind='hopf' value=1.5708 omega=1 before=0 after=2>
    >>> hopf.l1 < 0
    True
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

        None unless exactly one pair of roots is on the axis, and the equations are smooth there.
        """
        if self.kind != "hopf" or not self._is_alone:
            return None
        return first_lyapunov(self.model, self.equilibrium.vector, self.omega)


@dataclass(frozen=True)
class Crossings(Sequence[Crossing]):
    """A sequence of `Crossing` in order of value, as `crossings` returns it.

    Attributes
    ----------
    status : {"ok", "undetermined"}
        It is "undetermined" if crossings may be missing, or if the equilibrium is lost or replaced
        with no crossing to show for it. Those that were found are kept.
    message : str
        Where crossings may be missing. It also tells of each value at which the equilibrium goes to
        infinity, leaves its limits or gives way to another, which makes no crossing.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 1; x(0) = 0.5")
    >>> found = epilag.crossings(model, "tau", 0, 10)
    >>> found
    <Crossings status='ok' count=2>
    kind             value        omega before  after
    hopf            1.5708            1      0      2
    hopf           7.85398            1      2      4
    >>> len(found), found[-1].after
    (2, 4)
    """

    _items: tuple[Crossing, ...]
    status: Literal["ok", "undetermined"] = "ok"
    message: str = ""
    _source: "tuple[Model, Scan] | None" = field(default=None, compare=False)  # for its figure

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
    """An interval of a parameter with one number of unstable roots and one kind of equilibrium.

    Attributes
    ----------
    low, high : float
        Its ends.
    unstable : int or None
        The number of unstable roots. None if that is undetermined, or there is no equilibrium.
    kind : str
        The equilibrium's kind, or "none" if there is no equilibrium. On a threshold it is
        "sliding" or "switching", as for a `Region`.
    """

    low: float
    high: float
    unstable: int | None
    kind: str


class BranchEnd(NamedTuple):
    """A value of a parameter at which the equilibrium ceases to exist, or gives way to another.

    Attributes
    ----------
    value : float
        The parameter's value.
    reason : {"fold", "infinity", "limit", "jump", "switch", "hold"}
        The equilibrium meets another and both vanish, grows without bound, leaves the states'
        limits, gives way to another with a jump, or meets a threshold of ``if``. At "hold" it
        is on the threshold on both sides, and what runs do there changes.
    words : str
        The reason as the end of a sentence that begins "The equilibrium".
    """

    value: float
    reason: Literal["fold", "infinity", "limit", "jump", "switch", "hold"]

    @property
    def words(self) -> str:
        return _END_WORDS[self.reason]


class Margin(NamedTuple):
    """How far the verdict at the model's own value of a parameter holds.

    Attributes
    ----------
    value : float
        The model's own value.
    stable : bool or None
        The verdict there. None if there is none, or the value is outside the range.
    below, above : float or None
        The nearest values at which the verdict stops holding, or None if it holds to the range's
        end. It also stops at an undetermined interval, and a stable one at a `BranchEnd`.
    for_every_delay : bool
        True only for a stable equilibrium and a pure delay at which no frequency can ever cross.
    """

    value: float
    stable: bool | None
    below: float | None
    above: float | None
    for_every_delay: bool


@dataclass(frozen=True, eq=False)
class Scan:
    """All that is known along one parameter. `intervals` tile the range."""

    axis: Axis
    crossings: Crossings
    intervals: tuple[StabilityInterval, ...]
    branch_ends: tuple[BranchEnd, ...]
    margin: Margin
    _spectral_abscissa: Callable[[Floats], Floats] = field(repr=False)
    remark: str = ""  # on what the scan leaves out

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
        exact = {ending.value: np.nan for ending in self.branch_ends}
        exact |= {each.value: 0.0 for each in self.crossings if 0 in (each.before, each.after)}
        even = np.linspace(self.axis.low, self.axis.high, points).tolist()
        # Inside every interval as well, so that the narrowest still shows its sign.
        inner = [w.low + s * (w.high - w.low) for w in self.intervals for s in (0.01, 0.5, 0.99)]
        growth, wanted = dict(exact), {*even, *inner[: 3 * points]}
        for _ in range(1 + _HALVINGS):
            if new := sorted(wanted - growth.keys()):
                growth |= zip(new, self._spectral_abscissa(np.array(new)).tolist(), strict=True)
            values, rates = np.array(sorted(growth.items())).T
            wanted = set(_middles_of_bends(values, rates)[: points // 4].tolist())
        return values, rates


def _middles_of_bends(x: Floats, y: Floats) -> Floats:
    """Of the steps beside points that are off the line between their neighbours, worst first."""
    with np.errstate(all="ignore"):
        offsets = np.abs(y[1:-1] - y[:-2] - (y[2:] - y[:-2]) * np.diff(x)[:-1] / (x[2:] - x[:-2]))
    offsets = np.pad(np.where(np.isfinite(offsets), offsets, 0.0), 1)
    worst = np.maximum(offsets[1:], offsets[:-1])
    height = np.abs(y[np.isfinite(y)]).max(initial=0.0)
    order = np.argsort(-worst)[: np.count_nonzero(worst > _STRAIGHT * height)]
    return np.asarray((x[order] + x[order + 1]) / 2)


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
    ends = [end for w in others for end in w[:2]] + [
        each.value for each in branch_ends if stable and each.reason != "switch"
    ]
    below = max((end for end in ends if end <= here.low), default=None)
    above = min((end for end in ends if end >= here.high), default=None)
    return Margin(value, stable, below, above, stable and never_crosses)
