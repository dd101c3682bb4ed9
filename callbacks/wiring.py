"""Connecting the lanes and routes to the Dash app."""

import importlib
from collections.abc import Callable
from functools import partial
from typing import Any

from dash import Dash, Input, Output

from callbacks import web
from callbacks.compute.catalogue import offer
from callbacks.export.trajectories_csv import download
from callbacks.handlers import (
    Message,
    answer_editor,
    answer_export,
    answer_job,
    answer_live,
    answer_panel,
    guarded,
)
from callbacks.jobs import runner
from callbacks.views.registry import PANELS
from callbacks.views.upload import answer_reading, answer_reading_job
from layouts.page.editor import model_picker
from layouts.page.shell import shell

_POLL_MS = 150
_QUICK = [name for name, panel in PANELS.items() if not panel.job]
_JOBS = [name for name, panel in PANELS.items() if panel.job or panel.may_be_slow]

STORES = [
    f"{lane}-{end}"
    for lane in ("live", "editor", "export", *_QUICK)
    for end in ("request", "reply")
]
STORES += [
    f"{name}_job-{end}"
    for name in (*_JOBS, "reading")
    for end in ("request", "reply", "progress", "cancel")
]
STORES += ["reading-request", "reading-reply"]

# Dash tells a callback nothing when a job's request fails. This hook hears every outcome.
RENDERER_HOOKS: Any = {
    "callback_resolved": "(callback, result) => window.epilag?.resolved(callback, result)"
}


def register(app: Dash) -> None:
    app.layout = shell(model_picker(*offer()), STORES)
    _lane(app, "live", answer_live)
    _lane(app, "editor", answer_editor)
    _lane(app, "export", answer_export)
    manager = runner.manager()
    for name in _QUICK:
        _lane(app, name, partial(answer_panel, name))
    for name in _JOBS:
        _job_lane(app, name, manager, partial(answer_job, name))
    _lane(app, "reading", answer_reading)
    _job_lane(app, "reading", manager, answer_reading_job)
    prefix = app.config.routes_pathname_prefix
    app.server.add_url_rule(
        f"{prefix}_table/trajectories/<model>", view_func=download, methods=["GET", "POST"]
    )
    web.protect(app)  # last: its policy names the scripts of the callbacks above
    importlib.import_module("callbacks.warmup")


def _ends(app: Dash, lane: str, **options: Any) -> Callable[..., Any]:
    reply, request = Output(f"{lane}-reply", "data"), Input(f"{lane}-request", "data")
    return app.callback(reply, request, prevent_initial_call=True, **options)


def _lane(app: Dash, lane: str, answer: Callable[[Message], Message]) -> None:
    def respond(request: object) -> Message:
        return guarded(answer, request)

    _ends(app, lane)(respond)


def _job_lane(app: Dash, name: str, manager: Any, answer: Callable[..., Message]) -> None:
    lane = f"{name}_job"

    def respond(set_progress: Callable[[Message], None], request: object) -> Message:
        return guarded(partial(answer, set_progress), request)

    app.clientside_callback(  # type: ignore[no-untyped-call]
        f"data => window.epilag.progress('{lane}', data)",
        Input(f"{lane}-progress", "data"),
        prevent_initial_call=True,
    )
    _ends(
        app,
        lane,
        background=True,
        manager=manager,
        interval=_POLL_MS,
        progress=Output(f"{lane}-progress", "data"),
        cancel=Input(f"{lane}-cancel", "data"),
    )(respond)
