"""Where stability changes along one parameter."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, pairwise
from math import isclose
from typing import Literal

import numpy as np

from epilag._native import Floats
from epilag.equations import Model
from epilag.stability._axis import Axis, checked_axis
from epilag.stability.continuation._branch import INSET, Family, Label, OutOfWork, Site, grid_lines
from epilag.stability.continuation._critical_delays import rhythms
from epilag.stability.continuation._detection import Change, changes
from epilag.stability.continuation._results import (
    BranchEnd,
    Crossing,
    Crossings,
    Scan,
    StabilityInterval,
    margin_in,
)
from epilag.stability.roots._equilibrium_choice import At, chosen
from epilag.stability.steady_states._search import equilibrium_at

_STRETCHES = 24
_WORK_PER_STRETCH = 1500.0  # in sites
_MOST_CROSSINGS = 2000
_MOST_WINDOWS_CHECKED = 60
_TOGETHER = 1e-7


def crossings(
    model: Model,
    name: str,
    low: float,
    high: float,
    *,
    at: At = None,
) -> Crossings:
    """The values of a parameter at which roots cross the imaginary axis, in order.

    The equilibrium is followed as it moves. Without `at` it is the one that `spectrum` chooses,
    and where that ends or turns into a saddle, `spectrum`'s choice there takes over.
    """
    return scan(model, name, low, high, at=at).crossings


def scan(
    model: Model,
    name: str,
    low: float,
    high: float,
    progress: Callable[[float], None] | None = None,
    *,
    at: At = None,
) -> Scan:
    """The crossings with all that lies between them. `progress` is told the share done."""
    axis = checked_axis(model, (name, low, high))
    value, report = model.values[name], progress or (lambda _: None)
    start = model.with_values({name: min(max(value, axis.low), axis.high)}) if at is None else model
    steady, anchor = chosen(start, at)
    family = Family(steady.structure, [axis], anchor, search=at is None)
    places = [(share,) for share in grid_lines(_STRETCHES, 0.0731)]
    for place in places:
        family.check_defined(place)

    first = family.site(places[0], thorough=True)
    exact = _along_pure_delay(first) if name in family.structure.pure_delays else None
    found, never_crosses = exact or (_along_any(first, places[1:], report), False)
    family.allowance = np.inf
    windows = _windows(axis, first.label, found)
    endings = tuple(_ending(family, each) for each in found if each.kind in ("fold", "existence"))
    report(1.0)
    return Scan(
        axis,
        _listed(family, found, windows, endings),
        windows,
        endings,
        margin_in(windows, endings, value, never_crosses),
        partial(_growth, family),
    )


def _along_pure_delay(first: Site) -> tuple[list[Change], bool] | None:
    """The changes, and whether there are none at any delay. None unless the counts agree."""
    family, (axis,) = first.family, first.family.axes
    if first.unstable is None:
        return None
    found = rhythms(first.linear, family.model.system.pure_delays[axis.name] + 1, axis.high)
    if found is None:
        return None
    ends = family.values((INSET,))[0], family.values((1 - INSET,))[0]
    table = sorted(
        ((each.delay(turn) - axis.low) / (axis.high - axis.low), each)
        for each in found
        for turn in each.turns(*ends)[: _MOST_CROSSINGS + 1]
    )
    edges = [0.0, *(share for share, _ in table), 1.0]
    table = table[:_MOST_CROSSINGS]
    counts = np.cumsum([first.unstable, *(each.gain for _, each in table)]).tolist()
    for index, count in enumerate(counts):
        if count <= 0 or index % (1 + len(counts) // _MOST_WINDOWS_CHECKED) == 0:
            site = Site(family, ((edges[index] + edges[index + 1]) / 2,), first.state)
            if site.unstable != count:
                return None
    labels = [Label(count, first.kind) for count in counts]
    listed = [
        Change((share,), "hopf", each.omega, before, after, first.state)
        for (share, each), (before, after) in zip(table, pairwise(labels), strict=True)
    ]
    if len(edges) > len(table) + 2:
        unknown = Label(None, first.kind)
        listed.append(Change((edges[len(table) + 1],), "unknown", 0.0, labels[-1], unknown, None))
    return listed, not found


def _along_any(
    site: Site, places: Sequence[tuple[float]], report: Callable[[float], None]
) -> list[Change]:
    family = site.family
    found: list[Change] = []
    for place in places:
        family.allowance = np.inf
        following = family.site(place, [site], thorough=True)
        family.allowance = family.work + _WORK_PER_STRETCH
        reached, label = site.place, site.label
        try:
            for each in changes(site, following):
                found.append(each)
                reached, label = each.place, each.after
        except OutOfWork:
            unknown = Label(None, following.kind if label.kind == "none" else label.kind)
            found.append(Change(reached, "unknown", 0.0, label, unknown, None))
            found.append(Change(place, "unknown", 0.0, unknown, following.label, None))
        site = following
        report(place[0])
    return found


def _windows(axis: Axis, first: Label, found: Sequence[Change]) -> tuple[StabilityInterval, ...]:
    values = [axis.low + each.place[0] * (axis.high - axis.low) for each in found]
    labels = [first, *(each.after for each in found)]
    pieces = zip(pairwise([axis.low, *values, axis.high]), labels, strict=True)
    windows = [StabilityInterval(low, high, *label) for (low, high), label in pieces if low < high]
    merged: list[StabilityInterval] = []
    for (unstable, _), run in groupby(windows, lambda window: window[2:]):
        group = list(run)
        merged += group if unstable is not None else [group[0]._replace(high=group[-1].high)]
    return tuple(merged)


def _listed(
    family: Family,
    found: Sequence[Change],
    windows: Sequence[StabilityInterval],
    endings: Sequence[BranchEnd],
) -> Crossings:
    items, name = [], family.axes[0].name
    for each in found:
        if each.kind in ("hopf", "threshold", "fold") and each.state is not None:
            (value,) = family.values(each.place)
            structure = family.structure_at(each.place)
            counts = each.before.unstable, each.after.unstable
            equilibrium = equilibrium_at(structure.model, each.state)
            items.append(
                Crossing(value, each.omega, *counts, each.kind, equilibrium, structure.model)
            )
    items = [replace(each, _is_alone=_is_alone(items, i)) for i, each in enumerate(items)]
    if unknown := [w for w in windows if w.unstable is None and w.kind != "none"]:
        message = (
            f"Crossings may be missing for {name} from {unknown[0].low:.6g} to "
            f"{unknown[-1].high:.6g}: there are too many, or a root stays on the axis, as it does "
            "along a whole line of equilibria. Try a narrower range."
        )
        return Crossings(tuple(items), "undetermined", message)
    explained = {each.value for each in items}
    if lost := [w for w in windows if w.kind == "none" and explained.isdisjoint(w[:2])]:
        message = (
            f"No equilibrium could be followed for {name} from {lost[0].low:.6g} to "
            f"{lost[-1].high:.6g}, so nothing is known of crossings there."
        )
        return Crossings(tuple(items), "undetermined", message)
    remarks = [
        f"At {name} = {each.value:.6g} the equilibrium {each.words}."
        for each in endings
        if each.reason != "fold"
    ]
    if any(each.reason == "jump" for each in endings):
        remarks.append("Use at= to follow either one further.")
    # With no crossing to show for it, a change of equilibrium must not pass for "nothing happens".
    is_silent = not items and any(each.reason in ("jump", "limit") for each in endings)
    return Crossings(tuple(items), "undetermined" if is_silent else "ok", " ".join(remarks))


def _is_alone(items: Sequence[Crossing], index: int) -> bool:
    here = items[index]
    beside = [*items[max(index - 1, 0) : index], *items[index + 1 : index + 2]]
    is_shared = any(isclose(each.value, here.value, rel_tol=_TOGETHER) for each in beside)
    return not is_shared and abs((here.after or 0) - (here.before or 0)) == 2


def _ending(family: Family, change: Change) -> BranchEnd:
    reason: Literal["fold", "infinity", "limit", "jump"] = "limit"
    first, last = change.sides
    if change.kind == "fold":
        reason = "fold"
    elif change.diverges:
        reason = "infinity"
    elif change.state is None or family.are_alike(first.state, last.state, 1e-4):
        reason = "jump"
    return BranchEnd(family.values(change.place)[0], reason)


def _growth(family: Family, values: Floats) -> Floats:
    shares = np.clip(family.axes[0].fraction(values), INSET, 1 - INSET).tolist()
    return np.array([each.rightmost().real for each in family.walk((s,) for s in shares)])
