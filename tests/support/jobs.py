"""Requests and long jobs on a running server, with no browser."""

import itertools
import json
import urllib.request
from urllib.parse import urlencode

from callbacks.web.dash_protocol import (
    CANCEL_ARGUMENT,
    PATH,
    POLL_ARGUMENTS,
    cancel_body,
    request_body,
)
from tests.services import eventually
from tests.serving import fetch

QUICK_JOB = ("orbit_job", "awareness")
LONG_JOB = ("diagram_job", "sism")
LONG_RANGE = "2000"  # a diagram with dozens of branches
_taus = itertools.count(111)  # so that no job finds an earlier one's result


def _post(url, body, query):
    request = urllib.request.Request(
        f"{url}{PATH}?{urlencode(query)}",
        json.dumps(body).encode(),
        {"Content-Type": "application/json"},
    )
    return json.loads(fetch(request) or "null")


def ask(url, lane, message, **query):
    """Dash's answer, or None if it has nothing to say."""
    return _post(url, request_body(lane, message), query)


class Job:
    """Started and polled as the page does it."""

    def __init__(self, url, lane, model, **more):
        self.url, self.lane = url, lane
        fields = {"tau": str(next(_taus)), "_to": LONG_RANGE}
        message = {"id": 1, "model": model, "fields": fields} | more
        self.last = ask(url, lane, message)
        self.handles = {name: self.last.get(name) for name in POLL_ARGUMENTS}

    def poll(self):
        if "response" not in self.last:
            self.last = ask(self.url, self.lane, None, **self.handles)
        return self.last

    def reply(self):
        return eventually(lambda: self.poll().get("response"))[f"{self.lane}-reply"]["data"]

    def under_way(self):
        name = f"{self.lane}-progress.data"
        eventually(lambda: self.poll().get("progress", {}).get(name, {}).get("share"))
        return self

    def cancel(self):
        _post(self.url, cancel_body(self.lane), {CANCEL_ARGUMENT: self.handles["job"]})
