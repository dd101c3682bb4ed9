"""The keys under a stability chart and a bifurcation diagram."""

from typing import Any

from dash import html

from epilag.plotting import INNER, LIGHT, MARKS, ChartData, has_inner_curves, region_fill
from epilag.stability import Diagram
from layouts.common.widgets import legend

_SWATCHES = {
    "Steady": "steady",
    "Dies out": "dies-out",
    "Waves": "waves",
    "Runs away": "runs-away",
    "No equilibrium": "empty",
    "Undetermined": "empty",
}


def chart_legend(chart: ChartData, is_shaded: bool = False, counts: bool = False) -> list[Any]:
    """A legend of what this chart holds, and a word where it needs one."""
    regions, kinds = chart.regions, {each.kind for each in chart.regions}
    used = {region_fill(r.unstable, r.kind, LIGHT, r.instability == "real")[1] for r in regions}
    entries = [(swatch, x) for x, swatch in _SWATCHES.items() if x in used and not is_shaded]
    entries += [("inner", INNER)] * has_inner_curves(chart)
    entries += [("diamond", "Double Hopf: two rhythms at once")] * bool(chart.double_hopf)
    if counts and not is_shaded and any(each.unstable for each in regions):
        entries.append(("bare", "Numbers count the roots that grow"))
    remark = chart.message
    if "disease-free" in kinds and kinds.isdisjoint({"endemic", "sliding", "switching"}):
        remark = f"No endemic state exists anywhere on this chart. {remark}"
    shown = legend(*entries)
    return [shown, html.P(remark, className="caption")] if remark else [shown]


def diagram_key(diagram: Diagram) -> html.Div:
    kinds = dict.fromkeys(each.kind for each in diagram.bifurcations)
    marks = [(f"mark-{kind}", f"{MARKS[kind].name}: {MARKS[kind].meaning}") for kind in kinds]
    return legend(("solid", "Stable"), ("dashed", "Unstable"), *marks)
