"""Equilibria and their stability. Private: use `epilag` itself."""

from epilag.stability._axis import Axis, checked_axis
from epilag.stability._bracketing import bracketed_zeros
from epilag.stability._linearisation import Linearisation, linearise
from epilag.stability._next_generation import Reproduction
from epilag.stability._reproduction_number import reproduction_number
from epilag.stability.charts._chart import Chart, chart, chart_with_progress, rightmost_grid
from epilag.stability.charts._double_hopf import DoubleHopf
from epilag.stability.charts._geometry import Curve, Region
from epilag.stability.charts._two_delays import DelayPlane
from epilag.stability.continuation._branch import kind_with_switching
from epilag.stability.continuation._crossings import crossings, scan
from epilag.stability.continuation._results import (
    BranchEnd,
    Crossing,
    Crossings,
    Margin,
    Scan,
    StabilityInterval,
    margin_in,
)
from epilag.stability.cycles._branches import CycleBranch, DiagramBranch, End
from epilag.stability.cycles._cycle import cycle
from epilag.stability.cycles._result import Cycle
from epilag.stability.diagram._bifurcation import Bifurcation
from epilag.stability.diagram._diagram import Diagram, bifurcation_diagram, diagram_in_stages
from epilag.stability.periodic._control import control_axis, likeliest_control
from epilag.stability.periodic._invasion import AT_ONE, Invasion
from epilag.stability.periodic._period import Forcing, forcing_of
from epilag.stability.periodic._rhythm import MIN_PERIODS, Rhythm, rhythm
from epilag.stability.periodic._summary import (
    PeriodicAnalysis,
    is_periodic_epidemic,
    periodic_analysis,
)
from epilag.stability.periodic._threshold import (
    ReproductionCurve,
    reproduction_curve,
)
from epilag.stability.periodic._time_unit import time_unit
from epilag.stability.roots._counting import count_unstable
from epilag.stability.roots._equilibrium_choice import At, chosen
from epilag.stability.roots._spectrum import Spectrum, spectrum, spectrum_at
from epilag.stability.steady_states._search import Equilibrium, nearest_to_start
from epilag.stability.steady_states._structure import Structure, structure_of
from epilag.stability.steady_states._verified_search import equilibria
from epilag.stability.verdict._course import Course, course
from epilag.stability.verdict._final_size import Outbreak
from epilag.stability.verdict._stage_starts import Misfit, misfits
from epilag.stability.verdict._summary import (
    EquilibriumAnalysis,
    Overview,
    equilibrium_analysis,
    levels,
    overview,
    thresholds,
)
from epilag.stability.verdict._wave_spacing import NOISE, waves

__all__ = [
    "AT_ONE",
    "MIN_PERIODS",
    "NOISE",
    "At",
    "Axis",
    "Bifurcation",
    "BranchEnd",
    "Chart",
    "Course",
    "Crossing",
    "Crossings",
    "Curve",
    "Cycle",
    "CycleBranch",
    "DelayPlane",
    "Diagram",
    "DiagramBranch",
    "DoubleHopf",
    "End",
    "Equilibrium",
    "EquilibriumAnalysis",
    "Forcing",
    "Invasion",
    "Linearisation",
    "Margin",
    "Misfit",
    "Outbreak",
    "Overview",
    "PeriodicAnalysis",
    "Region",
    "Reproduction",
    "ReproductionCurve",
    "Rhythm",
    "Scan",
    "Spectrum",
    "StabilityInterval",
    "Structure",
    "bifurcation_diagram",
    "bracketed_zeros",
    "chart",
    "chart_with_progress",
    "checked_axis",
    "chosen",
    "control_axis",
    "count_unstable",
    "course",
    "crossings",
    "cycle",
    "diagram_in_stages",
    "equilibria",
    "equilibrium_analysis",
    "forcing_of",
    "is_periodic_epidemic",
    "kind_with_switching",
    "levels",
    "likeliest_control",
    "linearise",
    "margin_in",
    "misfits",
    "nearest_to_start",
    "overview",
    "periodic_analysis",
    "reproduction_curve",
    "reproduction_number",
    "rhythm",
    "rightmost_grid",
    "scan",
    "spectrum",
    "spectrum_at",
    "structure_of",
    "thresholds",
    "time_unit",
    "waves",
]
