"""What a model file says, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from epilag._errors import InputError, Message, ValueName, finite_number
from epilag.equations.syntax._ast import Equations, Event, Formula, Statement

_WIDE_RANGE = 100


def is_logarithmic(low: float, high: float) -> bool:
    """Sliders, sweeps and samples all cover a range this wide in equal ratios, not equal steps."""
    return 0 < _WIDE_RANGE * low <= high


@dataclass(frozen=True)
class Quantity:
    """A parameter, or a state with its initial value."""

    name: str
    default: float
    label: str
    unit: str
    group: str
    slider: tuple[float, float]
    nonnegative: bool
    at_most: float
    assumed: bool
    history: Formula | None = None
    start: Formula | None = None  # an initial value that follows other values
    is_hidden: bool = False  # of a distributed delay: its start follows from the other values

    @property
    def title(self) -> str:
        return f"{self.label} ({self.name})" if self.label else self.name

    def checked(self, value: object) -> float:
        number = finite_number(value, self.title)
        if self.nonnegative and number < 0:
            raise self._error(f" cannot be negative. Use 0 or more, not {number:g}.")
        if number > self.at_most:
            raise self._error(f" is too large. Use {self.at_most:g} or less, not {number:g}.")
        return number + 0.0  # never -0.0

    def _error(self, predicate: str) -> InputError:
        return InputError(Message(self.title if self.label else ValueName(self.name), predicate))


@dataclass(frozen=True)
class Output:
    """A named expression that is plotted and exported beside the states."""

    name: str
    label: str
    unit: str
    formula: Formula


@dataclass(frozen=True)
class Threshold:
    """A number, other than the next-generation R0, that a source compares with 1."""

    label: str
    note: str
    formula: Formula


@dataclass(frozen=True)
class RunWarning:
    """A message for a run that leaves the range where the model makes sense."""

    when: Formula
    message: str


@dataclass(frozen=True)
class Preset:
    label: str
    group: str
    values: Mapping[str, float]
    t_end: float | None
    assumed: tuple[str, ...]
    several_starts: bool
    note: str
    listed: bool = True  # in the page's picker


@dataclass(frozen=True)
class Description:
    title: str
    summary: str
    source: str
    t_end: float
    time_unit: str
    statements: tuple[Statement, ...]
    events: tuple[Event, ...]
    states: tuple[Quantity, ...]
    parameters: tuple[Quantity, ...]
    infection: Mapping[str, Formula]
    outputs: tuple[Output, ...]
    thresholds: tuple[Threshold, ...]
    warnings: tuple[RunWarning, ...]
    presets: tuple[Preset, ...]
    chart: tuple[str, ...]
    question: str = ""

    @property
    def equations(self) -> Equations:
        return Equations(self.statements, self.events)

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return {each.name: each for each in (*self.parameters, *self.states)}
