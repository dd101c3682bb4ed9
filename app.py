"""The dashboard. `python app.py` serves it, and so does `gunicorn app:server`."""

import runpy
from pathlib import Path

from dash import Dash

from epilag._serving import loading, use_one_thread


def _dashboard() -> Dash:
    use_one_thread()
    from callbacks import wiring
    from callbacks.config import PATH_PREFIX
    from callbacks.web.first_page import PreloadingDash
    from layouts.page.shell import index_page

    dashboard = PreloadingDash(
        __name__,
        title="epilag",
        update_title=None,
        assets_folder=Path(__file__).resolve().parent / "assets",
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
        routes_pathname_prefix="/",
        requests_pathname_prefix=PATH_PREFIX,
        compress=True,
        health_endpoint="health",
        enable_mcp=False,
        shared_storage=None,
        suppress_callback_exceptions=True,  # the page calls them itself, with no component
    )
    # Replies are mostly packed numbers, which harder work would barely shrink.
    dashboard.server.config.update(COMPRESS_LEVEL=1, COMPRESS_BR_LEVEL=1)
    dashboard.index_string = index_page(dashboard.get_asset_url("icons/logo.svg"))
    wiring.register(dashboard)
    return dashboard


if __name__ == "__main__":
    # The command takes over as the main module, so that background jobs do not run this file.
    runpy.run_module("epilag", run_name="__main__", alter_sys=True)
else:
    with loading():
        app = _dashboard()
    server = app.server
