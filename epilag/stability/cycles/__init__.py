"""Periodic orbits and bifurcation diagrams. Private: use `epilag` itself."""

from epilag.stability.cycles._branches import CycleBranch, End, EquilibriumBranch
from epilag.stability.cycles._cycle import Cycle, cycle
from epilag.stability.diagram._diagram import Diagram, bifurcation_diagram

__all__ = [
    "Cycle",
    "CycleBranch",
    "Diagram",
    "End",
    "EquilibriumBranch",
    "bifurcation_diagram",
    "cycle",
]
