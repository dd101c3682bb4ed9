"""Epidemic models with time delays: trajectories, equilibria and stability.

The names in `__all__` are the public interface, described in docs/python/guide.md.
Everything in a submodule is private.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from epilag._errors import InputError
    from epilag.data import read_cases
    from epilag.equations import load, parse
    from epilag.solver import simulate
    from epilag.stability import chart, crossings, cycle, equilibria, reproduction_number, spectrum
    from epilag.studies.fitting import fit

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "chart",
    "crossings",
    "cycle",
    "equilibria",
    "fit",
    "load",
    "parse",
    "read_cases",
    "reproduction_number",
    "simulate",
    "spectrum",
]

_MODULES = {
    "_errors": ["InputError"],
    "data": ["read_cases"],
    "equations": ["load", "parse"],
    "solver": ["simulate"],
    "stability": ["chart", "crossings", "cycle", "equilibria", "reproduction_number", "spectrum"],
    "studies.fitting": ["fit"],
}

if not TYPE_CHECKING:
    # Loaded on first use, so that the command can limit NumPy's threads before it is imported.
    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"epilag.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'epilag' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
