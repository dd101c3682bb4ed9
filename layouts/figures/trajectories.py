"""A view's time plot."""

from collections.abc import Mapping

from epilag import plotting
from epilag.plotting import Figure, palette
from epilag.solver import Run
from epilag.stability import PeriodicAnalysis
from layouts.common.view_state import ViewState


def trajectories_figure(
    view: ViewState, run: Run, levels: Mapping[str, float], periodic: PeriodicAnalysis | None = None
) -> Figure:
    names, mode = view.settings["_show"], view.settings["_scale"]
    span = view.settings["_zoom_time"].get("xaxis", ())
    return plotting.trajectories_figure(
        run, names, palette(view.dark), mode, levels, periodic, t_end=view.t_end, span=span
    )
