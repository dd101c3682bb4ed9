"""Figures as they are saved, and the time plot's labels where there is little room."""

import re
import struct
import zlib
from xml.etree import ElementTree

import pytest

from epilag.plotting import DARK

COLLISIONS = """(() => {
    const labels = [...g.querySelectorAll('.annotation-text, g[class$=tick] text')];
    const boxes = labels.map(label => [label.textContent, label.getBoundingClientRect()]);
    const apart = (a, b) => a.right <= b.left || b.right <= a.left
        || a.bottom - 0.2 * a.height <= b.top || b.bottom - 0.2 * b.height <= a.top;
    return boxes.flatMap(([first, a], index) =>
        boxes.slice(0, index).filter(([, b]) => !apart(a, b)).map(([second]) => [first, second]));
})()"""


def drawing(app, title):
    """Without the names that are made up for each file."""
    text = app.download(f"{title} as SVG").path().read_text("utf-8")
    return ElementTree.fromstring(text), re.findall(r' (?:style|d|transform)="[^"]*"', text)


def test_a_figure_is_the_same_from_a_dark_projector_as_from_a_light_page(visit):
    address = "sism?tau=110&h=240&_t=2000"
    app = visit(address)
    plain = {title: drawing(app, title) for title in ("Over time", "Stability chart")}
    chart = plain["Stability chart"][0]
    legend = [each.text for each in chart.iter() if each.get("class") == "legendtext"]
    assert legend == ["Steady", "Waves", "Another rhythm starts", "Edge of stability"]
    assert float(chart.get("width")) == pytest.approx(175 / 25.4 * 96)
    assert not [each for each in chart.iter() if each.get("class") == "point"]  # no marker

    app.page.emulate_media(color_scheme="dark")
    app.go(f"{address}&_present=1")
    assert app.graph("chart", "g.layout.paper_bgcolor") == DARK.card
    app.page.add_style_tag(content=".dropdown:has(#exports) { display: block !important }")
    for title, (_, styles) in plain.items():
        assert drawing(app, title)[1] == styles


def test_a_png_has_the_users_own_size_at_300_dots_an_inch(visit):
    app = visit("sism?_t=500")
    app.page.click("summary:has-text('Export')")
    app.pick("#export-size", label="Your own size")
    app.page.get_by_label("Width", exact=True).fill("5")
    app.click("Figure as PNG")
    app.page.get_by_text("Give a width and a height from 70 to 340 mm.").wait_for()

    app.page.click("summary:has-text('Export')")
    app.page.get_by_label("Width", exact=True).fill("101,6")
    app.page.keyboard.press("Escape")
    file = app.download("Roots as PNG").path().read_bytes()
    assert struct.unpack(">II", file[16:24]) == pytest.approx((1200, 90 / 25.4 * 300), abs=2)
    chunk = b"pHYs" + struct.pack(">IIB", 11811, 11811, 1)
    assert file[37:54] == chunk + struct.pack(">I", zlib.crc32(chunk))


@pytest.mark.parametrize("more", ["", "&_present=1&_scale=log"], ids=["plain", "presenting"])
def test_the_time_plots_labels_keep_apart_in_a_small_plot(more, visit):
    app = visit(f"sism?_show=I,S2,M,S1{more}")
    small = "flex: none !important; width: 350px !important; height: 220px !important"
    app.page.add_style_tag(
        content=f"[data-graph=trajectories] {{ {small}; min-height: 0 !important }}"
    )
    plot = "document.querySelector('#trajectories .js-plotly-plot')"
    app.page.wait_for_function(f"() => {plot}._fullLayout.height === 220")
    app.page.wait_for_function(f"() => (g => {COLLISIONS})({plot}).length === 0")
    app.type("h", "30")  # a new figure fits as well
    assert app.graph("trajectories", COLLISIONS) == []
    assert app.graph("trajectories", "g.querySelectorAll('.annotation-text').length") >= 4
