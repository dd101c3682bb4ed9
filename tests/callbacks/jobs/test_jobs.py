import contextlib
import os
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import epilag
from callbacks import handlers
from callbacks.compute import cache, results
from callbacks.handlers import handle_panel, with_error_reply
from callbacks.jobs import current_job, runner
from callbacks.jobs.disk_store import DiskStore
from callbacks.jobs.local_manager import LocalJobs
from callbacks.jobs.store import Entries
from callbacks.messages import Request
from tests.serving import ROOT


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    runner._store.cache_clear()
    yield runner._store()
    runner._store.cache_clear()


def test_a_slow_panel_gives_up_its_request_for_a_job():
    request = {"model": "sir-growth", "fields": {"beta": "0.31"}}
    assert handle_panel("chart", request, seconds=0) == {"isTooSlow": True}
    assert "parts" in handle_panel("chart", request, seconds=600)


def test_long_work_is_done_once():
    done = []
    for _ in range(2):
        assert runner.job_cached("key", lambda: done.append(1) or "result") == "result"
    assert done == [1]


def job_process(tmp_path, program):
    start = "import time; from callbacks.jobs import runner; "
    return subprocess.Popen(
        [sys.executable, "-c", start + program],
        cwd=ROOT,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
    )


def test_beyond_the_bound_a_job_is_told_busy_and_a_killed_job_frees_its_slot(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "MAX_JOBS", 1)
    program = "runner.job_cached('key', lambda: (print(flush=True), time.sleep(120)))"
    with job_process(tmp_path, program) as other:
        other.stdout.readline()
        reply = with_error_reply(lambda _: runner.job_cached("another", dict), Request, {"id": 1})
        other.kill()
    assert ("busy" in reply["failure"], reply["isFull"]) == (True, True)
    assert runner.job_cached("key", lambda: "result") == "result"


def test_those_who_want_the_same_job_wait_for_it_and_are_not_told_busy(monkeypatch):
    monkeypatch.setattr(runner, "MAX_JOBS", 1)
    is_waiting = threading.Event()
    monkeypatch.setattr(runner, "time", SimpleNamespace(sleep=lambda _: is_waiting.set()))
    with ThreadPoolExecutor() as pool:
        second = []

        def compute():
            second.append(pool.submit(runner.job_cached, "key", lambda: "again"))
            assert is_waiting.wait(30)
            return "once"

        assert runner.job_cached("key", compute) == second[0].result() == "once"


def test_those_who_wait_see_each_unfinished_stage_once_and_then_the_result(monkeypatch):
    seen, pauses, second = [], threading.Semaphore(0), []
    resumed = threading.Semaphore(0)

    def pause(_seconds):
        pauses.release()
        assert resumed.acquire(timeout=30)

    def compute():
        runner.share_unfinished("key", "first")
        second.append(pool.submit(runner.job_cached, "key", lambda: "again", seen.append))
        for stage in (None, "second"):
            assert pauses.acquire(timeout=30)
            if stage:
                runner.share_unfinished("key", stage)
            resumed.release()
        assert pauses.acquire(timeout=30)
        return "whole"

    monkeypatch.setattr(runner, "time", SimpleNamespace(sleep=pause, time=time.time))
    with ThreadPoolExecutor() as pool:
        runner.job_cached("key", compute)
        resumed.release()
        assert (second[0].result(), seen) == ("whole", ["first", "second"])


def test_a_diagram_that_is_cut_short_is_shown_as_unfinished_and_is_not_kept(monkeypatch):
    request, shown = {"model": "awareness", "fields": {"_from": "50", "_to": "55"}}, []

    def cancel_once_shown(_share):
        if shown:
            raise KeyboardInterrupt

    monkeypatch.setattr(handlers, "show_unfinished", shown.append)
    with pytest.raises(KeyboardInterrupt):
        handlers.handle_job("diagram", cancel_once_shown, request)
    (unfinished,) = shown
    whole = handlers.handle_job("diagram", lambda _: None, request)["parts"]
    assert set(whole) - set(unfinished) == {"table-branches"}
    for parts, is_whole in ((unfinished, False), (whole, True)):
        names = [trace.get("name") for trace in parts["diagram"]["figure"]["data"]]
        assert ("stable equilibrium" in names, "stable cycle" in names) == (True, is_whole)
        assert ("not finished" in str(parts["diagram-caption"])) != is_whole


