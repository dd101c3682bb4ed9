"""Gamma-distributed delays, by the linear chain trick.

With shape k and rate a = k/mean, chain state j obeys z_j' = a*(z_(j-1) - z_j), where z_0 is the
delayed expression. Then z_j is exactly its past, weighted by the gamma density of shape j.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import symengine as se
from scipy.integrate import cubature
from scipy.special import gammaln, xlogy

from epilag._native import Floats
from epilag.equations.symbolic._memo import Expression
from epilag.equations.syntax._ast import Formula

# In units of the mean time in one chain state. Beyond the last, the weights underflow.
_BREAKS = (0.0, 1.0, 4.0, 16.0, 64.0, 256.0, 700.0)
_MAX_SUBDIVISIONS = 120
_ACCEPTABLE_ERROR = 1e-6


@dataclass(frozen=True)
class LinearChain:
    source: Expression
    mean: Expression
    names: tuple[str, ...]  # users know the chain states as stages: x_stage1, x_stage2
    states: tuple[Expression, ...]
    formula: Formula  # where it was written

    @property
    def value(self) -> Expression:
        """At a mean of zero this is the source itself, and the chain states only follow along."""
        return se.Piecewise((self.states[-1], se.Gt(self.mean, 0)), (self.source, True))

    @property
    def rates(self) -> list[Expression]:
        is_instant = self.mean.is_zero
        rate = 1 if is_instant else len(self.states) / self.mean
        rate = se.Piecewise((rate, se.Gt(self.mean, 0)), (1, True))
        inflows = (self.source, *self.states[:-1])
        return [rate * (x - state) for x, state in zip(inflows, self.states, strict=True)]


def weighted_past(past: Callable[[Floats], Floats], mean: float, shape: int) -> Floats:
    """Each chain state at t = 0, given the source at earlier times. nan if an integral fails."""
    orders = np.arange(shape)

    def integrands(ages: Floats) -> Floats:
        weights = np.exp(xlogy(orders, ages) - ages - gammaln(orders + 1))
        values = weights * past(-ages[:, 0] * mean / shape)[:, None]
        return np.asarray(values)

    with np.errstate(all="ignore"):
        size = np.abs(integrands(np.linspace(0.01, 2 * shape + 10, 200)[:, None])).max()
        found = cubature(
            integrands,
            _BREAKS[:1],
            _BREAKS[-1:],
            points=[np.array([each]) for each in _BREAKS[1:-1]],
            rtol=1e-12,
            atol=1e-14 * size,
            max_subdivisions=_MAX_SUBDIVISIONS,
        )
        error = found.error + np.abs(integrands(np.array([_BREAKS[-1:]]))[0])
        is_good = error <= _ACCEPTABLE_ERROR * np.maximum(np.abs(found.estimate), size)
        return np.where(is_good & (size < 1e100), found.estimate, np.nan)
