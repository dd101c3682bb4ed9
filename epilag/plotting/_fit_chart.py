"""A fit on its model's stability chart: the plane to draw, and the fit's point and region."""

import math
from collections.abc import Callable

import numpy as np

from epilag._errors import InputError
from epilag._native import Floats
from epilag.plotting._figure import Figure, dots, line
from epilag.plotting._palette import Palette, tint
from epilag.stability import Axis, Chart, chart_with_progress, likeliest_control
from epilag.studies.fitting import Fit

_ROOM = 1.3  # beyond the farthest thing to show
_CLOSE_UP = 5  # the most room on each side of the region, in its own widths
_FARTHEST_EDGE = 10  # times the likeliest: a wider chart would shrink the region to nothing
_REGION_SHARE = 0.6  # of the work


def has_chart(result: Fit) -> bool:
    return result.delay_margin is not None and len(result.model.parameters) > 1


def fitted_chart(
    result: Fit, progress: Callable[[float], None] = lambda _: None
) -> tuple[Chart, Floats]:
    """A chart that holds the fit's 95 % region, and that region's outline."""
    if not has_chart(result):
        raise InputError("This fit has no chart: that takes a delay margin and two parameters.")
    names = _plane(result)
    outline = result.region(*names, progress=lambda done: progress(_REGION_SHARE * done))
    x, y = (_axis(result, name, reach) for name, reach in zip(names, outline.T, strict=True))

    def report(done: float) -> None:
        progress(_REGION_SHARE + (1 - _REGION_SHARE) * done)

    return chart_with_progress(result.model, x, y, report), outline


def _plane(result: Fit) -> tuple[str, str]:
    """The margin's delay, with a second delay or else the most telling fitted value."""
    model, delay = result.model, str(result.delay)
    usual = [*model.description.chart]
    control = [likeliest_control(model)] if model.description.infection else []
    others = [name for name in (*usual, *control, *model.parameters) if name != delay]
    delays = model.system.delay_parameters
    other = min(others, key=lambda name: (name not in delays, name not in result.estimates))
    return (other, delay) if usual == [other, delay] else (delay, other)


def _axis(result: Fit, name: str, reach: Floats) -> Axis:
    model = result.model
    value, slider = model.values[name], model.description.quantities[name].slider
    low, high = float(np.fmin.reduce([value, *reach])), float(np.fmax.reduce([value, *reach]))
    if name in model.system.delay_parameters:
        wanted = 0.0, _ROOM * max(high, _farthest_to_show(result, name, high))
    else:
        room = max(abs(value) / 2, (_ROOM - 1) * (high - low))
        wanted = low - room if low < 0 else max(low - room, low / 4), high + room
    if high > low:  # come close enough for the region to show, and keep the edge in sight
        edge = (
            value + result.delay_margin.value
            if name == result.delay and result.delay_margin
            else value
        )
        room = max(_CLOSE_UP * (high - low), (_ROOM - 1) * abs(edge - value))
        wanted = max(wanted[0], min(low, edge) - room), min(wanted[1], max(high, edge) + room)
    if not wanted[0] < wanted[1]:  # the value is zero, and so gives no size
        wanted = min(slider[0], low), max(slider[1], high)
    step = 10 ** math.floor(math.log10(wanted[1] - wanted[0]) - 1)
    ends = math.floor(wanted[0] / step) * step, math.ceil(wanted[1] / step) * step
    return Axis(
        name,
        _first_allowed(result, name, ends[0], wanted[0], min(slider[0], low), low),
        _first_allowed(result, name, ends[1], max(slider[1], high), high),
    )


def _farthest_to_show(result: Fit, delay: str, reach: float) -> float:
    """Along the margin's delay that is the edge of waves, if there is one."""
    model, margin = result.model, result.delay_margin
    usual = model.description.quantities[delay].slider[1] / _ROOM
    if margin is None or delay != result.delay:
        return min(usual, 2 * reach)
    if not math.isfinite(margin.value):
        return usual if margin.value > 0 else reach
    edge, farthest = (model.values[delay] + each for each in (margin.value, margin.high))
    return farthest if farthest < _FARTHEST_EDGE * edge else edge


def _first_allowed(result: Fit, name: str, *values: float) -> float:
    """A share cannot pass 1, say."""
    for value in values[:-1]:
        try:
            result.model.with_values({name: (rounded := float(f"{value:.12g}"))})
        except InputError:
            continue
        return rounded
    return values[-1]


def with_fit(figure: Figure, result: Fit, outline: Floats, colours: Palette) -> Figure:
    """The fit takes the place of the sliders' marker on a chart's `figure`."""
    layout, ink = figure["layout"], colours.others[0]
    x, y = ([result.model.values[name]] for name in layout["meta"]["marker"])
    traces = []
    if np.ptp(outline, axis=0).any():
        is_area = np.ptp(outline, axis=0).all()
        style = {"fill": "toself", "fillcolor": tint(ink)} if is_area else {}
        label = "95 % region of the fit"
        across, up = np.vstack([outline, outline[:1]]).T
        traces.append(line(across, up, ink, 1.8 if is_area else 4, name=label, meta=label) | style)
    marker = {"color": colours.text, "size": 7, "line": {"color": colours.card, "width": 1}}
    hover = "Best fit<br>%{x:.4~r}, %{y:.4~r}<extra></extra>"
    named = {"name": "Best fit", "meta": "Best fit", "hovertemplate": hover}
    traces.append(dots(x, y, marker, cliponaxis=False, **named))
    still = {name: layout[name] | {"fixedrange": True} for name in ("xaxis", "yaxis")}
    meta = {name: each for name, each in layout["meta"].items() if name != "marker"}
    return {"data": [*figure["data"], *traces], "layout": layout | still | {"meta": meta}}
