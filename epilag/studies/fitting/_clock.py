"""A series' dates or numbers, and the model's time that they stand for."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from epilag._errors import Advice, InputError, Message, finite_number
from epilag._native import Floats
from epilag.equations import Model
from epilag.stability import time_unit as unit_of

if TYPE_CHECKING:
    import pandas as pd

Axis = Literal["dates", "numbered weeks", "numbers"]

MONTH = 365.25 / 12  # days
_DAYS_IN = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "month": MONTH, "year": 365.25}
_SHORT_UNITS = {"h": "hour", "hr": "hour", "d": "day", "wk": "week", "y": "year", "yr": "year"}
TIME_UNITS = tuple(_DAYS_IN)


def known_time_unit(model: Model) -> str | None:
    """One of `TIME_UNITS`, or None if the model does not say."""
    return _known(unit_of(model))


def _known(unit: object) -> str | None:
    word = str(unit).lower().removesuffix("s")
    return word if word in _DAYS_IN else _SHORT_UNITS.get(word)


def times_of(index: Any) -> tuple[Axis, Floats]:
    """Numbers stay as they are. Dates are in days from 1970, and numbered weeks in days."""
    import pandas as pd

    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.inferred_type == "date":
        index = pd.DatetimeIndex(index)
    if index.dtype.kind in "iuf":
        return "numbers", index.to_numpy(dtype=float)
    if isinstance(index, pd.TimedeltaIndex):
        return "numbered weeks", np.asarray(index / pd.Timedelta(days=1))
    if not isinstance(index, pd.DatetimeIndex):
        raise InputError("The series must be indexed by dates or numbers, as read_cases does.")
    naive = index.tz_localize(None)  # a day is a day, also when clocks change
    return "dates", (naive.to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "D")


def index_of(axis: Axis, times: Floats) -> "pd.Index":
    """The reverse of `times_of`."""
    import pandas as pd

    if axis == "numbers":
        return pd.Index(times)
    seconds = np.round(86400 * times).astype(np.int64)
    return pd.Index(seconds.astype("datetime64[s]" if axis == "dates" else "timedelta64[s]"))


def label(axis: Axis, time: float) -> str:
    if axis == "dates":
        return str(index_of(axis, np.array([time])).astype(str)[0])
    return f"{time:.12g}" if axis == "numbers" else f"week {time / 7:.12g}"


def length_in_words(axis: Axis, length: float) -> str:
    if axis == "numbers":
        return f"{length:.4g} unit{'s' * (length != 1)} of time"
    return f"{length:.4g} day{'s' * (length != 1)}"


@dataclass(frozen=True)
class Clock:
    """`origin` is the model's t = 0, and `unit` its unit of time, both as `times_of` counts."""

    axis: Axis
    origin: float
    unit: float

    def model_times(self, times: Floats) -> Floats:
        return (times - self.origin) / self.unit

    def length(self, span: object) -> float:
        """A number is in the model's unit of time."""
        if isinstance(span, timedelta) and self.axis != "numbers":
            return span / timedelta(days=1)
        return finite_number(span, "The span") * self.unit


def clock_of(model: Model, axis: Axis, first: float, start: Any, time_unit: str | None) -> Clock:
    """It starts at `first`, unless `start` is given."""
    if time_unit is not None and _known(time_unit) is None:
        raise InputError(f"time_unit= must be one of {TIME_UNITS}, not {time_unit!r}.")
    origin = first if start is None else _origin(axis, start)
    if axis == "numbers":
        return Clock(axis, origin, 1.0)
    if (unit := _known(time_unit) or known_time_unit(model)) is None:
        advice = Advice("time_unit", "set", f"Pass time_unit= one of {', '.join(TIME_UNITS)}")
        problem = "The model does not say how long its unit of time is, so dates cannot be matched "
        raise InputError(Message(problem, "to it. ", advice, "."))
    return Clock(axis, origin, _DAYS_IN[unit])


def _origin(axis: Axis, start: Any) -> float:
    import pandas as pd

    if axis == "numbers":
        return finite_number(start, "start")
    if axis == "numbered weeks":
        if not isinstance(start, timedelta):
            raise InputError(
                "For numbered weeks, give start= as a pandas Timedelta like the index."
            )
        return start / timedelta(days=1)
    try:
        day = start if isinstance(start, date) else date.fromisoformat(start)
        return float(times_of(pd.DatetimeIndex([day]))[1][0])
    except (TypeError, ValueError):
        raise InputError(f"Give start= as a date like '2024-01-31', not {start!r}.") from None
