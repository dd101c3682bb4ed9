import base64
import io
import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import epilag
from app import server
from callbacks.compute import cache
from callbacks.handlers import handle_live, handle_panel, with_error_reply
from callbacks.jobs import runner
from callbacks.messages import UploadRequest
from callbacks.state.url import read_address
from callbacks.views.fit import fit_parts
from callbacks.views.upload import handle_upload
from callbacks.web.dash_protocol import PATH
from callbacks.web.request_validation import LANE_BYTES
from epilag.data import MAX_FILE_BYTES
from epilag.equations import named_models
from tests.support.components import components, has_markup, opened, text, unpacked

COUNTS = [3, 4, 3, 6, 5, 7, 9, 8, 14, 13, 19, 22]
TWO_WAYS = "date,cases\n01/02/2024,5\n01/03/2024,7\n01/04/2024,9\n"


def read(content, **options):
    encoded = base64.b64encode(content.encode() if isinstance(content, str) else content).decode()
    return with_error_reply(
        handle_upload, UploadRequest, {"name": "mine.csv", "content": encoded, "options": options}
    )


def series(values=COUNTS, kind="new"):
    rows = "".join(f"2024-03-{day:02},{value}\n" for day, value in enumerate(values, start=1))
    return read(f"date,cases\n{rows}")["series"] | {"kind": kind}


def request(cases, model="outbreak", **fields):
    return {"model": model, "fields": {"_view": "data"} | fields, "cases": cases}


def live(cases, model="outbreak", **fields):
    return handle_live(request(cases, model, **fields))


def fitted(cases, **fields):
    """The job's work, without its process."""
    view = read_address("outbreak?" + "&".join(f"{k}={v}" for k, v in fields.items()))[0]
    return fit_parts(replace(view, cases=cases), lambda _: None)


def said(parts, name):
    return text(parts[name]["children"])


def curve(parts):
    return unpacked(parts["counts"]["figure"]["data"][1]["y"])


def buttons(parts, name, attribute):
    found = components(parts[name]["children"])
    return {text(c): json.loads(getattr(c, attribute)) for c in found if hasattr(c, attribute)}


def test_an_open_question_gives_no_series_until_a_button_answers_it():
    asked = read(TWO_WAYS)
    assert asked["series"] is None
    answers = buttons(asked["parts"], "cases-doubts", "data-answer")
    for label, last in [("Day, month, year", "2024-04-01"), ("Month, day, year", "2024-01-04")]:
        assert read(TWO_WAYS, time_format=answers[label])["series"]["times"][-1] == last


def test_the_preview_lists_skipped_rows_and_a_files_words_stay_text():
    markup = "<b>x</b> %{y} [a](b)"
    reply = read(f"A title\nday,{markup}\n1,5\n2,6\n3,9\nTotal,20\n")
    assert "Row 6 is a total" in said(reply["parts"], "cases-preview")
    assert markup in said(reply["parts"], "cases-preview")
    parts = live(reply["series"])["parts"]
    assert markup in said(parts, "cases-summary")
    assert not re.search("<|%{", parts["counts"]["figure"]["layout"]["yaxis"]["title"]["text"])
    del parts["editor-typeset"]  # the model's equations, which hold nothing from the file
    trees = [part.get("children") for part in (reply["parts"] | parts).values()]
    assert not has_markup(trees)


def test_large_files_go_to_a_job_and_those_too_large_are_refused():
    assert read(b"1,2\n" * 100_000)["isTooSlow"]
    assert read(b"PK\x03\x04")["isTooSlow"]
    assert read(b"\xd0\xcf\x11\xe0")["isTooSlow"]  # an xls
    assert "larger than 20 MB" in read(bytes(MAX_FILE_BYTES + 4))["failure"]
    body = bytes(LANE_BYTES["reading_job"] + 1)
    sent = server.test_client().post(f"/{PATH}", data=body, content_type="application/json")
    assert sent.status_code == 413


@pytest.mark.parametrize("name", named_models())
def test_every_model_draws_every_kind_of_counts(name):
    model = epilag.load(name)
    observed = next(iter(model.description.infection), model.states[0])
    for kind in ("new", "cumulative", "prevalence"):
        parts = live(series(sorted(COUNTS), kind), name, _observe=observed)["parts"]
        figure = go.Figure(parts["counts"]["figure"])
        assert list(figure.data[0].y) == sorted(COUNTS)
        if kind == "prevalence" or model.description.infection:
            assert np.isfinite(curve(parts)).all()
        else:
            assert re.search("Choose below|does not say", said(parts, "counts-notes"))


def test_no_curve_is_drawn_on_a_guess():
    for parts in (live(series(kind=None))["parts"], live(series(), "h7n9")["parts"]):
        assert len(parts["counts"]["figure"]["data"]) == 1
        assert re.search("Say what|Choose below", said(parts, "counts-notes"))


