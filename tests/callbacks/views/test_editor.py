"""A visitor's own model: its link, the editor's requests, and every view."""

import base64
import gc
import json
import random
import weakref
import zlib
from functools import partial

import numpy as np
import plotly.graph_objects as go
import pytest
from plotly.io.json import to_json_plotly

import epilag
from app import server
from callbacks import handlers
from callbacks.compute import cache, time_limits
from callbacks.handlers import (
    handle_editor,
    handle_export,
    handle_job,
    handle_live,
    handle_panel,
    with_error_reply,
)
from callbacks.messages import ViewRequest
from callbacks.state.fields import read_fields
from callbacks.state.model_codec import packed
from callbacks.state.url import address_of, read_address
from callbacks.views.registry import TABS
from epilag.equations import _model, catalogue, draft
from tests.support.editor import Editor

HUTCHINSON = "x' = r*x*(1 - x(t - tau)/K)"
CLOSED_SIR = "S' = -beta*S*I\nI' = beta*S*I - gamma*I\nR' = gamma*I\ninfected: I"
SEASONAL = "I' = beta*(1 + a*cos(t))*(1 - I)*I - gamma*I\ninfected: I"
# Made by the first version that had the editor. It must open for ever.
STORED_CODE = (
    "1.eNpLLSxNLMnMzytWsFVQqlAHkkVaFVoahgq6ChUaJUCyJLFUU99bU4krurgksSS1OJar"
    "AqjIQM-UK7ogsSgxN7UktQgoWAQUNOTyBpNALWAaANTIGWk"
)


def words(part):
    return json.dumps(json.loads(to_json_plotly(part)), ensure_ascii=False)


def code_of(typed):
    return packed(draft(typed).text)


def code_with(content):
    return "1." + base64.urlsafe_b64encode(zlib.compress(content)).decode().rstrip("=")


@pytest.mark.parametrize("name", catalogue())
def test_a_copy_of_a_catalogue_model_has_the_same_trajectories_from_its_link(name):
    editor, model = Editor(name), epilag.load(name)
    moved = {model.parameters[-1]: 0.9 * model.values[model.parameters[-1]]}
    editor.slide(**{key: repr(value) for key, value in moved.items()})
    reply = editor.type(editor.draft["text"] + "# my copy\n")
    view, problems = read_address(reply["address"], encoded_model=reply["code"])
    assert (view.name, problems) == ("own", [])
    original, copy = (epilag.simulate(each, 30) for each in (model.with_values(moved), view.model))
    times = np.linspace(0, original.t_end, 20)
    np.testing.assert_allclose(copy.to_frame(times)[[*model.states]], original(times), rtol=1e-9)


def test_a_stored_link_still_opens():
    view, problems = read_address(
        "own?_v=1&tau=2&_view=explore&_t=60&_end=1", encoded_model=STORED_CODE
    )
    assert problems == []
    assert dict(view.model.values) == {"r": 1, "K": 1, "tau": 2, "x": 0.5}
    assert epilag.crossings(view.model, "tau", 0, 3)[0].value == pytest.approx(np.pi / 2)


@pytest.mark.parametrize(
    ("code", "phrase"),
    [
        ("", "lost its model"),
        ("<script>", "damaged"),
        ("2" + STORED_CODE[1:], "has format 2"),
        (STORED_CODE[:-3] + "AAA", "damaged"),
        (code_with(b"\xff\xfe"), "damaged"),
        (code_with(b"#" * 20_000_000), "longer than 64 kB"),
        ("1." + "A" * 200_000, "longer than 64 kB"),
        (code_with(b"equations = \"x' = __import__('os')\"\nstates.x = 1"), "cannot be used"),
    ],
    ids=range(8),
)
def test_a_damaged_link_says_so_and_shows_the_first_model(code, phrase):
    reply = handle_live({"address": "own?tau=2", "code": code})
    assert (reply["model"], reply["code"]) == ("sism", "")
    assert phrase in words(reply["parts"]["problems"])


def test_a_link_cut_anywhere_says_so_and_a_full_stop_after_it_is_harmless():
    for length in range(2, len(STORED_CODE)):
        assert "cut short" in read_address("own", encoded_model=STORED_CODE[:length])[1][0]
    assert read_address("own", encoded_model=STORED_CODE + ").")[1] == []


