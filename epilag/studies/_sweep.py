"""One run for each of several values of a parameter."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from epilag._errors import InputError
from epilag.equations import Model, require_model
from epilag.solver import Run, simulate
from epilag.studies._measures import Progress
from epilag.studies._outcomes import ELIMINATION_LEVEL, Outcomes, by_name, outcomes

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Sweep:
    """Runs and their outcomes along one value, as `sweep` returns them.

    Attributes
    ----------
    name : str
        The parameter, or the state whose initial value, was varied.
    values : tuple of float
        Its values, in the order given.
    runs : tuple of Run
        One for each value.
    outcomes : tuple of Outcomes
        One for each value, with the reason for any outcome that is missing.

    Examples
    --------
    >>> import epilag
    >>> found = epilag.sweep(epilag.load("sir-growth"), "tau", [0.1, 2])
    >>> [run.status for run in found.runs]
    ['ok', 'negative']
    """

    name: str
    values: tuple[float, ...]
    runs: tuple[Run, ...]
    outcomes: tuple[Outcomes, ...]

    def to_frame(self) -> "pd.DataFrame":
        """The outcomes as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each value and a column for each outcome, NaN where it is missing. The last
            column is the run's ``status``.
        """
        import pandas as pd  # slow to import

        rows = [{k: v.value for k, v in by_name(each).items()} for each in self.outcomes]
        table = pd.DataFrame(rows, pd.Index(self.values, name=self.name), dtype=float)
        return table.assign(status=[each.status for each in self.outcomes])

    def __repr__(self) -> str:
        table = self.to_frame().to_string(float_format="{:.6g}".format, max_rows=30)
        return f"Outcomes of {self.outcomes[0].of}\n{table}"


def sweep(
    model: Model,
    name: str,
    values: Iterable[float],
    *,
    t_end: float | None = None,
    of: str | None = None,
    level: float = ELIMINATION_LEVEL,
    rtol: float = 1e-6,
    max_steps: int = 200_000,
    progress: Progress | None = None,
) -> Sweep:
    """Run a model at several values of one parameter, and sum up each run.

    Parameters
    ----------
    model : Model
        It gives all the other values.
    name : str
        A parameter, or a state to vary its initial value.
    values : iterable of float
        The values to try.
    t_end : float, optional
        The length of each run. By default the model file's.
    of : str, optional
        The state or output to sum up, as in `outcomes`.
    level : float, default 1e-4
        The level of elimination, as in `outcomes`.
    rtol : float, default 1e-6
        The relative tolerance, as in `simulate`.
    max_steps : int, default 200,000
        The most steps for each run. A run that stops early keeps its row.
    progress : callable, optional
        Called with the fraction of the work that is done.

    Returns
    -------
    Sweep
        The runs and their outcomes. It prints as a table.

    See Also
    --------
    simulate, outcomes : The methods that each row uses, and their sources.

    Examples
    --------
    >>> import epilag
    >>> sis = epilag.parse("I' = b*(1 - I)*I - g*I; b = 0.5, g = 0.2; infected: I")
    >>> epilag.sweep(sis, "b", [0.1, 0.4, 0.8]).to_frame()[["r0", "endemic_level"]].round(4)
          r0  endemic_level
    b
    0.1  0.5            NaN
    0.4  2.0           0.50
    0.8  4.0           0.75
    """
    require_model(model, "sweep")
    is_listed = isinstance(values, Iterable) and not isinstance(values, str)
    models = [model.with_values({name: value}) for value in values] if is_listed else []
    if not models:
        raise InputError("Give the values to sweep as a list, such as [0.1, 0.2, 0.4].")
    runs, found = [], []
    for each in models:
        runs.append(simulate(each, t_end, rtol=rtol, max_steps=max_steps))
        found.append(outcomes(runs[-1], of=of, level=level))
        if progress:
            progress(len(runs) / len(models))
    return Sweep(name, tuple(each.values[name] for each in models), tuple(runs), tuple(found))
