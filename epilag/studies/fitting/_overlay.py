"""The model's counts at its present values, for fitting by hand."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from epilag._errors import finite_number
from epilag._native import Floats
from epilag.equations import Model
from epilag.studies.fitting._counts import counts_beside, counts_of
from epilag.studies.fitting._observables import checked_observable
from epilag.studies.fitting._observation_model import ObservationModel, Observed

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Overlay:
    """One value for each row of the cases. `expected` is NaN where the run did not go."""

    status: str  # the run's
    message: str
    times: Floats  # on the model's clock; the end of the row's period, if it has one
    expected: Floats
    warnings: tuple[str, ...]


def overlay(
    model: Model,
    cases: "pd.Series",
    *,
    kind: str | None = None,
    observe: str | None = None,
    scale: float = 1.0,
    start: object = None,
    time_unit: str | None = None,
    beside: "pd.Series | None" = None,
) -> Overlay:
    """The curve that `fit` would compare with `cases`, from one run.

    For a second series, `beside` is the first, which sets the clock and has its kind in `attrs`.
    """
    factor = finite_number(scale, "scale")
    if beside is None:
        counts = counts_of(model, cases, kind, start, time_unit)
    else:
        counts = counts_beside(counts_of(model, beside, None, start, time_unit), cases, kind)
    name = checked_observable(model, observe, counts.kind)
    observation = ObservationModel(model, [Observed(counts, name)])
    run = observation.run(observation.model)
    row_values = observation.row_values(run)
    early = np.full(len(cases) - row_values.size, np.nan)
    times = np.append(early, counts.ends)
    expected = np.append(early, counts.curve(factor * row_values))
    warnings = counts.warnings + run.warnings
    if blank := observation.blank_series(row_values):
        warnings += (blank,)
    return Overlay(run.status, run.message, times, expected, warnings)
