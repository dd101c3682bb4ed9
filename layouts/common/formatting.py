"""Names, numbers and units on the page. Figures word them in the same way."""

import re
from typing import Any

from dash import html

from epilag import plotting
from epilag.equations import Model, symbol_parts
from epilag.plotting import (
    beside_one,
    duration,
    number,
    plot_text,
    power_of_e,
    series_names,
    time_unit,
    time_units,
    visible_series,
)

__all__ = [
    "Term",
    "beside_one",
    "duration",
    "file_stem",
    "number",
    "plot_text",
    "power_of_e",
    "series_names",
    "terms",
    "time_unit",
    "time_units",
    "visible_series",
]

_MAX_STEM_LENGTH = 60


class Term(plotting.Term):
    """One that can also be set in the page's markup."""

    __slots__ = ()

    @property
    def symbol(self) -> Any:
        base, subscript = symbol_parts(self.name)
        return html.Var([base, html.Sub(subscript)] if subscript else base)


def terms(model: Model) -> dict[str, Term]:
    return {name: Term._make(each) for name, each in plotting.terms(model).items()}


def file_stem(title: str) -> str:
    """Empty if the title has no letter or digit."""
    words = re.sub(r"[\W_]+", "-", title.lower().replace("'", ""))
    return words[:_MAX_STEM_LENGTH].strip("-")
