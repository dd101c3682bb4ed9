"""Exact switching curves in the plane of two delays, swept out by frequency.

Each range of frequencies gives two families of curves, one for each way up of the triangle.
A family's members differ by whole turns of either exponential. Phases are kept in turns, so that
curves which join do so bit for bit.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from epilag._native import Floats
from epilag.stability._axis import Axis
from epilag.stability.charts._crossing_set import Triangle, slacks_of
from epilag.stability.charts._geometry import Curve

CHORD_TOLERANCE = 2e-5
"""How far, as a share of the window, the line between two points may stray from the curve."""
MOST_CURVES = 1200

_BORDER_TOLERANCE = 1e-13  # as a share of the window
_FIRST_POINTS = 65
_MOST_REFINEMENTS = 40
_MOST_POINTS = 20_000
_LARGEST_PHASE_STEP = 0.1
_SIGNS = (1.0, -1.0)
_OPPOSITE = np.array([[1.0], [-1.0]])  # the two angles turn opposite ways
_TURN = 2 * np.pi


class TooManyCurves(Exception):
    """The window holds more curves than could be drawn."""


class _Sweep(NamedTuple):
    """The triangle along a range of frequencies. `base` and `angle` are (2, frequencies)."""

    omega: Floats
    base: Floats
    angle: Floats

    def delays(self, sign: float | Floats, turns: Floats) -> Floats:
        return _TURN * (self.base + (sign * _OPPOSITE * self.angle + turns)) / self.omega


def switching_curves(triangle: Triangle, x: Axis, y: Axis) -> list[Curve]:
    if not all(triangle.present):
        return list(_straight_lines(triangle, x, y)) if any(triangle.present) else []
    window = np.array([[x.low, x.high], [y.low, y.high]])
    curves: list[Curve] = []
    for start, end in triangle.intervals():
        sweep = _refined_sweep(triangle, start, end, window)
        curves += _clipped(triangle, sweep, _branches(sweep, window), window)
    return curves


def _sweep(triangle: Triangle, omega: Floats, flat: tuple[int | None, ...] = ()) -> _Sweep:
    """`flat` names the slack that is exactly zero at the first and at the last frequency."""
    terms = triangle.terms(omega)
    slacks = np.maximum(slacks_of(terms), 0.0)
    for index, side in zip((0, -1), flat, strict=False):
        if side is not None:
            slacks[side, index] = 0.0
    # The half-angle formula stays accurate for thin triangles.
    angle = np.arctan2(np.sqrt(slacks[0] * slacks[1:]), np.sqrt(slacks[:0:-1])) / np.pi
    return _Sweep(omega, np.angle(-terms[1:] * terms[0].conj()) / _TURN, angle)


def _near(sweep: _Sweep, base: Floats) -> _Sweep:
    """The same sweep, with whole turns added to bring its phases near `base`."""
    return sweep._replace(base=sweep.base + np.round(base - sweep.base))


def _refined_sweep(
    triangle: Triangle,
    start: tuple[float, int | None],
    end: tuple[float, int | None],
    window: Floats,
) -> _Sweep:
    """Add frequencies until every curve in the window is straight between them."""

    def frequency(u: Floats) -> Floats:
        # Crowded at the ends, where the angles change like a square root.
        return np.asarray(start[0] + (end[0] - start[0]) * np.sin(np.pi / 2 * u) ** 2)

    if np.prod(end[0] * np.diff(window) / _TURN + 1) > 20 * MOST_CURVES:
        raise TooManyCurves
    u = np.linspace(0, 1, _FIRST_POINTS)
    sweep = _sweep(triangle, frequency(u), (start[1], end[1]))
    unsettled = np.arange(u.size - 1)
    for _ in range(_MOST_REFINEMENTS):
        sweep = sweep._replace(base=np.unwrap(sweep.base, period=1))
        if not unsettled.size or u.size > _MOST_POINTS:
            break
        left, right = (_Sweep(*(a[..., i] for a in sweep)) for i in (unsettled, unsettled + 1))
        middle_u = (u[unsettled] + u[unsettled + 1]) / 2
        middle = _near(_sweep(triangle, frequency(middle_u)), left.base)
        bent = _is_bent(left, middle, right, window)
        added = unsettled[bent] + 1 + np.arange(np.count_nonzero(bent))
        u = np.append(u, middle_u[bent])
        order = np.argsort(u, kind="stable")
        both = (np.append(a, b[..., bent], axis=-1) for a, b in zip(sweep, middle, strict=True))
        u, sweep = u[order], _Sweep(*(each[..., order] for each in both))
        unsettled = np.sort(np.concatenate([added - 1, added]))
    return sweep._replace(base=np.unwrap(sweep.base, period=1))


def _is_bent(left: _Sweep, middle: _Sweep, right: _Sweep, window: Floats) -> np.ndarray:
    low, high = window[:, :1], window[:, 1:]
    bent = np.abs(right.base - left.base).max(axis=0) > _LARGEST_PHASE_STEP
    omegas, bases, angles = map(np.array, zip(left, middle, right, strict=True))
    for sign in _SIGNS:
        phases = bases + sign * _OPPOSITE * angles
        least, most = phases.min(axis=0), phases.max(axis=0)
        first = np.ceil(left.omega * low / _TURN - most - (most - least))
        last = np.floor(right.omega * high / _TURN - least + (most - least))
        in_window = (first <= last).all(axis=0)
        # The error is linear in the number of turns, so the extreme members bound it.
        a, b, c = _TURN * (phases[:, None] + [first, last]) / omegas[:, None, None]
        error = np.abs(b - (a + c) / 2) / (high - low)
        bent |= in_window & (error.max(axis=(0, 1)) > CHORD_TOLERANCE)
    return np.asarray(bent)


def _branches(sweep: _Sweep, window: Floats) -> list[tuple[float, int, int]]:
    """The sign and the two numbers of turns of each curve that comes near the window."""
    found: set[tuple[float, int, int]] = set()
    for sign in _SIGNS:
        phase = sweep.base + sign * _OPPOSITE * sweep.angle
        low, high = (sweep.omega * window[:, [end]] / _TURN - phase for end in (0, 1))
        first = np.ceil(np.minimum(low[:, :-1], low[:, 1:]))
        last = np.floor(np.maximum(high[:, :-1], high[:, 1:]))
        ranges = np.vstack([first, last]).astype(int)
        is_new = np.append(True, np.diff(ranges).any(axis=0))
        for u0, v0, u1, v1 in ranges[:, is_new].T.tolist():
            found.update(product([sign], range(u0, u1 + 1), range(v0, v1 + 1)))
            if len(found) > MOST_CURVES:
                raise TooManyCurves
    return sorted(found)


def _clipped(
    triangle: Triangle, sweep: _Sweep, branches: list[tuple[float, int, int]], window: Floats
) -> Iterator[Curve]:
    """The branches' parts inside the window, ending exactly on its border."""
    if not branches:
        return
    table = np.array(branches)
    signs, turns = table[:, 0], table[:, 1:].T
    points = sweep.delays(signs[:, None, None], table[:, 1:, None])
    beyond = points[:, :, None, :] > window[None, :, :, None]
    branch, axis, end, step = np.nonzero(beyond[..., :-1] != beyond[..., 1:])

    # All crossings of the border's four lines at once.
    column, border = np.arange(branch.size), window[axis, end]

    def delays_at(omega: Floats) -> Floats:
        at = _near(_sweep(triangle, omega), sweep.base[:, step])
        return at.delays(signs[branch], turns[:, branch])

    omega = _zeros_between(
        lambda omega: delays_at(omega)[axis, column] - border,
        (sweep.omega[step], points[branch, axis, step] - border),
        (sweep.omega[step + 1], points[branch, axis, step + 1] - border),
        _BORDER_TOLERANCE * np.ptp(window, axis=1)[axis],
    )
    crossing = delays_at(omega)
    crossing[axis, column] = border

    # One array of (x, y, omega) for all branches, each ending in a point that is not inside.
    paths = np.full((3, len(branches), sweep.omega.size + 1), np.nan)
    paths[:2, :, :-1], paths[2, :, :-1] = points.swapaxes(0, 1), sweep.omega
    places, order = branch * paths.shape[2] + step + 1, np.argsort(omega)
    path = np.insert(paths.reshape(3, -1), places[order], np.vstack([crossing, omega])[:, order], 1)
    inside = ((path[:2] >= window[:, :1]) & (path[:2] <= window[:, 1:])).all(axis=0)
    owners = np.cumsum(np.isnan(path[2]))
    edges = np.flatnonzero(np.diff(inside, prepend=False))
    for first, last in zip(edges[::2], edges[1::2], strict=True):
        if last - first > 1:
            curve = Curve(*path[:, first:last].copy())
            yield curve if signs[owners[first]] < 0 else curve.reversed()


