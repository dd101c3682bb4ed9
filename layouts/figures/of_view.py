"""The engine's figures, drawn with a view's settings and colours."""

from collections.abc import Mapping, Sequence
from typing import Any

from epilag import plotting
from epilag._native import Floats
from epilag.plotting import ChartData, Figure, Landmark, Loop, Trace, palette
from epilag.solver import Run
from epilag.stability import Diagram, PeriodicAnalysis, Scan, Spectrum
from layouts.common.view_state import ViewState


def trajectories_figure(
    view: ViewState,
    run: Run,
    levels: Mapping[str, float],
    periodic: PeriodicAnalysis | None = None,
    at_least: Sequence[Mapping[str, Any]] = (),
) -> Figure:
    names, mode, colours = view.settings["_show"], view.settings["_scale"], palette(view.dark)
    span = view.settings["_zoom_time"].get("xaxis", ())
    return plotting.trajectories_figure(
        run, names, colours, mode, levels, periodic, t_end=view.t_end, span=span, at_least=at_least
    )


def phase_figure(
    view: ViewState,
    runs: Sequence[Run],
    landmarks: Sequence[Landmark],
    zoom_setting: str = "_zoom_phase",
    loop: Loop | None = None,
) -> Figure:
    names = [name for key in ("_px", "_py", "_pz") if (name := view.settings[key])]
    mode, zoom = view.settings["_scale"], view.settings[zoom_setting]
    return plotting.phase_figure(runs, names, palette(view.dark), mode, landmarks, loop, zoom)


def roots_figure(view: ViewState, spectrum: Spectrum) -> Figure:
    zoom = view.settings["_zoom_roots"]
    return plotting.roots_figure(view.model, spectrum, palette(view.dark), zoom)


def chart_figure(
    view: ViewState, chart: ChartData, shading: Trace | None = None, counts: bool = False
) -> Figure:
    return plotting.chart_figure(view.model, chart, palette(view.dark), shading, counts)


def growth_shading(view: ViewState, x: Floats, y: Floats, growth: Floats) -> Trace:
    return plotting.growth_shading(view.model, x, y, growth, palette(view.dark))


def growth_figure(view: ViewState, scan: Scan, values: Floats, growth: Floats) -> Figure:
    return plotting.growth_figure(view.model, scan, values, growth, palette(view.dark))


def diagram_figure(view: ViewState, diagram: Diagram) -> Figure:
    return plotting.diagram_figure(view.model, diagram, view.settings["_state"], palette(view.dark))
