"""The verdict and its figures, in plain words."""

import json
import math
from functools import lru_cache
from typing import Any

from dash import html
from plotly.io.json import to_json_plotly

from epilag.equations import Model
from epilag.stability import Overview, Settling, Spectrum
from layouts.obstacles import NO_INFECTED, TIME_ADVICE
from layouts.widgets import table
from layouts.words import Term, beside_one, duration, number, own_states, terms

_NAMES = {
    "endemic": "The endemic equilibrium",
    "disease-free": "The disease-free equilibrium",
    "steady": "The equilibrium",
}
# A stable equilibrium draws in only the runs that start near enough, and may do so slowly.
_DOUBTS = {
    "decaying": "but slow: this run is still closing in",
    "waves": "but only close by: this run keeps making waves",
    "other-equilibrium": "but only close by: this run settles elsewhere",
    "unbounded": "but only close by: this run grows without bound",
    "too-short": "but this run has not settled yet",
    "stopped": "but this run stopped before it could settle",
}


def _plain(component: Any) -> Any:
    """Dash's components are slow to build and to encode, so what a drag repeats is kept as data."""
    return json.loads(to_json_plotly(component))


def verdict(model: Model, overview: Overview, fate: Settling) -> dict[str, Any]:
    """The properties of the element `verdict`."""
    headline, detail = _sentences(model, overview)
    if fate.outcome in _DOUBTS:
        headline = f"Stable, {_DOUBTS[fate.outcome]}."
    if fate.period and fate.outcome == "waves":
        detail += f" This start leads to waves {duration(model, fate.period)} apart."
    if fate.outcome == "too-short":
        detail += " Lengthen the time span to see."
    detail += _which_of_several(model, overview)
    children = [html.P(headline, className="headline"), html.P(detail, className="detail")]
    return {"children": children, "className": f"is-{overview.spectrum.verdict}"}


def _which_of_several(model: Model, overview: Overview) -> str:
    """With no infected states to go by, the start decides which equilibrium is meant."""
    point = overview.spectrum.equilibrium
    if not point or point.kind != "steady" or len(overview.spectra) < 2:
        return ""
    term = terms(model)[model.states[0]]
    others = [each for each in overview.spectra if each is not overview.spectrum]
    more = " Another one is stable." * any(each.verdict == "stable" for each in others)
    level = f"{term.plain_symbol} = {number(point.state[term.name])}"
    return f" This is the equilibrium nearest the start, with {level}.{more}"


def _sentences(model: Model, overview: Overview) -> tuple[str, str]:
    spectrum = overview.spectrum
    equilibrium = spectrum.equilibrium
    if model.system.depends_on_time:
        return "Driven by time: read what happens from the plots.", TIME_ADVICE
    if not overview.is_searched:
        return "Undetermined: the model is simulated, but not analysed.", spectrum.message
    if equilibrium is None:
        return "No equilibrium: nothing here can hold steady.", spectrum.message
    subject, lead = _NAMES[equilibrium.kind], no_endemic_state(model, overview)
    if spectrum.verdict == "undetermined":
        return "Undetermined: we cannot vouch for an answer here.", spectrum.message
    if spectrum.verdict == "marginal" and not equilibrium.isolated:
        headline = "Many resting points: where a run ends depends on where it starts."
        return headline, f"{subject} is marginal, and one of many. {spectrum.message}"
    if spectrum.verdict == "marginal":
        headline = "On the edge: a disturbance neither grows nor fades."
        return headline, f"{lead}{subject} is marginal. {spectrum.message}"
    if spectrum.verdict == "stable":
        outcome = {
            "endemic": "the disease holds a steady level",
            "disease-free": "the disease dies out",
        }
        headline = f"Stable: {outcome.get(equilibrium.kind, 'the system holds steady')}."
        return headline, f"{lead}{subject} is stable{_pace(model, spectrum, 'halves')}."
    frequency = abs(spectrum.roots[0].imag)
    waves = (
        f", in waves {duration(model, 2 * math.pi / frequency)} apart" if frequency else " steadily"
    )
    detail = f"{lead}{subject} is unstable{_pace(model, spectrum, 'doubles')}."
    if not equilibrium.isolated and equilibrium.kind == "disease-free" and not frequency:
        cause = " It is one of many, which puts a harmless root at zero."
        return "Unstable: a few cases grow into an outbreak.", detail.removeprefix(lead) + cause
    if _is_empty(overview):
        return "Unstable: the population grows unchecked and does not settle.", detail
    caveat = " Once large, the waves can change their pace." if frequency else ""
    return f"Unstable: disturbances grow{waves}.", detail + caveat


