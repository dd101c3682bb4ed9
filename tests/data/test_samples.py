"""The made-up files in tests/samples that are easy to misread, and others of their kinds."""

import pytest

import epilag
from epilag.data import preview
from tests.serving import ROOT

SAMPLES = ROOT / "tests" / "samples"
MONTHS = [f"2023-{month:02}-01" for month in range(1, 6)]
MARCH = [f"2024-03-{day:02}" for day in range(1, 5)]
YEARS = [f"{year}-01-01" for year in range(2018, 2022)]
DASH = {"zero": ["-"]}


def sample(name, **options):
    return preview((SAMPLES / f"{name}.csv").read_bytes(), **options)


def down(heading, *times):
    return "\n".join([f"{heading};n", *(f"{time};{n}" for n, time in enumerate(times, 3))])


@pytest.mark.parametrize(
    ("name", "options", "times", "values"),
    [
        ("line_list", {"repeats": "count"}, MARCH, [1, 2, 0, 3]),
        ("line_list_one_number", {"repeats": "count"}, MARCH, [1, 2, 0, 3]),
        ("years_across", {"column": "North"}, YEARS, [12, 30, 22, 9]),
        ("months_portuguese", {"column": "Total", **DASH}, MONTHS, [3, 12, 40, 18, 0]),
        ("months_down_pt", {}, MONTHS[:4], [3, 12, 40, 18]),
        ("months_down_en", {}, MONTHS[:4], [3, 12, 40, 18]),
        ("dash_means_zero", DASH, [m.replace("2023", "2024") for m in MONTHS], [0, 4, 11, 3, 0]),
        ("compact_dates", {}, ["2024-01-20", "2024-01-21", "2024-01-22"], [5, 9, 14]),
    ],
)
def test_a_sample_is_read_right(name, options, times, values):
    seen = sample(name, **options)
    assert (seen.times, seen.values, seen.warnings) == (times, values, [])


def test_the_controls_stay_right():
    years, months = sample("years_down"), sample("months_numbered")
    assert (len(years.times), sum(years.values)) == (14, 947)
    assert months.times == list(range(1, 13))
    assert "Time is in months" in months.warnings[0]


def test_weeks_headed_se_are_weeks():
    cases = epilag.read_cases(SAMPLES / "weeks_numbered_SE.csv")
    assert list(cases.index.days[:2]) == [7, 14]
    assert list(cases) == sample("weekly_regular").values
    for name in ("Semana epidemiológica", "SEM_NOT", "EW", "Study week", "Uke", "weeknr", "Wochen"):
        assert preview(down(name, 5, 6, 8)).axis == "weeks", name


def test_se_beside_dates_may_be_sweden():
    assert preview("date,NO,SE\n2024-03-01,5,1\n2024-03-02,9,2").questions[0].choices == [
        "NO",
        "SE",
    ]


@pytest.mark.parametrize(
    "text",
    [
        down("x", "janv. 2023", "févr. 2023", "mars 2023"),
        down("x", "Jan 23", "Feb 23", "Mär 23"),
        down("x", "enero de 2023", "febrero de 2023", "marzo de 2023"),
        down("x", "2023 Oca", "2023 Şub", "Mart2023"),
        "Ort;Jan 23;Feb 23;Mär 23\nA;3;4;5",
        "Year,Jan,Feb,Mar,Total\n2023,3,4,5,12\nTotal,3,4,5,12",
        "Casos 2023\nLugar;Ene;Feb;Mar\nA;3;4;5",
        "Année,Mois,n\n2023,janv.,3\n2023,févr.,4\n2023,mars,5",
    ],
)
def test_months_by_name(text):
    seen = preview(text)
    assert (seen.times, seen.values) == (MONTHS[:3], [3, 4, 5])


def test_years_across_and_months_down_are_one_series():
    seen = preview("Month,2021,2022,2023*\nJan,1,3,5\nFeb,2,4,6")
    assert (seen.times[-1], seen.values, seen.warnings) == (MONTHS[1], [1, 2, 3, 4, 5, 6], [])


def test_what_only_looks_like_years_or_months_is_not_taken_for_them():
    assert "no year" in preview(down("x", "Mar 21", "Mar 22", "Mar 23")).error
    assert preview("Week,2021,2022,2023\n1,1,2,3\n2,4,5,6", column="2022").axis == "weeks"
    assert preview("a,b,c,day\n2018,2019,2020,1\n5,6,7,2", column="b").values == [2019, 6]
    assert preview("Year,Jan,Feb,Mar\n2018,1,2,3\n2019,4,5,6", column="Feb").times == YEARS[:2]


def test_a_dash_is_missing_unless_the_user_or_a_legend_says_zero():
    seen = sample("dash_means_zero")
    assert (seen.values[0], seen.offers[0].choices) == (None, ["-"])
    assert "zero=['-']" in seen.warnings[0]
    text = "day;n\n1;-\n2;4\n"
    assert preview(text + "- = nichts vorhanden").values == [0, 4]
    assert preview(text + "- = nichts vorhanden", missing=["-"]).values == [None, 4]
    assert preview(text + "- zero or not available").values == [None, 4]
    assert "both as zero and as missing" in preview(text, missing="-", zero="-").error


def test_a_change_of_spacing_is_no_gap():
    assert sample("daily_then_weekly").notes == [
        "The spacing of the rows changes from 1 to 7 days at '2024-02-12'."
    ]
    assert sample("weekly_one_day_early").notes == []
    assert preview(down("day", 1, 2, 3, 4, 11, 18, 25, 39)).notes[1].endswith("gaps after '25'.")
