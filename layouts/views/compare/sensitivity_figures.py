"""Ranked bars of how much each parameter matters."""

from collections.abc import Iterable, Sequence
from typing import Any

from epilag.plotting import Figure, Trace, axis, figure, message_figure, note, palette
from epilag.studies import BootstrapEstimate, Elasticities, Sobol
from layouts.common.formatting import number, terms
from layouts.common.view_state import ViewState
from layouts.views.compare.outcomes import OUTCOMES
from layouts.views.compare.scenario_figures import LEGEND


def _bars(
    view: ViewState, names: Iterable[str], traces: list[Trace], title: str, **more: Any
) -> Figure:
    colours, term_of = palette(view.dark), terms(view.model)
    labels = [term_of[name].plot_label for name in names]
    rows = {"type": "bar", "orientation": "h", "y": labels}
    line = {"zeroline": True, "zerolinecolor": colours.muted, "range": more.pop("extent", None)}
    order: dict[str, Any] = {
        "type": "category",
        "autorange": "reversed",
        "dtick": 1,
        "showgrid": False,
    }
    return figure(
        colours,
        [rows | trace for trace in traces],
        xaxis=axis(colours, title, fixedrange=True, **line),
        yaxis=axis(colours, fixedrange=True, automargin=True, ticklabelstandoff=6, **order),
        margin={"l": 58, "r": 14, "t": 8, "b": 44},
        bargap=0.35,
        **more,
    )


def elasticities_figure(view: ViewState, found: Elasticities) -> Figure:
    colours = palette(view.dark)
    sizes = {name: each.value for name, each in found.ranked.items() if each.value}
    if not sizes:
        return message_figure(colours, "There is nothing to rank at these values.")
    values = list(sizes.values())
    trace = {
        "x": values,
        "marker": {"color": [(colours.others, colours.infected)[each > 0][0] for each in values]},
        "hoverinfo": "skip",
        "meta": f"Elasticity of “{OUTCOMES.get(found.outcome, 'Delay margin')}”",
    }
    # All on the right, where they cannot run into the names.
    beside: dict[str, Any] = {"xref": "x", "yref": "y", "xanchor": "left"}
    labels = [
        note(f"{'+' * (each > 0)}{number(each)}", max(each, 0), row, colours.text, **beside)
        for row, each in enumerate(values)
    ]
    low, high = min(0, *values), max(0, *values)
    width = high - low or 1
    extent = [low - 0.04 * width, high + 0.36 * width]
    return _bars(view, sizes, [trace], "% change for a 1 % rise", extent=extent, annotations=labels)


def _estimates(
    name: str, estimates: Sequence[BootstrapEstimate], colour: str, ink: str
) -> list[Trace]:
    """Bars, and their intervals apart: a bootstrap interval need not hold its estimate."""
    group = {"offsetgroup": name, "legendgroup": name}
    bars = {
        "name": name,
        "x": [each.value for each in estimates],
        "marker": {"color": colour},
        "customdata": [[each.low, each.high] for each in estimates],
        "hovertemplate": "%{x:.3f} (%{customdata[0]:.3f} to %{customdata[1]:.3f})<extra></extra>",
    }
    halves = [(each.high - each.low) / 2 for each in estimates]
    intervals = {
        "x": [(each.low + each.high) / 2 for each in estimates],
        "marker": {"color": "rgba(0,0,0,0)", "line": {"width": 0}},
        "error_x": {"array": halves, "color": ink, "thickness": 1.2, "width": 2},
        "showlegend": False,
        "hoverinfo": "skip",
    }
    return [bars | group, intervals | group]


def sobol_figure(view: ViewState, found: Sobol) -> Figure:
    colours, indices = palette(view.dark), found.indices or found.existence
    if not indices:
        return message_figure(colours, "There are no indices over these ranges.")
    totals, firsts = [each.total for each in indices], [each.first for each in indices]
    traces = [
        *_estimates("With the others (total)", totals, colours.others[3], colours.text),
        *_estimates("Alone (first order)", firsts, colours.others[2], colours.text),
    ]
    title = "Share of variance" if found.indices else "Share in existence"
    legend = LEGEND | {"tracegroupgap": 0}
    names = [each.name for each in indices]
    return _bars(view, names, traces, f"{title}, 95 % intervals", showlegend=True, legend=legend)
