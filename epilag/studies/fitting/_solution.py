"""What a finished search leaves, for the answers that are worked out only on request."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from epilag._errors import InputError
from epilag._native import Floats
from epilag.equations import Model
from epilag.studies.fitting._counts import Counts
from epilag.studies.fitting._objective import Objective, Point
from epilag.studies.fitting._profile_likelihood import Interval, Profiler
from epilag.studies.fitting._work import StagedWork

Progress = Callable[[float], None] | None


@dataclass(frozen=True, eq=False)
class Solution:
    """`whole` has each series with the rows that were held out."""

    model: Model
    objective: Objective
    optima: Sequence[Point]
    ends: Sequence[Interval]
    covariance: Floats
    whole: Sequence[Counts]
    seed: int
    refits: list[Point] = field(default_factory=list)  # the first forecast's, for all later ones

    def model_at(self, position: Floats) -> Model:
        return self.model.with_values(self.objective.of_model(self.objective.values(position)))

    def profiler(self, progress: Progress = None, dimensions: int = 1) -> Profiler:
        """With a budget of its own, so that no answer depends on those asked for before."""
        objective = replace(self.objective, work=StagedWork(checked_progress(progress)))
        objective.work.begin(fraction=0.5, bar=1.0)
        return Profiler(objective, self.optima[0], self.covariance, dimensions, is_final=True)

    def plausible(self) -> list[Point]:
        """The points known to fit well enough, the best first."""
        points = [*self.optima, *(end.point for pair in self.ends for end in pair)]
        return list(filter(self.profiler().holds, dict.fromkeys(points)))


def checked_progress(progress: Progress) -> Progress:
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function that takes a number from 0 to 1.")
    return progress
