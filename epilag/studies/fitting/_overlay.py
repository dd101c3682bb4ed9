"""The model's counts at its present values, for fitting by hand."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from epilag._errors import finite_number
from epilag._native import Floats
from epilag.equations import Model
from epilag.studies.fitting._counts import counts_of
from epilag.studies.fitting._observation_model import ObservationModel

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Overlay:
    """One value for each row of the cases. `expected` is NaN past where the run stopped."""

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
) -> Overlay:
    """The curve that `fit` would compare with `cases`, from one run."""
    factor = finite_number(scale, "scale")
    counts = counts_of(cases, kind, start, model.description.time_unit)
    observation = ObservationModel(model, counts, observe)
    run = observation.run(observation.model)
    expected = counts.curve(factor * observation.row_values(run))
    return Overlay(run.status, run.message, counts.ends, expected, counts.warnings + run.warnings)
