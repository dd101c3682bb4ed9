"""Nested models, with chosen values held at zero, and their comparison by AIC."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from epilag._errors import InputError, Message, value_names
from epilag._native import Floats
from epilag.equations import Model
from epilag.studies.fitting._multistart import search
from epilag.studies.fitting._objective import Objective, Point
from epilag.studies.fitting._result import NestedComparison
from epilag.studies.fitting._unknowns import checked_name

_MAX_COMPARISONS = 8
_NO_EFFECT = 1e-6
_WORTH_MENTIONING = 2.0  # the usual least difference in AIC


@dataclass(frozen=True)
class NestedModel:
    zero: tuple[str, ...]
    objective: Objective
    best: Point | None
    finished: bool

    def position_in(self, full: Objective) -> Floats | None:
        if self.best is None:
            return None
        return full.position(self.objective.values(self.best.position))

    def retried_from(self, full: Objective, best: Point) -> "NestedModel":
        other = fit_nested(full, best, self.zero, starts=1, seed=0)
        return (
            other if other.best and not (self.best and self.best.cost < other.best.cost) else self
        )


def checked_groups(model: Model, compare: object) -> list[tuple[str, ...]]:
    if isinstance(compare, str):
        compare = [compare]
    if not isinstance(compare, Iterable):
        raise InputError("Give compare= as names to hold at zero, such as ['tau', ('xi', 'p')].")
    groups = [
        tuple(checked_name(model, name) for name in each)
        if isinstance(each, tuple | list) and each
        else (checked_name(model, each),)
        for each in compare
    ]
    if len(groups) > _MAX_COMPARISONS:
        raise InputError(f"Ask for at most {_MAX_COMPARISONS} comparisons.")
    return groups


def fit_nested(
    full: Objective, best: Point, zero: tuple[str, ...], starts: int, seed: int
) -> NestedModel:
    objective = full.holding_at_zero(zero)
    optima = search(objective, [objective.position(full.values(best.position))], starts, seed)
    return NestedModel(zero, objective, optima[0] if optima else None, not full.work.is_used_up)


def aic(objective: Objective, best: Point) -> float:
    return best.cost + 2 * (len(objective.unknowns) + objective.likelihood.spread_count)


def comparison(
    model: Model, full: Objective, best: Point, nested: NestedModel, series: int
) -> NestedComparison:
    import pandas as pd

    objective, observed = nested.objective, full.observation.series[series]
    counts, rows = observed.counts, full.observation.slices[series]
    held = Message("With ", value_names(nested.zero, " and "), " at zero, ")
    if nested.best is None:
        message = Message(held, f"no fit was found. {objective.failure}".strip())
        nothing = pd.Series(np.nan, counts.index)
        return NestedComparison(
            nested.zero, "failed", message, np.nan, np.nan, model, np.nan, nothing
        )

    # With no media effect the media lag does nothing, and must not be charged to this fit.
    idle = sorted(_idle(objective, nested.best) - _idle(full, best))
    score = aic(objective, nested.best) - 2 * len(idle)
    delta = score - aic(full, best)
    if delta > _WORTH_MENTIONING:
        verdict = f"the fit is worse: AIC rises by {delta:.1f}."
    elif delta < -_WORTH_MENTIONING - 0.05:
        verdict = f"the model does better: AIC falls by {-delta:.1f}."
    else:
        verdict = f"the fit is about as good: AIC changes by {delta:+.1f}."
    message = Message(held, verdict)
    if idle:
        reported = {each.name for each in full.reported}
        listed = dict.fromkeys(x if x in reported else "factors for weekdays" for x in idle)
        names = value_names(listed, ", ")
        message = Message(message, " Not counted, for having no effect then: ", names, ".")
    if not nested.finished:
        message = Message(message, " Its search was cut short, so a better fit may exist.")
    values = objective.values(nested.best.position)
    row_values = objective.row_values(nested.best.position)
    assert row_values is not None
    return NestedComparison(
        nested.zero,
        "ok" if nested.finished else "unfinished",
        message,
        score,
        delta,
        model.with_values(objective.of_model(values)),
        values[observed.scale],
        pd.Series(counts.curve(row_values[rows]), counts.index),
    )


def _idle(objective: Objective, point: Point) -> set[str]:
    """The unknowns that leave the curve as it is."""
    here = objective.row_values(point.position)
    assert here is not None

    def is_same(index: int, position: float) -> bool:
        moved = point.position.copy()
        moved[index] = position
        there = objective.row_values(moved)
        return there is not None and all(
            np.abs(there - here)[rows].max() <= _NO_EFFECT * np.abs(here[rows]).max()
            for rows in objective.observation.slices
        )

    return {
        each.name
        for n, each in enumerate(objective.unknowns)
        if all(is_same(n, position) for position in (0.0, 0.3, 0.9))
    }
