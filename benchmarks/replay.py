"""Sending the page's recorded requests to a server on loopback, with values it has not seen."""

import copy
import gzip
import http.client
import json
import re
from typing import Any
from urllib.parse import urlsplit

from callbacks.web.dash_protocol import PATH

_PAUSE = re.compile(rb'"pauseMs": ?(\d+)')  # a failure has none
_HEADERS = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}


class User:
    """One browser's connection."""

    def __init__(self, url: str, bodies: list[Any]) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", urlsplit(url).port, timeout=30)
        self._bodies = copy.deepcopy(bodies)
        self.pause_seconds = 0.0  # as the last reply asked

    def download(self, paths: list[str]) -> int:
        """The bytes that arrive."""
        size = 0
        for path in paths:
            self._connection.request("GET", path, headers=_HEADERS)
            size += len(self._content()[0])
        return size

    def _content(self) -> tuple[bytes, bool]:
        """The reply, and whether it is compressed."""
        response = self._connection.getresponse()
        content = response.read()
        if response.status != 200:
            raise OSError(f"status {response.status}")
        return content, bool(response.getheader("Content-Encoding"))

    def post(self, body: Any, query: str = "") -> bytes:
        self._connection.request("POST", f"/{PATH}{query}", json.dumps(body), _HEADERS)
        content, is_compressed = self._content()
        return gzip.decompress(content) if is_compressed else content

    def update(self, serial: int) -> bool:
        """Replay one step of the drag. Each `serial` has a media lag of its own."""
        body = self._bodies[serial % len(self._bodies)]
        fields = body["inputs"][0]["value"]["fields"]
        fields["h"] = repr(int(float(fields["h"])) + serial * 1e-6)
        try:
            pause = _PAUSE.search(self.post(body))
        except (OSError, http.client.HTTPException):
            self._connection.close()
            return False
        self.pause_seconds = int(pause[1]) / 1e3 if pause else self.pause_seconds
        return bool(pause)
