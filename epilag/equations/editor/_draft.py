"""What someone types into the editor, as a whole model file."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from epilag._errors import InputError
from epilag.equations import _limits
from epilag.equations._loading import parse_generated, parse_ode
from epilag.equations._model import Model, parse_file
from epilag.equations._writing import content_of
from epilag.equations.editor._ambiguous_names import check_readings
from epilag.equations.editor._infection_offer import infection_offer
from epilag.equations.editor._shorthand import read_shorthand
from epilag.equations.editor._undeclared_names import (
    free_names,
    hints_on_names,
    starting_parameters,
    starting_states,
)
from epilag.equations.modelfile._positions import Source
from epilag.equations.modelfile._reader import check_events, check_statements, read_content
from epilag.equations.modelfile._toml_table import Table
from epilag.equations.modelfile._typed_text import with_typed_text
from epilag.equations.modelfile._writer import generate_file
from epilag.equations.paper._reading import Reading, read_paper
from epilag.equations.paper._regions import is_latex
from epilag.equations.syntax._ast import Call, Equations, Event, Name, Statement, walk
from epilag.equations.syntax._suggestions import Fix, Hint, Question

Form = Literal["equations", "file", "ode"]

_FILE_MARK = re.compile(r"""^[ \t]*+(equations[ \t]*+=[ \t]*+["']|\[(states|parameters)\])""", re.M)
_ODE_MARK = re.compile(
    r"^[ \t]*+(@|(d|done)[ \t]*+$|global[ \t]++[+-]?[01]\b"
    r"|(p|par\w*+|i|init\w*+|num\w*+|aux)[ \t]++\w++[ \t]*+=)",
    re.M | re.I,
)
_HEADING = re.compile(r"^[ \t]*+#[ \t]*+(title|question):[ \t]*+(\S.{0,200})", re.M | re.I)
_MAX_WORDINESS = 2
_VALUE_KEYS = {"states": "initial", "parameters": "value"}


@dataclass(frozen=True)
class Draft:
    model: Model
    hints: tuple[Hint, ...]
    form: Form  # what the typed text was taken for
    given: tuple[str, ...]  # the names whose values stand in that text

    @property
    def text(self) -> str:
        """The whole model file."""
        return self.model.text


def draft(
    typed: str, previous: Model | None = None, filename: str = "", keeps_text: bool = False
) -> Draft:
    """Read the shorthand, a paper's notation, a model file or an XPPAUT file.

    Names that the text does not declare become parameters and states. They take their labels,
    ranges and present values from `previous`, where it has them. Lines and columns, in hints and
    errors, are those of `typed`. If it `keeps_text`, a file made from equations ends with them.
    """
    if not isinstance(typed, str):
        raise InputError("The model must be text.")
    typed = _limits.checked_text(typed)
    if _FILE_MARK.search(typed) or filename.lower().endswith(".toml"):
        found = _from_file(typed, previous)
    elif _ODE_MARK.search(typed) or filename.lower().endswith(".ode"):
        try:
            found = _from_ode(typed, filename)
        except InputError as refusal:
            if not is_latex(typed):
                raise
            found = _from_paper(typed, previous, refusal, keeps_text)
    else:
        # Whatever the plain grammar accepts keeps that meaning.
        try:
            found = _from_equations(Reading(typed), previous, keeps_text)
        except Question:
            raise
        except InputError as refusal:
            found = _from_paper(typed, previous, refusal, keeps_text)
    if any(x.fixes and x.is_doubt for x in found.hints):
        return found
    return replace(found, hints=(*infection_offer(typed, found.model, found.form), *found.hints))


def parse(text: str) -> Model:
    r"""Read a model from text: equations alone, LaTeX, a model file or an XPPAUT file.

    The text is read by a grammar, and is never executed.

    Parameters
    ----------
    text : str
        The text of a file, or equations as the page's editor takes them, with one statement a line
        or with semicolons between them:

        - ``x' = ...`` or ``dx/dt = ...`` is the rate of a state, and ``x(t - tau)`` its past.
        - ``b = 0.5`` gives a parameter its value, and ``new = b*S*I`` names an expression.
        - ``x(0) = 1`` sets a start, and ``history x: exp(t)`` the past before it, which is
          otherwise constant.
        - ``infected: E, I`` names the infected states, which R0 needs.
        - ``t_end = 200`` sets the time span, and ``time: years`` its unit.
        - The comments ``# title: ...`` and ``# question: ...`` name the model and what it answers.
        - ``at 4: x = 0``, ``every T: x = x/2`` and ``when x > 1: x = 0`` make states jump.

        Any other name becomes a parameter. A value that is not given is guessed. Products need no
        ``*``, as in ``β S(t) I(t − τ)``, and LaTeX is read as it stands in a paper's source, with
        the values in the sentences around it. The model's `text` has the plain equations.

    Returns
    -------
    Model
        The model, with the text's values.

    Raises
    ------
    InputError
        If the text is not a valid model, or has two readings, about which the editor would
        ask. The error gives the line and column where it can.

    Warns
    -----
    UserWarning
        For text that is valid but may be a slip, such as a name that looks misspelt.

    See Also
    --------
    load : Read a model from the catalogue or a file.
    to_text : Write a model.

    Examples
    --------
    >>> import epilag
    >>> epilag.parse('''
    ... I' = b*(1 - I)*I(t - tau) - g*I
    ... b = 0.5, g = 1/4, tau = 2
    ... I(0) = 0.01
    ... infected: I
    ... ''')
    <Model 'Your model'
      parameters: b=0.5, g=0.25, tau=2
      initial values: I=0.01>
    >>> epilag.parse(r"$\dot x = r x \left(1 - x(t-\tau)\right)$ with $r = 2$").values["r"]
    2.0
    """
    if not isinstance(text, str):
        raise InputError("parse() takes the text of a model. Use load() for a path.")
    if _is_file(text):
        return parse_file(text)
    found = draft(text)
    for hint in (each for each in found.hints if each.is_doubt):
        warnings.warn(str(InputError(hint.message, hint.line, hint.column)), stacklevel=2)
    return found.model


def _is_file(text: str) -> bool:
    if _FILE_MARK.search(text):
        return True
    try:
        read_content(text)
    except InputError:  # no rate, x' = ..., is valid TOML
        return False
    return True


def _from_ode(typed: str, filename: str) -> Draft:
    model, notes = parse_ode(typed, filename.rpartition(".")[0])
    return Draft(model, tuple(notes), "ode", tuple(model.values))


def _from_paper(typed: str, previous: Model | None, refusal: InputError, keeps_text: bool) -> Draft:
    reading = read_paper(typed, refusal)
    try:
        found = _from_equations(reading, previous, keeps_text)
    except InputError as error:
        raise reading.located(error) from None
    message = "Check that the typeset equations say what you meant."
    offer = Hint(message, fixes=(Fix("Rewrite as plain equations", reading.plain),), is_doubt=False)
    hints = [offer, *reading.hints, *map(reading.located_hint, found.hints)]
    return replace(found, hints=tuple(sorted(hints, key=lambda each: not each.is_doubt)))


def _from_file(typed: str, previous: Model | None) -> Draft:
    content, source = read_content(typed), Source(typed)
    file = Table(content, "The model file", content)
    if "equations" not in content:
        parse_file(typed)  # for its message
    equations = file.get("equations", "")
    statements, events = source.equations(equations)
    check_statements(statements)
    check_events(events, statements)
    statements += tuple(Statement("", False, (), x) for each in events for x in each.formulas)
    tables = {key: file.get(key, dict[str, Any]()) for key in _VALUE_KEYS}
    declared = {name for table in tables.values() for name in table}
    new = _new_entries(statements, events, declared, content_of(previous) if previous else {})
    known = {*declared, *(previous.parameters if previous else ())}
    reading = Reading(typed)
    check_readings(reading, statements, new["parameters"].keys() - known, is_shorthand=False)
    hints = hints_on_names(reading, statements, new["parameters"], declared)
    if not any(new.values()):
        return Draft(parse_file(typed), hints, "file", tuple(sorted(declared)))
    first, column = source.position("equations", equations)
    source_map = [
        (first and first + i, i > 0 or column == 1) for i in range(equations.count("\n") + 1)
    ]
    lines = {(key, x): source.entry_line(key, x) for key, table in tables.items() for x in table}
    content |= {key: table | new[key] for key, table in tables.items()}
    model = parse_generated(generate_file(content, source_map, lines))
    return Draft(model, hints, "file", tuple(sorted(declared)))


def _from_equations(reading: Reading, previous: Model | None, keeps_text: bool) -> Draft:
    shorthand, before = read_shorthand(reading.plain), content_of(previous) if previous else {}
    statements = shorthand.statements
    others = [Statement("", False, (), each) for each in shorthand.formulas]
    tables = _new_entries(
        [*statements, *others], shorthand.events, set(), before, list(shorthand.parameters)
    )
    known = {name for key in _VALUE_KEYS for name in before.get(key, {})} | set(
        shorthand.parameters
    )
    guessed = [name for name in tables["parameters"] if name not in shorthand.parameters]
    check_readings(reading, statements, {*guessed} - known, is_shorthand=True)
    hints = hints_on_names(reading, [*statements, *others], guessed, known) + tuple(shorthand.hints)
    for key, values in (("states", shorthand.starts), ("parameters", shorthand.parameters)):
        for name, value in values.items():
            tables[key][name] = _with_value(tables[key][name], _VALUE_KEYS[key], value, before)
    equations = Equations(statements, shorthand.events)
    is_same = previous is not None and _has_same_equations(previous, equations, tables)
    for name, entry in tables["states"].items():
        if previous and name not in shorthand.starts and isinstance(entry["initial"], str):
            entry["initial"] = previous.values[name]
        # Limits on states change the answers, and the text does not show them.
        for key in ("history", *(() if is_same else ("nonnegative", "at_most"))):
            entry.pop(key, None)
        entry |= {"history": shorthand.histories[name]} if name in shorthand.histories else {}
    if before.get("nonnegative") and not is_same:
        for name in tables["parameters"].keys() & before.get("parameters", {}).keys():
            tables["parameters"][name].setdefault("nonnegative", True)
    content = _carried(before, previous, statements, tables, is_same) | tables
    content |= {"equations": "".join(f"{text}\n" for text, _ in shorthand.lines)}
    content |= {key.lower(): text.strip() for key, text in _HEADING.findall(reading.typed)}
    content |= {"t_end": shorthand.t_end} if shorthand.t_end else {}
    content |= {"time_unit": shorthand.time_unit} if shorthand.time_unit else {}
    content |= {"infection": shorthand.infection} if shorthand.infection else {}
    file = generate_file(content, [entry for _, entry in shorthand.lines], shorthand.entry_lines)
    if keeps_text:
        # Of a pasted page, only the equations go into a link.
        is_brief = len(reading.typed) <= _MAX_WORDINESS * len(reading.plain)
        file = replace(
            file, text=with_typed_text(file.text, reading.typed if is_brief else reading.plain)
        )
    return Draft(
        parse_generated(file), hints, "equations", (*shorthand.parameters, *shorthand.starts)
    )


def _new_entries(
    statements: Sequence[Statement],
    events: Sequence[Event],
    declared: set[str],
    before: dict[str, Any],
    given: Sequence[str] = (),
) -> dict[str, dict[str, Any]]:
    """Entries for the states and parameters that are not `declared`. Those `given` are wanted."""
    states = [each.name for each in statements if each.is_rate]
    _limits.check_count(len(states), _limits.MAX_STATES, "states")
    parameters = list(dict.fromkeys([*free_names(statements, {*declared, *given}), *given]))
    _limits.check_count(len(parameters), _limits.MAX_PARAMETERS, "parameters")
    guesses = {
        "states": starting_states(states),
        "parameters": starting_parameters(parameters, statements, events),
    }
    tables = {}
    for key, entries in guesses.items():
        old = before.get(key, {})
        names = entries if key == "states" else [*(x for x in old if x in entries), *entries]
        tables[key] = {x: dict(old.get(x, entries[x])) for x in names if x not in declared}
    return tables


def _with_value(
    entry: dict[str, Any], key: str, value: float | str, before: dict[str, Any]
) -> dict[str, Any]:
    """A typed value overrules a range or a limit that was only carried over."""
    entry = entry | {key: value}
    if isinstance(value, str):
        return entry
    if not entry.get("min", 0) <= value <= entry.get("max", abs(value)):
        entry = {name: each for name, each in entry.items() if name not in ("min", "max")}
    if value > entry.get("at_most", value):
        del entry["at_most"]
    if value < 0 and entry.get("nonnegative", before.get("nonnegative")):
        entry["nonnegative"] = False
    return entry


def _has_same_equations(
    previous: Model, equations: Equations, tables: dict[str, dict[str, Any]]
) -> bool:
    names = {*tables["states"], *tables["parameters"]}
    return equations == previous.description.equations and names >= {*previous.parameters}


def _carried(
    before: dict[str, Any],
    previous: Model | None,
    statements: tuple[Statement, ...],
    tables: dict[str, dict[str, Any]],
    is_same: bool,
) -> dict[str, Any]:
    """What the previous file says that still holds. A source's results hold only for its model."""
    if previous is None:
        return {"title": "Your model"}
    description, names = previous.description, {*tables["states"], *tables["parameters"]}
    if is_same:
        return {key: value for key, value in before.items() if key != "infection"}
    kept: dict[str, Any] = {key: before[key] for key in ("t_end", "time_unit") if key in before}
    is_published = description.source and description.title
    kept["title"] = f"{description.title} (edited)" if is_published else description.title
    expressions = {each.name for each in statements if not each.is_rate and not each.arguments}
    kept["outputs"] = {x: e for x, e in before.get("outputs", {}).items() if x in expressions}
    kept["chart"] = (
        list(description.chart) if {*description.chart} <= {*tables["parameters"]} else []
    )
    kept["warnings"] = [
        entry
        for entry, warning in zip(before.get("warnings", []), description.warnings, strict=True)
        if {x.name for x in walk(warning.when.tree) if isinstance(x, Name | Call)}
        <= {"t", *names, *expressions}
    ]
    return {key: value for key, value in kept.items() if value}
