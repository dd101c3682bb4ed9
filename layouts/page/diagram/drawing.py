"""Boxes and labelled arrows, laid out to fit a width, as SVG shapes."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from html import escape
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from layouts.page.diagram import labels
from layouts.page.diagram.grid import Cell, Link, cells
from layouts.page.diagram.labels import Label
from layouts.page.diagram.routes import MAX_STEPS, Area, Point, Sheet, Tangled

_SYMBOL_SIZE, _WORDS_SIZE = 20, 12
_LINE = 17  # the height of a label
_STUB = 26  # the length of an arrow from or to the outside
_ROW_GAP, _LEAST_GAP = 80, 60
_PORT = 10  # from the middle of a box's edge to the lanes beside it
_APART = 7  # from there to each of two arrows between the same boxes
_MARGIN = 6
_LONGEST_LABEL = 190
_MANY_BOXES = 12
_CLASH = 100
# Where an arrow from or to the outside may go, best first.
_STUB_WAYS = {
    (False, "in"): ((-1, 0), (0, -1), (1, 0), (-1, -1), (1, -1), (0, 1), (-1, 1), (1, 1)),
    (False, "out"): ((0, 1), (0, -1), (1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1), (-1, 0)),
    (True, "in"): ((0, -1), (-1, 0), (1, 0), (-1, -1), (1, -1), (0, 1), (-1, 1), (1, 1)),
    (True, "out"): ((1, 0), (-1, 0), (0, 1), (1, 1), (-1, 1), (1, -1), (-1, -1), (0, -1)),
}


class Box(NamedTuple):
    name: str
    words: str


class Line(NamedTuple):
    """An arrow. An empty `source` or `target` is the outside. Each driver gets a dashed line."""

    source: str
    target: str
    label: Label
    drivers: tuple[str, ...] = ()
    is_flow: bool = True  # or else an influence, which is dashed
    is_delayed: bool = False


class Picture(NamedTuple):
    """A box's rectangle has the class `box0`, `box1` and so on. `clashes` counts covered labels."""

    shapes: str
    area: Area
    clashes: int

    @property
    def size(self) -> tuple[int, int]:
        return round(self.area.right - self.area.left), round(self.area.bottom - self.area.top)


def _wrapped(words: str) -> list[str]:
    return textwrap.wrap(words, 14, max_lines=2, placeholder="…")


def _box_size(boxes: Sequence[Box]) -> Point:
    rows = [_wrapped(each.words) for each in boxes]
    widths = [labels.text_width(line, _WORDS_SIZE) for lines in rows for line in lines]
    widths += [labels.width(_symbol(each), _SYMBOL_SIZE) for each in boxes]
    return max(54, round(max(widths)) + 14), 38 + 14 * max(map(len, rows))


def _symbol(box: Box) -> Label:
    return labels.shortened(labels.symbol(box.name), 90)


def _lanes(size: float, gaps: Sequence[float], margins: Sequence[float]) -> list[float]:
    """Three through each box, of which the first is at 0, three in each gap, and some outside."""
    starts = [0, *accumulate(size + gap for gap in gaps)]
    inside = [start + size / 2 + aside for start in starts for aside in (-_PORT, 0, _PORT)]
    between = [
        start + size + each
        for start, gap in zip(starts, gaps, strict=False)
        for each in (18, gap / 2, gap - 18)
    ]
    outside = [x for each in margins for x in (-each, starts[-1] + size + each)]
    return sorted({*inside, *between, *outside})


