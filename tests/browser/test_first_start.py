"""A server that lacks a little of its compiled code, and whose compilers the test holds up."""

import contextlib
import shutil

import psutil
import pytest

from epilag._code_cache import folders
from tests.browser.driver import Dashboard
from tests.services import Server, eventually, small_host
from tests.serving import fetch, free_port
from tests.support.jobs import LONG_JOB, QUICK_JOB, Job


@contextlib.contextmanager
def first_start(tmp_path, megabytes):
    shutil.copytree(folders()[-1], code := tmp_path / "epilag" / folders()[-1].name)
    for function in ("_fits_single", "extremes"):  # for a plot, and for a cycle
        (file,) = code.glob(f"{function}-*")
        file.unlink()
    port = free_port()
    command = ["-c", small_host(2, megabytes), "--port", port, "--no-browser"]
    with Server(port, *command, NUMBA_CACHE_DIR=tmp_path, TMPDIR=tmp_path) as server:
        yield server.start()


def compiler_of(server, step):
    def find():
        with contextlib.suppress(psutil.Error):
            return [each for each in server.process.children() if step in each.cmdline()]

    (process,) = eventually(find)
    process.suspend()
    return process


def test_the_port_shows_progress_then_explore_works_and_the_rest_follows(browser, tmp_path):
    with first_start(tmp_path, 4096) as server, browser.new_context() as context:
        app = Dashboard(context.new_page(), server.url)
        for_explore, for_cycles = compiler_of(server, "runs"), compiler_of(server, "cycles")
        with pytest.raises(OSError, match="503"):
            fetch(server.url + "health")
        app.page.goto(f"{server.url}awareness?tau=60#note=kept")
        app.page.get_by_text("It is compiling its solver").wait_for()

        for_explore.resume()
        app.page.wait_for_selector("#verdict.is-unstable", timeout=90_000)
        assert app.page.url.endswith("#note=kept")
        assert fetch(server.url + "health") == "OK"
        app.page.get_by_role("button", name="Stability", exact=True).click()
        app.page.get_by_text("still compiling").wait_for()

        for_cycles.resume()
        app.page.get_by_text("783.373 days").wait_for(timeout=90_000)
        assert "compiling" not in app.settle().page.inner_text("#toast")
    assert all("503" in error for error in app.errors)


def test_a_small_host_compiles_all_first_and_then_queues_its_jobs(tmp_path):
    with first_start(tmp_path, 512) as server:
        for_cycles = compiler_of(server, "cycles")
        assert server.process.children() == [for_cycles]
        with pytest.raises(OSError, match="503"):
            fetch(server.url + "health")
        for_cycles.resume()
        server.ready()

        same = {"fields": {"tau": "110", "_to": "2000"}}
        first = Job(server.url, *LONG_JOB, **same).under_way()
        second = Job(server.url, *LONG_JOB, **same)  # it waits for the first one's result
        eventually(lambda: first.poll() and second.poll() and len(server.jobs()) == 2)
        third = Job(server.url, *QUICK_JOB)
        assert third.poll()["progress"]["orbit_job-progress.data"] == {"id": 1, "share": 0}
        assert len(server.jobs()) == 2
        second.cancel()
        assert "busy" in third.reply()["failure"]
