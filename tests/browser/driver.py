"""The dashboard as a user handles it."""

from urllib.parse import parse_qsl, urlsplit

PATIENCE_MS = 60_000
DRAWN = """() => document.body.dataset.settled === 'true'
    && !document.querySelector('.dash-graph--pending, .sketch')
    && [...document.querySelectorAll('[data-graph]')].filter(
        plot => plot.offsetParent && plot.closest('.card').ariaBusy !== 'true'
            && !plot.closest('.card:has(.refusal, .inapplicable)')
    ).every(
        plot => plot.querySelector('.js-plotly-plot')?.layout?.font)"""
_IS_IN_SIGHT = """part => {
    const { left, width, top, bottom } = part.getBoundingClientRect();
    return [top + 2, bottom - 2].every(
        y => part.contains(document.elementFromPoint(left + width / 2, y)));
}"""
_COUNT_REDRAWS = """plot => {
    const [graph, name] = [plot.querySelector('.js-plotly-plot'), plot.dataset.graph];
    let counted;
    const count = () => {
        if (counted !== document.timeline.currentTime) redraws[name]++;
        counted = document.timeline.currentTime;
    };
    redraws[name] = 0;
    graph.on('plotly_react', () => graph.layout.meta?.isBare || count());
    const isSketched = ({ target }) => target.closest('.plot:not(.is-gliding) .sketch');
    new MutationObserver(changes => changes.some(isSketched) && count())
        .observe(plot, { subtree: true, attributeFilter: ['d'] });
}"""
PHONE = {"viewport": {"width": 390, "height": 664}, "has_touch": True, "is_mobile": True}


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
        return self.type_into(self.unfold(field).page.locator(f"#box-{field}"), text)

    def unfold(self, field):
        fold = self.page.locator(f".group:has(#box-{field}) > [aria-expanded=false]:visible")
        if fold.count():
            fold.click()
        return self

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
        box = self.unfold(field).page.locator(f"#slider-{field}").bounding_box()
        for step in range(steps + 1):
            share = start + (end - start) * step / steps
            self.page.mouse.move(
                box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2
            )
            if step == 0:
                self.page.mouse.down()
            self.page.wait_for_timeout(pause_ms)

    def swipe(self, start, end, steps=12, lift=True):
        """With a finger, as the browser's own input: it scrolls where a real one would."""
        session = self.page.context.new_cdp_session(self.page)
        for step in range(steps + 1):
            x, y = (a + (b - a) * step / steps for a, b in zip(start, end, strict=True))
            kind = "touchMove" if step else "touchStart"
            session.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]}
            )
            self.page.wait_for_timeout(20)
        self.page.wait_for_timeout(100)  # or it would fling
        self.lift = lambda: session.send(
            "Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []}
        )
        if lift:
            self.lift()
        return self

    def centre(self, selector):
        box = self.page.locator(selector).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def is_in_sight(self, selector):
        """All of it is in the window, and nothing lies over its top or bottom edge."""
        return self.page.locator(selector).evaluate(_IS_IN_SIGHT)

    def shown(self, selector, attribute):
        found = self.page.locator(f"{selector}:visible")
        return found.evaluate_all(f"all => all.map(each => each.getAttribute('{attribute}'))")

    def share(self):
        return self.click("Share").copied()

    def share_exactly(self):
        self.share()
        return self.click("This exact view").copied()

    def copied(self):
        """The link on the clipboard, once it is the one under Share, without the server's part."""
        self.page.get_by_text("Link copied").wait_for()
        link = self.settle().page.get_by_role("textbox", name="Link", exact=True).input_value()
        assert self.page.evaluate("navigator.clipboard.readText()") == link
        return link.removeprefix(self.root)

    def count_redraws(self, *plots):
        """The frames that show new curves, from the server or from the preview."""
        self.page.evaluate("window.redraws = {}")
        for plot in plots:
            self.page.locator(f"[data-graph={plot}]").evaluate(_COUNT_REDRAWS)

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
