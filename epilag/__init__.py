"""Epidemic models with time delays: trajectories, equilibria, stability and fits.

The names in `__all__` are the public interface, and each has its own help. Everything in a
submodule is private.

Examples
--------
>>> import epilag
>>> model = epilag.load("sism").with_values({"tau": 110, "h": 240})
>>> epilag.spectrum(model).verdict
'unstable'
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from epilag._errors import InputError
    from epilag.data import read_cases
    from epilag.equations import Model, load, parse
    from epilag.export import to_text
    from epilag.plotting import plot
    from epilag.solver import Run, simulate
    from epilag.stability import (
        Axis,
        Bifurcation,
        Chart,
        Crossing,
        Crossings,
        Curve,
        Cycle,
        CycleBranch,
        Diagram,
        DiagramBranch,
        DoubleHopf,
        End,
        Equilibrium,
        Region,
        Spectrum,
        bifurcation_diagram,
        chart,
        crossings,
        cycle,
        equilibria,
        reproduction_number,
        spectrum,
    )
    from epilag.studies import (
        Elasticities,
        Outcome,
        Outcomes,
        Sobol,
        SobolIndex,
        Sweep,
        elasticities,
        outcomes,
        sobol,
        sweep,
    )
    from epilag.studies.fitting import Estimate, Fit, NestedComparison, fit

__version__ = "0.1.0"

__all__ = [
    "Axis",
    "Bifurcation",
    "Chart",
    "Crossing",
    "Crossings",
    "Curve",
    "Cycle",
    "CycleBranch",
    "Diagram",
    "DiagramBranch",
    "DoubleHopf",
    "Elasticities",
    "End",
    "Equilibrium",
    "Estimate",
    "Fit",
    "InputError",
    "Model",
    "NestedComparison",
    "Outcome",
    "Outcomes",
    "Region",
    "Run",
    "Sobol",
    "SobolIndex",
    "Spectrum",
    "Sweep",
    "bifurcation_diagram",
    "chart",
    "crossings",
    "cycle",
    "elasticities",
    "equilibria",
    "fit",
    "load",
    "outcomes",
    "parse",
    "plot",
    "read_cases",
    "reproduction_number",
    "simulate",
    "sobol",
    "spectrum",
    "sweep",
    "to_text",
]

# The first of these that has a public name is its home.
_MODULES = (
    "_errors",
    "equations",
    "solver",
    "stability",
    "data",
    "studies",
    "studies.fitting",
    "plotting",
    "export",
)

if not TYPE_CHECKING:
    # Loaded on first use, so that the command can limit NumPy's threads before it is imported.
    def __getattr__(name: str) -> object:
        for path in _MODULES if name in __all__ else ():
            if hasattr(module := importlib.import_module(f"epilag.{path}"), name):
                globals()[name] = getattr(module, name)
                return globals()[name]
        raise AttributeError(f"module 'epilag' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
