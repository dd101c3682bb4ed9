"""A view's phase portrait."""

from collections.abc import Sequence

from epilag import plotting
from epilag.plotting import Figure, Landmark, Loop, palette
from epilag.solver import Run
from layouts.common.view_state import ViewState

__all__ = ["Landmark", "Loop", "phase_figure"]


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
