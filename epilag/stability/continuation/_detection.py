"""Every change of stability on the straight line between two sites.

The line is halved until each root near the axis either keeps well clear of it or crosses it
cleanly, and those crossings add up to the counts by the argument principle. So two crossings that
cancel in the count are still seen: by their two roots, or by the bend of their one root.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from epilag._native import Floats
from epilag.stability.continuation._branch import Label, Place, Site, between
from epilag.stability.roots._spectrum import spectrum_of
from epilag.stability.roots._tracking import nearby_root, tracks

_RESOLUTION = 1e-7  # of a parameter's value: changes closer than this are not taken apart
# Of the window, on a line and in a plane: each try at the edge of a basin costs a run.
_BASIN_RESOLUTION = (1e-7, 1e-4)
_JUMP = 1e-4  # of the fastest rate: no root moves this far across a gap in smooth equations
_CLEARANCE = 3.0  # times a root's bend
_STRAIGHT = 0.12  # bend, against the whole move
_LARGEST_PHASE_STEP = 2.0  # frequency times the change in a delay

Track = Sequence[complex]


@dataclass(frozen=True, eq=False)
class Change:
    """A place where the label changes. "unknown" borders a stretch that has no count."""

    place: Place
    kind: Literal["hopf", "threshold", "fold", "existence", "unknown"]
    omega: float
    before: Label
    after: Label
    state: Floats | None
    sides: tuple[Site, ...] = ()  # just before and after, if the equilibrium may change here
    diverges: bool = False


class _LostRoot(Exception):
    """Newton's method did not reach the root or the equilibrium that was being followed."""


def changes(first: Site, last: Site) -> Iterator[Change]:
    """In order. May raise OutOfWork part of the way."""
    gap = _gap(first, last)
    if gap >= 0.5:
        yield from _across_gap(first, last)
        return
    family = first.family
    share, state = family.reach(first, last.place)
    if share == 1 and family.are_alike(state, last.state):
        yield from _along_branch(first, last, gap)
    elif first.state is not None or last.state is not None:
        back, state = family.reach(last, first.place)
        if back == 1 and family.are_alike(state, first.state):
            yield from _along_branch(first, last, gap)
            return
        if share == back == 1:
            yield from _between_branches(first, last, gap)
            return
        ends = [(share, first), (1 - back, last)]
        ends = [end for end, got in zip(ends, (share, back), strict=True) if got < 1]
        ends = [end for end in ends if end[1].state is not None]
        ends.sort(key=lambda end: fullness(end[1]), reverse=True)
        yield from _cut(first, last, _around(ends[0][0], gap) if ends else [0.5])


def fullness(site: Site) -> tuple[bool, int, tuple[bool, ...]]:
    """An order among equilibria that holds all along a curve where two of them meet."""
    is_present = () if site.state is None else tuple((site.state != 0).tolist())
    return site.kind == "endemic", sum(is_present), is_present


def _between_branches(first: Site, last: Site, gap: float) -> Iterator[Change]:
    """Both last all the way. Either one turns into a saddle, or the start changes basin."""
    family = first.family
    if first.unstable is None and last.unstable is None:
        return
    for site, other in ((first, last), (last, first)):

        def determinant(share: float, site: Site = site) -> float:
            family.spend(0.3)
            place = between(first.place, last.place, share)
            state = family.carried(site, place)
            return np.nan if state is None else Site(family, place, state).determinant

        if site.determinant * determinant(float(other is last)) < 0:
            try:
                share = float(brentq(determinant, 0.0, 1.0, xtol=gap / 8, disp=False))
            except ValueError:  # the branch was lost on the way
                continue
            yield from _cut(first, last, _around(share, gap))
            return
    if math.dist(first.place, last.place) > _BASIN_RESOLUTION[len(first.place) - 1]:
        yield from _cut(first, last, [0.5])
    else:
        middle = between(first.place, last.place, 0.5)
        yield Change(middle, "existence", 0.0, first.label, last.label, None, (first, last))


def _gap(first: Site, last: Site) -> float:
    """The share of the line that is too short to take apart."""
    gap, family = np.inf, first.family
    values = zip(family.axes, family.values(first.place), family.values(last.place), strict=True)
    for (_, low, high), a, b in values:
        if a != b:
            size = min(max(abs(a), abs(b), 1e-3 * (high - low)), 1e3 * (high - low))
            gap = min(gap, _RESOLUTION * size / abs(b - a))
    return gap


def _around(share: float, gap: float) -> list[float]:
    return [s for s in (share - gap / 2, share + gap / 2) if gap / 4 < s < 1 - gap / 4]


