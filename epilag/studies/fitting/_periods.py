"""The period that each row's count covers, from the rows' spacing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from epilag._errors import Advice, InputError, Message, first_few
from epilag._native import Floats
from epilag.studies.fitting._clock import MONTH, Axis, index_of, label, length_in_words, times_of

_SAME = 1e-3
_LONGER = 1.5
_NEARLY = 0.3  # of a step: two days in a week
_FEW_CASES = 5
_MANY_ROWS = 8


@dataclass(frozen=True)
class Periods:
    """In the units of `times_of`. A level has no period, and its row begins where it ends."""

    axis: Axis
    times: Floats
    begins: Floats
    ends: Floats
    spacing: float  # of the last rows, and so of any that follow
    months: int = 0  # the same, if they are calendar months

    def __getitem__(self, rows: slice) -> "Periods":
        return replace(self, times=self.times[rows], begins=self.begins[rows], ends=self.ends[rows])

    def continued(self, rows: int) -> "Periods":
        """With this many more rows."""
        if self.months:
            last = self.times[-1:]
            later = np.concatenate([_months_on(last, self.months * n) for n in range(1, rows + 2)])
            times, ends = later[:-1], later[1:]
        else:
            steps = self.spacing * np.arange(1, rows + 1)
            times, ends = self.times[-1] + steps, self.ends[-1] + steps
        if self.begins[-1] == self.ends[-1]:
            begins = ends = times
        else:
            begins = np.append(self.ends[-1], ends)[:-1]
        return replace(
            self,
            times=np.append(self.times, times),
            begins=np.append(self.begins, begins),
            ends=np.append(self.ends, ends),
        )


def _months_on(times: Floats, months: int) -> Floats:
    import pandas as pd

    return times_of(index_of("dates", times) + pd.DateOffset(months=months))[1]


def periods_of(axis: Axis, times: Floats, values: Floats, kind: str) -> tuple[Periods, list[str]]:
    """With what the user should know of this reading."""
    warnings: list[str] = []
    if kind == "new" and axis == "numbers":
        times = _unrounded(times, warnings)
    steps = np.diff(times)
    usual, months = _usual_step(steps), _calendar_months(axis, times, kind)
    if kind == "prevalence":
        return Periods(axis, times, times, times, usual, months), warnings
    ends = _months_on(times, months) if months else times + usual
    if kind == "cumulative":
        return Periods(axis, times, np.append(times[0], ends[:-1]), ends, usual, months), warnings

    begins, stretches = times.copy(), [] if months else list(_coarser(axis, steps, usual))
    if not (months or stretches):
        begins = _on_schedule(axis, times, usual, warnings)
        ends = begins + usual
    for rows, step in stretches:
        _lengthen(Periods(axis, times, begins, ends, usual), values, rows, step, warnings)
    spacing = float(ends[-1] - begins[-1])
    overlaps = ends[:-1] - begins[1:]
    _check_gaps(axis, times, overlaps < -_SAME * usual, warnings)
    if (is_cut := overlaps > _SAME * usual).any():
        warnings.append(
            f"The row after {_named(axis, times[:-1][is_cut])} comes early, so that count is "
            "taken to cover a shorter period. Check the dates."
        )
    ends[:-1] = np.where(overlaps > -_SAME * usual, begins[1:], ends[:-1])
    return Periods(axis, times, begins, ends, spacing, months), warnings


def _named(axis: Axis, times: Floats) -> str:
    return first_few(times.tolist(), lambda each: label(axis, each))


def _unrounded(times: Floats, warnings: list[str]) -> Floats:
    """Weeks that are written as 2019.02, 2019.04 and so on are uneven only by rounding."""
    steps, rows = np.diff(times), np.arange(times.size)
    if times.size < _MANY_ROWS or not (times % 1).any() or np.ptp(steps) <= _SAME * steps.min():
        return times
    step, first = np.polyfit(rows, times - times[0], 1)
    if np.abs(times - times[0] - first - step * rows).max() > _NEARLY * step:
        return times
    warnings.append(f"The times look rounded, and are taken as {step:.4g} apart.")
    return np.asarray(times[0] + step * rows)


def _most_common(numbers: Floats, size: float) -> float:
    _, first, counts = np.unique(
        np.round(numbers / (_SAME * size)), return_index=True, return_counts=True
    )
    return float(numbers[first[counts.argmax()]])


def _usual_step(steps: Floats) -> float:
    """The shortest, unless it is a rare exception to a longer one."""
    shortest, common = float(steps.min()), _most_common(steps, steps.min())
    is_shorter = steps < common * (1 - _SAME)
    is_stretch = (is_shorter[2:] & is_shorter[1:-1] & is_shorter[:-2]).any()
    share = np.isclose(steps, common, _SAME).mean()
    is_rule = share > 2 / 3 or (share >= 0.5 and shortest >= (1 - _NEARLY) * common)
    return common if is_rule and not is_stretch else shortest


def _calendar_months(axis: Axis, times: Floats, kind: str) -> int:
    if axis != "dates" or np.diff(times).min() < 28:
        return 0
    import pandas as pd

    dates = pd.DatetimeIndex(index_of(axis, times))
    if (dates.day == dates.day[0]).all():
        return int(np.diff(12 * dates.year + dates.month).min())
    if kind != "prevalence" and dates.is_month_end.all():
        raise InputError("Date each month by its first day: a row's date opens its period.")
    return 0


def _on_schedule(axis: Axis, times: Floats, step: float, warnings: list[str]) -> Floats:
    """With the few rows that are a little early or late put in their places."""
    phase = _most_common((times - times[0] + _SAME * step / 4) % step, step) - _SAME * step / 4
    due = times[0] + phase + step * np.round((times - times[0] - phase) / step)
    is_off = np.abs(due - times) > 10 * _SAME * step
    is_near = np.abs(due - times).max() <= _NEARLY * step and np.diff(due).min() > 0
    if not (is_near and 0 < 4 * is_off.sum() <= times.size):
        return times.copy()
    warnings.append(
        f"The rows are {length_in_words(axis, step)} apart, but for {_named(axis, times[is_off])}, "
        f"taken as {_named(axis, due[is_off])}."
    )
    return np.where(is_off, np.round(due, 9), times)


def _coarser(axis: Axis, steps: Floats, usual: float) -> Iterator[tuple[slice, float]]:
    """Rows that keep to a longer step, as weekly rows among daily ones do, with that step."""
    first = 0
    for is_long, group in groupby((steps > _LONGER * usual).tolist()):
        run = steps[first : first + len(list(group))]
        if is_long:
            step = _most_common(run, usual)
            is_monthly = axis == "dates" and 28 <= step <= 31 and np.ptp(run[run < 32]) > 0
            step = MONTH if is_monthly else step
            is_weekly = np.isclose(step / (usual if axis == "numbers" else 1), (7, 14)).any()
            alike = np.flatnonzero(np.abs(run - step) <= _NEARLY * step)
            exact = alike.size if is_monthly else np.isclose(run, step, _SAME).sum()
            if exact >= (2 if is_weekly else 3 if is_monthly else 6) and 2 * exact > run.size:
                yield slice(first + int(alike[0]), first + int(alike[-1]) + 2), step
        first += run.size


def _lengthen(found: Periods, values: Floats, rows: slice, step: float, notes: list[str]) -> None:
    """Give a stretch of coarser rows their periods, in place.

    Its first and last row are shared with the finer rows, and belong to one side or the other.
    """
    axis, first, last, ratio = found.axis, rows.start, rows.stop - 1, step / found.spacing
    before, after = values[: first + 2], values[last - 1 :][::-1]
    if is_read_forwards := before.size >= after.size:
        owner = _owner_of_junction(before, ratio)
    else:
        owner = _owner_of_junction(after, ratio)
    span = f"From {label(axis, found.times[first])} to {label(axis, found.times[last])}"
    apart = f"{span} the rows are {'a month' if step == MONTH else length_in_words(axis, step)} "
    if owner == "neither":
        notes.append(
            f"{apart}apart, but their counts are too small to be sums over that time. Each is "
            f"taken to cover {length_in_words(axis, found.spacing)}."
        )
        return
    times = (
        found.times[rows] if step == MONTH else _on_schedule(axis, found.times[rows], step, notes)
    )
    lengths = np.diff(times)
    lengths = np.where(np.abs(lengths - step) <= _NEARLY * step, lengths, step)
    if is_opening := owner is None or (owner == "coarse") == is_read_forwards:
        own = slice(0, None if last == values.size - 1 else -1)
        begins, ends = times, times + np.append(lengths, step)
    else:
        own = slice(int(first > 0), None)
        begins, ends = times + found.spacing - np.append(step, lengths), times + found.spacing
    found.begins[rows][own], found.ends[rows][own] = begins[own], ends[own]
    notes.append(
        f"{apart}apart. Each is taken as the sum over the period that "
        f"{'starts' if is_opening else 'ends'} at its date."
    )


def _owner_of_junction(values: Floats, ratio: float) -> str | None:
    """Fine rows, the junction and one coarse row: is the junction's count fine or coarse in size?

    It is "neither" if the next is no sum either, and None if the counts cannot tell.
    """
    size, fine, (junction, following) = max(round(ratio), 1), values[:-2], values[-2:]
    blocks = [fine[-size:], fine[-2 * size : -size]]
    known = [each[~np.isnan(each)].clip(0) for each in blocks]
    if not known[0].size or np.isnan(junction + following):
        return None
    level = known[0].mean()
    if ratio * level < _FEW_CASES:
        return None
    growth = float(np.clip(level / max(known[1].mean(), 0.1), 0.25, 4)) if known[1].size else 1.0

    def is_sum(count: float, blocks_on: float) -> bool:
        return bool(count > level * np.sqrt(ratio * growth * growth**blocks_on))

    return "coarse" if is_sum(junction, 0.5) else "fine" if is_sum(following, 1.5) else "neither"


def _check_gaps(axis: Axis, times: Floats, is_gap: np.ndarray, warnings: list[str]) -> None:
    if not is_gap.any():
        return
    after = _named(axis, times[:-1][is_gap])
    if 2 * is_gap.sum() > is_gap.size:
        advice = (
            "Add the absent rows as 0 or NaN. If each count runs from the row before, "
            "fit cases.cumsum() with kind='cumulative'"
        )
        raise InputError(
            Message(
                "The rows are unevenly spaced, so the period of each count is unknown. "
                f"There are gaps after {after}. ",
                Advice("cases", "fill", advice),
                ".",
            )
        )
    warnings.append(
        f"The series has {is_gap.sum()} gap(s), after {after}, taken as unknown. If the absent "
        "rows mean no cases, add them as zeros: the fit is too high without them."
    )
