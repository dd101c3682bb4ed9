"""What the page says about seasonal and pulsed models."""

import json
import math

import plotly.graph_objects as go
import pytest
from plotly.io.json import to_json_plotly

from callbacks.compute import time_limits
from callbacks.handlers import handle_export, handle_live, handle_panel
from callbacks.state.model_codec import packed
from epilag.equations import draft
from tests.support.periodic_models import MEASLES, PULSE_VACCINATION, sis
from tests.support.replies import words


@pytest.fixture(autouse=True)
def _on_a_slow_machine_too(monkeypatch):
    monkeypatch.setattr(time_limits, "SEARCH_SECONDS", 600)


def opened(typed, query=""):
    reply = handle_live({"address": f"own?{query}", "code": packed(draft(typed).text)})
    return json.loads(to_json_plotly(reply))


def page_of(reply):
    return {key: reply[key] for key in ("model", "code", "fields")}


@pytest.mark.parametrize(
    ("typed", "query", "phrases"),
    [
        (MEASLES, "", ["can invade, and the waves repeat every two years", "16.98", "1 year"]),
        (MEASLES, "_t=2", ["too short to tell", "A longer run repeats every two years"]),
        (PULSE_VACCINATION, "p=0.6", ["cannot invade, and this run dies out", "every 2 days"]),
        (sis("1 + 0.5*cos(2*pi*t/365.25)"), "_t=2000", ["the waves repeat every year"]),
        (sis("1 + 0.5*cos(2*pi*t/365.25)"), "b=0.2", ["On the edge"]),
        (sis("(1 + 0.1*cos(t))*(1 + 8*I)"), "b=0.15&I=0.3", ["cannot invade, yet", "persists"]),
        ("x' = sin(t) - x", "", ["The waves repeat every 6.283 days", "name the infected"]),
        (sis("if(t < 30, 1, 0.5)"), "", ["Driven by time", "one-off"]),
    ],
)
def test_the_verdict(typed, query, phrases):
    parts = opened(typed, query)["parts"]
    said = words(parts["verdict"]) + words(parts["facts"])
    assert [phrase for phrase in phrases if phrase not in said] == []


def test_the_cycle_and_the_coverage_that_eradicates():
    reply = opened(PULSE_VACCINATION, "_t=20&_r0_from=0.4&_r0_to=0.5")
    assert "S 0.29720.36310.4246" in words(reply["parts"]["disease-free"])
    plotted = go.Figure(reply["parts"]["trajectories"]["figure"])
    assert "S free" in [trace.name for trace in plotted.data]
    parts = json.loads(to_json_plotly(handle_panel("threshold", page_of(reply), math.inf)))["parts"]
    go.Figure(parts["threshold"]["figure"])
    said = words(parts["threshold-caption"])
    assert "R₀ is 1 at p = 0.440329. Above that" in said
    assert "unsure" not in said
    moved = opened(PULSE_VACCINATION, "_t=20&_r0_from=0.4&_r0_to=0.5&p=0.6")
    assert moved["panels"]["threshold"]["key"] == reply["panels"]["threshold"]["key"]


def test_only_their_links_hold_the_parameter():
    assert "_r0=p&_r0_from=0&_r0_to=1" in opened(PULSE_VACCINATION)["address"]
    assert "_r0" not in handle_live({"address": "sism"})["address"]


def test_the_script_prints_r0(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = page_of(opened(PULSE_VACCINATION))
    exec(handle_export(page | {"kind": "script"})["text"], {})
    assert "Periodic R0: 1.38025" in capsys.readouterr().out
