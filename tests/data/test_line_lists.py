"""One row for each case: recognised, counted, and never added up unawares."""

import pytest

from epilag.data import preview
from tests.data.test_samples import SAMPLES, sample

DAYS = ("2024-03-01", "2024-03-02", "2024-03-03")


def counted(*times, **options):
    rows = [f"{n},{time},{'FM'[n % 2]}" for n, time in enumerate(times)]
    return preview("\n".join(["id,onset,sex", *rows]), repeats="count", **options)


@pytest.mark.parametrize(
    "text",
    [
        (SAMPLES / "line_list.csv").read_text(),
        (SAMPLES / "line_list_one_number.csv").read_text(),
        "case,onset,age\nA,2024-03-05,34\nB,2024-03-01,3\nC,2024-03-09,44",  # one a day at most
        "id,onset,sex,ct\n1,2024-03-05,F,22\n2,2024-03-01,M,31\n3,2024-03-06,F,19",
        "name,onset\nAl,\nBo,2024-03-01\nCy,2024-03-01",
        "onset\nMarch 4, 2024\nMarch 1, 2024",
    ],
)
def test_counting_is_offered_first_and_ages_and_ids_never(text):
    seen = preview(text)
    assert seen.values is None
    assert "repeats='count'" in seen.error
    assert [c for asked in seen.questions for c in asked.choices] in (["count"], ["count", "ct"])
    assert preview(text, repeats="count").values


@pytest.mark.parametrize(
    "text",
    [
        "id,date,age,flu\n" + "".join(f"{d[-1]}{a},{d},{a},7\n" for d in DAYS for a in range(5)),
        "dep,sexe,jour,rea\n" + "".join(f"{p},1,{d},7\n" for p in range(3) for d in DAYS),
        "id,date,age,sex,cases\n1,2024-03-01,7,M,2\n2,2024-03-02,31,F,1\n3,2024-03-02,8,F,1",
        "date,ID\n2024-03-01,5\n2024-03-02,9\n2024-03-03,14",
        "date,case\n2024-03-01,5\n2024-03-02,9\n2024-03-03,14",
    ],
)
def test_a_table_of_counts_is_not_mistaken_for_one(text):
    seen = preview(text)
    assert seen.values or seen.questions[0].option in ("column", "where")


def test_a_choice_that_does_not_suit_the_table_stands_with_a_warning():
    added = sample("line_list_one_number", repeats="sum")
    assert (sum(added.values), added.offers[0].choices) == (194, ["count"])
    assert "repeats='count'" in added.warnings[0]
    assert sample("line_list", column="age").questions[0].choices[0] == "count"
    assert (
        "'new_cases' seems to hold" in sample("totals_at_two_levels", repeats="count").warnings[0]
    )
    assert "no cases" in sample("years_across", repeats="count").error


@pytest.mark.parametrize(
    ("times", "values"),
    [
        (("2024-03-04", "2024-03-01", "2024-03-04"), [1, 0, 0, 2]),
        (("2024-W08", "2024-W05"), [1, 0, 0, 1]),
        (("2024-01-01", "2024-01-08", "2024-01-15", "2024-01-29"), [1, 1, 1, 0, 1]),
        (("Nov 2023", "Feb 2024"), [1, 0, 0, 1]),
        (("Day 3", "Day 1"), [1, 0, 1]),
    ],
)
def test_the_periods_between_are_zero(times, values):
    seen = counted(*times)
    assert (seen.values, seen.warnings) == (values, [])


def test_rows_are_filtered_and_those_with_no_date_reported():
    seen = counted("", DAYS[1], DAYS[0], "", "early March", DAYS[1], DAYS[2], where={"sex": "F"})
    assert seen.values == [1, 0, 1]
    assert "2 of 4 rows have no time" in seen.warnings[0]
    assert "'early March'" in seen.warnings[0]


def test_each_of_several_dates_can_be_counted():
    text = "name,onset,report\nAl,2024-03-01,2024-03-04\nBo,2024-03-02,2024-03-04\nCy,,2024-03-06"
    assert preview(text).questions[0].choices == ["onset", "report"]
    assert preview(text, time="report", repeats="count").values == [2, 0, 1]


def test_a_mistyped_year_and_a_repeated_id_are_named():
    assert "row 5 ('2023-03-02')" in counted(*DAYS, "2023-03-02").warnings[0]
    assert "row 5 ('0224-03-02')" in counted(*DAYS, "0224-03-02").error
    text = "id,onset\nA,2024-03-01\nB,2024-03-01\nA,2024-03-02"
    assert "more than one row has 'A'" in preview(text, repeats="count").warnings[0]
