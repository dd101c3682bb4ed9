"""What a paper file says, as plain data."""

from dataclasses import dataclass

from epilag.equations import Formula
from epilag.studies._formulas import Definitions
from epilag.studies.teaching._scenario import Scenario

_WITHOUT_RUN = ("", "r0", "endemic_level", "delay_margin")


@dataclass(frozen=True)
class Flow:
    """An arrow. An empty `source` or `target` is the outside. `by` names what else drives it."""

    source: str
    target: str
    label: str
    rate: str
    by: tuple[str, ...]


@dataclass(frozen=True)
class Figure:
    """`plot` is "time" or "phase" with series in `show`, or "chart" with two parameters there.

    One with a `comparison` title is also a ready-made comparison of `show[0]`.
    """

    label: str
    caption: str
    plot: str
    show: tuple[str, ...]
    scenarios: tuple[Scenario, ...]
    comparison: str
    level: float
    note: str


@dataclass(frozen=True)
class Check:
    """One thing to compute. With neither `printed` nor `printed_formula`, it is context only."""

    label: str
    kind: str
    scenario: Scenario
    printed: str
    printed_formula: Formula | None
    formula: Formula | None
    definitions: Definitions
    at: str | dict[str, float]
    parameter: str
    range: tuple[float, float]
    points: int
    which: str
    measure: str
    of: str | None
    level: float
    omega: float

    @property
    def assumed(self) -> tuple[str, ...]:
        """The scenario's assumed values, without the starting ones unless the check uses them."""
        is_from_run = self.kind == "limit" or self.measure not in _WITHOUT_RUN
        if is_from_run or (self.formula is not None and self.at == "start"):
            return self.scenario.assumed
        return tuple(n for n in self.scenario.assumed if n not in self.scenario.model.states)


@dataclass(frozen=True)
class Claim:
    id: str
    where: str
    statement: str
    note: str
    checks: tuple[Check, ...]


@dataclass(frozen=True)
class Paper:
    """`models` are catalogue names or paths. The diagram is of the first."""

    title: str
    citation: str
    question: str
    note: str
    models: tuple[str, ...]
    compartments: dict[str, str]
    flows: tuple[Flow, ...]
    figures: tuple[Figure, ...]
    claims: tuple[Claim, ...]
    differences: str = ""  # one line on why the claims that differ do
