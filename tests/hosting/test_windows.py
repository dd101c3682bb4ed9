"""waitress and the pool of job processes, under what Windows would do to them."""

import contextlib
import http.client
import re
import urllib.request

import pytest

from tests.services import Server, eventually
from tests.serving import fetch, free_port
from tests.support.jobs import LONG_JOB, QUICK_JOB, Job

AS_ON_WINDOWS = """
import mimetypes, select, socket, sys
from epilag._serving import with_waitress

def select_few(*lists, real=select.select):
    if max(map(len, lists[:3])) > 512:
        raise ValueError("too many file descriptors in select()")
    return real(*lists)

select.select = select_few
for suffix in (".js", ".mjs", ".css"):
    mimetypes.add_type("text/plain", suffix)  # as some programs leave the registry
with_waitress.serve(socket.create_server(("127.0.0.1", int(sys.argv[1]))))
"""


@pytest.fixture(scope="module")
def laptop(tmp_path_factory):
    port, settings = free_port(), {"TMPDIR": tmp_path_factory.mktemp("jobs"), "EPILAG_MOST_JOBS": 1}
    with Server(port, "-c", AS_ON_WINDOWS, port, **settings) as server:
        yield server.start().ready()


def test_scripts_have_their_type_whatever_the_registry_says(laptop):
    paths = re.findall(r'(?:src|href)="/([^"]+\.m?js)"', fetch(laptop.url + "sism"))
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    types = set()
    for path in [*paths, "assets/main.mjs"]:
        with opener.open(laptop.url + path) as response:
            types.add(response.headers.get_content_type())
    assert len(paths) > 10
    assert any(path.endswith("main.mjs") for path in paths)
    assert types == {"text/javascript"}


def test_a_hundred_browsers_that_each_keep_six_connections_are_all_answered(laptop):
    with contextlib.ExitStack() as connections:
        for _ in range(600):
            connection = http.client.HTTPConnection("127.0.0.1", laptop.port, timeout=20)
            connections.callback(connection.close)
            connection.request("GET", "/health")
            assert connection.getresponse().read() == b"OK"


def test_one_process_does_job_after_job_and_outlasts_a_cancelled_one(laptop):
    (process,) = eventually(laptop.jobs)  # it is started ahead
    assert "parts" in Job(laptop.url, *QUICK_JOB).reply()
    long = Job(laptop.url, *LONG_JOB).under_way()
    long.cancel()
    assert "parts" in Job(laptop.url, *QUICK_JOB).reply()
    assert long.poll() is None
    assert laptop.jobs() == [process]


def test_a_job_process_that_dies_is_replaced(laptop):
    job = Job(laptop.url, *LONG_JOB).under_way()
    laptop.jobs()[0].kill()
    eventually(lambda: job.poll() is None)  # the page then asks again

    def reply():  # a job that came before the pool had noticed is lost too
        again = Job(laptop.url, *QUICK_JOB)
        eventually(lambda: again.poll() is None or "response" in again.last)
        return again.last and again.reply()

    assert "parts" in eventually(reply)
