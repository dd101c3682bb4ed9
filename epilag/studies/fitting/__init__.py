"""Fitting a model to case counts. Private: use `epilag` itself."""

from epilag.studies.fitting._clock import TIME_UNITS, known_time_unit
from epilag.studies.fitting._counts import MAX_ROWS
from epilag.studies.fitting._estimate import Estimate
from epilag.studies.fitting._fit import fit
from epilag.studies.fitting._likelihood import LIKELIHOODS
from epilag.studies.fitting._observables import observables
from epilag.studies.fitting._overlay import Overlay, overlay
from epilag.studies.fitting._result import Fit, NestedComparison
from epilag.studies.fitting._weekdays import is_daily

__all__ = [
    "LIKELIHOODS",
    "MAX_ROWS",
    "TIME_UNITS",
    "Estimate",
    "Fit",
    "NestedComparison",
    "Overlay",
    "fit",
    "is_daily",
    "known_time_unit",
    "observables",
    "overlay",
]
