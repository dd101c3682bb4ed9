"""The figure of any result, for a notebook or a script."""

from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from itertools import cycle, product
from typing import TYPE_CHECKING, Any, Literal

from epilag._errors import InputError, suggestion
from epilag.equations import Model
from epilag.plotting._chart import chart_figure
from epilag.plotting._chart_data import ChartData
from epilag.plotting._diagram import diagram_figure
from epilag.plotting._figure import Figure
from epilag.plotting._fit import Counts, FitRow, fit_figure
from epilag.plotting._fit_chart import fitted_chart, with_fit
from epilag.plotting._growth import growth_figure
from epilag.plotting._landmarks import Landmark, landmarks_of, resting_levels
from epilag.plotting._palette import LIGHT
from epilag.plotting._paper import for_paper
from epilag.plotting._phase_portrait import Loop, phase_figure
from epilag.plotting._roots import roots_figure
from epilag.plotting._scenarios import Track, scenarios_figure
from epilag.plotting._series import first_across, first_rows, series_names
from epilag.plotting._trajectories import trajectories_figure
from epilag.plotting._wording import terms
from epilag.solver import Run, simulate
from epilag.stability import (
    Chart,
    Crossings,
    Cycle,
    Diagram,
    Spectrum,
    equilibrium_analysis,
    is_periodic_epidemic,
    overview,
    periodic_analysis,
)
from epilag.studies.fitting import Fit

if TYPE_CHECKING:
    import plotly.graph_objects as go

_States = str | Sequence[str] | None
_SCALES = ("late", "linear", "log")
_DRAWN = (
    "plot draws the result of simulate, spectrum, chart, crossings, cycle, bifurcation_diagram or "
    "fit, or a dict of runs by label."
)


def plot(
    result: Run | Mapping[str, Run] | Spectrum | Chart | Crossings | Cycle | Diagram | Fit,
    *,
    states: str | Sequence[str] | None = None,
    scale: Literal["late", "linear", "log"] | None = None,
    phase: bool = False,
    counts: bool = False,
    fit: Fit | None = None,
    forecast: float | timedelta | None = None,
    chart: bool = False,
) -> "go.Figure":
    """Draw a result as the page does, with a legend and on a white ground.

    Parameters
    ----------
    result : Run, dict of str to Run, Spectrum, Chart, Crossings, Cycle, Diagram or Fit
        What to draw:

        - A run: each state against time, with the equilibrium's level.
        - Runs by label: one state of them all, on the same axes.
        - A spectrum: the roots in the complex plane.
        - A chart: its regions and curves.
        - Crossings: the fastest growth rate along the parameter.
        - A cycle: the phase portrait, with a run from the initial values.
        - A diagram: the branches and their bifurcations.
        - A fit: the counts, the curve with its band, and the residuals, of each series. Rows that
          were held out follow, with the forecast and its band.
    states : str or sequence of str, optional
        The states or outputs to draw: any number for a run, one for several runs, and one state for
        a diagram. A phase portrait takes up to three, as its x, y and z, and draws a single one
        against its own past. The default is the page's first choice.
    scale : {"late", "linear", "log"}, optional
        The axes of the states, for runs and cycles. The default, "late", is linear, but lets an
        early peak run off the top if it would flatten the rest.
    phase : bool, optional
        Draw a run as a phase portrait.
    counts : bool, optional
        Show the number of unstable roots in each region of a chart, and its double Hopf points.
    fit : Fit, optional
        Mark this fit's values on a chart, with their joint 95 % region. Make the chart of
        ``fit.model``, so that its other values are the fitted ones too.
    forecast : float or timedelta, optional
        Draw a fit's forecast this far past the last row, in the model's unit of time.
    chart : bool, optional
        Draw a fit that has a delay margin on a stability chart, with the axes that the page picks.

    Returns
    -------
    plotly.graph_objects.Figure
        A notebook shows it. Elsewhere, call its ``show`` or ``write_html``.

    Raises
    ------
    InputError
        For any other `result`, an option that does not apply to it, an unknown state, a cycle that
        was not found, a fit that failed, or a `fit` of another model than the chart's.

    Examples
    --------
    >>> import epilag
    >>> model = epilag.parse("x' = r*x*(1 - x(t - tau)); r = 1, tau = 2; x(0) = 0.5")
    >>> figure = epilag.plot(epilag.simulate(model, 60), scale="log")
    >>> figure.layout.yaxis.type
    'log'
    >>> figure = epilag.plot(epilag.bifurcation_diagram(model, "tau", 1, 1.7))
    >>> sorted(trace.name for trace in figure.data)
    ['Hopf point', 'Stable cycle', 'Stable equilibrium', 'Unstable equilibrium']
    >>> figure.update_layout(width=500, height=350).write_html("diagram.html")
    """
    import plotly.graph_objects as go  # slow to import, and the page does without it

    kind = next((each for each in _FIGURES if isinstance(result, each)), None)
    if kind is None:
        raise InputError(f"{_DRAWN} It was given {_described(result)}.")
    if scale is not None and not (isinstance(scale, str) and scale in _SCALES):
        raise InputError("scale must be 'late', 'linear' or 'log'.")
    draw, accepted = _FIGURES[kind]
    options: dict[str, object] = {
        "states": states,
        "scale": scale,
        "phase": phase or None,
        "counts": counts or None,
    }
    options |= {"fit": fit, "forecast": forecast, "chart": chart or None}
    given = {name: value for name, value in options.items() if value is not None}
    if unused := [name for name in given if name not in accepted]:
        raise InputError(f"{unused[0]}= does not apply to {_described(result)}. Leave it out.")
    figure = for_paper(draw(result, **given))
    return go.Figure(figure["data"], figure["layout"] | {"template": "none"})


