"""The content security policy, and the other protective headers."""

from dash import Dash
from flask import Response

from callbacks.config import EMBEDDERS

_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",  # an address holds the user's values
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
}


def _policy(app: Dash) -> str:
    rules = [
        "default-src 'self'",
        f"script-src 'self' {' '.join(dict.fromkeys(app.csp_hashes()))}",
        "style-src 'self' 'unsafe-inline'",  # Plotly and MathJax write their own
        "img-src 'self' data: blob:",  # saving a plot draws it through an image
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
    ]
    return "; ".join([*rules, *([f"frame-ancestors {EMBEDDERS}"] if EMBEDDERS else [])])


def add_headers(app: Dash) -> None:
    policy = _policy(app)

    def add(response: Response) -> Response:
        response.headers.update(_HEADERS)
        # The list of scripts would add a kilobyte to each reply of a drag.
        is_data = response.mimetype == "application/json"
        response.headers["Content-Security-Policy"] = "default-src 'none'" if is_data else policy
        response.headers.setdefault("Cache-Control", "no-cache")
        return response

    app.server.after_request(add)