def _is_empty(overview: Overview) -> bool:
    """Is the only equilibrium one that a population grows away from, even without disease?"""
    equilibrium = overview.spectrum.equilibrium
    return bool(equilibrium and equilibrium.kind == "disease-free") and overview.r0 is None


def _pace(model: Model, spectrum: Spectrum, verb: str) -> str:
    if not spectrum.roots.size:
        return ""
    time = duration(model, math.log(2) / abs(spectrum.roots[0].real))
    return f": a small disturbance {verb} in {time}"


def no_endemic_state(model: Model, overview: Overview) -> str:
    """Why there is none, or nothing if there is one or the model has no such notion."""
    if not model.description.infection or overview.endemic:
        return ""
    if overview.r0 is not None and overview.r0 <= 1:
        side = "below" if overview.r0 < 1 else "exactly"
        return f"R₀ is {side} 1, so there is no endemic state. "
    return "We found no endemic state. "


@lru_cache(maxsize=256)
def _fact(name: str, value: str, hint: str, kind: str = "") -> Any:
    return _plain(html.Div([html.Dt(name), html.Dd(value)], title=hint, className=kind))


def facts(model: Model, overview: Overview) -> list[Any]:
    description, shown = model.description, []
    if overview.r0 is not None:
        hint = (
            "The basic reproduction number: new cases from one case, when no one else is infected."
        )
        shown.append(_fact("Cases per case, R₀", beside_one(overview.r0), hint))
    for threshold, value in zip(description.thresholds, overview.thresholds, strict=True):
        shown.append(_fact(threshold.label, beside_one(value), threshold.note))
    if not description.infection and overview.is_searched:
        shown.append(_fact("Cases per case, R₀", "name the infected", NO_INFECTED, "is-missing"))
    if description.infection and overview.is_searched:
        term = terms(model)[next(iter(description.infection))]
        level = term.amount(overview.endemic.state[term.name]) if overview.endemic else "none"
        shown.append(_fact("Endemic level", level, f"{term.plain} at the endemic equilibrium."))
    return shown


def equilibria_table(model: Model, overview: Overview) -> Any:
    if not overview.is_searched:
        return html.P(overview.spectrum.message, className="caption")
    names = own_states(model)
    columns = tuple(
        (
            ("Equilibrium" if point.kind == "steady" else point.kind.capitalize())
            + ("" if point.isolated else " (one of many)"),
            each.verdict,
            *(number(point.state[name], 4) for name in names),
        )
        for each in overview.spectra
        if (point := each.equilibrium)
    )
    if not columns:
        return html.P("None was found at these values.", className="caption")
    term_of = terms(model)
    return _table_of(tuple(term_of[name] for name in names), columns)


@lru_cache(maxsize=64)
def _table_of(states: tuple[Term, ...], columns: tuple[tuple[str, ...], ...]) -> Any:
    head = [
        html.Span([name, html.Small(verdict, className=f"is-{verdict}")])
        for name, verdict, *_ in columns
    ]
    rows = [
        [[term.symbol, " ", term.label], *(column[2 + index] for column in columns)]
        for index, term in enumerate(states)
    ]
    return _plain(table(["State", *head], rows))
