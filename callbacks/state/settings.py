"""The view's settings: their names in a link, their defaults, and what they may hold.

Every name starts with "_", which no name in a model can. Links store these, so a setting's name
and meaning never change.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from callbacks.state import date_range, fit_settings, papers_and_lessons
from callbacks.state.number_format import quoted, read_number, write_number
from callbacks.state.scenarios import Pins, read_label, read_pins, read_ranges, slider_ranges
from epilag import InputError
from epilag.equations import Model
from epilag.stability import Axis
from epilag.studies import ELIMINATION_LEVEL
from layouts.common.formatting import series_names, visible_series
from layouts.views.compare.outcomes import MOST_PINS, OUTCOMES
from layouts.views.compare.tab import CURVES, SAMPLES, global_measures, local_measures
from layouts.views.data.tab import NOISES
from layouts.views.papers.tab import SECTIONS

LONGEST_SPAN = 1e7
_SHORTEST_SPAN = 1e-6
_MOST_ROWS = 6  # of the time plot, at first
_ZOOM_PARTS = {"xaxis": 2, "yaxis": 2, "camera": 3}

Reader = Callable[[str, str, Model], Any]
"""(text, the setting's title, model) to a value, or an InputError."""


class Setting(NamedTuple):
    """`default` also gets the settings before this one. `views` are those whose links hold it.

    A link leaves it out while the setting that it `needs` is empty.
    """

    title: str
    read: Reader
    default: Callable[[Model, Mapping[str, Any]], Any]
    views: tuple[str, ...]
    needs: str = ""


def written(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        value = [(name, *numbers) for name, numbers in value.items()]
    if isinstance(value, list | tuple):
        return ",".join(map(written, value))
    return "" if value is None else write_number(value) if isinstance(value, float) else str(value)


def _one_of(options: Callable[[Model], Iterable[str]]) -> Reader:
    def read(text: str, title: str, model: Model) -> str:
        known = list(options(model))
        if text not in known:
            choices = ", ".join(filter(None, known))
            raise InputError(f"{title} cannot be {quoted(text)}. Choose from: {choices}.")
        return text

    return read


def _words(*words: str) -> Reader:
    return _one_of(lambda _: words)


_series = _one_of(series_names)
_series_or_none = _one_of(lambda model: ["", *series_names(model)])
_parameter = _one_of(lambda model: model.parameters or [""])


def _span(text: str, title: str, _model: Model) -> float:
    span = read_number(text, title)
    if not _SHORTEST_SPAN <= span <= LONGEST_SPAN:
        cause = "too long" if span > LONGEST_SPAN else "negative" if span < 0 else "too short"
        raise InputError(f"{title} is {cause}. Use a number above 0, up to {LONGEST_SPAN:,.0f}.")
    return span


def _some_of(options: Callable[[Model], Iterable[str]]) -> Reader:
    def read(text: str, title: str, model: Model) -> list[str]:
        chosen = {_one_of(options)(name, title, model) for name in text.split(",") if name}
        return [name for name in options(model) if name in chosen]

    return read


_shown = _some_of(series_names)


def _level(text: str, title: str, _model: Model) -> float:
    if (level := read_number(text, title)) <= 0:
        raise InputError(f"{title} must be above 0: a model's curve never reaches 0 itself.")
    return level


def _first_span(model: Model, _earlier: Mapping[str, Any]) -> float:
    return min(max(model.description.t_end, _SHORTEST_SPAN), LONGEST_SPAN)


def _preset(text: str, _title: str, model: Model) -> int | None:
    return {str(i): i for i in range(len(model.description.presets))}.get(text)


def _zoom(text: str, title: str, _model: Model) -> dict[str, tuple[float, ...]]:
    words, zoom = text.split(",") if text else [], {}
    while words:
        count = _ZOOM_PARTS.get(words[0], len(words))
        numbers = tuple(read_number(word, title) for word in words[1 : 1 + count])
        if len(numbers) != count or (count == 2 and not 0 < numbers[1] - numbers[0] < 1e300):
            raise InputError(f"{title} cannot be {quoted(text)}. Zoom again on the page.")
        zoom[words[0]], words = numbers, words[1 + count :]
    return zoom


def _plane(text: str, title: str, model: Model) -> tuple[Axis, ...]:
    words = text.split(",") if text else []
    if len(words) == 3 * len(default_plane(model)):
        axes = tuple(
            Axis(_parameter(name, title, model), read_number(low, title), read_number(high, title))
            for name, low, high in zip(words[::3], words[1::3], words[2::3], strict=True)
        )
        if len({each.name for each in axes}) == len(axes) and all(x.low < x.high for x in axes):
            return axes
    raise InputError(f"{title} needs two parameters with their ranges, as in tau,0,250,h,0,400.")


def slider_axis(model: Model, name: str) -> Axis:
    """The name is empty if the model has no parameter."""
    return Axis(name, *(model.description.quantities[name].slider if name else (0.0, 1.0)))


def default_plane(model: Model) -> tuple[Axis, ...]:
    """The file's choice, or else the first parameters, up to two, with delays before the rest."""
    names = model.description.chart or (*model.system.delay_parameters, *model.parameters)
    return tuple(slider_axis(model, name) for name in [*dict.fromkeys(names)][:2])


def _plane_names(model: Model) -> tuple[str, str]:
    names = [axis.name for axis in default_plane(model)] or [""]
    return names[0], names[-1]


def _first_shown(model: Model, _earlier: Mapping[str, Any]) -> list[str]:
    return [name for name in series_names(model) if name in model.visible_states][:_MOST_ROWS]


def _phase_across(model: Model, _earlier: Mapping[str, Any]) -> str:
    """An uninfected state if there is one. The last stage of a delay is its delayed value."""
    others = visible_series(model)[1:]
    uninfected = [name for name in others if name not in model.description.infection]
    return next(iter([*uninfected, *others, *reversed(model.system.hidden_states)]), "")


def _first_sweep(model: Model, _earlier: Mapping[str, Any]) -> str:
    x, y = _plane_names(model)
    return y if y in model.system.delay_parameters else x


def _first_sliders(model: Model, _earlier: Mapping[str, Any]) -> list[str]:
    return [name for name in model.parameters if name in _plane_names(model)]


def _first_lever(model: Model, _earlier: Mapping[str, Any]) -> str:
    return "r0" if model.description.infection else [*local_measures(model)][-1]


def _first_global(model: Model, _earlier: Mapping[str, Any]) -> str:
    has_level = model.description.infection and not model.system.depends_on_time
    return "endemic_level" if has_level else "peak"


def _sweep(
    title: str, field: str, prefix: str, default: Callable[[Model, Mapping[str, Any]], str]
) -> dict[str, Setting]:
    """A parameter and its range, which is by default its slider's."""

    def end(word: str, index: int) -> Setting:
        return Setting(
            f"{title}: {word}",
            lambda text, title, _model: read_number(text, title),
            lambda model, earlier: slider_axis(model, earlier[field])[index],
            _STABILITY,
        )

    parameter = Setting(title, _parameter, default, _STABILITY)
    return {field: parameter, f"{prefix}_from": end("from", 1), f"{prefix}_to": end("to", 2)}


def _constant(value: Any) -> Callable[[Model, Mapping[str, Any]], Any]:
    return lambda _model, _earlier: value


_EXPLORE = ("explore",)
_STABILITY = ("stability",)
_COMPARE = ("compare",)
_PAPERS = ("papers",)
_DATA = ("data",)
_ALL = (*_EXPLORE, *_STABILITY, *_COMPARE, *_PAPERS, *_DATA, "lessons")

SETTINGS = {
    "_view": Setting("The view", _words(*_ALL), _constant("explore"), _ALL),
    "_t": Setting("Time span", _span, _first_span, _ALL),
    "_preset": Setting("The preset", _preset, _constant(None), ()),
    "_scale": Setting("The scale", _words("late", "linear", "log"), _constant("late"), _ALL),
    "_show": Setting(
        "A state to show",
        _shown,
        _first_shown,
        _EXPLORE,
    ),
    "_px": Setting("A phase portrait axis", _series_or_none, _phase_across, _ALL),
    "_py": Setting("A phase portrait axis", _series, lambda model, _: series_names(model)[0], _ALL),
    "_pz": Setting("A phase portrait axis", _series_or_none, _constant(""), _ALL),
    "_at": Setting(
        "The equilibrium to judge", papers_and_lessons.read_choice, _constant(None), _ALL, "_at"
    ),
    "_starts": Setting("Several starts", _words("", "several"), _constant(""), _EXPLORE),
    "_chart": Setting("The chart", _plane, lambda model, _: default_plane(model), _EXPLORE),
    **{
        f"_zoom_{plot}": Setting("A plot's zoom", _zoom, _constant({}), _EXPLORE)
        for plot in ("time", "chart", "phase", "roots")
    },
    **_sweep("The parameter to vary", "_along", "", _first_sweep),
    **_sweep("The chart's parameter across", "_x", "_x", lambda m, _: _plane_names(m)[0]),
    **_sweep("The chart's parameter up", "_y", "_y", lambda m, _: _plane_names(m)[1]),
    "_shade": Setting("The chart's colours", _words("", "growth"), _constant(""), _STABILITY),
    "_state": Setting(
        "The diagram's state",
        _one_of(lambda model: model.states),
        lambda model, _: series_names(model)[0],
        _STABILITY,
    ),
    "_zoom_cycle": Setting("A plot's zoom", _zoom, _constant({}), _STABILITY),
    "_paper": Setting(
        "The paper", papers_and_lessons.read_paper, papers_and_lessons.first_paper, _PAPERS
    ),
    "_section": Setting(
        "The paper's section", _words(*SECTIONS), papers_and_lessons.first_section, _PAPERS
    ),
    "_figure": Setting("The figure", papers_and_lessons.read_count, _constant(1), _PAPERS),
    "_claim": Setting(
        "The claim", _one_of(papers_and_lessons.claim_names), _constant(""), _PAPERS, "_claim"
    ),
    "_lesson": Setting(
        "The lesson", papers_and_lessons.read_lesson, _constant(""), _ALL, "_lesson"
    ),
    "_step": Setting(
        "The lesson's step", papers_and_lessons.read_count, _constant(1), _ALL, "_lesson"
    ),
    "_answer": Setting(
        "The prediction", papers_and_lessons.read_choice, _constant(None), _ALL, "_lesson"
    ),
}

# Counts and fitting. The user's own counts are no setting: they stay out of the address's query.
SETTINGS |= {
    "_cases": Setting("The example", _one_of(fit_settings.example_names), _constant(""), _DATA),
    "_first": Setting("“From”", date_range.read_limit, _constant(""), _DATA, "_first"),
    "_last": Setting("“To”", date_range.read_limit, _constant(""), _DATA, "_last"),
    "_observe": Setting(
        "What was counted", fit_settings.read_observed, fit_settings.first_observed, _DATA
    ),
    "_factor": Setting("The scale", fit_settings.read_factor, _constant(1.0), _DATA),
    "_free": Setting("A value to fit", fit_settings.read_free, _constant(["_factor"]), _DATA),
    "_bounds": Setting("Bounds", fit_settings.read_bounds, fit_settings.first_bounds, _DATA),
    "_noise": Setting("The scatter", _words(*NOISES), _constant("negative-binomial"), _DATA),
    "_zero": Setting("A value to hold at zero", fit_settings.read_zero, _constant([]), _DATA),
    "_together": Setting("Holding at zero together", _words("", "yes"), _constant(""), _DATA),
}

_LABELS = [f"_label{place + 1}" for place in range(MOST_PINS)]

# Comparing. Pins are in every view's link, so that a visit to another view does not lose them.
SETTINGS |= {
    "_pins": Setting("Pinned scenarios", read_pins, _constant(Pins()), _ALL),
    **dict.fromkeys(_LABELS, Setting("A scenario's label", read_label, _constant(""), _ALL)),
    "_watch": Setting("The state to compare", _series, lambda m, _: series_names(m)[0], _COMPARE),
    "_level": Setting("The elimination level", _level, _constant(ELIMINATION_LEVEL), _COMPARE),
    **{
        name: setting._replace(views=_COMPARE)
        for name, setting in _sweep("The sweep", "_vary", "_vary", _first_sweep).items()
    },
    "_curves": Setting("The number of curves", _words(*CURVES), _constant("5"), _COMPARE),
    "_outcome": Setting(
        "The sweep's outcome",
        _words(*OUTCOMES),
        lambda model, _: "total_infections" if model.description.infection else "peak",
        _COMPARE,
    ),
    "_lever": Setting("The levers' outcome", _one_of(local_measures), _first_lever, _COMPARE),
    "_sobol": Setting("The global outcome", _one_of(global_measures), _first_global, _COMPARE),
    "_sobol_vary": Setting(
        "A parameter to vary",
        _some_of(lambda m: m.parameters),
        lambda m, _: [*m.parameters],
        _COMPARE,
    ),
    "_sobol_ranges": Setting("The ranges", read_ranges, lambda m, _: slider_ranges(m), _COMPARE),
    "_sobol_samples": Setting("The sample count", _words(*SAMPLES), _constant("512"), _COMPARE),
    "_zoom_overlay": Setting("A plot's zoom", _zoom, _constant({}), _COMPARE),
    "_zoom_family": Setting("A plot's zoom", _zoom, _constant({}), _COMPARE),
}

# Presenting and embedding.
SETTINGS |= {
    "_present": Setting("Presentation mode", _words("", "1"), _constant(""), _ALL),
    "_sliders": Setting(
        "A slider to show", _some_of(lambda m: [*m.values, "_t"]), _first_sliders, _ALL, "_present"
    ),
    "_embed": Setting("Embedding", _words("", "1"), _constant(""), _ALL),
}

# A link leaves these out while they are empty.
SETTINGS |= {
    name: setting._replace(needs=name)
    for name, setting in SETTINGS.items()
    if name in ("_pins", *_LABELS, "_present", "_embed") or name.startswith("_zoom")
}
