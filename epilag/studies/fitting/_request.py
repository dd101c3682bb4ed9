"""The series to fit, from the arguments of `fit`."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from epilag._errors import Advice, InputError, Message
from epilag.equations import Model
from epilag.studies.fitting._counts import Counts, counts_beside
from epilag.studies.fitting._likelihood import Likelihood, checked_counts
from epilag.studies.fitting._observables import checked_observable
from epilag.studies.fitting._observation_model import Observed
from epilag.studies.fitting._unknowns import SCALE, SECOND_SCALE
from epilag.studies.fitting._weekdays import has_weekdays, summed_to_weeks

IN_SECOND = "Second series: "
_KEYS = ("cases", "observe", "kind", "scale", "likelihood")


@dataclass(frozen=True)
class Wanted:
    """`whole` has the rows that are held out too, and `scale` is as it was given."""

    observed: Observed
    whole: Counts
    likelihood: Likelihood
    scale: Any


def series_to_fit(
    model: Model, counts: Counts, given: Mapping[str, Any], also: Any, weekdays: Any, hold_out: Any
) -> list[Wanted]:
    """`given` and `also` say how each series was counted."""
    if weekdays not in (None, "sum", "fit"):
        raise InputError(f"weekdays= must be 'sum', 'fit' or None, not {weekdays!r}.")
    if isinstance(hold_out, bool) or not isinstance(hold_out, Integral) or hold_out < 0:
        raise InputError("hold_out must be a whole number of rows, 0 or more.")
    second = None if also is None else _second(counts, also)
    if weekdays and not any(has_weekdays(each) for each in (counts, second) if each):
        advice = Advice("weekdays", "clear", "Leave out weekdays=")
        problem = "Days of the week need new cases or totals with dates, daily for two weeks. "
        raise InputError(Message(problem, advice, "."))

    first = _prepared(counts, given["likelihood"], weekdays)
    kept = first.values.size - int(hold_out)
    found = [_wanted(model, first, max(kept, 0), given, SCALE, weekdays)]
    if second:
        how = {"scale": 1.0, "likelihood": given["likelihood"], "observe": None, **also}
        with _about_second():
            second = _prepared(second, how["likelihood"], weekdays)
            rows = _rows_before(second, first.periods.begins[kept] if hold_out else np.inf)
            found.append(_wanted(model, second, rows, how, SECOND_SCALE, weekdays))
    return found


@contextmanager
def _about_second() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(Message(IN_SECOND, error.problem_with_parts)) from None


def _second(first: Counts, also: Any) -> Counts:
    if not isinstance(also, Mapping) or "cases" not in also or set(also) - {*_KEYS}:
        raise InputError(
            "Give also= as a dictionary such as {'cases': news, 'observe': 'M'}. "
            f"Its keys may be {', '.join(_KEYS)}."
        )
    with _about_second():
        return counts_beside(first, also["cases"], also.get("kind"))


def _prepared(counts: Counts, likelihood: str, weekdays: str | None) -> Counts:
    counts = replace(counts, takes_negatives=likelihood == "least-squares")
    return summed_to_weeks(counts) if weekdays == "sum" and has_weekdays(counts) else counts


def _rows_before(counts: Counts, time: float) -> int:
    """What is held out of one series must not show in the other."""
    return int(np.count_nonzero((counts.periods.begins < time) & (counts.periods.ends <= time)))


def _wanted(
    model: Model, whole: Counts, rows: int, how: Mapping[str, Any], scale: str, weekdays: str | None
) -> Wanted:
    counts = whole[:rows]
    if np.count_nonzero(~np.isnan(counts.values)) < 2:
        advice = Advice("hold_out", "change", "Hold out fewer rows")
        raise InputError(Message("Fewer than two counts are left to fit. ", advice, "."))
    name = checked_observable(model, how["observe"], counts.kind)
    observed = Observed(counts, name, scale, weekdays == "fit" and has_weekdays(whole))
    return Wanted(observed, whole, checked_counts(how["likelihood"], counts.observed), how["scale"])
