"""Reading and checking the text of a model file. docs/models/model-file.md is the reference."""

import math
import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from epilag._errors import InputError
from epilag.equations import _limits
from epilag.equations._description import (
    Description,
    Output,
    Preset,
    Quantity,
    RunWarning,
    Threshold,
)
from epilag.equations.modelfile._greek_names import plain_name, respell_names
from epilag.equations.modelfile._positions import Source
from epilag.equations.modelfile._toml_table import Table
from epilag.equations.symbolic._initial_values import without_zero_times
from epilag.equations.syntax._ast import Event, Statement, names_in
from epilag.equations.syntax._parser import NAME_PATTERN, parse_formula
from epilag.equations.syntax._unicode import LETTER_NAMES

FORMAT = 1

_FILE_KEYS = (
    *("format", "title", "summary", "source", "t_end", "time_unit", "nonnegative", "equations"),
    *("states", "parameters", "infection", "outputs", "thresholds", "warnings", "presets", "chart"),
    "question",
)
_QUANTITY_KEYS = ("label", "unit", "min", "max", "nonnegative", "at_most", "assumed")
_PRESET_KEYS = ("label", "group", "values", "t_end", "assumed", "several_starts", "note", "listed")
_TIME_IS_TAKEN = "The name 't' stands for time. Choose another name."
# tomllib takes quadratic time and memory over a key with many dots.
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){20}""")


def read_description(text: str) -> Description:
    source = Source(_limits.checked_text(text))
    file = _file_table(read_content(source.text))
    states = _quantities(file, "states", source)
    parameters = _quantities(file, "parameters", source)
    statements, events = source.equations(file.get("equations", ""))
    periods = {x for each in events if each.kind == "every" for x in names_in(each.trigger.tree)}
    parameters = tuple(_above_zero(x) if x.name in periods else x for x in parameters)
    quantities = {each.name: each for each in (*parameters, *states)}
    expressions = [each.name for each in statements if not each.is_rate and not each.arguments]
    file.names("outputs", expressions)
    infected = file.names("infection", [each.name for each in states])
    infection = Table(file.get("infection", {}), "[infection]", infected)
    description = Description(
        title=file.get("title", ""),
        question=file.get("question", ""),
        summary=file.get("summary", ""),
        source=file.get("source", ""),
        t_end=_time_span(file) or 100.0,
        time_unit=file.get("time_unit", "day"),
        statements=statements,
        events=events,
        states=states,
        parameters=parameters,
        infection={
            name: source.formula(infection.get(name, ""), f"[infection] {name}", name)
            for name in infected
        },
        outputs=tuple(
            _output(name, entry) for name, entry in file.get("outputs", dict[str, object]()).items()
        ),
        thresholds=tuple(
            _threshold(each, source)
            for each in file.entries("thresholds", ("label", "formula", "note"))
        ),
        warnings=tuple(
            _run_warning(each, source) for each in file.entries("warnings", ("when", "message"))
        ),
        presets=tuple(_preset(each, quantities) for each in file.entries("presets", _PRESET_KEYS)),
        chart=file.names("chart", [each.name for each in parameters]),
    )
    _check_names(description, source)
    return description


def _toml_error(text: str, error: Exception, kind: str) -> InputError:
    reason, line, column = str(error), None, None
    advice = "Write numbers like 0.5 (not .5 or 0,5), and put text in quotes."
    if location := re.search(r" \(at line (\d+), column (\d+)\)$", reason):
        reason, line, column = reason[: location.start()], int(location[1]), int(location[2])
        typed = text.split("\n")[line - 1]
        if typed.startswith("```"):
            advice = "Remove the lines of backticks around the file."
        elif (character := typed[column - 1 : column]) in LETTER_NAMES:
            outside = "the equations" if kind == "model" else "quotes"
            advice = f"Outside {outside}, write {character} as {LETTER_NAMES[character]}."
            advice += f' A name in quotes, "{character}", works too.' if kind == "model" else ""
        # Pasting from a document brings curly quotes and spaces that only look ordinary.
        elif not character.isascii():
            name = unicodedata.name(character, ascii(character)).lower()
            advice = f"The character there ({name}) is not plain text. Remove or retype it."
    return InputError(f"The {kind} file is not valid TOML: {reason}. {advice}", line, column)


def read_content(text: str, kind: str = "model") -> dict[str, Any]:
    """The keys and tables of a model file or another `kind` of file, unchecked."""
    text = _limits.checked_text(text, kind)
    if deep := _DEEP_KEY.search(text):
        line = text.count("\n", 0, deep.start()) + 1
        raise InputError("a key here has too many dots. Remove it.", line)
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise _toml_error(text, error, kind) from None
    if kind == "model":
        respell_names(content)
    return content


def _file_table(content: dict[str, Any]) -> Table:
    if type(content.get("format", FORMAT)) is not int:
        raise InputError(f"'format' must be a whole number, with no quotes: format = {FORMAT}.")
    # Before the keys are checked: a later format will have keys that this one lacks.
    if content.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"The model file has format {content['format']!r}, and this version of epilag reads "
            f"format {FORMAT}. Upgrade epilag."
        )
    file = Table(content, "The model file", _FILE_KEYS)
    for name in ("states", "parameters"):
        if isinstance(table := content.get(name), dict) and isinstance(table.get("equations"), str):
            raise InputError(
                f"'equations' is under [{name}]. "
                "Move it to the top of the file, above every [table]."
            )
    file.require("equations", "states")
    most = {"states": _limits.MAX_STATES, "parameters": _limits.MAX_PARAMETERS}
    for key in ("states", "parameters", "outputs", "thresholds", "warnings"):
        if isinstance(content.get(key), dict | list):
            _limits.check_count(len(content[key]), most.get(key, _limits.MAX_ENTRIES), key)
    return file


def _time_span(table: Table) -> float | None:
    if "t_end" not in table.content:
        return None
    t_end = table.number("t_end", 0)
    if t_end <= 0:
        raise InputError(f"{table.location}: 't_end' must be above 0.")
    return t_end


def _quantities(file: Table, key: str, source: Source) -> tuple[Quantity, ...]:
    kind, nonnegative, found = key[:-1].title(), file.get("nonnegative", False), []
    for name, entry in file.get(key, dict[str, object]()).items():
        try:
            found.append(_quantity(name, entry, kind, nonnegative, source, file.content[key]))
        except InputError as error:
            line = error.line or source.entry_line(key, name)
            raise InputError(error.problem, line, error.column) from None
    return tuple(found)


def _quantity(
    name: str, entry: object, kind: str, nonnegative: bool, source: Source, names: Collection[str]
) -> Quantity:
    if not re.fullmatch(NAME_PATTERN, name) or len(name) > _limits.MAX_WORD:
        raise InputError(
            f"{kind} {name!r} needs another name: a letter, then letters, digits or underscores."
        )
    value_key, own_key = ("initial", "history") if kind == "State" else ("value", "group")
    content = entry if isinstance(entry, dict) else {value_key: entry}
    table = Table(content, f"{kind} {name}", (value_key, own_key, *_QUANTITY_KEYS))
    table.require(value_key)
    start, at_most = content[value_key], table.number("at_most", math.inf)
    is_formula = kind == "State" and isinstance(start, str) and re.search(r"\b[^\W\d]", start)
    value = min(0.0, at_most) if is_formula else table.number(value_key, 0)
    reach = float(f"{3 * abs(value):.12g}") or 1.0  # 0.3 for 0.1, not 0.30000000000000004
    low = table.number("min", 0.0 if value >= 0 else -reach)
    high = table.number("max", min(max(reach, 2 * low), at_most))
    if low >= high:
        raise InputError(f"{table.location}: 'min' must be below 'max'.")
    history = content.get("history")
    if history is not None and not isinstance(history, str):
        history = repr(table.number("history", 0))
    quantity = Quantity(
        name=name,
        default=value,
        label=table.get("label", ""),
        unit=table.get("unit", ""),
        group=table.get("group", ""),
        slider=(low, high),
        nonnegative=table.get("nonnegative", nonnegative),
        at_most=at_most,
        assumed=table.get("assumed", False),
        start=(
            parse_formula(
                without_zero_times(plain_name(str(start)), names),
                f"The start of {name}",
                source.entry_line("states", name),
            )
            if is_formula
            else None
        ),
        history=(
            None
            if history is None
            else source.formula(history, f"The history of {name}", "history")
        ),
    )
    quantity.checked(value)
    return quantity


def _above_zero(period: Quantity) -> Quantity:
    """Pulses cannot come with no time between them, so the slider stops short of that."""
    low, high = period.slider
    least = float(f"{min(period.default, high) / 10:.12g}")
    return replace(period, slider=(least, high)) if low <= 0 < least else period


def _output(name: str, entry: object) -> Output:
    table = Table(entry, f"Output {name}", ("label", "unit"))
    return Output(
        name, table.get("label", ""), table.get("unit", ""), parse_formula(name, table.location)
    )


def _threshold(table: Table, source: Source) -> Threshold:
    table.require("label", "formula")
    formula = source.formula(table.get("formula", ""), table.location, "formula")
    return Threshold(table.get("label", ""), table.get("note", ""), formula)


def _run_warning(table: Table, source: Source) -> RunWarning:
    table.require("when", "message")
    when = source.formula(table.get("when", ""), table.location, "when")
    return RunWarning(when, table.get("message", ""))


def _preset(table: Table, quantities: Mapping[str, Quantity]) -> Preset:
    table.require("label")
    given = table.get("values", dict[str, object]())
    names = table.names("values", quantities)
    try:
        values = {name: quantities[name].checked(given[name]) for name in names}
    except InputError as error:
        raise InputError(f"{table.location}: {error}") from None
    return Preset(
        label=table.get("label", ""),
        group=table.get("group", ""),
        values=MappingProxyType(values),
        t_end=_time_span(table),
        assumed=table.names("assumed", quantities),
        several_starts=table.get("several_starts", False),
        note=table.get("note", ""),
        listed=table.get("listed", True),
    )


def check_statements(statements: tuple[Statement, ...]) -> None:
    seen = set()
    for statement in statements:
        name, error = statement.name, statement.formula.error
        if name == "t":
            raise error(_TIME_IS_TAKEN)
        if name in seen:
            raise error(f"'{name}' is defined more than once. Rename or remove one.")
        if len(set(statement.arguments)) < len(statement.arguments):
            raise error(f"the arguments of {name} need different names.")
        seen.add(name)


def check_events(events: Iterable[Event], statements: Iterable[Statement]) -> None:
    states = [each.name for each in statements if each.is_rate]
    for event in events:
        names = [each.name for each in event.assignments]
        for name in names:
            if name not in states:
                raise event.trigger.error(
                    f"only a state can jump, and '{name}' has no equation for its rate. To make it "
                    f"one, add {name}' = 0. To give it a value, use a line of its own."
                )
            if names.count(name) > 1:
                raise event.trigger.error(f"'{name}' is set twice in this jump. Remove one.")


def _check_names(description: Description, source: Source) -> None:
    check_statements(description.statements)
    check_events(description.events, description.statements)
    states = [each.name for each in description.states]
    parameters = [each.name for each in description.parameters]
    rates = [each.name for each in description.statements if each.is_rate]
    if "t" in (*states, *parameters):
        line = source.entry_line("states" if "t" in states else "parameters", "t")
        raise InputError(_TIME_IS_TAKEN, line)
    for statement in description.statements:
        name, error = statement.name, statement.formula.error
        if name in parameters or (name in states and not statement.is_rate):
            raise error(f"'{name}' is defined more than once. Rename or remove one.")
        if statement.is_rate and name not in states:
            raise error(f"{name} has no initial value. Add it to [states].")
    for name in states:
        if name not in rates:
            problem = f"State {name} has no equation. Add a line {name}' = ..."
            raise InputError(problem, source.entry_line("states", name))
    if not states:
        raise InputError("The model has no states. Add one, such as x' = -x with x in [states].")
    if description.chart and not len(description.chart) == len(set(description.chart)) == 2:
        raise InputError("'chart' must name two different parameters.")
