"""How far counts may stray from the model.

Each likelihood gives deviance residuals, whose sum of squares is minus twice its logarithm up to
a constant. So one least-squares optimiser serves all three.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Literal, get_args

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import betainc, betaln, chdtri, fdtri, gammaln, ndtr, pdtr, stdtrit, xlogy

from epilag._errors import Advice, InputError, Message
from epilag._native import Floats

LikelihoodName = Literal["negative-binomial", "poisson", "least-squares"]
LIKELIHOODS: tuple[str, ...] = get_args(LikelihoodName)
Spreads = tuple[float, ...]

LEVEL = 0.95
_MIN_MEAN = 1e-100  # keeps a case where the model expects none very unlikely, not impossible
_SIZE_RANGE = (1e-2, 1e8)
_MAX_POISSON = 1e18  # that NumPy can draw from
_POISSON_EXCESS = 1e-6
_EXACT_FIT = 1e-7  # residuals below this fraction of the data are the solver's error


@dataclass(frozen=True)
class Likelihood:
    """`spread` is the negative binomial's size k, or the standard deviation for least squares."""

    name: str
    observed: Floats

    @property
    def is_of_counts(self) -> bool:
        return self.name != "least-squares"

    @property
    def spread_count(self) -> int:
        return int(self.name != "poisson")

    def residuals(self, mean: Floats, spread: float) -> Floats:
        y = self.observed
        if not self.is_of_counts:
            return (y - mean) / spread
        mean = np.maximum(mean, _MIN_MEAN)
        half = xlogy(y, y / mean)
        if self.name == "poisson":
            half -= y - mean
        else:
            excess = (y - mean) / (mean + spread)
            half -= (y + spread) * np.log1p(np.maximum(excess, -1 + 1e-15))
        return np.asarray(np.sign(y - mean) * np.sqrt(2 * np.maximum(half, 0)))

    def cost(self, mean: Floats, spread: float) -> float:
        """Minus twice the log-likelihood, with every constant."""
        y, residuals = self.observed, self.residuals(mean, spread)
        if not self.is_of_counts:
            at_best = -0.5 * y.size * np.log(2 * np.pi * spread**2)
        elif self.name == "poisson":
            at_best = np.sum(xlogy(y, y) - y - gammaln(y + 1))
        else:
            y = y[y > 0]
            ways = -betaln(y, spread) - np.log(y)
            at_best = np.sum(ways - spread * np.log1p(y / spread) - y * np.log1p(spread / y))
        return float(residuals @ residuals - 2 * at_best)

    def best_spread(self, mean: Floats) -> float:
        if self.name == "poisson":
            return np.inf
        if not self.is_of_counts:
            least = _EXACT_FIT * np.abs(self.observed).max()
            return float(max(np.sqrt(np.mean((self.observed - mean) ** 2)), least))
        best = minimize_scalar(
            lambda log_size: self.cost(mean, np.exp(log_size)),
            bounds=np.log(_SIZE_RANGE),
            method="bounded",
            options={"xatol": 3e-3},
        )
        return float(np.exp(best.x))

    def variance(self, mean: Floats, spread: float) -> Floats:
        if not self.is_of_counts:
            return np.full(mean.shape, spread**2)
        mean = np.maximum(mean, _MIN_MEAN)
        return np.asarray(mean + mean**2 / spread)

    def likely_spreads(self, mean: Floats, shares: Floats, used_up: float) -> Floats:
        """Quantiles of the spread, given its likelihood and a flat prior on the noise's size.

        A fitted mean hides some noise: the share `used_up` of the rows, which is put back.
        """
        if not self.spread_count:
            return np.full(shares.size, np.inf)
        best = self.best_spread(mean)
        sizes = (
            np.geomspace(1e-4, 10, 300) if self.is_of_counts else best * np.geomspace(0.2, 20, 300)
        )
        power = -2 if self.is_of_counts else 1
        costs = np.array([self.cost(mean, each**power) for each in sizes.tolist()])
        weights = sizes * np.exp((costs.min() - costs) / 2)
        found = np.interp(shares, (weights.cumsum() - weights / 2) / weights.sum(), sizes)
        return np.asarray((found / np.sqrt(1 - used_up)) ** power)

    def drawn(self, mean: Floats, spread: float, rng: np.random.Generator) -> Floats:
        if not self.is_of_counts:
            return np.asarray(rng.normal(mean, spread))
        mean = np.maximum(mean, 0)
        rates = mean if self.name == "poisson" else rng.gamma(spread, mean / spread)
        return np.asarray(rng.poisson(np.minimum(rates, _MAX_POISSON)), dtype=float)

    def below(self, value: Floats, mean: Floats, variance: Floats) -> Floats:
        """The chance of a count of `value` or less."""
        if not self.is_of_counts:
            return np.asarray(ndtr((value - mean) / np.sqrt(variance)))
        mean, count = np.maximum(mean, _MIN_MEAN), np.floor(value)
        excess = variance / mean - 1
        is_poisson = excess < _POISSON_EXCESS
        excess = np.where(is_poisson, 1.0, excess)
        wide = betainc(mean / excess, count + 1, 1 / (1 + excess))
        return np.asarray(np.where(is_poisson, pdtr(count, mean), wide))


