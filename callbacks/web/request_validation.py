"""Refusing a callback request that the page would not send, before Dash works on it."""

import io
import json
import re
from typing import IO, Any

from dash import Dash
from flask import Response, jsonify, request
from werkzeug import exceptions
from werkzeug.wsgi import get_input_stream

from callbacks.jobs import runner
from callbacks.jobs.store import Unreachable
from epilag.data import LARGEST_FILE

_PATH = "/_dash-update-component"
_FIELDS = {"output", "outputs", "inputs", "state", "changedPropIds", "parsedChangedPropsIds"}
_OPENING = re.compile(rb'\{\s*"output":\s*"([\w.-]+)"')  # Dash's page sends this field first
_CHUNK_BYTES = 65_536
_DAMAGED = "The request is damaged. Reload the page."


def _limit(output: str) -> int:
    return LANE_BYTES.get(output.removesuffix("-reply.data"), DEFAULT_BYTES)


def _read(stream: IO[bytes], most: int) -> bytes:
    chunks = []
    while most > 0 and (chunk := stream.read(min(most, _CHUNK_BYTES))):
        chunks.append(chunk)
        most -= len(chunk)
    return b"".join(chunks)


def _body() -> bytes:
    """Holds no more than the limit of the lane that the body's first bytes name."""
    too_large = exceptions.RequestEntityTooLarge("The request is too large.")
    largest = max([DEFAULT_BYTES, *LANE_BYTES.values()])
    if (request.content_length or 0) > largest:
        raise too_large
    stream = get_input_stream(request.environ)
    body = _read(stream, DEFAULT_BYTES + 1)
    opening = _OPENING.match(body)
    limit = _limit(opening[1].decode()) if opening else DEFAULT_BYTES
    body += _read(stream, limit + 1 - len(body))
    if len(body) > limit:
        # A browser that is cut off while it sends does not hear why.
        for _ in range(largest // _CHUNK_BYTES):
            if not stream.read(_CHUNK_BYTES):
                break
        raise too_large
    request.environ["wsgi.input"] = io.BytesIO(body)  # for Dash to read
    return body


def _names(items: Any) -> list[str]:
    return [f"{item['id']}.{item['property']}" for item in items]


def _callback(app: Dash, body: Any) -> dict[str, Any]:
    """The callback that `body` is a well-formed request for."""
    try:
        callback: dict[str, Any] = app.callback_map[body["output"]]
        outputs, changed = body["outputs"], body.get("changedPropIds", [])
        named = _names(outputs if isinstance(outputs, list) else [outputs])
        if (
            "callback" in callback  # the others run in the browser
            and body.keys() <= _FIELDS
            and body["output"]
            == (f"..{'...'.join(named)}.." if type(outputs) is list else named[0])
            and all(type(body.get(part, [])) is list for part in ("inputs", "state"))
            and all(_names(body.get(p, [])) == _names(callback[p]) for p in ("inputs", "state"))
            and type(changed) is list
            and set(changed) <= set(_names(callback["inputs"]))
        ):
            return callback
    except (KeyError, TypeError):
        pass
    raise exceptions.BadRequest(_DAMAGED)


def _job_refusal(body: dict[str, Any]) -> Response | None:
    """The lane's own kind of reply, so that the reason shows where the plot would."""
    message = body["inputs"][0].get("value")
    if not (isinstance(message, dict) and isinstance(message.get("id"), int)):
        raise exceptions.BadRequest(_DAMAGED)
    try:
        runner.manager().admit()
    except runner.Busy as error:
        reply = {"data": {"id": message["id"], "failure": str(error)}}
        return jsonify(multi=True, response={body["outputs"]["id"]: reply})
    return None


def _plain(error: Exception) -> Response:
    if isinstance(error, exceptions.HTTPException):
        return Response(error.description, error.code, mimetype="text/plain")
    return Response(str(error), 503, mimetype="text/plain")


def guard_callbacks(app: Dash) -> None:
    def check() -> Response | None:
        if request.method != "POST" or request.path != _PATH:
            return None
        # A small compressed body can unpack to a huge one, and the page sends none.
        if request.content_encoding or not request.is_json:
            raise exceptions.UnsupportedMediaType("Send plain, uncompressed JSON.")
        content = _body()
        try:
            body = json.loads(content)
        except (ValueError, RecursionError):
            raise exceptions.BadRequest(_DAMAGED) from None
        callback = _callback(app, body)
        if len(content) > _limit(body["output"]):  # it named two outputs
            raise exceptions.BadRequest(_DAMAGED)
        starts_job = callback.get("background") and not request.args.get("cacheKey")
        return _job_refusal(body) if starts_job else None

    app.server.before_request(check)
    app.server.config["PROPAGATE_EXCEPTIONS"] = False  # even with FLASK_DEBUG: log, and say 500
    for kind in (400, 413, 415, Unreachable):
        app.server.register_error_handler(kind, _plain)


DEFAULT_BYTES = 300_000  # a user's model of 64 kB, with its fields

# By lane. A job's lane is its panel's name with "_job".
LANE_BYTES = {
    **dict.fromkeys(["live", "counts", "fit_job"], 1_200_000),  # with 20,000 rows of case counts
    "reading": 500_000,  # a small file, in base64
    "reading_job": 4 * LARGEST_FILE // 3 + 1_000_000,
}
