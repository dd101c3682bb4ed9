"""Integrals over a sliding window, each as one more state.

J(t), the integral of exp(-mu*age)*x(t - age) over ages from 0 to T, obeys
J' = x(t) - exp(-mu*T)*x(t - T) - mu*J. That equation has further solutions, which differ from J by
a multiple of exp(-mu*t). The start rules them out, and the analyses leave out their root at -mu.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import symengine as se

from epilag._native import Floats
from epilag.equations.symbolic._memo import Expression
from epilag.equations.symbolic._quadrature import integrals
from epilag.equations.syntax._ast import Formula

_PIECES = 8


@dataclass(frozen=True)
class WindowIntegral:
    source: Expression
    leaving: Expression  # the source, `length` ago
    length: Expression
    fading: Expression
    names: tuple[str, ...]
    states: tuple[Expression, ...]
    formula: Formula  # where it was written

    @property
    def value(self) -> Expression:
        return self.states[0]

    @property
    def rates(self) -> list[Expression]:
        survival = se.exp(-self.fading * self.length)
        return [self.source - survival * self.leaving - self.fading * self.value]

    @property
    def settings(self) -> list[Expression]:
        return [self.length, self.fading]

    @property
    def weight(self) -> Expression:
        """The state is this multiple of a source that has always been constant."""
        if self.fading.is_zero:
            return self.length
        faded = (1 - se.exp(-self.fading * self.length)) / self.fading
        return se.Piecewise((faded, se.Gt(self.fading * self.length, 1e-8)), (self.length, True))

    def start(self, past: Callable[[Floats], Floats], settings: Floats, varies: bool) -> Floats:
        """The state at t = 0, given the source at earlier times. nan if the integral fails."""
        length, fading = settings.tolist()
        if not 0 <= length < np.inf:
            raise self.formula.error(f"the integral's length comes to {length:g}. Use 0 or more.")
        if not 0 <= fading < np.inf:
            problem = f"the rate in the integral's weight comes to {fading:g}. Use 0 or more."
            raise self.formula.error(problem)
        if not (varies and length):
            weight: float = -np.expm1(-fading * length) / fading if fading else length
            return weight * past(np.zeros(1))
        edges = np.linspace(0, min(length, 700 / fading) if fading else length, _PIECES + 1)
        return integrals(lambda ages: np.exp(-fading * ages) * past(-ages[:, 0])[:, None], edges)