@pytest.fixture
def local(store, monkeypatch):
    """A manager with one job asked for, which the test runs as its process would."""
    monkeypatch.setattr(LocalJobs, "managers", [])
    monkeypatch.setattr(LocalJobs, "submit", lambda *_: None)
    monkeypatch.setattr(current_job, "BEAT_SECONDS", 0.01)
    manager = LocalJobs(store)
    manager.call_job_fn("key", "work", [{"id": 1, "counts": "cases" * 100}], None)
    return manager


def test_a_job_that_nobody_asks_about_ends_and_leaves_no_data(local, store, tmp_path):
    def work(_report, request):
        store.touch(Entries.of("key").polled, 0.2)
        return request

    local.make_job_fn(work, True, "work")
    local.run("key", "work", is_forked=False)
    files = [file for file in tmp_path.rglob("*") if file.is_file()]
    assert [file for file in files if b"casescases" in file.read_bytes()] == []
    assert not local.job_running("key")


GROWING = "import os, subprocess, sys; large = b'x' * 50_000_000"
WAITING = f"{GROWING}; input()"  # until its parent has gone
IN_A_CHILD = f"subprocess.run([sys.executable, '-c', {WAITING!r}], stdin=os.pipe()[0])"


@pytest.mark.parametrize("growth", [GROWING, f"import os, subprocess, sys; {IN_A_CHILD}"])
def test_a_job_that_outgrows_the_memory_says_so(tmp_path, store, growth):
    entry = Entries.of("key")
    store.set(entry.polled, {"id": 7}, 60)
    program = (
        "from callbacks.jobs import current_job, store; "
        "job = current_job.watched(runner._store(), store.Entries.of('key'), most_bytes=2e7); "
        f"job.__enter__(); {growth}; time.sleep(60); raise SystemExit(1)"
    )
    with job_process(tmp_path, program) as job:
        assert job.wait() == 0
    assert store.get(entry.reply) == {"id": 7, "failure": current_job.TOO_LARGE}


def test_an_old_job_does_not_end_the_process_that_now_has_its_pid(tmp_path, local, store):
    with job_process(tmp_path, "time.sleep(120)") as other:
        store.set(Entries.of("key").taken, f"{other.pid}_1700000000.5_", 60)
        local.terminate_job("key")
        with pytest.raises(subprocess.TimeoutExpired):
            other.wait(0.2)
        other.kill()


def test_a_store_that_others_can_write_to_is_refused(store):
    shutil.rmtree(store.folder)
    store.folder.mkdir()
    store.folder.chmod(0o777)
    with pytest.raises(runner.Busy, match="temporary folder"):
        store.get("key")
    with pytest.raises(PermissionError, match="not private"):
        DiskStore()


@pytest.mark.parametrize("is_made_again", [False, True])
def test_servers_find_each_other_again_after_their_folder_is_removed(store, is_made_again):
    other = DiskStore()
    store.set("key", "old", 60)
    assert other.get("key") == "old"
    shutil.rmtree(store.folder.parent)
    if is_made_again:
        store.folder.mkdir(0o755, parents=True)
    store.set("key", "new" * 100, 60)
    assert other.get("key") == DiskStore().get("key") == "new" * 100
    assert store.folder.stat().st_mode & 0o777 == 0o700


def test_only_the_latest_runs_are_kept_and_they_push_nothing_else_out():
    model = epilag.load("sism")
    chart = cache.memory_cached("a chart", object)
    runs = [results.run(model, 6000.5 + each) for each in range(cache.RUNS_KEPT + 1)]
    assert results.run(model, 6001.5) is runs[1]
    assert results.run(model, 6000.5) is not runs[0]
    assert cache.memory_cached("a chart", object) is chart


def test_threads_that_want_the_same_result_compute_it_once():
    both_asked, computed = threading.Barrier(2), []

    def compute():
        computed.append(1)
        with contextlib.suppress(threading.BrokenBarrierError):
            both_asked.wait(0.2)  # passes only if the other thread computes too
        return "result"

    threads = [threading.Thread(target=cache.memory_cached, args=("k", compute)) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert computed == [1]
