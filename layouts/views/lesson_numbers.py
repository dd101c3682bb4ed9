"""The live numbers of a lesson, in words."""

from typing import NamedTuple

from epilag.equations import formula_text
from epilag.studies import Check, Scene
from layouts.common.formatting import number, terms

_DIGITS = 4
_TOO_COSTLY = (
    "A step's numbers may take only so much of the server's time, and this step's need more. "
    "Its author can quote fewer, or shorten the time span."
)
# By a check's measure, or else its kind.
_LABELS = {
    "r0": "R₀, the new cases that one case causes",
    "endemic_level": "Endemic level of {of}",
    "delay_margin": "How much longer the delay can get before waves start",
    "peak": "Peak of {of}",
    "peak_day": "Time of the peak of {of}",
    "total_infections": "New infections of {of} in the whole run",
    "elimination": "Time until {of} stays below {level}",
    "period": "Time between waves of {of}",
    "verdict": "Whether the equilibrium is stable",
    "halving-time": "Time for a small disturbance to halve",
    "verdict-over": "Whether it is stable for {range}",
    "crossing": "Where waves {change} (Hopf point), for {range}",
    "crossing-frequency": "Frequency at the Hopf point, for {range}",
    "ending": "Where the equilibrium ends, for {range}",
    "limit": "Where {of} ends up",
}
_CHANGES = {"loss": "start", "gain": "stop", "first": "first start or stop"}
_PLACES = {"start": "at the start", "steady": "at the equilibrium"}


class LiveNumber(NamedTuple):
    """`detail` says why a value is None. `denied` is what the lesson expects, if that is wrong."""

    value: float | str | None
    detail: str = ""
    denied: str = ""
    is_too_costly: bool = False

    def text(self, as_percentage: bool = False) -> str:
        value = self.value
        if value is None or isinstance(value, str):
            return value or "not available"
        if as_percentage:
            return f"{number(100 * value, _DIGITS - 1)}\u00a0%"
        return number(value, _DIGITS)

    def doubt(self, name: str) -> str:
        """An edited lesson may no longer be true, and must not teach what the engine denies."""
        if self.is_too_costly:
            return _TOO_COSTLY
        if self.value is None:
            return f"“{name}” could not be computed. {self.detail}"
        if self.denied:
            return (
                f"The lesson expects “{name}” to be {self.denied}, but it is {self.text()}. "
                "Its text may be wrong here."
            )
        return ""


def number_label(check: Check, scene: Scene) -> str:
    """What the check computes, and at which values if they are not the `scene`'s."""
    model = check.scenario.model
    named = terms(model)
    along = named[check.parameter].plain_symbol if check.parameter else ""
    span = f"{along} from {number(check.range[0])} to {number(check.range[1])}"
    label = _LABELS.get(check.measure or check.kind, check.kind.replace("-", " ").capitalize())
    of = named[check.of].in_sentence if check.of else ""
    label = label.format(of=of, level=number(check.level), range=span, change=_CHANGES[check.which])
    if check.kind == "trend":
        label = f"{label}: its trend for {span}"
    if check.formula:
        text = formula_text(check.formula.tree)
        label = named[text].plain if text in named else text
        if text not in model.parameters and isinstance(check.at, str):
            label += f" {_PLACES.get(check.at, f'at the {check.at} equilibrium')}"
    others = [
        f"{named[name].plain_symbol} = {number(value)}"
        for name, value in model.settable_values.items()
        if value != scene.scenario.model.values[name]
    ]
    return f"{label}, with {', '.join(others)}" if others else label
