"""The bifurcation diagram: branches of equilibria and of cycles along one parameter."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from epilag._budget import WorkBudget
from epilag._errors import InputError
from epilag._native import Floats
from epilag.equations import Model
from epilag.stability._axis import Axis, checked_axis
from epilag.stability._linearisation import linearise
from epilag.stability.continuation._crossings import scan
from epilag.stability.continuation._results import Crossing
from epilag.stability.cycles._branches import CycleBranch, DiagramBranch
from epilag.stability.cycles._from_hopf import hopf_along
from epilag.stability.cycles._nonsmooth import can_be_nonsmooth, obstacle
from epilag.stability.cycles._pseudo_arclength import HopfPoint
from epilag.stability.cycles._vector_field import VectorField
from epilag.stability.diagram._bifurcation import Bifurcation, bifurcation_at
from epilag.stability.diagram._cycle_branches import CycleBranchSearch
from epilag.stability.diagram._equilibrium_branches import equilibrium_branches
from epilag.stability.diagram._simulated_branches import simulated_branches
from epilag.stability.roots._spectrum import spectrum_of
from epilag.stability.steady_states._range_structure import remark_on_jumps

if TYPE_CHECKING:
    import pandas as pd

# A unit of work is about a microsecond, or less.
_EQUILIBRIUM_WORK = 2e6
_CYCLE_WORK = 11e6
_NEAR_AXIS = 1e-3
_SAME_HOPF = 1e-5
_SAME_BRANCH_POINT = 1e-4
_MAX_MESSAGES = 2
_UNFINISHED = "This diagram is not finished, so some branches may be missing."
_PROGRESS_AT_CROSSINGS = 0.05
_PROGRESS_AT_EQUILIBRIA = 0.15


@dataclass(frozen=True, eq=False)
class Diagram:
    """The branches along one parameter, as `bifurcation_diagram` returns them.

    Attributes
    ----------
    axis : Axis
        The parameter and its range.
    status : {"ok", "incomplete"}
        It is "incomplete" if something may be missing, as when a branch ends as "stalled" or
        "budget". What was traced is kept.
    message : str
        What may be missing, or empty.
    equilibria : tuple of DiagramBranch
        The branches of equilibria.
    cycles : tuple of CycleBranch
        The branches of cycles.
    bifurcations : tuple of Bifurcation
        The Hopf points, folds, branch points, period doublings and torus points, in order of value.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 1; x(0) = 0.5")
    >>> diagram = epilag.bifurcation_diagram(model, "r", 1, 1.7)
    >>> diagram
    <Diagram status='ok' r=[1, 1.7] equilibria=2 cycles=1>
    >>> list(diagram.to_frame().columns)
    ['branch', 'kind', 'value', 'stable', 'period', 'x_min', 'x_max']
    """

    axis: Axis
    status: Literal["ok", "incomplete"]
    message: str
    equilibria: tuple[DiagramBranch, ...]
    cycles: tuple[CycleBranch, ...]
    bifurcations: tuple[Bifurcation, ...] = ()
    _model: Model | None = None  # for the names in its figure

    def __repr__(self) -> str:
        name, low, high = self.axis
        counts = f"equilibria={len(self.equilibria)} cycles={len(self.cycles)}"
        return f"<Diagram status={self.status!r} {name}=[{low:.6g}, {high:.6g}] {counts}>"

    def to_frame(self) -> "pd.DataFrame":
        """Tabulate every point of every branch.

        Returns
        -------
        pandas.DataFrame
            A row for each point, in order along each branch, with these columns:

            - "branch": the branch's number from 0, through `equilibria` and then `cycles`.
            - "kind": the kind of the equilibria, or "cycle".
            - "value": the parameter's value.
            - "stable": True, False, or missing if that is undetermined.
            - "period": the cycle's period, or nan for an equilibrium.
            - "I_min" and "I_max" for each state I: its extremes, which are equal at an equilibrium.
        """
        import pandas as pd  # slow to import, and seldom needed

        tables = [
            _columns(each, each.kind, np.nan, each.states, each.states) for each in self.equilibria
        ] + [
            _columns(each, "cycle", each.periods, each.minimum, each.maximum)
            for each in self.cycles
        ]
        frames = [pd.DataFrame({"branch": index} | table) for index, table in enumerate(tables)]
        empty = pd.DataFrame(columns=["branch", "kind", "value", "stable", "period"])
        return pd.concat(frames or [empty], ignore_index=True).astype({"stable": "boolean"})


def _columns(
    branch: DiagramBranch | CycleBranch,
    kind: str,
    periods: Floats | float,
    minimum: dict[str, Floats],
    maximum: dict[str, Floats],
) -> dict[str, Any]:
    columns = {"kind": kind, "value": branch.values, "stable": branch.stable, "period": periods}
    for name in minimum:
        columns |= {f"{name}_min": minimum[name], f"{name}_max": maximum[name]}
    return columns


def bifurcation_diagram(
    model: Model,
    name: str,
    low: float,
    high: float,
    *,
    progress: Callable[[float], None] | None = None,
) -> Diagram:
    """Trace the branches of equilibria and of cycles along one parameter.

    Work is bounded, and it is counted, not timed, so that a busy computer gives the same diagram. A
    narrower range shows more of a branch that ran out of it.

    Parameters
    ----------
    model : Model
        The equations, with the values to use.
    name : str
        The parameter to vary.
    low, high : float
        The ends of its range.
    progress : callable, optional
        It is called often with the fraction done, which rises from 0 to 1. It may raise an
        exception to cancel the work.

    Returns
    -------
    Diagram
        The branches, with the stability at each of their points.

    Raises
    ------
    InputError
        For an empty or reversed range, an unknown parameter, a range in which the model is
        undefined, equations that depend on `t`, or a `progress` that cannot be called.

    Notes
    -----
    Branches are traced by pseudo-arclength continuation [1]_, which passes round folds. Those of
    equilibria start from searches at up to 18 values. Those of cycles are solved for by collocation
    [2]_, and start from each Hopf point and from simulations at up to six values. Their stability
    is that of their Floquet multipliers [3]_. A branch born at a period doubling is found only if a
    simulation lands on it, and tori are not traced. Cycles that cross a threshold or jump, and all
    those of a delay that depends on the states, come from runs at 25 values, and have no
    bifurcations marked. Hopf points are those of the equilibrium that `crossings` follows, and
    those at which any other changes stability.

    References
    ----------
    .. [1] H. B. Keller (1977). Numerical solution of bifurcation and nonlinear eigenvalue problems.
       In P. H. Rabinowitz (editor), Applications of Bifurcation Theory, 359-384. Academic Press.
    .. [2] K. Engelborghs, T. Luzyanina, K. J. in 't Hout and D. Roose. Collocation methods for the
       computation of periodic solutions of delay differential equations. SIAM Journal on Scientific
       Computing 22(5), 1593-1609.
    .. [3] K. Engelborghs, T. Luzyanina and D. Roose (2002). Numerical bifurcation analysis of delay
       differential equations using DDE-BIFTOOL. ACM Transactions on Mathematical Software 28, 1-21.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 1; x(0) = 0.5")
    >>> diagram = epilag.bifurcation_diagram(model, "r", 1, 1.7)
    >>> diagram.status
    'ok'
    >>> diagram.cycles
    (<CycleBranch from 1.5708 (hopf) to 1.7 (range)>,)
    """
    axis = checked_axis(model, (name, low, high))
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function that takes the fraction done, or None.")
    return diagram_in_stages(model, axis, progress, lambda _unfinished: None)


def diagram_in_stages(
    model: Model,
    axis: Axis,
    progress: Callable[[float], None] | None,
    show: Callable[[Diagram], None],
) -> Diagram:
    """`show` gets an "incomplete" diagram with the equilibria, and again as cycles are found."""
    reached = 0.0

    def report(fraction: float) -> None:
        nonlocal reached
        reached = max(reached, fraction)
        if progress:
            progress(reached)

    report(0.0)
    found = scan(model, *axis, lambda fraction: report(_PROGRESS_AT_CROSSINGS * fraction)).crossings
    vector_field = VectorField(model, axis)
    budget = WorkBudget(_EQUILIBRIUM_WORK)
    steady, on_equilibria = equilibrium_branches(
        vector_field, [each.value for each in found], budget, lambda: report(reached)
    )
    hopf_points = _hopf_points(vector_field, found, steady)
    births = [
        bifurcation_at("hopf", each.value, 2 * np.pi / each.omega, model.states, each.point)
        for each in hopf_points
    ]
    on_equilibria = list(_distinct(vector_field, [*births, *on_equilibria]))

    def show_with(cycles: list[CycleBranch]) -> None:
        parts = tuple(steady), tuple(cycles), tuple(on_equilibria)
        show(Diagram(axis, "incomplete", _UNFINISHED, *parts))

    show_with([])
    cycles, on_cycles, remarks = _cycles(
        vector_field,
        hopf_points,
        lambda fraction: report(_PROGRESS_AT_EQUILIBRIA + (1 - _PROGRESS_AT_EQUILIBRIA) * fraction),
        show_with,
    )
    doubts = [found.message if found.status != "ok" else remark_on_jumps(vector_field.structure)]
    doubts = [each for each in doubts if each] + remarks
    if budget.left < 0:
        doubts.append("Not every equilibrium could be followed and judged. Narrow the range.")
    branches: list[DiagramBranch | CycleBranch] = [*steady, *cycles]
    ends = [end for each in branches for end in (each.start, each.end)]
    early = [end.message for end in ends if end.reason in ("stalled", "budget")]
    doubts += early[:_MAX_MESSAGES]
    if len(early) > _MAX_MESSAGES:
        doubts.append(f"In all, branches stop early in {len(early)} places.")
    report(1.0)
    status: Literal["ok", "incomplete"] = "incomplete" if doubts else "ok"
    parts = tuple(steady), tuple(cycles), _distinct(vector_field, [*on_equilibria, *on_cycles])
    return Diagram(axis, status, " ".join(doubts), *parts, model)


def _distinct(vector_field: VectorField, points: Sequence[Bifurcation]) -> tuple[Bifurcation, ...]:
    """In order of value. Both of the branches that meet at a branch point find it."""
    kept: list[Bifurcation] = []
    seen: list[Floats] = []
    sizes = np.append(vector_field.width, vector_field.scales)
    for each in sorted(points, key=lambda each: each.value):
        here = np.array([each.value, *each.maximum.values()])
        if each.kind == "branch":
            if any((np.abs(here - x) < _SAME_BRANCH_POINT * sizes).all() for x in seen):
                continue
            seen.append(here)
        kept.append(each)
    return tuple(kept)


def _cycles(
    vector_field: VectorField,
    hopf_points: list[HopfPoint],
    report: Callable[[float], None],
    show: Callable[[list[CycleBranch]], None],
) -> tuple[list[CycleBranch], list[Bifurcation], list[str]]:
    """By collocation where it applies, and by runs elsewhere. Also what may be missing."""
    cycles: list[CycleBranch] = []
    points: list[Bifurcation] = []
    system, reason, remarks = vector_field.system, "", []
    share = 0.0 if system.has_varying_delays else 0.5 if can_be_nonsmooth(system) else 1.0
    if share:
        variables = [(each.point[None, system.variable_state], each.value) for each in hopf_points]
        obstacles = [obstacle(system, vector_field.arguments(*each)) for each in variables]
        smooth = [each for each, why in zip(hopf_points, obstacles, strict=True) if not why]
        search = CycleBranchSearch(vector_field, smooth, WorkBudget(_CYCLE_WORK), show)
        cycles, points, are_located = search.branches(lambda x: report(share * x))
        reason = max(obstacles, default="")
        if not are_located:
            remarks.append("Not every bifurcation of the cycles is marked. Narrow the range.")
    if share == 1:
        return cycles, points, remarks
    simulated, seen = simulated_branches(
        vector_field, lambda x: report(share + (1 - share) * x), lambda more: show(cycles + more)
    )
    if system.has_varying_delays:
        reason = obstacle(system, vector_field.model.arguments()[None])
    elif any("threshold" in (each.start.reason, each.end.reason) for each in cycles):
        reason = "a cycle meets a threshold"
    if reason := seen or reason:
        remarks.append(
            f"Where {reason}, only the cycles that runs close in on are drawn. Unstable, very "
            "small and very slow ones are missing."
        )
    return [*cycles, *simulated], points, remarks


def _hopf_points(
    vector_field: VectorField, crossings: Sequence[Crossing], branches: Sequence[DiagramBranch]
) -> list[HopfPoint]:
    """The crossings follow one equilibrium. Add the points where any other changes stability."""
    assert vector_field.axis
    name, low, high = vector_field.axis
    found = [
        HopfPoint(each.value, each.omega, each.equilibrium.vector)
        for each in crossings
        if each.kind == "hopf"
    ]
    for branch in branches:
        points = np.column_stack(list(branch.states.values()))
        for k, pair in enumerate(pairwise(branch.stable)):
            if set(pair) != {True, False}:
                continue
            model = vector_field.model_at(branch.values[k])
            roots = spectrum_of(linearise(model, points[k])).roots
            for root in roots[(roots.imag > 0) & (abs(roots.real) < _NEAR_AXIS * roots.imag)][:1]:
                hopf = hopf_along(model, name, points[k], root)
                is_new = hopf and not any(_are_same(vector_field, hopf, each) for each in found)
                if hopf and is_new and low <= hopf.value <= high:
                    found.append(hopf)
    return found


def _are_same(vector_field: VectorField, first: HopfPoint, second: HopfPoint) -> bool:
    sizes = np.abs(
        [
            vector_field.width + abs(first.value),
            first.omega,
            *(vector_field.scales + abs(first.point)),
        ]
    )
    return bool((np.abs(np.hstack(first) - np.hstack(second)) < _SAME_HOPF * sizes).all())
