"""Reading a reply's components as a user would."""

import base64

import numpy as np
from dash import dcc
from dash.development.base_component import Component

from callbacks.handlers import handle_live, handle_panel


def components(tree):
    if isinstance(tree, list | tuple):
        for each in tree:
            yield from components(each)
    elif isinstance(tree, Component):
        yield tree
        yield from components(getattr(tree, "children", None))


def text(tree):
    if isinstance(tree, list | tuple):
        return "".join(map(text, tree))
    if isinstance(tree, dict):  # a component that is ready to be sent
        return text(tree["props"].get("children"))
    if isinstance(tree, Component):
        return getattr(tree, "data-tex", "") or text(getattr(tree, "children", ""))
    return tree or ""


def links(tree):
    """(text, address) of each link to another view."""
    return [(text(c), getattr(c, "data-go")) for c in components(tree) if hasattr(c, "data-go")]


def figures(tree):
    return [each.figure for each in components(tree) if isinstance(each, dcc.Graph)]


def unpacked(array):
    return np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"])


def series(reply, plot, name, axis="y"):
    traces = reply["parts"][plot]["figure"]["data"]
    return unpacked(next(each for each in traces if each.get("name") == name)[axis])


def has_markup(tree):
    """Is any of its text read as Markdown or LaTeX?"""
    return any(isinstance(c, dcc.Markdown) or hasattr(c, "data-tex") for c in components(tree))


def opened(address):
    """The reply to an address that must have no fault."""
    reply = handle_live({"address": address})
    assert text(reply["parts"]["problems"]["children"]) == ""
    return reply


def paper_body(address):
    reply = opened(address)
    parts = handle_panel("paper", {"model": reply["model"], "fields": reply["fields"]})["parts"]
    return parts["paper-body"]["children"]