def _cut(
    first: Site, last: Site, shares: Sequence[float], thorough: bool = False
) -> Iterator[Change]:
    start = first
    # Neither side may keep nearly all of the line, or a creeping search would never end.
    is_lopsided = not shares or not 0.1 < shares[0] < 0.9
    for share in sorted({*shares, 0.5}) if is_lopsided else shares:
        site = first.family.site(between(first.place, last.place, share), (first, last), thorough)
        yield from changes(start, site)
        start = site
    yield from changes(start, last)


def _along_branch(first: Site, last: Site, gap: float) -> Iterator[Change]:
    if first.unstable is None and last.unstable is None:
        return
    family = first.family
    middle = family.site(between(first.place, last.place, 0.5), (first,))
    found = _clean_crossings((first, middle, last))
    if found is None:
        yield from changes(first, middle)
        yield from changes(middle, last)
        return
    label = first.label
    real = [share for share, _, root, _ in found if root.imag == 0]
    if real and family.searches:
        # Another equilibrium may take over here, and end again before the next site.
        places = [between(first.place, last.place, s) for s in _around(real[0], gap)]
        chosen = [family.site(place, (first,), True) for place in places]
        if not all(family.are_alike(x.state, family.carried(first, x.place)) for x in chosen):
            yield from _cut(first, last, _around(real[0], gap), True)
            return
    for _, site, root, gain in found:
        after = Label((label.unstable or 0) + gain, label.kind)
        kind: Literal["hopf", "threshold"] = "hopf" if root.imag else "threshold"
        yield Change(site.place, kind, root.imag, label, after, site.state, (first, last))
        label = after


def _clean_crossings(sites: Sequence[Site]) -> list[tuple[float, Site, complex, int]] | None:
    """Each crossing's share, site, root and gain in unstable roots. None if there is a doubt."""
    counts = [each.unstable for each in sites if each.unstable is not None]
    if len(counts) < 3 or sites[1].kind != sites[0].kind:
        return None
    delays = np.array([each.linear.delays for each in sites])
    matrices = np.array([each.linear.matrices for each in sites])
    longest, stretch = float(delays.max()), float(np.abs(delays[2] - delays[0]).max())
    crossing: list[Track] = []
    for track in tracks(
        delays, matrices, sites[0].linear.conserved, *(each.roots for each in sites)
    ).tolist():
        verdict = _judged(track, longest, stretch)
        if verdict == "unclear":
            return None
        if verdict == "crosses":
            crossing.append(track)
    for i in (1, 2):
        gains = (((t[i].real > 0) - (t[0].real > 0)) * (2 if t[1].imag else 1) for t in crossing)
        if sum(gains) != counts[i] - counts[0]:
            return None
    try:
        found = sorted((_refined(sites, track) for track in crossing), key=lambda each: each[0])
    except _LostRoot:
        return None
    is_repeated = any(abs(a[0] - b[0]) < 1e-9 for a, b in pairwise(found))
    return None if is_repeated else found


def _judged(track: Track, longest: float, stretch: float) -> Literal["clear", "crosses", "unclear"]:
    if cmath.isnan(sum(track)):
        known = [s for s in track if not cmath.isnan(s)]
        is_remote = all(-s.real > max(s.imag, 1 / longest if longest else np.inf) for s in known)
        return "clear" if is_remote else "unclear"
    a, m, b = track
    is_one_sided = (a.real > 0) == (m.real > 0) == (b.real > 0)
    clearance = min(abs(a.real), abs(m.real), abs(b.real)) if is_one_sided else 0.0
    if clearance * longest < 1 and max(a.imag, m.imag, b.imag) * stretch > _LARGEST_PHASE_STEP:
        return "unclear"  # one root could be mistaken for the next
    bend = m - (a + b) / 2
    if clearance > _CLEARANCE * abs(bend) or (is_one_sided and clearance * longest > 2):
        return "clear"
    if abs(bend) > 0.25 * max(abs(a), abs(b)) or abs(bend) * longest > 0.3:
        return "unclear"
    if clearance > _CLEARANCE * (abs(bend.real) + abs(bend) ** 2 / max(abs(a), abs(b))):
        return "clear"
    if abs(bend.real) > _STRAIGHT * abs(b.real - a.real):
        return "unclear"
    if is_one_sided:
        return "clear"
    return "crosses" if (a.imag == 0) == (m.imag == 0) == (b.imag == 0) else "unclear"


