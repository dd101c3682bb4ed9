"""Case counts on the model's clock: when each was taken, and over what period."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

from epilag._errors import Advice, InputError, Message, finite_number
from epilag._native import Floats, Integers
from epilag.data import KINDS

if TYPE_CHECKING:
    import pandas as pd

MAX_ROWS = 20_000
_DAYS_IN = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
_SAME_STEP = 1e-3


@dataclass(frozen=True)
class Counts:
    """A model gives `row_values`: levels at `ends`, or integrals from `begins` to `ends`.

    The likelihood sees `observed`, which belongs to `rows`. For totals it is their rises, since
    errors in totals are not independent.
    """

    kind: str
    index: "pd.Index"
    values: Floats
    begins: Floats
    ends: Floats
    rows: Integers
    observed: Floats
    baseline_row: int  # of totals: the first, which holds an unknown past and is taken as given
    warnings: tuple[str, ...]

    def predicted(self, row_values: Floats) -> Floats:
        """The model's counterpart of `observed`."""
        if self.kind != "cumulative":
            return row_values[self.rows]
        firsts = np.append(self.baseline_row, self.rows[:-1]) + 1
        return np.add.reduceat(row_values[: self.rows[-1] + 1], firsts)

    def curve(self, row_values: Floats) -> Floats:
        """The model's counterpart of `values`."""
        if self.kind != "cumulative":
            return row_values
        totals = np.cumsum(row_values)
        return np.asarray(totals - totals[self.baseline_row] + self.values[self.baseline_row])


def counts_of(cases: "pd.Series", kind: str | None, start: object, time_unit: str) -> Counts:
    import pandas as pd

    if not isinstance(cases, pd.Series):
        raise InputError("Give the cases as a pandas Series indexed by time, as read_cases does.")
    kind = cases.attrs.get("kind") if kind is None else kind
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(
            "Say what the values are: kind='new' (cases in each period), 'cumulative' (running "
            "totals) or 'prevalence' (people ill at the time)."
        )
    if not 2 <= len(cases) <= MAX_ROWS:
        raise InputError(f"The series needs from 2 to {MAX_ROWS:,} rows, and has {len(cases):,}.")
    try:
        values = cases.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError("The cases must be numbers, with NaN where one is missing.") from None
    known = np.flatnonzero(~np.isnan(values))
    if np.isinf(values).any() or known.size < 2:
        raise InputError("The cases must be finite, and at least two must not be missing.")

    times, unit, dates = _clock(cases.index, start, time_unit)
    if not (np.isfinite(times).all() and (np.diff(times) > 0).all()):
        raise InputError("The series needs one row for each time, oldest first. Sort its index.")
    if times[0] < 0:
        raise InputError("start= lies after the first row. Move it back, or drop the earlier rows.")
    warnings: list[str] = []
    begins, ends = times, times
    if kind != "prevalence":
        ends = times + _periods(times, dates, kind, warnings)
    rows, observed, baseline = known, values[known], 0
    if kind == "cumulative":
        begins = np.append(times[0], ends[:-1])
        kept = known[_never_falling(values[known])]
        if kept.size < 2 or 2 * kept.size < known.size:
            advice = Advice("kind", "check", "Check kind=")
            raise InputError(
                Message("These values fall too often to be running totals. ", advice, ".")
            )
        if (left_out := np.setdiff1d(known, kept)).size:
            warnings.append(
                f"The total falls, so {left_out.size} value(s) were left out, the first at "
                f"{cases.index.astype(str)[left_out[0]]}. The rise across them is still used."
            )
        rows, observed, baseline = kept[1:], np.diff(values[kept]), int(kept[0])
    return Counts(
        kind, cases.index, values, begins / unit, ends / unit, rows, observed, baseline,
        tuple(warnings),
    )  # fmt: skip


def _clock(index: Any, start: Any, time_unit: str) -> tuple[Floats, float, Any]:
    """The times since the start, the model's unit of time in theirs, and any dates."""
    import pandas as pd

    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.inferred_type == "date":
        index = pd.DatetimeIndex(index)
    if index.dtype.kind in "iuf":
        times = index.to_numpy(dtype=float)
        return times - (times[0] if start is None else finite_number(start, "start")), 1.0, None
    if not isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        raise InputError("The series must be indexed by dates or numbers, as read_cases does.")
    if (unit := _DAYS_IN.get(time_unit.lower().removesuffix("s"))) is None:
        raise InputError(
            Message(
                f"Dates cannot be matched to the model's time_unit, {time_unit!r}. "
                f"Use one of {', '.join(_DAYS_IN)}, or ",
                Advice("cases", "change", "index the series by numbers"),
                ".",
            )
        )
    dates = None
    if isinstance(index, pd.DatetimeIndex):
        index = dates = index.tz_localize(None)  # a day is a day, also when clocks change
        origin = index[0] if start is None else _start_date(start)
    elif start is None or isinstance(start, pd.Timedelta):
        origin = index[0] if start is None else start
    else:
        raise InputError("For numbered weeks, give start= as a pandas Timedelta like the index.")
    return np.asarray((index - origin) / pd.Timedelta(days=1)), unit, dates


def _start_date(start: Any) -> Any:
    import pandas as pd

    try:
        day = start if isinstance(start, date) else date.fromisoformat(start)
        return pd.Timestamp(day).tz_localize(None)
    except (TypeError, ValueError):
        raise InputError(f"Give start= as a date like '2024-01-31', not {start!r}.") from None


def _periods(times: Floats, dates: Any, kind: str, warnings: list[str]) -> Floats:
    """How long a period each row opens."""
    steps = np.diff(times)
    lengths = np.full(times.size, steps.min())
    if dates is not None and steps.min() >= 28 and (dates.day == dates.day[0]).all():
        import pandas as pd

        months = int(np.diff(12 * dates.year + dates.month).min())
        lengths = np.asarray((dates + pd.DateOffset(months=months) - dates).days, dtype=float)
    elif dates is not None and steps.min() >= 28 and dates.is_month_end.all():
        raise InputError("Date each month by its first day: a row's date opens its period.")
    gaps = steps > lengths[:-1] * (1 + _SAME_STEP)
    if kind == "new" and gaps.any():
        if 2 * gaps.sum() > steps.size:
            raise InputError(
                Message(
                    "The rows are unevenly spaced, so the period of each count is unknown. ",
                    Advice(
                        "cases",
                        "fill",
                        "Add the absent rows as 0 or NaN. If each count runs from the row before, "
                        "fit cases.cumsum() with kind='cumulative'",
                    ),
                    ".",
                )
            )
        warnings.append(
            f"The series has {gaps.sum()} gap(s), taken as unknown. If the absent rows mean "
            "no cases, add them as zeros: the fit is too high without them."
        )
    return lengths


def _never_falling(values: Floats) -> Integers:
    """The positions of a longest selection that never falls, be the fault a spike or a dip."""
    last_values: list[float] = []
    last_positions: list[int] = []
    previous = []
    for position, value in enumerate(values.tolist()):
        length = bisect_right(last_values, value)
        previous.append(last_positions[length - 1] if length else -1)
        last_values[length : length + 1] = [value]
        last_positions[length : length + 1] = [position]
    chain = [last_positions[-1]]
    while previous[chain[-1]] >= 0:
        chain.append(previous[chain[-1]])
    return np.array(chain[::-1])