def test_a_changed_letter_never_gives_another_model():
    choose, text = random.Random(1), read_address("own", encoded_model=STORED_CODE)[0].model.text
    for place in range(len(STORED_CODE)):
        code = STORED_CODE[:place] + choose.choice("aZ5_%") + STORED_CODE[place + 1 :]
        view, problems = read_address("own", encoded_model=code)
        assert problems or view.model.text == text


def test_a_slider_outlasts_a_misspelling_of_its_name():
    editor = Editor()
    text = editor.draft["text"]
    editor.slide(beta="0.7", _scale="log")
    reply = editor.type(text.replace("beta", "betta"))
    assert "did you mean `beta`" in reply["edit"]["hints"][0]["message"]
    assert "beta" not in reply["fields"]
    reply = editor.type(text.replace("mu0*M", "mu0*M + news"))
    assert [reply["fields"][name] for name in ("beta", "_scale", "news")] == ["0.7", "log", "0.5"]
    assert "stage" not in reply["slots"]  # the plots are not rebuilt


def test_a_slider_gives_way_only_to_a_newly_typed_value():
    editor = Editor()
    assert editor.type(HUTCHINSON + "\nr = 1")["fields"]["tau"] == "1"  # not sism's 50
    editor.slide(r="2")
    assert editor.type(HUTCHINSON + " - c*x\nr = 1")["fields"]["r"] == "2"
    assert editor.type(HUTCHINSON + " - c*x\nr = 3")["fields"]["r"] == "3"


def test_an_error_has_its_place_and_leaves_the_model():
    editor = Editor()
    good = editor.type(HUTCHINSON)
    reply = editor.type("\nx' = r 2")
    message = "An operator is missing before '2'. Write * to multiply."
    assert reply["edit"] == {"error": {"message": message, "line": 2, "column": 8}}
    assert (reply["code"], reply["fields"]) == (good["code"], good["fields"])


@pytest.mark.parametrize("kind", ["toml", "ode"])
def test_a_download_holds_the_sliders_values(kind):
    page = {"model": "own", "code": code_of(HUTCHINSON), "fields": {"r": "1.25"}}
    file = handle_editor(page | {"kind": kind})
    assert file["filename"] == f"your-model.{kind}"
    assert draft(file["text"], filename=file["filename"]).model.values["r"] == 1.25


def test_an_xppaut_download_has_the_pages_time_span():
    page = {"model": "own", "code": code_of(HUTCHINSON), "fields": {"_t": "12"}}
    assert "@ total=12," in handle_editor(page | {"kind": "ode"})["text"]


def test_the_trajectories_download():
    client, code = server.test_client(), code_of("x' = -r*x")
    rows = client.post("/_table/trajectories/own?r=2&_t=1", data=code).text.splitlines()
    assert float(rows[-1].split(",")[1]) == pytest.approx(0.5 * np.exp(-2), rel=1e-6)
    assert client.post("/_table/trajectories/own", data=code[:-9]).status_code == 400


ODD_MODELS = {
    "one state": (HUTCHINSON, ["1 day earlier", "name the infected states", "start, with x = 1"]),
    "no parameter": ("x' = 1 - x", ["no parameter to vary", "needs two states"]),
    "one parameter": ("x' = -x(t - tau)", ["needs two parameters", "reaches 1.571"]),
    "seasons": (SEASONAL, ["can invade", "is 1 at", "equations that change with time t have none"]),
    "campaign": ("x' = if(t < 30, 1, 0) - k*x", ["Driven by time", "replace the terms in t"]),
    "closed": (
        CLOSED_SIR + "\nbeta = 0.05",
        ["No outbreak takes off", "line of equilibria", "add births"],
    ),
    "outbreak": (CLOSED_SIR, ["takes off and burns out", "one of many"]),
    "stages": ("x' = 1 - k*gamma_delay(x, tau, 3)", ["chain of extra states"]),
    "no equilibrium": ("x' = a + b*x^2", ["No equilibrium", "blow"]),
    "50 states": ("\n".join(f"x{k}' = 1 - x{k}" for k in range(50)), ["Stable"]),
}


