"""A second series, and what the page says of a fit: R0, the edge of waves and the forecast."""

import io
import math
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import epilag
from callbacks.handlers import _view_state, handle_export, handle_live, handle_panel
from callbacks.state.model_codec import packed
from callbacks.state.url import read_address
from callbacks.views.fit import fit_parts
from epilag.plotting._packing import unpacked
from layouts.common.formatting import Term
from layouts.views.data.fit_answers import forecast_answer, margin_words
from tests.callbacks.views.test_data import COUNTS, buttons, live, read, request, said, series
from tests.support.components import text

SAMPLES = Path(__file__).parents[2] / "samples"
INF, NAN = math.inf, math.nan
ILL = [21, 17, 19, 24, 30, 29, 41, 44, 60, 71, 90, 118]
# Hutchinson's equation has waves from r*tau = pi/2 on.
LOGISTIC = "x' = r*x*(1 - x(t - tau)); r = 1, tau = 1.2; x(0) = 0.3"


def both(**changes):
    return series() | {"also": series(ILL, "prevalence") | changes}


def own(model, cases, **fields):
    return request(cases, "own", **fields) | {"code": packed(model.text)}


def fit_of(asked):
    return fit_parts(_view_state(asked).view, lambda _: None)


def saved(parts, name, **options):
    return pd.read_csv(io.StringIO(parts[f"table-{name}"]["csv"]), **options)


def traces(parts, name):
    return {each.get("name"): each for each in parts[name]["figure"]["data"]}


def run_script(asked, folder, monkeypatch):
    (folder / "fit.py").write_text(handle_export(asked | {"kind": "script"})["text"], "utf-8")
    monkeypatch.chdir(folder)
    return runpy.run_path("fit.py")["result"]


def test_a_second_series_runs_on_the_clock_of_the_first():
    late = both(times=series()["times"][4:], values=ILL[4:])
    fields = {"_observe2": "I", "_factor2": "2", "_first": "2024-03-03"}
    run = epilag.simulate(epilag.load("outbreak"), 10).to_frame(np.arange(2, 10))
    drawn = traces(live(late, **fields)["parts"], "counts")["Model (second)"]
    assert unpacked(drawn["y"]) == pytest.approx(2 * run["I"].to_numpy(), rel=1e-4)
    table = saved(handle_panel("counts", request(late, **fields))["parts"], "counts")
    assert table.groupby("series")["observed"].sum().tolist() == [sum(COUNTS[2:]), sum(ILL[4:])]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"values": [1]}, "damaged"),
        ({"axis": "numbers", "times": list(range(12))}, "plain numbers for times"),
        ({"times": [f"2023-03-{day}" for day in range(10, 22)]}, "ends before the model starts"),
        ({"values": series()["values"]}, "same counts as the first"),
        ({"kind": None}, "values of the second series"),
    ],
)
def test_a_second_series_that_cannot_be_used_spares_the_first_and_stops_the_fit(changes, message):
    asked = request(both(**changes), _observe2="I")
    parts = handle_live(asked)["parts"]
    assert message in said(parts, "second-summary") + said(parts, "counts-notes2")
    assert "Model" in traces(parts, "counts")
    with pytest.raises(epilag.InputError, match=message):
        fit_of(asked)


def test_settings_that_do_not_apply_leave_the_fit_and_the_link_as_they_were():
    plain = live(series())
    assert live(series(), _factor2="3", _free2="")["address"] == plain["address"]
    idle = live(series(), _observe2="I", _noise2="poisson", _weekdays="sum", _unit="week")
    assert idle["panels"]["fit"]["key"] == plain["panels"]["fit"]["key"]
    assert idle["parts"]["weekdays"]["hidden"]
    assert idle["parts"]["unit-question"]["hidden"]
    changes = [{}, {"_observe2": "S"}, {"_noise2": "poisson"}, {"_bounds": "_factor2:1:2"}]
    changes += [{"_free2": ""}, {"_free2": "", "_factor2": "2"}, {"_hold": "2"}, {"_ahead": "2"}]
    replies = [live(both(), **{"_observe2": "I"} | each) for each in changes]
    assert len({each["panels"]["fit"]["key"] for each in [plain, *replies]}) == len(changes) + 1
    assert len({repr(read_address(each["address"])[0].settings) for each in replies}) == len(
        changes
    )


def test_the_script_repeats_two_series_summed_to_weeks_and_their_forecast(tmp_path, monkeypatch):
    days = pd.date_range("2024-01-01", periods=56).astype(str)
    table = pd.DataFrame({"cases": np.repeat(COUNTS[:8], 7), "ill": np.arange(20, 76)}, days)
    table.rename_axis("date").to_csv(tmp_path / "town.csv")
    first, also = (read((tmp_path / "town.csv").read_bytes(), column=x)["series"] for x in table)
    also |= {"kind": "prevalence", "file": {"name": "town.csv", "options": {"column": "ill"}}}
    fields = {"_observe2": "I", "_weekdays": "sum", "_hold": "2", "_ahead": "7", "beta": "0.28"}
    noises = {"_noise": "poisson", "_noise2": "least-squares"}
    asked = request(first | {"kind": "new", "also": also}, **fields, **noises)
    parts, result = fit_of(asked), run_script(asked, tmp_path, monkeypatch)
    estimates = saved(parts, "estimates", index_col="name")["value"]
    assert estimates["(second scale)"] == pytest.approx(result.also.scale.value, rel=1e-5)
    assert estimates["(R0)"] == pytest.approx(0.28 / 0.25 * 49_980 / 50_000)
    forecast = saved(parts, "forecast", index_col="series")
    assert forecast["observed"]["first"].fillna(0).tolist() == [7 * 9, 7 * 8, 0]
    assert forecast["high 95 %"]["first"].tolist() == result.forecast(7)["high"].tolist()
    assert traces(parts, "fit")["Held out (second)"]["y"][:14] == list(range(62, 76))
    assert go.Figure(parts["fit"]["figure"]).layout.yaxis.title.text == "New cases a week"
    assert "Held out (second)" in (tmp_path / "epilag-fit.html").read_text("utf-8")
    assert not traces(parts, "edge")
    assert not (tmp_path / "epilag-chart.html").exists()


