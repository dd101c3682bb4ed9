"""Connecting the lanes and routes to the Dash app."""

from collections.abc import Callable
from functools import partial
from typing import Any

from dash import Dash, Input, Output

from callbacks import web
from callbacks.compute.catalogue import catalogue
from callbacks.export.live_page.template import ROUTE, serve_template
from callbacks.export.trajectories_csv import download
from callbacks.handlers import (
    handle_builder,
    handle_editor,
    handle_export,
    handle_job,
    handle_live,
    handle_live_page,
    handle_live_page_job,
    handle_panel,
    with_error_reply,
)
from callbacks.jobs import runner
from callbacks.messages import (
    BuilderRequest,
    EditorRequest,
    ExportRequest,
    LivePageRequest,
    LiveRequest,
    ProgressReport,
    Reply,
    Request,
    UploadRequest,
    ViewRequest,
)
from callbacks.state.setting import Reset
from callbacks.state.settings import SETTINGS, survivors
from callbacks.views.registry import PANELS
from callbacks.views.upload import handle_upload, handle_upload_job
from callbacks.warmup import warm_up
from callbacks.web import dash_protocol
from layouts.common.view_state import Parts
from layouts.page.editor import model_picker
from layouts.page.shell import shell

# Each lane's type of request, and its handler. A job's handler first gets a progress function.
LANES: dict[str, tuple[type[Request], Callable[..., Reply]]] = {
    "live": (LiveRequest, handle_live),
    "editor": (EditorRequest, handle_editor),
    "builder": (BuilderRequest, handle_builder),
    "export": (ExportRequest, handle_export),
    "live_page": (LivePageRequest, handle_live_page),
    "reading": (UploadRequest, handle_upload),
    **{
        name: (ViewRequest, partial(handle_panel, name))
        for name, panel in PANELS.items()
        if not panel.is_job
    },
}
JOB_LANES: dict[str, tuple[type[Request], Callable[..., Reply]]] = {
    "live_page_job": (LivePageRequest, handle_live_page_job),
    "reading_job": (UploadRequest, handle_upload_job),
    **{
        f"{name}_job": (ViewRequest, partial(handle_job, name))
        for name, panel in PANELS.items()
        if panel.is_job or panel.falls_back_to_job
    },
}


def _browser_config() -> dict[str, object]:
    """assets/js/core/config.js reads this."""
    return {
        "protocol": dash_protocol.for_browser(),
        "survivors": {reset.name.lower(): survivors(reset) for reset in Reset},
        "lesson": [name for name, setting in SETTINGS.items() if "_lesson" in setting.needs],
    }


def register(app: Dash) -> None:
    app.layout = shell(model_picker(*catalogue()), _browser_config())
    for lane, (kind, handle) in LANES.items():
        _lane(app, lane, kind, handle)
    for lane, (kind, handle) in JOB_LANES.items():
        _job_lane(app, lane, kind, handle)
    prefix = app.config.routes_pathname_prefix
    app.server.add_url_rule(
        f"{prefix}_table/trajectories/<model>", view_func=download, methods=["GET", "POST"]
    )
    app.server.add_url_rule(f"{prefix}{ROUTE}", view_func=serve_template)
    web.protect(app)
    warm_up()


def _ends(app: Dash, lane: str, **options: Any) -> Callable[..., Any]:
    reply, request = Output(f"{lane}-reply", "data"), Input(f"{lane}-request", "data")
    return app.callback(reply, request, prevent_initial_call=True, **options)


def _lane(app: Dash, lane: str, kind: type[Request], handle: Callable[..., Reply]) -> None:
    def respond(message: object) -> Reply:
        return with_error_reply(handle, kind, message)

    _ends(app, lane)(respond)


def _job_lane(app: Dash, lane: str, kind: type[Request], handle: Callable[..., Reply]) -> None:
    def respond(set_progress: Callable[[ProgressReport], None], message: object) -> Reply:
        def run(request: Request) -> Reply:
            def send(share: float, unfinished: Parts | None = None) -> None:
                set_progress({"id": request.get("id"), "share": share, "unfinished": unfinished})

            return handle(runner.begin(send), request)

        return with_error_reply(run, kind, message)

    _ends(
        app,
        lane,
        background=True,
        manager=runner.manager(),
        progress=Output(f"{lane}-progress", "data"),
        cancel=Input(f"{lane}-cancel", "data"),
    )(respond)
