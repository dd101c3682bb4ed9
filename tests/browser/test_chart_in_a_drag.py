"""A general chart follows a drag for as long as its replies are prompt."""

import json

from callbacks.web.dash_protocol import PATH, message_in, reply_body


def asked_of(app):
    """The lanes of the chart's requests, from now on."""
    lanes = []

    def note(request):
        lanes.extend(
            x for x in ("chart", "chart_job") if f'"{x}-request"' in (request.post_data or "")
        )

    app.page.on("request", note)
    return lanes


def answer_chart(app, reply):
    """At once and without the server, so that a busy computer makes no reply late."""

    def handle(route):
        body = route.request.post_data or ""
        if '"chart-request"' not in body:
            return route.fallback()
        data = reply | {"id": message_in(json.loads(body))["id"]}
        return route.fulfill(json=reply_body("chart", data))

    app.page.route(f"**/{PATH}*", handle)


def test_a_prompt_chart_follows_and_a_slow_one_waits_for_the_end(visit):
    app = visit("sir-saturated")
    answer_chart(app, {"parts": {}})
    lanes = asked_of(app)
    app.drag("gamma", 0.2, 0.4, steps=10, pause_ms=150)
    assert lanes.count("chart") > 1
    app.page.mouse.up()
    app.settle()

    answer_chart(app, {"isTooSlow": True})
    lanes.clear()
    app.drag("gamma", 0.4, 0.6, steps=10, pause_ms=150)
    assert lanes == ["chart"]
    app.count_redraws("chart")
    app.page.mouse.up()
    app.settle()
    assert "chart_job" in lanes
    assert app.redraws["chart"] == 1
