"""The page's own scripts, styles and icons, at an address that changes whenever one of them does.

A browser may therefore keep them for good. The styles name the icons by relative addresses, so the
version passes to those.
"""

import hashlib
import posixpath
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from flask import Flask, Response, abort

from callbacks.web.modules import joined_modules

STYLES = "all.css"  # the style sheets at the top of the folder, in the order of their names
SCRIPT = "main.mjs"  # it is served with all that it imports

TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".svg": "image/svg+xml",
}


@dataclass(frozen=True)
class Snapshot:
    version: str
    files: Mapping[str, bytes]

    def address(self, name: str) -> str:
        return f"assets/v-{self.version}/{name}"


def _snapshot(files: dict[str, bytes]) -> Snapshot:
    digest = hashlib.sha256(repr(files).encode())
    sheets = [name for name in files if name.endswith(".css") and "/" not in name]
    styles = b"\n".join(files[name] for name in sheets)
    script = joined_modules(files, SCRIPT).encode()
    return Snapshot(digest.hexdigest()[:12], files | {STYLES: styles, SCRIPT: script})


class OwnFiles:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._known: tuple[object, Snapshot] | None = None

    def current(self) -> Snapshot:
        """Looks at the disk, so that an edit shows at the next reload."""
        paths = sorted(x for x in self._folder.rglob("[!.]*") if x.suffix in TYPES)
        stamps = [(x, (found := x.stat()).st_mtime_ns, found.st_size) for x in paths]
        if not self._known or self._known[0] != stamps:
            files = {x.relative_to(self._folder).as_posix(): x.read_bytes() for x in paths}
            self._known = stamps, _snapshot(files)
        return self._known[1]

    def _serve(self, version: str, name: str) -> Response:
        snapshot = self._known[1] if self._known else None
        if not snapshot or snapshot.version != version:
            snapshot = self.current()  # another worker may have sent the page
        if name not in snapshot.files:
            abort(404)
        response = Response(snapshot.files[name], mimetype=TYPES[posixpath.splitext(name)[1]])
        # During an upgrade, a page may come from one server and its files from another.
        is_as_asked = snapshot.version == version
        lasting = "public, max-age=31536000, immutable"
        response.headers["Cache-Control"] = lasting if is_as_asked else "no-store"
        return response

    def add_route(self, server: Flask) -> None:
        server.add_url_rule("/assets/v-<version>/<path:name>", "own_files", self._serve)
