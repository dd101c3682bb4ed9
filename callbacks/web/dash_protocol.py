"""All that epilag assumes of the requests to Dash's server.

Dash does not document them. In tests/browser/, test_dash_protocol.py and test_first_visit.py hold
this file to the installed Dash. The browser's lanes get their part of it from `for_browser`.
"""

import json
import re
from collections.abc import Mapping
from typing import Any

from dash import Dash

PATH = "_dash-update-component"
POLL_ARGUMENTS = ("cacheKey", "job")  # from the reply that starts a job
REPLACE_ARGUMENT, CANCEL_ARGUMENT = "oldJob", "cancelJob"  # each takes the last of those
PLOTLY_SCRIPT = "_dash-component-suites/plotly/package_data/plotly.min.js"

_GRAPH_CHUNKS = ("dcc/async-graph.js", "dcc/async-datepicker.js")  # they share code
_BODY_KEYS = {"output", "outputs", "inputs", "state", "changedPropIds", "parsedChangedPropsIds"}
_OPENING = re.compile(rb'\{\s*"output":\s*"([\w.-]+)"')  # `request_body` has this key first
_REPLY = "-reply.data"


def request_body(lane: str, message: object) -> dict[str, Any]:
    return {
        "output": f"{lane}{_REPLY}",
        "outputs": {"id": f"{lane}-reply", "property": "data"},
        "inputs": [{"id": f"{lane}-request", "property": "data", "value": message}],
        "changedPropIds": [f"{lane}-request.data"],
    }


def reply_body(lane: str, message: object) -> dict[str, Any]:
    return {"multi": True, "response": {f"{lane}-reply": {"data": message}}}


def cancel_body(lane: str) -> dict[str, Any]:
    name = f"{lane}-cancel"
    return {
        "output": f"{name}.id",
        "outputs": {"id": name, "property": "id"},
        "inputs": [{"id": name, "property": "data"}],
        "changedPropIds": [f"{name}.data"],
    }


def for_browser() -> dict[str, Any]:
    """Requests to fill in, the keys that lead to a message in an answer, and a job's arguments."""
    return {
        "path": PATH,
        "request": json.dumps(request_body("$LANE", "$MESSAGE")),
        "cancelRequest": json.dumps(cancel_body("$LANE")),
        "reply": ["response", "$LANE-reply", "data"],
        "progress": ["progress", "$LANE-progress.data"],
        "handles": POLL_ARGUMENTS,
        "job": POLL_ARGUMENTS[-1],
        "replace": REPLACE_ARGUMENT,
        "cancel": CANCEL_ARGUMENT,
    }


def graph_scripts(app: Dash) -> list[str]:
    """What Dash's page fetches for its first graph, by addresses that have no version."""
    chunks = [each for each in _GRAPH_CHUNKS if each in app.registered_paths["dash"]]
    return [PLOTLY_SCRIPT, *(f"_dash-component-suites/dash/{each}" for each in chunks)]


def lane_at_start(content: bytes) -> str | None:
    """The lane that the first bytes of a body name."""
    found = _OPENING.match(content)
    return found[1].decode().removesuffix(_REPLY) if found else None


def lane_of(body: Mapping[str, Any]) -> str:
    return str(body["output"]).removesuffix(_REPLY)


def message_in(body: Mapping[str, Any]) -> Any:
    return body["inputs"][0].get("value")


def _names(items: Any) -> list[str]:
    return [f"{item['id']}.{item['property']}" for item in items]


def is_well_formed(app: Dash, body: Any) -> bool:
    """Is this a request for one of the server's callbacks, as the page would send it?"""
    try:
        callback = app.callback_map[body["output"]]
        outputs, changed = body["outputs"], body.get("changedPropIds", [])
        named = _names(outputs if isinstance(outputs, list) else [outputs])
        return (
            "callback" in callback  # the others run in the browser
            and body.keys() <= _BODY_KEYS
            and body["output"]
            == (f"..{'...'.join(named)}.." if type(outputs) is list else named[0])
            and all(type(body.get(part, [])) is list for part in ("inputs", "state"))
            and all(_names(body.get(p, [])) == _names(callback[p]) for p in ("inputs", "state"))
            and type(changed) is list
            and set(changed) <= set(_names(callback["inputs"]))
        )
    except (KeyError, TypeError):
        return False


def starts_job(app: Dash, body: Mapping[str, Any], query: Mapping[str, str]) -> bool:
    """A poll for a job has the same body as its start."""
    is_background = app.callback_map[body["output"]].get("background")
    return bool(is_background) and not query.get(POLL_ARGUMENTS[0])
