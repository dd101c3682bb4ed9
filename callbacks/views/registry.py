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
    without_equilibria,
    without_levers,
    without_line,
    without_parameter,
    without_plane,
)
from epilag.equations import Model
from layouts.common.view_state import Parts, View


class Panel(NamedTuple):
    """A plot with a lane of its own, so that it never holds up the sliders.

    The browser asks for it again only when its `inputs` change. Its graph has the lane's name
    as id, and the place for its messages that name with "-key". A `job` runs in the background,
    and its `parts` get a function to report progress to. One with `costly` inputs waits for the
    user to start it whenever those change. One that `may_be_slow` reports progress too, and moves
    to the background if a request has not finished it in about a second. The browser holds on to
    one that `is_kept`, and restyles it from the part with its name and "-looks".
    If it has an `obstacle` for a model, its card says that instead.
    """

    inputs: Callable[[View], object]
    parts: Callable[..., Parts]
    follows_drag: Callable[[View], bool] = lambda _view: False
    job: bool = False
    may_be_slow: bool = False
    costly: Callable[[View], object] | None = None
    obstacle: Callable[[Model], str] = lambda _model: ""
    is_kept: bool = False


class Tab(NamedTuple):
    title: str
    stage: Callable[[Model], list[Any]]
    live_parts: Callable[[View, Collection[str]], Parts]
    panels: Mapping[str, Panel]
    plots: Mapping[str, str]
    tables: Mapping[str, str]


TABS = {
    "explore": Tab(
        "Explore",
        layouts.views.explore.stage,
        explore.live_parts,
        {
            "chart": Panel(
                explore.chart_inputs,
                explore.chart_parts,
                explore.chart_is_quick,
                may_be_slow=True,
                obstacle=without_line,
            )
        },
        layouts.views.explore.PLOTS,
        layouts.views.explore.TABLES,
    ),
    "stability": Tab(
        "Stability",
        layouts.views.stability.stage,
        lambda _view, _skipped: {},
        {
            "scan": Panel(
                stability.scan_inputs, stability.scan_parts, may_be_slow=True, obstacle=without_line
            ),
            "diagram": Panel(
                stability.diagram_inputs,
                stability.diagram_parts,
                job=True,
                costly=stability.branch_inputs,
                obstacle=without_line,
            ),
            "orbit": Panel(
                stability.orbit_inputs, stability.orbit_parts, job=True, obstacle=without_equilibria
            ),
            "map": Panel(
                stability.map_inputs, stability.map_parts, job=True, obstacle=without_plane
            ),
        },
        layouts.views.stability.PLOTS,
        layouts.views.stability.TABLES,
    ),
    "compare": Tab(
        "Compare",
        compare.stage,
        compare.live_parts,
        {
            "overlay": Panel(
                compare.overlay_inputs, compare.overlay_parts, lambda _view: True, may_be_slow=True
            ),
            "family": Panel(
                compare.family_inputs,
                compare.family_parts,
                may_be_slow=True,
                obstacle=without_parameter,
            ),
            "levers": Panel(
                sensitivity.elasticity_inputs,
                sensitivity.elasticity_parts,
                may_be_slow=True,
                obstacle=without_levers,
            ),
            "sobol": Panel(
                sensitivity.sobol_inputs,
                sensitivity.sobol_parts,
                job=True,
                costly=sensitivity.sobol_inputs,
                obstacle=without_parameter,
            ),
        },
        layouts.views.compare.tab.PLOTS,
        layouts.views.compare.tab.TABLES,
    ),
    "papers": Tab(
        "Papers",
        layouts.views.papers.tab.stage,
        papers.live_parts,
        {"paper": Panel(papers.paper_inputs, papers.paper_parts)},
        {},
        {},
    ),
    "data": Tab(
        "Data",
        data.stage,
        data.live_parts,
        {
            "counts": Panel(data.table_inputs, data.table_parts),
            "fit": Panel(
                data.fit_inputs, data.fit_parts, job=True, costly=data.fit_inputs, is_kept=True
            ),
        },
        layouts.views.data.tab.PLOTS,
        layouts.views.data.tab.TABLES,
    ),
    "lessons": Tab("Lessons", layouts.views.lessons.stage, lessons.live_parts, {}, {}, {}),
}
PANELS = {name: panel for tab in TABS.values() for name, panel in tab.panels.items()}
