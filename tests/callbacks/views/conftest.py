import pytest

from callbacks import handlers
from callbacks.compute import sweeps
from callbacks.jobs import runner


@pytest.fixture
def jobs_run_here(monkeypatch):
    for module in (runner, handlers, sweeps):
        monkeypatch.setattr(module, "job_cached", lambda _key, compute, *_: compute())
    monkeypatch.setattr(sweeps, "share_unfinished", lambda *_: None)
