"""Which parameter matters most near the present values."""

from dataclasses import dataclass

from epilag._errors import InputError
from epilag.equations import Model
from epilag.studies._measures import Measure, as_measure
from epilag.studies._outcomes import Outcome
from epilag.studies._sweep import Progress

_SMOOTH_MEASURES = ("r0", "endemic_level", "delay_margin")  # no solver error in them
_STEP = 1e-5
_DECIMALS = 6  # the rest is rounding, divided by the step
_KINK = 0.05  # between the slopes on the two sides, against their size


@dataclass(frozen=True)
class Elasticities:
    """`ranked` is by size, with undefined ones last. It is empty if `base` has no value."""

    measure: Measure
    base: Outcome
    ranked: dict[str, Outcome]


def elasticities(
    model: Model, measure: Measure | str, progress: Progress | None = None
) -> Elasticities:
    """For each parameter, the percentage by which the measure changes when it rises by 1 %."""
    measure = as_measure(measure)
    if measure.name not in _SMOOTH_MEASURES:
        raise InputError(f"Elasticities are for {', '.join(_SMOOTH_MEASURES)}. Choose one of them.")
    base, found = measure(model), {}
    report = progress or (lambda _: None)
    if base.value == 0:
        base = Outcome(None, "It is 0 here, so a percentage change has no meaning.")
    if base.value is not None:
        for index, name in enumerate(model.parameters):
            report(index / len(model.parameters))
            found[name] = _elasticity(model, measure, base.value, name)
    report(1.0)
    ranked = sorted(
        found.items(), key=lambda item: (item[1].value is None, -abs(item[1].value or 0))
    )
    return Elasticities(measure, base, dict(ranked))


def _elasticity(model: Model, measure: Measure, base: float, name: str) -> Outcome:
    if model.values[name] == 0:
        return Outcome(0.0, f"{name} is 0, so a percentage of it changes nothing.")
    slopes = []
    for step in (-_STEP, _STEP):
        try:
            moved = model.with_values({name: model.values[name] * (1 + step)})
        except InputError:
            continue  # at a limit, the other side alone gives the slope
        value = measure(moved).value
        if value is None:
            return Outcome(None, f"The measure ceases to exist at a slightly different {name}.")
        slopes.append((value / base - 1) / step)
    if not slopes:
        return Outcome(None, f"{name} cannot move either way.")
    slope = sum(slopes) / len(slopes)
    if abs(slopes[0] - slopes[-1]) > _KINK * max(abs(slope), 0.1):
        return Outcome(None, f"The measure jumps or bends sharply at this {name}.")
    return Outcome(round(slope, _DECIMALS) + 0.0)
