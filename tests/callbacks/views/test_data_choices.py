"""The rows to use, the fit's looks, and the script that repeats a fit."""

import io
import runpy

import pandas as pd
import plotly.graph_objects as go
import pytest

import epilag
from callbacks.handlers import _view_state, handle_export, handle_live
from callbacks.views.fit import fit_parts
from tests.callbacks.views.test_data import COUNTS, curve, fitted, live, read, request, said, series

AWKWARD = "'); raise SystemExit(3) #{x}"


def weekly(calendar):
    rows = "".join(f"2009{week},{count}\n" for week, count in enumerate(COUNTS, start=30))
    return read(f"week,cases\n{rows}", time_format=calendar)["series"] | {"kind": "new"}


def times(cases, **fields):
    return live(cases, **fields)["parts"]["counts"]["figure"]["data"][0]["x"]


def test_the_model_starts_at_the_first_row_used():
    reply = live(series(), _first="2024-3-4", _last="2024-03-09")
    assert curve(reply["parts"]) == pytest.approx(curve(live(series(COUNTS[3:9]))["parts"]))
    assert "6 values of “cases”, from 2024-03-04" in said(reply["parts"], "cases-summary")
    assert "_first=2024-03-04&_last=2024-03-09" in reply["address"]
    assert reply["panels"]["fit"]["key"] != live(series())["panels"]["fit"]["key"]


def test_limits_may_be_weeks_of_the_series_calendar_or_numbers():
    limits = {"_first": "200935", "_last": "2009-w36"}
    assert times(weekly("iso-weeks"), **limits) == ["2009-08-24", "2009-08-31"]
    assert times(weekly("cdc-weeks"), **limits) == ["2009-08-30", "2009-09-06"]
    assert times(None, _cases="simulated-outbreak", _first="96,5") == [97, 98, 99]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"_first": "2024-03-09", "_last": "2024-03-04"}, "lies after"),
        ({"_first": "2025-01-01"}, "runs from 2024-03-01 to 2024-03-12"),
        ({"_last": "202410"}, "must be a date"),
        ({"_last": "2024-03-04", "_cases": "simulated-outbreak"}, "must be a number"),
    ],
)
def test_limits_that_do_not_suit_the_counts_give_no_curve_and_no_fit(fields, message):
    parts = live(series(), **fields)["parts"]
    assert message in said(parts, "period-notes")
    assert len(parts["counts"]["figure"]["data"]) == 1
    with pytest.raises(epilag.InputError, match=message):
        fitted(series(), **fields)


def test_a_limit_that_is_no_time_is_refused():
    assert "calendar has no" in live(None, _first="2024-02-30")["problems"]["_first"]
    assert "Write a date like" in live(None, _last="01/02/2024")["problems"]["_last"]
    assert "no week 60" in said(live(weekly("iso-weeks"), _last="200960")["parts"], "period-notes")


def test_a_fit_brings_every_look_and_so_needs_no_second_run():
    parts = fitted(series())
    wanted = [
        handle_live(request(series(), _present=mode) | {"dark": dark})["panels"]["fit"]
        for mode in ("", "1")
        for dark in (False, True)
    ]
    assert len({each["key"] for each in wanted}) == 1
    layouts = [go.Figure(parts["fit-looks"][each["look"]]).layout for each in wanted]
    assert len({(each.paper_bgcolor, each.font.size) for each in layouts}) == 4


def test_the_fits_plot_holds_its_band_and_large_counts_get_short_ticks():
    parts = fitted(series([10_000 * min(count, 12) for count in COUNTS]))
    axis = parts["fit"]["figure"]["layout"]["yaxis"]
    band = pd.read_csv(io.StringIO(parts["table-fit"]["csv"]))["high 95 %"]
    assert axis["range"][1] > band.max() > 1.25 * 120_000
    assert axis["tickformat"] == "~s"


@pytest.mark.parametrize("has_file", [True, False])
@pytest.mark.parametrize(
    ("heading", "time"), [("date", "2024-03-{:02}"), ("day", "{}"), ("week", "{}")]
)
def test_the_script_repeats_the_fit(heading, time, has_file, tmp_path, monkeypatch, capsys):
    counts = [*COUNTS[:5], "?!", *COUNTS[6:]]
    rows = "".join(f"{time.format(n)},1,{y}\n" for n, y in enumerate(counts, start=1))
    content, options = f"{heading},tests,{AWKWARD}\n{rows}", {"column": AWKWARD, "missing": ["?!"]}
    cases = read(content, **options)["series"] | {"kind": "new"}
    if has_file:
        (tmp_path / AWKWARD).write_text(content)
        cases["file"] = {"name": AWKWARD, "options": options}
    limits = {"_first": time.format(3), "_last": time.format(11)}
    asked = request(cases, **limits, _noise="poisson", _zero="tau", beta="0.4")
    (tmp_path / "fit.py").write_text(handle_export(asked | {"kind": "script"})["text"], "utf-8")
    monkeypatch.chdir(tmp_path)
    with pytest.warns(UserWarning, match="missing"):
        result = runpy.run_path("fit.py")["result"]
    csv = fit_parts(_view_state(asked).view, lambda _: None)["table-estimates"]["csv"]
    page = pd.read_csv(io.StringIO(csv), index_col="name")["value"]
    assert len(result.table) == 9
    assert result.aic == pytest.approx(page["AIC"])
    assert result.comparisons[0].aic == pytest.approx(page["AIC with tau at zero"])
    assert result.scale.value == pytest.approx(page["(scale)"], rel=1e-5)
    assert capsys.readouterr().out == f"{result}\nSaved epilag-fit.html\n"
    assert "Best fit" in (tmp_path / "epilag-fit.html").read_text("utf-8")


def test_only_the_readers_own_options_become_arguments_of_the_script():
    cases = series() | {"file": {"name": "a.csv", "options": {AWKWARD: 1}}}
    with pytest.raises(epilag.InputError, match="damaged"):
        handle_export(request(cases) | {"kind": "script"})
