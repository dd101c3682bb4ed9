"""Figures that tabs share: a view's settings, passed to `epilag.plotting`."""
