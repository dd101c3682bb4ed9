"""Stability boundaries in a plane of any two parameters, by quadtree refinement.

Every change of stability is found along the edges of a coarse grid. Inside each cell, each
boundary that enters is traced to where it leaves. A cell where that fails is cut into four.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from epilag._budget import BudgetExceeded
from epilag.stability.charts._curve_tracing import (
    BoundaryPoint,
    boundary_point,
    is_descending,
    mismatch,
    trace_boundary,
)
from epilag.stability.continuation._branch import (
    EquilibriumBranch,
    EquilibriumPoint,
    grid_lines,
)
from epilag.stability.continuation._detection import SpecialPoint, detect_bifurcations
from epilag.stability.continuation._family import UnitPoint
from epilag.stability.continuation._screening import Screening

_CELLS = 10
_SEARCHED_LINES = 5  # where every fifth grid line crosses another, the search is a full one
_MAX_DEPTH = 7
_MAX_DEPTH_IN_DOUBT = 2
_MAX_SEARCH_DEPTH = 2  # in smaller cells, new equilibria are reached from the corners
_MAX_UNSTABLE = 40
_MAX_CONTOUR_LENGTH = 1000.0
# In evaluated points:
_WORK_PER_SEGMENT = 500.0
_MAX_WORK = 25_000.0


class Cell(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float
    depth: int = 0

    @property
    def centre(self) -> UnitPoint:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    @property
    def corners(self) -> list[UnitPoint]:
        """Anticlockwise."""
        left, bottom, right, top, _ = self
        return [(left, bottom), (right, bottom), (right, top), (left, top)]

    @property
    def sides(self) -> list[tuple[UnitPoint, UnitPoint]]:
        return list(pairwise([*self.corners, self.corners[0]]))

    def contains(self, position: UnitPoint) -> bool:
        return self.left <= position[0] <= self.right and self.bottom <= position[1] <= self.top

    def quarters(self) -> list["Cell"]:
        x, y = self.centre
        spans = product(pairwise((self.left, x, self.right)), pairwise((self.bottom, y, self.top)))
        return [Cell(x0, y0, x1, y1, self.depth + 1) for (x0, x1), (y0, y1) in spans]


class Quadtree:
    """After `fill`: `arcs` are the boundaries, and nothing is known of the `doubtful` cells.

    Where boundaries meet, arcs stop within a tiny cell, and `links` join them to its centre.
    `probes` are points off the grid, which can reveal a closed boundary that no grid line meets.
    """

    def __init__(self, branch: EquilibriumBranch, marker: EquilibriumPoint | None) -> None:
        self._branch, self._screening = branch, Screening(branch)
        self.probes = [marker] if marker else []
        self._edges: dict[tuple[UnitPoint, UnitPoint], list[SpecialPoint] | None] = {}
        self.nodes: dict[UnitPoint, EquilibriumPoint] = {}
        self.arcs: list[list[BoundaryPoint]] = []
        self.links: list[tuple[UnitPoint, UnitPoint]] = []
        self.doubtful: list[Cell] = []

    def fill(self, report: Callable[[float], None]) -> None:
        branch = self._branch
        branch.max_contour_length = _MAX_CONTOUR_LENGTH
        xs, ys = grid_lines(_CELLS, 0.0731), grid_lines(_CELLS, -0.0419)
        for position in product(xs, ys):
            branch.check_defined(position)
        self._fill_nodes(xs, ys)
        self.probes += filter(None, map(self._probe, _closest_approaches(self.nodes, xs, ys)))
        spans = product(pairwise(xs), pairwise(ys))
        pending = deque(Cell(x0, y0, x1, y1) for (x0, x1), (y0, y1) in spans)
        done, fraction = 0, 0.0
        while pending and branch.budget.spent < _MAX_WORK:
            pending += self._resolve(pending.popleft())
            done += 1
            fraction = max(
                fraction, 0.9 * done / (done + 3 * len(pending)), branch.budget.spent / _MAX_WORK
            )
            report(min(fraction, 0.95))
        self.doubtful += pending
        branch.budget.allow(math.inf)

    def _fill_nodes(self, xs: list[float], ys: list[float]) -> None:
        """Once rivals turn up, the nodes that were only screened are searched after all."""
        screening, had_rivals = self._screening, self._screening.has_rivals
        self.nodes.clear()
        for (i, x), (j, y) in product(enumerate(xs), enumerate(ys)):
            before = (xs[i - 1], y), (x, ys[j - 1])
            near = [self.nodes[position] for position in before if position in self.nodes]
            is_searched = i % _SEARCHED_LINES == j % _SEARCHED_LINES == 0
            self.nodes[x, y] = screening.point_at((x, y), near, is_searched)
            if screening.has_rivals and not had_rivals:
                self._fill_nodes(xs, ys)
                return

    def chains(self) -> Iterator[list[BoundaryPoint]]:
        """The arcs, joined end to end."""
        by_start = {each[0].special: each for each in self.arcs}
        ends = {each[-1].special for each in self.arcs}
        # Open curves first, from their beginnings. What is left is closed.
        for start in sorted(by_start, key=lambda special: special in ends):
            chain = list(by_start.pop(start, []))
            while chain and chain[-1].special in by_start:
                chain += by_start.pop(chain[-1].special)[1:]
            if chain:
                yield chain

    def _resolve(self, cell: Cell) -> list[Cell]:
        """Record what the cell holds, or return its quarters."""
        edges = [self._edge(*sorted(side)) for side in cell.sides]
        if any(edge is None for edge in edges):
            is_hopeless = not any(_is_countable(self.nodes[corner]) for corner in cell.corners)
            if is_hopeless or cell.depth >= _MAX_DEPTH_IN_DOUBT:
                self.doubtful.append(cell)
                return []
            return self._split(cell)
        entries: list[BoundaryPoint] = []
        exits: list[BoundaryPoint] = []
        for (start, end), edge in zip(cell.sides, edges, strict=True):
            for special in edge or []:
                # Going anticlockwise, a boundary that enters has its left side behind us.
                (entries if is_descending(special) == (start < end) else exits).append(
                    boundary_point(special)
                )
        arcs = self._paired(entries, exits)
        if arcs is not None and not self._holds_island(cell, arcs):
            self.arcs += arcs
        elif cell.depth < _MAX_DEPTH:
            return self._split(cell)
        else:
            self.links += [(each.position, cell.centre) for each in entries + exits]
        return []

    def _holds_island(self, cell: Cell, arcs: list[list[BoundaryPoint]]) -> bool:
        """Has a point inside a stability class that nothing on the cell's border leads to?"""
        inside = [each for each in self.probes if cell.contains(each.position)]
        if cell.depth == 0 and not arcs:
            # No boundary parts the corners, so any one leads to the same equilibrium.
            inside.append(self._node(cell.centre, cell, [(cell.right, cell.top)]))
        known = {self.nodes[corner].stability for corner in cell.corners}
        known |= {
            stability for each in arcs for point in each for stability in (point.left, point.right)
        }
        return any(each.stability not in known for each in inside)

    def _probe(self, found: tuple[UnitPoint, EquilibriumPoint]) -> EquilibriumPoint | None:
        point = self._branch.point_at(found[0], found[1:])
        return point if _is_countable(point) else None

    def _paired(
        self, entries: list[BoundaryPoint], exits: list[BoundaryPoint]
    ) -> list[list[BoundaryPoint]] | None:
        if len(entries) != len(exits):
            return None
        options = sorted(
            (difference, i, j)
            for (i, start), (j, end) in product(enumerate(entries), enumerate(exits))
            if (difference := mismatch(start, end)) < math.inf
        )
        if min(len({each[side] for each in options}) for side in (1, 2)) < len(entries):
            return None
        arcs: dict[int, list[BoundaryPoint]] = {}
        taken: set[int] = set()
        for _, i, j in options:
            if i not in arcs and j not in taken:
                self._branch.budget.allow(_WORK_PER_SEGMENT)
                try:
                    points = trace_boundary(entries[i], exits[j])
                except BudgetExceeded:
                    return None
                if points:
                    arcs[i] = [*points, exits[j]]
                    taken.add(j)
        return list(arcs.values()) if len(arcs) == len(entries) else None

    def _split(self, cell: Cell) -> list[Cell]:
        self._node(cell.centre, cell, cell.corners)
        for start, end in map(sorted, cell.sides):
            middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
            self._node(middle, cell, cell.corners)
            # The halves keep the very same points, so that arcs still meet the next cell's.
            if (edge := self._edges[start, end]) is not None:
                self._edges[start, middle] = [each for each in edge if each.position < middle]
                self._edges[middle, end] = [each for each in edge if each.position >= middle]
        return cell.quarters()

    def _node(self, position: UnitPoint, cell: Cell, corners: list[UnitPoint]) -> EquilibriumPoint:
        if position not in self.nodes:
            self._branch.budget.allow(math.inf)
            near = [self.nodes[corner] for corner in corners]
            kinds = {each.kind for each in near}
            is_mixed = cell.depth < _MAX_SEARCH_DEPTH and (len(kinds) > 1 or "steady" in kinds)
            chooser = self._screening if is_mixed else self._branch
            self.nodes[position] = chooser.point_at(position, near)
        return self.nodes[position]

    def _edge(self, start: UnitPoint, end: UnitPoint) -> list[SpecialPoint] | None:
        if (start, end) not in self._edges:
            self._edges[start, end] = self._special_points(self.nodes[start], self.nodes[end])
        return self._edges[start, end]

    def _special_points(
        self, first: EquilibriumPoint, last: EquilibriumPoint
    ) -> list[SpecialPoint] | None:
        if not (_is_countable(first) and _is_countable(last)):
            return None
        self._branch.budget.allow(_WORK_PER_SEGMENT)
        found = []
        try:
            for special in detect_bifurcations(first, last):
                count, kind = special.after
                if kind != "none" and (count is None or count > _MAX_UNSTABLE):
                    return None
                found.append(special)
        except BudgetExceeded:
            return None
        return found


