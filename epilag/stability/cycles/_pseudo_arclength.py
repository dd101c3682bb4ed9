"""Pseudo-arclength continuation of a branch of cycles, which passes round folds."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epilag._budget import WorkBudget
from epilag._native import Floats
from epilag.stability._linearisation import linearise
from epilag.stability.continuation._hopf_normal_form import hopf_mode
from epilag.stability.cycles._branches import End, Reason, end_at
from epilag.stability.cycles._collocation import (
    Collocation,
    Solution,
    in_suitable_coordinates,
    max_intervals,
    moved,
    solve_orbit,
)
from epilag.stability.cycles._nonsmooth import can_be_nonsmooth, obstacle
from epilag.stability.cycles._orbit import MIN_INTERVALS, Orbit, phases_of
from epilag.stability.cycles._piecewise import interpolate
from epilag.stability.cycles._vector_field import VectorField

MESH_TOLERANCE = 1e-5
_UNRESOLVED = 30 * MESH_TOLERANCE
_NEWTON_TOLERANCE = 1e-6
_FOLD_ITERATIONS = 8
# Lengths along the branch, in the norm of `Orbit.metric`.
_FIRST_STEP = 0.02
_MAX_STEP_SIZE = 0.25
_SHORT_STEP = 2e-3
_MIN_STEP_SIZE = 1e-6
_MAX_PARAMETER_STEP = 0.03  # of the parameter's range, in one step
_TARGET_CORRECTION = 0.08  # the corrector's move, against the step
_MAX_CORRECTION = 0.35
_APPROACH = 0.6  # of the way to a point where the branch must end
_HALVES_ALIKE = 0.02
_SMALL_AMPLITUDE = 0.03
_NO_AMPLITUDE = 1e-4
_SAME_HOPF = 0.01
_VERTICAL = 1e-4  # a branch along which the parameter hardly moves
_FAR = 1e6  # times a state's usual size
_MIN_TROUGH = 1e-280


class HopfPoint(NamedTuple):
    value: float
    omega: float
    point: Floats


class CycleContinuation:
    """One direction of one branch. `advance` adds to `orbits` until `end` is set.

    `arrival` is the one of the `hopf_points` at which the branch ended, if it did.
    """

    def __init__(
        self,
        vector_field: VectorField,
        orbit: Orbit,
        tangent: Floats,
        hopf_points: Sequence[HopfPoint],
    ) -> None:
        assert vector_field.axis
        self.vector_field = vector_field
        self._axis = vector_field.axis
        self._hopf_points = hopf_points
        self.orbits = [orbit]
        self.end: End | None = None
        self.arrival: HopfPoint | None = None
        self._orbit, self._tangent, self._step = orbit, _unit(orbit, tangent), _FIRST_STEP

    @classmethod
    def from_hopf(
        cls, vector_field: VectorField, hopf: HopfPoint, hopf_points: Sequence[HopfPoint]
    ) -> "CycleContinuation":
        mesh = np.linspace(0, 1, MIN_INTERVALS + 1)
        phases = phases_of(mesh)
        variables = hopf.point[None, vector_field.system.variable_state]
        coordinates = vector_field.coordinates_for(variables, hopf.value)
        values = np.tile(coordinates.values(hopf.point), (phases.size, 1))
        orbit = Orbit(mesh, values, coordinates, 2 * np.pi / hopf.omega, hopf.value)
        mode = hopf_mode(linearise(vector_field.model_at(hopf.value), hopf.point), hopf.omega)
        shape = mode.right if mode else np.ones(vector_field.size)
        wave = np.outer(
            np.exp(2j * np.pi * phases), shape / coordinates.coordinate_jacobian(hopf.point)
        ).real
        continuation = cls(vector_field, orbit, np.append(wave, [0.0, 0.0]), hopf_points)
        if mode is None:
            continuation.stop("stalled", "Several waves are born together at this Hopf point.")
        return continuation

    def stop(self, reason: Reason, detail: str = "") -> None:
        self.end = end_at(reason, self._axis.name, self.orbits[-1].parameter, detail)

    def advance(self, budget: WorkBudget) -> None:
        """Try one step. If it fails, the next try is shorter."""
        step = min(
            self._step,
            _MAX_PARAMETER_STEP / (abs(self._tangent[-1]) + 1e-300),
            self._max_safe_step(),
        )
        if self.end:
            return
        solution, hits_boundary = self._corrected(step, budget)
        if self.end:
            return
        correction = self._relative_correction(solution.orbit, step) if solution else np.inf
        if (
            solution is None
            or correction > _MAX_CORRECTION
            or self._oversteps(solution.orbit, step)
            or (tangent := solution.tangent(budget)) is None
        ):
            self._step = step / 2.5
            if self._step < _MIN_STEP_SIZE:
                self.stop("stalled", "Newton's method fails even on the shortest step.")
            elif step <= _SHORT_STEP and self._meets_threshold(step):
                self.stop("threshold")
            return
        max_factor = (
            2.0 if solution.factorisations <= 2 else 1.2 if solution.factorisations <= 4 else 0.7
        )
        self._step = step * float(
            np.clip(_TARGET_CORRECTION / (correction + 1e-300), 0.6, max_factor)
        )
        tangent = _unit(solution.orbit, tangent)
        if name := negative_state(self.vector_field, solution.orbit):
            self.stop("negative", f"Beyond it the cycles take {name} below zero.")
        elif obstacle_on(self.vector_field, solution.orbit):
            self.stop("threshold")
        else:
            if not hits_boundary:
                self._add_fold(step, tangent[-1], budget)
            self._accept(solution.orbit, tangent, hits_boundary)

    def _oversteps(self, there: Orbit, step: float) -> bool:
        """A shorter step lets the mesh keep up with the shape, or finds an end more closely."""
        if there.errors.max() > _UNRESOLVED and step > 1e3 * _MIN_STEP_SIZE:
            return True
        ends = negative_state(self.vector_field, there) or obstacle_on(self.vector_field, there)
        return bool(ends) and step > _SHORT_STEP

    def _meets_threshold(self, step: float) -> bool:
        ahead = moved(self.vector_field, self._orbit, step * self._tangent)
        return bool(obstacle_on(self.vector_field, ahead))

    def _max_safe_step(self) -> float:
        """The longest safe step. Ends the branch if it is about to repeat itself.

        It would beyond a Hopf point, where the orbit shrinks to its mean, and beyond a period
        doubling, where its two halves become alike.
        """
        orbit, max_step = self._orbit, _MAX_STEP_SIZE
        if self.orbits[-1].amplitude == 0:
            return max_step
        mean = (orbit.quadrature * orbit.values).sum(axis=0)
        amplitude, change = self._size_of(orbit.values - mean)
        if change < 0:
            self._look_for_hopf(amplitude, change)
            max_step = min(max_step, _APPROACH * amplitude / -change)
        asymmetry, change = self._size_of((orbit.values - orbit.at(orbit.phases + 0.5)) / 2)
        if change < 0:
            if asymmetry < _HALVES_ALIKE * amplitude and not self.end:
                self.stop("halved")
            max_step = min(max_step, _APPROACH * asymmetry / -change)
        return max_step

    def _size_of(self, part: Floats) -> tuple[float, float]:
        """The norm of a projection of the orbit, and its derivative along the branch."""
        weighted = part.ravel() * self._orbit.metric[:-2]
        size = float(np.sqrt(weighted @ part.ravel()))
        return size, float(weighted @ self._tangent[:-2]) / (size or 1.0)

    def _add_fold(self, step: float, derivative: float, budget: WorkBudget) -> None:
        """If the parameter has turned back within this step, add the cycle at the fold."""
        before = self._tangent[-1]
        if before * derivative >= 0 or abs(derivative - before) < _VERTICAL:
            return
        ends = {bool(before > 0): (0.0, before), bool(derivative > 0): (step, derivative)}
        fold = None
        for _ in range(_FOLD_ITERATIONS):
            (near, first), (far, second) = ends.values()
            length = near + (far - near) * first / (first - second)
            guess = moved(self.vector_field, self._orbit, length * self._tangent)
            normal = self._orbit.metric * self._tangent
            found = solve_orbit(self.vector_field, guess, _NEWTON_TOLERANCE, budget, normal)
            if not found or (tangent := found.tangent(budget)) is None:
                break
            fold, derivative = found.orbit, _unit(found.orbit, tangent)[-1]
            ends[bool(derivative > 0)] = length, derivative
            if abs(derivative) < _VERTICAL:
                break
        if fold and self._axis.low <= fold.parameter <= self._axis.high:
            self.orbits.append(fold)

    def _corrected(self, step: float, budget: WorkBudget) -> tuple[Solution | None, bool]:
        """The next cycle, and whether it is on the edge of the range."""
        vector_field, (_, low, high), here = self.vector_field, self._axis, self._orbit
        there = moved(vector_field, here, step * self._tangent)
        if low <= there.parameter <= high:
            normal = here.metric * self._tangent
            solution = solve_orbit(vector_field, there, _NEWTON_TOLERANCE, budget, normal)
            if solution is None or low <= solution.orbit.parameter <= high:
                return solution, False
            there = solution.orbit
        edge = low if there.parameter < low else high
        fraction = (edge - here.parameter) / (there.parameter - here.parameter)
        if here.amplitude == 0:
            fraction **= 0.5  # from a Hopf point the parameter moves as the amplitude squared
        guess = replace(
            moved(vector_field, here, fraction * _difference(vector_field, here, there)),
            parameter=edge,
        )
        if fraction == 0:
            self.stop("range")
            return None, True
        return solve_orbit(vector_field, guess, _NEWTON_TOLERANCE, budget), True

    def _relative_correction(self, there: Orbit, step: float) -> float:
        move, metric = _difference(self.vector_field, self._orbit, there), self._orbit.metric
        sideways = move - (move * metric @ self._tangent) * self._tangent
        # A new mesh shifts the solution a little, however short the step.
        return float(np.sqrt(sideways**2 @ metric) / max(step, _SHORT_STEP))

    def _accept(self, orbit: Orbit, tangent: Floats, hits_boundary: bool) -> None:
        if orbit.errors.max() > _UNRESOLVED:
            self.stop("stalled", "The cycles become too sharp to resolve.")
            return
        self.orbits.append(orbit)
        is_vertical = abs(tangent[-1]) < _VERTICAL
        if hits_boundary:
            self.stop("range")
        elif np.abs(orbit.extremes / self.vector_field.scales).max() > _FAR and is_vertical:
            self.stop("unbounded")
        elif orbit.period > 5 * self.orbits[0].period and is_vertical and tangent[-2] > 0:
            self.stop("unbounded", "It is the period that grows: the cycle nears an equilibrium.")
        elif (orbit.extremes[0, orbit.coordinates.logarithmic] < _MIN_TROUGH).any():
            self.stop("stalled", "The troughs fall below the smallest number a computer holds.")
        else:
            self._prepare(orbit, tangent)

    def _prepare(self, orbit: Orbit, tangent: Floats) -> None:
        """Carry the orbit and its tangent over to the coordinates and mesh that suit it."""
        suited, states = in_suitable_coordinates(self.vector_field, orbit), orbit.states
        direction = tangent[:-2].reshape(states.shape)
        direction = direction * orbit.coordinates.coordinate_jacobian(states)
        direction /= suited.coordinates.coordinate_jacobian(states)
        self._orbit = suited.on(
            suited.mesh_for(MESH_TOLERANCE / 4, max_intervals(self.vector_field))
        )
        direction = interpolate(orbit.mesh, direction, self._orbit.phases)
        self._tangent = _unit(self._orbit, np.append(direction, tangent[-2:]))

    def _look_for_hopf(self, amplitude: float, change: float) -> None:
        """End the branch if it is shrinking into a Hopf point."""
        if amplitude > _SMALL_AMPLITUDE:
            return
        # Near one, the parameter and the period are linear in the amplitude squared.
        limit = moved(self.vector_field, self._orbit, -amplitude / (2 * change) * self._tangent)
        width = self.vector_field.width
        centre = limit.states.T @ limit.quadrature[:, 0]

        def mismatch(hopf: HopfPoint) -> float:
            offset = np.abs(centre - hopf.point) / np.maximum(
                np.abs(centre), self.vector_field.scales
            )
            return max(
                abs(limit.parameter - hopf.value) / width,
                abs(self._orbit.parameter - hopf.value) / width,
                abs(limit.period * hopf.omega / (2 * np.pi) - 1),
                0.2 * float(offset.max()),
            )

        nearest = min(self._hopf_points, key=mismatch, default=None)
        if nearest and mismatch(nearest) < _SAME_HOPF:
            self.arrival, self.end = nearest, end_at("hopf", self._axis.name, nearest.value)
        elif amplitude < _NO_AMPLITUDE:
            self.stop("hopf")


def orbit_between(
    vector_field: VectorField,
    first: Orbit,
    second: Orbit,
    budget: WorkBudget,
    value: float | None = None,
) -> Orbit | None:
    """The cycle between two neighbours on a branch: at this `value`, or else halfway."""
    states = first.coordinates.states(first.at(second.phases))
    with np.errstate(all="ignore"):
        start = replace(second, values=second.coordinates.values(states))
    start = replace(start, period=first.period, parameter=first.parameter)
    chord = _difference(vector_field, start, second)
    if value is None:
        guess, normal = moved(vector_field, start, chord / 2), second.metric * chord
    else:
        fraction = (value - first.parameter) / (second.parameter - first.parameter or 1.0)
        guess, normal = replace(moved(vector_field, start, fraction * chord), parameter=value), None
    found = solve_orbit(vector_field, guess, _NEWTON_TOLERANCE, budget, normal)
    return found.orbit if found else None


def _difference(vector_field: VectorField, here: Orbit, there: Orbit) -> Floats:
    """The step from one orbit to another on the same mesh."""
    rest = [
        np.log(there.period / here.period),
        (there.parameter - here.parameter) / vector_field.width,
    ]
    return np.append(there.values - here.values, rest)


def negative_state(vector_field: VectorField, orbit: Orbit) -> str:
    """The name of a state that is negative on the orbit although it cannot be, or ""."""
    lowest = orbit.extremes[0] / (vector_field.scales * orbit.sizes)
    is_negative = vector_field.structure.nonnegative & (lowest < -1e-5)
    return vector_field.model.states[is_negative.argmax()] if is_negative.any() else ""


def obstacle_on(vector_field: VectorField, orbit: Orbit) -> str:
    """Why this solution of the collocation equations is no cycle of the model, or ""."""
    if not can_be_nonsmooth(vector_field.system):
        return ""
    with np.errstate(all="ignore"):
        variables = Collocation(vector_field, orbit).variables
    return obstacle(vector_field.system, vector_field.arguments(variables, orbit.parameter))


def _unit(orbit: Orbit, tangent: Floats) -> Floats:
    return np.asarray(tangent / np.sqrt(tangent**2 @ orbit.metric))
