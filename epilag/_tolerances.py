"""The engine's own tolerances, gathered for reports. Each is set where it is used."""

from inspect import signature

from epilag.solver import simulate
from epilag.stability.charts import _curve_tracing, _switching_curves
from epilag.stability.cycles import _cycle, _pseudo_arclength
from epilag.stability.periodic import _mesh
from epilag.stability.roots import _counting
from epilag.stability.steady_states import _newton
from epilag.studies.fitting import _observation_model

DEFAULT_RTOL: float = signature(simulate).parameters["rtol"].default
DEFAULT_ATOL: float = signature(simulate).parameters["atol"].default
FIT_RTOL = _observation_model._RTOL
EQUILIBRIUM_STEP = _newton._STEP_TOLERANCE
ZERO_REAL_PART = _counting.ROUNDING
PERIODIC_MESH = _mesh.TOLERANCE
EXACT_CHART = _switching_curves.CHORD_TOLERANCE
TRACED_CHART = _curve_tracing.TRACING_TOLERANCE
CYCLE_ERROR = _cycle._ACCEPTED_ERROR
BRANCH_MESH = _pseudo_arclength.MESH_TOLERANCE
