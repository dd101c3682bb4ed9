"""Reading a compartment diagram."""

import base64
from xml.etree import ElementTree

from dash import html

from tests.support.components import components


def pictures(figure):
    """As parsed SVG: wide and narrow in light, and then in dark."""
    found = [each.children for each in components(figure) if isinstance(each, html.Picture)]
    addresses = [x for source, image in found for x in (image.src, source.srcSet)]
    return [ElementTree.fromstring(base64.b64decode(x.partition(",")[2])) for x in addresses]


def words_in(svg):
    return ["".join(each.itertext()).replace("\u2009", "") for each in svg.findall("{*}text")]
