"""Refusing a callback request that the page would not send, before Dash works on it."""

import io
import json
from typing import IO, Any

from dash import Dash
from flask import Response, jsonify, request
from werkzeug import exceptions
from werkzeug.wsgi import get_input_stream

from callbacks.jobs import runner
from callbacks.jobs.store import Unreachable
from callbacks.messages import COMPILING, DAMAGED, Reply
from callbacks.web import dash_protocol
from epilag._code_cache import NotCompiled
from epilag.data import MAX_FILE_BYTES

_CHUNK_BYTES = 65_536


def _limit(lane: str | None) -> int:
    return LANE_BYTES.get(lane or "", DEFAULT_BYTES)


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
    limit = _limit(dash_protocol.lane_at_start(body))
    body += _read(stream, limit + 1 - len(body))
    if len(body) > limit:
        # A browser that is cut off while it sends does not hear why.
        for _ in range(largest // _CHUNK_BYTES):
            if not stream.read(_CHUNK_BYTES):
                break
        raise too_large
    request.environ["wsgi.input"] = io.BytesIO(body)  # for Dash to read
    return body


def _job_refusal(body: dict[str, Any]) -> Response | None:
    """The lane's own kind of reply, so that the reason shows where the plot would."""
    message = dash_protocol.message_in(body)
    if not (isinstance(message, dict) and isinstance(message.get("id"), int)):
        raise exceptions.BadRequest(DAMAGED)
    try:
        runner.manager().admit()
    except runner.Busy as error:
        reply: Reply = {"id": message["id"], "failure": str(error)}
        reply["isFull"] = isinstance(error, runner.Full)
    except NotCompiled:
        reply = {"id": message["id"], "failure": COMPILING, "isCompiling": True}
    else:
        return None
    return jsonify(dash_protocol.reply_body(dash_protocol.lane_of(body), reply))


def _plain(error: Exception) -> Response:
    if isinstance(error, exceptions.HTTPException):
        return Response(error.description, error.code, mimetype="text/plain")
    return Response(str(error), 503, mimetype="text/plain")


def guard_callbacks(app: Dash) -> None:
    def check() -> Response | None:
        if request.method != "POST" or request.path != f"/{dash_protocol.PATH}":
            return None
        # A small compressed body can unpack to a huge one, and the page sends none.
        if request.content_encoding or not request.is_json:
            raise exceptions.UnsupportedMediaType("Send plain, uncompressed JSON.")
        content = _body()
        try:
            body = json.loads(content)
        except (ValueError, RecursionError):
            raise exceptions.BadRequest(DAMAGED) from None
        if not dash_protocol.is_well_formed(app, body):
            raise exceptions.BadRequest(DAMAGED)
        if len(content) > _limit(dash_protocol.lane_of(body)):  # it named two outputs
            raise exceptions.BadRequest(DAMAGED)
        return _job_refusal(body) if dash_protocol.starts_job(app, body, request.args) else None

    app.server.before_request(check)
    app.server.config["PROPAGATE_EXCEPTIONS"] = False  # even with FLASK_DEBUG: log, and say 500
    for kind in (400, 413, 415, Unreachable):
        app.server.register_error_handler(kind, _plain)


DEFAULT_BYTES = 300_000  # a user's model of 64 kB, with its fields

# By lane. A job's lane is its panel's name with "_job".
LANE_BYTES = {
    **dict.fromkeys(["live", "counts", "fit_job"], 2_000_000),  # two series of 20,000 rows
    **dict.fromkeys(["reading", "builder"], 500_000),  # a small file, in base64
    "reading_job": 4 * MAX_FILE_BYTES // 3 + 1_000_000,
}
