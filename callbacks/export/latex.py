"""What the Export menu copies as LaTeX. The crossings come with their own panel."""

from collections.abc import Callable

from callbacks.compute import results
from epilag.export import to_text
from layouts.common.view_state import ViewState
from layouts.views import latex_tables


def _equilibria(view: ViewState) -> str:
    if view.model.system.depends_on_time:
        return latex_tables.disease_free_table(view.model, results.periodic(view.model))
    return latex_tables.equilibria_table(view.model, results.analysis(view))


LATEX: dict[str, Callable[[ViewState], str]] = {
    "latex-equations": lambda view: to_text(view.model, "latex"),
    "latex-values": lambda view: latex_tables.values_table(view.model, view.assumed),
    "latex-equilibria": _equilibria,
}
