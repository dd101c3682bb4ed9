"""The unit of a model's time."""

import math
from functools import lru_cache

from epilag.equations import Model, forcing_terms, parse_file
from epilag.stability.periodic._period import forcing_of


def time_unit(model: Model) -> str:
    """A file that names none counts in days, unless it has seasons such as cos(2*pi*t)."""
    is_in_years = model.system.depends_on_time and _has_unit_seasons(model.text)
    return "year" if is_in_years else model.description.time_unit


@lru_cache(maxsize=64)
def _has_unit_seasons(text: str) -> bool:
    model = parse_file(text)
    frequencies = abs(forcing_terms(model.system).frequencies(model.arguments()))
    if "time_unit" in text or not frequencies.size or isinstance(forcing := forcing_of(model), str):
        return False
    return math.isclose(frequencies.min(), 1) or math.isclose(forcing.period, 1)
