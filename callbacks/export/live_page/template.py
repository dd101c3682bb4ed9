"""All of a live page but its content: the styles, the scripts, and the policy that names them.

It is the same for every model, so it is compressed once and the browser keeps it. The hashes are
made here because a page on plain http has no means to.
"""

import base64
import re
import threading
from collections.abc import Mapping
from pathlib import Path

from cachetools import LRUCache, cached
from flask import Response

from callbacks.web.modules import joined_modules
from callbacks.web.own_files import STYLES, OwnFiles, Snapshot
from callbacks.web.plotly_bundle import plotly_bundle
from epilag._serving.start_page import script_hash
from layouts.page import browser_check

ROUTE = "_live-page"

_OWN_FILES = OwnFiles(Path(__file__).resolve().parents[3] / "assets")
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
{check}
<p class="cannot-run">This page needs JavaScript. If it stays like this, a preview or a site is
keeping it from running: download the file, and open it in a browser. {supported}</p>
<script>{0}</script>
<script>{1}</script>
</body>
</html>
"""


def _inline(script: str) -> str:
    """As HTML's parser passes it on, which is what a hash is of."""
    return _ENDS_SCRIPT.sub(r"\\x3C", script.replace("\r\n", "\n"))


def _icon(files: Mapping[str, bytes], name: str) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(files[name]).decode()}"


@cached(LRUCache(1), key=lambda own: own.version, lock=threading.Lock())
def _template(own: Snapshot) -> bytes:
    scripts = [_inline(plotly_bundle().decode()), _inline(joined_modules(own.files, _ENTRY))]
    rules = [
        "default-src 'none'",
        f"script-src {' '.join(map(script_hash, [browser_check.SCRIPT, *scripts]))}",
        "style-src 'unsafe-inline'",  # Plotly writes its own
        "img-src data:",
        "base-uri 'none'",
        "form-action 'none'",
    ]
    styles = _ICON.sub(lambda x: f'url("{_icon(own.files, x[1])}")', own.files[STYLES].decode())
    icon = _icon(own.files, "icons/logo.svg")
    parts = {"check": browser_check.MARKUP, "supported": browser_check.SUPPORTED}
    return _PAGE.format(
        *scripts, policy="; ".join(rules), icon=icon, styles=styles, **parts
    ).encode()


def serve_template() -> Response:
    return Response(_template(_OWN_FILES.current()), mimetype="text/plain")
