"""Fits of models with an integral or a jump, to counts that have a closed form."""

import numpy as np
import pandas as pd
import pytest

import epilag
from epilag.studies.fitting import observables

DAYS = np.arange(1, 21)


@pytest.mark.parametrize(
    ("equations", "counts"),
    [
        (
            "x' = 0.1*x; seen = integral(x, T); x(0) = 100; history x: 100*exp(0.1*t)",
            1000 * np.exp(0.1 * DAYS) * (1 - np.exp(-0.65)),
        ),
        (
            "x' = -0.1*x; seen = x; at T: x = x + 500; x(0) = 100",
            100 * np.exp(-0.1 * DAYS) + 500 * (DAYS > 6.5) * np.exp(-0.1 * (DAYS - 6.5)),
        ),
    ],
)
def test_a_window_and_the_time_of_a_jump_are_recovered(equations, counts):
    model, cases = epilag.parse(f"{equations}; T = 6.1"), pd.Series(counts, index=DAYS)
    options = {"observe": "seen", "kind": "prevalence", "likelihood": "least-squares", "start": 0}
    found = epilag.fit(model, cases, ["T"], **options)
    assert found.model.values["T"] == pytest.approx(6.5, rel=1e-4)


def test_an_integral_is_not_offered_as_a_running_total():
    model = epilag.parse("I' = (1 - I - integral(I, 5))*I - I/2; infected: I")
    assert observables(model, "new") == ["I"]