def test_the_chart_holds_the_fit_and_its_region_on_the_side_that_the_words_say(
    tmp_path, monkeypatch
):
    model = epilag.parse(LOGISTIC)
    levels = 200 * epilag.simulate(model, 12).to_frame(np.arange(12))["x"]
    cases = series(np.random.default_rng(1).poisson(levels), "prevalence")
    fields = {"_observe": "x", "_factor": "200", "_free": "r,tau", "_noise": "poisson"}
    asked = own(model, cases, **fields, _bounds="r:0.5:1.5;tau:0.5:2")
    parts, result = fit_of(asked), run_script(asked, tmp_path, monkeypatch)
    tau, r = (result.estimates[name].value for name in ("tau", "r"))
    margin = saved(parts, "estimates", index_col="name")["value"]["(delay margin of tau)"]
    assert margin == pytest.approx(math.pi / 2 / r - tau, rel=1e-4)
    assert "On the steady side" in said(parts, "fit-caption")
    layout, drawn = go.Figure(parts["edge"]["figure"]).layout, traces(parts, "edge")
    x, y = (unpacked(drawn["95 % region of the fit"][each]) for each in "xy")
    assert (x * y < math.pi / 2).all()
    assert x.min() < tau < x.max()
    assert y.min() < r < y.max()
    assert layout.xaxis.range[1] > tau + margin
    assert layout.yaxis.range[0] < y.min()
    assert y.max() < layout.yaxis.range[1]

    onward = buttons(parts, "edge-caption", "data-set")["Open these values in Stability"]
    reply = handle_live(asked | {"fields": asked["fields"] | onward})
    assert (reply["problems"], reply["fields"]["_view"]) == ({}, "stability")
    assert float(reply["fields"]["tau"]) == pytest.approx(tau, rel=1e-4)
    assert "region of the fit" in (tmp_path / "epilag-chart.html").read_text("utf-8")

    figure = epilag.plot(epilag.chart(result.model, ("r", 0.5, 2), ("tau", 0, 2)), fit=result)
    assert [*figure.data[-1].x, *figure.data[-1].y] == pytest.approx([r, tau])
    with pytest.raises(epilag.InputError, match="not of the fitted model"):
        epilag.plot(epilag.chart(epilag.load("sism"), ("tau", 0, 9), ("h", 0, 9)), fit=result)


@pytest.mark.parametrize(
    ("margin", "headline", "detail"),
    [
        ((5, 2, 9), "steady side", "5 days longer (the delay margin). Plausibly 2 to 9 days"),
        ((-5, -9, -2), "Past the edge", "5 days shorter (the delay margin). Plausibly 2 to 9 days"),
        ((2, 1, 2.9), "Yes, just on the steady side", "1 to 2.9 days"),
        ((-2, -2.9, -1), "Yes, just past", "1 to 2.9 days"),
        (
            (1, -1, 2),
            "Yes, but the counts cannot tell on which side",
            "to 2 days short of the edge",
        ),
        ((5, -2, INF), "cannot tell", "from 2 days past the edge to no edge in reach"),
        ((5, NAN, 9, False, False), "cannot tell", "not found"),
        ((5, 2, 9, False, False), "cannot tell", "the bounds"),
        ((INF, INF, INF), "steady side", "all the values that the counts allow"),
        ((5, 5, 5), "sliders' values", "No fitted value"),
    ],
)
def test_the_margin_is_sure_only_if_the_counts_put_all_of_it_on_one_side(margin, headline, detail):
    words = margin_words(epilag.Estimate(*margin), Term("h", "Lag", "days"), 30, is_moved=True)
    assert headline in words[0]
    assert detail in words[1]


def test_a_curve_that_misses_the_counts_gives_no_verdict_on_waves():
    rising = series(range(10, 310, 10), "prevalence")
    fields = {"_observe": "x", "_free": "_factor,tau", "_bounds": "tau:0:1", "_noise": "poisson"}
    parts = fit_of(own(epilag.parse(LOGISTIC), rising, **fields))
    assert "waves? Unsure, as the fit is poor." in said(parts, "fit-caption")


@pytest.mark.parametrize(("misses", "is_doubted"), [(1, False), (4, True)])
def test_a_forecast_that_missed_too_often_says_so(misses, is_doubted):
    observed = [*[9] * misses, *[8] * (10 - misses), NAN]
    words = text(forecast_answer(pd.DataFrame({"observed": observed, "low": 2, "high": 8})))
    assert f"{10 - misses} of 10 held-out counts" in words
    assert f"{misses} lay above" in words
    assert ("do not rely" in words) == is_doubted


@pytest.mark.filterwarnings("ignore:.*looks like an epidemic")
def test_an_imported_model_fits_dated_cases_after_one_question():
    model = epilag.load(SAMPLES / "plain_sir.ode")
    cases = read((SAMPLES / "weekly_regular.csv").read_bytes())["series"] | {"kind": "new"}
    before = handle_live(own(model, cases))["parts"]
    assert not before["unit-question"]["hidden"]
    assert "Model" not in traces(before, "counts")
    assert "R₀: 1.8" in said(fit_of(own(model, cases, _unit="day")), "fit-caption")
