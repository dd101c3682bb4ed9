"""Warm times of the engine's calls."""

from functools import partial

import numpy as np

import epilag
from benchmarks.coverage import WRONG
from benchmarks.simulated_outbreak import EXAMPLES
from benchmarks.timing import report, warm_ms


def main() -> None:
    sism, awareness = epilag.load("sism"), epilag.load("awareness")
    fast, times = sism.with_values({"tau": 5}), np.linspace(0, 5000, 2000)
    error = abs(epilag.simulate(fast, 5000)(times) - epilag.simulate(fast, 5000, rtol=1e-13)(times))
    solve = warm_ms(lambda: epilag.simulate(fast, 5000)(times))
    report("sism, tau=5, to 5000, 2000 outputs", f"{solve:.2f} ms, error {error.max():.1e}")
    short, long = (partial(epilag.simulate, fast, span) for span in (5000, 50_000))
    memory = long().coefficients.nbytes / short().coefficients.nbytes
    report(
        "ten times the span", f"{warm_ms(long) / warm_ms(short):.1f}x time, {memory:.1f}x memory"
    )

    cases = {
        "spectrum, sism at tau=5": partial(epilag.spectrum, fast),
        "crossings, sism along tau": partial(epilag.crossings, sism, "tau", 0, 250),
        "crossings, sir-growth along tau": partial(
            epilag.crossings, epilag.load("sir-growth"), "tau", 0, 7.2
        ),
        "cycle, awareness at tau=60": partial(epilag.cycle, awareness.with_values({"tau": 60})),
    }
    outbreak = epilag.load(EXAMPLES / "outbreak.toml").with_values(WRONG)
    counts = epilag.read_cases(EXAMPLES / "counts" / "simulated-outbreak.csv", kind="new")
    cases["fit of four values to 100 counts"] = partial(
        epilag.fit, outbreak, counts, ["beta", "gamma", "tau"], scale=(0.01, 1)
    )
    for what, work in cases.items():
        report(what, f"{warm_ms(work):.1f} ms")
