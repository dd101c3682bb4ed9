"""All of a live page but its content: the styles, the scripts, and the policy that names them.

It is the same for every model, so it is compressed once and the browser keeps it. The hashes are
made here because a page on plain http has no means to.
"""

import base64
import hashlib
import re
from functools import cache
from importlib.resources import files
from pathlib import Path

from flask import Response

from callbacks.export.live_page.modules import joined_modules

ROUTE = "_live-page"

_ASSETS = Path(__file__).resolve().parents[3] / "assets"
_ENTRY = "js/offline/page.js"
_ICON = re.compile(r'url\("(icons/[\w-]+\.svg)"\)')
_ENDS_SCRIPT = re.compile(r"<(?=!--|/script)", re.I)

# assets/js/offline/saving.js fills the title and the content, which come before any script.
_PAGE = """<!DOCTYPE html>
<html lang="en" class="live-page picked plain has-tray">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="referrer" content="no-referrer">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title></title>
<script type="application/json" id="content"></script>
<link rel="icon" href="{icon}">
<style>{styles}</style>
</head>
<body>
<p id="not-running">This page needs JavaScript. If it stays like this, a preview or a site is
keeping it from running: download the file, and open it in a browser.</p>
<script>{plotly}</script>
<script>{own}</script>
</body>
</html>
"""


def _plotly() -> str:
    """With its licences."""
    return (files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")


def _inline(script: str) -> str:
    """As HTML's parser passes it on, which is what a hash is of."""
    return _ENDS_SCRIPT.sub(r"\\x3C", script.replace("\r\n", "\n"))


def _hash(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _icon(name: str) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode((_ASSETS / name).read_bytes()).decode()}"


def _styles() -> str:
    sheets = "\n".join(path.read_text("utf-8") for path in sorted(_ASSETS.glob("*.css")))
    return _ICON.sub(lambda found: f'url("{_icon(found[1])}")', sheets)


@cache
def template() -> bytes:
    plotly, own = _inline(_plotly()), _inline(joined_modules(_ASSETS, _ENTRY))
    rules = [
        "default-src 'none'",
        f"script-src {_hash(plotly)} {_hash(own)}",
        "style-src 'unsafe-inline'",  # Plotly writes its own
        "img-src data:",
        "base-uri 'none'",
        "form-action 'none'",
    ]
    icon = _icon("icons/logo.svg")
    parts = {"policy": "; ".join(rules), "icon": icon, "styles": _styles()}
    return _PAGE.format(plotly=plotly, own=own, **parts).encode()


def serve_template() -> Response:
    return Response(template(), mimetype="text/plain")
