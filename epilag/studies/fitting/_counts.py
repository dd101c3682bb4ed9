"""Case counts on the model's clock, and which of them the likelihood sees."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from epilag._errors import Advice, InputError, Message, first_few
from epilag._native import Floats, Integers
from epilag.data import KINDS
from epilag.equations import Model
from epilag.studies.fitting._clock import Clock, clock_of, label, times_of
from epilag.studies.fitting._periods import Periods, periods_of

if TYPE_CHECKING:
    import pandas as pd

MAX_ROWS = 20_000
_MAX_NEGATIVE = 0.25  # of the rows: more are no corrections


@dataclass(frozen=True, eq=False)
class Counts:
    """A model gives `row_values`: levels at `ends`, or integrals from `begins` to `ends`.

    The likelihood sees `observed`, which belongs to `rows`. For totals it is their rises, since
    errors in totals are not independent.
    """

    kind: str
    index: "pd.Index"
    values: Floats
    periods: Periods
    clock: Clock
    notes: tuple[str, ...] = ()  # on the rows' periods
    takes_negatives: bool = True

    def __getitem__(self, rows: slice) -> "Counts":
        index, values, periods = self.index[rows], self.values[rows], self.periods[rows]
        return replace(self, index=index, values=values, periods=periods)

    @cached_property
    def begins(self) -> Floats:
        return self.clock.model_times(self.periods.begins)

    @cached_property
    def ends(self) -> Floats:
        return self.clock.model_times(self.periods.ends)

    @cached_property
    def _known(self) -> Integers:
        return np.flatnonzero(~np.isnan(self.values))

    @cached_property
    def usable(self) -> Integers:
        """The rows with a value, less the corrections."""
        known, values = self._known, self.values[self._known]
        if self.kind != "cumulative":
            is_correction = (values < 0) & (not self.takes_negatives)
            return known[~is_correction] if is_correction.mean() <= _MAX_NEGATIVE else known
        kept = known[_never_falling(values)]
        if kept.size < 2 or 2 * kept.size < known.size:
            advice = Advice("kind", "check", "Check kind=")
            raise InputError(
                Message("These values fall too often to be running totals. ", advice, ".")
            )
        return kept

    @cached_property
    def rows(self) -> Integers:
        """The first total holds an unknown past, and is taken as given."""
        return self.usable[1:] if self.kind == "cumulative" else self.usable

    @cached_property
    def observed(self) -> Floats:
        values = self.values[self.usable]
        return np.diff(values) if self.kind == "cumulative" else values

    @property
    def warnings(self) -> tuple[str, ...]:
        left_out = np.setdiff1d(self._known, self.usable).tolist()
        if not left_out:
            return self.notes
        if self.kind == "cumulative":
            return *self.notes, (
                f"The total falls, so {len(left_out)} value(s) were left out, the first at "
                f"{self.label(left_out[0])}. The rise across them is still used."
            )
        named = first_few(left_out, lambda n: f"{self.values[n]:.12g} at {self.label(n)}")
        return *self.notes, (
            f"A negative count corrects earlier ones, and was left out: {named}. "
            "The earlier counts are fitted as they stand."
        )

    def label(self, row: int) -> str:
        return label(self.periods.axis, float(self.periods.times[row]))

    def predicted(self, row_values: Floats) -> Floats:
        """The model's counterpart of `observed`."""
        if self.kind != "cumulative":
            return row_values[self.rows]
        return np.add.reduceat(row_values[: self.rows[-1] + 1], self.usable[:-1] + 1)

    def curve(self, row_values: Floats) -> Floats:
        """The model's counterpart of `values`."""
        if self.kind != "cumulative":
            return row_values
        totals, first = np.cumsum(row_values), self.usable[0]
        return np.asarray(totals - totals[first] + self.values[first])


def counts_of(
    model: Model, cases: "pd.Series", kind: str | None, start: object, time_unit: str | None
) -> Counts:
    kind, values, periods, notes = _read(cases, kind)
    clock = clock_of(model, periods.axis, float(periods.begins[0]), start, time_unit)
    if periods.times[0] < clock.origin and start is not None:
        raise InputError("start= lies after the first row. Move it back, or drop the earlier rows.")
    periods = replace(periods, begins=np.maximum(periods.begins, clock.origin))
    return Counts(kind, cases.index, values, periods, clock, tuple(notes))


def counts_beside(first: Counts, cases: "pd.Series", kind: str | None) -> Counts:
    """A second series, on the clock of the first."""
    kind, values, periods, notes = _read(cases, kind)
    advice = Advice("also", "change", "Pass another series in also=")
    if periods.axis != first.clock.axis:
        problem = f"Its rows have {periods.axis}, but the first's have {first.clock.axis}. "
        raise InputError(Message(problem, advice, "."))
    early = int(np.searchsorted(periods.begins, first.clock.origin))
    if np.count_nonzero(~np.isnan(values[early:])) < 2:
        start = label(periods.axis, first.clock.origin)
        raise InputError(Message(f"It ends before the model starts, at {start}. ", advice, "."))
    if early:
        notes.append(f"Its first {early:,} row(s) lie before the model starts, and were left out.")
    return Counts(kind, cases.index, values, periods, first.clock, tuple(notes))[early:]


def _read(cases: "pd.Series", kind: str | None) -> tuple[str, Floats, Periods, list[str]]:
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
        values = cases.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError):
        raise InputError("The cases must be numbers, with NaN where one is missing.") from None
    if np.isinf(values).any() or np.count_nonzero(~np.isnan(values)) < 2:
        raise InputError("The cases must be finite, and at least two must not be missing.")
    axis, times = times_of(cases.index)
    if not (np.isfinite(times).all() and (np.diff(times) > 0).all()):
        raise InputError("The series needs one row for each time, oldest first. Sort its index.")
    return kind, values, *periods_of(axis, times, values, kind)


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
