"""Which parameter matters most over whole ranges: Sobol indices, with bootstrap intervals."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import inf
from time import monotonic

import numpy as np

from epilag._errors import InputError, finite_number
from epilag._native import Floats, Integers
from epilag.equations import Model, is_logarithmic, require_model
from epilag.stability import checked_axis
from epilag.studies._measures import Measure, Progress
from epilag.studies._outcomes import ELIMINATION_LEVEL, Outcome, r0
from epilag.studies._sobol_result import BootstrapEstimate, Range, Sobol, SobolIndex

_MIN_SAMPLES, _MAX_SAMPLES = 16, 2**14
_RESAMPLES = 400
_RESAMPLES_AT_ONCE = 50
_VAGUE = 0.3  # the width of an interval from which the message warns


def sobol(
    model: Model,
    outcome: str,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    *,
    of: str | None = None,
    level: float = ELIMINATION_LEVEL,
    t_end: float | None = None,
    delay: str | None = None,
    samples: int = 1024,
    seed: int = 0,
    seconds: float | None = None,
    progress: Progress | None = None,
) -> Sobol:
    """Vary parameters together, and find how much of an outcome's variance each one causes.

    Parameters
    ----------
    model : Model
        It gives the values that are not varied.
    outcome : str
        "delay_margin", or the name of one of the `Outcomes`, such as "r0" or "peak". Where R0 is 1
        or less, the endemic level of an infected state counts as 0.
    ranges : dict of str to (float, float), optional
        The lowest and highest value of each parameter to vary. By default all are varied over
        their sliders. A positive range is sampled on a logarithmic scale if it spans a factor of
        100 or more.
    of : str, optional
        The state or output that the outcome is about, as in `outcomes`.
    level : float, default 1e-4
        The level of elimination, as in `outcomes`.
    t_end : float, optional
        The length of each run, if the outcome needs one. By default the model file's.
    delay : str, optional
        The parameter whose delay margin is meant. By default the first delay.
    samples : int, default 1024
        A power of 2 from 16 to 16,384. Each costs two evaluations, and one more for each range.
    seed : int, default 0
        The same seed and samples give the same result.
    seconds : float, optional
        Use fewer samples if they would take longer than this.
    progress : callable, optional
        Called with the fraction of the work that is done.

    Returns
    -------
    Sobol
        The first-order and total index of each parameter, with intervals.

    See Also
    --------
    elasticities : Sensitivity near one set of values.

    Notes
    -----
    The indices [1]_ are estimated on a scrambled Sobol sequence, with the design and estimators of
    [2]_ as SciPy implements them. The intervals are from 400 bootstrap resamples.

    References
    ----------
    .. [1] I. M. Sobol (2001). Global sensitivity indices for nonlinear mathematical models and
       their Monte Carlo estimates. Mathematics and Computers in Simulation 55, 271-280.
    .. [2] A. Saltelli, P. Annoni, I. Azzini, F. Campolongo, M. Ratto and S. Tarantola (2010).
       Variance based sensitivity analysis of model output. Design and estimator for the total
       sensitivity index. Computer Physics Communications 181, 259-270.

    Examples
    --------
    >>> import epilag
    >>> sis = epilag.parse("I' = b*(1 - I)*I - g*I; b = 0.5, g = 0.2; infected: I")
    >>> found = epilag.sobol(sis, "r0", {"b": (0.3, 0.9), "g": (0.19, 0.21)}, samples=32)
    >>> [(each.name, round(each.total.value, 1)) for each in found.indices]
    [('b', 1.0), ('g', 0.0)]
    """
    require_model(model, "sobol")
    chosen = Measure(outcome, of, level, t_end, delay)
    if ranges is None:
        ranges = {each.name: each.slider for each in model.description.parameters}
    if not isinstance(ranges, Mapping) or not all(isinstance(r, Sequence) for r in ranges.values()):
        raise InputError("Give the ranges as a dictionary, such as {'beta': (0.1, 0.5)}.")
    axes = [checked_axis(model, (name, *ends)) for name, ends in ranges.items()]

    def evaluate(values: dict[str, float]) -> Outcome:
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
    return sobol_of(evaluate, spans, progress, seed=seed, samples=samples, seconds=seconds)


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
            f"The outcome does not exist in {100 * missing:.3g} % of the samples, so it has no "
            "Sobol indices over these ranges. Narrow them to where it exists."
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


def _indices(table: Floats, about: Sobol) -> tuple[SobolIndex, ...]:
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
        SobolIndex(each.name, BootstrapEstimate(*first), BootstrapEstimate(*total))
        for each, (first, total) in zip(about.ranges, triples, strict=True)
    ]
    return tuple(sorted(found, key=lambda each: -each.total.value))
