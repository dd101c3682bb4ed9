"""The stability crossing curves of Gu, Niculescu and Chen (2005), in the plane of two delays.

Each interval of the crossing set gives two families of curves, one for each orientation of the
triangle. A family's members differ in their branch indices: the whole turns of either exponential.
Phases are kept in turns, so that curves which join do so bit for bit.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from epilag._native import Floats
from epilag.stability._axis import Axis
from epilag.stability.charts._crossing_set import CrossingSet, triangle_residuals
from epilag.stability.charts._geometry import Curve

CHORD_TOLERANCE = 2e-5
"""How far, as a fraction of the window, the line between two points may stray from the curve."""
MAX_CURVES = 1200

_BORDER_TOLERANCE = 1e-13  # as a fraction of the window
_FIRST_POINTS = 65
_MAX_REFINEMENTS = 40
_MAX_POINTS = 20_000
_MAX_PHASE_STEP = 0.1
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

    def delays(self, sign: float | Floats, branch_indices: Floats) -> Floats:
        return _TURN * (self.base + (sign * _OPPOSITE * self.angle + branch_indices)) / self.omega


def switching_curves(crossing_set: CrossingSet, x: Axis, y: Axis) -> list[Curve]:
    if not all(crossing_set.present):
        return list(_straight_lines(crossing_set, x, y)) if any(crossing_set.present) else []
    window = np.array([[x.low, x.high], [y.low, y.high]])
    curves: list[Curve] = []
    for start, end in crossing_set.intervals():
        sweep = _refined_sweep(crossing_set, start, end, window)
        curves += _clipped(crossing_set, sweep, _branches(sweep, window), window)
    return curves


def _sweep(crossing_set: CrossingSet, omega: Floats, flat: tuple[int | None, ...] = ()) -> _Sweep:
    """`flat` names the residual that is exactly zero at the first and at the last frequency."""
    terms = crossing_set.terms(omega)
    residuals = np.maximum(triangle_residuals(terms), 0.0)
    for index, side in zip((0, -1), flat, strict=False):
        if side is not None:
            residuals[side, index] = 0.0
    # The half-angle formula stays accurate for thin triangles.
    angle = np.arctan2(np.sqrt(residuals[0] * residuals[1:]), np.sqrt(residuals[:0:-1])) / np.pi
    return _Sweep(omega, np.angle(-terms[1:] * terms[0].conj()) / _TURN, angle)


def _near(sweep: _Sweep, base: Floats) -> _Sweep:
    """The same sweep, with whole turns added to bring its phases near `base`."""
    return sweep._replace(base=sweep.base + np.round(base - sweep.base))


def _refined_sweep(
    crossing_set: CrossingSet,
    start: tuple[float, int | None],
    end: tuple[float, int | None],
    window: Floats,
) -> _Sweep:
    """Add frequencies until every curve in the window is straight between them."""

    def frequency(u: Floats) -> Floats:
        # Crowded at the ends, where the angles change like a square root.
        return np.asarray(start[0] + (end[0] - start[0]) * np.sin(np.pi / 2 * u) ** 2)

    if np.prod(end[0] * np.diff(window) / _TURN + 1) > 20 * MAX_CURVES:
        raise TooManyCurves
    u = np.linspace(0, 1, _FIRST_POINTS)
    sweep = _sweep(crossing_set, frequency(u), (start[1], end[1]))
    unresolved = np.arange(u.size - 1)
    for _ in range(_MAX_REFINEMENTS):
        sweep = sweep._replace(base=np.unwrap(sweep.base, period=1))
        if not unresolved.size or u.size > _MAX_POINTS:
            break
        left, right = (_Sweep(*(a[..., i] for a in sweep)) for i in (unresolved, unresolved + 1))
        middle_u = (u[unresolved] + u[unresolved + 1]) / 2
        middle = _near(_sweep(crossing_set, frequency(middle_u)), left.base)
        is_coarse = _needs_refinement(left, middle, right, window)
        added = unresolved[is_coarse] + 1 + np.arange(np.count_nonzero(is_coarse))
        u = np.append(u, middle_u[is_coarse])
        order = np.argsort(u, kind="stable")
        both = (
            np.append(a, b[..., is_coarse], axis=-1) for a, b in zip(sweep, middle, strict=True)
        )
        u, sweep = u[order], _Sweep(*(each[..., order] for each in both))
        unresolved = np.sort(np.concatenate([added - 1, added]))
    return sweep._replace(base=np.unwrap(sweep.base, period=1))


def _needs_refinement(left: _Sweep, middle: _Sweep, right: _Sweep, window: Floats) -> np.ndarray:
    low, high = window[:, :1], window[:, 1:]
    is_coarse = np.abs(right.base - left.base).max(axis=0) > _MAX_PHASE_STEP
    omegas, bases, angles = map(np.array, zip(left, middle, right, strict=True))
    for sign in _SIGNS:
        phases = bases + sign * _OPPOSITE * angles
        least, most = phases.min(axis=0), phases.max(axis=0)
        first = np.ceil(left.omega * low / _TURN - most - (most - least))
        last = np.floor(right.omega * high / _TURN - least + (most - least))
        in_window = (first <= last).all(axis=0)
        # The error is linear in the branch index, so the extreme members bound it.
        a, b, c = _TURN * (phases[:, None] + [first, last]) / omegas[:, None, None]
        error = np.abs(b - (a + c) / 2) / (high - low)
        is_coarse |= in_window & (error.max(axis=(0, 1)) > CHORD_TOLERANCE)
    return np.asarray(is_coarse)


def _branches(sweep: _Sweep, window: Floats) -> list[tuple[float, int, int]]:
    """The sign and the two branch indices of each curve that comes near the window."""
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
            if len(found) > MAX_CURVES:
                raise TooManyCurves
    return sorted(found)


def _clipped(
    crossing_set: CrossingSet, sweep: _Sweep, branches: list[tuple[float, int, int]], window: Floats
) -> Iterator[Curve]:
    """The branches' parts inside the window, ending exactly on its border."""
    if not branches:
        return
    table = np.array(branches)
    signs, branch_indices = table[:, 0], table[:, 1:].T
    points = sweep.delays(signs[:, None, None], table[:, 1:, None])
    beyond = points[:, :, None, :] > window[None, :, :, None]
    branch, axis, end, step = np.nonzero(beyond[..., :-1] != beyond[..., 1:])

    # All crossings of the border's four lines at once.
    column, border = np.arange(branch.size), window[axis, end]

    def delays_at(omega: Floats) -> Floats:
        at = _near(_sweep(crossing_set, omega), sweep.base[:, step])
        return at.delays(signs[branch], branch_indices[:, branch])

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
    slots, order = branch * paths.shape[2] + step + 1, np.argsort(omega)
    path = np.insert(paths.reshape(3, -1), slots[order], np.vstack([crossing, omega])[:, order], 1)
    inside = ((path[:2] >= window[:, :1]) & (path[:2] <= window[:, 1:])).all(axis=0)
    owners = np.cumsum(np.isnan(path[2]))
    edges = np.flatnonzero(np.diff(inside, prepend=False))
    for first, last in zip(edges[::2], edges[1::2], strict=True):
        if last - first > 1:
            curve = Curve(*path[:, first:last].copy())
            yield curve if signs[owners[first]] < 0 else _reversed(curve)