def _zeros_between(
    function: Callable[[Floats], Floats],
    first: tuple[Floats, Floats],
    second: tuple[Floats, Floats],
    tolerance: Floats,
) -> Floats:
    """Where `function` is within `tolerance` of zero, between pairs of (points, values).

    The Illinois method. SciPy's `find_root` spends longer on its bookkeeping than all of this.
    """
    (old, old_value), (new, value) = first, second
    for _ in range(_MOST_REFINEMENTS):
        is_open = (np.abs(value) > tolerance) & (np.abs(new - old) > 4 * np.spacing(new))
        if not is_open.any():
            break
        share = np.divide(value, value - old_value, out=np.zeros_like(value), where=is_open)
        guess = new + share * (old - new)
        found = np.where(is_open, function(guess), value)
        has_crossed = (found > 0) != (value > 0)
        old, old_value = np.where(has_crossed, [new, value], [old, old_value / 2])
        new, value = guess, found
    return new


def _straight_lines(triangle: Triangle, x: Axis, y: Axis) -> Iterator[Curve]:
    """Only one of the delays matters, so its critical values are lines across the window."""
    which = triangle.present.index(True)
    along, across = (x, y) if which == 0 else (y, x)
    for omega in triangle.lone_frequencies():
        nearby = omega * np.array([1 - 1e-7, 1, 1 + 1e-7])
        phase = _sweep(triangle, nearby).base[which, 1]
        slack = triangle.slacks(nearby)[0]
        destabilises = slack[2] < slack[0]  # |P0| overtakes the delayed term
        first, last = (omega * end / _TURN - phase for end in (along.low, along.high))
        if last - first > MOST_CURVES:
            raise TooManyCurves
        for turns in range(int(np.ceil(first)), int(np.floor(last)) + 1):
            fixed, ends = np.full(2, _TURN * (phase + turns) / omega), np.array(across[1:])
            xs, ys = (fixed, ends[::-1]) if which == 0 else (ends, fixed)
            line = Curve(xs, ys, np.full(2, omega))
            yield line if destabilises else line.reversed()
