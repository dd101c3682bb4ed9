"""The figures beside the verdict, and the table of equilibria."""

import json
from functools import lru_cache
from typing import Any

from dash import html
from plotly.io.json import to_json_plotly

from epilag.equations import Model
from epilag.stability import Equilibrium, Misfit, Overview, Reproduction, Spectrum
from layouts.common.formatting import Term, beside_one, number, terms
from layouts.common.messages import NO_INFECTED
from layouts.common.widgets import plain, setter, table
from layouts.page.verdict import R0_IN_DOUBT, final_size

_R0 = "Cases per case, R₀"
_MAX_LEVELS = 2

Heads = tuple[tuple[str, str, str, bool], ...]
"""For each equilibrium: its name, its verdict, the `_at` that picks it, and if it is judged."""


@lru_cache(maxsize=256)
def fact(name: str, value: str, hint: str, kind: str = "") -> Any:
    return plain(html.Div([html.Dt(name), html.Dd(value)], title=hint, className=kind))


def _reproduction(found: Reproduction) -> list[Any]:
    if found.contradicted:
        return [fact(_R0, "unsure", R0_IN_DOUBT, "is-missing")]
    if found.steps == 1:
        hint = (
            "The basic reproduction number: new cases from one case, when no one else is infected."
        )
        return [fact(_R0, beside_one(found.value), hint)]
    root = "square root" if found.steps == 2 else f"root of order {found.steps}"
    hint = (
        f"Infection takes {found.steps} steps to come back, as from host to vector to host. By "
        f"convention R₀ is the {root} of the growth over that round. Both pass 1 together."
    )
    return [
        fact(f"R₀, a {root} by convention", beside_one(found.value), hint),
        fact("Over a full round", beside_one(found.value**found.steps), hint),
    ]


def _levels(model: Model, overview: Overview) -> list[Any]:
    if overview.outbreak:
        hint = "Everyone who is ever infected in this run, the first cases included."
        return [fact("Final size", final_size(model, overview.outbreak), hint)]
    term_of, names, endemic = terms(model), list(model.description.infection), overview.endemic
    if endemic is None and overview.spectrum.verdict != "stable" and (overview.r0 or 0) > 1:
        return []  # cases would grow, so "none" would mislead
    if endemic is None:
        hint = f"{term_of[names[0]].plain} at the endemic equilibrium."
        return [fact("Endemic level", "none", hint)]
    if overview.spectrum.switching == "repels":
        return []
    present = [name for name in names if endemic.state[name]] or names
    return [
        fact(
            "Endemic level" + (f", {term.plain_symbol}" if len(names) > 1 else ""),
            term.amount(endemic.state[term.name]),
            f"{term.plain} at the endemic equilibrium.",
        )
        for term in (term_of[name] for name in present[:_MAX_LEVELS])
    ]


def facts(model: Model, overview: Overview) -> list[Any]:
    description = model.description
    shown = _reproduction(overview.reproduction) if overview.reproduction else []
    for threshold, value in zip(description.thresholds, overview.thresholds, strict=True):
        shown.append(fact(threshold.label, beside_one(value), threshold.note))
    if not overview.is_searched:
        return shown
    if not description.infection:
        return [*shown, fact(_R0, "name the infected", NO_INFECTED, "is-missing")]
    return shown + _levels(model, overview)


def start_note(model: Model, misfit: Misfit) -> html.P:
    """For a fixed stage that starts with more or fewer people than its history put there."""
    term = terms(model)[misfit.state]
    symbol, source = term.plain_symbol, "the history puts"
    if any(model.states.index(term.name) in each.targets for each in model.system.jumps):
        source = "the history and the jumps call for"
    fate = "fades only as they die" if misfit.fading else "never goes away"
    fate += f". It takes {symbol} below zero" if misfit.goes_negative else ""
    words = (
        f"People stay in {symbol} for a fixed time, and {source} "
        f"{term.amount(misfit.implied, 6)} there by t = 0. It starts at "
        f"{term.amount(model.values[term.name], 6)}, and that difference {fate}. "
    )
    if misfit.fitting is None:
        return html.P(
            f"{words}To avoid it, make the start and the history agree.", className="notice"
        )
    label = f"Start {symbol} at {term.amount(misfit.fitting, 6)}"
    button = setter(label, {term.name: repr(misfit.fitting)}, className="button quiet")
    return html.P([words, button], className="notice")


def equilibrium_name(spectrum: Spectrum, point: Equilibrium) -> str:
    return (
        ("Equilibrium" if point.kind == "steady" else point.kind.capitalize())
        + (", at the threshold" if spectrum.switching and point.kind != "disease-free" else "")
        + ("" if point.isolated else " (one of many)")
    )


def equilibria_table(model: Model, overview: Overview) -> Any:
    if not overview.is_searched:
        return html.P(overview.spectrum.message, className="caption")
    names = model.visible_states
    points = [point for each in overview.spectra if (point := each.equilibrium)]
    if not points:
        return html.P("None was found at these values.", className="caption")
    heads = tuple(
        (
            equilibrium_name(each, point),
            each.verdict,
            "" if point is overview.reached else str(index),
            each is overview.spectrum,
        )
        for index, (point, each) in enumerate(zip(points, overview.spectra, strict=True), 1)
    )
    term_of = terms(model)
    rows = tuple(tuple(number(point.state[name], 4) for point in points) for name in names)
    return _filled_table(tuple(term_of[name] for name in names), heads, rows)


@lru_cache(maxsize=64)
def _filled_table(states: tuple[Term, ...], heads: Heads, rows: tuple[tuple[str, ...], ...]) -> Any:
    shown = json.loads(_empty_table(states, heads))
    _, body = shown[0]["props"]["children"]
    for texts, row in zip(rows, body["props"]["children"], strict=True):
        for text, cell in zip(texts, row["props"]["children"][1:], strict=True):
            cell["props"]["children"] = text
    return shown


@lru_cache(maxsize=64)
def _empty_table(states: tuple[Term, ...], heads: Heads) -> str:
    """As JSON, for a drag that changes only the numbers."""
    head: list[Any] = ["State"]
    for name, verdict, pick, is_judged in heads:
        words: list[Any] = [name, html.Small(verdict, className=f"is-{verdict}")]
        button = setter(words, {"_at": pick}, className="pick", aria_pressed=str(is_judged).lower())
        head.append(button if len(heads) > 1 else html.Span(words))
    rows = [[[term.symbol, " ", term.label], *[""] * len(heads)] for term in states]
    caption = "The verdict is about the marked one. Press another to judge it."
    shown = [table(head, rows), html.P(caption, className="caption")]
    return str(to_json_plotly(shown if len(heads) > 1 else shown[:1]))
