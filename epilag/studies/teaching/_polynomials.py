"""The characteristic function written out, and the Routh–Hurwitz test.

Coefficients run from the highest power down, as on paper.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from epilag._native import Floats
from epilag.stability import Linearisation

Powers = tuple[int, ...]
_Sum = dict[Powers, float]

_CANCELLED = 1e-13  # against the size of what was added up


@dataclass(frozen=True)
class RouthHurwitz:
    """The test of s^n + a1 s^(n-1) + ... + an. `coefficients` starts with the 1.

    It is stable exactly if all the Hurwitz `determinants` are positive. For a cubic they are
    a1, a1 a2 - a3, and a3 times that. A zero, with none negative, is "inconclusive".
    """

    coefficients: tuple[float, ...]
    determinants: tuple[float, ...]
    verdict: Literal["stable", "unstable", "inconclusive"]


def characteristic_terms(linear: Linearisation) -> dict[Powers, Floats]:
    """The polynomial in s that multiplies each product of powers of the exp(-s*delay)."""
    n, units = linear.size, np.eye(linear.delays.size, dtype=int).tolist()
    constant = (0,) * len(units)

    def entry(i: int, j: int) -> _Sum:
        keys = [constant, *map(tuple, units[1:])]
        found = dict(zip(keys, (-linear.matrices[:, i, j]).tolist(), strict=True))
        return found | {tuple(units[0]): float(i == j)}

    terms: dict[Powers, Floats] = {}
    for (degree, *powers), value in _determinant(entry, n, constant).items():
        terms.setdefault(tuple(powers), np.zeros(n + 1))[n - degree] = value
    return terms


def routh_hurwitz(linear: Linearisation) -> RouthHurwitz:
    """The test with every delay set to zero."""
    n = linear.size
    (a,) = characteristic_terms(
        Linearisation(np.zeros(1), linear.matrices.sum(axis=0)[None])
    ).values()

    def entry(i: int, j: int) -> _Sum:
        return {(): float(a[2 * j - i + 1])} if 0 <= 2 * j - i + 1 <= n else {}

    minors = tuple(_determinant(entry, size, ()).get((), 0.0) for size in range(1, n + 1))
    if min(minors) < 0 or a.min() < 0:
        return RouthHurwitz(tuple(a.tolist()), minors, "unstable")
    return RouthHurwitz(tuple(a.tolist()), minors, "stable" if all(minors) else "inconclusive")


def squared_size(polynomial: Floats) -> Floats:
    """|P(i omega)|^2 as a polynomial in omega^2, with as many coefficients as P."""
    signs = (-1.0) ** np.arange(polynomial.size)[::-1]
    return np.asarray(np.convolve(polynomial, signs * polynomial)[::2] * signs)


def _determinant(entry: Callable[[int, int], _Sum], n: int, constant: Powers) -> _Sum:
    """By minors, which unlike elimination shows what cancels, so that it can be dropped."""

    @cache
    def minor(columns: tuple[int, ...]) -> dict[Powers, tuple[float, float]]:
        if not columns:
            return {constant: (1.0, 1.0)}
        found: dict[Powers, tuple[float, float]] = {}
        for position, column in enumerate(columns):
            for own, factor in entry(n - len(columns), column).items():
                if not factor:
                    continue
                for rest, (value, size) in minor(
                    columns[:position] + columns[position + 1 :]
                ).items():
                    key = tuple(x + y for x, y in zip(own, rest, strict=True))
                    total, bound = found.get(key, (0.0, 0.0))
                    found[key] = (
                        total + (-1) ** position * factor * value,
                        bound + abs(factor) * size,
                    )
        return found

    whole = minor(tuple(range(n)))
    return {key: value for key, (value, size) in whole.items() if abs(value) > _CANCELLED * size}