def _closest_approaches(
    nodes: dict[UnitPoint, EquilibriumPoint], xs: list[float], ys: list[float]
) -> Iterator[tuple[UnitPoint, EquilibriumPoint]]:
    """Where the root nearest the axis would come nearest, by a parabola through the grid's nodes.

    Each comes with the node beside it.
    """
    gaps = np.array([[_gap_to_axis(nodes[x, y]) for y in ys] for x in xs])
    for i, j in product(range(1, len(xs) - 1), range(1, len(ys) - 1)):
        around = gaps[i - 1 : i + 2, j - 1 : j + 2]
        if not (np.isfinite(around).all() and gaps[i, j] == around.min() < around[::2, ::2].min()):
            continue
        u, v = np.array(list(product(xs[i - 1 : i + 2], ys[j - 1 : j + 2]))).T
        terms = np.column_stack([u * u / 2, u * v, v * v / 2, u, v, np.ones(9)])
        uu, uv, vv, *gradient, _ = np.linalg.lstsq(terms, around.ravel())[0]
        if uu > 0 and uu * vv > uv**2:
            x, y = np.linalg.solve([[uu, uv], [uv, vv]], np.negative(gradient)).tolist()
            if xs[i - 1] < x < xs[i + 1] and ys[j - 1] < y < ys[j + 1]:
                yield (x, y), nodes[xs[i], ys[j]]


def _gap_to_axis(point: EquilibriumPoint) -> float:
    return float(np.abs(point.roots.real).min(initial=np.inf))


def _is_countable(point: EquilibriumPoint) -> bool:
    return point.state is None or (point.unstable is not None and point.unstable <= _MAX_UNSTABLE)
