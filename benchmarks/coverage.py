"""How often the 95 % intervals hold the truth.

Draws counts from the example outbreak with each kind of noise, and fits them from wrong values.
"""

import time

import numpy as np
import pandas as pd

import epilag
from benchmarks.simulated_outbreak import DISPERSION, EXAMPLES, REPORTED, expected_counts
from epilag.studies.fitting import LIKELIHOODS

REPEATS = 150
FREE = ("beta", "tau")
WRONG = {"beta": 1.2, "tau": 7.0}
DEVIATION = 20.0


def drawn(likelihood: str, mean: pd.Series, rng: np.random.Generator) -> pd.Series:
    if likelihood == "poisson":
        counts = rng.poisson(mean)
    elif likelihood == "negative-binomial":
        counts = rng.negative_binomial(DISPERSION, DISPERSION / (DISPERSION + mean))
    else:
        return mean + rng.normal(0, DEVIATION, mean.size)
    return pd.Series(counts, mean.index)


def hits(likelihood: str, seed: int, mean: pd.Series) -> dict[str, float]:
    """Whether each interval holds the truth, and the share of the true curve in the band."""
    model = epilag.load(EXAMPLES / "outbreak.toml")
    result = epilag.fit(
        model.with_values(WRONG),
        drawn(likelihood, mean, np.random.default_rng([seed, LIKELIHOODS.index(likelihood)])),
        FREE,
        kind="new",
        scale=(0.01, 1),
        likelihood=likelihood,  # type: ignore[arg-type]
        starts=2,
        seed=seed,
    )
    truth = {**model.values, "scale": REPORTED}
    estimates = {**result.estimates, "scale": result.scale}
    return {
        **{name: each.low <= truth[name] <= each.high for name, each in estimates.items()},
        "band": mean.between(result.table["low"], result.table["high"])[mean > 0].mean(),
        "ok": result.status == "ok",
        "warned": bool(result.warnings),
    }


def main() -> None:
    mean, began = expected_counts(), time.process_time()
    shares = {
        name: pd.DataFrame([hits(name, seed, mean) for seed in range(REPEATS)]).mean()
        for name in LIKELIHOODS
    }
    table = pd.DataFrame(shares).T
    table.loc["all"] = table.mean()
    print((100 * table).round(1))
    error = 100 * np.sqrt(0.95 * 0.05 / REPEATS)
    print(f"{REPEATS} fits a row, so ±{error:.1f} by chance; {time.process_time() - began:.0f} s")
