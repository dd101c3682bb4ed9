"""Every setting of the page: its name in a link, its default, and what depends on it.

Every name starts with "_", which no name in a model can. Links store these, so a setting's name
and meaning never change.
"""

from typing import Any

from callbacks.state import date_range, fit_settings, papers_and_lessons, readers
from callbacks.state.defaults import (
    default_plane,
    first_control,
    first_elasticity,
    first_global,
    first_level,
    first_outcome,
    first_series,
    first_shown,
    first_sliders,
    first_sweep,
    phase_across,
    plane_names,
    slider_axis,
    threshold_axis,
)
from callbacks.state.number_format import read_number
from callbacks.state.scenarios import Pins, read_label, read_pins, read_ranges, slider_ranges
from callbacks.state.setting import (
    Default,
    Reader,
    Reset,
    Setting,
    constant,
    one_of,
    read_choice,
    read_count,
    some_of,
    words,
)
from epilag.studies.fitting import TIME_UNITS
from layouts.common.formatting import series_names
from layouts.views.compare.outcomes import MAX_PINS, OUTCOMES
from layouts.views.compare.tab import CURVES, SAMPLES, global_measures, local_measures
from layouts.views.data.cases import FACTOR
from layouts.views.data.setup_card import NOISES, WEEKDAYS
from layouts.views.papers.tab import SECTIONS


def _range(
    title: str, field: str, prefix: str, default: Default, tabs: tuple[str, ...], *panels: str
) -> dict[str, Setting]:
    """A parameter and its range, which is by default its slider's."""

    def end(word: str, index: int) -> Setting:
        return Setting(
            f"{title}: {word}",
            lambda text, title, _model: read_number(text, title),
            lambda model, earlier: slider_axis(model, earlier[field])[index],
            tabs,
            panels=panels,
        )

    parameter = Setting(title, readers.read_parameter, default, tabs, panels=panels)
    return {field: parameter, f"{prefix}_from": end("from", 1), f"{prefix}_to": end("to", 2)}


def _of_threshold(title: str, read: Reader, default: Default) -> Setting:
    """Only the link of a seasonal or pulsed model holds it."""
    return Setting(title, read, default, _EXPLORE, panels=("threshold",), needs=("_r0",))


def _threshold_end(word: str, index: int) -> Setting:
    return _of_threshold(
        f"The parameter for R₀: {word}",
        lambda text, title, _model: read_number(text, title),
        lambda model, earlier: threshold_axis(model, earlier["_r0"])[index],
    )


def _zoom(tabs: tuple[str, ...], *panels: str) -> Setting:
    return Setting(
        "A plot's zoom",
        readers.read_zoom,
        constant({}),
        tabs,
        panels=panels,
        lasts_until=Reset.EDIT,
        is_optional=True,
    )


def _phase_axis(read: Reader, default: Default) -> Setting:
    return Setting("A phase portrait axis", read, default, _ALL, panels=("orbit",))


def _in_paper(title: str, read: Reader, default: Default, is_optional: bool = False) -> Setting:
    return Setting(
        title,
        read,
        default,
        _PAPERS,
        panels=("paper",),
        lasts_until=Reset.MODEL,
        is_optional=is_optional,
    )


def _in_lesson(title: str, read: Reader, default: object) -> Setting:
    return Setting(
        title, read, constant(default), _ALL, lasts_until=Reset.MODEL, needs=("_lesson",)
    )


def _of_counts(title: str, read: Reader, is_optional: bool = False) -> Setting:
    return Setting(
        title,
        read,
        constant(""),
        _DATA,
        may_affect=("counts", "fit"),
        lasts_until=Reset.LINK,
        is_optional=is_optional,
    )


def _of_fit(title: str, read: Reader, default: object) -> Setting:
    return Setting(title, read, constant(default), _DATA, panels=("fit",))


def _when_set(title: str, read: Reader, default: object, **more: Any) -> Setting:
    """One of the Data view's, which most links have no use for."""
    return Setting(title, read, constant(default), _DATA, is_optional=True, **more)


def _of_second(title: str, read: Reader, default: object, *panels: str) -> Setting:
    """The fit depends on it only while there is a second series."""
    more: dict[str, Any] = {"panels": panels, "may_affect": ("fit",), "needs": ("_observe2",)}
    return Setting(title, read, constant(default), _DATA, **more)


def _of_pins(title: str, read: Reader, default: object) -> Setting:
    """In every tab's link, so that a visit to another tab does not lose them."""
    return Setting(
        title,
        read,
        constant(default),
        _ALL,
        panels=("overlay",),
        lasts_until=Reset.MODEL,
        is_optional=True,
    )


