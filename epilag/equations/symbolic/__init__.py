"""Syntax trees to expressions, their derivatives, and machine code."""
