"""Finding room on the sheet: for lines at right angles between the boxes, and for labels."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import pairwise, product
from math import dist
from typing import NamedTuple

Point = tuple[float, float]
_Step = tuple[int, int, int, int]  # a crossing of two lanes, and the way that led to it

# Costs, as lengths of line.
_BEND, _CROSSING, _OFF_CENTRE, _COVERING = 45, 45, 8, 600
MAX_STEPS = 6000  # of the search for all routes: it runs while someone types
_SHORT, _TILE = 30, 100
_WAYS = ((1, 0), (0, 1), (-1, 0), (0, -1))


class Tangled(Exception):
    """The lines are too many, or too hard to find room for."""


class Area(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def between(cls, start: Point, end: Point) -> "Area":
        (left, right), (top, bottom) = map(sorted, zip(start, end, strict=True))
        return cls(left, top, right, bottom)

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def grown(self, x: float, y: float) -> "Area":
        return Area(self.left - x, self.top - y, self.right + x, self.bottom + y)

    def meets(self, other: "Area") -> bool:
        return (
            self.left <= other.right
            and other.left <= self.right
            and self.top <= other.bottom
            and other.top <= self.bottom
        )

    def nearest(self, x: float, y: float) -> Point:
        return min(max(x, self.left), self.right), min(max(y, self.top), self.bottom)

    def distance(self, x: float, y: float) -> float:
        return max(self.left - x, x - self.right, 0) + max(self.top - y, y - self.bottom, 0)


class Sheet:
    """Lines run in the lanes `xs` and `ys`, of which three each way go through every box."""

    def __init__(self, xs: Sequence[float], ys: Sequence[float], boxes: Mapping[str, Area]) -> None:
        self._xs, self._ys, self.boxes = xs, ys, boxes
        self.steps = 0
        self.taken: list[Area] = []
        self._tiles: defaultdict[tuple[int, int], list[Area]] = defaultdict(list)
        self._tolls: defaultdict[tuple[int, int, int], float] = defaultdict(float)
        self._untolled: list[tuple[Area, tuple[float, float]]] = []
        self._inside = {x: name for name, box in boxes.items() for x in product(*self._lanes(box))}
        for box in boxes.values():
            self.take(box, tolls=(0, 0))

    def _lanes(self, area: Area) -> tuple[range, range]:
        return (
            range(bisect_left(self._xs, area.left), bisect_right(self._xs, area.right)),
            range(bisect_left(self._ys, area.top), bisect_right(self._ys, area.bottom)),
        )

    def _tiles_under(self, area: Area) -> Iterator[tuple[int, int]]:
        left, top, right, bottom = (int(each // _TILE) for each in area)
        return product(range(left, right + 1), range(top, bottom + 1))

    def overlaps(self, area: Area) -> int:
        return len({x for at in self._tiles_under(area) for x in self._tiles[at] if x.meets(area)})

    def take(self, area: Area, tolls: tuple[float, float] = (_COVERING, _COVERING)) -> None:
        """`tolls` are for running through it across and down."""
        self.taken.append(area)
        for tile in self._tiles_under(area):
            self._tiles[tile].append(area)
        self._untolled.append((area, tolls))

    def _set_tolls(self) -> None:
        """Only once a route is wanted, which for a plain chain is never."""
        while self._untolled:
            area, (across, down) = self._untolled.pop()
            columns, rows = self._lanes(area.grown(4, 4))
            for i, j in product(range(columns.start - 1, columns.stop), rows):
                self._tolls[i, j, 0] += across
            for i, j in product(columns, range(rows.start - 1, rows.stop)):
                self._tolls[i, j, 1] += down

    def take_line(self, points: Sequence[Point]) -> None:
        """Others may cross it, unless it is short."""
        for start, end in pairwise(points):
            crossing = _CROSSING if dist(start, end) > _SHORT else _COVERING / 4
            across, down = (
                _COVERING if a != b else crossing for a, b in zip(start, end, strict=True)
            )
            self.take(Area.between(start, end), (across, down))

    def route(self, source: str, goals: Sequence[Area]) -> list[Point]:
        """The cheapest line from a box to the edge of any of the `goals`, by A*."""
        self._set_tolls()
        xs, ys, box = self._xs, self._ys, self.boxes[source]
        columns, rows = self._lanes(box)
        waiting: list[tuple[float, float, _Step, _Step | None, Area | None]] = []
        for (dx, dy), lane in product(_WAYS, (-1, 0, 1)):
            start = columns[1] + (dx or lane), rows[1] + (dy or lane), dx, dy
            cost: float = _OFF_CENTRE * abs(lane)
            heappush(waiting, (cost, cost, start, None, None))
        before: dict[_Step, _Step | None] = {}
        while waiting and self.steps < MAX_STEPS:
            self.steps += 1
            _, cost, step, previous, goal = heappop(waiting)
            if step in before:
                continue
            before[step] = previous
            if goal:
                return self._line(box, goal, step, before)
            i, j, *way = step
            for dx, dy in _WAYS if previous else [way]:
                if not (0 <= i + dx < len(xs) and 0 <= j + dy < len(ys)) or [-dx, -dy] == way:
                    continue
                here, (x, y) = (xs[i], ys[j]), (xs[i + dx], ys[j + dy])
                if (i + dx, j + dy, dx, dy) in before:
                    continue
                piece = Area(*min(here, (x, y)), *max(here, (x, y)))
                reached = next((each for each in goals if each.meets(piece)), None)
                entered = self._inside.get((i + dx, j + dy))
                if entered and reached != self.boxes[entered]:
                    continue
                total = cost + abs(x - here[0]) + abs(y - here[1]) + _BEND * ([dx, dy] != way)
                if entered or not reached:
                    total += self._tolls.get((min(i, i + dx), min(j, j + dy), abs(dy)), 0)
                if entered and reached:
                    total += _OFF_CENTRE * (abs((y, x)[abs(dy)] - reached.centre[abs(dx)]) > 1)
                left = 0 if reached else min(each.distance(x, y) for each in goals)
                heappush(waiting, (total + left, total, (i + dx, j + dy, dx, dy), step, reached))
        raise Tangled

    def _line(
        self, box: Area, goal: Area, last: _Step, before: Mapping[_Step, _Step | None]
    ) -> list[Point]:
        steps = [last]
        while earlier := before[steps[0]]:
            steps.insert(0, earlier)
        points = [(self._xs[i], self._ys[j]) for i, j, _, _ in steps]
        turns = [points[k] for k in range(len(steps) - 1) if steps[k][2:] != steps[k + 1][2:]]
        return [box.nearest(*points[1]), *turns, goal.nearest(*points[-2])]
