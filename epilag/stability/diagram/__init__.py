"""Bifurcation diagrams: branches of equilibria and of cycles."""