def _refined(sites: Sequence[Site], track: Track) -> tuple[float, Site, complex, int]:
    family, ends = sites[0].family, (sites[0].place, sites[2].place)
    known = dict(zip((0.0, 0.5, 1.0), zip(sites, track, strict=True), strict=True))

    def real_part(share: float) -> float:
        if share not in known:
            # A parabola through the nearest three stays on the branch where another meets it.
            nodes = sorted(known, key=lambda node: abs(node - share))[:3]
            state, guess = np.zeros(len(family.model.states)), 0j
            for i, node in enumerate(nodes):
                p, q = nodes[i - 1], nodes[i - 2]
                weight = (share - p) * (share - q) / ((node - p) * (node - q))
                state += weight * np.asarray(known[node][0].state)
                guess += weight * known[node][1]
            site = family.settled(between(*ends, share), state)
            if site is None:
                raise _LostRoot
            if track[1].imag == 0:
                guess = complex(guess.real + 1e-3 * abs(track[2] - track[0]))
            root = nearby_root(*site.linear.terms, guess)
            if not abs(root - guess) <= 0.5 * abs(track[2] - track[0]):
                raise _LostRoot
            known[share] = site, root
        return known[share][1].real

    half = (0.0, 0.5) if (track[0].real > 0) != (track[1].real > 0) else (0.5, 1.0)
    share = float(brentq(real_part, *half, xtol=1e-11, disp=False))
    site, root = known[share]
    if abs(root.real) > 1e-6 * abs(track[2] - track[0]) + 1e-12 * abs(root):
        raise _LostRoot  # a jump, not a crossing
    gain = (2 if track[1].imag else 1) * (1 if track[2].real > 0 else -1)
    return share, site, root if track[1].imag else 0j, gain


def _across_gap(first: Site, last: Site) -> Iterator[Change]:
    """What happens between two sites that all but coincide."""
    family, labels, sides = first.family, (first.label, last.label), (first, last)
    pairs = [(a, b) for a, b in (sides, sides[::-1]) if a.state is not None]
    pairs.sort(key=lambda pair: fullness(pair[0]))
    continued = [(a, Site(family, b.place, family.carried(a, b.place, False))) for a, b in pairs]
    is_one_branch = first.kind == last.kind and all(
        family.are_alike(beyond.state, b.state, 1e-4)
        for (_, beyond), (_, b) in zip(continued, pairs, strict=True)
    )
    middle = between(first.place, last.place, 0.5)
    if is_one_branch and (first.unstable is None or last.unstable is None):
        if labels[0] != labels[1]:
            yield Change(middle, "unknown", 0.0, *labels, first.state, sides)
        return
    for site, beyond in continued:
        if site.state is None or beyond.state is None:
            continue
        if site.determinant * beyond.determinant < 0:
            share = site.determinant / (site.determinant - beyond.determinant)
            place = between(site.place, beyond.place, share)
            state = site.state + share * (beyond.state - site.state)
            yield Change(place, "threshold", 0.0, *labels, state, sides)
            return
    if is_one_branch:
        if labels[0] != labels[1]:
            yield _repeated_crossing(first, last)
        return
    for site, beyond in continued[::-1]:
        share, end = family.reach(site, beyond.place)
        if share < 1:
            place = between(site.place, beyond.place, share)
            diverges = not family.are_alike(site.state, end, 0.2)
            flattens = abs(Site(family, place, end).determinant) < 0.2 * abs(site.determinant)
            is_fold = beyond.state is None and flattens and not diverges
            kind: Literal["fold", "existence"] = "fold" if is_fold else "existence"
            yield Change(place, kind, 0.0, *labels, end, sides, diverges)
            return
    yield Change(middle, "existence", 0.0, *labels, None, sides)


def _repeated_crossing(first: Site, last: Site) -> Change:
    """The count changes though no single root was seen to cross: several cross together."""
    place, sides = between(first.place, last.place, 0.5), (first, last)
    roots = [*first.roots.tolist(), *spectrum_of(first.linear).roots.tolist()]
    for root in sorted((s for s in roots if s.imag >= 0), key=lambda s: abs(s.real))[:3]:
        other = nearby_root(*last.linear.terms, root)
        if root.real * other.real < 0 and abs(root - other) < _JUMP * first.linear.scale:
            share = root.real / (root.real - other.real)
            place = between(first.place, last.place, share)
            omega = root.imag + share * (other.imag - root.imag)
            kind: Literal["hopf", "threshold"] = "hopf" if omega else "threshold"
            return Change(place, kind, omega, first.label, last.label, first.state, sides)
    # A kink in the equations makes roots jump.
    return Change(place, "existence", 0.0, first.label, last.label, first.state, sides)
