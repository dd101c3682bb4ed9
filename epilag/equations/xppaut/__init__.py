"""Importing and exporting XPPAUT's .ode files."""
