"""The page's tabs, and the slower panels within them."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import layouts.views.compare.tab
import layouts.views.data.tab
import layouts.views.explore
import layouts.views.explore_periodic
import layouts.views.lessons
import layouts.views.papers.tab
import layouts.views.stability
from callbacks.views import (
    compare,
    data,
    explore,
    explore_periodic,
    fit,
    lessons,
    papers,
    sensitivity,
    stability,
    worksheet,
)
from callbacks.views.preconditions import (
    needs_equilibria,
    needs_one_parameter,
    needs_parameter,
    needs_sensitivity,
    needs_two_parameters,
)
from epilag.equations import Model
from epilag.stability import is_periodic_epidemic
from layouts.common.view_state import Parts, ViewState


@dataclass(frozen=True)
class Panel:
    """A plot with a lane of its own, so that it never holds up the sliders.

    Its graph has the panel's name as id, and its messages go to that name with "-caption".
    It sees only the settings that name it in state/settings.py.
    """

    inputs: Callable[[ViewState], object]
    """What it depends on besides those settings, such as the model's values."""
    parts: Callable[..., Parts]
    """In a job, or if it may become one, this also gets a function to report progress to."""
    _: KW_ONLY
    precondition: Callable[[Model], str] = lambda _model: ""
    """Why it does not apply to a model, if it does not."""
    follows_drag: Callable[[ViewState], bool] = lambda _view: False
    is_job: bool = False
    falls_back_to_job: bool = False
    """It becomes a job if a plain request has not finished it in about a second."""
    starts_manually: bool = False
    """Once out of date, it waits for the user's button."""
    shows_unfinished: bool = False
    """Its job's `parts` also gets a function that shows other parts until they are ready."""
    is_client_cached: bool = False
    """The browser keeps it, and restyles each figure from the part with its id and "-looks"."""


class Tab(NamedTuple):
    title: str
    body: Callable[[Model], list[Any]]
    live_parts: Callable[[ViewState, Collection[str]], Parts]
    panels: Mapping[str, Panel]
    plots: Mapping[str, str]
    tables: Mapping[str, str]


TABS = {
    "explore": Tab(
        "Explore",
        layouts.views.explore.body,
        explore.live_parts,
        {
            "chart": Panel(
                explore.chart_inputs,
                explore.chart_parts,
                follows_drag=explore.chart_is_quick,
                falls_back_to_job=True,
                precondition=needs_one_parameter,
            )
        },
        layouts.views.explore.PLOTS,
        layouts.views.explore.TABLES,
    ),
    "stability": Tab(
        "Stability",
        layouts.views.stability.body,
        lambda _view, _skipped: {},
        {
            "scan": Panel(
                stability.scan_inputs,
                stability.scan_parts,
                falls_back_to_job=True,
                precondition=needs_one_parameter,
            ),
            "diagram": Panel(
                stability.diagram_inputs,
                stability.diagram_parts,
                is_job=True,
                shows_unfinished=True,
                precondition=needs_one_parameter,
            ),
            "orbit": Panel(
                stability.orbit_inputs,
                stability.orbit_parts,
                is_job=True,
                precondition=needs_equilibria,
            ),
            "map": Panel(
                stability.map_inputs,
                stability.map_parts,
                is_job=True,
                precondition=needs_two_parameters,
            ),
            "worksheet": Panel(
                worksheet.worksheet_inputs, worksheet.worksheet_parts, precondition=needs_equilibria
            ),
        },
        layouts.views.stability.PLOTS,
        layouts.views.stability.TABLES,
    ),
    "compare": Tab(
        "Compare",
        compare.body,
        compare.live_parts,
        {
            "overlay": Panel(
                compare.scenarios,
                compare.overlay_parts,
                follows_drag=lambda _view: True,
                falls_back_to_job=True,
            ),
            "family": Panel(
                compare.swept,
                compare.sweep_parts,
                falls_back_to_job=True,
                precondition=needs_parameter,
            ),
            "levers": Panel(
                sensitivity.elasticity_inputs,
                sensitivity.elasticity_parts,
                falls_back_to_job=True,
                precondition=needs_sensitivity,
            ),
            "sobol": Panel(
                sensitivity.sobol_inputs,
                sensitivity.sobol_parts,
                is_job=True,
                starts_manually=True,
                precondition=needs_parameter,
            ),
        },
        layouts.views.compare.tab.PLOTS,
        layouts.views.compare.tab.TABLES,
    ),
    "papers": Tab(
        "Papers",
        layouts.views.papers.tab.body,
        papers.live_parts,
        {"paper": Panel(papers.paper_inputs, papers.paper_parts)},
        {},
        {},
    ),
    "data": Tab(
        "Data",
        data.body,
        data.live_parts,
        {
            "counts": Panel(data.table_inputs, data.table_parts),
            "fit": Panel(
                fit.fit_inputs,
                fit.fit_parts,
                is_job=True,
                starts_manually=True,
                is_client_cached=True,
            ),
        },
        layouts.views.data.tab.PLOTS,
        layouts.views.data.tab.TABLES,
    ),
    "lessons": Tab("Lessons", layouts.views.lessons.body, lessons.live_parts, {}, {}, {}),
}
PERIODIC_TABS = {
    "explore": Tab(
        "Explore",
        layouts.views.explore_periodic.body,
        explore_periodic.live_parts,
        {
            "threshold": Panel(
                explore_periodic.threshold_inputs,
                explore_periodic.threshold_parts,
                falls_back_to_job=True,
                precondition=needs_parameter,
            )
        },
        layouts.views.explore_periodic.PLOTS,
        layouts.views.explore_periodic.TABLES,
    )
}
"""A seasonal or pulsed epidemic gets these in place of the tabs with the same names."""
PANELS = {
    name: panel
    for tab in (*TABS.values(), *PERIODIC_TABS.values())
    for name, panel in tab.panels.items()
}


def tab_for(model: Model, shown: str) -> Tab:
    is_replaced = shown in PERIODIC_TABS and is_periodic_epidemic(model)
    return (PERIODIC_TABS if is_replaced else TABS)[shown]
