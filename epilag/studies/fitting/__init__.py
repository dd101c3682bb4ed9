"""Fitting a model to case counts. Private: use `epilag` itself."""

from epilag.studies.fitting._counts import MAX_ROWS
from epilag.studies.fitting._fit import fit
from epilag.studies.fitting._likelihood import LIKELIHOODS
from epilag.studies.fitting._observation_model import observables
from epilag.studies.fitting._overlay import Overlay, overlay
from epilag.studies.fitting._result import Estimate, Fit, NestedComparison

__all__ = [
    "LIKELIHOODS",
    "MAX_ROWS",
    "Estimate",
    "Fit",
    "NestedComparison",
    "Overlay",
    "fit",
    "observables",
    "overlay",
]
