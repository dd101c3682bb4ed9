"""A fitted value with its interval."""

import math
from dataclasses import dataclass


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
        value, interval = shown(self)
        return f"<Estimate {value}, 95 % interval {interval}>"


def shown(estimate: Estimate) -> tuple[str, str]:
    """The value and the interval, with enough digits to tell its ends apart."""
    numbers = estimate.value, estimate.low, estimate.high
    for digits in range(3, 13):
        value, low, high = (f"{float(f'{x:.{digits}g}'):.12g}" for x in numbers)  # 5000, not 5e+03
        if low != high or math.isnan(estimate.low):
            break
    flags = [", on a bound"] * estimate.on_bound + [", not determined"] * (not estimate.determined)
    return value, f"{low} to {high}{''.join(flags)}"