@pytest.mark.usefixtures("jobs_run_here")
@pytest.mark.parametrize("case", ODD_MODELS)
def test_every_view_works_or_says_why_not(case, monkeypatch):
    monkeypatch.setattr(time_limits, "SEARCH_SECONDS", 600)  # so that a slow machine passes too
    typed, phrases = ODD_MODELS[case]
    code, parts = code_of(typed), []
    for shown in TABS:
        reply = handle_live({"address": f"own?_view={shown}", "code": code})
        assert read_address(reply["address"], encoded_model=code)[1] == []
        page = {key: reply[key] for key in ("model", "code", "fields")}
        assert handle_live(page)["problems"] == {}
        parts.append(reply["parts"])
        assert "epilag.parse(" in handle_export(page | {"kind": "script"})["text"]
        for name, wanted in reply["panels"].items():
            if wanted["costlyKey"]:
                continue  # it waits for its button
            answer = {"isTooSlow": True} if wanted["isJob"] else handle_panel(name, page)
            parts.append(
                (handle_job(name, lambda _: None, page) if "isTooSlow" in answer else answer)[
                    "parts"
                ]
            )
    for figure in (each["figure"] for some in parts for each in some.values() if "figure" in each):
        go.Figure(figure)
    assert parts[0]["trajectories"]["figure"]["data"]
    assert [phrase for phrase in phrases if phrase not in words(parts)] == []


def test_stages_get_no_slider_and_no_row():
    reply = handle_live({"address": "own", "code": code_of(ODD_MODELS["stages"][0])})
    assert "x_stage" not in words(reply["slots"]["controls"])
    assert reply["fields"]["_show"] == "x"


def test_a_bad_mean_delay_is_refused_beside_its_box():
    model = draft("x' = 1 - gamma_delay(x, a - b, 3)\na = 2\nb = 1").model
    view, problems = read_fields(model, {"b": "5"})
    assert "mean delay comes to -3" in problems["b"]
    assert "b=" not in address_of(view)


def test_a_model_that_runs_out_of_time_is_still_simulated(monkeypatch):
    monkeypatch.setattr(time_limits, "SEARCH_SECONDS", -1.0)
    parts = handle_live({"address": "own?r=0.123", "code": code_of(HUTCHINSON)})["parts"]
    assert "takes too long here" in words(parts["verdict"])
    assert parts["trajectories"]["figure"]["data"]
    assert "Stable" in words(handle_live({"address": "sism?beta=0.4987"})["parts"]["verdict"])


@pytest.mark.usefixtures("jobs_run_here")
def test_a_job_that_runs_out_of_time_says_so(monkeypatch):
    monkeypatch.setattr(handlers, "JOB_SECONDS", -1.0)
    page = {"model": "own", "code": code_of(HUTCHINSON), "fields": {"K": "1.234"}}
    reply = with_error_reply(partial(handle_job, "map", lambda _: None), ViewRequest, page)
    assert reply["failure"] == time_limits.TOO_SLOW


def test_results_do_not_keep_old_models_alive():
    def opened(k):
        code = code_of(f"x' = {k}.25 - x")
        handle_live({"address": "own", "code": code})
        return weakref.ref(read_address("own", encoded_model=code)[0].model.system)

    first = opened(0)
    for k in range(max(cache.VISITORS_MODELS_KEPT, _model._COMPILED_MODELS_KEPT)):
        opened(k + 1)
    gc.collect()
    assert first() is None


@pytest.mark.parametrize(("term", "is_lost"), [("2*mu0*M", False), ("M", True)])
def test_an_edit_says_so_if_it_loses_the_pins(term, is_lost):
    text = epilag.equations.editable_text(epilag.load("sism")).replace("mu0*M", term)
    request = {"model": "sism", "fields": {"_pins": "tau,7"}, "edit": {"text": text}}
    reply = handle_live(request)
    assert ("pinned scenarios are gone" in str(reply["edit"]["hints"])) == is_lost
    assert (reply["fields"]["_pins"] == "") == is_lost
