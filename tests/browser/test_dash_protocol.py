"""What we assume of Dash's private requests, against what the installed Dash does."""

import json
from urllib.parse import parse_qsl, urlsplit

from app import app as dash_app
from callbacks.web import dash_protocol


def test_dash_sends_and_answers_a_job_as_we_assume(visit):
    """A job goes through Dash's own renderer, which the plain lanes imitate."""
    app, seen = visit("sism"), []
    app.page.on(
        "response", lambda each: "orbit_job" in (each.request.post_data or "") and seen.append(each)
    )
    app.go("sism?_view=stability")
    start, *_, last = [
        each for each in seen if each.request.post_data_json["output"].startswith("orbit_job-reply")
    ]
    body = start.request.post_data_json
    message = dash_protocol.message_in(body)

    assert urlsplit(start.url).path == f"/{dash_protocol.PATH}"
    assert message["model"] == "sism"
    assert dash_protocol.request_body("orbit_job", message).items() <= body.items()
    assert dash_protocol.is_well_formed(dash_app, body)
    assert dash_protocol.lane_at_start(start.request.post_data_buffer) == "orbit_job"

    first_query, last_query = (dict(parse_qsl(urlsplit(each.url).query)) for each in (start, last))
    assert dash_protocol.starts_job(dash_app, body, first_query)
    assert not dash_protocol.starts_job(dash_app, last.request.post_data_json, last_query)
    for name in dash_protocol.POLL_ARGUMENTS:
        assert last_query[name] == str(start.json()[name])

    reply = answer = json.loads(last.body())
    for key in dash_protocol.for_browser()["reply"]:
        reply = reply[key.replace("$LANE", "orbit_job")]
    assert reply["id"] == message["id"]
    assert dash_protocol.reply_body("orbit_job", reply).items() <= answer.items()
