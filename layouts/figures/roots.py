"""A view's characteristic roots."""

from epilag import plotting
from epilag.plotting import Figure, palette
from epilag.stability import Spectrum
from layouts.common.view_state import ViewState


def roots_figure(view: ViewState, spectrum: Spectrum) -> Figure:
    zoom = view.settings["_zoom_roots"]
    return plotting.roots_figure(view.model, spectrum, palette(view.dark), zoom)
