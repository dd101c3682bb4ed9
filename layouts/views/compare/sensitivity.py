"""Elasticities and Sobol indices in words."""

from typing import Any

from dash import html

from epilag.equations import Model
from epilag.studies import Elasticities, Outcome, Sobol
from layouts.common.formatting import number, terms
from layouts.common.widgets import notices
from layouts.views.compare.outcomes import amount, reason

_TIE = 1e-4


def elasticity_words(model: Model, found: Elasticities, title: str) -> list[Any]:
    term_of, base = terms(model), found.base
    if base.value is None:
        return [html.P(f"{title} has no value to change. {base.note}", className="finding")]
    now = amount(model, term_of[found.of], found.outcome, base.value)
    sentences = [f"{title} is {now}.", base.note]
    sizes = {name: each.value for name, each in found.ranked.items() if each.value}
    if sizes:
        name, size = next(iter(sizes.items()))
        verb = "raises" if size > 0 else "lowers"
        sentences.append(
            f"A 1 % rise in {term_of[name].in_sentence} {verb} it by about {number(abs(size))} %."
        )
        ties = [n for n in sizes if n != name and abs(sizes[n]) > (1 - _TIE) * abs(size)]
        if ties:
            sentences.append(f"As strong: {', '.join(term_of[n].in_sentence for n in ties)}.")
    idle = [term_of[name].plain_symbol for name, each in found.ranked.items() if each.value == 0]
    if idle:
        sentences.append(f"No effect: {', '.join(idle)}.")
    gaps = [each.note for each in found.ranked.values() if each.value is None]
    return [html.P(" ".join(filter(None, sentences)), className="finding"), *notices(gaps)]


def sobol_words(model: Model, found: Sobol, of: str) -> list[Any]:
    term_of, shown = terms(model), []
    if found.status == "ok":
        top, *rest = found.indices
        rivals = [
            term_of[each.name].in_sentence for each in rest if each.total.high >= top.total.low
        ]
        lead = f"{term_of[top.name].in_sentence} ranks first over these ranges"
        if rivals:
            lead += f", but these samples cannot separate it from {', '.join(rivals)}"
        shown.append(html.P(f"{lead}. {found.message} Seed {found.seed}.", className="finding"))
    else:
        advice = [found.message]
        if found.reasons:
            advice.append(
                f"The commonest reason: {reason(term_of[of], Outcome(None, found.reasons[0][0]))}"
            )
        if found.existence:
            advice.append("The bars show instead which parameters decide whether it exists.")
        shown += notices([" ".join(advice)])
    ratios = [term_of[each.name].plain_symbol for each in found.ranges if each.is_log]
    if ratios:
        wide = f"Sampled evenly on a logarithmic scale: {', '.join(ratios)}."
        shown.append(html.P(wide, className="caption"))
    return shown
