"""Equilibria: conservation laws, Newton's method and a multistart search."""
