"""Gamma-distributed delays, by the linear chain trick.

With shape k and rate a = k/mean, chain state j obeys z_j' = a*(z_(j-1) - z_j), where z_0 is the
delayed expression. Then z_j is exactly its past, weighted by the gamma density of shape j.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import symengine as se
from scipy.special import gammaln, xlogy

from epilag._native import Floats
from epilag.equations.symbolic._memo import Expression
from epilag.equations.symbolic._quadrature import integrals
from epilag.equations.syntax._ast import Formula

# In units of the mean time in one chain state. Beyond the last, the weights underflow.
_BREAKS = np.array([0.0, 1.0, 4.0, 16.0, 64.0, 256.0, 700.0])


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

    @property
    def settings(self) -> list[Expression]:
        return [self.mean]

    @property
    def weight(self) -> Expression:
        """Each state is this multiple of a source that has always been constant."""
        return se.S.One

    def start(self, past: Callable[[Floats], Floats], settings: Floats, varies: bool) -> Floats:
        """The states at t = 0, given the source at earlier times. nan if an integral fails."""
        mean, shape = float(settings[0]), len(self.states)
        if not 0 <= mean < np.inf:
            raise self.formula.error(f"the mean delay comes to {mean:g}. Use 0 or more.")
        if not varies:
            return np.repeat(past(np.zeros(1)), shape)
        orders = np.arange(shape)

        def integrands(ages: Floats) -> Floats:
            weights = np.exp(xlogy(orders, ages) - ages - gammaln(orders + 1))
            return np.asarray(weights * past(-ages[:, 0] * mean / shape)[:, None])

        return integrals(integrands, _BREAKS, 2 * shape + 10, is_endless=True)
