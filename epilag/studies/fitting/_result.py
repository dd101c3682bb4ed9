"""The result of a fit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from epilag.equations import Model

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["ok", "unfinished", "failed"]


@dataclass(frozen=True)
class Estimate:
    """A fitted value, with its 95 % profile-likelihood interval.

    Attributes
    ----------
    value : float
        The maximum-likelihood estimate.
    low, high : float
        The ends of the interval. An end that was not found is NaN.
    on_bound : bool
        Whether the estimate sits on one of its bounds.
    determined : bool
        False if an end was not found, or if both are set by bounds and not by the data. The bounds
        may be the value's own, or those of another value that makes up for it.

    See Also
    --------
    fit, Fit

    Notes
    -----
    The interval [1]_ has a small-sample correction that makes it the t interval in linear least
    squares. It spans every local optimum found that fits about as well.

    References
    ----------
    .. [1] A. Raue, C. Kreutz, T. Maiwald, J. Bachmann, M. Schilling, U. Klingmüller and J. Timmer
       (2009). Structural and practical identifiability analysis of partially observed dynamical
       models by exploiting the profile likelihood. Bioinformatics 25(15), 1923-1929.
       doi:10.1093/bioinformatics/btp358

    Examples
    --------
    >>> import epilag
    >>> import pandas as pd
    >>> model = epilag.parse("I' = r*I; r = 0.2; I(0) = 10; infected I: r*I")
    >>> cases = pd.Series([3, 4, 4, 8, 9, 13, 15, 22])
    >>> rate = epilag.fit(model, cases, ["r"], kind="new", likelihood="poisson").estimates["r"]
    >>> rate
    <Estimate 0.273, 95 % interval 0.248 to 0.296>
    >>> rate.low < 0.25 < rate.high, rate.on_bound, rate.determined
    (True, False, True)
    """

    value: float
    low: float
    high: float
    on_bound: bool = False
    determined: bool = True

    def __repr__(self) -> str:
        value, interval = _shown(self)
        return f"<Estimate {value}, 95 % interval {interval}>"


def _shown(estimate: Estimate) -> tuple[str, str]:
    """The value and the interval, with enough digits to tell its ends apart."""
    numbers = estimate.value, estimate.low, estimate.high
    for digits in range(3, 13):
        value, low, high = (f"{float(f'{x:.{digits}g}'):.12g}" for x in numbers)  # 5000, not 5e+03
        if low != high or math.isnan(estimate.low):
            break
    flags = [", on a bound"] * estimate.on_bound + [", not determined"] * (not estimate.determined)
    return value, f"{low} to {high}{''.join(flags)}"


@dataclass(frozen=True, eq=False)
class NestedComparison:
    """The best fit with some values held at zero, compared with the full fit by AIC.

    `fit` makes one for each entry of its `compare`.

    Attributes
    ----------
    zero : tuple of str
        The names that were held at zero.
    status : {"ok", "unfinished", "failed"}
        As for a `Fit`. If it failed, the numbers are NaN.
    message : str
        The outcome, in words.
    aic : float
        This fit's AIC [1]_. It does not count a fitted value that has lost all effect, such as the
        lag of media that do nothing.
    delta_aic : float
        This AIC minus the full fit's. Above 0, the data favour the full model. A difference under
        2 means little.
    model : Model
        The model with this fit's values.
    scale : float
        This fit's scale.
    expected : pandas.Series
        This fit's curve, indexed like the cases.

    See Also
    --------
    fit, Fit

    References
    ----------
    .. [1] H. Akaike (1974). A new look at the statistical model identification. IEEE Transactions
       on Automatic Control 19(6), 716-723. doi:10.1109/TAC.1974.1100705

    Examples
    --------
    Does the epidemic need imported cases, at the rate ``m``?

    >>> import epilag
    >>> import pandas as pd
    >>> model = epilag.parse("new = r*I + m; I' = new; r = 0.2; m = 1; I(0) = 10")
    >>> cases = pd.Series([3, 4, 4, 8, 9, 13, 15, 22])
    >>> options = dict(kind="new", observe="new", likelihood="poisson")
    >>> (without,) = epilag.fit(model, cases, ["r", "m"], compare=["m"], **options).comparisons
    >>> without
    <NestedComparison: With m at zero, the fit is about as good: AIC changes by -2.0.>
    >>> without.model.values["m"]
    0.0
    """

    zero: tuple[str, ...]
    status: Status
    message: str
    aic: float
    delta_aic: float
    model: Model
    scale: float
    expected: "pd.Series"
    message_with_parts: str = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "message_with_parts", self.message)
        object.__setattr__(self, "message", str(self.message))

    def __repr__(self) -> str:
        return f"<NestedComparison: {self.message}>"


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of `fit`.

    Attributes
    ----------
    status : {"ok", "unfinished", "failed"}
        "unfinished" is the best fit so far, when the work ran out or the search did not converge.
        "failed" means that no trial ran to the end of the data, and every estimate is NaN.
    message : str
        The status, in words.
    estimates : mapping of str to Estimate
        Each fitted value with its 95 % interval, by name.
    scale : Estimate
        The counts for one unit of the model. If it was not fitted, both ends equal its value.
    dispersion : float or None
        The negative binomial's k, in variance = mean + mean²/k. Near 1e8, the counts are Poisson.
        None for the other likelihoods.
    log_likelihood : float
        The logarithm of the likelihood at the estimates, with every constant.
    aic : float
        Akaike's information criterion. Besides the fitted values it counts the dispersion, or the
        variance for least squares.
    warnings : tuple of str
        Reasons for doubt: estimates on bounds, undetermined values, too much scatter, runs of
        residuals, gaps in the series, falls in a total, and the fitted run's own warnings.
    comparisons : tuple of NestedComparison
        One for each entry of ``compare``, in order.
    model : Model
        The model with the estimates.
    table : pandas.DataFrame
        Indexed like the cases, with the columns ``observed``, ``expected``, the band ``low`` to
        ``high``, and the deviance ``residual``.

    See Also
    --------
    fit, Estimate, NestedComparison

    Notes
    -----
    The band is pointwise, and is for the expected curve, not for single counts. It comes from the
    delta method, widened to hold the curves at the intervals' ends.

    Examples
    --------
    Bounds that are too tight show in the result.

    >>> import epilag
    >>> import pandas as pd
    >>> model = epilag.parse("I' = r*I; r = 0.2; I(0) = 10; infected I: r*I")
    >>> cases = pd.Series([3, 4, 4, 8, 9, 13, 15, 22])
    >>> result = epilag.fit(model, cases, {"r": (0, 0.25)}, kind="new", likelihood="poisson")
    >>> result
    <Fit ok, AIC 37.4
         estimate  95 % interval
      r      0.25  0.239 to 0.25, on a bound
      Warning: The estimate of r sits on its upper bound, 0.25. Widen it if that makes sense.>
    >>> list(result.table.columns)
    ['observed', 'expected', 'low', 'high', 'residual']
    """

    status: Status
    message: str
    estimates: Mapping[str, Estimate]
    scale: Estimate
    dispersion: float | None
    log_likelihood: float
    aic: float
    warnings: tuple[str, ...]
    comparisons: tuple[NestedComparison, ...]
    model: Model
    table: "pd.DataFrame"
    _kind: str = "new"  # these two are for its figure
    _observed: str = ""
    warnings_with_parts: tuple[str, ...] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings_with_parts", self.warnings)
        object.__setattr__(self, "warnings", tuple(map(str, self.warnings)))

    def __repr__(self) -> str:
        if self.status == "failed":
            return f"<Fit failed: {self.message}>"
        fitted = dict(self.estimates)
        fitted |= {} if self.scale.low == self.scale.high else {"(scale)": self.scale}
        rows = [("", "estimate", "95 % interval"), *((x, *_shown(e)) for x, e in fitted.items())]
        widths = [max(len(row[n]) for row in rows) for n in (0, 1)]
        lines = [
            f"<Fit {self.status}, AIC {self.aic:.1f}",
            *(f"{a:<{widths[0]}}  {b:>{widths[1]}}  {c}" for a, b, c in rows),
            *([] if self.status == "ok" else [self.message]),
            *(each.message for each in self.comparisons),
            *(f"Warning: {each}" for each in self.warnings),
        ]
        return "\n  ".join(lines) + ">"
