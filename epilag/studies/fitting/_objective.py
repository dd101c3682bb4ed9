"""The cost of a point in the unit cube of unknowns, and the descent to a local best."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import least_squares

from epilag._errors import InputError
from epilag._native import Floats
from epilag.studies.fitting._likelihood import Likelihood
from epilag.studies.fitting._observation_model import ObservationModel
from epilag.studies.fitting._unknowns import SCALE, Unknown
from epilag.studies.fitting._work import StagedWork

_DIFFERENCE = 1e-6
_MAX_ITERATIONS = 40
_MAX_ROUNDS = 6
_COST_TOLERANCE = 2e-3  # in the cost, where an interval spans about 4
_NEGATIVE_NOISE = 1e-6
_MAX_PREDICTION = 1e60


@dataclass(frozen=True, eq=False)
class Point:
    position: Floats
    cost: float  # minus twice the log-likelihood; infinite for a failed trial
    spread: float = np.nan


class _DeadEndError(Exception):
    """The model fails at the point where a descent was to begin."""


@dataclass(eq=False)
class Objective:
    observation: ObservationModel
    likelihood: Likelihood
    unknowns: list[Unknown]
    fixed: Mapping[str, float]  # the scale, and values that differ from the model's
    work: StagedWork
    failure: str = ""  # why the last failed trial failed
    _last: tuple[object, Floats | None] = field(default=(None, None), init=False)

    def holding_at_zero(self, names: tuple[str, ...]) -> "Objective":
        unknowns = [each for each in self.unknowns if each.name not in names]
        return replace(self, unknowns=unknowns, fixed={**self.fixed, **dict.fromkeys(names, 0.0)})

    def values(self, position: Floats) -> tuple[dict[str, float], float]:
        """The changes to the model, and the scale."""
        pairs = zip(self.unknowns, position.tolist(), strict=True)
        values = {**self.fixed, **{each.name: each.value(x) for each, x in pairs}}
        scale = values.pop(SCALE)
        return values, scale

    def position(self, values: Mapping[str, float]) -> Floats:
        return np.array([each.position(values[each.name]) for each in self.unknowns])

    def row_values(self, position: Floats) -> Floats | None:
        """The scaled prediction for every row, or None for a failed trial."""
        values, scale = self.values(position)
        if values != self._last[0]:  # a change of scale alone needs no new run
            self._last = values, self._simulated(values)
        return None if self._last[1] is None else scale * self._last[1]

    def _simulated(self, values: Mapping[str, float]) -> Floats | None:
        self.work.check()
        try:
            model = self.observation.model.with_values(values)
        except InputError as error:  # a delay made of several parameters can turn negative
            self.work.spend(0)
            self.failure = str(error)
            return None
        run = self.observation.run(model)
        self.work.spend(run.mesh.size + self.observation.counts.ends.size)
        if run.status != "ok":
            self.failure = run.message
            return None
        row_values = self.observation.row_values(run)
        largest = np.abs(row_values).max()
        if not largest < _MAX_PREDICTION:
            self.failure = f"{self.observation.name} is undefined or grows without bound."
        elif self.likelihood.is_of_counts and row_values.min() < -_NEGATIVE_NOISE * largest:
            self.failure = "The model expects a negative number of cases."
        else:
            return row_values
        return None

    def mean(self, position: Floats) -> Floats | None:
        row_values = self.row_values(position)
        return None if row_values is None else self.observation.counts.predicted(row_values)

    def point(self, position: Floats) -> Point:
        if (mean := self.mean(position)) is None:
            return Point(position, np.inf)
        spread = self.likelihood.best_spread(mean)
        return Point(position, self.likelihood.cost(mean, spread), spread)

    def descend(self, position: Floats, held: int | None = None) -> Point:
        """The local best from `position`, without moving unknown number `held`.

        The spread is updated between rounds. Being nearly orthogonal to the rest, it needs few.
        """
        moving = np.flatnonzero(np.arange(position.size) != held)
        best = self.point(position)
        if not moving.size or not np.isfinite(best.cost):
            return best
        for _ in range(_MAX_ROUNDS):
            try:
                reached, converged = self._round(best, moving)
            except _DeadEndError:
                return best
            after = self.point(reached)
            gain, same_spread = best.cost - after.cost, self._same_spread(best, after)
            best = after if gain > 0 else best
            if gain < _COST_TOLERANCE or (converged and same_spread):
                return best
        return best

    def _same_spread(self, before: Point, after: Point) -> bool:
        return self.likelihood.name != "negative-binomial" or (
            abs(np.log(after.spread / before.spread)) < 0.03
        )

    def _round(self, start: Point, moving: np.ndarray) -> tuple[Floats, bool]:
        failed = np.full(self.likelihood.observed.size, np.inf)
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
            return failed if mean is None else self.likelihood.residuals(mean, start.spread)

        def jacobian(shifted: Floats) -> Floats:
            here, columns = residuals(shifted), np.zeros((failed.size, moving.size))
            for n in reversed(range(moving.size)):  # the scale is last, and reuses this run
                for step in (_DIFFERENCE, -_DIFFERENCE):
                    moved = shifted.copy()
                    moved[n] += step
                    if 1 <= moved[n] <= 2 and (there := residuals(moved)) is not failed:
                        columns[:, n] = (there - here) / step
                        break
            return columns

        with np.errstate(all="ignore"):  # SciPy divides by zero where the cost is flat
            result = least_squares(
                residuals,
                start.position[moving] + 1,
                jacobian,
                bounds=(1, 2),
                ftol=1e-4 / failed.size,
                xtol=1e-9,
                gtol=1e-6,
                max_nfev=_MAX_ITERATIONS,
            )
        return full_position(result.x), result.status > 0
