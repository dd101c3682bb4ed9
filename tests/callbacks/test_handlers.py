import json
import math
from collections import Counter

import numpy as np
import plotly.graph_objects as go
import pytest
from plotly.io.json import to_json_plotly

import epilag
from app import server
from callbacks import handlers
from callbacks.compute import cache, results, sweeps
from callbacks.handlers import handle_live, handle_panel, with_error_reply
from callbacks.messages import LiveRequest
from epilag.equations import catalogue
from tests.support.components import series, text


def live(model="sism", **fields):
    return handle_live({"model": model, "fields": fields})


def explore(model="sism", **fields):
    """All of the Explore view's parts."""
    return (
        live(model, **fields)["parts"]
        | handle_panel("chart", {"model": model, "fields": fields}, math.inf)["parts"]
    )


def words(part):
    return json.dumps(json.loads(to_json_plotly(part)), ensure_ascii=False)


@pytest.fixture
def calls(monkeypatch):
    """Counts the calls that get past an empty cache."""
    counts = Counter()
    for owner, name in [
        (epilag, "simulate"),
        (sweeps, "chart_with_progress"),
        (results, "bounded_overview"),
    ]:
        real = getattr(owner, name)

        def counted(*arguments, real=real, name=name, **options):
            counts[name] += 1
            return real(*arguments, **options)

        monkeypatch.setattr(owner, name, counted)
    cache._cache.clear()
    return counts


def test_moving_a_delay_or_the_start_does_not_recompute_the_chart(calls):
    explore()
    keys = {live()["panels"]["chart"]["key"]}
    for change in ({"tau": "110"}, {"h": "240"}, {"I": "0.1"}, {"_t": "100"}):
        explore(**change)
        keys.add(live(**change)["panels"]["chart"]["key"])
    assert (calls["chart_with_progress"], calls["simulate"], len(keys)) == (1, 5, 1)
    explore(beta="0.6")
    assert calls["chart_with_progress"] == 2
    assert live(beta="0.6")["panels"]["chart"]["key"] not in keys


def test_a_plot_option_recomputes_nothing(calls):
    explore()
    before = dict(calls)
    explore(_scale="log", _show="I,S1", _px="M", _pz="S2", _zoom_time="xaxis,5,50")
    handle_panel("chart", {"model": "sism", "dark": True})
    assert calls == before


def test_the_cache_is_bounded(calls):
    model = epilag.load("sism").with_values({"tau": 5})
    size = sum(results.run(model, 100_000.0 + i).coefficients.nbytes for i in range(8))
    assert size > cache.CACHE_BYTES
    results.run(model, 100_007.0)
    assert calls["simulate"] == 8
    results.run(model, 100_000.0)
    assert calls["simulate"] == 9


@pytest.mark.parametrize("name", catalogue())
def test_plotly_accepts_every_figure(name):
    third = epilag.load(name).states[-1]
    for fields in ({}, {"_scale": "log", "_starts": "several", "_pz": third}, {"_show": ""}):
        figures = [part["figure"] for part in explore(name, **fields).values() if "figure" in part]
        assert len(figures) == 4
        for figure in figures:
            go.Figure(figure)  # raises on a misspelt property


@pytest.mark.parametrize("name", catalogue())
def test_extreme_values_still_give_a_view(name):
    random, model = np.random.default_rng(2), epilag.load(name)
    for _ in range(25):
        names = random.choice(list(model.values), 3, replace=False)
        fields = {
            str(n): str(random.choice(["0", "1e-300", "1e-12", "1", "1e4", "1e30"])) for n in names
        }
        fields["_scale"] = str(random.choice(["late", "linear", "log"]))
        fields["_starts"] = str(random.choice(["", "several"]))
        parts = live(name, _t="50", **fields)["parts"]
        assert {"verdict", "trajectories", "phase", "roots"} <= set(parts), fields


@pytest.mark.parametrize(
    ("model", "fields", "phrases"),
    [
        ("sism", {"tau": "110", "h": "240"}, ["Unstable", "in waves 114 days apart"]),
        ("sism", {}, ["Stable: the disease holds a steady level", "halves in 619 days"]),
        ("sism", {"beta": "0.205"}, ["On the edge", "marginal"]),
        ("sir-growth", {"tau": "7.5"}, ["does not settle", "no endemic state"]),
        ("sir-saturated", {"mu3": "0", "mu1": "0"}, ["No equilibrium"]),
    ],
)
def test_the_verdict_in_words(model, fields, phrases):
    text = words(live(model, **fields)["parts"]["verdict"])
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_the_growing_population_shows_its_papers_threshold_and_no_r0():
    facts = words(live("sir-growth", alpha="0")["parts"]["facts"])
    assert "Existence condition" in facts
    assert "1.63" in facts  # mu (mu + rho + delta) / (b (mu + rho))
    assert "Cases per case" not in facts


def test_a_negative_contact_rate_is_warned_of():
    assert "contact rate is negative" in words(live("h7n9", Ih="500")["parts"]["run-notes"])


def test_a_run_that_goes_negative_shows_its_part_and_why():
    reply = live("sir-growth", tau="2")
    notes = text(reply["parts"]["run-notes"]["children"])
    assert "t = 55.77: Susceptible (S) goes negative" in notes
    assert series(reply, "trajectories", "S", "x")[-1] == pytest.approx(55.77, abs=0.01)


def test_no_endemic_state_is_explained_on_the_chart_too():
    parts = explore(beta="0.1")
    verdict, caption = (text(parts[each]["children"]) for each in ("verdict", "chart-caption"))
    assert "the disease dies out" in verdict
    assert "R₀ is below 1" in verdict
    assert "No endemic state" in caption


def test_a_run_out_of_steps_shows_its_part_and_why():
    assert "budget of steps" in words(live(tau="5", _t="1e7")["parts"]["run-notes"])


@pytest.mark.parametrize(
    "message", [None, [], {"id": 4}, {"id": 4, "model": "sism", "fields": ["tau"]}]
)
def test_a_damaged_request_gets_a_reply(message):
    assert with_error_reply(handle_live, LiveRequest, message)["failure"]


def test_a_fault_in_the_server_releases_the_lane_and_shows_no_traceback(monkeypatch, caplog):
    monkeypatch.setattr(handlers, "verdict_parts", lambda *_: 1 / 0)
    reply = with_error_reply(handle_live, LiveRequest, {"id": 7, "model": "sism"})
    assert reply == {"id": 7, "failure": handlers._FAULT}
    assert "ZeroDivisionError" in caplog.text


def test_routes():
    client = server.test_client()
    assert client.get("/health").status_code == 200
    rows = client.get("/_table/trajectories/sir-growth?tau=2").text.splitlines()
    assert rows[:2] == ["t,S,I,R", "0,8,1,0.3"]
    assert float(rows[-1].split(",")[0]) == pytest.approx(55.77, abs=0.01)
    refusal = client.get("/_table/trajectories/sism?tau=<b>")
    assert (refusal.status_code, refusal.mimetype) == (400, "text/plain")
