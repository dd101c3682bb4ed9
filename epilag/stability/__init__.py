"""Equilibria and their stability. Private: use `epilag` itself."""

from epilag.stability._chart import Chart, chart, chart_with_progress, rightmost_grid
from epilag.stability._choice import At, chosen
from epilag.stability._counting import count_unstable
from epilag.stability._course import Course, course
from epilag.stability._crossings import crossings, scan
from epilag.stability._double_hopf import DoubleHopf
from epilag.stability._equilibria import Equilibrium, nearest_to_start
from epilag.stability._linearisation import Linearisation, linearise
from epilag.stability._outbreak import Outbreak
from epilag.stability._overview import Overview, Statics, levels, overview, statics, thresholds
from epilag.stability._plane import Axis, Curve, Region, checked_axis
from epilag.stability._reproduction import Reproduction, reproduction_number
from epilag.stability._scan import Crossing, Crossings, Ending, Margin, Scan, Window, margin_in
from epilag.stability._spectrum import Spectrum, spectrum, spectrum_at
from epilag.stability._steady_states import equilibria
from epilag.stability._structure import Structure, structure_of
from epilag.stability._triangle import bracketed_zeros
from epilag.stability._waves import NOISE, waves

__all__ = [
    "NOISE",
    "At",
    "Axis",
    "Chart",
    "Course",
    "Crossing",
    "Crossings",
    "Curve",
    "DoubleHopf",
    "Ending",
    "Equilibrium",
    "Linearisation",
    "Margin",
    "Outbreak",
    "Overview",
    "Region",
    "Reproduction",
    "Scan",
    "Spectrum",
    "Statics",
    "Structure",
    "Window",
    "bracketed_zeros",
    "chart",
    "chart_with_progress",
    "checked_axis",
    "chosen",
    "count_unstable",
    "course",
    "crossings",
    "equilibria",
    "levels",
    "linearise",
    "margin_in",
    "nearest_to_start",
    "overview",
    "reproduction_number",
    "rightmost_grid",
    "scan",
    "spectrum",
    "spectrum_at",
    "statics",
    "structure_of",
    "thresholds",
    "waves",
]