class _Drawing:
    def __init__(
        self,
        boxes: Sequence[Box],
        lines: Sequence[Line],
        places: Mapping[str, Cell],
        most: float,
        is_upright: bool,
        spacing: float,
    ) -> None:
        self.lines, self.places, self.is_upright = lines, places, is_upright
        width, height = _box_size(boxes)
        columns, rows = (max(each) for each in zip(*places.values(), strict=True))
        gaps = [spacing * self._gap(column, width) for column in range(columns)]
        lefts, row_gap = (
            [0, *accumulate(width + gap for gap in gaps)],
            spacing * (_ROW_GAP if columns else _LEAST_GAP),
        )
        areas = {
            name: Area(lefts[x], top, lefts[x] + width, top + height)
            for name, (x, y) in places.items()
            for top in [y * (height + row_gap)]
        }
        widest = max((labels.width(each.label) for each in lines), default=0)
        xs = _lanes(width, gaps, (18, 40, 62, 76 + widest))
        self.sheet = Sheet(xs, _lanes(height, [row_gap] * rows, (18, 40, 62, 84)), areas)
        self.left, self.right, self.most = 0.0, lefts[-1] + width, most
        self.shapes = [self._box(index, each, areas[each.name]) for index, each in enumerate(boxes)]
        self.goals: dict[Line, list[Area]] = {}  # where a driver's line may end
        self.clashes = 0
        self._draw_lines()

    def _gap(self, column: int, box_width: float) -> float:
        """Room for the labels of arrows across it, and of those that run down beside it."""
        needs: list[float] = [_LEAST_GAP]
        for each in self.lines:
            ends = sorted(self.places[name][0] for name in (each.source, each.target) if name)
            if ends == [column, column + 1]:
                needs.append(labels.width(each.label) + 26)
            elif ends[0] == ends[-1] and ends[0] in (column, column + 1):
                needs.append(labels.width(each.label) + 30 - box_width)
        return round(max(needs))

    def _box(self, index: int, box: Box, area: Area) -> str:
        (x, y), rows = area.centre, _wrapped(box.words)
        y += 6 - 7 * len(rows)
        words = (
            f'<text class="name" x="{x:g}" y="{y + 17 + 13 * k:g}">{escape(row)}</text>'
            for k, row in enumerate(rows)
        )
        return (
            f'<rect class="box{index}" x="{area.left:g}" y="{area.top:g}" rx="9" '
            f'width="{area.right - area.left:g}" height="{area.bottom - area.top:g}"/>'
            f'<text x="{x:g}" y="{y:g}" font-size="{_SYMBOL_SIZE}">'
            f"{labels.markup(_symbol(box), _SYMBOL_SIZE)}</text>{''.join(words)}"
        )

    def _span(self, line: Line) -> int:
        (x, y), (to_x, to_y) = self.places[line.source], self.places[line.target]
        return abs(to_x - x) + abs(to_y - y)

    def _draw_lines(self) -> None:
        """What has the least choice comes first."""
        links = sorted((x for x in self.lines if x.source and x.target), key=self._span)
        short: dict[frozenset[str], list[Line]] = {}
        self.long: list[Line] = []
        for each in links:
            twins = short.setdefault(frozenset((each.source, each.target)), [])
            (twins if self._span(each) == 1 and len(twins) < 2 else self.long).append(each)
        for line, points in [*chain.from_iterable(map(self._straight, short.values()))]:
            self._label(line, self._beside(points))
        for line in sorted(self.lines, key=lambda each: not each.source):
            if not (line.source and line.target):
                self._stub(line)
        for line in self.long:
            points = self.sheet.route(line.source, [self.sheet.boxes[line.target]])
            self._link(line, points)
            self._label(line, self._beside(points))
        for line in self.lines:
            for driver in line.drivers:
                self._path(self.sheet.route(driver, self.goals[line]), "influence")

    def _path(self, points: Sequence[Point], kind: str) -> None:
        self.sheet.take_line(points)
        listed = " ".join(f"{x:.0f},{y:.0f}" for x, y in points)
        self.shapes.append(f'<polyline class="{kind}" points="{listed}"/>')

    def _straight(self, twins: Sequence[Line]) -> Iterator[tuple[Line, list[Point]]]:
        """One or two arrows between neighbours. Of two, a driven one faces its driver."""

        def side(line: Line) -> tuple[int, bool]:
            source, target = self.places[line.source], self.places[line.target]
            axis = source[1] == target[1]
            return sum(self.places[x][axis] - source[axis] for x in line.drivers), source > target

        for index, line in enumerate(sorted(twins, key=side)):
            source, target = self.sheet.boxes[line.source], self.sheet.boxes[line.target]
            aside = _APART * (2 * index + 1 - len(twins))
            x, y = (0, aside) if source.top == target.top else (aside, 0)
            ends = source.nearest(*target.centre), target.nearest(*source.centre)
            points = [(end[0] + x, end[1] + y) for end in ends]
            self._link(line, points)
            if len(twins) > 1:
                self.sheet.take(Area.between(*ends))
                self.goals[line] = []  # a line that ended between the two could mean either
            yield line, points

    def _link(self, line: Line, points: Sequence[Point]) -> None:
        self._path(points, "flow" if line.is_flow else "influence")
        pieces = [Area.between(*each) for each in pairwise(points)]
        self.goals[line] = [
            x.grown(-12, 0) if x.top == x.bottom else x.grown(0, -12) for x in pieces
        ]
        if line.is_delayed:
            x, y = Area(*points[0], *points[0]).grown(9, 9).nearest(*points[1])
            is_level = pieces[0].top == pieces[0].bottom
            strokes = "m-2-5v10m4 0v-10" if is_level else "m-5-2h10m0 4h-10"
            self.shapes.append(f'<path class="delay" d="M{x:g} {y:g}{strokes}"/>')

    def _beside(self, points: Sequence[Point]) -> Iterator[tuple[float, Point, Cell]]:
        """Places for a label, each with its cost and the way in which the label lies from it."""
        for (x, y), (to_x, to_y) in pairwise(points):
            length = abs(to_x - x) + abs(to_y - y)
            for share in (0.5, 0.3, 0.7, 0.15, 0.85):
                point = x + share * (to_x - x), y + share * (to_y - y)
                for index, way in enumerate(((0, -1), (0, 1)) if y == to_y else ((1, 0), (-1, 0))):
                    yield index + 10 * abs(share - 0.5) + 400 / (length + 1), point, way

    def _label_area(self, label: Label, point: Point, way: Cell) -> Area:
        half = labels.width(label) / 2
        x, y = point[0] + way[0] * (half + 6), point[1] + way[1] * (_LINE / 2 + 4)
        return Area(x - half, y - _LINE / 2, x + half, y + _LINE / 2)

    def _cost(self, area: Area) -> float:
        excess = max(self.right, area.right) - min(self.left, area.left) - self.most
        crowding = 2 * self.sheet.overlaps(area.grown(5, 3))
        is_wider = area.left < self.left or area.right > self.right
        return _CLASH * self.sheet.overlaps(area) + crowding + is_wider * max(excess, 0) / 8

    def _label(self, line: Line, places: Iterator[tuple[float, Point, Cell]]) -> None:
        best: tuple[float, Area, Cell] | None = None
        for cost, point, way in sorted(places):
            if best and cost >= best[0]:
                break
            area = self._label_area(line.label, point, way)
            best = min(best or (float("inf"), area, way), (cost + self._cost(area), area, way))
        assert best
        _, area, way = best
        self.clashes += bool(self.sheet.overlaps(area))
        self.sheet.take(area)
        self.goals[line].append(area)
        self.left, self.right = min(self.left, area.left), max(self.right, area.right)
        x, anchor = ((area.centre[0], ""), (area.left, "start"), (area.right, "end"))[way[0]]
        self.shapes.append(
            f'<text class="rate {anchor}" x="{x:.0f}" y="{area.bottom - 4:.0f}">'
            f"{labels.markup(line.label)}</text>"
        )

    def _stub(self, line: Line) -> None:
        name = line.source or line.target
        box, (column, row) = self.sheet.boxes[name], self.places[name]
        partners = [x.target if x.source == name else x.source for x in self.long if name in x[:2]]
        aims = [(self.places[x][0] - column, self.places[x][1] - row) for x in partners]
        drivers = [(self.places[x][0] - column, self.places[x][1] - row) for x in line.drivers]
        arch = (-1, 0) if self.is_upright else (0, -1)  # the side that long arrows go round
        options: list[tuple[float, Point, Point, Cell]] = []
        for index, (dx, dy) in enumerate(
            _STUB_WAYS[self.is_upright, "out" if line.source else "in"]
        ):
            if options and index - 3 >= min(options)[0]:
                break
            x, y = box.grown(*[-3 * abs(dx * dy)] * 2).nearest(
                box.centre[0] + 999 * dx, box.centre[1] + 999 * dy
            )
            reach = _STUB * (0.75 if dx and dy else 1)
            end = x + dx * reach, y + dy * reach
            cost: float = index + _CLASH * self.sheet.overlaps(
                Area.between((x + 6 * dx, y + 6 * dy), end)
            )
            cost += 2.5 * sum(bool(a and b) and a * dx >= 0 and b * dy >= 0 for a, b in aims)
            cost += 3 * ((dx, dy) == arch and any(not (a and b) for a, b in aims))
            cost -= 3 * any(a * dx + b * dy > 0 for a, b in drivers)
            for way in {(dx, 0), (0, dy)} - {(0, 0)}:
                area = self._label_area(line.label, end, way)
                options.append((cost + self._cost(area), (x, y), end, way))
        _, start, end, way = min(options)
        self.goals[line] = []
        self._label(line, iter([(0, end, way)]))
        self._path((start, end) if line.source else (end, start), "flow")

    def picture(self) -> Picture:
        left, top, right, bottom = zip(*self.sheet.taken, strict=True)
        area = Area(min(left), min(top), max(right), max(bottom)).grown(_MARGIN, _MARGIN)
        return Picture("".join(self.shapes), area, self.clashes)


