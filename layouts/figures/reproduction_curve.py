"""The periodic R0 along one parameter."""

import numpy as np

from epilag.plotting import Figure, axis, band, dots, figure, line, message_figure, palette
from epilag.stability import ReproductionCurve
from layouts.common.formatting import terms
from layouts.common.view_state import ViewState

_OUTLIER_RATIO = 4


def reproduction_figure(view: ViewState, curve: ReproductionCurve) -> Figure:
    """The curve, over the stretches where the disease can and cannot invade."""
    colours, along, term = palette(view.dark), curve.axis, terms(view.model)[curve.axis.name]
    finite = curve.r0[np.isfinite(curve.r0)]
    if not finite.size:
        return message_figure(colours, "There is no finite R₀ anywhere in this range.")
    # A rate of recovery near 0 sends R0 far up, which must not flatten the rest.
    usual = np.interp(
        along.value(np.linspace(0, 1, 21)), curve.values[np.isfinite(curve.r0)], finite
    )
    top = 1.08 * max(min(finite.max(), _OUTLIER_RATIO * max(np.median(usual), 1.0)), 1.2)
    fills = {
        True: (colours.unstable_fills[0], "Can invade"),
        False: (colours.disease_free_fill, "Dies out"),
    }
    shapes = [band(low, high, *fills[invades]) for low, high, invades in curve.stretches()]
    at_one = [each.value for each in curve.thresholds]
    traces = [
        line([along.low, along.high], [1, 1], colours.muted, 1, dash="dot"),
        line(
            curve.values,
            curve.r0,
            colours.text,
            name="r0",
            meta="Periodic R₀",
            hovertemplate=f"{term.plot_symbol} = %{{x:.5~r}}<br>R₀ = %{{y:.4g}}<extra></extra>",
        ),
        dots(
            at_one,
            np.ones(len(at_one)),
            {"color": colours.card, "size": 9, "line": {"color": colours.text, "width": 1.5}},
            name="thresholds",
            meta="R₀ is 1",
            hovertemplate=f"R₀ is 1 at {term.plot_symbol} = %{{x:.6~r}}<extra></extra>",
        ),
    ]
    return figure(
        colours,
        traces,
        xaxis=axis(colours, term.axis_title, range=[along.low, along.high]),
        yaxis=axis(colours, "Periodic R₀", range=[0, float(top)], fixedrange=True),
        shapes=shapes,
        meta={"marker": [along.name], "ink": colours.text},
        clickanywhere=True,
        margin={"l": 52, "r": 18, "t": 8, "b": 40, "autoexpand": False},
    )
