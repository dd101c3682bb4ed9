"""Importing this loads the compiled code, so that no user waits for it."""

import math

import epilag
from callbacks.compute.catalogue import FIRST_MODEL
from callbacks.handlers import handle_live, handle_panel
from callbacks.jobs.runner import code_version

# The integrator is compiled again for events, and for the implicit method.
_JUMPING = "x' = -x; at 0.5: x = 1"
_STIFF = """
equations = "x' = -k*(x - cos(t))"
states = { x = 1 }
parameters = { k = 1e6 }
"""
_CLOSED = "x' = b*y - a*x; y' = a*x - b*y; a = 1, b = 1; x(0) = 1, y(0) = 1"  # a conserved total

code_version()
handle_live({"address": FIRST_MODEL})
handle_live({"address": "sir-growth?tau=2"})  # a run that goes negative
handle_panel("chart", {"model": FIRST_MODEL}, math.inf)
epilag.crossings(epilag.load("sir-growth"), "tau", 0, 1)
epilag.chart(epilag.parse(_CLOSED), ("a", 1, 2), ("b", 1, 2))
epilag.spectrum(epilag.load("sir-growth"), at={"S": 0, "I": 0, "R": 0})
epilag.simulate(epilag.parse(_JUMPING), 1.0)
epilag.simulate(epilag.parse(_STIFF), 1.0)
# Floquet multipliers, from a short history and from a long one.
epilag.cycle(epilag.parse("x' = y; y' = (1 - x^2)*y - x; x(0) = 1, y(0) = 0"))
epilag.cycle(epilag.parse("x' = 2*x*(1 - x(t - 1)); x(0) = 0.5"))
