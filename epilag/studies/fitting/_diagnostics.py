"""Diagnostics of a fit: which values the data determine, and which sit on bounds."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from epilag._errors import Message, ValueName, value_names
from epilag._native import Floats
from epilag.studies.fitting._fisher_information import Curvature
from epilag.studies.fitting._objective import Point
from epilag.studies.fitting._profile_likelihood import Interval
from epilag.studies.fitting._unknowns import Unknown

_NEAR_BOUND = 1e-2
_AS_GOOD = 2e-3
_WIDE = 0.5  # a standard deviation of half the range
_COLLINEAR = 1e6  # the factor by which the other unknowns inflate a variance
_CORRELATED = 0.95


def at_bounds(position: Floats) -> np.ndarray:
    return np.asarray(np.minimum(position, 1 - position) < _NEAR_BOUND)


def on_bound(best: Point, ends: Sequence[Interval]) -> list[bool]:
    """The optimiser stops just short of a bound, so the test is that the bound fits as well."""
    nearer = [pair[int(x > 0.5)] for x, pair in zip(best.position, ends, strict=False)]
    return [
        bool(near) and end.set_by == "bound" and end.point.cost < best.cost + _AS_GOOD
        for near, end in zip(at_bounds(best.position), nearer, strict=False)
    ]


def undetermined(local: Curvature, ends: Sequence[Interval]) -> list[bool]:
    """Whether each interval owes its ends to bounds: its own, or those of a partner.

    With only a product a*b known, the profile of a is flat until b meets its bound. It then rises
    as if the data had spoken, so the curvature, which knows no bounds, is asked too.
    """
    variances = np.diag(local.covariance())
    loose = (variances > _WIDE**2) | (variances * np.diag(local.information) > _COLLINEAR)
    found = []
    for n, pair in enumerate(ends):
        is_open = [end.set_by in ("bound", "failure") for end in pair]
        others = loose & (np.arange(loose.size) != n)
        held = [(at_bounds(end.point.position) & others).any() for end in pair]
        limited = all(a or b for a, b in zip(is_open, held, strict=True))
        found.append(all(is_open) or bool(loose[n] and limited))
    return found


def about_unknowns(
    unknowns: Sequence[Unknown], best: Point, local: Curvature, ends: Sequence[Interval]
) -> list[str]:
    lost, found = np.array(undetermined(local, ends)), list[str]()
    covariance = local.covariance()[: lost.size, : lost.size]
    deviations = np.sqrt(np.diag(covariance))
    linked = np.abs(covariance) > _CORRELATED * np.outer(deviations, deviations)
    _, groups = connected_components(linked & np.outer(lost, lost))
    for group in np.unique(groups[lost]):
        *others, last = (unknowns[n].name for n in np.flatnonzero(groups == group).tolist())
        partners = [value_names(others, ", "), " and "] if others else []
        reason = (
            " separately: a change in one is made up for by the rest. "
            "Fix one of them from other knowledge."
            if others
            else ": its interval is set by the bounds."
        )
        found.append(Message("The data cannot determine ", *partners, ValueName(last), reason))
    for n, (unknown, sits) in enumerate(zip(unknowns, on_bound(best, ends), strict=True)):
        for end, word, upper in zip(ends[n], ("lower", "upper"), (False, True), strict=True):
            value = unknown.value(end.point.position[n])
            if sits and upper == (best.position[n] > 0.5):
                bound = unknown.high if upper else unknown.low
                before = "The estimate of "
                after = f" sits on its {word} bound, {bound:g}. Widen it if that makes sense."
                if bound == unknown.limits[upper]:
                    after = (
                        f" sits on {bound:g}, the {'most' if upper else 'least'} that it can be."
                    )
                    after += " The data do not need it." * (bound == 0)
            elif end.set_by == "bound" and not lost[n]:
                before = f"The data set no {word} limit on "
                after = f" within its bound, {value:g}."
            elif end.set_by == "failure":
                before = f"The {word} limit of "
                after = f", {value:.4g}, is where the model stops working. The data do not set it."
            elif end.set_by == "unfinished":
                before, after = f"The {word} limit of ", " was not found."
            else:
                continue
            found.append(Message(before, ValueName(unknown.name), after))
    return found
