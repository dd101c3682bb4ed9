"""A special point of a bifurcation diagram, as plain data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from epilag._native import Floats

Kind = Literal["hopf", "fold", "branch", "cycle-fold", "period-doubling", "torus"]


@dataclass(frozen=True, eq=False)
class Bifurcation:
    """A point of a `Diagram` at which a branch turns back, or another is born.

    Attributes
    ----------
    kind : str
        What happens there:

        - "hopf": a pair of roots crosses the imaginary axis, and a cycle is born.
        - "fold": a branch of equilibria turns back.
        - "branch": two branches of equilibria meet, as at R0 = 1.
        - "cycle-fold": a branch of cycles turns back.
        - "period-doubling": a Floquet multiplier passes -1.
        - "torus": a pair of multipliers crosses the unit circle (Neimark-Sacker).
    value : float
        The parameter's value.
    period : float or None
        That of the cycle, or of small waves at a Hopf point. None for "fold" and "branch".
    minimum, maximum : dict of str to float
        Each state's extremes there, by name. They are equal at an equilibrium.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 1; x(0) = 0.5")
    >>> (hopf,) = epilag.bifurcation_diagram(model, "r", 1, 1.7).bifurcations
    >>> hopf
    <Bifurcation kind='hopf' value=1.5708>
    >>> round(hopf.period, 6), round(hopf.maximum["x"], 6)
    (4.0, 1.0)
    """

    kind: Kind
    value: float
    period: float | None
    minimum: dict[str, float]
    maximum: dict[str, float]

    def __repr__(self) -> str:
        return f"<Bifurcation kind={self.kind!r} value={self.value:.6g}>"


def bifurcation_at(
    kind: Kind, value: float, period: float | None, states: Sequence[str], extremes: Floats
) -> Bifurcation:
    """`extremes` is an equilibrium, or the least states followed by the greatest."""
    rows = extremes.reshape(-1, len(states)).tolist()
    lowest, highest = (dict(zip(states, rows[end], strict=True)) for end in (0, -1))
    return Bifurcation(kind, float(value), period and float(period), lowest, highest)