def test_matching_the_total_and_saving_the_curve():
    far = live(series(), "sism")["parts"]
    assert "times too low" in said(far, "counts-notes")
    fields = json.loads(far["match"]["data-set"])
    drawn = curve(live(series(), "sism", **fields)["parts"])
    assert drawn.sum() == pytest.approx(sum(COUNTS), rel=1e-3)
    saved = handle_panel("counts", request(series(), "sism", **fields))["parts"]["table-counts"]
    assert pd.read_csv(io.StringIO(saved["csv"]))["model"].to_numpy() == pytest.approx(drawn)


def test_a_fall_in_a_running_total_is_reported():
    parts = live(series([1, 5, 9, 7, 12, 20], "cumulative"))["parts"]
    assert "2024-03-04 (9 to 7)" in said(parts, "cases-summary")
    assert "left out" in said(parts, "counts-notes")


@pytest.mark.parametrize(
    "change",
    [
        {"times": None},
        {"values": [1]},
        {"values": ["3"] * 12},
        {"values": [None] * 12},
        {"times": ["2024-03-01"] * 12},
        {"times": ["2024-13-45"] * 12},
        {"axis": "numbers"},
        {"kind": "other"},
    ],
)
def test_damaged_counts_from_a_link_are_not_drawn(change):
    parts = live(series() | change)["parts"]
    assert "damaged" in said(parts, "cases-summary")
    assert parts["counts"]["figure"]["data"] == []


def test_counts_reach_no_cache_no_store_and_no_address(monkeypatch):
    written = []
    store = runner._store()
    monkeypatch.setattr(store._cache, "set", lambda key, *_, **__: written.append(key))
    without = live(None)
    read_address("outbreak?_free=_factor")
    cached = set(cache._cache)
    assert live(series())["address"] == without["address"]
    handle_panel("counts", request(series()))
    assert "fit" in fitted(series(), _free="_factor")
    assert set(cache._cache) == cached
    assert set(written) == {"group-running"}


def test_a_collected_reply_leaves_no_trace_in_the_jobs_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    store, secret = runner._store.__wrapped__(), "a private column"

    def is_on_disk():
        files = (each for each in store.folder.rglob("*") if each.is_file())
        return any(secret.encode() in each.read_bytes() for each in files)

    store.set("reply", read(f"day,{secret}\n1,5\n2,6\n3,9\n"), 60)
    assert is_on_disk()
    store.delete("reply")
    assert not is_on_disk()


def test_a_fit_stands_only_while_nothing_but_its_first_guesses_change():
    def key(cases=None, **fields):
        return live(cases or series(), **{"_free": "beta"} | fields)["panels"]["fit"]["key"]

    assert key() == key(beta="1.1") == key(_t="50") == key(_bounds="tau:1:2")
    changes = [{"tau": "1"}, {"_factor": "2"}, {"_bounds": "beta:0:1"}, {"_noise": "poisson"}]
    changes += [{"_zero": "tau"}, {"_observe": "infections"}, {"_free": "beta,I"}]
    others = [key(**each) for each in changes] + [key(series(COUNTS[::-1]))]
    assert len({key(), key(series(kind="prevalence")), *others}) == len(others) + 2


def test_bounds_are_kept_and_doubts_are_named_in_words():
    parts = fitted(None, _cases="simulated-outbreak", _factor=0.3, _free="tau", _bounds="tau:0:2,5")
    assert "“Latent period” (τ) sits on its upper bound, 2.5" in said(parts, "fit-caption")
    assert "sits on its upper bound" in parts["table-estimates"]["csv"]
    with pytest.raises(epilag.InputError, match="choose least squares"):
        fitted(series([1.5, 2, 3, 4, 5]))
    assert "two ways" in live(None, _bounds="tau:0:1,000")["problems"]["_bounds"]


@pytest.mark.parametrize(
    ("step", "finding"),
    [(2, "long stretches"), (3, "the fit is worse"), (4, "cannot determine “Transmission”")],
)
def test_the_fitting_lesson_says_what_the_fit_finds(step, finding):
    reply = opened(f"?_lesson=fitting&_step={step}&_answer=1")
    parts = fit_parts(read_address(reply["address"])[0], lambda _: None)
    assert finding in said(parts, "fit-caption")
    assert go.Figure(parts["fit"]["figure"]).data[2].name == "Simulated counts"
    estimates = buttons(parts, "fit-caption", "data-set")["Move the sliders here"]
    for name, value in estimates.items() if step < 4 else ():
        assert float(reply["fields"][name]) == pytest.approx(float(value), rel=1e-3)
    if step == 3:
        table = pd.read_csv(io.StringIO(parts["table-estimates"]["csv"]), index_col="name")
        for name, truth in {"beta": 0.8, "tau": 4, "(scale)": 0.3}.items():
            assert table["low 95 %"][name] < truth < table["high 95 %"][name]
