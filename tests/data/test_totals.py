"""A sum never counts cases twice quietly, and a table with no totals is left in peace."""

import numpy as np
import pytest

from epilag.data import preview
from tests.data.test_samples import sample


def places(rng, count, days=40):
    wave = 0.05 + np.exp(-((np.linspace(-2, 2, days)) ** 2))
    return rng.poisson(10 ** rng.uniform(0.5, 3) * rng.lognormal(0, 0.7, (count, 1)) * wave)


def warnings_on(rows, order=None):
    """Of a sum of rows named p0, p1 and so on, with the days along the header."""
    lines = [",".join(map(str, [f"p{n}", *rows[n]])) for n in order or range(len(rows))]
    header = ",".join(["place", *(f"Day {n}" for n in range(len(rows[0])))])
    return " ".join(preview("\n".join([header, *lines]), repeats="sum").warnings)


def test_the_total_is_named_in_the_question_and_on_a_sum():
    asked, added = sample("totals_at_two_levels"), sample("totals_at_two_levels", repeats="sum")
    assert "where={'place': 'World'}" in asked.error
    assert "where={'place': 'World'}" in added.warnings[0]
    assert asked.questions[0].choices[0] == added.offers[0].choices[0] == "World"
    assert sum(sample("totals_at_two_levels", where={"place": "World"}).values) == 90


def test_totals_with_plain_names_are_found_by_their_numbers():
    rng = np.random.default_rng(0)
    parts = places(rng, 9)
    whole, subtotals = parts.sum(axis=0), parts.reshape(3, 3, -1).sum(axis=1)
    nearly = whole + rng.poisson(0.02 * whole)
    for rows in ([whole, *subtotals, *parts], [nearly, *subtotals, *parts]):
        for table in (rows, np.cumsum(rows, axis=1)):
            assert "'p0' seems to be the total of the others" in warnings_on(table)
    scattered = rng.permutation(10).tolist()
    assert "'p0' seems to be a total of some" in warnings_on([subtotals[0], *parts], scattered)
    short = np.array([subtotals[0], *parts])[:, 16:24]  # too few days for a regression
    assert "'p0' seems to be a total of some" in warnings_on(short)


def test_totals_of_two_groupings_are_both_named():
    counts = places(np.random.default_rng(1), 6).reshape(2, 3, -1)
    counts = np.concatenate([counts.sum(axis=0, keepdims=True), counts])
    counts = np.concatenate([counts.sum(axis=1, keepdims=True), counts], axis=1)
    rows = [f"{t},{r},a{a},{n}" for (r, a, t), n in np.ndenumerate(counts)]
    seen = preview("\n".join(["day,region,group,n", *rows]), column="n", repeats="sum")
    assert "where={'group': 'a0', 'region': '0'}" in seen.warnings[0]


@pytest.mark.parametrize("days", [4, 40])
def test_tables_with_no_totals_give_no_alarm(days):
    rng = np.random.default_rng(days)
    tables = [places(rng, rng.integers(2, 9), days) for _ in range(40)]
    tables += [rng.poisson(50, (count, days)) for count in (2, 3, 4)]  # equal places
    assert [each for each in tables if warnings_on(each) or warnings_on(each.cumsum(axis=1))] == []
