"""The dashboard as a user handles it."""

from urllib.parse import parse_qsl, urlsplit

PATIENCE_MS = 60_000
DRAWN = """() => document.body.dataset.settled === 'true'
    && !document.querySelector('.dash-graph--pending')
    && [...document.querySelectorAll('[data-graph]')].filter(
        plot => plot.closest('.card').ariaBusy !== 'true'
            && !plot.closest('.card:has(.refusal, .inapplicable)')
    ).every(
        plot => plot.querySelector('.js-plotly-plot')?.layout?.font)"""


class Dashboard:
    def __init__(self, page, root):
        self.page, self.root, self.errors = page, root, []
        page.set_default_timeout(PATIENCE_MS)
        self._listeners = {
            "pageerror": lambda error: self.errors.append(str(error)),
            "console": lambda m: m.type == "error" and self.errors.append(m.text),
            "request": self._check_host,
        }
        for event, listener in self._listeners.items():
            page.on(event, listener)

    def stop_listening(self):
        for event, listener in self._listeners.items():
            self.page.remove_listener(event, listener)

    def _check_host(self, request):
        if not request.url.startswith((self.root, "data:", "blob:")):
            self.errors.append(f"request to another host: {request.url}")

    def go(self, address):
        self.page.goto(self.root + address)
        return self.settle()

    def settle(self):
        self.page.wait_for_function(DRAWN)
        return self

    @property
    def verdict(self):
        return self.page.inner_text("#verdict")

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query, keep_blank_values=True))

    def box(self, field):
        return self.page.input_value(f"#box-{field}")

    def type(self, field, text):
        return self.type_into(self.page.locator(f"#box-{field}"), text)

    def type_into(self, box, text):
        """Key by key: Playwright's `fill` works even in a box that swallows every key."""
        box.clear()
        box.press_sequentially(text)
        box.press("Enter")
        return self.settle()

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        return self.settle()

    def pick(self, picker, **option):
        self.page.select_option(picker, **option)
        return self.settle()

    def graph(self, name, expression):
        """Evaluates `expression` with `g` as the Plotly graph."""
        return self.page.locator(f"#{name} .js-plotly-plot").evaluate(f"g => {expression}")

    def series(self, plot, trace, axis="y"):
        found = f"g._fullData.find(t => t.name === '{trace}')"
        return self.graph(plot, f"Array.from({found}.{axis})")

    def pixel(self, plot, x, y):
        """The place on the page of a point on a plot."""
        self.page.locator(f"#{plot}").scroll_into_view_if_needed()
        box = self.page.locator(f"#{plot}").bounding_box()
        left, top = self.graph(
            plot,
            f"[[g._fullLayout.xaxis, {x}], [g._fullLayout.yaxis, {y}]]"
            ".map(([axis, value]) => axis._offset + axis.d2p(value))",
        )
        return box["x"] + left, box["y"] + top

    def zoom(self, plot, start, end):
        self.page.mouse.move(*self.pixel(plot, *start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(plot, *end), steps=5)
        before = self.page.url
        self.page.mouse.up()
        self.page.wait_for_function("before => location.href !== before", arg=before)
        return self.settle()

    def drag(self, field, start, end, steps=40, pause_ms=25):
        """Holds the thumb from one share of its slider to another. The caller lets go."""
        box = self.page.locator(f"#slider-{field}").bounding_box()
        for step in range(steps + 1):
            share = start + (end - start) * step / steps
            self.page.mouse.move(
                box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2
            )
            if step == 0:
                self.page.mouse.down()
            self.page.wait_for_timeout(pause_ms)

    def count_redraws(self, *plots):
        self.page.evaluate("window.redraws = {}")
        for plot in plots:
            count = f"redraws['{plot}']"
            self.graph(plot, f"({count} = 0, void g.on('plotly_react', () => {count}++))")

    @property
    def redraws(self):
        return self.page.evaluate("redraws")

    def add_latency(self, milliseconds):
        session = self.page.context.new_cdp_session(self.page)
        session.send("Network.enable")
        unlimited = {"downloadThroughput": -1, "uploadThroughput": -1}
        conditions = {"offline": False, "latency": milliseconds} | unlimited
        session.send("Network.emulateNetworkConditions", conditions)

    def download(self, name):
        """`name` is a button's, or that of a table or figure with its format: "Roots as SVG"."""
        self.page.click("summary:has-text('Export')")
        title, _, kind = name.rpartition(" as ")
        if picker := {"CSV": "Table", "SVG": "Figure", "PNG": "Figure"}.get(kind):
            self.page.select_option(f"#export-{picker.lower()}", label=title)
            name = f"{picker} as {kind}"
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name).click()
        return started.value
