"""Several runs side by side: chosen scenarios, or one parameter swept."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from epilag._errors import InputError, suggestion
from epilag.equations import Model
from epilag.solver import Run, simulate
from epilag.studies._measures import r0
from epilag.studies._outcomes import ELIMINATION_LEVEL, Outcome, Outcomes, outcomes

Progress = Callable[[float], None]

_MAX_SCENARIOS = 200
_MAX_STEPS = 200_000


@dataclass(frozen=True)
class Scenario:
    """`model` has the values set. `source` is its catalogue name or path, for links.

    `assumed` names the values that the paper does not give.
    """

    label: str
    model: Model
    t_end: float | None = None
    source: str = ""
    preset: str = ""
    assumed: tuple[str, ...] = ()
    several_starts: bool = False


@dataclass(frozen=True, eq=False)
class Row:
    scenario: Scenario
    run: Run
    r0: Outcome
    outcomes: Outcomes


@dataclass(frozen=True, eq=False)
class Comparison:
    """`differences` has each value that is not the same in all rows: None where one lacks it."""

    rows: tuple[Row, ...]
    differences: dict[str, tuple[float | None, ...]]

    def column(self, name: str) -> tuple[Outcome, ...]:
        """One outcome, such as "peak" or "r0", for each row."""
        known = ["r0", *(k for k, v in vars(self.rows[0].outcomes).items() if type(v) is Outcome)]
        if name not in known:
            raise InputError(f"There is no outcome '{name}'. {suggestion(str(name), known)}")
        return tuple(getattr(row if name == "r0" else row.outcomes, name) for row in self.rows)


def compare(
    scenarios: Sequence[Scenario],
    *,
    of: str | None = None,
    level: float = ELIMINATION_LEVEL,
    progress: Progress | None = None,
) -> Comparison:
    """Run each scenario. One that stops early keeps its row, with the reason in its outcomes."""
    if not 1 <= len(scenarios) <= _MAX_SCENARIOS:
        raise InputError(f"Give from 1 to {_MAX_SCENARIOS} scenarios, not {len(scenarios)}.")
    rows = []
    for each in scenarios:
        run = simulate(each.model, each.t_end, max_steps=_MAX_STEPS)
        rows.append(Row(each, run, r0(each.model), outcomes(run, of=of, level=level)))
        if progress:
            progress(len(rows) / len(scenarios))
    names = dict.fromkeys(name for each in scenarios for name in each.model.values)
    table = {name: tuple(each.model.values.get(name) for each in scenarios) for name in names}
    return Comparison(tuple(rows), {name: row for name, row in table.items() if len(set(row)) > 1})


def sweep(
    model: Model,
    name: str,
    values: Iterable[float],
    *,
    t_end: float | None = None,
    of: str | None = None,
    level: float = ELIMINATION_LEVEL,
    progress: Progress | None = None,
) -> Comparison:
    """One row for each of the `values` of a parameter, or of a state's initial value."""
    if not isinstance(values, Iterable):
        raise InputError("Give the values to sweep as a list, such as [0.1, 0.2, 0.4].")
    models = [model.with_values({name: value}) for value in values]
    scenarios = [Scenario(f"{name} = {each.values[name]:g}", each, t_end) for each in models]
    return compare(scenarios, of=of, level=level, progress=progress)
