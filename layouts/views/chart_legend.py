"""The key under a stability chart."""

from typing import Any

from dash import html

from layouts.common.widgets import legend
from layouts.figures.stability_chart import ChartData


def chart_legend(chart: ChartData, is_shaded: bool = False) -> list[Any]:
    """A legend of what this chart holds, and a word where it needs one."""
    regions, ways = chart.regions, {each.instability for each in chart.regions}
    kinds = {each.kind for each in regions}
    entries = {
        ("steady", "Steady"): any(r.unstable == 0 and r.kind != "disease-free" for r in regions),
        ("dies-out", "Dies out"): any(
            r.unstable == 0 and r.kind == "disease-free" for r in regions
        ),
        ("waves", "Unstable (count of growing roots)"): "waves" in ways,
        ("runs-away", "Runs away"): "real" in ways,
        ("empty", "No equilibrium"): any(r.kind == "none" for r in regions),
        ("empty", "Undetermined"): any(r.unstable is None and r.kind != "none" for r in regions),
    }
    entries = {} if is_shaded else entries
    entries["diamond", "Double Hopf: two rhythms at once"] = bool(chart.double_hopf)
    remark = chart.message
    if "disease-free" in kinds and kinds.isdisjoint({"endemic", "sliding", "switching"}):
        remark = f"No endemic state exists anywhere on this chart. {remark}"
    shown = legend(*(entry for entry, is_used in entries.items() if is_used))
    return [shown, html.P(remark, className="caption")] if remark else [shown]
