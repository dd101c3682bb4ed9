"""What could be misread is asked about, refused or warned of."""

import json
import random
from dataclasses import asdict

import pytest

from epilag.data import preview

DAYS = ["2024-01-05", "2024-01-06"]
MONTHS = ["2024-02-01", "2024-03-01"]
WEEKS = "year,week,n\n2024,1,5\n2024,2,6"


@pytest.mark.parametrize(
    ("text", "option", "answer", "field", "expected"),
    [
        ("d,n\n1/2/2024,5\n1/3/2024,6", "time_format", "dmy", "times", MONTHS),
        ("d,n\n24/01/05,5\n24/01/06,6", "time_format", "ymd", "times", DAYS),
        (WEEKS, "time_format", "iso-weeks", "times", ["2024-01-01", "2024-01-08"]),
        ("week,n\n52,5\n1,6\n2,7", "time_format", "numbers", "values", [6, 7, 5]),
        ("day;n\n1;998\n2;2.021", "decimal", ",", "values", [998, 2021]),
        ("day;n\n1;998\n2;2.021", "decimal", ".", "values", [998, 2.021]),
        ("day,a,b\n1,2,3\n2,4,5", "column", "b", "values", [3, 5]),
        ("day,n,n\n1,2,3\n2,4,5", "column", "n (column 3)", "values", [3, 5]),
        ("day,n\n1,2\n1,3\n2,4", "repeats", "sum", "values", [5, 4]),
        ("day,n\n1,<5\n2,7\n3,9", "missing", "<5", "values", [None, 7, 9]),
        ("day,n\n1,12¹\n2,7\n3,9", "missing", "12¹", "values", [None, 7, 9]),
        ("a,b,n\n2024-01-01,2024-01-03,1\n2024-01-02,2024-01-04,2", "time", "b", "values", [1, 2]),
    ],
)  # fmt: skip
def test_an_ambiguity_is_a_question_that_an_option_settles(text, option, answer, field, expected):
    seen = preview(text)
    assert seen.values is None
    assert f"{option}=" in seen.error
    assert answer in next(each for each in seen.questions if each.option == option).choices
    assert getattr(preview(text, **{option: answer}), field) == expected


def test_regions_are_offered_by_column():
    asked = preview("day,area,n\n1,All,5\n1,East,2\n1,West,3").questions[0]
    assert (asked.option, asked.column, asked.choices) == ("where", "area", ["All", "East", "West"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("Tag;n\n30.03;5\n31.03;6\n01.04;7", "no year"),
        ("date,n\n2024-01-01,5\n2024-01-02,1,234\n2024-01-03,7", "Row 3 has more cells"),
        ("date,n\n2024-01-01,1,100\n2024-01-02,1,234", "Row 2 has more cells"),
        ("date,n\n2024-02-28,5\n2024-02-29,6\n2024-02-30,7", "Row 4: '2024-02-30'"),
        ("date,n\n13/01/2024,5\n14/01/2024,5\n01/15/2024,6", "Row 4: '01/15/2024'"),
        ('date,n,note\n2024-01-01,5,"a\n2024-01-02,6,b\n', "quotation mark"),
        ("day;n\n1;1.5\n2;2,5", "decimal mark"),
        ("day,cases\n1,5\n2,6\nday,deaths\n3,1\n4,0", "second table"),
        ("x,2024-02-27,2024-02-28,2024-02-29,2024-02-30\nA,1,2,3,4", "'2024-02-30'"),
    ],
)
def test_a_damaged_table_is_refused_with_the_cause(text, cause):
    assert cause in preview(text).error


def test_thousands_are_not_taken_for_decimals_on_other_columns_evidence():
    seen = preview("day;n;rate\n1;998;0.5\n2;2.021;1.25", column="n")
    assert seen.questions[0].option == "decimal"


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("day,n\n1,5\n2,X\n3,6", {}, "missing, not zero"),
        ("day,n\n1,5\n2,-999\n3,6", {}, "negative"),
        ("day,n\n1,5\n2,6\nunknown,6", {}, "no time"),
        ("day,a,n\n1,All,5\n1,E,2\n1,W,3", {"repeats": "sum"}, "total of the others"),
        ("day,a,n\n1,E,5\n2,E*,2\n3,E,3", {"where": {"a": "E"}}, "'e*'"),
        ("a,day,n\nE,1,5\n,2,2\nW,1,3", {"where": {"a": "E"}}, "as above"),
    ],
)
def test_a_doubt_is_a_warning(text, options, warning):
    assert warning in " ".join(preview(text, **options).warnings)


def test_the_preview_is_plain_data_that_accounts_for_skipped_rows():
    seen = json.loads(json.dumps(asdict(preview("Flu\nx,day,n\na,1,5\na,2,6\nTotal,3,11"))))
    assert seen["values"] == [5, 6]
    assert (seen["understood"]["time"], seen["understood"]["column"]) == ("day", "n")
    assert [(each["row"], each["reason"]) for each in seen["skipped"]] == [
        (1, "is above the table"),
        (5, "is a total"),
    ]


@pytest.mark.parametrize(
    "options",
    [{"where": "East"}, {"decimal": ";"}, {"colum": "n"}, {"encoding": "nope"}, {"header_row": 9}],
)
def test_a_bad_option_is_named(options):
    assert next(iter(options)) in preview(WEEKS.encode(), **options).error


def test_no_jumble_crashes_the_reader():
    cells = [
        *("date", "day", "week", "year", "month", "n", "", "NA", "Total", '"', "1", "2", "53", "0"),
        *("2024", "202405", "45321", "1e300", "-3", "1.234", "1,5", "2024-01-05", "1/2/24"),
        *("2024-W05", "2024-13", "0000-W01", "9999-W53", "May", "Day 3", "Week 2", "20240230"),
        *("SE", "id", "age", "-", "Mar 23", "2023/Jan", "2022", "2023", "9999-12-31"),
    ]
    options = [{}, {"repeats": "sum"}, {"header_row": 1}, {"header_row": 0}, {"column": "n"}]
    options += [{"repeats": "count"}, {"zero": "-"}]
    options += [{"time_format": each} for each in ("serial", "iso-weeks", "months", "ymd")]
    rng = random.Random(0)
    for _ in range(2000):
        pools = [rng.sample(cells, 2) for _ in range(rng.randint(1, 4))]
        rows = [rng.sample(cells, len(pools)), *([rng.choice(p) for p in pools] for _ in range(3))]
        seen = preview("\n".join(map(";".join, rows)), **rng.choice(options))
        assert (seen.error is None) != (seen.values is None)
