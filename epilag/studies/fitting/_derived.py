"""R0 and the delay margin of a fitted model, each with a profile-likelihood interval."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epilag._budget import BudgetExceeded
from epilag._errors import InputError
from epilag._native import Floats
from epilag.equations import Model
from epilag.stability import reproduction_number, scan
from epilag.studies._measures import longest_delay
from epilag.studies.fitting._diagnostics import at_bounds, on_bound
from epilag.studies.fitting._estimate import Estimate
from epilag.studies.fitting._objective import Point
from epilag.studies.fitting._profile_likelihood import IntervalEnd, Quantity
from epilag.studies.fitting._solution import Solution

_DIFFERENCE = 1e-5
_NO_EFFECT = 1e-6  # for a step across the whole range
_ROUNDING = 1e-7
_MATTERS = 0.01  # of the steepest slope
_WORK = 25_000  # of one value, so that an interval may take about 800


class _Value(NamedTuple):
    """`smooth` rises with `value`, and is what the profile follows."""

    value: float
    smooth: float


_NONE = _Value(math.nan, math.nan)


def fitted_reproduction_number(solution: Solution) -> Estimate | None:
    return _estimate(solution, _reproduction_number)


def _reproduction_number(model: Model) -> _Value:
    value = reproduction_number(model)
    return _NONE if value is None else _Value(value, math.log1p(min(value, 1e300)))


def delay_to_watch(solution: Solution) -> str | None:
    """The one nearest its edge, among the fitted delays if there are any."""
    model = solution.model_at(solution.optima[0].position)
    delays = model.system.delay_parameters
    if model.system.depends_on_time:
        return None
    fitted = [each.name for each in solution.objective.unknowns if each.name in delays]
    distances = {}
    for name in fitted or delays:
        try:
            margin, kind = _delay_margin(model, name)
        except InputError:
            continue
        if kind != "disease-free" and not math.isnan(margin.value):
            distances[name] = abs(margin.value)
    return min(distances, key=distances.__getitem__, default=None)


def fitted_delay_margin(solution: Solution, delay: str) -> Estimate | None:
    return _estimate(solution, lambda model: _delay_margin(model, delay)[0])


def _delay_margin(model: Model, name: str) -> tuple[_Value, str]:
    """With its sign, and the equilibrium's kind. Past the range, the range's end stands in."""
    value, high = model.values[name], longest_delay(model, name)
    found = scan(model, name, 0.0, high)
    margin = found.margin
    edge = margin.above if margin.stable else margin.below
    beside = [each for each in found.intervals if edge in (each.low, each.high)]
    if margin.stable is None or any(x.unstable is None and x.kind != "none" for x in beside):
        return _NONE, "none"
    kind = next(each.kind for each in found.intervals if each.low <= value <= each.high)
    if edge is None or not any(each.unstable for each in beside):  # no waves lie beyond it
        endless = _Value(math.inf, high - value) if margin.stable else _Value(-math.inf, -value)
        return endless, kind
    return _Value(edge - value, edge - value), kind


def _estimate(solution: Solution, function: Callable[[Model], _Value]) -> Estimate | None:
    profiler, known = solution.profiler(), dict[tuple[float, ...], _Value]()
    size, work = len(solution.objective.in_model), profiler.objective.work

    def evaluated(position: Floats) -> _Value:
        if (key := tuple(position[:size].tolist())) not in known:
            work.spend(_WORK)
            try:
                known[key] = function(solution.model_at(position))
            except InputError:
                known[key] = _NONE
        return known[key]

    def gradient(position: Floats) -> Floats:
        found, here = np.zeros(position.size), evaluated(position).smooth
        for n, unit in enumerate(np.eye(position.size)[:size]):
            step = _DIFFERENCE if position[n] < 0.5 else -_DIFFERENCE
            found[n] = (evaluated(position + step * unit).smooth - here) / step
        return np.where(np.abs(found) > _NO_EFFECT * abs(here), found, 0.0)

    best = solution.optima[0]
    if math.isnan(value := evaluated(best.position).value):
        return None
    points = [x for x in solution.plausible() if not math.isnan(evaluated(x.position).value)]

    def end(side: int) -> IntervalEnd:
        inner = max(points, key=lambda each: side * evaluated(each.position).value)
        if not math.isfinite(evaluated(inner.position).value):
            return IntervalEnd(inner, "data")
        length = float(np.linalg.norm(gradient(inner.position))) or 1.0
        quantity = Quantity(lambda x: evaluated(x).smooth / length, lambda x: gradient(x) / length)
        try:
            return profiler.end(quantity, side, inner)
        except BudgetExceeded:
            return IntervalEnd(inner, "unfinished")

    ends = end(-1), end(1)
    values = [evaluated(each.position).value for each in (*points, *(x.point for x in ends))]
    low, high = (
        math.nan if each.set_by == "unfinished" else extreme(values)
        for each, extreme in zip(ends, (min, max), strict=True)
    )
    if math.isclose(low, high, rel_tol=_ROUNDING):
        return Estimate(value, value, value)
    slopes = np.abs(gradient(best.position))
    matters = slopes > _MATTERS * slopes.max()
    sits = np.array(on_bound(best, solution.ends)) & matters[: len(solution.ends)]
    is_open = [_is_set_by_bounds(each, best, matters) for each in ends]
    is_lost = all(is_open) or math.isnan(low) or math.isnan(high)
    return Estimate(value, low, high, bool(sits.any()), not is_lost)


def _is_set_by_bounds(end: IntervalEnd, best: Point, matters: np.ndarray) -> bool:
    reached = at_bounds(end.point.position) & ~at_bounds(best.position)
    return end.set_by != "data" or bool((reached & matters).any())
