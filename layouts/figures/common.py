"""The parts from which the page's own figures are made."""

from epilag.plotting import FONT, Figure, Trace, axis, figure, line, message_figure, note

__all__ = ["FONT", "Figure", "Trace", "axis", "figure", "line", "message_figure", "note"]