def _links(lines: Sequence[Line]) -> Iterator[Link]:
    for each in lines:
        ends = [name for name in (each.source, each.target) if name]
        if len(ends) == 2:
            yield Link(each.source, each.target, each.is_flow, pull=3)
        yield from (Link(driver, end, False, pull=1) for driver in each.drivers for end in ends)


@lru_cache(maxsize=64)
def drawn(
    boxes: tuple[Box, ...], lines: tuple[Line, ...], most: int, is_upright: bool
) -> Picture | None:
    """About `most` pixels wide at the most, or None if it is too tangled.

    If labels clash, it is drawn again with more room.
    """
    lines = tuple(x._replace(label=labels.shortened(x.label, _LONGEST_LABEL)) for x in lines)
    widths = [labels.width(each.label) for each in lines if each.source and each.target]
    gap = max(_LEAST_GAP, 26 + sum(widths) / max(len(widths), 1))
    columns = max(2, int((most - 60 + gap) / (_box_size(boxes)[0] + gap)))
    names = tuple(each.name for each in boxes)
    places = cells(names, tuple(_links(lines)), columns, is_upright)
    pictures: list[Picture] = []
    steps = 0
    with suppress(Tangled):
        for spacing in (1, 1.3, 1.7):
            drawing = _Drawing(boxes, lines, places, most, is_upright, spacing)
            pictures.append(drawing.picture())
            steps += drawing.sheet.steps
            if not drawing.clashes or len(boxes) > _MANY_BOXES or 2 * steps > MAX_STEPS:
                break
    return min(pictures, key=lambda each: each.clashes, default=None)
