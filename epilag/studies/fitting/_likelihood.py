"""How far counts may stray from the model.

Each likelihood gives deviance residuals, whose sum of squares is minus twice its logarithm up to
a constant. So one least-squares optimiser serves all three.
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import betaln, chdtri, gammaln, stdtrit, xlogy

from epilag._errors import Advice, InputError, Message
from epilag._native import Floats

LikelihoodName = Literal["negative-binomial", "poisson", "least-squares"]
LIKELIHOODS: tuple[str, ...] = get_args(LikelihoodName)

LEVEL = 0.95
_MIN_MEAN = 1e-100  # keeps a case where the model expects none very unlikely, not impossible
_SIZE_RANGE = (1e-2, 1e8)
_EXACT_FIT = 1e-7  # residuals below this fraction of the data are the solver's error


@dataclass(frozen=True)
class Likelihood:
    """`spread` is the negative binomial's size k, or the standard deviation for least squares."""

    name: str
    observed: Floats

    def __post_init__(self) -> None:
        if self.name not in LIKELIHOODS:
            raise InputError(f"likelihood= must be one of {LIKELIHOODS}, not {self.name!r}.")
        y = self.observed
        if self.is_of_counts and ((y < 0) | (np.abs(y - np.round(y)) > 1e-6)).any():
            raise InputError(
                Message(
                    f"The {self.name} likelihood needs whole counts of 0 or more. "
                    "For rates and averages, ",
                    Advice("likelihood", "change", "pass likelihood='least-squares'"),
                    ".",
                )
            )
        if not y.any():
            raise InputError("The series holds no cases, so there is nothing to fit.")
        if np.abs(y).max() > 1e15:
            raise InputError("The values are too large to fit. Divide them by a common unit.")

    @property
    def is_of_counts(self) -> bool:
        return self.name != "least-squares"

    @property
    def spread_count(self) -> int:
        return int(self.name != "poisson")

    def squared_half_width(self, unknowns: int) -> float:
        """An interval's half-width in standard errors, squared. Wider for an estimated spread."""
        if not self.spread_count:
            return float(chdtri(1, 1 - LEVEL))
        n = self.observed.size
        return float(stdtrit(n - unknowns, (1 + LEVEL) / 2) ** 2 * n / (n - unknowns))

    def threshold(self, unknowns: int) -> float:
        """The rise in the cost at an interval's ends: for linear least squares, the t interval."""
        n, half_width = self.observed.size, self.squared_half_width(unknowns)
        return float(n * np.log1p(half_width / n)) if self.spread_count else half_width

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
            return np.full(mean.size, spread**2)
        mean = np.maximum(mean, _MIN_MEAN)
        return mean + mean**2 / spread
