"""Filling the Papers view. Only the open section is computed."""

from collections.abc import Collection
from functools import partial
from typing import Any

from callbacks.compute import cache, results, sweeps
from callbacks.state import papers_and_lessons
from callbacks.state.defaults import slider_axis
from callbacks.state.fields import catalogue_model, read_fields
from callbacks.state.number_format import write_number
from callbacks.state.setting import written
from callbacks.state.url import address_of
from callbacks.views import worksheet
from callbacks.views.explore import landmarks
from epilag import InputError
from epilag.studies import Check, Figure, Paper, Scenario, check_claim, outcomes
from layouts.common.view_state import Parts, ViewState
from layouts.figures.of_view import chart_figure, phase_figure, trajectories_figure
from layouts.views.chart_legend import chart_legend
from layouts.views.papers import tab
from layouts.views.papers.claims import claims_section
from layouts.views.papers.figure_cards import Rebuilt, comparison, panels
from layouts.views.papers.scenario_figures import comparison_figure, starts_figure


def _paper(view: ViewState) -> Paper | None:
    return papers_and_lessons.loaded_papers().get(view.settings["_paper"])


def live_parts(view: ViewState, _skipped: Collection[str]) -> Parts:
    paper, section = _paper(view), view.settings["_section"]
    kind = f"is-{section}" + " no-paper" * (paper is None)
    return {
        "shelf": {
            "children": tab.paper_picker(
                papers_and_lessons.loaded_papers(), view.settings["_paper"]
            )
        },
        "paper-title": {"children": tab.title(paper, section), "className": kind},
    }


def paper_inputs(view: ViewState) -> object:
    return sweeps.whole(view).key if view.settings["_section"] == "worksheet" else ()


def paper_parts(view: ViewState) -> Parts:
    try:
        body = _section(view)
    except InputError as error:
        body = tab.refusal(str(error))
    return {"paper-body": {"children": body}}


def _section(view: ViewState) -> Any:
    paper, section = _paper(view), view.settings["_section"]
    if section == "worksheet":
        return worksheet.filled(view)
    if paper is None:
        return tab.no_paper()
    if section == "about":
        return tab.about(paper, [catalogue_model(name) for name in paper.models])
    if section == "claims":
        return _claims(view, paper)
    number = view.settings["_figure"]
    if number > len(paper.figures):
        body = tab.refusal(f"This paper has {len(paper.figures)} figures. Pick one above.")
    else:
        body = _figure(paper.figures[number - 1], view.dark)
    return [tab.figure_picker(paper), *body]


def _view_of(scenario: Scenario, settings: dict[str, str], dark: bool = False) -> ViewState:
    fields = papers_and_lessons.scenario_fields(scenario)
    fields["_starts"] = "several" if scenario.several_starts else ""
    return read_fields(scenario.source, fields | settings, dark=dark).view


def _claims(view: ViewState, paper: Paper) -> Any:
    chosen = [each for each in paper.claims if each.id == view.settings["_claim"]]
    checked = [
        cache.memory_cached(("claim", view.settings["_paper"], each.id), partial(check_claim, each))
        for each in chosen or paper.claims
    ]
    return claims_section(paper, checked, _check_address)


def _check_address(check: Check) -> str:
    """Where a student can see the same thing: a search along a parameter is under Stability."""
    settings = {}
    if check.parameter and check.kind != "trend":
        low, high = map(write_number, check.range)
        settings = {"_view": "stability", "_along": check.parameter, "_from": low, "_to": high}
    return address_of(_view_of(check.scenario, settings))


def _figure_settings(figure: Figure, scenario: Scenario) -> dict[str, str]:
    if figure.plot == "chart":
        return {"_chart": written([slider_axis(scenario.model, name) for name in figure.show])}
    if figure.plot == "phase":
        return dict(zip(("_px", "_py", "_pz"), figure.show, strict=False)) | {"_scale": "linear"}
    return {"_show": ",".join(figure.show)}


def _figure(figure: Figure, dark: bool) -> list[Any]:
    views = [_view_of(each, _figure_settings(figure, each), dark) for each in figure.scenarios]
    runs = [results.run(view.model, view.t_end) for view in views]
    rebuilt = [
        Rebuilt(scenario, address_of(view), results.analysis(view), run)
        for scenario, view, run in zip(figure.scenarios, views, runs, strict=True)
    ]
    if figure.comparison:
        found = [outcomes(run, of=figure.show[0], level=figure.level) for run in runs]
        ends = all(each.elimination.value is not None for each in found)
        plot = comparison_figure(figure, runs, figure.level if ends else None, dark)
        return comparison(figure, rebuilt, found, plot)
    if figure.plot == "chart":
        planes = [(view, *view.settings["_chart"]) for view in views]
        charts = [sweeps.chart(view, x, y, lambda _done: None) for view, x, y in planes]
        plots = [chart_figure(view, chart) for view, chart in zip(views, charts, strict=True)]
        return panels(figure, rebuilt, plots, chart_legend(charts[0]))
    return panels(figure, rebuilt, [_plot(figure, view) for view in views])


def _plot(figure: Figure, view: ViewState) -> dict[str, Any]:
    model, marks = view.model, landmarks(view)
    run = results.run(model, view.t_end)
    others = results.other_runs(model, view.t_end) if view.settings["_starts"] else []
    if figure.plot == "phase":
        return phase_figure(view, [run, *others], marks)
    if others and len(figure.show) == 1:
        return starts_figure(figure.show[0], [run, *others], view.dark)
    levels = next((each.levels for each in marks if each.is_principal), {})
    return trajectories_figure(view, run, levels)
