"""The verdict, in plain words."""

import math
from collections.abc import Sequence
from typing import Any

from dash import html

from epilag.equations import Model
from epilag.stability import Course, Equilibrium, Outbreak, Overview, Spectrum
from layouts.common.formatting import duration, number, terms
from layouts.common.widgets import plain
from layouts.page.switching import Sentences, after_jumps, by_jumps, held_at_threshold, on_threshold

EQUILIBRIUM_NAMES = {
    "endemic": "The endemic equilibrium",
    "disease-free": "The disease-free equilibrium",
    "steady": "The equilibrium",
}
STABLE_OUTCOMES = {
    "endemic": "the disease holds a steady level",
    "disease-free": "the disease dies out",
    "steady": "the system holds steady",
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
R0_IN_DOUBT = (
    "R₀ is left out, as it disagrees with how a first case fares. "
    "Check which states are infected, and which terms are new infections."
)
_MAX_STATES_NAMED = 3
_PARAGRAPH: dict[str, Any] = plain(html.P())


def verdict(model: Model, overview: Overview, course: Course) -> dict[str, Any]:
    """The properties of the element `verdict`."""
    unsure = _unsure(model, overview, course)
    headline, detail = unsure or _sentences(model, overview, course)
    is_by_jumps = course.kind == "jumping" or (course.kind == "resting" and model.system.jumps)
    detail += "" if is_by_jumps else _which_of_several(model, overview)
    detail += after_jumps(model, overview, course)
    if overview.reproduction and overview.reproduction.contradicted:
        detail += f" {R0_IN_DOUBT}"
    children = [paragraph(headline, "headline"), paragraph(detail, "detail")]
    tone = "undetermined" if unsure else overview.spectrum.verdict
    tone = "unstable" if course.kind == "jumping" and not unsure else tone
    return {"children": children, "className": f"is-{tone}"}


def paragraph(text: str, kind: str) -> dict[str, Any]:
    return _PARAGRAPH | {"props": {"children": text, "className": kind}}


def _unsure(model: Model, overview: Overview, course: Course) -> Sentences | None:
    """Where the run, R0 and the equilibria disagree, even after a second search."""
    if course.kind == "counting":
        name = terms(model)[course.state].plain_symbol
        return f"Unsure: {name} keeps adding up, so this model never comes to rest.", (
            f"Nothing depends on {name}. Remove its equation to get a verdict on the other states."
        )
    if course.kind == "unlisted":
        return "Unsure: this run comes to rest where we found no equilibrium.", (
            "Go by the plot. The equations may have a jump or no value there, or the level may be "
            "outside a state's limits."
        )
    if course.kind == "negative":
        name, spectrum = terms(model)[course.state].plain_symbol, overview.spectrum
        judged = spectrum.equilibrium
        known = (
            f"{EQUILIBRIUM_NAMES[judged.kind]} is {spectrum.verdict}. "
            if judged and judged.isolated
            else ""
        )
        return f"Unsure: this run takes {name} below zero, and then breaks down.", (
            f"{known}A fixed stage does that if its start has fewer people than its history put "
            "there, or if a trough is too deep to follow."
        )
    steady, r0 = overview.steady, overview.r0
    is_missing = steady and not steady.candidates and r0 is not None and r0 > 1
    if (
        is_missing
        and not overview.endemic
        and course.kind not in ("unbounded", "resting", "vanishing", "jumping")
    ):
        return "Unsure: cases grow at first, but we found no endemic state.", (
            "R₀ is above 1, so runs leave the disease-free equilibrium. Go by the plot for where "
            "they lead, and lengthen the time span if it does not tell."
        )
    return None


def _sentences(model: Model, overview: Overview, course: Course) -> Sentences:
    spectrum = overview.spectrum
    equilibrium = spectrum.equilibrium
    if not overview.is_searched:
        return "Undetermined: the model is simulated, but not analysed.", spectrum.message
    if course.kind == "vanishing":
        return "The whole population dies out in this run.", (
            "The equations divide by zero once no one is left, so there are no roots to judge."
        )
    if course.kind == "jumping":
        return by_jumps(model, overview, course)
    if equilibrium is None:
        return "No equilibrium: nothing here can hold steady.", spectrum.message
    subject = no_endemic_state(model, overview) + EQUILIBRIUM_NAMES[equilibrium.kind]
    if sentences := on_threshold(model, overview, course, subject):
        return sentences
    if spectrum.verdict == "undetermined":
        return "Undetermined: we cannot vouch for an answer here.", spectrum.message
    if spectrum.verdict == "marginal" and not equilibrium.isolated:
        return _on_continuum(model, overview, equilibrium)
    if spectrum.verdict == "marginal":
        headline = "On the edge: a disturbance neither grows nor fades."
        return headline, f"{subject} is marginal. {spectrum.message}"
    if spectrum.verdict == "stable":
        detail = f"{subject} is stable{_pace(model, spectrum, 'halves')}."
        return _stable(model, overview, course, detail)
    detail = f"{subject} is unstable{_pace(model, spectrum, 'doubles')}."
    return _unstable(model, overview, course, detail)


def _stable(model: Model, overview: Overview, course: Course, detail: str) -> Sentences:
    fate, equilibrium = course.convergence, overview.spectrum.equilibrium
    assert equilibrium
    outcome = STABLE_OUTCOMES[equilibrium.kind]
    if holding := held_at_threshold(model, overview, course):
        outcome, detail = holding[0], f"{holding[1]} {detail}"
    negative = [name for name in model.description.infection if equilibrium.state[name] < 0]
    if negative:
        name = terms(model)[negative[0]].plain_symbol
        return f"Stable, but with {name} below zero, which no real count can be.", detail
    if fate is None or fate.outcome not in _DOUBTS:
        when = " after the last jump" if course.kind == "waiting" else ""
        return f"Stable{when}: {outcome}.", detail
    if fate.period and fate.outcome == "waves":
        detail += f" This start leads to waves {duration(model, fate.period)} apart."
    if fate.outcome == "too-short":
        detail += " Lengthen the time span to see."
    return f"Stable, {_DOUBTS[fate.outcome]}.", detail


def _unstable(model: Model, overview: Overview, course: Course, detail: str) -> Sentences:
    """The headline is about this run. The roots describe only small disturbances."""
    equilibrium, root = overview.spectrum.equilibrium, overview.spectrum.roots[0]
    assert equilibrium
    if course.kind == "waiting":
        return "Unstable after the last jump: disturbances grow.", detail
    if course.kind == "resting":
        return _undisturbed(model, overview, equilibrium), detail
    if not root.imag:
        if equilibrium.kind == "disease-free" and overview.reproduction is None:
            return "Unstable: the population grows unchecked and does not settle.", detail
        if course.kind == "unbounded":
            return "Unstable: this run grows without bound.", detail
        if equilibrium.kind == "disease-free":
            return "Unstable: a few cases grow into an outbreak.", detail
    small = (
        f" Small waves are {duration(model, 2 * math.pi / abs(root.imag))} apart"
        if root.imag
        else ""
    )
    waves = course.waves if equilibrium is overview.reached else None
    if waves and waves.period:
        headline = f"Unstable: disturbances grow, in waves {duration(model, waves.period)} apart."
        differs = root.imag and abs(waves.period * abs(root.imag) / (2 * math.pi) - 1) > 0.01
        return headline, detail + (f"{small}, but this run's are large." if differs else "")
    if not root.imag:
        return "Unstable: disturbances grow steadily.", detail
    if course.kind == "unbounded":
        return "Unstable: disturbances grow, in waves without bound.", f"{detail}{small}."
    if course.kind == "stopped":
        return "Unstable: disturbances grow, in waves, until this run stops.", f"{detail}{small}."
    if waves and waves.peaks >= 4:
        return "Unstable: disturbances grow, in uneven waves.", f"{detail}{small}."
    advice = " Lengthen the time span to see this run's." if waves else ""
    return "Unstable: disturbances grow, in waves.", f"{detail}{small}.{advice}"


def _undisturbed(model: Model, overview: Overview, equilibrium: Equilibrium) -> str:
    assert overview.steady
    absent = [
        name for name, x in zip(model.states, overview.steady.structure.absent, strict=True) if x
    ]
    if removed := [name for name in absent if model.values[name]]:
        name = terms(model)[removed[0]].plain_symbol
        return f"Unstable, but this run holds steady, as a jump takes {name} to exactly 0."
    if equilibrium.kind == "disease-free" and absent:
        return "Unstable, but no one is infected at the start, so nothing spreads."
    if absent:
        name = terms(model)[absent[0]].plain_symbol
        return f"Unstable, but this run holds steady, as {name} starts at exactly 0."
    return "Unstable, but this run starts exactly there, so it stays."


def _on_continuum(model: Model, overview: Overview, equilibrium: Equilibrium) -> Sentences:
    names = sorted(model.visible_states, key=lambda x: not equilibrium.state[x])[:_MAX_STATES_NAMED]
    detail = (
        f"The run heads for {_levels(model, equilibrium, names)}. That is one of a whole line of "
        "equilibria, so it is marginal: another start ends elsewhere."
    )
    outbreak = overview.outbreak
    if not outbreak and equilibrium.kind == "disease-free" and (overview.r0 or 0) > 1:
        return "An outbreak takes off, but we are unsure of its final size.", detail
    if not outbreak:
        return "Many resting points: where a run ends depends on where it starts.", detail
    size = f"{final_size(model, outbreak)} have been infected by the end"
    if outbreak.grows and (overview.r0 is None or overview.r0 > 1 or model.system.jumps):
        return f"An outbreak takes off and burns out: {size}.", detail
    return f"No outbreak takes off: {size}.", detail


def final_size(model: Model, outbreak: Outbreak) -> str:
    if outbreak.population:
        return f"{number(100 * outbreak.cases / outbreak.population)} %"
    return terms(model)[next(iter(model.description.infection))].amount(outbreak.cases)


def _which_of_several(model: Model, overview: Overview) -> str:
    point, reached, stable = overview.spectrum.equilibrium, overview.reached, overview.stable
    if not (point and reached and overview.steady) or len(overview.spectra) < 2:
        return ""
    others = [each for each in stable if each is not reached]
    rival = point if point is not reached else others[0] if others else None
    if rival is None:
        names = [_telling_state(model, point, [x.equilibrium for x in overview.spectra])]
        is_needed = point.kind == "steady" and point.isolated and overview.steady.candidates
        levels = _levels(model, point, names)
        return f" It is the one that matters from this start, with {levels}." if is_needed else ""
    names = [_telling_state(model, reached, [rival])]
    here, there = _levels(model, reached, names), _levels(model, rival, names)
    if point is not reached:
        return f" You picked the one with {there}. This run heads for {here}."
    count = "Two states are" if len(stable) == 2 else f"{len(stable)} states are"
    lead = f"{count} stable here" if reached in stable else "The start matters"
    saddle = overview.steady.saddle_between(reached, rival)
    divide = (
        f" The unstable state at {_levels(model, saddle, names)} divides them." if saddle else ""
    )
    return f" {lead}: this run heads for {here}, and other starts end at {there}.{divide}"


def _telling_state(model: Model, point: Equilibrium, others: Sequence[Equilibrium | None]) -> str:
    """The first state, infected ones first, in which `point` differs from the others."""
    names = [*model.description.infection, *model.visible_states]
    rest = [each for each in others if each and each is not point]
    for name in names:
        if all(number(each.state[name]) != number(point.state[name]) for each in rest):
            return name
    return names[0]


def _levels(model: Model, point: Equilibrium, names: Sequence[str]) -> str:
    term_of = terms(model)
    return ", ".join(f"{term_of[x].plain_symbol} = {number(point.state[x])}" for x in names)


def _pace(model: Model, spectrum: Spectrum, verb: str) -> str:
    if not spectrum.roots.size:
        return ""
    time = duration(model, math.log(2) / abs(spectrum.roots[0].real))
    return f": a small disturbance {verb} in {time}"


def no_endemic_state(model: Model, overview: Overview) -> str:
    """Why there is none, or nothing if there is one or the model has no such notion."""
    kinds = {each.equilibrium.kind for each in overview.spectra if each.equilibrium}
    if not model.description.infection or "endemic" in kinds:
        return ""
    if overview.r0 is not None and overview.r0 <= 1:
        side = "below" if overview.r0 < 1 else "exactly"
        return f"R₀ is {side} 1, so there is no endemic state. "
    is_line = any(each.equilibrium and not each.equilibrium.isolated for each in overview.spectra)
    return "" if is_line else "We found no endemic state. "
