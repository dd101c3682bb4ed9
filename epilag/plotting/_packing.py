"""Arrays in Plotly's binary form, which is quicker to write and to read than JSON's."""

import base64

import numpy as np
from numpy.typing import ArrayLike

from epilag._native import Floats, compiled

_FLOAT32_RANGE = (1e-36, 1e36)
_FLOAT32_RESOLUTION = 1e-4  # the spread, against the size, below which steps would show


def packed(values: ArrayLike) -> dict[str, str]:
    """In single precision where that is enough."""
    array = np.array(values, dtype=float, order="C").ravel()
    kind = "f4" if _fits_single(array) else "f8"
    return {"dtype": kind, "bdata": base64.b64encode(array.astype(f"<{kind}").data).decode()}


def unpacked(array: dict[str, str]) -> Floats:
    shape = [int(each) for each in array.get("shape", "-1").split(",")]
    return (
        np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"]).astype(float).reshape(shape)
    )


@compiled
def _fits_single(values: Floats) -> bool:
    """Also turns infinities into gaps."""
    low, high, smallest = np.inf, -np.inf, np.inf
    for i, value in enumerate(values):
        if np.isinf(value):
            values[i] = np.nan
        elif abs(value) > 0:
            low, high, smallest = min(low, value), max(high, value), min(smallest, abs(value))
    largest = max(high, -low)
    is_in_range = _FLOAT32_RANGE[0] < smallest and largest < _FLOAT32_RANGE[1]
    return low > high or (is_in_range and high - low > _FLOAT32_RESOLUTION * largest)
