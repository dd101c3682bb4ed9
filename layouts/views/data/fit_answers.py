"""What an epidemiologist asks of a fit: R₀, the edge of waves, the forecast and the weekdays."""

import math
from typing import Any

from dash import html

from epilag.studies.fitting import Estimate, Fit
from layouts.common.formatting import Term, beside_one, number
from layouts.views.data.cases import Fitted

_DEGREE = 0.95  # of the forecast's band
_NEAR = 0.1  # of the delay


def _answer(topic: str, headline: str, detail: str) -> html.P:
    return html.P([html.B(headline), " ", detail], className=f"answered of-{topic}")


def _is_exact(estimate: Estimate) -> bool:
    return estimate.low == estimate.high


def reproduction_answer(result: Fit, r0: Estimate | None) -> list[html.P]:
    if r0 is None or math.isnan(r0.value):
        return []
    headline = f"Cases per case, R₀: {beside_one(r0.value)}."
    if _is_exact(r0):
        return [
            _answer(
                "r0", headline, "It follows from the sliders: nothing that was fitted moves it."
            )
        ]
    digits = digits_for(r0)
    low, high = (
        beside_one(x, digits) if math.isfinite(x) else "unknown" for x in (r0.low, r0.high)
    )
    detail = f"Plausibly {low} to {high} (95 % interval)."
    if not r0.determined:
        detail += " The counts do not determine it."
    elif r0.low < 1 < r0.high:
        detail += " So the counts cannot tell whether a few cases would grow."
    if result._has_misfit:
        detail += " But the fit is poor, so it may well lie outside that."
    if r0.on_bound:
        detail += " It rests on a bound."
    return [_answer("r0", f"Cases per case, R₀: {beside_one(r0.value, digits)}.", detail)]


def digits_for(estimate: Estimate) -> int:
    """Enough to tell the interval's ends apart."""
    ends = (estimate.low, estimate.high)
    return next((n for n in range(3, 9) if len({number(end, n) for end in ends}) == 2), 3)


def _at_best_fit(margin: Estimate, delay: Term) -> str:
    if margin.value == math.inf:
        return f"no waves start as {delay.in_sentence} gets longer, as far as was searched"
    if margin.value == -math.inf:
        return f"no shorter {delay.in_sentence} ends the waves"
    change = f"{delay.in_sentence} gets {delay.amount(abs(margin.value), digits_for(margin))}"
    return (
        f"waves start if {change} longer" if margin.value >= 0 else f"waves end if {change} shorter"
    )


def _plausible(margin: Estimate, delay: Term) -> str:
    ends, digits = (margin.low, margin.high), digits_for(margin)

    def end(value: float) -> str:
        if math.isnan(value):
            return "an end that was not found"
        if math.isinf(value):
            return (
                "no edge in reach" if value > 0 else f"waves even with {delay.plain_symbol} at zero"
            )
        return f"{delay.amount(abs(value), digits)} {'short of' if value >= 0 else 'past'} the edge"

    if all(map(math.isfinite, ends)) and margin.low * margin.high > 0:
        least, most = sorted(map(abs, ends))
        return f"{number(least, digits)} to {delay.amount(most, digits)}"
    return f"anything from {end(margin.low)} to {end(margin.high)}"


def margin_words(margin: Estimate, delay: Term, length: float, is_moved: bool) -> tuple[str, str]:
    """A headline and its figures, for a delay of this `length`.

    `is_moved` is False if no parameter was fitted.
    """
    detail = f"At the best fit, {_at_best_fit(margin, delay)} (the delay margin)."
    is_exact = _is_exact(margin)
    if is_exact and (math.isfinite(margin.value) or not is_moved):
        state = "steady" if margin.value > 0 else "past the edge"
        return f"At the sliders' values it is {state}.", f"{detail} No fitted value moves this."
    if is_exact:
        detail += " That holds for all the values that the counts allow."
    else:
        detail += f" Plausibly {_plausible(margin, delay)} (95 % interval)."
    is_near = max(-margin.low, margin.high) < _NEAR * length
    if margin.determined and is_near and margin.low * margin.high <= 0:
        return "Yes, but the counts cannot tell on which side.", detail
    if margin.determined and margin.low > 0:
        if is_near:
            return "Yes, just on the steady side: waves die down slowly.", detail
        return "On the steady side: waves die down.", detail
    if margin.determined and margin.high < 0:
        return f"{'Yes, just past' if is_near else 'Past'} the edge: waves keep coming.", detail
    if margin.low > 0 or margin.high < 0:
        detail += " But the bounds or the search set that interval, and the counts do not."
    return "The counts cannot tell.", detail


def margin_answer(result: Fit, margin: Estimate | None, delay: Term | None) -> list[html.P]:
    if margin is None or delay is None:
        return []
    is_moved = not result.estimates.keys().isdisjoint(result.model.parameters)
    length = result.model.values[str(result.delay)]
    headline, detail = margin_words(margin, delay, length, is_moved)
    if result._has_misfit:
        headline = "Unsure, as the fit is poor."
    return [_answer("margin", f"Near the edge of waves? {headline}", detail)]


def forecast_answer(forecast: Any, whose: str = "", has_misfit: bool = False) -> list[html.P]:
    """`forecast` is the table of `Fit.forecast`, if one was asked for."""
    if forecast is None or forecast.empty:
        return []
    known = forecast.dropna(subset="observed")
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
    if not whose:
        words.append(
            "The grey band should hold 19 counts in 20, if the model is right and nothing changes."
        )
        words += ["But the model already misses the counts that it was fitted to."] * has_misfit
    return [_answer("forecast", headline, " ".join(words))] if len(known) or words else []


def weekday_answer(fit: Fitted) -> list[html.P]:
    whose, factors = fit.role.whose, fit.result.weekdays
    if fit.is_summed:
        return [_answer("weekdays", f"The days{whose} were summed to weeks.", "A row is a week.")]
    if not factors:
        return []
    listed = ", ".join(f"{day[:3]} {factor:.2f}" for day, factor in factors.items())
    return [_answer("weekdays", f"Weekdays{whose}:", f"{listed} times the average day.")]
