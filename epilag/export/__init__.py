"""A model as text, for epilag and for other programs. Private: use `epilag` itself."""

from epilag.export._to_text import to_text
from epilag.export._xppaut import ode_text

__all__ = ["ode_text", "to_text"]
