"""What a global sensitivity analysis returns."""

from dataclasses import dataclass
from typing import Literal, NamedTuple


class Range(NamedTuple):
    name: str
    low: float
    high: float
    is_log: bool = False

    def value(self, fraction: float) -> float:
        if self.is_log:
            return float(self.low * (self.high / self.low) ** fraction)
        return float(self.low + fraction * (self.high - self.low))


class BootstrapEstimate(NamedTuple):
    value: float
    low: float
    high: float

    def __repr__(self) -> str:
        return f"{self.value:.4f} ({self.low:.3f} to {self.high:.3f})"


class SobolIndex(NamedTuple):
    """How much of an outcome's variance one parameter causes.

    Attributes
    ----------
    name : str
        The parameter.
    first : named tuple (value, low, high)
        The fraction due to it alone, with a 95 % bootstrap interval. These are not clipped to
        0..1: straying outside shows sampling error.
    total : named tuple (value, low, high)
        The same, with its interactions with the other parameters.

    Examples
    --------
    >>> import epilag
    >>> sis = epilag.parse("I' = b*(1 - I)*I - g*I; b = 0.5, g = 0.2; infected: I")
    >>> (index,) = epilag.sobol(sis, "r0", {"b": (0.3, 0.6)}, samples=16).indices
    >>> index.name, index.total.low < 1 < index.total.high
    ('b', True)
    """

    name: str
    first: BootstrapEstimate
    total: BootstrapEstimate

    def __repr__(self) -> str:
        return f"<SobolIndex {self}>"

    def __str__(self) -> str:
        return f"{self.name}: total {self.total}, first order {self.first}"


@dataclass(frozen=True)
class Sobol:
    """Sobol indices, as `sobol` returns them.

    Attributes
    ----------
    status : {"ok", "partly-undefined", "undefined", "constant", "too-slow"}
        Only "ok" has `indices`. The others say that some samples or all lack the outcome, that it
        is the same in all, or that too few fitted in the time.
    message : str
        The same in words, with a warning if the intervals are wide.
    ranges : tuple of named tuples (name, low, high, is_log)
        What was sampled.
    samples : int
        The number of samples used. With `seed`, it reproduces the result.
    seed : int
        The seed of the samples and of the bootstrap.
    indices : tuple of SobolIndex
        Largest total first.
    existence : tuple of SobolIndex
        If the status is "partly-undefined", the indices of whether the outcome exists.
    undefined : float
        The fraction of evaluations that had no outcome.
    reasons : tuple of (str, int)
        The commonest reasons for that, each with its count.

    Examples
    --------
    >>> import epilag
    >>> sis = epilag.parse("I' = b*(1 - I)*I - g*I; b = 0.5, g = 0.2; infected: I")
    >>> epilag.sobol(sis, "period", {"b": (0.3, 0.6)}, samples=16)
    Sobol indices: undefined. No sample has this outcome.
    """

    status: Literal["ok", "partly-undefined", "undefined", "constant", "too-slow"]
    message: str
    ranges: tuple[Range, ...]
    samples: int
    seed: int
    indices: tuple[SobolIndex, ...] = ()
    existence: tuple[SobolIndex, ...] = ()
    undefined: float = 0.0
    reasons: tuple[tuple[str, int], ...] = ()

    def __repr__(self) -> str:
        rows = [f"  {each}" for each in self.indices]
        rows += [f"  whether it exists, {each}" for each in self.existence]
        return "\n".join([f"Sobol indices: {self.status}. {self.message}", *rows])
