"""One number about a model, chosen by name: what sensitivities and claims follow."""

from collections.abc import Callable
from dataclasses import dataclass

from epilag._errors import InputError, finite_number, suggestion
from epilag.equations import Model
from epilag.solver import simulate
from epilag.stability import scan
from epilag.studies import _outcomes
from epilag.studies._outcomes import ELIMINATION_LEVEL, Outcome

Progress = Callable[[float], None]

MEASURES = {
    "r0": "R₀",
    "endemic_level": "Endemic level",
    "delay_margin": "Delay margin",
    "peak": "Peak",
    "peak_day": "Time of the peak",
    "total_infections": "Total infections",
    "elimination": "Time to elimination",
    "period": "Period of the waves",
}

_MAX_STEPS = 50_000  # a measure is taken hundreds of times, so no one run may take long


@dataclass(frozen=True)
class Measure:
    """A name from `MEASURES`, with the options that it needs. Call it with a model."""

    name: str
    of: str | None = None
    level: float = ELIMINATION_LEVEL
    t_end: float | None = None
    delay: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or self.name not in MEASURES:
            raise InputError(
                f"There is no measure '{self.name}'. {suggestion(str(self.name), MEASURES)}"
            )
        _outcomes.checked_level(self.level)
        if self.t_end is not None and finite_number(self.t_end, "t_end") <= 0:
            raise InputError(f"t_end must be above 0, not {self.t_end:g}.")

    def __call__(self, model: Model) -> Outcome:
        of = _outcomes.watched(model, self.of)
        if self.name == "r0":
            return _outcomes.r0(model)
        if self.name == "endemic_level":
            return _outcomes.endemic_level(model, of, with_verdict=False)
        if self.name == "delay_margin":
            return delay_margin(model, self.delay)
        run = simulate(model, self.t_end, max_steps=_MAX_STEPS)
        if self.name == "total_infections":
            return _outcomes.total_infections(run, of)
        if self.name == "elimination":
            return _outcomes.elimination(run, of, self.level)
        if self.name == "period":
            return _outcomes.period(run, of)
        height, day = _outcomes.peak(run, of)
        return height if self.name == "peak" else day


def longest_delay(model: Model, name: str) -> float:
    """The end of the search for a delay margin."""
    quantity = model.description.quantities[name]
    return min(max(quantity.slider[1], 2 * model.values[name]), quantity.at_most)


def delay_margin(model: Model, delay: str | None = None) -> Outcome:
    """How much longer a delay (by default the first) can get before stability is lost."""
    delays = model.system.delay_parameters
    if delay is not None and delay not in delays:
        raise InputError(f"'{delay}' is not a delay. {suggestion(str(delay), delays)}")
    if not delays:
        return Outcome(None, "The model has no delay.")
    if model.system.depends_on_time:
        return Outcome(None, "The equations change with time, so they have no equilibria.")
    name = delay or delays[0]
    value, high = model.values[name], longest_delay(model, name)
    if not high > value + 1e-6 * abs(value):
        return Outcome(None, f"{name} is at its upper limit.")
    found = scan(model, name, value, high)
    margin = found.margin
    if margin.stable is None:
        return Outcome(None, "There is no equilibrium with a verdict at these values.")
    if not margin.stable:
        return Outcome(None, "The equilibrium is already unstable.")
    if margin.for_every_delay:
        return Outcome(None, f"It stays stable however long {name} is.")
    if margin.above is None:
        return Outcome(None, f"It stays stable over the range searched for {name}.")
    if any(
        w.low == margin.above and w.unstable is None and w.kind != "none" for w in found.intervals
    ):
        return Outcome(None, "The search for the loss of stability was inconclusive.")
    return Outcome(margin.above - value, f"It is stable up to {name} = {margin.above:.6g}.")
