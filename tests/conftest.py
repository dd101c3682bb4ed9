import gc
import importlib
import os
from unittest import mock

import pytest

from epilag._serving import use_one_thread

use_one_thread()  # as on a server. The test processes fill the cores already
gc.set_threshold(50_000)  # the usual 700 has it search the libraries' objects again and again

# Slow files start first, so that no process is left with one at the end while the other idles.
SLOW_FIRST = ("browser/", "test_installation", "callbacks/", "stability/charts/", "released/")


def pytest_configure(config):
    # Jobs give way to all else, so a browser that waits for one would keep it waiting. From here
    # they can sink only one step, which still tells them apart.
    if hasattr(os, "nice"):
        os.nice(max(0, 18 - os.nice(0)))
    config.addinivalue_line(
        "markers", "browser: needs one; set on all that use the fixture `browser`"
    )


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
    items.sort(key=lambda item: [f"tests/{each}" not in item.nodeid for each in SLOW_FIRST])


@pytest.fixture(scope="session")
def client():
    """HTTP requests to `app:server`, answered in this process."""
    return importlib.import_module("app").server.test_client()


@pytest.fixture(scope="session")
def ask(client):
    """Sends a message on a lane as the page does, and gives the reply."""
    from callbacks.web.dash_protocol import PATH, request_body  # it loads NumPy

    def send(lane, **message):
        # With its clock stopped at 0, the server never gives up on slow work or hands it to a job.
        with mock.patch("time.thread_time", new=float):
            response = client.post(f"/{PATH}", json=request_body(lane, message))
        reply = response.json["response"][f"{lane}-reply"]["data"]
        assert "failure" not in reply, reply["failure"]
        return reply

    return send
