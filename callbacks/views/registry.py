"""The page's views, and the slower panels within them."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import layouts.views.compare.tab
import layouts.views.data.tab
import layouts.views.explore
import layouts.views.lessons
import layouts.views.papers.tab
import layouts.views.stability
from callbacks.views import compare, data, explore, lessons, papers, sensitivity, stability
from callbacks.views.preconditions import (
    needs_equilibria,
    needs_one_parameter,
    needs_parameter,
    needs_sensitivity,
    needs_two_parameters,
)
from epilag.equations import Model
from layouts.common.view_state import Parts, ViewState


class Panel(NamedTuple):
    """A plot with a lane of its own, so that it never holds up the sliders.

    The browser asks for it again only when its `inputs` change. Its graph has the lane's name
    as id, and its messages that name with "-caption". A `job` runs in the background,
    and its `parts` get a function to report progress to. One with `costly` inputs waits for the
    user to start it whenever those change. One that `falls_back_to_job` reports progress too, and moves
    to the background if a request has not finished it in about a second. The browser holds on to
    one that `is_client_cached`, and restyles it from the part with its name and "-looks".
    If it has an `precondition` for a model, its card says that instead.
    """

    inputs: Callable[[ViewState], object]
    parts: Callable[..., Parts]
    follows_drag: Callable[[ViewState], bool] = lambda _view: False
    job: bool = False
    falls_back_to_job: bool = False
    costly: Callable[[ViewState], object] | None = None
    precondition: Callable[[Model], str] = lambda _model: ""
    is_client_cached: bool = False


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
                explore.chart_is_quick,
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
                job=True,
                costly=stability.branch_inputs,
                precondition=needs_one_parameter,
            ),
            "orbit": Panel(
                stability.orbit_inputs,
                stability.orbit_parts,
                job=True,
                precondition=needs_equilibria,
            ),
            "map": Panel(
                stability.map_inputs,
                stability.map_parts,
                job=True,
                precondition=needs_two_parameters,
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
                compare.overlay_inputs,
                compare.overlay_parts,
                lambda _view: True,
                falls_back_to_job=True,
            ),
            "family": Panel(
                compare.sweep_inputs,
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
                job=True,
                costly=sensitivity.sobol_inputs,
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
                data.fit_inputs,
                data.fit_parts,
                job=True,
                costly=data.fit_inputs,
                is_client_cached=True,
            ),
        },
        layouts.views.data.tab.PLOTS,
        layouts.views.data.tab.TABLES,
    ),
    "lessons": Tab("Lessons", layouts.views.lessons.body, lessons.live_parts, {}, {}, {}),
}
PANELS = {name: panel for tab in TABS.values() for name, panel in tab.panels.items()}
