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
from epilag.equations.syntax._suggestions import Hint
from epilag.equations.syntax._unparse import formula_text, number_text
from epilag.equations.xppaut._import_events import EventImporter
from epilag.equations.xppaut._resolver import Resolver, negated
from epilag.equations.xppaut._statements import (
    INFINITY,
    NUMBER_PATTERN,
    Entry,
    read_entries,
    refusal,
)

_LISTING_COMMENT = re.compile(r"^[ \t]*+#[ \t]*+(infected|helpers):(.*)$", re.M | re.I)
_DEFAULT_TOTAL, _DEFAULT_STEP = 20.0, 0.05
_LOOSE = (
    "XPPAUT itself misses a value that has a space beside its =, or that follows a semicolon with "
    "no space. epilag reads it. For both, write a=1, b=2."
)


def from_ode(text: str, title: str = "") -> tuple[GeneratedFile, list[Hint]]:
    """The model file, and notes on where XPPAUT's meaning may come as a surprise."""
    importer, comments = _Importer(list(read_entries(text))), defaultdict(list)
    for heading, listed in _LISTING_COMMENT.findall(text):
        comments[heading.lower()].append([each.strip().lower() for each in listed.split(",")])
    helpers = {name for each in comments["helpers"] for name in each}
    return importer.convert(title, comments["infected"], helpers)


def _number(value: float) -> Node:
    size = Number(number_text(abs(value)))
    return negated(size) if number_text(value).startswith("-") else size


def _line(statement: Statement) -> tuple[str, int | None]:
    listed = ", ".join(statement.arguments)
    suffix = "'" if statement.is_rate else f"({listed})" if listed else ""
    formula = statement.formula
    return f"{statement.name}{suffix} = {formula_text(formula.tree)}", formula.line


class _Importer:
    def __init__(self, entries: list[Entry]) -> None:
        count = sum(len(each.assignments) or 1 for each in entries)
        _limits.check_count(count, 2 * _limits.MAX_STATEMENTS, "statements")
        self._entries, self._names = entries, Resolver(entries)
        self._setters: defaultdict[str, list[Entry]] = defaultdict(list)  # of each state's start

    def _of(self, *kinds: str) -> list[Entry]:
        return [each for each in self._entries if each.kind in kinds]

    def convert(
        self, title: str, infected: list[list[str]], helpers: set[str]
    ) -> tuple[GeneratedFile, list[Hint]]:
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
        importer = EventImporter(flags, self._names, statements, values, helpers, self._step())
        events = importer.convert()
        changed = {x: parameters.pop(x) for x in events.changed_parameters}
        first_values = {name.lower(): _number(value) for name, value in changed.items()}
        rates = [each for each in self._of("rate") if each.name not in events.spent_states]
        states = {each.name: self._start(each, first_values) for each in rates} | changed
        statements = [x for x in statements if x.name not in events.spent_states]
        lines = [*map(_line, (*statements, *events.statements)), *events.lines]
        equations = "".join(f"{text}\n" for text, _ in lines)
        notes = self._names.notes
        content = {
            "title": title.encode(errors="replace").decode(),
            "summary": " ".join(each.message for each in notes),
            "t_end": self._total(),
            "time_unit": "time unit",
            "equations": equations,
            "states": states,
            "parameters": parameters,
            "outputs": outputs,
            "infection": self._infection(equations, rates, infected),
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

    def _infection(
        self, equations: str, rates: list[Entry], comments: list[list[str]]
    ) -> dict[str, str]:
        """XPPAUT has no such notion, so it stands in a comment. Other comments are left alone."""
        states = {each.name.lower(): each.name for each in rates}
        for comment in comments:
            names = [states.get(each, "") for each in comment]
            if all(names):
                return infection_table(parse_equations(equations).statements, dict.fromkeys(names))
        return {}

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
