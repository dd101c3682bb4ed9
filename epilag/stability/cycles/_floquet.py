"""Floquet multipliers: the eigenvalues of a cycle's discretised monodromy operator."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import ArpackError

from epilag._budget import WorkBudget
from epilag._native import Complexes, Floats
from epilag.stability.cycles._collocation import Collocation, max_intervals
from epilag.stability.cycles._multipliers import WANTED, largest_multipliers
from epilag.stability.cycles._orbit import Orbit, subdivided
from epilag.stability.cycles._piecewise import DEGREE
from epilag.stability.cycles._vector_field import VectorField
from epilag.stability.roots._characteristic import height_bound, is_root_free

_RADIANS_PER_INTERVAL = 4.0
_WELL_BELOW = 0.75  # so that the slower `height_bound`, with its margin, would be below too
_MIN_MARGIN = 1e-7
_TRUSTED = 1e-2  # error in the multiplier at 1


@dataclass(frozen=True, eq=False)
class Floquet:
    """The largest `multipliers`, largest first. `resolved` is False if some could be missing."""

    multipliers: Complexes
    resolved: bool

    @cached_property
    def error(self) -> float:
        """A shift along the cycle neither grows nor shrinks, so one multiplier must be 1."""
        return float(np.abs(self.multipliers - 1).min(initial=np.inf))

    @cached_property
    def max_nontrivial(self) -> float:
        """The size of the largest other multiplier."""
        others = np.argsort(np.abs(self.multipliers - 1))[1:]
        return float(np.abs(self.multipliers[others]).max(initial=0.0))

    @property
    def is_neutral(self) -> bool:
        """A second multiplier at 1 is the mark of a continuum of closed orbits."""
        near_one = np.abs(self.multipliers - 1) < 10 * self.error + _MIN_MARGIN
        return bool(self.error < _TRUSTED and np.count_nonzero(near_one) > 1)

    def changes_from(self, other: "Floquet") -> Floats:
        """How far each multiplier is from the nearest of the `other`'s."""
        gaps = np.abs(self.multipliers[:, None] - other.multipliers)
        return np.asarray(gaps.min(axis=1, initial=np.inf))

    def stable(self, doubt: float = 0.0) -> bool | None:
        """None if the error, or the `doubt` about `max_nontrivial`, could change the answer."""
        margin = 10 * max(self.error, doubt) + _MIN_MARGIN
        # So many may lie outside the unit circle that the one at 1 is not among the largest.
        outside = np.count_nonzero(np.abs(self.multipliers) > 1 + _TRUSTED)
        if self.max_nontrivial > 1 + margin or outside >= WANTED:
            return False
        is_sure = self.resolved and self.error < _TRUSTED and self.max_nontrivial < 1 - margin
        return True if is_sure else None


def floquet(
    vector_field: VectorField, orbit: Orbit, budget: WorkBudget, halvings: int = 0
) -> Floquet:
    """The eigenvalues of the map that carries a disturbed history once round the cycle."""
    with np.errstate(all="ignore"):
        try:
            # A disturbance may oscillate much faster than the cycle, and a coarse mesh damps it.
            equations = Collocation(vector_field, orbit)
            parts = np.clip(_parts_needed(equations), 1, 1e9)
            parts = np.ceil(parts) * 2**halvings if halvings else parts
            excess = max(parts.sum() / max_intervals(vector_field), 1.0)
            if parts.max() > excess:
                mesh = subdivided(orbit.mesh, np.ceil(parts / excess).astype(np.int64))
                equations = Collocation(vector_field, orbit.on(mesh))
            law_count = len(vector_field.structure.laws)
            found = _without_conserved(largest_multipliers(equations, law_count, budget), law_count)
            found = _without_fading(found, vector_field, orbit)
        except (ArpackError, np.linalg.LinAlgError):
            return Floquet(np.empty(0, complex), False)
    return Floquet(found[np.lexsort((-found.imag, -np.abs(found)))], bool(excess == 1))


def _parts_needed(equations: Collocation) -> Floats:
    """For each interval, to resolve the top frequency of a disturbance that lasts, if frozen."""
    vector_field, orbit, n = equations.vector_field, equations.orbit, equations.vector_field.size
    resolved = _RADIANS_PER_INTERVAL / (orbit.period * np.diff(orbit.mesh))
    jacobian = equations.jacobian[DEGREE // 2 :: DEGREE]
    if not np.isfinite(jacobian).all():
        raise np.linalg.LinAlgError
    delays = np.append(0.0, vector_field.delays(orbit.parameter))
    matrices = np.zeros((len(jacobian), delays.size, n, n))
    matrices[:, 0] = jacobian[:, :, :n]
    for lag, state in enumerate(vector_field.system.lag_state):
        delay = vector_field.system.lag_delay[lag] + 1
        matrices[:, delay if delays[delay] else 0, :, state] += jacobian[:, :, n + lag]
    if not delays.any():
        roots = np.linalg.eigvals(matrices[:, 0])
        return np.asarray(np.hypot(np.maximum(roots.real, 0), roots.imag).max(axis=1) / resolved)
    parts = np.ones(orbit.intervals)
    for index, (frozen, frequency) in enumerate(zip(matrices, resolved.tolist(), strict=True)):
        if not is_root_free(delays, frozen, 0.0, _WELL_BELOW * frequency):
            parts[index] = height_bound(delays, frozen, 0.0, 100 / orbit.period) / frequency
    return parts


def _without_conserved(multipliers: Complexes, law_count: int) -> Complexes:
    """Each conserved total has a multiplier at 1 too. Errors split them, but spare their mean."""
    if not law_count or multipliers.size <= law_count:
        return multipliers
    order = np.argsort(np.abs(multipliers - 1))
    return np.append(
        multipliers[order[: law_count + 1]].mean().real, multipliers[order[law_count + 1 :]]
    )


def _without_fading(multipliers: Complexes, vector_field: VectorField, orbit: Orbit) -> Complexes:
    """An integral with the weight exp(-mu*age) adds the false multiplier exp(-mu*period)."""
    system = vector_field.system
    variables = vector_field.scales[None, system.variable_state]
    rates = system.windows(vector_field.arguments(variables, orbit.parameter)[0])[1]
    for false in np.exp(-rates[rates > 0] * orbit.period):
        gaps = np.abs(multipliers - false)
        # It may be too small to be among those that were computed.
        if gaps.size and false > 0.99 * np.abs(multipliers).min():
            multipliers = np.delete(multipliers, gaps.argmin())
    return multipliers
