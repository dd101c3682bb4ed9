"""Reading and checking a paper file. docs/methods/studies.md is the reference."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from epilag._errors import InputError, finite_number, suggestion
from epilag._paths import dashboard_folder
from epilag._sources import read_source
from epilag.equations import (
    Comparison,
    Formula,
    Model,
    Table,
    catalogue,
    load,
    parse_formula,
    parse_statements,
)
from epilag.stability import checked_axis
from epilag.studies._formulas import Definitions, check_names
from epilag.studies._measures import MEASURES
from epilag.studies._outcomes import ELIMINATION_LEVEL, checked_level, series_names, watched
from epilag.studies.teaching._checks import KINDS
from epilag.studies.teaching._paper import Check, Claim, Figure, Flow, Paper
from epilag.studies.teaching._printed import check_printed
from epilag.studies.teaching._scenario import Scenario

FORMAT = 1

_FILE_KEYS = (
    *("format", "title", "citation", "question", "note", "models", "define"),
    *("compartments", "flows", "figures", "claims", "differences"),
)
_SCENARIO_KEYS = ("label", "model", "preset", "values", "t_end", "assumed", "several_starts")
_FIGURE_KEYS = ("label", "caption", "plot", "show", "scenarios", "comparison", "level", "note")
_CHECK_KEYS = (*_SCENARIO_KEYS, "kind", "printed", "printed_formula", "at")
_OPTIONS = {key for kind in KINDS.values() for key in (*kind.needs, *kind.takes)}
_MAX_POINTS = 50


def papers() -> dict[str, Path]:
    """The files of the papers that come with epilag, by name."""
    files = (dashboard_folder() / "models" / "papers").glob("*.toml")
    return dict(sorted((path.stem, path) for path in files))


def comparisons() -> dict[str, Figure]:
    """The ready-made comparisons of all those papers, by title."""
    figures = (figure for name in papers() for figure in load_paper(name).figures)
    return {each.comparison: each for each in figures if each.comparison}


def load_paper(source: str | PathLike[str]) -> Paper:
    """The paper with this name, or in the file at this path. No claim is checked yet."""
    if not isinstance(source, str | PathLike):
        raise InputError("load_paper() takes a paper's name or the path of a paper file.")
    path, raw = read_source(source, papers(), "paper")
    try:
        content = tomllib.loads(raw.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"The paper file cannot be read: {error}. Save it as UTF-8 TOML."
        ) from None
    if content.get("format", FORMAT) != FORMAT:
        raise InputError(f"This version of epilag reads paper format {FORMAT}. Upgrade epilag.")
    return _paper(Table(content, "The paper file", _FILE_KEYS), path.parent)


def _paper(file: Table, folder: Path) -> Paper:
    file.require("title", "citation", "question", "models")
    names = tuple(map(str, file.get("models", list[object]())))
    if not names:
        raise InputError("The paper file needs at least one name in 'models'. Add it.")
    models = {name: load(name if name in catalogue() else folder / name) for name in names}
    main = models[names[0]]
    about = main.description
    labels = {each.name: each.label for each in about.states}
    labels |= {each.name: each.label for each in about.outputs}
    compartments = {name: labels[name] for name in file.names("compartments", labels)}
    with _inside("define"):
        definitions = parse_statements(file.get("define", ""))
    flows = file.entries("flows", ("from", "to", "label", "rate", "by"))
    claims = [
        _claim(each, models, definitions)
        for each in file.entries("claims", ("id", "where", "statement", "note", "checks"))
    ]
    if len({each.id for each in claims}) < len(claims):
        raise InputError("Two claims have the same id. Rename one.")
    return Paper(
        title=file.get("title", ""),
        citation=file.get("citation", ""),
        question=file.get("question", ""),
        note=file.get("note", ""),
        models=names,
        compartments=compartments,
        flows=tuple(_flow(each, main, compartments) for each in flows),
        figures=tuple(_figure(each, models) for each in file.entries("figures", _FIGURE_KEYS)),
        claims=tuple(claims),
        differences=file.get("differences", ""),
    )


@contextmanager
def _inside(location: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{location}: {error}") from None


def _choice(table: Table, key: str, options: Iterable[str], default: str = "") -> str:
    value = table.get(key, default)
    if key in table.content and value not in options:
        raise InputError(
            f"{table.location}: '{key}' cannot be '{value}'. {suggestion(value, options)}"
        )
    return value


def _flow(table: Table, model: Model, compartments: Mapping[str, str]) -> Flow:
    table.require("label", "rate")
    source, target = (_choice(table, key, compartments) for key in ("from", "to"))
    if source == target:
        raise InputError(f"{table.location}: give 'from', 'to', or a different name for each.")
    rate = table.get("rate", "")
    check_names(model, parse_formula(rate, table.location))
    return Flow(source, target, table.get("label", ""), rate, table.names("by", compartments))


def _scenario(table: Table, models: Mapping[str, Model]) -> Scenario:
    source = _choice(table, "model", models, next(iter(models)))
    model, about = models[source], models[source].description
    presets = {each.label: each for each in about.presets}
    preset = presets.get(_choice(table, "preset", presets))
    values = {**(preset.values if preset else {}), **table.get("values", dict[str, float]())}
    with _inside(table.location):
        model = model.with_values(values)
    t_end = table.number("t_end", (preset and preset.t_end) or about.t_end)
    if t_end <= 0:
        raise InputError(f"{table.location}: 't_end' must be above 0.")
    assumed = {*table.names("assumed", model.values), *(preset.assumed if preset else ())}
    assumed |= {name for name, q in about.quantities.items() if q.assumed and name not in values}
    return Scenario(
        label=table.get("label", preset.label if preset else about.title),
        model=model,
        t_end=t_end,
        source=source,
        preset=preset.label if preset else "",
        assumed=tuple(name for name in model.values if name in assumed),
        several_starts=table.get("several_starts", bool(preset and preset.several_starts)),
    )


def _figure(table: Table, models: Mapping[str, Model]) -> Figure:
    table.require("label", "caption", "show", "scenarios")
    label, plot = table.get("label", ""), _choice(table, "plot", ("time", "phase", "chart"), "time")
    with _inside(label):
        scenarios = tuple(_scenario(e, models) for e in table.entries("scenarios", _SCENARIO_KEYS))
        show: tuple[str, ...] = ()
        for each in scenarios:
            known = each.model.parameters if plot == "chart" else series_names(each.model)
            show = table.names("show", known)
        if not show or (plot != "time" and len(show) not in {"phase": (2, 3), "chart": (2,)}[plot]):
            raise InputError(
                "Give at least one scenario, and in 'show' one or more names for a time plot, "
                "two or three for a phase portrait, or two for a chart."
            )
        level = checked_level(table.number("level", ELIMINATION_LEVEL))
    caption, comparison, note = (table.get(key, "") for key in ("caption", "comparison", "note"))
    return Figure(label, caption, plot, show, scenarios, comparison, level, note)


def _claim(table: Table, models: Mapping[str, Model], definitions: Definitions) -> Claim:
    table.require("id", "where", "statement", "checks")
    name, where, statement, note = (table.get(k, "") for k in ("id", "where", "statement", "note"))
    with _inside(f"Claim '{name}'"):
        entries = table.entries("checks", (*_CHECK_KEYS, *sorted(_OPTIONS)))
        checks = tuple(_check(each, models, definitions) for each in entries)
        if not any(each.printed or each.printed_formula for each in checks):
            raise InputError("Give at least one check a 'printed' or a 'printed_formula'.")
    return Claim(name, where, statement, note, checks)


def _check(
    table: Table, models: Mapping[str, Model], definitions: Definitions, key: str = "printed"
) -> Check:
    """`key` holds the value to check against."""
    table.require("label", "kind")
    name = _choice(table, "kind", KINDS)
    kind = KINDS[name]
    keys = (key if each == "printed" else each for each in _CHECK_KEYS)
    table = Table(table.content, table.location, (*keys, *kind.needs, *kind.takes))
    table.require(*kind.needs)
    scenario, given = _scenario(table, models), table.content
    model = scenario.model
    if key in given:
        check_printed(table.get(key, ""), kind.words, table.location, key)
    if "printed_formula" in given and (kind.words or key in given):
        raise InputError(f"{table.location}: 'printed_formula' stands in for a number. Remove it.")
    parameter, ends = table.get("parameter", ""), (0.0, 0.0)
    if "parameter" in given:
        ends = checked_axis(model, (parameter, *table.get("range", list[object]())))[1:]
    points, omega = table.number("points", 2 if name == "trend" else 6), table.number("omega", 1)
    if points not in range(2, _MAX_POINTS + 1) or omega <= 0:
        raise InputError(f"{table.location}: use 2 to {_MAX_POINTS} 'points', and 'omega' above 0.")
    return Check(
        label=table.get("label", ""),
        kind=name,
        scenario=scenario,
        printed=table.get(key, ""),
        printed_formula=_formula(table, "printed_formula", model, definitions, False),
        formula=_formula(table, "formula", model, definitions, name == "condition"),
        definitions=definitions,
        at=_state(table, model),
        parameter=parameter,
        range=ends,
        points=int(points),
        which=_choice(table, "which", ("first", "loss", "gain"), "loss"),
        measure=_choice(table, "measure", MEASURES),
        of=watched(model, table.get("of", "") or None),
        level=checked_level(table.number("level", ELIMINATION_LEVEL)),
        omega=omega,
    )


def _formula(
    table: Table, key: str, model: Model, definitions: Definitions, is_test: bool
) -> Formula | None:
    if key not in table.content:
        return None
    formula = parse_formula(table.get(key, ""), f"{table.location}, '{key}'")
    tree = formula.tree
    if isinstance(tree, Comparison) != is_test:
        raise InputError(f"{formula.location}: use a comparison in a condition, and nowhere else.")
    for side in (tree.left, tree.right) if isinstance(tree, Comparison) else (tree,):
        check_names(model, Formula(side, formula.location), definitions)
    return formula


def _state(table: Table, model: Model) -> str | dict[str, float]:
    given = table.content.get("at")
    if not isinstance(given, dict):
        return _choice(table, "at", ("start", "endemic", "disease-free", "steady"), "start")
    if set(given) != set(model.states):
        raise InputError(
            f"{table.location}: give 'at' a value for each of {', '.join(model.states)}."
        )
    return {
        name: finite_number(value, f"{table.location}: {name}") for name, value in given.items()
    }