def _described(result: object) -> str:
    return f"a value of type {type(result).__name__}"


def _checked(states: _States, known: Sequence[str], most: int, usual: list[str]) -> list[str]:
    if states is None:
        return usual
    names = [states] if isinstance(states, str) else states
    if not (isinstance(names, Sequence) and 1 <= len(names) <= most):
        amount = "one name" if most == 1 else f"from 1 to {most} names"
        raise InputError(f"For this figure, states must be {amount}, such as {usual[0]!r}.")
    for name in names:
        if name not in known:
            raise InputError(f"There is no {name!r} to draw here. {suggestion(str(name), known)}")
    return list(names)


def _origin(result: Spectrum | Cycle | Diagram) -> Model:
    if result._model is None:
        raise InputError(f"This result has lost its model. {_DRAWN}")
    return result._model


def _equilibria(run: Run) -> tuple[list[Landmark], Mapping[str, float]]:
    """All of them, and the levels of the one that the run is held against."""
    if run.model.system.depends_on_time:
        return [], {}
    found = overview(run.model, equilibrium_analysis(run.model), run)
    landmarks = landmarks_of(run.model, found)
    return landmarks, resting_levels(landmarks, found)


def _portrait(run: Run, states: _States, scale: str, loop: Loop | None = None) -> Figure:
    known = series_names(run.model)
    names = _checked(states, known, 3, list(filter(None, [first_across(run.model), known[0]])))
    if len(names) == 1 and not run.model.delays.any():
        raise InputError("A phase portrait needs two states, or one and a delay.")
    return phase_figure([run], names, LIGHT, scale, _equilibria(run)[0], loop)


def _run(run: Run, states: _States = None, scale: str = "late", phase: bool = False) -> Figure:
    if phase:
        return _portrait(run, states, scale)
    known = series_names(run.model)
    names = _checked(states, known, len(known), first_rows(run.model))
    periodic = periodic_analysis(run.model) if is_periodic_epidemic(run.model) else None
    return trajectories_figure(run, names, LIGHT, scale, _equilibria(run)[1], periodic)


