import gzip
import json
import os
import re
import subprocess
import sys

import pytest

from callbacks import wiring
from callbacks.jobs import local_manager, runner
from callbacks.web import request_validation, static
from callbacks.web.dash_protocol import PATH, request_body
from callbacks.web.prefix import without_prefix
from tests.serving import ROOT

UPDATE = f"/{PATH}"
GOOD = request_body("live", {"id": 1, "address": "sism"})


@pytest.fixture(scope="module")
def client():
    import app

    return app.server.test_client()


def post(client, body, **headers):
    data = body if isinstance(body, bytes) else json.dumps(body)
    return client.post(UPDATE, data=data, content_type="application/json", headers=headers)


def reply(client, lane, message):
    return post(client, request_body(lane, message)).json["response"][f"{lane}-reply"]["data"]


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"\xff{",
        pytest.param(b"[" * 100_000, id="nested"),
        [],
        7,
        {},
        GOOD | {"output": "unknown.data"},
        GOOD | {"output": ["live-reply.data"]},
        GOOD | {"outputs": {"id": "verdict", "property": "children"}},
        GOOD | {"outputs": [GOOD["outputs"]]},
        GOOD | {"inputs": []},
        GOOD | {"inputs": "live-request"},
        GOOD | {"inputs": [3]},
        GOOD | {"state": {}},
        GOOD | {"changedPropIds": [{}]},
        GOOD | {"streamDownlink": {}},
        request_body("orbit_job", "text"),
        request_body("orbit_job", {"id": "1"}),
    ],
)
def test_a_request_that_the_page_would_not_send_is_refused(client, body):
    response = post(client, body)
    assert (response.status_code, response.text) == (
        400,
        "The request is damaged. Reload the page.",
    )


def test_the_server_checks_the_values_that_the_browser_checks(client):
    def ask(**more):
        return reply(client, "live", {"id": 1, "model": "sism"} | more)

    assert "too long" in ask(fields={"_t": "1e12"})["problems"]["_t"]
    assert "not a number" in ask(fields={"tau": [1]})["problems"]["tau"]
    assert "damaged" in ask(fields=[1])["failure"]
    assert "no model" in ask(model={"a": 1})["failure"]


def test_a_compressed_body_is_refused(client):
    packed = gzip.compress(json.dumps(GOOD).encode())
    assert post(client, packed, **{"Content-Encoding": "gzip"}).status_code == 415


def test_only_a_lane_that_declares_it_takes_a_large_body(client, monkeypatch):
    monkeypatch.setitem(request_validation.LANE_BYTES, "scan", 2 * request_validation.DEFAULT_BYTES)

    def padded(lane, share):
        padding = "x" * int(share * request_validation.DEFAULT_BYTES)
        return request_body(lane, {"id": 1, "model": "sism", "padding": padding})

    sizes = [("chart", 0.9), ("chart", 1.1), ("scan", 1.9), ("scan", 2.1)]
    assert [post(client, padded(*each)).status_code for each in sizes] == [200, 413, 200, 413]
    disguised = '{"output": "scan-reply.data", ' + json.dumps(padded("chart", 1.1))[1:]
    assert post(client, disguised.encode()).status_code == 400


def test_every_declared_limit_belongs_to_a_lane():
    assert set(request_validation.LANE_BYTES) <= {*wiring.LANES, *wiring.JOB_LANES}


def test_too_many_unfinished_jobs_start_no_more_processes(client, monkeypatch):
    monkeypatch.setattr(local_manager, "MAX_UNFINISHED", 0)
    refusal = {"id": 3, "failure": runner.BUSY, "isFull": True}
    assert reply(client, "orbit_job", {"id": 3}) == refusal


def test_a_fault_shows_no_traceback_even_in_flasks_debug_mode(client, monkeypatch, caplog):
    monkeypatch.setitem(client.application.config, "DEBUG", True)
    monkeypatch.setattr(wiring, "with_error_reply", lambda *_: 1 / 0)
    response = post(client, GOOD)
    assert response.status_code == 500
    assert "ZeroDivisionError" in caplog.text
    assert not re.search("Traceback|division", response.text)


def test_the_policy_allows_no_stray_script_and_allows_embedding(client):
    page = client.get("/sism")
    policy = page.headers["Content-Security-Policy"]
    assert re.search(r"script-src 'self'( 'sha256-\S+')+;", policy)
    assert "frame-ancestors" not in policy
    assert "X-Frame-Options" not in page.headers
    assert page.headers["X-Content-Type-Options"] == "nosniff"
    assert '"ui":false' in page.text


def test_a_file_has_the_pages_policy_without_its_inline_scripts(client):
    page, file = (
        client.get(x).headers["Content-Security-Policy"] for x in ("/", "/assets/main.mjs")
    )
    assert file == re.sub(r" 'sha256-\S+'", "", page) != page


def test_a_script_is_compressed_once_and_then_kept_by_the_browser(client, monkeypatch):
    packed = []
    monkeypatch.setattr(static, "_compressed", {})
    monkeypatch.setitem(static._ENCODERS, "gzip", lambda d: packed.append(1) or gzip.compress(d, 1))
    headers = {"Accept-Encoding": "gzip"}
    script = re.search(r'src="(/_dash-component-suites/[^"]+)"', client.get("/").text)[1]
    plotly = "/_dash-component-suites/plotly/package_data/plotly.min.js"
    assert client.get(script).cache_control.max_age > 86400
    for path in (script, plotly, "/assets/js/core/lanes.js"):
        first, second = (client.get(path, headers=headers) for _ in range(2))
        assert gzip.decompress(second.data) == client.get(path).data
        known = headers | {"If-None-Match": first.headers["ETag"]}
        assert client.get(path, headers=known).status_code == 304
    assert len(packed) == 3


@pytest.mark.parametrize("path", ["/class/health", "/health"])
def test_a_proxy_may_keep_the_prefix_or_remove_it(path):
    serve = without_prefix("/class/", lambda environment, _start: environment["PATH_INFO"])
    assert serve({"PATH_INFO": path}, None) == "/health"


@pytest.mark.parametrize("name", ["REDIS_URL", "MOST_JOBS", "PATH_PREFIX", "EMBEDDERS"])
def test_a_bad_setting_is_named(name):
    command = [sys.executable, "-m", "callbacks.config"]
    environment = os.environ | {f"EPILAG_{name}": "a; b"}
    ended = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert ended.stderr.startswith(f"EPILAG_{name} cannot be used.")