def _mode(title: str) -> Setting:
    return Setting(
        title, words("", "1"), constant(""), _ALL, lasts_until=Reset.NEVER, is_optional=True
    )


_EXPLORE = ("explore",)
_STABILITY = ("stability",)
_COMPARE = ("compare",)
_PAPERS = ("papers",)
_DATA = ("data",)
_ALL = (*_EXPLORE, *_STABILITY, *_COMPARE, *_PAPERS, *_DATA, "lessons")

_FOR_OTHERS = ("_present", "_student")
_ON_AN_EQUILIBRIUM = ("chart", "scan", "diagram", "orbit", "map", "worksheet", "paper")
_SCENARIOS = ("overlay", "family")
_SENSITIVITY = ("levers", "sobol")

# Links list them in this order.
SETTINGS = {
    "_view": Setting("The view", words(*_ALL), constant("explore"), _ALL, lasts_until=Reset.LINK),
    "_t": Setting(
        "Time span",
        readers.read_span,
        readers.first_span,
        _ALL,
        panels=("orbit", *_SCENARIOS),
        may_affect=(*_ON_AN_EQUILIBRIUM, *_SENSITIVITY),
        lasts_until=Reset.PRESET,
    ),
    "_preset": Setting("The preset", readers.read_preset, constant(None), ()),
    "_scale": Setting(
        "The scale",
        words("late", "linear", "log"),
        constant("late"),
        _ALL,
        panels=("orbit", *_SCENARIOS),
    ),
    "_show": Setting("A state to show", some_of(series_names), first_shown, _EXPLORE),
    "_px": _phase_axis(readers.read_series_or_none, phase_across),
    "_py": _phase_axis(readers.read_series, first_series),
    "_pz": _phase_axis(readers.read_series_or_none, constant("")),
    "_at": Setting(
        "The equilibrium to judge",
        read_choice,
        constant(None),
        _ALL,
        may_affect=_ON_AN_EQUILIBRIUM,
        lasts_until=Reset.EDIT,
        is_optional=True,
    ),
    "_starts": Setting("Several starts", words("", "several"), constant(""), _EXPLORE),
    "_chart": Setting(
        "The chart",
        readers.read_plane,
        lambda model, _: default_plane(model),
        _EXPLORE,
        panels=("chart",),
    ),
    "_r0": _of_threshold("The parameter for R₀", readers.read_control, first_control),
    "_r0_from": _threshold_end("from", 1),
    "_r0_to": _threshold_end("to", 2),
    "_zoom_time": _zoom(_EXPLORE),
    "_zoom_chart": _zoom(_EXPLORE, "chart"),
    "_zoom_phase": _zoom(_EXPLORE),
    "_zoom_roots": _zoom(_EXPLORE),
    # Stability.
    **_range("The parameter to vary", "_along", "", first_sweep, _STABILITY, "scan", "diagram"),
    **_range(
        "The chart's parameter across",
        "_x",
        "_x",
        lambda m, _: plane_names(m)[0],
        _STABILITY,
        "map",
    ),
    **_range(
        "The chart's parameter up", "_y", "_y", lambda m, _: plane_names(m)[1], _STABILITY, "map"
    ),
    "_shade": Setting(
        "The chart's colours", words("", "growth"), constant(""), _STABILITY, panels=("map",)
    ),
    "_state": Setting(
        "The diagram's state",
        one_of(lambda model: model.states),
        first_series,
        _STABILITY,
        panels=("diagram",),
    ),
    "_worksheet": Setting(
        "The worksheet",
        words("", "open"),
        constant(""),
        _STABILITY,
        panels=("worksheet",),
        lasts_until=Reset.MODEL,
        is_optional=True,
    ),
    "_zoom_cycle": _zoom(_STABILITY, "orbit"),
    # Papers and lessons.
    "_paper": _in_paper("The paper", papers_and_lessons.read_paper, papers_and_lessons.first_paper),
    "_section": _in_paper("The paper's section", words(*SECTIONS), constant("about")),
    "_figure": _in_paper("The figure", read_count, constant(1)),
    "_claim": _in_paper(
        "The claim", one_of(papers_and_lessons.claim_names), constant(""), is_optional=True
    ),
    "_lesson": _in_lesson("The lesson", papers_and_lessons.read_lesson, ""),
    "_step": _in_lesson("The lesson's step", read_count, 1),
    "_answer": _in_lesson("The prediction", read_choice, None),
    # Data. The user's own counts are no setting: they stay out of the address's query.
    "_cases": _of_counts("The example", one_of(fit_settings.example_names)),
    "_first": _of_counts("“From”", date_range.read_limit, is_optional=True),
    "_last": _of_counts("“To”", date_range.read_limit, is_optional=True),
    "_observe": Setting(
        "What was counted",
        fit_settings.read_observed,
        fit_settings.first_observed,
        _DATA,
        panels=("counts", "fit"),
    ),
    "_factor": Setting(
        "The scale",
        fit_settings.read_factor,
        constant(1.0),
        _DATA,
        panels=("counts",),
        may_affect=("fit",),
    ),
    "_free": _of_fit("A value to fit", some_of(lambda m: [FACTOR, *m.values]), [FACTOR]),
    "_bounds": Setting(
        "Bounds",
        fit_settings.read_bounds,
        fit_settings.first_bounds,
        _DATA,
        may_affect=("fit",),
        follows_file=True,
    ),
    "_noise": _of_fit("The scatter", words(*NOISES), "negative-binomial"),
    "_zero": _of_fit("A value to hold at zero", some_of(lambda m: m.parameters), []),
    "_together": _of_fit("Holding at zero together", words("", "yes"), ""),
    "_observe2": _of_second(
        "What the second series counts", fit_settings.read_observed, "", "counts"
    ),
    "_factor2": _of_second("The second scale", fit_settings.read_factor, 1.0, "counts"),
    "_free2": _of_second("Fitting the second scale", words("", "yes"), "yes"),
    "_noise2": _of_second("The second scatter", words(*NOISES), "negative-binomial"),
    "_unit": _when_set(
        "The model's unit of time",
        words("", *TIME_UNITS),
        "",
        panels=("counts",),
        may_affect=("fit",),
        lasts_until=Reset.MODEL,
    ),
    "_weekdays": _when_set("The weekdays", words(*WEEKDAYS), "", may_affect=("fit",)),
    "_ahead": _when_set("“Look ahead”", fit_settings.read_ahead, None, panels=("fit",)),
    "_hold": _when_set("“Hold out”", fit_settings.read_held, None, panels=("fit",)),
    # Compare.
    "_pins": _of_pins("Pinned scenarios", read_pins, Pins()),
    **{f"_label{n + 1}": _of_pins("A scenario's label", read_label, "") for n in range(MAX_PINS)},
    "_watch": Setting(
        "The state to compare",
        readers.read_series,
        first_series,
        _COMPARE,
        panels=(*_SCENARIOS, *_SENSITIVITY),
    ),
    "_level": Setting(
        "The elimination level",
        readers.read_level,
        first_level,
        _COMPARE,
        panels=_SCENARIOS,
        may_affect=_SENSITIVITY,
    ),
    **_range("The sweep", "_vary", "_vary", first_sweep, _COMPARE, "family"),
    "_curves": Setting(
        "The number of curves", words(*CURVES), constant("5"), _COMPARE, panels=("family",)
    ),
    "_outcome": Setting(
        "The sweep's outcome", words(*OUTCOMES), first_outcome, _COMPARE, panels=("family",)
    ),
    "_lever": Setting(
        "The levers' outcome",
        one_of(local_measures),
        first_elasticity,
        _COMPARE,
        panels=("levers",),
    ),
    "_sobol": Setting(
        "The global outcome", one_of(global_measures), first_global, _COMPARE, panels=("sobol",)
    ),
    "_sobol_vary": Setting(
        "A parameter to vary",
        some_of(lambda m: m.parameters),
        lambda m, _: [*m.parameters],
        _COMPARE,
        panels=("sobol",),
        follows_file=True,
    ),
    "_sobol_ranges": Setting(
        "The ranges",
        read_ranges,
        lambda m, _: slider_ranges(m),
        _COMPARE,
        may_affect=("sobol",),
        follows_file=True,
    ),
    "_sobol_samples": Setting(
        "The sample count", words(*SAMPLES), constant("512"), _COMPARE, panels=("sobol",)
    ),
    "_zoom_overlay": _zoom(_COMPARE, "overlay"),
    "_zoom_family": _zoom(_COMPARE, "family"),
    # Presenting, sharing and embedding.
    "_present": _mode("Presentation mode"),
    "_student": _mode("The student's view"),
    "_playing": Setting(
        "The slider that plays", readers.read_played, constant(()), (), lasts_until=Reset.EDIT
    ),
    "_sliders": Setting(
        "A slider to show",
        some_of(lambda m: [*m.values, "_t"]),
        first_sliders,
        _ALL,
        lasts_until=Reset.MODEL,
        needs=_FOR_OTHERS,
    ),
    "_cards": Setting(
        "A card to show",
        readers.read_cards,
        constant([]),
        _ALL,
        lasts_until=Reset.NEVER,
        needs=_FOR_OTHERS,
        is_optional=True,
    ),
    "_embed": _mode("Embedding"),
}


def survivors(reset: Reset) -> list[str]:
    return [name for name, setting in SETTINGS.items() if setting.lasts_until > reset]
