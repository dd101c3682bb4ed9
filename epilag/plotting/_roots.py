"""Characteristic roots in the complex plane."""

from typing import Any

import numpy as np

from epilag.equations import Model
from epilag.plotting._figure import Figure, Zoom, axis, band, dots, figure, message_figure, note
from epilag.plotting._palette import Palette
from epilag.plotting._wording import plot_text
from epilag.stability import Spectrum

_STABLE_ROOTS_IN_VIEW = 8
_FARTHEST_IN_VIEW = 4  # times the size of the leading roots
_ROUND_STEPS = np.array([1, 1.5, 2, 3, 5, 7, 10])


def roots_figure(
    model: Model, spectrum: Spectrum, colours: Palette, zoom: Zoom | None = None
) -> Figure:
    roots = spectrum.roots
    if not roots.size:
        return message_figure(colours, spectrum.message)
    leading = roots[: (spectrum.unstable or 0) + _STABLE_ROOTS_IN_VIEW]
    size = np.abs(roots[:2]).max()
    if np.isfinite(spectrum.right_of) and size:  # a delay's far roots would hide the leading ones
        leading = leading[leading.real >= -_FARTHEST_IN_VIEW * size]
    width = max(np.abs(leading.real).max(), 0.1 * size) or 1.0
    left = _rounded_up(max(-1.1 * leading.real.min(), 0.3 * width))
    right = _rounded_up(max(1.2 * leading.real.max(), 0.3 * left))
    top = _rounded_up(1.15 * np.abs(leading.imag).max() or width)

    hover = "Growth rate %{x:.4g}<br>Frequency %{y:.4g}<extra></extra>"
    groups = (
        (roots.real < 0, "Root that fades", {"color": colours.stable, "size": 7}),
        (
            roots.real == 0,
            "Root on the axis",
            {"color": colours.text, "size": 9, "symbol": "square"},
        ),
        (
            roots.real > 0,
            "Root that grows",
            {"color": colours.unstable, "size": 10, "symbol": "diamond"},
        ),
    )
    traces = [
        dots(roots[where].real, roots[where].imag, marker, hovertemplate=hover, meta=label)
        for where, label, marker in groups
    ]
    shapes = [band(0, 50 * right, colours.unstable_fills[0])]
    if spectrum.right_of > -left:
        shapes.append(band(-50 * left, spectrum.right_of, colours.empty_fill, "Not searched"))
    above: dict[str, Any] = {"yanchor": "bottom", "name": "hint"}
    unit = plot_text(model.description.time_unit)
    return figure(
        colours,
        traces,
        zoom,
        xaxis=axis(
            colours,
            f"Growth rate per {unit} (Re)",
            range=[-left, right],
            nticks=5,
            zeroline=True,
            zerolinecolor=colours.muted,
        ),
        yaxis=axis(colours, "Frequency (Im)", range=[-top, top], nticks=6),
        margin={"l": 58, "r": 22, "t": 18, "b": 40, "autoexpand": False},
        shapes=shapes,
        annotations=[
            note("fades", 0, 1, colours.stable, xanchor="left", **above),
            note("grows", 1, 1, colours.unstable, xanchor="right", **above),
        ],
    )


def _rounded_up(value: float) -> float:
    """In steps, so that the axes hold still while a slider moves the roots."""
    power = 10.0 ** np.floor(np.log10(value))
    return float(power * _ROUND_STEPS[min(np.searchsorted(_ROUND_STEPS, value / power), 6)])
