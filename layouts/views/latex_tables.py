"""Values, equilibria and crossings as LaTeX tables, which need no package but amsmath."""

import math
import re
from collections.abc import Iterable, Sequence

from epilag import InputError
from epilag.equations import Model, typeset_formula
from epilag.stability import Overview, PeriodicAnalysis, Scan
from layouts.common.formatting import terms, time_units
from layouts.common.maths import latex_number, latex_words
from layouts.page.facts import equilibrium_name
from layouts.views.crossings import field_term

_GIVEN_DIGITS = 10
_MAX_ROWS = 40  # a table cannot run over the page
_BEYOND_PDFLATEX = re.compile(r"[^ -~À-ÏÑ-Ýß-ïñ-ýÿ–—‘’“”…°·±]")
_NONE = "--"


def _symbol(name: str, suffix: str = "") -> str:
    return f"${typeset_formula(name).strip()}{suffix}$"


def _number(value: float | None, digits: int = 6) -> str:
    return _NONE if value is None else f"${latex_number(value, digits)}$"


def _table(caption: str, alignment: str, head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A column with nothing under its heading is left out."""
    cells = [head, *rows]
    kept = [n for n in range(len(head)) if any(row[n] for row in cells[1:])]
    first, *rest = ("    " + " & ".join(row[n] for n in kept) + r" \\" for row in cells)
    rule = r"    \hline"
    lines = [
        r"\begin{table}",
        r"  \centering\small",
        rf"  \caption{{{caption}}}\smallskip",
        rf"  \begin{{tabular}}{{{''.join(alignment[n] for n in kept)}}}",
        *(rule, first, rule, *rest, rule),
        r"  \end{tabular}",
        r"\end{table}",
    ]
    if _BEYOND_PDFLATEX.search("".join(lines)):
        lines.insert(
            0, "% Some letters here may need XeLaTeX or LuaLaTeX, and a font that has them."
        )
    return "\n".join([*lines, ""])


def values_table(model: Model, assumed: Sequence[str]) -> str:
    term_of = terms(model)
    rows = [
        [
            _symbol(name, "(0)" * (name in model.states)),
            latex_words(term_of[name].label),
            _number(model.values[name], _GIVEN_DIGITS) + r"\dag" * (name in assumed),
            latex_words(term_of[name].unit),
        ]
        for name in (*model.parameters, *model.visible_states)
    ]
    caption = "Parameters and initial values." + r" \dag{} marks an assumed value." * bool(assumed)
    return _table(caption, "llrl", ["Symbol", "Meaning", "Value", "Unit"], rows)


def _state(model: Model, name: str) -> list[str]:
    return [_symbol(name), latex_words(terms(model)[name].label)]


def equilibria_table(model: Model, overview: Overview) -> str:
    if not overview.is_searched:
        raise InputError(overview.spectrum.message)
    found = [(each, point) for each in overview.spectra if (point := each.equilibrium)]
    if not found:
        raise InputError("There is nothing to copy: no equilibrium was found at these values.")
    rows = [
        [*_state(model, name), *(_number(point.state[name]) for _, point in found)]
        for name in model.visible_states
    ]
    rows.append(["Stability", "", *(each.verdict for each, _ in found)])
    caption = "Equilibria."
    if overview.r0 is not None:
        caption += rf" The basic reproduction number is $R_0 = {latex_number(overview.r0)}$."
    head = ["State", "Meaning", *(equilibrium_name(each, point) for each, point in found)]
    return _table(caption, "ll" + "r" * len(found), head, rows)


def disease_free_table(model: Model, found: PeriodicAnalysis) -> str:
    """What a seasonal or pulsed model has in place of equilibria."""
    if found.invasion is None or found.forcing is None:
        lead = "There is nothing to copy: equations that change with time t have no equilibria."
        raise InputError(lead)
    levels = found.invasion.cycle.levels()
    rows = [
        [*_state(model, name), *map(_number, levels.get(name, (0.0, 0.0, 0.0)))]
        for name in model.visible_states
        if name in levels or name in model.description.infection
    ]
    period = f"{_number(found.forcing.period)} ({latex_words(time_units(model))})"
    caption = f"The disease-free cycle, whose period is {period}."
    if found.r0 is not None:
        caption += rf" The periodic reproduction number is $R_0 = {latex_number(found.r0)}$."
    return _table(caption, "llrrr", ["State", "Meaning", "Lowest", "Mean", "Highest"], rows)


def crossings_table(model: Model, scan: Scan) -> str:
    """Empty if there are none."""
    if not scan.crossings:
        return ""
    name, low, high = scan.axis
    rows = [
        [
            _number(each.value),
            field_term(each),
            _number(each.omega) if each.omega else "",
            _number(2 * math.pi / each.omega) if each.omega else "",
            _number(each.l1, 3) if each.l1 else "",
            r" $\to$ ".join(_NONE if n is None else str(n) for n in (each.before, each.after)),
        ]
        for each in scan.crossings[:_MAX_ROWS]
    ]
    unit = latex_words(terms(model)[name].unit)
    caption = f"Bifurcations as {_symbol(name)} rises from {_number(low)} to {_number(high)}"
    caption += f" ({unit})." if unit else "."
    if len(scan.crossings) > _MAX_ROWS:
        caption += f" These are the first {_MAX_ROWS} of {len(scan.crossings)}."
    caption += " The search was incomplete, so some may be missing." * (scan.status != "ok")
    if any(each.omega for each in scan.crossings):
        caption += f" Periods are in {latex_words(time_units(model))}."
    head = [_symbol(name), "Kind", r"$\omega$", "Period", "$l_1$", "Unstable roots"]
    return _table(caption, "rlrrrc", head, rows)
