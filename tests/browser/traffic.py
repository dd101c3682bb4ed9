"""What a visit downloads, and when its first plot is drawn, for a test and a benchmark."""

from dataclasses import dataclass

_NOTE_FIRST_PLOT = """new MutationObserver((_, observer) => {
    if (!document.querySelector('#trajectories .js-line')) return;
    window.firstPlot = [Date.now(), performance.now()];
    observer.disconnect();
}).observe(document, { childList: true, subtree: true })"""


@dataclass
class Visit:
    seconds: float  # to the first plot
    early: list[tuple[str, int]]  # the address and bytes of each request that started before it
    every: list[tuple[str, int]]


def total(requests):
    return sum(size for _, size in requests)


class Traffic:
    """Of a page with an empty cache. Bytes are those on the wire, with the replies' headers."""

    def __init__(self, dashboard, encoding):
        self.dashboard, self.started, self.sizes = dashboard, {}, {}
        dashboard.page.add_init_script(_NOTE_FIRST_PLOT)
        self.session = session = dashboard.page.context.new_cdp_session(dashboard.page)
        session.on("Network.requestWillBeSent", self._start)
        session.on("Network.loadingFinished", self._finish)
        session.send("Network.enable")
        dashboard.page.set_extra_http_headers({"Accept-Encoding": encoding})

    def _start(self, event):
        if event["request"]["url"].startswith(self.dashboard.root):
            self.started[event["requestId"]] = event["wallTime"], event["request"]["url"]

    def _finish(self, event):
        self.sizes[event["requestId"]] = event["encodedDataLength"]

    def throttle(self, bits_a_second, latency_ms):
        speeds = dict.fromkeys(["downloadThroughput", "uploadThroughput"], bits_a_second / 8)
        conditions = {"offline": False, "latency": latency_ms} | speeds
        self.session.send("Network.emulateNetworkConditions", conditions)

    def visit(self):
        """Of the front page, until its equations are typeset."""
        page = self.dashboard.page
        page.goto(self.dashboard.root + "health")
        self.started.clear()
        self.dashboard.go("")
        page.locator("#equations svg").first.wait_for()
        clock_ms, waited_ms = page.evaluate("firstPlot")
        found = [(at, (url, self.sizes[key])) for key, (at, url) in self.started.items()]
        early = [each for at, each in found if at < clock_ms / 1e3]
        return Visit(waited_ms / 1e3, early, [each for _, each in found])
