"""Multistart Newton search for equilibria, on the level set of the conservation laws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np

from epilag._budget import check_time
from epilag._native import Flags, Floats
from epilag.equations import Model
from epilag.stability.steady_states._newton import (
    indistinguishable_from,
    is_regular,
    newton_multistart,
)
from epilag.stability.steady_states._structure import Structure

Kind = Literal["disease-free", "endemic", "steady"]

_STARTS = 192
_WORK_AT_ONCE = 2e6  # between looks at the clock, in multiplications a Newton step
_DECADES = 4.0  # either side of each state's usual size
_MAX_POPULATION = 1e10  # against a start of one case
_RESCALE_RATIO = 100.0
_SAME_POINT = 1e-6
_MAX_CLUSTER_WIDTH = 1e-2
_SINGULAR = 1e-11
_PERTURBATION = 1e-3
_MAX_PROJECTION_STEPS = 60
_STEP_TOLERANCE = 1e-13
_MIN_WEIGHT = 1e-5  # of a state's scale
_MAX_STATES_PRINTED = 6


@dataclass(frozen=True)
class Equilibrium:
    """A state that never changes, as `equilibria` returns it.

    Attributes
    ----------
    state : dict of str to float
        Each state's value, by name.
    kind : {"disease-free", "endemic", "steady"}
        It is "steady" if the model names no infected states (its file has no ``[infection]``), or
        if one of them is negative.
    isolated : bool
        False if the point stands for a whole line or surface of equilibria with the same conserved
        totals.
    vector : ndarray
        The values of `state`, in the order of ``model.states``.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("I' = b*(1 - I)*I - g*I; b = 0.5, g = 0.2; infected: I")
    >>> free, endemic = epilag.equilibria(model)
    >>> endemic
    <Equilibrium kind='endemic' I=0.6>
    >>> free.state, free.isolated
    ({'I': 0.0}, True)
    """

    state: dict[str, float]
    kind: Kind
    isolated: bool = True

    def __repr__(self) -> str:
        values = [f"{name}={value:.6g}" for name, value in self.state.items()]
        if len(values) > _MAX_STATES_PRINTED:
            values[_MAX_STATES_PRINTED:] = ["..."]
        continuum = "" if self.isolated else " isolated=False"
        return f"<Equilibrium kind={self.kind!r}{continuum} {' '.join(values)}>"

    @property
    def vector(self) -> Floats:
        return np.array(list(self.state.values()))


def kind_of(model: Model, point: Floats) -> Kind:
    levels = list(map(point.item, model.system.infected))
    if not levels or min(levels) < 0:
        return "steady"
    return "endemic" if any(levels) else "disease-free"


def equilibrium_at(model: Model, point: Floats, isolated: bool = True) -> Equilibrium:
    state = dict(zip(model.states, (point + 0.0).tolist(), strict=True))
    return Equilibrium(state, kind_of(model, point), isolated)


def multistart(structure: Structure) -> tuple[Structure, Floats]:
    """The feasible points that Newton's method reaches, and the structure with sizes to suit.

    A start of one case says nothing of a population's size. So if the solutions are far larger
    than the states' sizes, the search is repeated at theirs.
    """
    points = _solve_from_starts(structure)
    is_feasible = structure.is_feasible(points)
    informative = points[is_feasible] if points[is_feasible].any() else points
    if _larger_scales(informative, structure.scales).any():
        # A line of equilibria has points as large as the starts, whatever the model.
        informative = informative[~_null_directions(structure, informative)[0]]
    if not (larger := _larger_scales(informative, structure.scales)).any():
        return structure, points[is_feasible]
    structure = replace(structure, scales=np.maximum(structure.scales, larger))
    points = np.vstack([points, _solve_from_starts(structure)])
    return structure, points[structure.is_feasible(points)]


def _larger_scales(points: Floats, sizes: Floats) -> Floats:
    """Each state's usual value among `points` if that is far above its size, or else 0."""
    if not len(points):
        return np.zeros(sizes.size)
    usual = np.sort(np.abs(points), axis=0)[9 * len(points) // 10]
    return np.where(usual > _RESCALE_RATIO * sizes, usual, 0.0)


def distinct_equilibria(
    structure: Structure, points: Floats, known: Sequence[Equilibrium] = ()
) -> list[Equilibrium]:
    """One entry for each equilibrium among `points` and `known`, disease-free ones first."""
    model, found = structure.model, list(known)
    for each in known:
        points = _split_cluster(structure, each.vector, points)[1]
        points = points if each.isolated else _off_continuum(structure, each.kind, points)
    while len(points):
        check_time()
        cluster, points = _split_cluster(structure, points[0], points)
        point = cluster[np.count_nonzero(cluster, axis=1).argmin()]
        if is_isolated(structure, point):
            found.append(equilibrium_at(model, point))
        else:
            kind = kind_of(model, point)
            found.append(equilibrium_at(model, _representative(structure, point), isolated=False))
            points = _off_continuum(structure, kind, points)
    return sorted(found, key=lambda each: (each.kind, tuple(each.vector)))


def newton_solve(structure: Structure, guess: Floats) -> Floats | None:
    """The equilibrium, feasible or not, that Newton's method reaches from `guess`."""
    points = newton_solve_many(
        structure, guess[None, :].astype(float), np.zeros((1, guess.size), bool)
    )
    return points[0] if len(points) else None


def is_exact(structure: Structure, point: Floats) -> bool:
    """Newton's method may wander off a fold or along a continuum, so it is spared true points."""
    return bool(_indistinguishable(structure, point, point[None])[0])


def _indistinguishable(structure: Structure, point: Floats, others: Floats) -> Flags:
    workspace = structure.relaxed.newton_workspace()
    return indistinguishable_from(workspace, structure.lifted(point), structure.lifted(others))


def newton_solve_many(
    structure: Structure, starts: Floats, per_capita: Flags, is_damped: bool = False
) -> Floats:
    """Where Newton's method ends from each row of `starts`, if at an equilibrium."""
    return _solve_lifted(structure, structure.lifted(starts), per_capita, is_damped)


def _solve_lifted(
    structure: Structure, starts: Floats, per_capita: Flags, is_damped: bool = False
) -> Floats:
    """`starts` without weights are solved with each test as it stands."""
    n = structure.scales.size
    if weights := starts.shape[1] - n:
        structure, per_capita = structure.relaxed, np.pad(per_capita, ((0, 0), (0, weights)))
    workspace, converged = structure.newton_workspace(), []
    batch = 1 + int(_WORK_AT_ONCE / (starts.shape[1] ** 3 + 100 * structure.model.system.size))
    for first in range(0, len(starts), batch):
        check_time()
        some = slice(first, first + batch)
        converged.append(newton_multistart(workspace, starts[some], per_capita[some], is_damped))
    return np.ascontiguousarray(starts[np.concatenate(converged), :n])


def project_to_equilibrium(
    structure: Structure, guess: Floats, fixed: Sequence[int] = ()
) -> Floats | None:
    """Gauss-Newton steps of least relative norm, which pick one point of a continuum."""
    point, weights = guess.copy(), np.abs(guess) + _MIN_WEIGHT * structure.scales
    weights[list(fixed)] = 0.0
    for _ in range(_MAX_PROJECTION_STEPS):
        residual, matrix = structure.residuals(point), structure.jacobians(point) * weights
        if not (np.isfinite(matrix).all() and np.isfinite(residual).all()):
            return None
        rows = np.abs(matrix).max(axis=1)
        rows[rows == 0] = np.inf
        step = np.linalg.lstsq(matrix / rows[:, None], -residual / rows, rcond=_SINGULAR)[0]
        point += step * weights
        point[np.abs(point) < _SINGULAR * weights] = 0.0
        if np.abs(step).max() < _STEP_TOLERANCE:
            break
    if is_exact(structure, point):
        return point
    exact = newton_solve(structure, point)
    is_there = exact is not None and np.allclose(exact, point, _SAME_POINT, 1e-9 * structure.scales)
    return exact if is_there else None


def is_isolated(structure: Structure, point: Floats) -> bool:
    """At a fold a perturbation along the null vector is undone. On a continuum it stays."""
    if is_regular(structure.relaxed.newton_workspace(), structure.lifted(point)):
        return True
    (is_singular,), (direction,) = _null_directions(structure, point[None])
    if not is_singular:
        return True
    perturbation = _PERTURBATION * direction
    moved = newton_solve(structure, point + perturbation)
    sizes = np.maximum(np.abs(point), structure.scales)
    return moved is None or bool(np.linalg.norm((moved - point) / sizes) < _PERTURBATION / 2)


def nearest_to_start(model: Model, candidates: Sequence[Equilibrium]) -> Equilibrium | None:
    """A tie goes to the one with fewer zeros."""

    def distance_key(each: Equilibrium) -> tuple[float, int]:
        distance = np.linalg.norm(each.vector - model.initial_vector)
        return float(f"{distance:.9e}"), -int(np.count_nonzero(each.vector))

    if len(candidates) == 1:
        return candidates[0]
    return min(candidates, key=distance_key, default=None)


def without_infection(structure: Structure, emptied: Sequence[int] = ()) -> Floats | None:
    """The disease-free equilibrium that is most like the start, with these states empty too."""
    infected, guess = [*structure.model.system.infected, *emptied], structure.model.initial_vector
    guess[infected] = 0.0
    return project_to_equilibrium(structure, guess, infected)


def _representative(structure: Structure, point: Floats) -> Floats:
    """Of the continuum through `point`, the part most like the start."""
    model = structure.model
    is_free = kind_of(model, point) == "disease-free"
    near = (
        without_infection(structure)
        if is_free
        else project_to_equilibrium(structure, model.initial_vector)
    )
    if near is None or kind_of(model, near) != kind_of(model, point):
        return point
    return near if structure.is_feasible(near) and not is_isolated(structure, near) else point


@cache
def _start_factors(n: int) -> tuple[Floats, Floats, Flags]:
    """Factors and signs for the starting points, and which of their states to leave empty."""
    random = np.random.default_rng(0)
    decades = np.linspace(0.5, _DECADES, _STARTS)[:, None]
    exponents = decades * (
        random.uniform(-1, 1, (_STARTS, n)) + random.uniform(-1, 1, (_STARTS, 1))
    )
    factors = 10 ** (0.75 * exponents)
    factors[-24:] = np.geomspace(1e2, _MAX_POPULATION, 24)[:, None] * factors[:24]
    signs = random.choice([-1.0, 1.0], (_STARTS, n), p=[0.35, 0.65])
    return (
        factors,
        signs,
        (random.random((_STARTS, n)) < 0.5) & (np.arange(_STARTS) % 6 == 5)[:, None],
    )


def starting_points(structure: Structure) -> tuple[list[Floats], Flags]:
    """A fixed spread, and which states of each row to solve per head.

    With thresholds, a second spread has weights too.
    """
    system = structure.model.system
    factors, signs, is_empty = _start_factors(structure.scales.size)
    starts = structure.scales * factors * np.where(structure.nonnegative, 1.0, signs)
    starts[is_empty & system.stays_at_zero] = 0.0
    starts[:2], starts[2] = structure.model.initial_vector, 0.0
    starts[::6, system.infected] = 0.0
    per_capita = np.outer(np.arange(_STARTS) % 3 == 2, system.stays_at_zero)
    spreads = [starts]
    if thresholds := structure.thresholds:
        weights = np.random.default_rng(0).uniform(-0.5, 1.5, (_STARTS, thresholds.units.size))
        spreads.append(thresholds.with_weights(starts, weights.clip(0.0, 1.0)))
    return spreads, per_capita


def _solve_from_starts(structure: Structure) -> Floats:
    spreads, per_capita = starting_points(structure)
    return np.vstack([_solve_lifted(structure, each, per_capita) for each in spreads])


def _split_cluster(structure: Structure, point: Floats, points: Floats) -> tuple[Floats, Floats]:
    """The same equilibrium as `point`, and the rest. Rounding scatters a fold into a cluster."""
    gaps, sizes = np.abs(points - point), np.abs(point)
    same = np.asarray((gaps <= _SAME_POINT * sizes).all(axis=1))
    near = ~same & (gaps <= _MAX_CLUSTER_WIDTH * np.maximum(sizes, structure.scales)).all(axis=1)
    if near.any():
        same[near] = _indistinguishable(structure, point, points[near])
    return points[same], points[~same]


def _off_continuum(structure: Structure, kind: Kind, points: Floats) -> Floats:
    """One point stands for all the continua of its kind."""
    if not len(points):
        return points
    is_alike = np.array([kind_of(structure.model, each) == kind for each in points])
    return points[~(is_alike & _null_directions(structure, points)[0])]


def _null_directions(structure: Structure, points: Floats) -> tuple[Flags, Floats]:
    """Has each point a move, of about the states' sizes, that changes no rate to first order?"""
    sizes = np.maximum(np.abs(points), structure.scales)
    matrices = structure.jacobians(points) * sizes[:, None]
    is_finite = np.asarray(np.isfinite(matrices).all(axis=(1, 2)))
    matrices[~is_finite] = 0.0
    rows = np.abs(matrices).max(axis=2, keepdims=True)
    _, singular_values, directions = np.linalg.svd(matrices / np.where(rows, rows, 1))
    return is_finite & (singular_values[:, -1] < _SINGULAR), directions[:, -1] * sizes
