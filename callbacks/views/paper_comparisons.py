"""The papers' comparisons, as addresses of the Compare view."""

from functools import cache
from urllib.parse import quote, urlencode

from callbacks.state.number_format import write_number
from callbacks.state.papers_and_lessons import scenario_fields
from callbacks.state.scenarios import Pins
from epilag import reproduction_number
from epilag.studies import Figure, comparisons
from layouts.common.view_state import ViewState

_figures = cache(comparisons)


def _pins(figure: Figure) -> Pins:
    return Pins(tuple(dict(each.model.values) for each in figure.scenarios))


def _address(figure: Figure) -> str:
    first = figure.scenarios[0]
    threshold = reproduction_number(first.model)
    fields = scenario_fields(first)
    fields |= {f"_label{n}": each.label for n, each in enumerate(figure.scenarios, start=1)}
    fields |= {
        "_view": "compare",
        "_pins": str(_pins(figure)),
        "_watch": figure.show[0],
        "_level": write_number(figure.level),
        # Only a logarithmic scale shows when a disease that dies out passes the level.
        "_scale": "log" if threshold is not None and threshold < 1 else "late",
    }
    return f"{quote(first.source)}?{urlencode(fields, safe=',')}"


@cache
def addresses() -> dict[str, str]:
    return {title: _address(figure) for title, figure in _figures().items()}


def matching(view: ViewState) -> Figure | None:
    """The comparison whose scenarios are exactly those pinned."""
    for figure in _figures().values():
        if figure.scenarios[0].source == view.name and _pins(figure) == view.settings["_pins"]:
            return figure
    return None
