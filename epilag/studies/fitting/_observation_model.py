"""What a model predicts for the rows of one series or two. Their rows stand in one array."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epilag._native import Floats, Integers
from epilag.equations import Model
from epilag.solver import Run, simulate
from epilag.studies.fitting._counts import Counts
from epilag.studies.fitting._likelihood import slices_of
from epilag.studies.fitting._observables import output_name, with_outputs
from epilag.studies.fitting._unknowns import SCALE
from epilag.studies.fitting._weekdays import day_factors, weekday_of

_RTOL = 1e-8  # far below the optimiser's differences
_MAX_STEPS = 20_000
# Gauss's rule with three nodes is exact for the solver's quartic dense output.
_NODES = 0.5 + np.sqrt(0.15) * np.array([-1.0, 0.0, 1.0])
_WEIGHTS = np.array([5.0, 8.0, 5.0]) / 18


@dataclass(frozen=True, eq=False)
class Observed:
    """Counts, and the part of the model that they count. `scale` is the name of their scale."""

    counts: Counts
    name: str
    scale: str = SCALE
    has_day_factors: bool = False

    @cached_property
    def _weekdays(self) -> Integers:
        return weekday_of(self.counts.periods)

    def factors(self, values: Mapping[str, float]) -> Floats | float:
        """What turns the model's units into counts."""
        if not self.has_day_factors:
            return values[self.scale]
        return values[self.scale] * day_factors(values, self.scale)[self._weekdays]

    @cached_property
    def _edges(self) -> Floats:
        return np.union1d(self.counts.begins, self.counts.ends)

    def row_values(self, run: Run, output: str) -> Floats:
        """One value for each row, before scaling. It is NaN where the run did not get to."""
        counts = self.counts
        found = np.full(counts.ends.size, np.nan)
        reached = int(np.searchsorted(counts.ends, run.t_end, side="right"))
        if not reached:
            return found
        begins, ends = counts.begins[:reached], counts.ends[:reached]
        if counts.kind == "prevalence":
            found[:reached] = run.series(ends)[output]
            return found
        # Differences of a running total would lose the small counts in an outbreak's tail.
        cuts = np.union1d(self._edges, run.mesh)
        cuts = cuts[(cuts >= begins[0]) & (cuts <= ends[-1])]
        widths = np.diff(cuts)
        rates = run.series((cuts[:-1, None] + widths[:, None] * _NODES).ravel())[output]
        with np.errstate(all="ignore"):
            parts = np.append(widths * (rates.reshape(-1, _NODES.size) @ _WEIGHTS), 0.0)
            limits = np.searchsorted(cuts, np.column_stack([begins, ends]).ravel())
            found[:reached] = np.add.reduceat(parts, limits)[::2]
        return found


class ObservationModel:
    def __init__(self, model: Model, series: Sequence[Observed]) -> None:
        self.series = tuple(series)
        observed = tuple((each.name, each.counts.kind == "prevalence") for each in series)
        self.model = replace(with_outputs(model.text, observed), numbers=model.numbers)
        self.slices = slices_of(each.counts.ends.size for each in series)

    def __reduce__(self) -> tuple[object, ...]:
        return ObservationModel, (self.model, self.series)  # a pickled model loses these outputs

    def run(self, model: Model) -> Run:
        """`model` is `self.model`, with any values."""
        t_end = max(each.counts.ends[-1] for each in self.series)
        return simulate(model, t_end, rtol=_RTOL, max_steps=_MAX_STEPS)

    def row_values(self, run: Run) -> Floats:
        return np.concatenate(
            [x.row_values(run, output_name(n)) for n, x in enumerate(self.series)]
        )

    def scaled(self, row_values: Floats, values: Mapping[str, float]) -> Floats:
        pairs = zip(self.series, self.slices, strict=True)
        return np.concatenate([each.factors(values) * row_values[rows] for each, rows in pairs])

    def predicted(self, row_values: Floats) -> Floats:
        """The model's counterpart of what the likelihood sees."""
        pairs = zip(self.series, self.slices, strict=True)
        return np.concatenate([each.counts.predicted(row_values[rows]) for each, rows in pairs])

    def blank_series(self, row_values: Floats) -> str | None:
        """What is wrong, if the model expects nothing at all of a series."""
        for each, rows in zip(self.series, self.slices, strict=True):
            if not row_values[rows].any():
                what = "level" if each.counts.kind == "prevalence" else "rate of new cases"
                return (
                    f"In the model, the {what} of {each.name} is zero all the time. Choose another "
                    "part as what was counted, or start with some cases."
                )
        return None
