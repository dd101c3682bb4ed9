"""Choosing the range of a state's axis."""

from epilag.plotting import scale_for

__all__ = ["scale_for"]
