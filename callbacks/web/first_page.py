"""The page names all that its first plot needs, so that a browser asks for it all at once."""

import threading
from pathlib import Path
from typing import Any

from dash import Dash
from flask import Response, request

from callbacks.web import dash_protocol
from callbacks.web.own_files import SCRIPT, STYLES, OwnFiles
from callbacks.web.plotly_bundle import plotly_bundle

_trimming = threading.Lock()  # a whole class asks at once


def _plotly() -> Response:
    with _trimming:
        response = Response(plotly_bundle(), mimetype="text/javascript")
    response.add_etag()
    response.make_conditional(request)
    return response


class PreloadingDash(Dash):
    """It serves the files in `assets_folder` by version, and a lighter Plotly."""

    def __init__(self, name: str, assets_folder: Path, **options: Any) -> None:
        super().__init__(
            name, assets_folder=str(assets_folder), include_assets_files=False, **options
        )
        self._own_files = OwnFiles(assets_folder)
        self._own_files.add_route(self.server)
        self.server.add_url_rule(f"/{dash_protocol.PLOTLY_SCRIPT}", "plotly", _plotly)

    def interpolate_index(self, *_: Any, **parts: Any) -> Any:
        root, own = self.config.requests_pathname_prefix, self._own_files.current()
        for_graphs = [root + path for path in dash_protocol.graph_scripts(self)]
        parts["css"] += f'<link rel="stylesheet" href="{root}{own.address(STYLES)}">'
        for each in for_graphs:
            parts["scripts"] += f'<link rel="preload" as="script" href="{each}">'
        parts["scripts"] += f'<script type="module" src="{root}{own.address(SCRIPT)}"></script>'
        return super().interpolate_index(**parts)  # type: ignore[no-untyped-call]
