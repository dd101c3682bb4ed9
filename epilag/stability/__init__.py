"""Equilibria and their stability. Private: use `epilag` itself."""

from epilag.stability._chart import Chart, chart, chart_with_progress, rightmost_grid
from epilag.stability._crossings import crossings, scan
from epilag.stability._double_hopf import DoubleHopf
from epilag.stability._equilibria import Equilibrium, chosen, equilibria, principal
from epilag.stability._linearisation import Linearisation, linearise
from epilag.stability._overview import Overview, Statics, levels, overview, statics
from epilag.stability._plane import Axis, Curve, Region, checked_axis
from epilag.stability._reproduction import reproduction_number, reproduction_number_among
from epilag.stability._scan import Crossing, Crossings, Ending, Margin, Scan, Window, margin_in
from epilag.stability._settling import Settling, settling
from epilag.stability._spectrum import Spectrum, count_unstable, spectrum, spectrum_at
from epilag.stability._triangle import bracketed_zeros

__all__ = [
    "Axis",
    "Chart",
    "Crossing",
    "Crossings",
    "Curve",
    "DoubleHopf",
    "Ending",
    "Equilibrium",
    "Linearisation",
    "Margin",
    "Overview",
    "Region",
    "Scan",
    "Settling",
    "Spectrum",
    "Statics",
    "Window",
    "bracketed_zeros",
    "chart",
    "chart_with_progress",
    "checked_axis",
    "chosen",
    "count_unstable",
    "crossings",
    "equilibria",
    "levels",
    "linearise",
    "margin_in",
    "overview",
    "principal",
    "reproduction_number",
    "reproduction_number_among",
    "rightmost_grid",
    "scan",
    "settling",
    "spectrum",
    "spectrum_at",
    "statics",
]
