"""The stability chart: shaded regions, and the curves between them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from epilag._native import Floats
from epilag.equations import Model
from epilag.plotting._chart_data import ChartData
from epilag.plotting._downsampling import corners
from epilag.plotting._figure import Figure, Trace, axis, dots, figure, joined, line
from epilag.plotting._packing import packed
from epilag.plotting._palette import Palette
from epilag.plotting._wording import number, plot_text, terms, time_units
from epilag.stability import Curve, Region

INNER = "Another rhythm starts"
# As shares of the window.
_LINE_TOLERANCE = 1.5e-4
_FILL_TOLERANCE = 5e-4  # lines cover the edges
_ROOM_FOR_NUMBER = 0.022
_ROOM_FOR_WORD = 0.05
_HOVER_SPACING = 0.03
_MAX_CURVES_WITH_DETAIL = 80


def chart_figure(
    model: Model,
    chart: ChartData,
    colours: Palette,
    shading: Trace | None = None,
    counts: bool = False,
) -> Figure:
    """The browser draws the marker, where `layout.meta.marker` names its parameters.

    `shading` takes the place of the regions' own colours. Otherwise, with `counts`, each shows
    its number of unstable roots.
    """
    term_of = terms(model)
    traces = [shading] if shading else _fills(chart, colours, counts)
    traces += _curves(model, chart, colours, counts)
    stable = shapely.union_all([each.shape for each in chart.regions if each.unstable == 0])
    edge = stable.boundary.difference(shapely.box(0, 0, 1, 1).boundary) if stable.area else stable
    x, y = _outline(chart, shapely.get_parts(shapely.line_merge(edge)), _LINE_TOLERANCE)
    traces.append(line(x, y, colours.stable, 2.2, name="boundary", meta="Edge of stability"))
    traces.append(_labels(chart, colours, counts and not shading))
    if chart.double_hopf:
        points = np.array([(each.x, each.y) for each in chart.double_hopf]).T
        ring = {"symbol": "diamond", "size": 6, "color": colours.card}
        ring["line"] = {"color": colours.text, "width": 1.2}
        hover = "Double Hopf: two rhythms at once<br>%{x:.5~r}, %{y:.5~r}<extra></extra>"
        named = {"name": "double hopf", "meta": "Double Hopf point", "hovertemplate": hover}
        traces.append(dots(points[0], points[1], ring, **named))
    axes: dict[str, Any] = {
        f"{letter}axis": axis(
            colours, term_of[each.name].axis_title, range=[each.low, each.high], showgrid=False
        )
        | {"ticks": "outside", "ticklen": 3, "tickcolor": colours.muted}
        for letter, each in (("x", chart.x), ("y", chart.y))
    }
    meta = {"marker": [chart.x.name, chart.y.name], "ink": colours.text}
    margin = {"l": 58, "r": 96 if shading else 14, "t": 8, "b": 40, "autoexpand": False}
    return figure(
        colours, traces, clickanywhere=True, hoverdistance=8, meta=meta, margin=margin, **axes
    )


def growth_shading(model: Model, x: Floats, y: Floats, growth: Floats, colours: Palette) -> Trace:
    """The rightmost real part. Each sign has its own scale, as one is often far the smaller."""
    fading, growing = (
        float(np.percentile(side, 95)) if side.size else 0.0
        for side in (-growth[growth < 0], growth[growth > 0])
    )
    fractions = np.clip(growth / np.where(growth < 0, fading or 1.0, growing or 1.0), -1, 1)
    ticks = {-1: number(-fading, 2), 0: "0", 1: number(growing, 2)}
    ticks = {position: text for position, text in ticks.items() if position == 0 or text != "0"}
    unit = plot_text(model.description.time_unit)
    return {
        "type": "heatmap",
        "x": packed(x),
        "y": packed(y),
        "z": packed(fractions) | {"shape": f"{y.size},{x.size}"},
        "zmin": -1,
        "zmax": 1,
        "zsmooth": "best",
        "colorscale": [[0, colours.fading], [0.5, colours.card], [1, colours.growing]],
        "colorbar": {
            "title": {"text": f"Growth rate per {unit}", "side": "right"},
            "tickvals": list(ticks),
            "ticktext": list(ticks.values()),
            "thickness": 10,
            "xpad": 2,
            "outlinewidth": 0,
        },
        "hoverinfo": "skip",
    }


def region_fill(
    unstable: int | None, kind: str, colours: Palette, is_real: bool = False
) -> tuple[str, str]:
    """A colour, and its meaning. `is_real` if the rightmost root is known to be real."""
    if unstable is None:
        return colours.empty_fill, "No equilibrium" if kind == "none" else "Undetermined"
    if is_real or unstable % 2:  # an odd count always has a real one
        return colours.runaway_fill, "Runs away"
    if unstable:
        return colours.unstable_fills[1], "Waves"
    if kind == "disease-free":
        return colours.disease_free_fill, "Dies out"
    return colours.stable_fill, "Steady"


def _outline(chart: ChartData, lines: Sequence[Any], tolerance: float) -> tuple[Floats, Floats]:
    x, y = joined(map(shapely.get_coordinates, shapely.simplify(lines, tolerance)))
    return chart.x.value(x), chart.y.value(y)


def _fills(chart: ChartData, colours: Palette, counts: bool) -> list[Trace]:
    groups = defaultdict(list)
    for each in chart.regions:
        colour, label = region_fill(each.unstable, each.kind, colours, each.instability == "real")
        if counts and each.unstable and label == "Waves":
            shades = colours.unstable_fills
            colour, label = (
                shades[min(each.unstable // 2, len(shades)) - 1],
                "Waves, with root count",
            )
        groups[colour, label].append(each.shape)
    traces = []
    for (colour, label), shapes in groups.items():
        # Holes wind the other way, which leaves them unfilled.
        merged = shapely.get_parts(shapely.orient_polygons(shapely.union_all(shapes)))
        x, y = _outline(chart, shapely.get_rings(merged), _FILL_TOLERANCE)
        traces.append(line(x, y, colour, 0, fill="toself", fillcolor=colour, meta=label))
    return traces


def _curves(model: Model, chart: ChartData, colours: Palette, counts: bool) -> list[Trace]:
    """Those among the waves recede, unless they part regions whose counts are shown."""
    has_detail = len(chart.curves) <= _MAX_CURVES_WITH_DETAIL
    waves: list[Floats] = []
    others: list[Floats] = []
    for curve in chart.curves:
        fractions = np.column_stack([chart.x.fraction(curve.x), chart.y.fraction(curve.y)])
        travelled = np.append(0, np.cumsum(np.linalg.norm(np.diff(fractions, axis=0), axis=1)))
        positions = travelled[
            corners(fractions, _LINE_TOLERANCE if has_detail else _FILL_TOLERANCE)
        ]
        if has_detail:  # hovering needs points on the straight parts too
            positions = np.union1d(positions, np.arange(0, travelled[-1], _HOVER_SPACING))
        (waves if curve.kind == "hopf" else others).append(_along(curve, travelled, positions))
    (x, y, omega), (other_x, other_y, _) = joined(waves, 3), joined(others, 3)
    hover = (
        f"Waves %{{customdata:.3~r}} {plot_text(time_units(model))} apart<br>"
        "start to grow across this line (Hopf)<extra></extra>"
    )
    periods = packed(2 * np.pi / np.where(omega > 0, omega, np.nan))
    hopf = line(x, y, colours.unstable, 0.7, name="curves", customdata=periods, hovertemplate=hover)
    return [
        hopf
        | {"opacity": 0.6 if counts else 0.22, "meta": INNER if has_inner_curves(chart) else ""},
        line(other_x, other_y, colours.muted, 1, meta="The equilibrium changes"),
    ]


def has_inner_curves(chart: ChartData) -> bool:
    """Does any Hopf curve lie away from the edge of stability?"""
    has_many = any((each.unstable or 0) > 2 for each in chart.regions)
    return has_many and any(each.kind == "hopf" for each in chart.curves)


def _along(curve: Curve, travelled: Floats, positions: Floats) -> Floats:
    return np.column_stack(
        [np.interp(positions, travelled, v) for v in (curve.x, curve.y, curve.omega)]
    )


def _word(region: Region) -> str:
    if region.unstable is None:
        return "no equilibrium" if region.kind == "none" else "undetermined"
    if region.kind == "switching" and region.instability == "waves":
        return "waves at<br>threshold"
    if region.unstable == 0 and region.kind == "sliding":
        return "held at<br>threshold"
    if region.unstable == 0:
        return "dies out" if region.kind == "disease-free" else "steady"
    return "runs away" if region.instability == "real" else "waves"


def _labels(chart: ChartData, colours: Palette, counts: bool) -> Trace:
    """Each word once, in the largest region that it fits. With `counts`, numbers in the rest."""
    x, y, texts, inks = [], [], [], []
    for region in chart.regions:
        count = region.unstable if counts and region.kind != "switching" else None
        text = str(count) if count else f"<b>{_word(region)}</b>"
        room = _ROOM_FOR_NUMBER if count else _ROOM_FOR_WORD
        if region.shape.area < np.pi * room**2 or (not count and text in texts):
            continue
        radius = shapely.maximum_inscribed_circle(region.shape, tolerance=0.004)
        if radius.length >= room:
            x.append(radius.coords[0][0])
            y.append(radius.coords[0][1])
            texts.append(text)
            inks.append(colours.unstable if region.unstable else colours.text)
    return {
        "type": "scatter",
        "mode": "text",
        "name": "labels",
        "x": packed(chart.x.value(np.array(x))),
        "y": packed(chart.y.value(np.array(y))),
        "text": texts,
        "textfont": {"size": 11 if counts else 13, "color": inks},
        "hoverinfo": "skip",
        "cliponaxis": False,
    }
