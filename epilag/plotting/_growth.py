"""The growth rate of a disturbance along one parameter."""

import numpy as np

from epilag._native import Floats
from epilag.equations import Model
from epilag.plotting._chart import region_fill
from epilag.plotting._figure import Figure, axis, band, dots, figure, line
from epilag.plotting._one_parameter import frame_along, usual_range
from epilag.plotting._palette import Palette
from epilag.plotting._wording import plot_text, terms
from epilag.stability import Scan


def growth_figure(
    model: Model, scan: Scan, values: Floats, growth: Floats, colours: Palette
) -> Figure:
    """The rightmost real part, over the intervals in the chart's colours."""
    shapes = [
        band(each.low, each.high, *region_fill(each.unstable, each.kind, colours))
        for each in scan.intervals
    ]
    upright = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "name": "The equilibrium changes"}
    dashed = {"layer": "below", "line": {"color": colours.muted, "width": 1.5, "dash": "dash"}}
    shapes += [upright | dashed | {"x0": each.value, "x1": each.value} for each in scan.branch_ends]
    symbol = terms(model)[scan.axis.name].plot_symbol
    crossings = [each.value for each in scan.crossings]
    traces = [
        line([scan.axis.low, scan.axis.high], [0, 0], colours.muted, 1),
        line(
            values,
            growth,
            colours.text,
            name="growth",
            meta="Fastest growth",
            hovertemplate=f"{symbol} = %{{x:.5~r}}<br>Growth rate %{{y:.3g}}<extra></extra>",
        ),
        dots(
            crossings,
            np.zeros(len(crossings)),
            {"color": colours.card, "size": 8, "line": {"color": colours.text, "width": 1.5}},
            name="crossings",
            meta="Roots cross",
            hovertemplate=f"Crossing at {symbol} = %{{x:.6~r}}<extra></extra>",
        ),
    ]
    title = f"Growth rate per {plot_text(model.description.time_unit)}"
    frame = frame_along(model, scan.axis, colours)
    frame["xaxis"]["showgrid"] = False
    yaxis = axis(colours, title, range=usual_range(growth, [0.0]), fixedrange=True, showgrid=False)
    return figure(colours, traces, shapes=shapes, yaxis=yaxis, **frame)
