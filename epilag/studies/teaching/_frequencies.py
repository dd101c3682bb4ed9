"""Roots s = i*omega of P0 + P1 exp(-s x) + P2 exp(-s y), from the polynomials alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from epilag._native import Complexes, Floats
from epilag.stability import bracketed_zeros
from epilag.studies.teaching._polynomials import squared_size

_GRID_POINTS = 600
_POINTS_PER_RADIAN = 8
_MOST_GRID_POINTS = 50_000
_MOST_DELAYS_LISTED = 100
_LOWEST = 1e-9  # against the highest frequency


@dataclass(frozen=True)
class Frequency:
    """A positive root omega, and the `delays` at which i*omega is a characteristic root.

    `cosine` and `sine` are of omega times any of them. The first is arccos(cosine)/omega only
    if `sine` is 0 or more, and otherwise (2 pi - arccos(cosine))/omega. `transversality` is
    d Re s/d delay at the first. Its `sign` holds at all: +1 if a pair becomes unstable.
    `g` is G there, when a second delay is held above 0.
    """

    omega: float
    cosine: float
    sine: float
    delays: tuple[float, ...]
    transversality: float
    sign: int
    g: float | None

    @property
    def squared(self) -> float:
        return self.omega**2

    @property
    def angle(self) -> float:
        """omega times the first delay, from 0 to 2 pi."""
        return self.omega * self.delays[0]


def omega_polynomial(rest: Floats, moving: Floats) -> Floats:
    """|rest|^2 - |moving|^2, in omega^2."""
    return squared_size(rest) - squared_size(moving)


def frequencies(
    terms: Sequence[Floats], index: int, held: float, longest: float
) -> tuple[Frequency, ...] | None:
    """For the delay of `terms[index]`, with any other at `held`. None if there are too many."""
    base, moving = terms[0], terms[index]
    other = terms[3 - index] if len(terms) == 3 else np.zeros(base.size)

    def rest(s: Complexes) -> Complexes:
        return np.asarray(np.polyval(base, s) + np.polyval(other, s) * np.exp(-s * held))

    def excess(omega: Floats) -> Floats:
        a, b = abs(rest(1j * omega)), abs(np.polyval(moving, 1j * omega))
        return np.asarray((a - b) / np.maximum(a + b, np.finfo(float).tiny))

    highest = _highest(terms)
    if highest * held * _POINTS_PER_RADIAN > _MOST_GRID_POINTS:
        return None
    hints = _triangle_polynomial(terms) if held else omega_polynomial(base + other, moving)
    found = []
    for omega in _roots(excess, _grid(highest, held, hints)):
        s = 1j * omega
        turned = complex(-rest(np.array(s)) / np.polyval(moving, s))  # exp(-s*delay)
        angle = float(-np.angle(turned) % (2 * np.pi))
        first = angle / omega
        slope = np.polyval(np.polyder(base), s) + turned * _slope(moving, s, first)
        slope += np.exp(-s * held) * _slope(other, s, held)
        speed = float((s * np.polyval(moving, s) * turned / slope).real)
        later = [first + 2 * np.pi * turn / omega for turn in range(1, _MOST_DELAYS_LISTED)]
        point = (first, held) if index == 1 else (held, first)
        found.append(
            Frequency(
                omega,
                turned.real,
                -turned.imag,
                (first, *(each for each in later if each <= longest)),
                speed,
                int(np.sign(speed)),
                g_value(terms, omega, *point) if held else None,
            )
        )
    return tuple(found)


def frequency_set(terms: Sequence[Floats]) -> tuple[tuple[float, float], ...]:
    """The intervals of omega in which |P0|, |P1| and |P2| can be the sides of a triangle."""

    def slack(omega: Floats) -> Floats:
        sides = np.abs([np.polyval(each, 1j * omega) for each in terms])
        return np.asarray(1 - 2 * sides.max(axis=0) / sides.sum(axis=0))

    ends = [0.0, *_roots(slack, _grid(_highest(terms), 0.0, _triangle_polynomial(terms)))]
    return tuple((a, b) for a, b in pairwise(ends) if slack(np.array([(a + b) / 2]))[0] > 0)


def g_value(terms: Sequence[Floats], omega: float, x: float, y: float) -> float:
    """G = Re A1 Im A2 - Re A2 Im A1, where Ak = Pk/P0 exp(-i omega delay_k).

    It is the determinant of d(Re s, Im s)/d(x, y), up to a positive factor. So along a switching
    curve, towards higher omega, G > 0 puts the side with more unstable roots on the right.
    """
    p0, p1, p2 = (complex(np.polyval(each, 1j * omega)) for each in terms)
    return float((p1.conjugate() * p2 * np.exp(1j * omega * (x - y))).imag / abs(p0) ** 2)


def _slope(polynomial: Floats, s: complex, delay: float) -> complex:
    return complex(np.polyval(np.polyder(polynomial), s) - delay * np.polyval(polynomial, s))


def _triangle_polynomial(terms: Sequence[Floats]) -> Floats:
    """Heron's formula for 16 times the squared area, in omega^2."""
    a, b, c = map(squared_size, terms)
    return np.asarray(4 * np.convolve(b, c) - np.convolve(a - b - c, a - b - c))


def _highest(terms: Sequence[Floats]) -> float:
    """Cauchy's bound: above it, the leading power outweighs all other terms together."""
    return 1.01 * float(np.abs(np.roots(np.append(1, -np.abs(terms).sum(axis=0)[1:]))).max())


def _grid(highest: float, held: float, hints: Floats) -> Floats:
    """Has a point between each two roots of `hints`, so that a close pair is not missed."""
    near = np.unique(np.sqrt(np.abs(np.roots(hints))))
    even = np.linspace(0, highest, _GRID_POINTS + int(_POINTS_PER_RADIAN * highest * held))
    spread = np.geomspace(_LOWEST * highest, even[-2], _GRID_POINTS)
    grid = np.unique(np.concatenate([even, spread, near, (near[1:] + near[:-1]) / 2]))
    return grid[(grid >= _LOWEST * highest) & (grid <= highest)]


def _roots(function: Callable[[Floats], Floats], grid: Floats) -> list[float]:
    return sorted(
        bracketed_zeros(lambda x: float(function(np.array([x]))[0]), grid, function(grid))
    )
