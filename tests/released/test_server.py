"""The command's flags, the variables and the routes."""

import os
import subprocess
import sys
import urllib.request

import pytest

import epilag
from tests.released.frozen import SAMPLES, frozen
from tests.serving import ROOT, fetch, serving

COMMAND = [sys.executable, "-m", "epilag"]


def said(*flags, **variables):
    done = subprocess.run(
        [*COMMAND, *flags], cwd=ROOT, env=os.environ | variables, capture_output=True, text=True
    )
    return done.stdout + done.stderr


def test_the_command_serves_with_its_flags_and_variables():
    command = [*COMMAND, "--host", "127.0.0.1", "--models", SAMPLES]  # `serving` adds the rest
    variables = {"EPILAG_PATH_PREFIX": "/maths/", "EPILAG_EMBEDDERS": "'none'"}
    with serving(command, env=variables) as url:
        assert 'src="/maths/assets/' in fetch(url + "maths/sism")
        assert fetch(url + "maths/_table/trajectories/every-key").startswith("t,I,M,")
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(url) as page:
            assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]


def test_the_version_and_the_default_address():
    assert said("--version") == f"epilag {epilag.__version__}\n"
    usage = " ".join(said("--help").split())
    assert "(default: 127.0.0.1)" in usage
    assert "default: 8050" in usage


def test_the_variables_for_jobs_are_read():
    # Only their names are held here. test_cluster.py runs jobs with them.
    assert "needs EPILAG_REDIS_URL" in said("--run-jobs", EPILAG_REDIS_URL="")
    variables = {"EPILAG_REDIS_URL": "redis://127.0.0.1:1/0", "EPILAG_MOST_JOBS": "0"}
    assert "EPILAG_MOST_JOBS cannot be used" in said("--run-jobs", **variables)


def test_a_folder_of_models_is_found_by_its_variable(monkeypatch):
    monkeypatch.setenv("EPILAG_MODELS", str(SAMPLES))
    assert epilag.load("every-key") == epilag.load(SAMPLES / "every-key.toml")


def test_health(client):
    response = client.get("/health")
    assert (response.status_code, response.text) == (200, "OK")


@pytest.mark.parametrize("name", frozen("library")["catalogue"])
def test_a_model_has_its_address(client, ask, name):
    response = client.get(f"/{name}")
    assert (response.status_code, response.mimetype) == (200, "text/html")
    assert ask("live", address=name)["model"] == name
