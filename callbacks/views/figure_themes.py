"""A figure in every look, so that the browser can restyle a result that the server has not kept."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any

from epilag.plotting import Figure
from layouts.common.view_state import ViewState
from layouts.figures.presentation import for_projector


def theme_variant(view: ViewState) -> str:
    return ("dark" if view.dark else "light") + "-large" * bool(view.settings["_present"])


def theme_variants(view: ViewState, draw: Callable[[ViewState], Figure]) -> dict[str, Any]:
    """By look, the figure without its numbers. assets/js/core/kept.js puts those back."""
    found = {}
    for dark, present in product((False, True), ("", "1")):
        other = replace(view, dark=dark, settings={**view.settings, "_present": present})
        figure = draw(other)
        if present:
            figure = for_projector({"": {"figure": figure}})[""]["figure"]
        styles = [{k: v for k, v in each.items() if k not in ("x", "y")} for each in figure["data"]]
        found[theme_variant(other)] = figure | {"data": styles}
    return found
