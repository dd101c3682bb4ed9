"""A figure of the page, made to stand alone. assets/js/export/paper.js does so in the browser."""

from typing import Any

from epilag.plotting._figure import Figure
from epilag.plotting._packing import unpacked
from epilag.plotting._palette import LIGHT

LEGEND = {
    "orientation": "h",
    "x": 0,
    "xref": "container",
    "y": 0,
    "yref": "container",
    "yanchor": "bottom",
    "traceorder": "normal",
    "tracegroupgap": 0,
    "font": {"size": 11, "color": LIGHT.text},
}
_FOR_THE_PAGE = ("meta", "clickanywhere", "fixedrange")


def for_paper(figure: Figure) -> Figure:
    """With a legend and no hints, and with arrays that Python can read."""
    traces, layout = _plain(figure["data"]), _plain(figure["layout"])
    labels = [each.get("meta") for each in figure["data"]]
    if not layout["showlegend"]:
        listed = set()
        entries = [
            (trace, label if len(trace["x"]) else None)
            for trace, label in zip(traces, labels, strict=True)
        ]
        for item, label in [*entries, *((x, x.get("name")) for x in layout.get("shapes", []))]:
            item["showlegend"] = bool(label) and label not in listed
            item |= {"name": label, "legendgroup": label} if label else {}
            listed.add(label)
    for trace in (each for each in traces if each["type"] == "scatter" and "line" in each):
        trace["line"]["simplify"] = False  # Plotly's own thinning makes a polygon of a curve
    for name in (each for each in layout if each[1:5] == "axis"):
        layout[name]["automargin"] = True
    layout["annotations"] = [x for x in layout.get("annotations", []) if x.get("name") != "hint"]
    layout["margin"]["autoexpand"] = True
    return {"data": traces, "layout": layout | {"showlegend": True, "legend": LEGEND}}


def _plain(item: Any) -> Any:
    if isinstance(item, list):
        return [_plain(each) for each in item]
    if not isinstance(item, dict):
        return item
    if "bdata" in item:
        return unpacked(item)
    return {name: _plain(value) for name, value in item.items() if name not in _FOR_THE_PAGE}
