"""The phase portrait of a single state: its value now against its value one delay earlier."""

from collections.abc import Mapping, Sequence

import numpy as np

from epilag._native import Floats
from epilag.plotting._axis_ranges import sampled
from epilag.plotting._wording import Term, duration, plot_text
from epilag.solver import Run


def earlier_name(name: str) -> str:
    return f"{name} earlier"  # no name in a model has a space


def earlier_label(run: Run, term: Term, lag: float) -> str:
    return f"{term.plot_symbol}, {plot_text(duration(run.model, lag))} earlier"


def lagged_samples(
    runs: Sequence[Run], name: str, lag: float
) -> list[tuple[Floats, dict[str, Floats]]]:
    samples = [sampled(run, [name]) for run in runs]
    return [
        (times, series | {earlier_name(name): run.series(times - lag)[name]})
        for run, (times, series) in zip(runs, samples, strict=True)
    ]


def lagged_period(series: Mapping[str, Floats], name: str, lag: float) -> dict[str, Floats]:
    """`series` holds one period, with its times as "t"."""
    times = series["t"]
    earlier = np.interp(times - lag, times, series[name], period=times[-1] - times[0])
    return {**series, earlier_name(name): earlier}
