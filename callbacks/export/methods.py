"""How a view's numbers were found, with the tolerances and the sources, for its report."""

from collections.abc import Iterator
from contextlib import suppress

from callbacks.compute import results, sweeps
from callbacks.export import sources
from callbacks.messages import Method
from callbacks.views import sensitivity, stability
from epilag import InputError, _tolerances
from epilag.stability import Axis, DelayPlane
from layouts.common.formatting import number
from layouts.common.view_state import ViewState


def _method(words: str, *cited: str, shown_by: str = "") -> Method:
    return {"words": words, "sources": list(cited), "shownBy": shown_by}


def _plot(panel: str) -> str:
    return f"[data-graph={panel}] img"


def _of_runs(view: ViewState) -> Iterator[Method]:
    system, run = view.model.system, results.run(view.model, view.t_end)
    yield _method(
        "Runs use an explicit Runge–Kutta pair of orders 5 and 4, with a relative tolerance of "
        f"{number(results.RTOL)} and an absolute tolerance of {number(_tolerances.DEFAULT_ATOL)}.",
        sources.TSITOURAS,
    )
    if run.was_implicit:
        yield _method("This run turned stiff, and there it used Radau IIA.", sources.HAIRER)
    if system.delay_expressions:
        yield _method("Delayed values come from the run's dense output.", sources.BELLEN)
    if len(system.hidden_states) > len(system.integrals):
        yield _method("A gamma-distributed delay is a chain of stages.", sources.HURTADO)
    if run.slides:
        yield _method("This run slides along a threshold, by Filippov's rule.", sources.FILIPPOV)


def _of_verdict(view: ViewState) -> Iterator[Method]:
    model, overview = view.model, results.analysis(view)
    if model.system.depends_on_time and results.periodic(model).invasion:
        yield _method(
            "The periodic R₀ is that of the disease-free cycle, found by collocation with a mesh "
            f"tolerance of {number(_tolerances.PERIODIC_MESH)}.",
            sources.WANG_ZHAO,
        )
    if overview.spectrum.equilibrium:
        yield _method(
            "Equilibria are found by Newton's method, to a relative step of "
            f"{number(_tolerances.EQUILIBRIUM_STEP)}."
        )
        zero = (
            f"A real part under {number(_tolerances.ZERO_REAL_PART)} of the fastest rate "
            "counts as zero."
        )
        if model.delays.any():
            yield _method(
                "Characteristic roots are counted by the argument principle, and located by "
                f"Newton's method. {zero}",
                sources.DELVES,
            )
        else:
            yield _method(f"Characteristic roots are the Jacobian's eigenvalues. {zero}")
    if overview.reproduction:
        yield _method("R₀ comes from the next-generation matrix.", sources.VAN_DEN_DRIESSCHE)


def _of_scan(view: ViewState, name: str, panel: str) -> Method:
    steady = results.analysis(view).steady
    if steady and name in steady.structure.pure_delays:
        words = "The critical delays follow from the frequencies at which a root can cross."
        return _method(words, shown_by=_plot(panel))
    words = "Roots are followed along the parameter, and Brent's method locates each crossing."
    return _method(words, sources.BRENT, shown_by=_plot(panel))


def _of_chart(view: ViewState, panel: str, *axes: Axis) -> Method:
    overview = results.analysis(view)
    steady, point = overview.steady, overview.spectrum.equilibrium
    if (
        steady
        and point
        and sweeps.is_exact_plane(view, *axes)
        and DelayPlane(steady.structure, point, *axes).is_exact
    ):
        words = "The chart has the exact crossing curves of the two delays, drawn to within"
        cited, tolerance = [sources.GU], _tolerances.EXACT_CHART
    else:
        words = "The chart's curves are traced by continuation, to within"
        cited, tolerance = [], _tolerances.TRACED_CHART
    return _method(f"{words} {number(tolerance)} of its size.", *cited, shown_by=_plot(panel))


def _of_explore(view: ViewState) -> Iterator[Method]:
    axes = view.settings["_chart"]
    if len(axes) == 2:
        yield _of_chart(view, "chart", *axes)
    elif axes:
        yield _of_scan(view, axes[0].name, "chart")


def _of_stability(view: ViewState) -> Iterator[Method]:
    yield _of_scan(view, view.settings["_along"], "scan")
    yield _method(
        "The first Lyapunov coefficient, l₁, gives the kind of each Hopf point.",
        sources.KUZNETSOV,
        *[sources.SIEBER] * bool(view.model.system.delay_expressions),
        shown_by="#crossings .l1",
    )
    yield _method(
        "The diagram's branches of cycles are followed by pseudo-arclength continuation and "
        f"collocation, with a mesh tolerance of {number(_tolerances.BRANCH_MESH)}.",
        sources.KELLER,
        sources.ENGELBORGHS_COLLOCATION,
        shown_by="#diagram-caption .continued",
    )
    with suppress(InputError):  # then the card has a message in place of a chart
        x, y = stability.plane(view)
        if x.name != y.name:
            yield _of_chart(view, "map", x, y)
    yield _method(
        "The cycle and its Floquet multipliers are found by collocation. It is marked uncertain "
        f"if halving the mesh changes it by over {number(_tolerances.CYCLE_ERROR)} of its size.",
        sources.ENGELBORGHS_COLLOCATION,
        sources.ENGELBORGHS_BIFTOOL,
        shown_by="#orbit-caption .multipliers",
    )


def _of_compare(view: ViewState) -> Iterator[Method]:
    yield _method("Elasticities are found by finite differences.", shown_by=_plot("levers"))
    words = "Sobol indices use Saltelli's design and first-order estimator, and Jansen's total one."
    if "t_end" in sensitivity.arguments(view, "_sobol"):
        words += f" Their runs have a relative tolerance of {number(_tolerances.DEFAULT_RTOL)}."
    yield _method(words, sources.SOBOL, sources.SALTELLI, sources.JANSEN, shown_by=_plot("sobol"))


def _of_papers(_view: ViewState) -> Iterator[Method]:
    tolerance = number(_tolerances.DEFAULT_RTOL)
    words = f"Runs that check a claim have a relative tolerance of {tolerance}."
    yield _method(words, shown_by=".claim")


def _of_data(_view: ViewState) -> Iterator[Method]:
    tolerance = number(_tolerances.FIT_RTOL)
    words = f"Runs that are set beside the counts have a relative tolerance of {tolerance}."
    yield _method(words, shown_by=_plot("counts"))
    yield _method(
        "The fit maximises the likelihood by a trust-region method, from the sliders' values and "
        "from Latin hypercube samples. Its intervals come from the profile likelihood, and its "
        "score is the AIC.",
        *(sources.BRANCH, sources.MCKAY, sources.RAUE, sources.AKAIKE),
        shown_by=_plot("fit"),
    )
    for shown_by, words in {
        ".of-r0": "The interval of R₀ comes from its own profile likelihood.",
        ".of-margin": "The delay margin is the distance to the nearest crossing along that delay. "
        "Its interval comes from its own profile likelihood.",
        _plot("edge"): "The region on the chart is a joint profile-likelihood region.",
        ".of-forecast": "The forecast's band comes from a parametric bootstrap.",
    }.items():
        yield _method(words, shown_by=shown_by)


_OF_TAB = {
    "explore": _of_explore,
    "stability": _of_stability,
    "compare": _of_compare,
    "papers": _of_papers,
    "data": _of_data,
}


def methods(view: ViewState) -> list[Method]:
    of_tab = _OF_TAB.get(view.settings["_view"])
    return [*_of_runs(view), *_of_verdict(view), *(of_tab(view) if of_tab else [])]
