"""A paper's compartment diagram, as an SVG image.

Compartments that exchange members share a row. A later row sits under the arrow that it drives.
"""

import base64
from collections.abc import Sequence
from html import escape
from itertools import permutations

from epilag.equations import Model, symbol_parts
from epilag.studies import Flow, Paper
from layouts.common.palette import Palette, series_colours
from layouts.figures.common import FONT

Point = tuple[float, float]

_COLUMN, _ROW = 248, 150
_HALF_WIDTH, _HALF_HEIGHT = 60, 26
_STUB = 28  # the length of an arrow from or to the outside
_SIDE_STUB = 34
_APART = 9  # two arrows between the same boxes
_ARCH = 92
_LINE = 15
_LETTER = 7  # a generous width, for the picture's margins
_MOST_TO_REORDER = 6


def _rows(paper: Paper) -> list[Sequence[str]]:
    links = [(flow.source, flow.target) for flow in paper.flows if flow.source and flow.target]
    groups = [{name} for name in paper.compartments]
    for ends in links:
        joined = [group for group in groups if group & set(ends)]
        groups[groups.index(joined[0])] = set().union(*joined)
        groups = [group for group in groups if group not in joined[1:]]

    def length(row: Sequence[str]) -> int:
        return sum(abs(row.index(a) - row.index(b)) for a, b in links if a in row)

    rows = [[name for name in paper.compartments if name in group] for group in groups]
    return [min(permutations(r), key=length) if len(r) <= _MOST_TO_REORDER else r for r in rows]


def _places(paper: Paper, rows: Sequence[Sequence[str]]) -> dict[str, Point]:
    places: dict[str, Point] = {}
    for depth, row in enumerate(rows):
        shifts = [
            (places[flow.source][0] + places[flow.target][0]) / 2 - _COLUMN * row.index(driver)
            for flow in paper.flows
            for driver in flow.by
            if driver in row and flow.source in places and flow.target in places
        ]
        left = shifts[0] if shifts else 0.0
        places |= {name: (left + _COLUMN * i, _ROW * depth) for i, name in enumerate(row)}
    return places


