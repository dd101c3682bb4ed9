"""The axes of a figure along one parameter."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from epilag._native import Floats
from epilag.equations import Model
from epilag.plotting._figure import axis
from epilag.plotting._palette import Palette
from epilag.plotting._wording import terms
from epilag.stability import Axis

_OUTLIER_RATIO = 6


def frame_along(model: Model, along: Axis, colours: Palette) -> dict[str, Any]:
    title = terms(model)[along.name].axis_title
    return {
        "xaxis": axis(colours, title, range=[along.low, along.high]),
        "meta": {"marker": [along.name], "ink": colours.text},
        "clickanywhere": True,
        "margin": {"l": 66, "r": 18, "t": 8, "b": 40, "autoexpand": False},
    }


def usual_range(values: Floats, must_hold: Sequence[float]) -> list[float]:
    """A range that a few values on their way to infinity do not flatten."""
    values = np.append(values[np.isfinite(values)], must_hold)
    inner = np.percentile(values, [10, 90])
    reach = _OUTLIER_RATIO * np.ptp(inner) or np.inf
    kept = np.append(values[(values >= inner[0] - reach) & (values <= inner[1] + reach)], must_hold)
    padding = 0.08 * np.ptp(kept) or 1.0
    return [float(kept.min() - padding), float(kept.max() + padding)]
