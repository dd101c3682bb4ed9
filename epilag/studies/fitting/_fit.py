"""Checking a request to fit, and running its stages."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from itertools import product
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal

from epilag._budget import BudgetExceeded
from epilag._errors import InputError
from epilag.data import Kind
from epilag.equations import Model, require_model
from epilag.studies.fitting._counts import Counts, counts_of
from epilag.studies.fitting._fisher_information import curvature_at
from epilag.studies.fitting._likelihood import JointLikelihood, LikelihoodName
from epilag.studies.fitting._multistart import search
from epilag.studies.fitting._nested_models import checked_groups, fit_nested
from epilag.studies.fitting._objective import Objective, Point
from epilag.studies.fitting._observation_model import ObservationModel
from epilag.studies.fitting._profile_likelihood import (
    CLEARLY_BETTER,
    BetterFitError,
    Interval,
    IntervalEnd,
    Profiler,
    Quantity,
)
from epilag.studies.fitting._report import failure, report
from epilag.studies.fitting._request import series_to_fit
from epilag.studies.fitting._result import Fit
from epilag.studies.fitting._solution import checked_progress
from epilag.studies.fitting._unknowns import Bounds, unknowns_of
from epilag.studies.fitting._weekdays import weights_to_fit
from epilag.studies.fitting._work import StagedWork

if TYPE_CHECKING:
    import pandas as pd

_MAX_STARTS = 200
_MAX_RESTARTS = 8


def fit(
    model: Model,
    cases: "pd.Series",
    free: Sequence[str] | Mapping[str, Bounds | None] = (),
    *,
    kind: Kind | None = None,
    observe: str | None = None,
    scale: float | Bounds = 1.0,
    likelihood: LikelihoodName = "negative-binomial",
    compare: Sequence[str | Sequence[str]] = (),
    also: Mapping[str, Any] | None = None,
    weekdays: Literal["sum", "fit"] | None = None,
    hold_out: int = 0,
    start: str | date | timedelta | float | None = None,
    time_unit: str | None = None,
    starts: int = 8,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
) -> Fit:
    """Estimate a model's parameters, delays and initial values from case counts.

    The estimates are those of maximum likelihood, with 95 % profile-likelihood intervals.

    Parameters
    ----------
    model : Model
        The model. Its values are the first guess for those in `free`, and the rest are held.
    cases : pandas.Series
        The counts, as `read_cases` gives them: indexed by dates or numbers, oldest first, with NaN
        where one is missing. Numbers are in the model's unit of time. At most 20,000 rows.
    free : sequence of str, or mapping of str to (low, high), optional
        The parameters, delays and initial values to fit, at most 20 with the scale. A name with no
        bounds, or with None, is bounded by its slider's range.
    kind : {"new", "cumulative", "prevalence"}, optional
        What the values are: cases in each period, running totals, or people ill at the time.
        Required, unless `read_cases` was given it.
    observe : str, optional
        What was counted; by default the only infected state. For prevalence, a state or a named
        expression. For new cases and totals, an infected state (those who are infected into
        it, or reach it from an earlier stage), a state whose rate does not depend on itself, or a
        named rate.
    scale : float or (low, high), optional
        The counts for one unit of the model: the population times the fraction reported. Give
        bounds to fit it. The default is 1.
    likelihood : {"negative-binomial", "poisson", "least-squares"}, optional
        How the counts scatter about the curve. The default is the negative binomial. Only least
        squares takes values that are not whole. The others leave out a negative count, with a
        warning.
    compare : sequence of str or of tuples of str, optional
        Names to hold at zero, each in a fit of its own that is compared with the full one. A tuple
        holds several at once. At most 8.
    also : mapping, optional
        A second series to fit at once, such as deaths or news items. It has ``cases`` and
        ``observe``, and may have ``kind``, ``scale`` and ``likelihood``, all as above. The
        likelihood is by default that of the first series.
    weekdays : {"sum", "fit"}, optional
        For daily counts that depend on the day of the week: sum them to weeks, counted back from
        the last day, or fit a factor for each day.
    hold_out : int, optional
        The number of last rows to keep from the fit, for `Fit.forecast` to be checked against.
        After summing, a row is a week. A second series is cut at the same time.
    start : str, date, timedelta or float, optional
        The time at which the model's t is 0: a date such as "2024-01-31", a number, or a pandas
        Timedelta for numbered weeks. By default the first row's, and never later.
    time_unit : {"hour", "day", "week", "month", "year"}, optional
        What one unit of the model's time is, to match it to dates. By default the model's own.
    starts : int, optional
        The number of starts of the search, from 1 to 200. The default is 8.
    seed : int, optional
        The seed of the random starts. The default is 0.
    progress : callable, optional
        Called often with the fraction done, from 0 to 1. Raise from it to cancel.

    Returns
    -------
    Fit
        The estimates, the fitted model and curve, and any warnings. Check its ``status``.

    Raises
    ------
    InputError
        If an argument cannot be used, or there are too few counts for the values to fit.

    See Also
    --------
    read_cases : Read the counts from a file.

    Notes
    -----
    A row's time opens its period, which is as long as the spacing of the rows about it, or a
    calendar month. New cases are the rate's integral over it. Absent rows are unknown, not zero.
    Totals are fitted by their rises, with the first taken as given. Where they fall, the fewest
    values are left out that leave a rising series.

    A bounded trust-region method [1]_ minimises the deviance residuals, from the model's values
    and from screened Latin hypercube samples. A run that stops early is a failed trial, and the
    search goes on. The intervals come from the profile likelihood [2]_, and the comparisons use
    AIC [3]_. A trial may take 20,000 solver steps, and a fit about 80,000 short trials. It then
    returns as "unfinished".

    The search is local. With six or more values, or a model that oscillates, try more `starts`
    and another `seed`: a missed optimum makes the intervals too narrow. So do errors that are not
    independent, as with prevalence, smoothed counts and small outbreaks.

    References
    ----------
    .. [1] M. A. Branch, T. F. Coleman and Y. Li (1999). A subspace, interior, and conjugate
       gradient method for large-scale bound-constrained minimization problems. SIAM Journal on
       Scientific Computing 21(1), 1-23.
    .. [2] A. Raue, C. Kreutz, T. Maiwald, J. Bachmann, M. Schilling, U. Klingmüller and J. Timmer
       (2009). Structural and practical identifiability analysis of partially observed dynamical
       models by exploiting the profile likelihood. Bioinformatics 25(15), 1923-1929.
       doi:10.1093/bioinformatics/btp358
    .. [3] H. Akaike (1974). A new look at the statistical model identification. IEEE Transactions
       on Automatic Control 19(6), 716-723. doi:10.1109/TAC.1974.1100705

    Examples
    --------
    Made-up counts of new cases, for three days each. Do they show a latent period?

    >>> import epilag
    >>> import pandas as pd
    >>> model = epilag.parse('''
    ... S' = -b*S*I/1000
    ... I' = b*S(t - tau)*I(t - tau)/1000 - I/4
    ... b = 1, tau = 2, S(0) = 995, I(0) = 5
    ... infected: I
    ... ''')
    >>> counts = [15, 44, 78, 158, 220, 237, 140, 55, 22, 9, 4, 1]
    >>> cases = pd.Series(counts, index=range(0, 36, 3))
    >>> epilag.fit(model, cases, ["b", "tau"], kind="new", likelihood="poisson", compare=["tau"])
    <Fit ok, AIC 72.0
            estimate  95 % interval
      b            1  0.854 to 1.2
      tau       2.12  1.44 to 2.96
      (R0)      3.98  3.4 to 4.76
      With tau at zero, the fit is worse: AIC rises by 68.1.>
    """
    require_model(model, "fit")
    if not isinstance(starts, Integral) or not 1 <= starts <= _MAX_STARTS:
        raise InputError(f"starts must be a whole number from 1 to {_MAX_STARTS}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError("seed must be a whole number, 0 or more.")
    work = StagedWork(checked_progress(progress))
    counts = counts_of(model, cases, kind, start, time_unit)
    how = {"observe": observe, "scale": scale, "likelihood": likelihood}
    wanted = series_to_fit(model, counts, how, also, weekdays, hold_out)
    series, noise = [x.observed for x in wanted], JointLikelihood([x.likelihood for x in wanted])
    scales = {each.observed.scale: each.scale for each in wanted}
    unknowns, groups = unknowns_of(model, free, scales), checked_groups(model, compare)
    unknowns += [
        x
        for each in series
        if each.has_day_factors
        for x in weights_to_fit(each.counts, each.scale)
    ]
    if noise.size <= len(unknowns) + noise.spread_count:
        raise InputError(
            f"{noise.size} counts are too few to fit {len(unknowns)} value(s). "
            "Fit fewer values, or use more data."
        )
    fixed = {name: float(x) for name, x in scales.items() if not isinstance(x, tuple | list)}
    objective = Objective(ObservationModel(model, series), noise, unknowns, fixed, work)
    result = _staged(model, objective, [x.whole for x in wanted], groups, int(starts), int(seed))
    work.report(1.0)
    return result


def _staged(
    model: Model,
    objective: Objective,
    whole: list[Counts],
    groups: list[tuple[str, ...]],
    starts: int,
    seed: int,
) -> Fit:
    work = objective.work
    bar = 0.95 / (2 + len(groups))  # each stage's part of the progress bar
    work.begin(fraction=0.4, bar=bar)
    optima = search(objective, [objective.position(model.values)], starts, seed)
    work.lift_limit()
    if not optima or (row_values := objective.row_values(optima[0].position)) is None:
        problem = (
            "No trial got to the end of the data. Narrow the bounds, or start from values "
            f"that work. In the last trial: {objective.failure}"
        )
        return failure(model, objective, problem)
    if blank := objective.observation.blank_series(row_values):
        return failure(model, objective, blank)
    work.begin(fraction=0.6 if groups else 1.0, bar=bar)
    ends = _intervals(objective, optima)

    nested_models = []
    for n, zero in enumerate(groups):
        work.begin(fraction=0.5 / (len(groups) - n), bar=bar)
        nested_models.append(fit_nested(objective, optima[0], zero, starts, seed))
    # A nested model is often a special case, which the full fit must not lose to.
    work.begin(fraction=1.0, bar=0.0)
    leads = [at for each in nested_models if (at := each.position_in(objective)) is not None]
    found = search(objective, leads, len(leads), seed) if leads else []
    if found and found[0].cost < optima[0].cost - CLEARLY_BETTER:
        optima[:0] = found[:1]
        ends = _intervals(objective, optima)
        nested_models = [each.retried_from(objective, optima[0]) for each in nested_models]
    work.lift_limit()
    return report(model, objective, optima, ends, nested_models, whole, seed)


def _intervals(objective: Objective, optima: list[Point]) -> list[Interval]:
    """Both ends for each unknown. A better fit found on the way goes to the front of `optima`."""
    size = len(objective.reported)
    ends: list[IntervalEnd] = []
    try:
        for _ in range(_MAX_RESTARTS):
            covariance = curvature_at(objective, optima[0]).covariance(1.0)
            profiler = Profiler(objective, optima[0], covariance)
            try:
                for index, side in product(range(size), (-1, 1)):
                    # Another local best that fits about as well belongs inside the interval.
                    inner = max(
                        filter(profiler.holds, optima), key=lambda x: side * x.position[index]
                    )
                    ends.append(profiler.end(Quantity.unknown(index), side, inner))
                    objective.work.advance(len(ends) / (2 * size))
                break
            except BetterFitError as better:
                ends.clear()
                optima.insert(0, better.point)
                optima[0] = objective.descend(better.point.position)
    except BudgetExceeded:
        pass  # the ends found so far stand
    ends += [IntervalEnd(optima[0], "unfinished")] * (2 * size - len(ends))
    return list(zip(ends[::2], ends[1::2], strict=True))
