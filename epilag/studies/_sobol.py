"""Which parameter matters most over whole ranges: Sobol indices, with bootstrap intervals."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf
from time import monotonic
from typing import Literal, NamedTuple

import numpy as np

from epilag._errors import InputError, finite_number
from epilag._native import Floats, Integers
from epilag.equations import Model, is_logarithmic
from epilag.stability import checked_axis
from epilag.studies._measures import Measure, as_measure, r0
from epilag.studies._outcomes import Outcome
from epilag.studies._sweep import Progress

_MIN_SAMPLES, _MAX_SAMPLES = 16, 2**14
_RESAMPLES = 400
_RESAMPLES_AT_ONCE = 50
_VAGUE = 0.3  # the width of an interval from which the message warns


class Range(NamedTuple):
    name: str
    low: float
    high: float
    is_log: bool = False

    def value(self, fraction: float) -> float:
        if self.is_log:
            return float(self.low * (self.high / self.low) ** fraction)
        return float(self.low + fraction * (self.high - self.low))


class Estimate(NamedTuple):
    """With a 95 % interval. Not clipped to 0..1: straying outside shows sampling error."""

    value: float
    low: float
    high: float


class Index(NamedTuple):
    """The share of the variance due to a parameter alone, and with its interactions."""

    name: str
    first: Estimate
    total: Estimate


@dataclass(frozen=True)
class Sobol:
    """`indices` are of the outcome, largest total first, and are there only if `status` is "ok".

    If it is "partly-undefined", `existence` has the indices of whether the outcome exists.
    `undefined` is the share of evaluations with no outcome, and `reasons` counts the commonest.
    """

    status: Literal["ok", "partly-undefined", "undefined", "constant", "too-slow"]
    message: str
    ranges: tuple[Range, ...]
    samples: int
    seed: int
    indices: tuple[Index, ...] = ()
    existence: tuple[Index, ...] = ()
    undefined: float = 0.0
    reasons: tuple[tuple[str, int], ...] = ()


def sobol(
    model: Model,
    measure: Measure | str,
    progress: Progress | None = None,
    *,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    seed: int = 0,
    samples: int = 1024,
    seconds: float | None = 10.0,
) -> Sobol:
    """Sobol indices over `ranges`, by default every parameter's slider.

    It uses fewer `samples` if they would take more than `seconds`. The result's own `seed` and
    `samples`, with `seconds=None`, reproduce it. Below the threshold the endemic level counts as 0.
    """
    chosen = as_measure(measure)
    if ranges is None:
        ranges = {each.name: each.slider for each in model.description.parameters}
    if not isinstance(ranges, Mapping) or not all(isinstance(r, Sequence) for r in ranges.values()):
        raise InputError("Give the ranges as a dictionary, such as {'beta': (0.1, 0.5)}.")
    axes = [checked_axis(model, (name, *ends)) for name, ends in ranges.items()]

    def outcome(values: dict[str, float]) -> Outcome:
        try:
            moved = model.with_values(values)
        except InputError:
            return Outcome(None, "These values together make a delay negative.")
        found = chosen(moved)
        if found.value is None and chosen.name == "endemic_level":
            threshold, of = r0(moved).value, chosen.of
            is_infected = of is None or of in model.description.infection
            if is_infected and threshold is not None and threshold <= 1:
                return Outcome(0.0)
        return found

    spans = [Range(*axis, is_logarithmic(axis.low, axis.high)) for axis in axes]
    return sobol_of(outcome, spans, progress, seed=seed, samples=samples, seconds=seconds)


def sobol_of(
    outcome: Callable[[dict[str, float]], Outcome],
    ranges: Sequence[Range],
    progress: Progress | None = None,
    *,
    seed: int = 0,
    samples: int = 1024,
    seconds: float | None = None,
) -> Sobol:
    """The same for any function of named values."""
    _check(ranges, seed, samples, seconds)
    report = progress or (lambda _: None)
    rows = _evaluated(outcome, ranges, report, seed, samples, inf if seconds is None else seconds)
    result = _analysed(rows, Sobol("ok", "", tuple(ranges), len(rows), seed))
    report(1.0)
    return result


def _check(ranges: Sequence[Range], seed: int, samples: int, seconds: float | None) -> None:
    if not ranges:
        raise InputError("There is nothing to vary. Give the range of at least one parameter.")
    if type(seed) is not int or seed < 0:
        raise InputError(f"The seed must be a whole number, 0 or more, not {seed!r}.")
    is_allowed = type(samples) is int and _MIN_SAMPLES <= samples <= _MAX_SAMPLES
    if not is_allowed or samples.bit_count() != 1:
        raise InputError(f"samples must be a power of 2 from {_MIN_SAMPLES} to {_MAX_SAMPLES}.")
    if seconds is not None and finite_number(seconds, "seconds") <= 0:
        raise InputError("seconds must be above 0, or None for no limit.")


def _evaluated(
    outcome: Callable[[dict[str, float]], Outcome],
    ranges: Sequence[Range],
    report: Progress,
    seed: int,
    samples: int,
    seconds: float,
) -> list[list[Outcome]]:
    """A power of 2 of rows: each at points A, B, and A with one coordinate after another of B."""
    from scipy.stats import qmc  # slow to import

    size, start = len(ranges), monotonic()
    rows: list[list[Outcome]] = []
    for point in qmc.Sobol(2 * size, rng=seed).random(samples):
        a, b = point[:size], point[size:]
        row = []
        for fractions in (a, b, *np.where(np.eye(size, dtype=bool), b, a)):
            if monotonic() - start > seconds:
                return rows[: 1 << len(rows).bit_length() >> 1]
            values = {each.name: each.value(s) for each, s in zip(ranges, fractions, strict=True)}
            row.append(outcome(values))
        rows.append(row)
        used = (monotonic() - start) / seconds
        report(min(max(len(rows) / samples, used), 0.99))
        if len(rows) >= _MIN_SAMPLES and len(rows).bit_count() == 1 and used > 0.5:
            break  # twice as many would not fit, and fewer than that would be thrown away
    return rows


def _analysed(rows: list[list[Outcome]], blank: Sobol) -> Sobol:
    if len(rows) < _MIN_SAMPLES:
        message = "Too few samples fitted in the time. Vary fewer parameters, or allow longer."
        return replace(blank, status="too-slow", message=message)
    table = np.array([[each.value for each in row] for row in rows], float).T
    exists = np.isfinite(table)
    if not exists.all():
        # Leaving samples out, or filling them in, would give the indices of another function.
        reasons = Counter(each.note for row in rows for each in row if each.value is None)
        missing = float(1 - exists.mean())
        blank = replace(blank, undefined=missing, reasons=tuple(reasons.most_common(5)))
        if not exists.any():
            return replace(blank, status="undefined", message="No sample has this outcome.")
        message = (
            f"The outcome does not exist in {100 * missing:.3g} % of the samples, so it has no Sobol "
            "indices over these ranges. Narrow them to where it exists."
        )
        existence = _indices(exists.astype(float), blank) if np.ptp(exists[:2] * 1) else ()
        return replace(blank, status="partly-undefined", message=message, existence=existence)
    if np.ptp(table[:2]) <= 1e-9 * np.abs(table).max():
        return replace(blank, status="constant", message="The outcome is the same in all samples.")
    indices = _indices(table, blank)
    message = f"From {len(rows)} samples ({table.size} evaluations)."
    if any(each.total.high - each.total.low > _VAGUE for each in indices):
        message += " The intervals are wide: do not rank parameters whose intervals overlap."
    return replace(blank, message=message, indices=indices)


def _indices(table: Floats, about: Sobol) -> tuple[Index, ...]:
    """`table` has shape (2 + parameters, samples)."""
    from scipy.stats import sobol_indices

    size, samples = len(about.ranges), about.samples
    table = table / np.abs(table).max()

    def estimates(picks: Integers) -> Floats:
        picked = table[:, picks]
        with np.errstate(divide="ignore", invalid="ignore"):  # a resample may be constant
            found = sobol_indices(
                func={"f_A": picked[0], "f_B": picked[1], "f_AB": picked[2:]}, n=samples
            )
        return np.reshape([found.first_order, found.total_order], (2, -1, size))

    # SciPy's own bootstrap takes no seed. Two rows, as it cannot take one row of one parameter.
    values = estimates(np.tile(np.arange(samples), (2, 1)))[:, 0]
    random = np.random.default_rng(about.seed)
    resampled = [
        estimates(random.integers(samples, size=(_RESAMPLES_AT_ONCE, samples)))
        for _ in range(_RESAMPLES // _RESAMPLES_AT_ONCE)
    ]
    low, high = np.quantile(np.concatenate(resampled, axis=1), [0.025, 0.975], axis=1)
    triples = np.stack([values, low, high]).T.tolist()
    found = [
        Index(each.name, Estimate(*first), Estimate(*total))
        for each, (first, total) in zip(about.ranges, triples, strict=True)
    ]
    return tuple(sorted(found, key=lambda each: -each.total.value))
