"""The special points of a bifurcation diagram: a symbol for each, and its name where that fits."""

from collections.abc import Sequence
from typing import NamedTuple

import shapely

from epilag.equations import Model
from epilag.plotting._figure import Trace, dots
from epilag.plotting._palette import Palette
from epilag.plotting._wording import terms
from epilag.stability import Bifurcation, Diagram


class Mark(NamedTuple):
    symbol: str
    label: str  # beside the point
    name: str
    meaning: str


# The rarer kinds come first, and get the first claim to room for their labels.
MARKS = {
    "period-doubling": Mark(
        "triangle-up", "Doubling", "Period doubling", "waves alternate in size"
    ),
    "torus": Mark("star", "Torus", "Torus point", "a second rhythm joins the waves"),
    "cycle-fold": Mark("diamond", "Fold", "Fold of cycles", "two cycles meet and vanish"),
    "fold": Mark("square", "Fold", "Fold of equilibria", "two equilibria meet and vanish"),
    "branch": Mark("triangle-down", "Branch", "Branch point", "two equilibria cross"),
    "hopf": Mark("circle", "Hopf", "Hopf point", "waves start or stop"),
}

# The smallest plot area that labels must suit, and their sizes in it, in pixels.
_WIDTH, _HEIGHT = 250, 160
_LETTER, _LINE, _RADIUS = 6.5, 12, 4
_SIDES = {
    "top left": (-1, 1),
    "top right": (1, 1),
    "top center": (0, 1),
    "bottom right": (1, -1),
    "bottom left": (-1, -1),
}


def bifurcation_marks(
    model: Model, diagram: Diagram, state: str, extent: Sequence[float], colours: Palette
) -> list[Trace]:
    """A cycle's is marked at its peak. `extent` is the range of the y axis."""

    def pixel(point: Bifurcation) -> tuple[float, float]:
        across = (point.value - diagram.axis.low) / (diagram.axis.high - diagram.axis.low)
        up = (point.maximum[state] - extent[0]) / (extent[1] - extent[0])
        return _WIDTH * across, _HEIGHT * up

    taken = [shapely.Point(pixel(each)).buffer(_RADIUS - 1) for each in diagram.bifurcations]
    symbol, traces = terms(model)[diagram.axis.name].plot_symbol, []
    for kind, mark in MARKS.items():
        if not (points := [each for each in diagram.bifurcations if each.kind == kind]):
            continue
        sides = [_claim_room(*pixel(each), mark.label, taken) for each in points]
        outline = {"color": colours.text, "width": 1.3}
        size = 11 if mark.symbol in ("star", "triangle-up", "triangle-down") else 8
        trace = dots(
            [each.value for each in points],
            [each.maximum[state] for each in points],
            {"symbol": mark.symbol, "size": size, "color": colours.card, "line": outline},
            mode="markers+text",
            name=kind,
            meta=mark.name,
            text=[mark.label if side else "" for side in sides],
            textposition=[side or "top left" for side in sides],
            textfont={"size": 11, "color": colours.text},
            hovertemplate=f"{mark.name} at {symbol} = %{{x:.5~r}}<extra></extra>",
        )
        traces.append(trace)
    return traces[::-1]


def _claim_room(x: float, y: float, label: str, taken: list[shapely.Geometry]) -> str:
    """The side of the point on which the label is clear of all that is `taken`, if any is."""
    half_width, half_height = _LETTER * len(label) / 2, _LINE / 2
    for side, (right, up) in _SIDES.items():
        cx, cy = x + right * (half_width + _RADIUS), y + up * (half_height + _RADIUS)
        box = shapely.box(cx - half_width, cy - half_height, cx + half_width, cy + half_height)
        is_inside = shapely.box(0, 0, _WIDTH, _HEIGHT).contains(box)
        if is_inside and not shapely.intersects(box, taken).any():
            taken.append(box)
            return side
    return ""
