"""Bifurcations of an equilibrium along one parameter, by frequency sweeping or continuation."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, pairwise
from math import isclose
from typing import Literal

import numpy as np

from epilag._budget import BudgetExceeded
from epilag._native import Floats
from epilag.equations import Model
from epilag.stability._axis import Axis, checked_axis
from epilag.stability.continuation._branch import (
    INSET,
    EquilibriumBranch,
    EquilibriumPoint,
    StabilityClass,
    grid_lines,
)
from epilag.stability.continuation._critical_delays import crossing_frequencies
from epilag.stability.continuation._detection import SpecialPoint, detect_bifurcations
from epilag.stability.continuation._results import (
    BranchEnd,
    Crossing,
    Crossings,
    Scan,
    StabilityInterval,
    margin_in,
)
from epilag.stability.roots._equilibrium_choice import At, chosen
from epilag.stability.steady_states._range_structure import remark_on_jumps
from epilag.stability.steady_states._search import equilibrium_at

_SUBINTERVALS = 24
_WORK_PER_SUBINTERVAL = 1500.0  # in evaluated points
_MAX_CROSSINGS = 2000
_MAX_INTERVALS_CHECKED = 60
_TOGETHER = 1e-7
_TOUCHES = 1e-5


def crossings(
    model: Model,
    name: str,
    low: float,
    high: float,
    *,
    at: At = None,
) -> Crossings:
    """Find the values of a parameter at which roots cross the imaginary axis.

    One equilibrium is continued as the parameter moves it. No starting guess is needed.

    Parameters
    ----------
    model : Model
        The equations, with the values to use.
    name : str
        The parameter to vary.
    low, high : float
        The ends of its range.
    at : Equilibrium or mapping of str to float, optional
        The equilibrium to use: one from `equilibria`, or each state's value by name, right to about
        0.1%. Only that one is then continued. By default it is the one that `spectrum` chooses at
        the model's own value, or at the nearer end of the range. Where that one is lost, is a
        saddle or is disease-free, `spectrum`'s choice there takes over.

    Returns
    -------
    Crossings
        A sequence of `Crossing` in order of value, with a `status`.

    Raises
    ------
    InputError
        For an empty or reversed range, an unknown parameter, a range in which the model is
        undefined, equations that depend on `t`, or an `at` that is not an equilibrium.

    Notes
    -----
    A delay that moves no equilibrium has its crossings in closed form, from a frequency sweep.
    Along any other parameter, the range is bisected until the roots that cross add up to the counts
    by the argument principle [1]_, and Brent's method [2]_ locates each. The first Lyapunov
    coefficient is that of the Hopf normal form [3]_, scaled as in DDE-BIFTOOL [4]_.

    References
    ----------
    .. [1] L. M. Delves and J. N. Lyness (1967). A numerical method for locating the zeros of an
       analytic function. Mathematics of Computation 21(100), 543-560.
    .. [2] R. P. Brent (1973). Algorithms for Minimization Without Derivatives. Prentice-Hall.
       Chapters 3 and 4.
    .. [3] Yu. A. Kuznetsov (2004). Elements of Applied Bifurcation Theory, third edition. Springer.
    .. [4] J. Sieber, K. Engelborghs, T. Luzyanina, G. Samaey and D. Roose (2014). DDE-BIFTOOL
       Manual: Bifurcation analysis of delay differential equations. arXiv:1406.7144.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 1; x(0) = 0.5")
    >>> (hopf,) = epilag.crossings(model, "tau", 0, 5)
    >>> round(hopf.value, 6), hopf.before, hopf.after
    (1.570796, 0, 2)
    """
    found = scan(model, name, low, high, at=at)
    return replace(found.crossings, _source=(model, found))


def scan(
    model: Model,
    name: str,
    low: float,
    high: float,
    progress: Callable[[float], None] | None = None,
    *,
    at: At = None,
) -> Scan:
    """The crossings with all that lies between them. `progress` is told the fraction done."""
    axis = checked_axis(model, (name, low, high))
    value, report = model.values[name], progress or (lambda _: None)
    start = model.with_values({name: min(max(value, axis.low), axis.high)}) if at is None else model
    steady, anchor = chosen(start, at)
    branch = EquilibriumBranch(steady.structure, [axis], anchor, search=at is None)
    positions = [(fraction,) for fraction in grid_lines(_SUBINTERVALS, 0.0731)]
    for position in positions:
        branch.check_defined(position)

    first = branch.point_at(positions[0], search_all=True)
    exact = _by_frequency_sweep(first) if name in branch.structure.pure_delays else None
    found, never_crosses = exact or (_by_continuation(first, positions[1:], report), False)
    branch.budget.allow(np.inf)
    intervals = _intervals(axis, first.stability, found)
    branch_ends = tuple(
        _branch_end(branch, each) for each in found if each.kind in ("fold", "existence")
    )
    if first.kind == "switching":
        intervals = (*_without_delay(first), *intervals)
    report(1.0)
    return Scan(
        axis,
        _as_crossings(branch, found, intervals, branch_ends),
        intervals,
        branch_ends,
        margin_in(intervals, branch_ends, value, never_crosses),
        partial(_spectral_abscissa, branch),
        remark_on_jumps(branch.structure),
    )


def _without_delay(first: EquilibriumPoint) -> list[StabilityInterval]:
    """Runs slide along a threshold only where its delay is exactly 0: an interval of no width."""
    branch, (axis,) = first.branch, first.branch.axes
    if axis.name not in branch.model.system.delay_parameters:
        return []
    end = EquilibriumPoint(branch, (0.0,), branch.continued_state(first, (0.0,)))
    return [StabilityInterval(axis.low, axis.low, *end.stability)] * (end.kind == "sliding")


def _by_frequency_sweep(first: EquilibriumPoint) -> tuple[list[SpecialPoint], bool] | None:
    """The special points, and whether there are none at any delay. None unless the counts agree."""
    branch, (axis,) = first.branch, first.branch.axes
    if first.unstable is None:
        return None
    if first.linear.is_unsettled:  # for any positive delay
        return [], False
    found = crossing_frequencies(
        first.linear, branch.model.system.pure_delays[axis.name] + 1, axis.high
    )
    if found is None:
        return None
    ends = branch.values((INSET,))[0], branch.values((1 - INSET,))[0]
    table = sorted(
        ((each.delay(k) - axis.low) / (axis.high - axis.low), each)
        for each in found
        for k in each.branch_indices(*ends)[: _MAX_CROSSINGS + 1]
    )
    edges = [0.0, *(fraction for fraction, _ in table), 1.0]
    table = table[:_MAX_CROSSINGS]
    counts = np.cumsum([first.unstable, *(each.crossing_direction for _, each in table)]).tolist()
    for index, count in enumerate(counts):
        if count <= 0 or index % (1 + len(counts) // _MAX_INTERVALS_CHECKED) == 0:
            point = EquilibriumPoint(branch, ((edges[index] + edges[index + 1]) / 2,), first.state)
            if point.unstable != count:
                return None
    stabilities = [StabilityClass(count, first.kind) for count in counts]
    listed = [
        SpecialPoint((fraction,), "hopf", each.omega, before, after, first.state)
        for (fraction, each), (before, after) in zip(table, pairwise(stabilities), strict=True)
    ]
    if len(edges) > len(table) + 2:
        unknown = StabilityClass(None, first.kind)
        listed.append(
            SpecialPoint((edges[len(table) + 1],), "unknown", 0.0, stabilities[-1], unknown, None)
        )
    return listed, not found


def _by_continuation(
    point: EquilibriumPoint, positions: Sequence[tuple[float]], report: Callable[[float], None]
) -> list[SpecialPoint]:
    branch = point.branch
    found: list[SpecialPoint] = []
    for position in positions:
        branch.budget.allow(np.inf)
        following = branch.point_at(position, [point], search_all=True)
        branch.budget.allow(_WORK_PER_SUBINTERVAL)
        reached, stability = point.position, point.stability
        try:
            for each in detect_bifurcations(point, following):
                found.append(each)
                reached, stability = each.position, each.after
        except BudgetExceeded:
            unknown = StabilityClass(
                None, following.kind if stability.kind == "none" else stability.kind
            )
            found.append(SpecialPoint(reached, "unknown", 0.0, stability, unknown, None))
            found.append(SpecialPoint(position, "unknown", 0.0, unknown, following.stability, None))
        point = following
        report(position[0])
    return found


def _intervals(
    axis: Axis, first: StabilityClass, found: Sequence[SpecialPoint]
) -> tuple[StabilityInterval, ...]:
    values = [axis.low + each.position[0] * (axis.high - axis.low) for each in found]
    stabilities = [first, *(each.after for each in found)]
    parts = zip(pairwise([axis.low, *values, axis.high]), stabilities, strict=True)
    intervals = [
        StabilityInterval(low, high, *stability) for (low, high), stability in parts if low < high
    ]
    merged: list[StabilityInterval] = []
    for (unstable, _), run in groupby(intervals, lambda interval: interval[2:]):
        group = list(run)
        merged += group if unstable is not None else [group[0]._replace(high=group[-1].high)]
    return tuple(merged)


def _as_crossings(
    branch: EquilibriumBranch,
    found: Sequence[SpecialPoint],
    intervals: Sequence[StabilityInterval],
    branch_ends: Sequence[BranchEnd],
) -> Crossings:
    items, name = [], branch.axes[0].name
    for each in found:
        if each.kind in ("hopf", "threshold", "fold") and each.state is not None:
            (value,) = branch.values(each.position)
            structure = branch.structure_at(each.position)
            counts = each.before.unstable, each.after.unstable
            equilibrium = equilibrium_at(structure.model, each.state)
            items.append(
                Crossing(value, each.omega, *counts, each.kind, equilibrium, structure.model)
            )
    items = [replace(each, _is_alone=_is_alone(items, i)) for i, each in enumerate(items)]
    if unknown := [w for w in intervals if w.unstable is None and w.kind != "none"]:
        message = (
            f"Crossings may be missing for {name} from {unknown[0].low:.6g} to "
            f"{unknown[-1].high:.6g}: {_why_unknown(branch, unknown[0])}"
        )
        return Crossings(tuple(items), "undetermined", message)
    explained = {each.value for each in items}
    if lost := [w for w in intervals if w.kind == "none" and explained.isdisjoint(w[:2])]:
        message = (
            f"No equilibrium could be followed for {name} from {lost[0].low:.6g} to "
            f"{lost[-1].high:.6g}, so nothing is known of crossings there."
        )
        return Crossings(tuple(items), "undetermined", message)
    remarks = [
        f"At {name} = {each.value:.6g} the equilibrium {each.words}."
        for each in branch_ends
        if each.reason != "fold"
    ]
    if any(each.reason == "jump" for each in branch_ends):
        remarks.append("Use at= to follow either one further.")
    if any(each.kind == "switching" for each in intervals):
        remarks.append("On the threshold the switch itself drives runs away, with no crossing.")
    remarks += filter(None, [remark_on_jumps(branch.structure)])
    # With no crossing to show for it, a change of equilibrium must not pass for "nothing happens".
    is_silent = not items and any(each.reason in ("jump", "limit") for each in branch_ends)
    return Crossings(tuple(items), "undetermined" if is_silent else "ok", " ".join(remarks))


def _why_unknown(branch: EquilibriumBranch, interval: StabilityInterval) -> str:
    if interval.kind == "switching":
        return "the equilibrium is on a threshold, and roots cannot describe its switch."
    if branch.model.system.has_varying_delays:
        middle = branch.axes[0].fraction(np.array((interval.low + interval.high) / 2))
        point = branch.point_at((float(middle),))
        model = point.structure.model
        if point.state is not None and min(model.system.delays(model.arguments(point.state))) < 0:
            return "a delay is negative at the equilibrium, so no run can stay near it."
    return (
        "there are too many, or a root stays on the axis, as it does along a whole line of "
        "equilibria. Try a narrower range."
    )


def _is_alone(items: Sequence[Crossing], index: int) -> bool:
    here = items[index]
    beside = [*items[max(index - 1, 0) : index], *items[index + 1 : index + 2]]
    is_shared = any(isclose(each.value, here.value, rel_tol=_TOGETHER) for each in beside)
    return not is_shared and abs((here.after or 0) - (here.before or 0)) == 2


def _branch_end(branch: EquilibriumBranch, special: SpecialPoint) -> BranchEnd:
    reason: Literal["fold", "infinity", "limit", "jump", "switch", "hold"] = "limit"
    if special.kind == "fold":
        reason = "fold"
    elif special.diverges:
        reason = "infinity"
    elif {special.before.kind, special.after.kind} == {"sliding", "switching"}:
        reason = "hold" if _is_continuous(special) else "jump"
    elif _meets_threshold(special):
        reason = "switch" if _is_continuous(special) else "jump"
    elif special.state is None or _is_continuous(special):
        reason = "jump"
    return BranchEnd(branch.values(special.position)[0], reason)


def _meets_threshold(special: SpecialPoint) -> bool:
    thresholds = special.sides[0].branch.structure_at(special.position).thresholds
    state = special.sides[0].state if _is_continuous(special) else special.state
    return bool(thresholds and state is not None and thresholds.touched(state, _TOUCHES).any())


def _is_continuous(special: SpecialPoint) -> bool:
    first, last = special.sides
    return first.branch.are_alike(first.state, last.state, 1e-4)


def _spectral_abscissa(branch: EquilibriumBranch, values: Floats) -> Floats:
    fractions = np.clip(branch.axes[0].fraction(values), INSET, 1 - INSET).tolist()
    return np.array(
        [each.rightmost().real for each in branch.points_along((s,) for s in fractions)]
    )
