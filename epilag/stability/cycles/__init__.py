"""Periodic orbits: collocation, Floquet multipliers and continuation."""
