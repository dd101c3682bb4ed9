"""The result of a fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from epilag.equations import Model

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["ok", "unfinished", "failed"]


@dataclass(frozen=True)
class Estimate:
    """A value with its 95 % profile-likelihood interval. An end that was not found is NaN."""

    value: float
    low: float
    high: float
    on_bound: bool = False
    determined: bool = True


@dataclass(frozen=True, eq=False)
class NestedComparison:
    """The best fit with the values named in `zero` held at zero.

    `delta_aic` is its AIC minus the full fit's: above 0, the data favour the full model.
    """

    zero: tuple[str, ...]
    status: Status
    message: str
    aic: float
    delta_aic: float
    model: Model = field(repr=False)
    scale: float = field(repr=False)
    expected: "pd.Series" = field(repr=False)


@dataclass(frozen=True, eq=False)
class Fit:
    """`status` is "ok", "unfinished" (the best so far) or "failed" (every number is NaN).

    `model` holds the estimates. `table` is indexed like the cases, with columns observed,
    expected, low and high (the band on the curve), and residual.
    """

    status: Status
    message: str
    estimates: Mapping[str, Estimate]
    scale: Estimate
    dispersion: float | None  # the negative binomial's k, in variance = mean + mean²/k
    log_likelihood: float
    aic: float
    warnings: tuple[str, ...]
    comparisons: tuple[NestedComparison, ...]
    model: Model = field(repr=False)
    table: "pd.DataFrame" = field(repr=False)
