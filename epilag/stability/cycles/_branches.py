"""The parts of a bifurcation diagram, as plain data."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from epilag._native import Floats

Reason = Literal["range", "hopf", "halved", "joined", "negative", "unbounded", "stalled", "budget"]

_WORDS: dict[Reason, str] = {
    "range": "leaves the range",
    "hopf": "meets the equilibrium at a Hopf point",
    "halved": "meets a branch of cycles with half its period",
    "joined": "joins a part that is already drawn",
    "negative": "ends where a state leaves its limits",
    "unbounded": "grows without bound",
    "stalled": "could not be followed further",
    "budget": "used up its share of the work",
}


@dataclass(frozen=True)
class End:
    """Where and why a branch ends."""

    reason: Reason
    value: float
    message: str

    def __repr__(self) -> str:
        return f"<End reason={self.reason!r} value={self.value:.6g}>"


def end_at(reason: Reason, name: str, value: float, detail: str = "") -> End:
    if reason == "budget":
        detail = "Narrow the range to see more of it."
    message = f"At {name} = {value:.6g} the branch {_WORDS[reason]}. {detail}"
    return End(reason, float(value), message.strip())


@dataclass(frozen=True, eq=False)
class DiagramBranch:
    """Equilibria in order along a curve. `stable` is None where that is undetermined."""

    kind: str
    start: End
    end: End
    values: Floats
    states: dict[str, Floats]
    stable: tuple[bool | None, ...]

    def __repr__(self) -> str:
        return f"<DiagramBranch kind={self.kind!r} {_span(self.start, self.end)}>"


@dataclass(frozen=True, eq=False)
class CycleBranch:
    """Cycles in order along a curve. `stable` is None where that is undetermined.

    A Hopf point at either end is included, as a cycle of no size with its neighbour's stability.
    """

    start: End
    end: End
    values: Floats
    periods: Floats
    minimum: dict[str, Floats]
    maximum: dict[str, Floats]
    stable: tuple[bool | None, ...]

    def __repr__(self) -> str:
        return f"<CycleBranch {_span(self.start, self.end)}>"


def _span(start: End, end: End) -> str:
    return f"from {start.value:.6g} ({start.reason}) to {end.value:.6g} ({end.reason})"


def lies_on(point: Floats, curve: Floats, tolerance: float, floor: float) -> bool:
    """Is `point` beside a chord of `curve`, within `tolerance` of its length plus `floor`?"""
    chords, offsets = np.diff(curve, axis=0), point - curve[:-1]
    lengths = np.linalg.norm(chords, axis=1)
    fractions = (offsets * chords).sum(axis=1) / np.maximum(lengths**2, 1e-300)
    beyond = np.abs(fractions - np.clip(fractions, 0, 1)) * lengths
    gaps = np.linalg.norm(offsets - np.clip(fractions, 0, 1)[:, None] * chords, axis=1)
    return bool(((gaps <= tolerance * lengths + floor) & (beyond <= floor)).any())
