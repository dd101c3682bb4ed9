"""The boundaries in a plane of any two parameters.

Every change of stability is found along the edges of a coarse grid. Inside each cell, each
boundary that enters is traced to where it leaves. A cell where that fails is cut into four.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from epilag.stability.charts._curve_tracing import Mark, arc, is_descending, mark, mismatch
from epilag.stability.continuation._branch import Family, OutOfWork, Place, Site, grid_lines
from epilag.stability.continuation._detection import Change, changes

_CELLS = 10
_DEEPEST = 7
_DEEPEST_IN_DOUBT = 2
_DEEPEST_SEARCH = 2  # in smaller cells, new equilibria are reached from the corners
_MOST_UNSTABLE = 40
_MOST_RIPPLES = 1000.0
# In sites:
_WORK_PER_PIECE = 500.0
_MOST_WORK = 25_000.0


class Cell(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float
    depth: int = 0

    @property
    def centre(self) -> Place:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    @property
    def corners(self) -> list[Place]:
        """Anticlockwise."""
        left, bottom, right, top, _ = self
        return [(left, bottom), (right, bottom), (right, top), (left, top)]

    @property
    def sides(self) -> list[tuple[Place, Place]]:
        return list(pairwise([*self.corners, self.corners[0]]))

    def holds(self, place: Place) -> bool:
        return self.left <= place[0] <= self.right and self.bottom <= place[1] <= self.top

    def quarters(self) -> list["Cell"]:
        x, y = self.centre
        spans = product(pairwise((self.left, x, self.right)), pairwise((self.bottom, y, self.top)))
        return [Cell(x0, y0, x1, y1, self.depth + 1) for (x0, x1), (y0, y1) in spans]


class Mesh:
    """After `fill`: `arcs` are the boundaries, and nothing is known of the `doubtful` cells.

    Where boundaries meet, arcs stop within a tiny cell, and `links` join them to its centre.
    `probes` are sites off the grid, which can reveal a closed boundary that no grid line meets.
    """

    def __init__(self, family: Family, marker: Site | None) -> None:
        self._family = family
        self.probes = [marker] if marker else []
        self._edges: dict[tuple[Place, Place], list[Change] | None] = {}
        self.nodes: dict[Place, Site] = {}
        self.arcs: list[list[Mark]] = []
        self.links: list[tuple[Place, Place]] = []
        self.doubtful: list[Cell] = []

    def fill(self, report: Callable[[float], None]) -> None:
        family = self._family
        family.most_ripples = _MOST_RIPPLES
        xs, ys = grid_lines(_CELLS, 0.0731), grid_lines(_CELLS, -0.0419)
        for place in product(xs, ys):
            family.check_defined(place)
        for (i, x), (j, y) in product(enumerate(xs), enumerate(ys)):
            near = [self.nodes.get(place) for place in ((xs[i - 1], y), (x, ys[j - 1]))]
            self.nodes[x, y] = family.site((x, y), filter(None, near), thorough=True)
        self.probes += filter(None, map(self._probe, _summits(self.nodes, xs, ys)))
        spans = product(pairwise(xs), pairwise(ys))
        pending = deque(Cell(x0, y0, x1, y1) for (x0, x1), (y0, y1) in spans)
        done, share = 0, 0.0
        while pending and family.work < _MOST_WORK:
            pending += self._settle(pending.popleft())
            done += 1
            share = max(share, 0.9 * done / (done + 3 * len(pending)), family.work / _MOST_WORK)
            report(min(share, 0.95))
        self.doubtful += pending
        family.allowance = math.inf

    def chains(self) -> Iterator[list[Mark]]:
        """The arcs, joined end to end."""
        by_start = {each[0].change: each for each in self.arcs}
        ends = {each[-1].change for each in self.arcs}
        # Open curves first, from their beginnings. What is left is closed.
        for start in sorted(by_start, key=lambda change: change in ends):
            chain = list(by_start.pop(start, []))
            while chain and chain[-1].change in by_start:
                chain += by_start.pop(chain[-1].change)[1:]
            if chain:
                yield chain

    def _settle(self, cell: Cell) -> list[Cell]:
        """Record what the cell holds, or return its quarters."""
        edges = [self._edge(*sorted(side)) for side in cell.sides]
        if any(edge is None for edge in edges):
            is_hopeless = not any(_is_countable(self.nodes[corner]) for corner in cell.corners)
            if is_hopeless or cell.depth >= _DEEPEST_IN_DOUBT:
                self.doubtful.append(cell)
                return []
            return self._split(cell)
        entries: list[Mark] = []
        exits: list[Mark] = []
        for (start, end), edge in zip(cell.sides, edges, strict=True):
            for change in edge or []:
                # Going anticlockwise, a boundary that enters has its left side behind us.
                (entries if is_descending(change) == (start < end) else exits).append(mark(change))
        arcs = self._paired(entries, exits)
        if arcs is not None and not self._holds_island(cell, arcs):
            self.arcs += arcs
        elif cell.depth < _DEEPEST:
            return self._split(cell)
        else:
            self.links += [(each.place, cell.centre) for each in entries + exits]
        return []

    def _holds_island(self, cell: Cell, arcs: list[list[Mark]]) -> bool:
        """Is there a site inside with a label that nothing on the cell's border leads to?"""
        inside = [each for each in self.probes if cell.holds(each.place)]
        if cell.depth == 0 and not arcs:
            inside.append(self._node(cell.centre, cell))
        known = {self.nodes[corner].label for corner in cell.corners}
        known |= {label for each in arcs for point in each for label in (point.left, point.right)}
        return any(each.label not in known for each in inside)

    def _probe(self, found: tuple[Place, Site]) -> Site | None:
        site = self._family.site(found[0], found[1:])
        return site if _is_countable(site) else None

    def _paired(self, entries: list[Mark], exits: list[Mark]) -> list[list[Mark]] | None:
        if len(entries) != len(exits):
            return None
        options = sorted(
            (unlike, i, j)
            for (i, start), (j, end) in product(enumerate(entries), enumerate(exits))
            if (unlike := mismatch(start, end)) < math.inf
        )
        if min(len({each[side] for each in options}) for side in (1, 2)) < len(entries):
            return None
        arcs: dict[int, list[Mark]] = {}
        taken: set[int] = set()
        for _, i, j in options:
            if i not in arcs and j not in taken:
                self._family.allowance = self._family.work + _WORK_PER_PIECE
                try:
                    points = arc(entries[i], exits[j])
                except OutOfWork:
                    return None
                if points:
                    arcs[i] = [*points, exits[j]]
                    taken.add(j)
        return list(arcs.values()) if len(arcs) == len(entries) else None

    def _split(self, cell: Cell) -> list[Cell]:
        self._node(cell.centre, cell)
        for start, end in map(sorted, cell.sides):
            middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
            self._node(middle, cell)
            # The halves keep the very same points, so that arcs still meet the next cell's.
            if (edge := self._edges[start, end]) is not None:
                self._edges[start, middle] = [each for each in edge if each.place < middle]
                self._edges[middle, end] = [each for each in edge if each.place >= middle]
        return cell.quarters()

    def _node(self, place: Place, cell: Cell) -> Site:
        if place not in self.nodes:
            self._family.allowance = math.inf
            near = [self.nodes[corner] for corner in cell.corners]
            kinds = {each.kind for each in near}
            is_mixed = cell.depth < _DEEPEST_SEARCH and (len(kinds) > 1 or "steady" in kinds)
            self.nodes[place] = self._family.site(place, near, thorough=is_mixed)
        return self.nodes[place]

    def _edge(self, start: Place, end: Place) -> list[Change] | None:
        if (start, end) not in self._edges:
            self._edges[start, end] = self._changes(self.nodes[start], self.nodes[end])
        return self._edges[start, end]

    def _changes(self, first: Site, last: Site) -> list[Change] | None:
        if not (_is_countable(first) and _is_countable(last)):
            return None
        self._family.allowance = self._family.work + _WORK_PER_PIECE
        found = []
        try:
            for change in changes(first, last):
                count, kind = change.after
                if kind != "none" and (count is None or count > _MOST_UNSTABLE):
                    return None
                found.append(change)
        except OutOfWork:
            return None
        return found


def _summits(
    nodes: dict[Place, Site], xs: list[float], ys: list[float]
) -> Iterator[tuple[Place, Site]]:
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
        uu, uv, vv, *slope, _ = np.linalg.lstsq(terms, around.ravel())[0]
        if uu > 0 and uu * vv > uv**2:
            x, y = np.linalg.solve([[uu, uv], [uv, vv]], np.negative(slope)).tolist()
            if xs[i - 1] < x < xs[i + 1] and ys[j - 1] < y < ys[j + 1]:
                yield (x, y), nodes[xs[i], ys[j]]


def _gap_to_axis(site: Site) -> float:
    return float(np.abs(site.roots.real).min(initial=np.inf))


def _is_countable(site: Site) -> bool:
    return site.state is None or (site.unstable is not None and site.unstable <= _MOST_UNSTABLE)
