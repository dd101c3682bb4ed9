"""Stability charts: where in a plane of two parameters an equilibrium is stable."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal

import numpy as np
import shapely

from epilag._errors import InputError, finite_number
from epilag._native import Floats
from epilag.equations import Model
from epilag.stability._axis import Axis, checked_axis
from epilag.stability.charts._double_hopf import DoubleHopf, double_hopf_points
from epilag.stability.charts._general import count_at, curves_and_regions, point_within
from epilag.stability.charts._geometry import Curve, Region
from epilag.stability.charts._switching_curves import CHORD_TOLERANCE, TooManyCurves
from epilag.stability.charts._two_delays import DelayPlane
from epilag.stability.continuation._branch import INSET, EquilibriumBranch, EquilibriumPoint
from epilag.stability.roots._equilibrium_choice import At, chosen
from epilag.stability.steady_states._range_structure import remark_on_jumps
from epilag.stability.steady_states._search import Equilibrium

_LARGE_REGIONS_EXAMINED = 24


@dataclass(frozen=True, eq=False)
class Chart:
    """A stability chart in two parameters, as `chart` returns it.

    Attributes
    ----------
    x, y : Axis
        The axes, each with `name`, `low` and `high`.
    status : {"ok", "undetermined"}
        It is "undetermined" if part of the chart could not be resolved.
    message : str
        Why it is undetermined, and what it leaves out. It is usually empty.
    curves : sequence of Curve
        Where roots cross the imaginary axis, or the equilibrium ends.
    regions : sequence of Region
        The parts between the curves, largest first.
    double_hopf : sequence of DoubleHopf
        The points where two Hopf curves cross, in order of x. They are computed on first use.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = -x(t - a); y' = -2*y(t - b); a = 1, b = 1; x(0) = 1, y(0) = 1")
    >>> chart = epilag.chart(model, ("a", 0, 2), ("b", 0, 1))
    >>> chart
    <Chart status='ok' a=[0, 2] b=[0, 1] curves=2 regions=4>
    >>> chart.unstable(1, 0.5), chart.unstable(1.8, 0.9)
    (0, 4)
    """

    x: Axis
    y: Axis
    status: Literal["ok", "undetermined"]
    message: str
    curves: Sequence[Curve]
    regions: Sequence[Region]
    _count_at: Callable[[float, float], int | None]
    _tolerance: float  # of the drawn curves, as a fraction of the window
    _branch: EquilibriumBranch

    def __repr__(self) -> str:
        axes = " ".join(f"{name}=[{low:.6g}, {high:.6g}]" for name, low, high in (self.x, self.y))
        counts = f"curves={len(self.curves)} regions={len(self.regions)}"
        return f"<Chart status={self.status!r} {axes} {counts}>"

    @cached_property
    def double_hopf(self) -> Sequence[DoubleHopf]:
        """The points where two Hopf curves cross."""
        return double_hopf_points(self._branch, self.curves)

    def unstable(self, x: float, y: float) -> int | None:
        """Count the unstable roots at a point of the window.

        Parameters
        ----------
        x, y : float
            The values of the two parameters.

        Returns
        -------
        int or None
            The number of roots with a positive real part. A pair counts 2. None on a curve, where
            there is no equilibrium, or if undetermined.

        Raises
        ------
        InputError
            If the point is outside the chart.
        """
        x, y = finite_number(x, self.x.name), finite_number(y, self.y.name)
        if not (self.x.low <= x <= self.x.high and self.y.low <= y <= self.y.high):
            raise InputError(f"The point ({x:g}, {y:g}) is outside the chart. Widen its ranges.")
        point = shapely.Point(self.x.fraction(np.array(x)), self.y.fraction(np.array(y)))
        for index in self._index.query(point, predicate="within"):
            region = self.regions[int(index)]
            if (
                region.unstable is not None
                and region.shape.boundary.distance(point) > self._tolerance
            ):
                return region.unstable
        return self._count_at(x, y)

    @cached_property
    def _index(self) -> shapely.STRtree:
        return shapely.STRtree([region.shape for region in self.regions])


def chart(
    model: Model,
    x: tuple[str, float, float],
    y: tuple[str, float, float],
    *,
    at: At = None,
) -> Chart:
    """Map where an equilibrium is stable in a plane of two parameters.

    Parameters
    ----------
    model : Model
        The equations, with the values to use.
    x, y : tuple of (str, float, float)
        Each axis as (name, lowest, highest). Any two parameters will do.
    at : Equilibrium or mapping of str to float, optional
        The equilibrium to use: one from `equilibria`, or each state's value by name, right to about
        0.1%. It is continued in a straight line from the model's own values, and a point that it
        cannot reach has the kind "none". By default each point shows the equilibrium that
        `spectrum` would choose there.

    Returns
    -------
    Chart
        The curves on which stability changes, and the regions between them.

    Raises
    ------
    InputError
        For an empty or reversed range, an unknown or repeated parameter, a range in which the model
        is undefined, equations that depend on `t`, or an `at` that is not an equilibrium.

    Notes
    -----
    Two delays that move no equilibrium, and whose exponentials form no product, have the exact
    stability crossing curves of Gu, Niculescu and Chen [1]_. In any other plane the method of
    `crossings` runs along the edges of a grid, and each curve is traced through the cells of a
    quadtree. A small closed curve can then be missed: zoom in to find it. Either way, the argument
    principle [2]_ checks the regions' counts.

    References
    ----------
    .. [1] K. Gu, S.-I. Niculescu and J. Chen (2005). On stability crossing curves for general
       systems with two delays. Journal of Mathematical Analysis and Applications 311, 231-253.
    .. [2] L. M. Delves and J. N. Lyness (1967). A numerical method for locating the zeros of an
       analytic function. Mathematics of Computation 21(100), 543-560.

    Examples
    --------
    >>> import epilag
    >>> chart = epilag.chart(epilag.load("sism"), ("tau", 0, 250), ("h", 0, 400))
    >>> chart.status, chart.unstable(110, 100), chart.unstable(110, 240)
    ('ok', 0, 2)
    """
    return chart_with_progress(model, x, y, at=at)


def chart_with_progress(
    model: Model,
    x: tuple[str, float, float],
    y: tuple[str, float, float],
    progress: Callable[[float], None] | None = None,
    *,
    at: At = None,
) -> Chart:
    """`chart`, telling `progress` the fraction done. An exception from `progress` ends the work."""
    axes, report = _checked_axes(model, x, y), progress or (lambda _: None)
    (steady, equilibrium), result = chosen(model, at), None
    structure = steady.structure
    # With several candidates, the delays can change which of them a run reaches.
    is_unambiguous = at is not None or steady.candidates in ([], [equilibrium])
    if (
        equilibrium
        and is_unambiguous
        and not (structure.thresholds and structure.thresholds.touched(equilibrium.vector).any())
        and {axis.name for axis in axes} <= structure.pure_delays.keys()
    ):
        plane = DelayPlane(structure, equilibrium, *axes)
        if plane.is_exact:
            result = _exact_chart(
                plane, EquilibriumBranch(structure, axes, equilibrium, search=False)
            )
    if result is None:
        branch = EquilibriumBranch(
            structure, axes, None if at is None else equilibrium, search=at is None
        )
        result = _general_chart(branch, equilibrium, report)
    report(1.0)
    remarks = [result.message, _remark_on_sliding(result), remark_on_jumps(structure)]
    return replace(result, message=" ".join(filter(None, remarks)))


def _remark_on_sliding(found: Chart) -> str:
    """Where a delay in the test is exactly 0, runs slide. That edge has no area to colour."""
    branch = found._branch
    for region in (each for each in found.regions if each.kind == "switching"):
        for index, axis in enumerate(branch.axes):
            if axis.name in branch.model.system.delay_parameters and not region.shape.bounds[index]:
                inside = point_within(branch, region.shape)
                edge = tuple(0.0 if i == index else x for i, x in enumerate(inside.position))
                there = EquilibriumPoint(branch, edge, branch.continued_state(inside, edge))
                if there.kind == "sliding":
                    return (
                        f"At {axis.name} = {axis.low:g} itself, runs rest on the threshold. "
                        "Any delay makes them swing around it."
                    )
    return ""


def rightmost_grid(
    model: Model,
    x: tuple[str, float, float],
    y: tuple[str, float, float],
    points: int = 40,
    progress: Callable[[float], None] | None = None,
    *,
    at: At = None,
) -> tuple[Floats, Floats, Floats]:
    """Values of x and y, and the largest real part of a root, indexed [y, x].

    It is nan where there is no equilibrium or no answer.
    """
    x_axis, y_axis = _checked_axes(model, x, y)
    steady, equilibrium = chosen(model, at)
    anchor, fractions = None if at is None else equilibrium, np.linspace(0, 1, points)
    branch = EquilibriumBranch(steady.structure, (x_axis, y_axis), anchor, search=at is None)
    inner, rows = np.clip(fractions, INSET, 1 - INSET).tolist(), []
    for height in inner:
        positions = [(fraction, height) for fraction in inner]
        for position in (positions[0], positions[-1]):
            branch.check_defined(position)
        rows.append([point.rightmost().real for point in branch.points_along(positions)])
        if progress:
            progress(len(rows) / points)
    return x_axis.value(fractions), y_axis.value(fractions), np.array(rows)


def _checked_axes(model: Model, x: Sequence[object], y: Sequence[object]) -> tuple[Axis, Axis]:
    x_axis, y_axis = checked_axis(model, x), checked_axis(model, y)
    if x_axis.name == y_axis.name:
        raise InputError(f"Both axes are {x_axis.name}. Choose two different parameters.")
    return x_axis, y_axis


def _exact_chart(plane: DelayPlane, branch: EquilibriumBranch) -> Chart:
    x, y = branch.axes
    parts = plane.count_at, 4 * CHORD_TOLERANCE, branch
    try:
        curves = plane.curves()
    except TooManyCurves:
        message = "This window holds too many curves to draw. Zoom in on shorter delays."
        return Chart(x, y, "undetermined", message, (), (), *parts)
    regions = _with_instability(branch, plane.regions(curves), plane.has_only_waves)
    if any(region.unstable is None for region in regions):
        message = "The unstable roots could not be counted: a root may lie on the axis throughout."
        return Chart(x, y, "undetermined", message, curves, regions, *parts)
    return Chart(x, y, "ok", "", curves, regions, *parts)


def _counted_afresh(branch: EquilibriumBranch, *values: float) -> int | None:
    pairs = zip(branch.axes, values, strict=True)
    position = tuple(float(axis.fraction(np.array(value))) for axis, value in pairs)
    return count_at(branch.point_at(position, search_all=True))


def _general_chart(
    branch: EquilibriumBranch, own: Equilibrium | None, report: Callable[[float], None]
) -> Chart:
    x, y = branch.axes
    curves, regions = curves_and_regions(branch, own, report)
    regions = _with_instability(branch, regions)

    # A region may hide an island that no grid line met, so each point is counted afresh.
    parts = partial(_counted_afresh, branch), np.inf, branch
    if all(region.unstable is not None or region.kind == "none" for region in regions):
        return Chart(x, y, "ok", "", curves, regions, *parts)
    message = (
        "Part of this chart could not be settled: it holds too many curves, or a root stays on "
        "the axis, as it does along a whole line of equilibria. Try zooming in on that part."
    )
    if branch.structure.thresholds:
        message += " On a threshold, roots may be unable to tell at all."
    if branch.model.system.has_varying_delays:
        message += " There are no roots where a delay is negative at the equilibrium."
    return Chart(x, y, "undetermined", message, curves, regions, *parts)


def _with_instability(
    branch: EquilibriumBranch, regions: Sequence[Region], has_only_waves: bool = False
) -> list[Region]:
    """An odd count needs a real root. For an even one, the rightmost root at its centre decides."""
    described = []
    for index, region in enumerate(regions):
        if region.unstable:
            is_real = region.unstable % 2 == 1 or (
                index < _LARGE_REGIONS_EXAMINED
                and not (has_only_waves or region.kind == "switching")
                and point_within(branch, region.shape).rightmost().imag == 0
            )
            region = replace(region, instability="real" if is_real else "waves")
        described.append(region)
    return described
