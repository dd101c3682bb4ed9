"""The result of a fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from epilag._errors import InputError
from epilag._native import Floats
from epilag.equations import Model
from epilag.studies.fitting._derived import (
    delay_to_watch,
    fitted_delay_margin,
    fitted_reproduction_number,
)
from epilag.studies.fitting._estimate import Estimate, shown
from epilag.studies.fitting._forecast import forecast_table
from epilag.studies.fitting._region import region_outline
from epilag.studies.fitting._solution import Progress, Solution

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["ok", "unfinished", "failed"]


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
        residuals, a weekly pattern, gaps and uneven periods, negative counts, falls in a total, and
        the fitted run's own warnings.
    comparisons : tuple of NestedComparison
        One for each entry of ``compare``, in order.
    model : Model
        The model with the estimates.
    table : pandas.DataFrame
        Indexed like the cases, with the columns ``observed``, ``expected``, the band ``low`` to
        ``high``, and the deviance ``residual``. It lacks rows that were held out, and has weeks if
        the days were summed.
    weekdays : mapping of str to float, or None
        With ``weekdays="fit"``, the factor of each day from "Monday" to "Sunday". Their mean is 1.
    also : Fit or None
        The same fit as seen from the second series, with its `scale`, `dispersion`, `table`,
        `weekdays` and forecast.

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
    weekdays: Mapping[str, float] | None = None
    also: "Fit | None" = None
    _source: tuple[Solution, int] | None = None  # with the number of this series
    _has_misfit: bool = False  # whether a warning is about the residuals
    warnings_with_parts: tuple[str, ...] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings_with_parts", self.warnings)
        object.__setattr__(self, "warnings", tuple(map(str, self.warnings)))

    @cached_property
    def reproduction_number(self) -> Estimate | None:
        """R0 with its 95 % profile-likelihood interval, or None if the fitted model has no R0.

        It is worked out when first asked for. The interval takes the values that were held as
        exact, so its ends are equal if no fitted value moves R0.
        """
        return self._source and fitted_reproduction_number(self._source[0])

    @cached_property
    def delay(self) -> str | None:
        """The delay that `delay_margin` is about: the fitted one that is nearest its edge.

        If no delay was fitted, any may be chosen. None if there is no margin.
        """
        return self._source and delay_to_watch(self._source[0])

    @cached_property
    def delay_margin(self) -> Estimate | None:
        """How much longer `delay` can get before waves start, with its 95 % interval.

        Below 0, the delay is already that far past the edge. It is ``inf`` if no waves start up to
        the slider's end or twice the delay, and ``-inf`` if no shorter delay ends them. None if the
        model has no delay, or its epidemic has no equilibrium to settle at.
        """
        return fitted_delay_margin(self._solution, self.delay) if self.delay else None

    def region(self, x: str, y: str, progress: Progress = None) -> Floats:
        """Find the joint 95 % profile-likelihood region of two values.

        Parameters
        ----------
        x, y : str
            Two of the model's values, such as the axes of a stability chart.
        progress : callable, optional
            As for `fit`.

        Returns
        -------
        numpy.ndarray
            The points of its outline, as rows of x and y. It spans any hollow in the region. If
            only one of the values was fitted they are its interval's ends, and if neither, a point.

        Raises
        ------
        InputError
            For an unknown name, a fit that failed, or a region that takes too long to find.
        """
        return region_outline(self._solution, x, y, progress)

    def forecast(self, span: float | timedelta = 0, progress: Progress = None) -> "pd.DataFrame":
        """Predict the counts after those that were fitted, with a 95 % band for each count.

        Parameters
        ----------
        span : float or timedelta, optional
            How far to go past the last row of the cases, in the model's unit of time. At most 1,000
            rows. With the default, 0, there are only the rows that were held out.
        progress : callable, optional
            As for `fit`.

        Returns
        -------
        pandas.DataFrame
            The rows that were held out and then new ones, with the columns ``observed`` (NaN in
            the new rows), ``expected``, ``low`` and ``high``.

        Raises
        ------
        InputError
            For a span that cannot be used, a fit that failed, or a model that does not run so far.

        Notes
        -----
        The band holds the doubt about the fitted values, by a parametric bootstrap, and the scatter
        of the counts. It takes the model as true, and nothing as changing.
        """
        return forecast_table(
            self._solution, self._source[1] if self._source else 0, span, progress
        )

    @property
    def _solution(self) -> Solution:
        if self._source is None:
            raise InputError(f"The fit failed, so it has nothing to go on. {self.message}")
        return self._source[0]

    def __repr__(self) -> str:
        if self.status == "failed":
            return f"<Fit failed: {self.message}>"
        fitted = dict(self.estimates)
        more = {
            "(scale)": self.scale,
            "(second scale)": self.also and self.also.scale,
            "(R0)": self.reproduction_number,
        }
        fitted |= {name: each for name, each in more.items() if each and each.low != each.high}
        rows = [("", "estimate", "95 % interval"), *((x, *shown(e)) for x, e in fitted.items())]
        widths = [max(len(row[n]) for row in rows) for n in (0, 1)]
        lines = [
            f"<Fit {self.status}, AIC {self.aic:.1f}",
            *(f"{a:<{widths[0]}}  {b:>{widths[1]}}  {c}" for a, b, c in rows),
            *([] if self.status == "ok" else [self.message]),
            *(each.message for each in self.comparisons),
            *(f"Warning: {each}" for each in self.warnings),
        ]
        return "\n  ".join(lines) + ">"