class _Drawing:
    def __init__(self, paper: Paper, colours: Palette) -> None:
        self.paper, self.colours, self.rows = paper, colours, _rows(paper)
        self.places = _places(paper, self.rows)
        self.shapes: list[str] = []
        self.extent: list[Point] = []
        self.taken: set[tuple[str, int]] = set()  # the sides of boxes that have an arrow in

    def path(self, *points: Point, is_flow: bool = True) -> None:
        self.extent += points
        style = 'marker-end="url(#head)"' if is_flow else 'stroke-dasharray="4 4"'
        listed = " ".join(f"{x:g},{y:g}" for x, y in points)
        self.shapes.append(
            f'<polyline points="{listed}" fill="none" stroke="{self.colours.muted}" '
            f'stroke-width="1.5" stroke-linejoin="round" {style}/>'
        )

    def label(self, text: str, x: float, y: float, side: int = 0) -> None:
        """Centred, or to the left (-1) or the right (1) of x."""
        half = _LETTER * len(text) / 2
        self.extent += [(x + (side - 1) * half, y - _LINE), (x + (side + 1) * half, y + 4)]
        anchor = ("end", "middle", "start")[side + 1]
        self.shapes.append(
            f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{escape(text)}</text>'
        )

    def box(self, name: str, colour: str) -> None:
        (x, y), (base, subscript) = self.places[name], symbol_parts(name)
        self.extent += [(x - _HALF_WIDTH, y - _HALF_HEIGHT), (x + _HALF_WIDTH, y + _HALF_HEIGHT)]
        self.shapes.append(
            f'<rect x="{x - _HALF_WIDTH:g}" y="{y - _HALF_HEIGHT:g}" width="{2 * _HALF_WIDTH}" '
            f'height="{2 * _HALF_HEIGHT}" rx="9" fill="{colour}" fill-opacity="0.13" '
            f'stroke="{colour}" stroke-width="2"/>'
            f'<text x="{x:g}" y="{y - 3:g}" text-anchor="middle" font-size="20" '
            f'font-family="STIX Two Text, Cambria, serif"><tspan font-style="italic">'
            f'{escape(base)}</tspan><tspan dy="4" font-size="13">{escape(subscript)}</tspan></text>'
            f'<text x="{x:g}" y="{y + 17:g}" text-anchor="middle" font-size="12">'
            f"{escape(self.paper.compartments[name])}</text>"
        )

    def drivers(self, flow: Flow) -> list[Point]:
        """Those in other rows. Within a row, a line to each would only add clutter."""
        depth = self.places[flow.source or flow.target][1]
        return [self.places[name] for name in flow.by if self.places[name][1] != depth]

    def flow(self, flow: Flow) -> None:
        draw = self.inflow if not flow.source else self.transfer if flow.target else self.outflow
        x, y = draw(flow)
        for from_x, from_y in self.drivers(flow):
            across = max(-1, min(1, x - from_x)) * (_HALF_WIDTH - 12)
            start = from_x + across, from_y + (_HALF_HEIGHT if y > from_y else -_HALF_HEIGHT)
            self.path(start, (x, y), is_flow=False)

    # Each of these draws an arrow, and returns where a driver's line should meet it.

    def outflow(self, flow: Flow) -> Point:
        x, y = self.places[flow.source]
        self.path((x, y + _HALF_HEIGHT), (x, y + _HALF_HEIGHT + _STUB))
        self.label(flow.label, x, y + _HALF_HEIGHT + _STUB + _LINE)
        return x, y + _HALF_HEIGHT + _STUB / 2

    def inflow(self, flow: Flow) -> Point:
        name, (x, y) = flow.target, self.places[flow.target]
        row = next(each for each in self.rows if name in each)
        free = [s for s, end in ((-1, row[0]), (1, row[-1])) if end == name and len(row) == 1]
        free = [side for side in free if (name, side) not in self.taken]
        if not free:
            self.path((x, y - _HALF_HEIGHT - _STUB), (x, y - _HALF_HEIGHT))
            self.label(flow.label, x, y - _HALF_HEIGHT - _STUB - 6)
            return x, y - _HALF_HEIGHT - _STUB / 2
        side = free[-1] if any(from_x > x for from_x, _ in self.drivers(flow)) else free[0]
        self.taken.add((name, side))
        tail = x + side * (_HALF_WIDTH + _SIDE_STUB)
        self.path((tail, y), (x + side * _HALF_WIDTH, y))
        self.label(flow.label, tail + side * 6, y + 4, side)
        return tail + side * _LETTER * len(flow.label) / 2, y - _LINE + 3

    def transfer(self, flow: Flow) -> Point:
        (start, y), (end, _) = self.places[flow.source], self.places[flow.target]
        way, middle = (1 if end > start else -1), (start + end) / 2
        if abs(end - start) > _COLUMN:
            start, end = start + way * _HALF_WIDTH / 2, end - way * _HALF_WIDTH / 2
            top = y - _HALF_HEIGHT
            self.path((start, top), (start, y - _ARCH), (end, y - _ARCH), (end, top))
            self.label(flow.label, middle, y - _ARCH - 6)
            return middle, y - _ARCH
        pair = [f for f in self.paper.flows if {f.source, f.target} == {flow.source, flow.target}]
        pair.sort(key=lambda each: bool(self.drivers(each)))  # the lower one faces its driver
        is_lower = pair.index(flow) > 0
        y += 0 if len(pair) == 1 else _APART if is_lower else -_APART
        self.path((start + way * _HALF_WIDTH, y), (end - way * _HALF_WIDTH, y))
        self.label(flow.label, middle, y + _LINE + 2 if is_lower else y - 7)
        return middle, y + (_LINE + 8 if is_lower else 0)

    def svg(self) -> str:
        xs, ys = zip(*self.extent, strict=True)
        width, height = max(xs) - min(xs) + 16, max(ys) - min(ys) + 16
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
            f'viewBox="{min(xs) - 8:g} {min(ys) - 8:g} {width:g} {height:g}" '
            f'font-family="{FONT}" font-size="13" fill="{self.colours.text}">'
            '<marker id="head" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="6" '
            f'markerHeight="6" orient="auto">'
            f'<path d="M0 0L10 5L0 10z" fill="{self.colours.muted}"/>'
            f"</marker>{''.join(self.shapes)}</svg>"
        )


def compartment_diagram(paper: Paper, model: Model, colours: Palette) -> str:
    """An address for an image, with the picture inside it."""
    drawing, colour_of = _Drawing(paper, colours), series_colours(model, colours)
    for flow in sorted(paper.flows, key=lambda each: not drawing.drivers(each)):
        drawing.flow(flow)
    for name in paper.compartments:
        drawing.box(name, colour_of[name])
    return "data:image/svg+xml;base64," + base64.b64encode(drawing.svg().encode()).decode()
