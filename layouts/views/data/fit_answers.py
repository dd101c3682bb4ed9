"""What an epidemiologist asks of a fit: R₀, the edge of waves, the forecast and the weekdays."""

import math
from collections.abc import Mapping
from typing import Any

from dash import html

from epilag.studies.fitting import Estimate
from layouts.common.formatting import Term, beside_one, number

_DEGREE = 0.95  # of the forecast's band


def _answer(headline: str, detail: str) -> html.P:
    return html.P([html.B(headline), " ", detail], className="answered")


def reproduction_answer(r0: Estimate | None) -> list[html.P]:
    if r0 is None or math.isnan(r0.value):
        return []
    headline = f"Cases per case, R₀: {beside_one(r0.value)}."
    if r0.low == r0.high:
        return [_answer(headline, "It follows from the sliders: nothing that was fitted moves it.")]
    digits = digits_for(r0)
    low, high = (
        beside_one(x, digits) if math.isfinite(x) else "unknown" for x in (r0.low, r0.high)
    )
    detail = f"Plausibly {low} to {high} (95 % interval)."
    if not r0.determined:
        detail += " The counts do not determine it."
    elif r0.low < 1 < r0.high:
        detail += " So the counts cannot tell whether a few cases would grow."
    if r0.on_bound:
        detail += " It rests on a bound."
    return [_answer(f"Cases per case, R₀: {beside_one(r0.value, digits)}.", detail)]


def digits_for(estimate: Estimate) -> int:
    """Enough to tell the interval's ends apart."""
    ends = (estimate.low, estimate.high)
    return next((n for n in range(3, 9) if len({number(end, n) for end in ends}) == 2), 3)


def margin_words(margin: Estimate, subject: str, unit: str) -> tuple[str, str]:
    """A headline and its figures. `subject` names the delay."""

    def amount(value: float) -> str:
        return f"{number(abs(value), digits_for(margin))} {unit}".strip()

    def end(value: float) -> str:
        if math.isinf(value):
            return "no edge in reach" if value > 0 else "waves at any shorter length"
        side = "short of the edge" if value >= 0 else "past the edge"
        return "an end that was not found" if math.isnan(value) else f"{amount(value)} {side}"

    value = margin.value
    if math.isnan(value):
        return "It is not known whether waves are near.", "The delay margin could not be found."
    if value == math.inf:
        best = f"no longer {subject} in the range searched starts waves"
    elif value == -math.inf:
        best = f"there are waves, and no shorter {subject} ends them"
    elif value >= 0:
        best = f"waves start if {subject} gets {amount(value)} longer"
    else:
        best = f"there are waves, which end if {subject} gets {amount(value)} shorter"
    detail = f"At the best fit, {best} (the delay margin)."
    if margin.low == margin.high and math.isfinite(value):
        headline = (
            "Steady, at the sliders' values." if value > 0 else "Waves, at the sliders' values."
        )
        return (
            headline,
            f"{detail} Nothing that was fitted moves this, so it says nothing of the counts.",
        )
    if margin.low != margin.high:
        detail += f" The counts allow from {end(margin.low)} to {end(margin.high)} (95 % interval)."
    if margin.low > 0:
        headline = "Steady: waves die down."
    elif margin.high < 0:
        headline = "Past the edge: waves keep coming."
    else:
        return "The counts cannot tell whether waves die down or keep coming.", detail
    if not margin.determined and margin.low != margin.high:
        detail += " The counts do not determine how far the edge is."
    return headline, detail


def margin_answer(margin: Estimate | None, delay: Term | None) -> list[html.P]:
    if margin is None or delay is None:
        return []
    headline, detail = margin_words(margin, delay.in_sentence, delay.unit)
    return [_answer(f"Near the edge of waves? {headline}", detail)]


def forecast_answer(forecast: Any, whose: str = "") -> list[html.P]:
    """`forecast` is the table of `Fit.forecast`, if one was asked for."""
    if forecast is None or forecast.empty:
        return []
    held = forecast.dropna(subset="observed")
    known = held.dropna(subset=["low", "high"])
    above, below = (int(x.sum()) for x in (known.observed > known.high, known.observed < known.low))
    headline, words = f"Forecast{whose}.", []
    if len(known):
        inside = len(known) - above - below
        counts = f"{len(known):,} held-out count{'s' * (len(known) > 1)}"
        headline = f"Forecast{whose}: {inside:,} of {counts} fell inside the band."
        misses = [f"{n:,} lay {side} it" for n, side in ((above, "above"), (below, "below")) if n]
        words += [f"{' and '.join(misses)}."] * bool(misses)
        spread = math.sqrt(len(known) * _DEGREE * (1 - _DEGREE))
        if inside < _DEGREE * len(known) - 2 * spread - 0.5:
            words.append("That is too many misses, so do not rely on this forecast.")
    if forecast[["expected", "low", "high"]].isna().any(axis=None):
        words.append("The model could not be run to the end of it.")
    words.append("The band should hold 19 counts in 20, if the model is right and nothing changes.")
    return [_answer(headline, " ".join(words))]


def weekday_answer(factors: Mapping[str, float] | None, whose: str = "") -> list[html.P]:
    if not factors:
        return []
    listed = ", ".join(f"{day[:3]} {factor:.2f}" for day, factor in factors.items())
    return [_answer(f"Weekdays{whose}:", f"{listed} times the average day.")]
