"""Filling the Compare view's two rankings of the parameters."""

from typing import Any

from callbacks.jobs.runner import Progress, job_cached
from callbacks.state.scenarios import Ranges, slider_ranges
from callbacks.views import csv_tables
from epilag import InputError
from epilag.equations import Model
from epilag.studies import Sobol, elasticities, sobol
from layouts.common.view_state import Parts, ViewState
from layouts.views.compare.sensitivity import elasticity_words, sobol_words
from layouts.views.compare.sensitivity_figures import elasticities_figure, sobol_figure
from layouts.views.compare.tab import global_measures

_NEAR = 0.2
_SOBOL_SECONDS = 90.0
_WITHOUT_A_RUN = ("r0", "endemic_level", "delay_margin")


def arguments(view: ViewState, field: str) -> dict[str, Any]:
    """For `elasticities` or `sobol`, on the page and in the exported script alike.

    It has only the options that bear on the outcome, so that others do not put it out of date.
    """
    name, _, delay = view.settings[field].partition(".")
    found = {"outcome": name, "of": view.settings["_watch"]}
    if delay:
        found["delay"] = delay
    if name not in _WITHOUT_A_RUN:
        found["t_end"] = view.t_end
    if name == "elimination":
        found["level"] = view.settings["_level"]
    return found


def fields_near(model: Model) -> dict[str, str]:
    """Ranges around the present values. A parameter at 0 has none, and is held there."""
    ends = {}
    for each in model.description.parameters:
        value = model.values[each.name]
        low, high = (float(f"{value + side * _NEAR * abs(value):.6g}") for side in (-1, 1))
        if low < min(high, each.at_most):
            ends[each.name] = (low, min(high, each.at_most))
    ranges = Ranges(slider_ranges(model).ends | ends)
    return {"_sobol_ranges": str(ranges), "_sobol_vary": ",".join(ends)}


def elasticity_inputs(view: ViewState) -> object:
    return view.model.numbers


def elasticity_parts(view: ViewState, progress: Progress) -> Parts:
    model = view.model
    found = elasticities(model, **arguments(view, "_lever"), progress=progress)
    title = global_measures(model)[view.settings["_lever"]]
    columns = {
        "parameter": list(found.ranked),
        f"elasticity of {view.settings['_lever']}": [each.value for each in found.ranked.values()],
        "note": [each.note for each in found.ranked.values()],
    }
    return {
        "levers": {"figure": elasticities_figure(view, found)},
        "levers-caption": {"children": elasticity_words(model, found, title)},
        "table-elasticities": csv_tables.download(columns if found.ranked else {}),
    }


def ranges_of(view: ViewState) -> dict[str, tuple[float, float]]:
    return {
        name: view.settings["_sobol_ranges"].ends[name] for name in view.settings["_sobol_vary"]
    }


def sobol_arguments(view: ViewState) -> dict[str, Any]:
    samples = int(view.settings["_sobol_samples"])
    return arguments(view, "_sobol") | {"ranges": ranges_of(view), "samples": samples}


def sobol_inputs(view: ViewState) -> object:
    varied = view.settings["_sobol_vary"]
    return {k: v for k, v in view.model.values.items() if k not in varied}, sobol_arguments(view)


def sobol_parts(view: ViewState, progress: Progress) -> Parts:
    if not view.settings["_sobol_vary"]:
        raise InputError("Every parameter is switched off. Switch on at least one.")
    model = view.model
    found = job_cached(
        ("sobol", model.text, sobol_inputs(view)),
        lambda: sobol(model, **sobol_arguments(view), seconds=_SOBOL_SECONDS, progress=progress),
    )
    return {
        "sobol": {"figure": sobol_figure(view, found)},
        "sobol-caption": {"children": sobol_words(model, found, view.settings["_watch"])},
        "table-indices": _indices_table(view.settings["_sobol"], found),
    }


def _indices_table(outcome: str, found: Sobol) -> dict[str, str]:
    range_of = {each.name: each for each in found.ranges}
    rows = [
        {
            "parameter": [each.name],
            "indices of": outcome if found.indices else f"whether {outcome} exists",
            **dict(zip(("total", "total low", "total high"), each.total, strict=True)),
            **dict(zip(("first", "first low", "first high"), each.first, strict=True)),
            **dict(zip(("from", "to", "logarithmic"), range_of[each.name][1:], strict=True)),
            "samples": found.samples,
            "seed": found.seed,
        }
        for each in found.indices or found.existence
    ]
    return csv_tables.download(*rows)
