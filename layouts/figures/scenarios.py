"""One state against time, from several runs on the same axes."""

from epilag.plotting import Pen, Track, scenarios_figure

__all__ = ["Pen", "Track", "scenarios_figure"]