def checked_counts(name: str, y: Floats) -> Likelihood:
    if name not in LIKELIHOODS:
        raise InputError(f"likelihood= must be one of {LIKELIHOODS}, not {name!r}.")
    found = Likelihood(name, y)
    if found.is_of_counts and (is_odd := (y < 0) | (np.abs(y - np.round(y)) > 1e-6)).any():
        raise InputError(
            Message(
                f"The {name} likelihood needs whole counts of 0 or more, "
                f"and {y[is_odd][0]:.12g} is not one. For rates and averages, ",
                Advice("likelihood", "change", "pass likelihood='least-squares'"),
                ".",
            )
        )
    if not y.any():
        raise InputError("The series holds no cases, so there is nothing to fit.")
    if np.abs(y).max() > 1e15:
        raise InputError("The values are too large to fit. Divide them by a common unit.")
    return found


class JointLikelihood:
    """Of one series or two, with independent errors. Each has a spread of its own."""

    def __init__(self, parts: Sequence[Likelihood]) -> None:
        self.parts = tuple(parts)
        self.slices = slices_of(each.observed.size for each in parts)
        self.size: int = self.slices[-1].stop
        self.spread_count = sum(each.spread_count for each in parts)

    def each(self, mean: Floats, spreads: Spreads) -> Iterator[tuple[Likelihood, Floats, float]]:
        return zip(self.parts, (mean[rows] for rows in self.slices), spreads, strict=True)

    def squared_half_width(self, unknowns: int) -> float:
        """An interval's half-width in standard errors, squared. Wider for an estimated spread."""
        if not self.spread_count:
            return float(chdtri(1, 1 - LEVEL))
        n = self.size
        return float(stdtrit(n - unknowns, (1 + LEVEL) / 2) ** 2 * n / (n - unknowns))

    def threshold(self, unknowns: int, dimensions: int = 1) -> float:
        """The rise in the cost at the edge of an interval, or of a region for several values.

        For linear least squares, it gives the t interval and the F ellipse.
        """
        if not self.spread_count:
            return float(chdtri(dimensions, 1 - LEVEL))
        freedom = self.size - unknowns
        return float(self.size * np.log1p(dimensions * fdtri(dimensions, freedom, LEVEL) / freedom))

    def residuals(self, mean: Floats, spreads: Spreads) -> Floats:
        return np.concatenate([x.residuals(own, k) for x, own, k in self.each(mean, spreads)])

    def variance(self, mean: Floats, spreads: Spreads) -> Floats:
        return np.concatenate([x.variance(own, k) for x, own, k in self.each(mean, spreads)])

    def cost(self, mean: Floats, spreads: Spreads) -> float:
        return sum(each.cost(own, spread) for each, own, spread in self.each(mean, spreads))

    def best_spreads(self, mean: Floats) -> Spreads:
        pairs = zip(self.parts, self.slices, strict=True)
        return tuple(each.best_spread(mean[rows]) for each, rows in pairs)

    def weigh_alike(self, before: Spreads, after: Spreads) -> bool:
        """Whether both give the rows about the same weights. One deviation weighs all alike."""
        return all(
            not (each.spread_count and (each.is_of_counts or len(self.parts) > 1))
            or abs(np.log(new / old)) < 0.03
            for each, old, new in zip(self.parts, before, after, strict=True)
        )


def slices_of(sizes: Iterable[int]) -> list[slice]:
    """Where each part stands, in an array that holds them one after another."""
    return [slice(*pair) for pair in pairwise(accumulate(sizes, initial=0))]
