"""Figures, for the page and for `plot` alike. Private: use `epilag` itself."""

from epilag.plotting._axis_ranges import scale_for
from epilag.plotting._bifurcation_marks import MARKS
from epilag.plotting._chart import (
    INNER,
    chart_figure,
    growth_shading,
    has_inner_curves,
    region_fill,
)
from epilag.plotting._chart_data import ChartData
from epilag.plotting._diagram import diagram_figure
from epilag.plotting._figure import (
    FONT,
    Figure,
    Trace,
    axis,
    band,
    dots,
    figure,
    line,
    message_figure,
    note,
)
from epilag.plotting._fit import KIND_TITLES, Counts, FitRow, fit_figure, overlay_figure
from epilag.plotting._fit_chart import fitted_chart, has_chart, with_fit
from epilag.plotting._growth import growth_figure
from epilag.plotting._landmarks import Landmark, landmarks_of, resting_levels
from epilag.plotting._palette import DARK, LIGHT, Palette, palette, series_colours, tint
from epilag.plotting._paper import LEGEND
from epilag.plotting._phase_portrait import Loop, phase_figure
from epilag.plotting._plot import plot
from epilag.plotting._roots import roots_figure
from epilag.plotting._scenarios import Pen, Track, scenarios_figure
from epilag.plotting._series import first_across, first_rows, series_names, visible_series
from epilag.plotting._trajectories import trajectories_figure
from epilag.plotting._wording import (
    Term,
    beside_one,
    duration,
    number,
    plot_text,
    power_of_e,
    terms,
    time_units,
)
from epilag.stability import time_unit

__all__ = [
    "DARK",
    "FONT",
    "INNER",
    "KIND_TITLES",
    "LEGEND",
    "LIGHT",
    "MARKS",
    "ChartData",
    "Counts",
    "Figure",
    "FitRow",
    "Landmark",
    "Loop",
    "Palette",
    "Pen",
    "Term",
    "Trace",
    "Track",
    "axis",
    "band",
    "beside_one",
    "chart_figure",
    "diagram_figure",
    "dots",
    "duration",
    "figure",
    "first_across",
    "first_rows",
    "fit_figure",
    "fitted_chart",
    "growth_figure",
    "growth_shading",
    "has_chart",
    "has_inner_curves",
    "landmarks_of",
    "line",
    "message_figure",
    "note",
    "number",
    "overlay_figure",
    "palette",
    "phase_figure",
    "plot",
    "plot_text",
    "power_of_e",
    "region_fill",
    "resting_levels",
    "roots_figure",
    "scale_for",
    "scenarios_figure",
    "series_colours",
    "series_names",
    "terms",
    "time_unit",
    "time_units",
    "tint",
    "trajectories_figure",
    "visible_series",
    "with_fit",
]
