"""What we assume of Dash's private requests, against what the installed Dash does with them."""

from urllib.parse import parse_qsl, urlsplit

from app import app as dash_app
from callbacks.web import dash_protocol
from callbacks.web.dash_protocol import CANCEL_ARGUMENT, POLL_ARGUMENTS, REPLACE_ARGUMENT
from tests.support.jobs import QUICK_JOB, Job, ask

LANE = "orbit_job"


def query_of(request):
    return dict(parse_qsl(urlsplit(request.url).query))


def is_poll(request):
    return LANE in (request.post_data or "") and POLL_ARGUMENTS[0] in query_of(request)


def is_start(request):
    return f"{LANE}-request" in (request.post_data or "") and not is_poll(request)


class Relay:
    """Holds back the lane's requests of one kind."""

    def __init__(self, app):
        self.app, self.held, self.holds = app, [], lambda _: False
        app.page.route(f"**/{dash_protocol.PATH}*", self._handle)

    def _handle(self, route):
        return self.held.append(route) if self.holds(route.request) else route.continue_()

    def after_typing(self, tau, holds):
        self.holds = holds
        self.app.page.fill("#box-tau", tau)
        self.app.page.press("#box-tau", "Enter")
        while not self.held:
            self.app.page.wait_for_timeout(20)
        self.holds = lambda _: False
        return self.held.pop()


def test_the_page_starts_replaces_and_cancels_dashs_jobs_and_asks_again_for_a_lost_one(visit):
    app = visit("awareness?_view=stability&tau=59")
    page, relay = app.page, Relay(app)
    cancel = page.locator("[data-job=orbit] [data-action=cancel]")

    def is_known(handles):
        return ask(app.root, LANE, None, **handles) is not None

    def cancelled():
        return page.expect_response(lambda each: CANCEL_ARGUMENT in each.url)

    first = relay.after_typing("61", is_poll).request
    assert not dash_protocol.starts_job(dash_app, first.post_data_json, query_of(first))
    with page.expect_request(is_start) as start:
        second = relay.after_typing("62", is_poll).request
    assert dash_protocol.starts_job(dash_app, start.value.post_data_json, query_of(start.value))
    assert dash_protocol.lane_at_start(start.value.post_data_buffer) == LANE
    assert REPLACE_ARGUMENT in query_of(start.value)
    assert not is_known(query_of(first))

    with cancelled():
        cancel.click()
    assert not is_known(query_of(second))

    # Cancelled before the server has said what it calls the job.
    early = relay.after_typing("63", is_start)
    cancel.click()
    answer = early.fetch()
    with cancelled():
        early.fulfill(response=answer)
    assert not is_known({name: answer.json()[name] for name in POLL_ARGUMENTS})

    lost = relay.after_typing("60", is_poll)
    assert is_known(query_of(lost.request))
    with page.expect_request(is_start):
        lost.fulfill(status=204)
    assert "783.373 days" in app.settle().page.inner_text("#orbit-caption")


def test_dash_answers_a_job_as_a_refusal_does(server):
    job = Job(server, *QUICK_JOB)
    reply = job.reply()
    assert reply["id"] == 1
    assert dash_protocol.reply_body(LANE, reply).items() <= job.last.items()
