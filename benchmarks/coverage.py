"""How often the 95 % intervals and bands hold the truth, and how often a fit warns of misfit.

Draws counts from a known model with each kind of noise, and fits them from wrong values.
"""

import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely

import epilag
from benchmarks.simulated_outbreak import DISPERSION, EXAMPLES, REPORTED, expected_counts
from epilag.studies.fitting import LIKELIHOODS, overlay

FREE = ("beta", "tau")
WRONG = {"beta": 1.2, "tau": 7.0}
DEVIATION = 20.0
AHEAD = 14
OUTBREAK = epilag.load(EXAMPLES / "outbreak.toml")
# The truth that the fitted model misses: transmission halves on day 25.
LOCKDOWN = epilag.parse(OUTBREAK.text.replace("beta*S*I/N", "if(t < 25, 1, 0.5)*beta*S*I/N"))
Hits = Mapping[str, float]


def drawn(likelihood: str, mean: pd.Series, seed: int) -> pd.Series:
    rng = np.random.default_rng([seed, LIKELIHOODS.index(likelihood)])
    if likelihood == "poisson":
        counts = rng.poisson(mean)
    elif likelihood == "negative-binomial":
        counts = rng.negative_binomial(DISPERSION, DISPERSION / (DISPERSION + mean))
    else:
        return mean + rng.normal(0, DEVIATION, mean.size)
    return pd.Series(counts, mean.index)


def fitted(cases: pd.Series, likelihood: Any, seed: int, hold_out: int = 0) -> epilag.Fit:
    model, how = OUTBREAK.with_values(WRONG), {"starts": 2, "seed": seed, "hold_out": hold_out}
    return epilag.fit(model, cases, FREE, kind="new", scale=(0.01, 1), likelihood=likelihood, **how)  # type: ignore[arg-type]


def holds(estimate: epilag.Estimate | None, truth: float | None) -> bool:
    return estimate is not None and truth is not None and estimate.low <= truth <= estimate.high


def warns(result: epilag.Fit) -> bool:
    return any("long stretches" in each for each in result.warnings)


def intervals(likelihood: str, seed: int) -> Hits:
    mean = expected_counts()
    result = fitted(drawn(likelihood, mean, seed), likelihood, seed)
    return {
        **{name: holds(each, OUTBREAK.values[name]) for name, each in result.estimates.items()},
        "scale": holds(result.scale, REPORTED),
        "R0": holds(result.reproduction_number, epilag.reproduction_number(OUTBREAK)),
        "band": mean.between(result.table["low"], result.table["high"])[mean > 0].mean(),
        "ok": result.status == "ok",
        "misfit": warns(result),
    }


def forecasts(likelihood: str, seed: int) -> Hits:
    """The share of the counts held out that the band holds. The peak is on day 39."""
    cases, found = drawn(likelihood, expected_counts(), seed), {}
    for day in (28, 45):
        ahead = fitted(cases[: day + AHEAD], likelihood, seed, AHEAD).forecast()
        found[f"from day {day}"] = ahead["observed"].between(ahead["low"], ahead["high"]).mean()
    return found


def misfits(likelihood: str, seed: int) -> Hits:
    def weekly(mean: pd.Series) -> pd.Series:
        return mean[:84].groupby(7 * (mean.index[:84] // 7)).sum()

    right = expected_counts()
    wrong = 0 * right + overlay(LOCKDOWN, right, kind="new", scale=REPORTED).expected
    spiked = drawn(likelihood, wrong, seed)
    spiked.iloc[90] += round(wrong.max())
    series = {
        "right, 12 weeks": drawn(likelihood, weekly(right), seed),
        "wrong, 100 days": drawn(likelihood, wrong, seed),
        "the same and a spike": spiked,
        "wrong, 12 weeks": drawn(likelihood, weekly(wrong), seed),
    }
    return {name: warns(fitted(cases, likelihood, seed)) for name, cases in series.items()}


def media(likelihood: Any, seed: int) -> Hits:
    """100 weeks of cases and coverage, with the incubation time 10 days short of its edge."""
    model, weeks = epilag.load("sism").with_values({"tau": 70}), pd.Series(0.0, range(0, 700, 7))
    coverage = {"observe": "M", "kind": "prevalence"}
    cases = weeks + overlay(model, weeks, kind="new", scale=2000).expected
    news = weeks + overlay(model, weeks, scale=100, **coverage).expected  # type: ignore[arg-type]
    also = {"cases": drawn(likelihood, news, 1000 + seed), "scale": (1, 1e4), **coverage}
    result = epilag.fit(
        model.with_values({"tau": 60, "h": 80}),
        drawn(likelihood, cases, seed),
        ["tau", "h"],
        kind="new",
        scale=(10, 1e6),
        likelihood=likelihood,
        also=also,
        starts=2,
        seed=seed,
    )
    delay = result.delay or "tau"
    edge = next(x.value for x in epilag.crossings(model, delay, model.values[delay], 400))
    return {
        "h": holds(result.estimates["h"], model.values["h"]),
        "margin": holds(result.delay_margin, edge - model.values[delay]),
        "region": shapely.contains_xy(shapely.Polygon(result.region("tau", "h")), 70, 100),
    }


def study(hits: Callable[[str, int], Hits], repeats: int, names: tuple[str, ...]) -> None:
    began = time.process_time()
    shares = {x: pd.DataFrame([hits(x, seed) for seed in range(repeats)]).mean() for x in names}
    print(f"\n{(100 * pd.DataFrame(shares).T).round(1).to_string()}")
    print(f"{repeats} repeats a row; {time.process_time() - began:.0f} s", flush=True)


def main() -> None:
    study(intervals, 150, LIKELIHOODS)
    study(forecasts, 40, LIKELIHOODS)
    study(misfits, 100, LIKELIHOODS)
    study(media, 200, LIKELIHOODS[:1])