def _reversed(curve: Curve) -> Curve:
    return Curve(curve.x[::-1], curve.y[::-1], curve.omega[::-1], curve.kind)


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
    for _ in range(_MAX_REFINEMENTS):
        is_open = (np.abs(value) > tolerance) & (np.abs(new - old) > 4 * np.spacing(new))
        if not is_open.any():
            break
        fraction = np.divide(value, value - old_value, out=np.zeros_like(value), where=is_open)
        guess = new + fraction * (old - new)
        found = np.where(is_open, function(guess), value)
        has_crossed = (found > 0) != (value > 0)
        old, old_value = np.where(has_crossed, [new, value], [old, old_value / 2])
        new, value = guess, found
    return new


def _straight_lines(crossing_set: CrossingSet, x: Axis, y: Axis) -> Iterator[Curve]:
    """Only one of the delays matters, so its critical values are lines across the window."""
    which = crossing_set.present.index(True)
    along, across = (x, y) if which == 0 else (y, x)
    for frequency in crossing_set.lone_frequencies:
        branch_indices = frequency.branch_indices(along.low, along.high)
        if branch_indices[MAX_CURVES:]:
            raise TooManyCurves
        for k in branch_indices:
            fixed, ends = np.full(2, frequency.delay(k)), np.array(across[1:])
            xs, ys = (fixed, ends[::-1]) if which == 0 else (ends, fixed)
            line = Curve(xs, ys, np.full(2, frequency.omega))
            yield line if frequency.crossing_direction > 0 else _reversed(line)
