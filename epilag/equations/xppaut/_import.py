"""An XPPAUT file as a model file with the same meaning. docs/models/xppaut.md is the reference."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from epilag._errors import InputError
from epilag.equations import _limits
from epilag.equations.modelfile._writer import GeneratedFile, generate_file
from epilag.equations.syntax._ast import Formula, Name, Node, Number, Statement
from epilag.equations.syntax._infection_terms import infection_table
from epilag.equations.syntax._parser import parse_equations
from epilag.equations.syntax._suggestions import Fix, Hint
from epilag.equations.syntax._unparse import formula_text, number_text
from epilag.equations.xppaut._comments import NOT_INFECTED, read_comments
from epilag.equations.xppaut._import_events import EventImporter
from epilag.equations.xppaut._resolver import Resolver, negated
from epilag.equations.xppaut._statements import (
    INFINITY,
    NUMBER_PATTERN,
    Entry,
    read_entries,
    refusal,
)

_DEFAULT_TOTAL, _DEFAULT_STEP = 20.0, 0.05
_LOOSE = (
    "XPPAUT itself misses a value that has a space beside its =, or that follows a semicolon with "
    "no space. epilag reads it. For both, write a=1, b=2."
)


def from_ode(
    text: str, title: str = "", assumed: Mapping[str, str] | None = None
) -> tuple[GeneratedFile, list[Hint]]:
    """The model file, and notes on where XPPAUT's meaning may come as a surprise.

    `assumed` is an [infection] table that the file does not state. Its note comes last.
    """
    text = _limits.checked_text(text)
    return _Importer(text).convert(title, assumed or {})


def _number(value: float) -> Node:
    size = Number(number_text(abs(value)))
    return negated(size) if number_text(value).startswith("-") else size


def _line(statement: Statement) -> tuple[str, int | None]:
    listed = ", ".join(statement.arguments)
    suffix = "'" if statement.is_rate else f"({listed})" if listed else ""
    formula = statement.formula
    return f"{statement.name}{suffix} = {formula_text(formula.tree)}", formula.line


class _Importer:
    def __init__(self, text: str) -> None:
        self._text, self._comments, entries = text, read_comments(text), list(read_entries(text))
        count = sum(len(each.assignments) or 1 for each in entries)
        _limits.check_count(count, 2 * _limits.MAX_STATEMENTS, "statements")
        self._entries, self._names = entries, Resolver(entries)
        self._setters: defaultdict[str, list[Entry]] = defaultdict(list)  # of each state's start

    def _of(self, *kinds: str) -> list[Entry]:
        return [each for each in self._entries if each.kind in kinds]

    def convert(self, title: str, assumed: Mapping[str, str]) -> tuple[GeneratedFile, list[Hint]]:
        if not self._of("rate"):
            raise InputError(
                "The XPPAUT file has no differential equation. Add one, such as x'=-x."
            )
        self._note_values()
        statements, outputs = self._statements()
        for entry in self._of("init", "history"):
            self._setters[self._state(entry)].append(entry)
        parameters = {each.name: each.number for each in self._of("parameter")}
        starts = {each.name: self._initial(each.name) for each in self._of("rate")}
        flags, values = self._of("global"), parameters | starts
        helpers = self._comments.helpers
        importer = EventImporter(flags, self._names, statements, values, helpers, self._step())
        events = importer.convert()
        changed = {x: parameters.pop(x) for x in events.changed_parameters}
        first_values = {name.lower(): _number(value) for name, value in changed.items()}
        rates = [each for each in self._of("rate") if each.name not in events.spent_states]
        states = {each.name: self._start(each, first_values) for each in rates} | changed
        statements = [x for x in statements if x.name not in events.spent_states]
        lines = [*map(_line, (*statements, *events.statements)), *events.lines]
        equations = "".join(f"{text}\n" for text, _ in lines)
        infection = self._infection(equations, rates) or dict(assumed)
        notes, unit = self._names.notes, self._comments.time_unit
        if line := self._comments.unit_line:
            message = f"The unit of time is taken from a comment: one {unit}."
            notes.append(Hint(message, line, is_doubt=False))
        if assumed:
            self._note_assumed(assumed)
        content = {
            "title": title.encode(errors="replace").decode(),
            "summary": " ".join(each.message for each in notes),
            "t_end": self._total(),
            "time_unit": unit,
            "equations": equations,
            "states": states,
            "parameters": parameters,
            "outputs": outputs,
            "infection": infection,
        }
        content = {key: value for key, value in content.items() if value}
        entry_lines = {("states", x): each[-1].line for x, each in self._setters.items() if each}
        return generate_file(content, [(line, False) for _, line in lines], entry_lines), notes

    def _note_values(self) -> None:
        for each in self._of("parameter", "number", "init", "option"):
            if each.is_loose and (each.kind != "option" or each.name.lower() == "total"):
                self._names.note(each, _LOOSE)
            if each.is_infinite and each.kind != "option":
                self._names.note(
                    each,
                    f"Values must be finite here, so {INFINITY:g} stands for the infinity in "
                    f"{each.name}={each.text}.",
                )

    def _statements(self) -> tuple[list[Statement], dict[str, Any]]:
        """The rates and definitions, and the [outputs] table."""
        statements: list[Statement] = []
        outputs: dict[str, Any] = {}
        for entry in self._of("number", "rate", "function", "fixed", "aux"):
            # An argument called t would capture the t of a delay.
            names = {
                x.lower(): self._names.fresh(x) if x.lower() == "t" else x for x in entry.arguments
            }
            bound = {key: Name(name, 0) for key, name in names.items()}
            is_number, name = entry.kind == "number", entry.name
            tree = _number(entry.number) if is_number else self._names.tree(entry, bound)
            if entry.kind == "aux":
                shown = self._names.declared.get(name.lower())
                if shown and shown.kind == "fixed" and tree == Name(shown.name, 0):
                    outputs[shown.name] = {}
                    continue
                name = self._names.fresh(name)
                outputs[name] = {}
            arguments = tuple(names[each.lower()] for each in entry.arguments)
            formula = Formula(tree, "", entry.line)
            statements.append(Statement(name, entry.kind == "rate", arguments, formula))
        return statements, outputs

    def _infection(self, equations: str, rates: list[Entry]) -> dict[str, str]:
        """As the comments state it. One that lists anything but states is left alone."""
        states = {each.name.lower(): each.name for each in rates}
        listed = ([states.get(x, "") for x in each] for each in self._comments.infected)
        if not (names := dict.fromkeys(next(filter(all, listed), []))):
            return {}
        terms = {states.get(each.name.lower()): each for each in self._comments.terms}
        if terms.keys() & names:
            return {
                x: formula_text(self._names.tree(terms[x])) if x in terms else "0" for x in names
            }
        return infection_table(parse_equations(equations).statements, names)

    def _note_assumed(self, table: Mapping[str, str]) -> None:
        terms = " and ".join(f"{x} in {name}" for name, x in table.items() if x != "0")
        names = ", ".join(table)
        message = (
            f"This looks like an epidemic, so R0 takes {names} as infected and counts {terms} as "
            f"new infections. To say so yourself, add the comment '# infected: {names}', or else "
            f"'{NOT_INFECTED}'."
        )
        line = self._names.declared[next(iter(table)).lower()].line
        fix = Fix("It is not an epidemic", f"{self._text.rstrip()}\n{NOT_INFECTED}\n")
        self._names.notes.append(Hint(message, line, fixes=(fix,), is_doubt=False))

    def _state(self, entry: Entry) -> str:
        found = self._names.declared.get(entry.name.lower())
        if not found or found.kind != "rate":
            problem = f"'{entry.name}' has a start but no equation. Add {entry.name}'=..."
            raise InputError(problem, entry.line)
        return found.name

    def _initial(self, state: str) -> float:
        """The last of `init` and `x(0)=` sets t = 0."""
        initial = 0.0
        for each in self._setters[state]:
            if each.kind == "init":
                initial = each.number
            else:
                initial = float(x[0]) if (x := re.match(NUMBER_PATTERN, each.text)) else 0.0
        return initial

    def _start(self, rate: Entry, changed: Mapping[str, Node]) -> object:
        """Only `x(0)=` sets the history. It sees the `changed` parameters' first values."""
        name, setters = rate.name, self._setters[rate.name]
        initial, last = self._initial(name), setters[-1] if setters else rate
        history = next((each for each in reversed(setters) if each.kind == "history"), None)
        is_formula = history is not None and not re.fullmatch(NUMBER_PATTERN, history.text)
        if is_formula and last is history:
            self._names.note(
                last,
                f"As in XPPAUT, the formula in {name}(0)= gives only the history, and {name} "
                f"starts at {initial:g}. Add init {name}=... below it to start elsewhere.",
            )
        if history is None and initial and name in self._names.delayed:
            self._names.note(
                last,
                f"As in XPPAUT, init sets {name} only at t = 0, and its history is zero. "
                f"Write {name}(0)={initial:g} for a constant history.",
            )
        past: float | str = 0.0
        if history:
            past = (
                formula_text(self._names.tree(history, changed)) if is_formula else history.number
            )
        if (history and past == initial) or name not in self._names.delayed:
            return initial
        return {"initial": initial, "history": past}

    def _step(self) -> float:
        given = [each.text for each in self._of("option") if each.name.lower() == "dt"]
        found = re.match(NUMBER_PATTERN, given[-1]) if given else None
        return (found and abs(float(found[0]))) or _DEFAULT_STEP

    def _total(self) -> float:
        total = _DEFAULT_TOTAL
        for option in self._of("option"):
            name = option.name.lower()
            if name.startswith("meth") and option.text.lower().startswith("d"):
                raise refusal("difference equations (meth=discrete)", option.line, option.column)
            if name == "t0" and option.number:
                raise refusal("a start other than t = 0 (t0)", option.line, option.column)
            if name == "fold":
                raise refusal("variables on a circle (fold)", option.line, option.column)
            if name == "total" and (total := option.number) <= 0:
                raise InputError("total must be above 0.", option.line, option.column)
        return total
