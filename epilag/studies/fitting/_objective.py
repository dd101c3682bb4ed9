"""The cost of a point in the unit cube of unknowns, and the descent to a local best."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from epilag._errors import InputError
from epilag._native import Floats
from epilag.studies.fitting._likelihood import JointLikelihood, Spreads
from epilag.studies.fitting._observation_model import ObservationModel
from epilag.studies.fitting._unknowns import Unknown
from epilag.studies.fitting._work import StagedWork

_DIFFERENCE = 1e-6
_MAX_ITERATIONS = 40
_MAX_ROUNDS = 6
_COST_TOLERANCE = 2e-3  # in the cost, where an interval spans about 4
ROUGH = 0.02  # a `least_gain` for descents that need not be exact
_NEGATIVE_NOISE = 1e-6
_MAX_PREDICTION = 1e60


@dataclass(frozen=True, eq=False)
class Point:
    position: Floats
    cost: float  # minus twice the log-likelihood; infinite for a failed trial
    spreads: Spreads = ()


class Penalty(NamedTuple):
    """One more residual, which holds a descent to a surface. It is not finite where it fails."""

    residual: Callable[[Floats], float]
    gradient: Callable[[Floats], Floats]


class _DeadEndError(Exception):
    """The model fails at the point where a descent was to begin."""


@dataclass(eq=False)
class Objective:
    """The `unknowns` are the model's values, then the scales, and then any weekdays' weights."""

    observation: ObservationModel
    likelihood: JointLikelihood
    unknowns: list[Unknown]
    fixed: Mapping[str, float]  # the scales, and values that differ from the model's
    work: StagedWork
    least_gain: float = 1e-4  # in the cost, for a step of a descent to be followed by another
    failure: str = ""  # why the last failed trial failed
    _last: tuple[object, Floats | None] = field(default=(None, None), init=False)

    @property
    def in_model(self) -> list[Unknown]:
        return [each for each in self.unknowns if each.name in self.observation.model.values]

    @property
    def reported(self) -> list[Unknown]:
        """Those that get an interval: all but the weekdays' weights."""
        scales = {each.scale for each in self.observation.series}
        return [*self.in_model, *(each for each in self.unknowns if each.name in scales)]

    def holding_at_zero(self, names: tuple[str, ...]) -> "Objective":
        unknowns = [each for each in self.unknowns if each.name not in names]
        return replace(self, unknowns=unknowns, fixed={**self.fixed, **dict.fromkeys(names, 0.0)})

    def values(self, position: Floats) -> dict[str, float]:
        pairs = zip(self.unknowns, position.tolist(), strict=True)
        return {**self.fixed, **{each.name: each.value(x) for each, x in pairs}}

    def of_model(self, values: Mapping[str, float]) -> dict[str, float]:
        """Without the scales and weights."""
        own = self.observation.model.description.quantities
        return {name: value for name, value in values.items() if name in own}

    def position(self, values: Mapping[str, float]) -> Floats:
        """A value that is not given is 1."""
        return np.array([each.position(values.get(each.name, 1.0)) for each in self.unknowns])

    def row_values(self, position: Floats) -> Floats | None:
        """The scaled prediction for every row, or None for a failed trial."""
        values = self.values(position)
        if (own := self.of_model(values)) != self._last[0]:  # a new scale needs no new run
            self._last = own, self._simulated(own)
        return None if self._last[1] is None else self.observation.scaled(self._last[1], values)

    def _simulated(self, values: Mapping[str, float]) -> Floats | None:
        self.work.check()
        observation = self.observation
        try:
            model = observation.model.with_values(values)
        except InputError as error:  # a delay made of several parameters can turn negative
            self.work.spend(0)
            self.failure = str(error)
            return None
        run = observation.run(model)
        self.work.spend(run.mesh.size + observation.slices[-1].stop)
        if run.status != "ok":
            self.failure = run.message
            return None
        row_values = observation.row_values(run)
        parts = zip(observation.series, observation.slices, self.likelihood.parts, strict=True)
        for series, rows, likelihood in parts:
            largest = np.abs(row_values[rows]).max()
            if not largest < _MAX_PREDICTION:
                self.failure = f"{series.name} is undefined or grows without bound."
                return None
            if likelihood.is_of_counts and row_values[rows].min() < -_NEGATIVE_NOISE * largest:
                self.failure = "The model expects a negative number of cases."
                return None
        return row_values

    def mean(self, position: Floats) -> Floats | None:
        row_values = self.row_values(position)
        return None if row_values is None else self.observation.predicted(row_values)

    def point(self, position: Floats) -> Point:
        if (mean := self.mean(position)) is None:
            return Point(position, np.inf)
        spreads = self.likelihood.best_spreads(mean)
        return Point(position, self.likelihood.cost(mean, spreads), spreads)

    def descend(self, position: Floats, held: int | Penalty | None = None) -> Point:
        """The local best from `position`, with an unknown `held` by its number, or a penalty.

        The spreads are updated between rounds. Being nearly orthogonal to the rest, they need few.
        """
        penalty = held if isinstance(held, Penalty) else None
        moving = np.array([n for n in range(position.size) if penalty or n != held], dtype=int)

        def total(point: Point) -> float:
            return point.cost + (penalty.residual(point.position) ** 2 if penalty else 0.0)

        best = self.point(position)
        if not moving.size or not np.isfinite(total(best)):
            return best
        for _ in range(_MAX_ROUNDS):
            try:
                reached, converged = self._round(best, moving, penalty)
            except _DeadEndError:
                return best
            before, after = best, self.point(reached)
            gain = total(before) - total(after)
            best = after if gain > 0 else best
            if not gain >= max(_COST_TOLERANCE, self.least_gain):
                return best
            if converged and self.likelihood.weigh_alike(before.spreads, after.spreads):
                return best
        return best

    def _round(
        self, start: Point, moving: np.ndarray, penalty: Penalty | None
    ) -> tuple[Floats, bool]:
        failed = np.full(self.likelihood.size, np.inf)
        began = False

        # SciPy sizes its first step by the distance from 0, so the cube is moved to 1..2.
        def full_position(shifted: Floats) -> Floats:
            position = start.position.copy()
            position[moving] = np.clip(shifted - 1, 0, 1)
            return position

        def residuals(shifted: Floats) -> Floats:
            nonlocal began
            mean = self.mean(full_position(shifted))
            if mean is None and not began:
                raise _DeadEndError
            began = True
            return failed if mean is None else self.likelihood.residuals(mean, start.spreads)

        def jacobian(shifted: Floats) -> Floats:
            here, columns = residuals(shifted), np.zeros((failed.size, moving.size))
            for n in reversed(range(moving.size)):  # the scales are last, and reuse this run
                for step in (_DIFFERENCE, -_DIFFERENCE):
                    moved = shifted.copy()
                    moved[n] += step
                    if 1 <= moved[n] <= 2 and (there := residuals(moved)) is not failed:
                        columns[:, n] = (there - here) / step
                        break
            return (
                np.vstack([columns, penalty.gradient(full_position(shifted))])
                if penalty
                else columns
            )

        def penalised(shifted: Floats) -> Floats:
            if penalty is None:
                return residuals(shifted)
            if not np.isfinite(extra := penalty.residual(full_position(shifted))) and not began:
                raise _DeadEndError
            return np.append(residuals(shifted), extra)

        with np.errstate(all="ignore"):  # SciPy divides by zero where the cost is flat
            result = least_squares(
                penalised,
                start.position[moving] + 1,
                jacobian,
                bounds=(1, 2),
                ftol=self.least_gain / failed.size,
                xtol=1e-9,
                gtol=1e-6,
                max_nfev=_MAX_ITERATIONS,
            )
        return full_position(result.x), result.status > 0