def _runs(runs: Mapping[Any, Any], states: _States = None, scale: str = "late") -> Figure:
    if not runs or not all(isinstance(each, Run) for each in runs.values()):
        raise InputError(f"{_DRAWN} This dict {'holds something else' if runs else 'is empty'}.")
    first, *others = (series_names(each.model) for each in runs.values())
    if not (shared := [name for name in first if all(name in each for each in others)]):
        raise InputError("These runs have no state in common. Draw them one by one.")
    (name,) = _checked(states, shared, 1, shared[:1])
    inks = (LIGHT.others[0], LIGHT.infected[0], *LIGHT.others[1:3], LIGHT.infected[1])
    pens = cycle(product(("solid", "dash", "dot"), inks))
    tracks = [Track(str(label), run, next(pens)[::-1]) for label, run in runs.items()]
    level = max(_equilibria(run)[1].get(name, 0.0) for run in runs.values())
    return scenarios_figure(tracks, name, False, scale, endemic=level or None, showlegend=True)


def _spectrum(spectrum: Spectrum) -> Figure:
    return roots_figure(_origin(spectrum), spectrum, LIGHT)


def _chart(chart: Chart, counts: bool = False, fit: Fit | None = None) -> Figure:
    model, names = chart._branch.model, (chart.x.name, chart.y.name)
    drawn = ChartData.of(chart)._replace(double_hopf=chart.double_hopf if counts else ())
    figure = chart_figure(model, drawn, LIGHT, counts=counts)
    if fit is None:
        return figure
    if not isinstance(fit, Fit):
        raise InputError(f"fit= takes the result of fit. It was given {_described(fit)}.")
    others = [name for name in model.parameters if name not in names]
    if _finished(fit).model.text != model.text or any(
        model.values[name] != fit.model.values[name] for name in others
    ):
        raise InputError("This chart is not of the fitted model. Make it from the fit's .model.")
    return with_fit(figure, fit, fit.region(*names), LIGHT)


def _crossings(crossings: Crossings) -> Figure:
    if crossings._source is None:
        raise InputError(f"These crossings have lost their model. {_DRAWN}")
    model, scan = crossings._source
    return growth_figure(model, scan, *scan.rightmost(), LIGHT)


def _cycle(found: Cycle, states: _States = None, scale: str = "late") -> Figure:
    if found.period is None:
        raise InputError(f"There is no cycle to draw. {found.message}")
    model = _origin(found)
    return _portrait(simulate(model), states, scale, Loop.of(model, found))


def _diagram(diagram: Diagram, states: _States = None) -> Figure:
    model = _origin(diagram)
    (state,) = _checked(states, model.states, 1, series_names(model)[:1])
    return diagram_figure(model, diagram, state, LIGHT)


def _finished(result: Fit) -> Fit:
    if result.status == "failed":
        raise InputError(f"There is no fit to draw. {result.message}")
    return result


def _fit(result: Fit, forecast: float | timedelta | None = None, chart: bool = False) -> Figure:
    if chart and forecast is not None:
        raise InputError("forecast= does not apply to a fit's chart. Leave it out.")
    if chart:
        found, outline = fitted_chart(_finished(result))
        return with_fit(_chart(found), result, outline, LIGHT)
    span = 0 if forecast is None else forecast
    rows = [FitRow(Counts.of(_finished(result)), result, result.forecast(span))]
    if also := result.also:
        term = terms(also.model).get(also._observed)
        counts = Counts.of(also)._replace(title=term.plain if term else also._observed)
        rows.append(FitRow(counts, also, also.forecast(span)))
    return fit_figure(rows, LIGHT)


# For each kind of result: its figure, and the options that apply.
_FIGURES: dict[type, tuple[Callable[..., Figure], tuple[str, ...]]] = {
    Run: (_run, ("states", "scale", "phase")),
    Mapping: (_runs, ("states", "scale")),
    Spectrum: (_spectrum, ()),
    Chart: (_chart, ("counts", "fit")),
    Crossings: (_crossings, ()),
    Cycle: (_cycle, ("states", "scale")),
    Diagram: (_diagram, ("states",)),
    Fit: (_fit, ("forecast", "chart")),
}
