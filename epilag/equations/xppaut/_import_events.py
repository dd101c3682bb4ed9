"""XPPAUT's `global` lines as `at`, `every` and `when`."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import symengine as se

from epilag._errors import InputError
from epilag.equations import _limits
from epilag.equations.symbolic._memo import Expression
from epilag.equations.symbolic._translator import symbol
from epilag.equations.syntax._ast import (
    Call,
    Comparison,
    Formula,
    Name,
    Node,
    Number,
    Product,
    Statement,
    Sum,
)
from epilag.equations.syntax._unparse import formula_text
from epilag.equations.xppaut._assignments import (
    Assignment,
    Simultaneous,
    names_in,
    names_read,
    reached,
    resolved_assignments,
)
from epilag.equations.xppaut._export_events import NEARLY_TRUE
from epilag.equations.xppaut._formula_writer import FormulaWriter
from epilag.equations.xppaut._resolver import Resolver, negated
from epilag.equations.xppaut._schedules import OnlyTouchesZero, Schedule, Schedules
from epilag.equations.xppaut._statements import Entry

_ZERO: Node = Number("0")
_PULSES = "For a pulse every T, add a clock c'=1 and write global 1 c-T {c=0;...}."
_SIGN_ZERO = (
    "epilag imports the sign 0 only in global 0 t, for the start. XPPAUT sees any other such event "
    "only if a step ends on it exactly, or another event jumps over it. Use 1 for a rise through "
    f"zero, or -1 for a fall. {_PULSES}"
)
_NO_CROSSING = f"this condition touches zero but never crosses it, so XPPAUT misses it. {_PULSES}"
_TWICE = "XPPAUT 6.11 carries out global 0 t twice, and epilag once."
_REPEATED = (
    "Where a condition curves or jumps, XPPAUT may carry out its event several times at one "
    "crossing, and epilag once."
)
_ON_A_STEP = (
    "A step of dt={step:g} ends exactly on the event at t = {time:g}, so XPPAUT may miss it. "
    "epilag carries it out. To compare the two, give XPPAUT dt={other:.7g}."
)
_CLOCK_LEFT_OUT = "{0} only times the pulses, so it is left out. To keep it, add aux shown={0}."
_CLOCK_KEPT = "The pulses that {} sets off keep their times if you change its start."
_STALE = (
    "In a condition, XPPAUT takes a fixed quantity for 0 until its first step, which may set off "
    "the event at t = 0. epilag does not."
)


@dataclass(frozen=True)
class ImportedEvents:
    lines: list[tuple[str, int]]  # each with its line in the file
    statements: list[Statement]  # those that the events add
    changed_parameters: list[str]  # which must become states
    spent_states: set[str]  # clocks and helpers that are no longer needed


@dataclass(frozen=True)
class _Event:
    entry: Entry
    condition: Node
    values: dict[str, Node]


class EventImporter:
    """`values` has the parameters and the starts. `helpers` are those that an export lists.

    `step` is the file's dt.
    """

    def __init__(
        self,
        flags: Sequence[Entry],
        names: Resolver,
        statements: Sequence[Statement],
        values: Mapping[str, float],
        helpers: Collection[str],
        step: float,
    ) -> None:
        self._names, self._values, self._helpers, self._step = names, values, helpers, step
        self._on_a_step: list[tuple[float, Entry]] = []
        merged = _merged(flags, names)
        _limits.check_count(len(merged), _limits.MAX_ENTRIES, "events")
        simultaneous = Simultaneous(names, statements)
        self._events = [
            _Event(entry, names.tree(entry), simultaneous.values(assignments, entry.line))
            for entry, assignments in merged
        ]
        self._definitions = simultaneous.definitions
        self._setters = Counter(name for each in self._events for name in each.values)
        targets = {target.name: target for _, each in merged for target, _ in each}
        self._new_rates = [
            Statement(name, True, (), Formula(_ZERO, "", target.line))
            for name, target in targets.items()
            if target.kind == "parameter"
        ]
        statements = [*statements, *self._new_rates, *self._definitions]
        self._rates = {each.name: each.formula.tree for each in statements if each.is_rate}
        self._schedules = Schedules(statements, values, list(self._rates))
        self._reads = {each.name: names_read(each) for each in statements if not each.is_rate}
        self._fixed = {x.name for x in statements if not (x.is_rate or x.arguments)}
        self._readers = Counter(name for each in statements for name in names_read(each))
        for event in self._events:
            others = (names_in([value]) - {name} for name, value in event.values.items())
            self._readers.update([*names_in([event.condition]), *set().union(*others)])
        self._spent = {x for x in self._setters if x.lower() in helpers and not self._readers[x]}

    def convert(self) -> ImportedEvents:
        lines = []
        for event in self._events:
            trigger = self._trigger(event)
            values = [(x, value) for x, value in event.values.items() if x not in self._spent]
            if listed := ", ".join(f"{name} = {formula_text(value)}" for name, value in values):
                lines.append((f"{trigger}: {listed}", event.entry.line))
        if self._on_a_step:
            time, entry = min(self._on_a_step, key=lambda each: each[0])
            other = self._step * (1 - 3e-5)
            self._names.note(entry, _ON_A_STEP.format(step=self._step, time=time, other=other))
        rates = [each for each in self._new_rates if each.name not in self._spent]
        changed = [each.name for each in rates]
        return ImportedEvents(lines, [*rates, *self._definitions], changed, self._spent)

    def _trigger(self, event: _Event) -> str:
        entry, condition = event.entry, event.condition
        adds_up = reached(names_in(event.values.values()), self._reads) & event.values.keys()
        if entry.name == "0":
            if condition != Name("t", 0):
                raise InputError(_SIGN_ZERO, entry.line, entry.column)
            if adds_up:
                self._names.note(entry, _TWICE)
            return "at 0"
        rises = entry.name == "1"
        left, right = _sides(condition)
        is_fraction = isinstance(right, Number) and 0 < float(right.text) < 1
        chain = _chain(left) if rises and is_fraction else None
        comes_once = chain and right == Number(NEARLY_TRUE)
        if adds_up and not (comes_once or self._schedules.is_straight(condition)):
            self._names.note(entry, _REPEATED)
        fixed = names_in([condition]) & self._fixed
        if reached(fixed, self._reads) & {"t", *self._rates}:
            self._names.note(entry, _STALE)
        if chain:
            return f"when {formula_text(chain)}"
        clocks = {name: x for name, x in event.values.items() if self._setters[name] == 1}
        try:
            schedule = self._schedules.of(condition if rises else negated(condition), clocks)
        except OnlyTouchesZero:
            raise InputError(_NO_CROSSING, entry.line, entry.column) from None
        if schedule:
            return self._timed(event, schedule)
        # The test holds at zero, since a condition that starts there sets off nothing in XPPAUT.
        return f"when {formula_text(Comparison(left, '>=' if rises else '<=', right))}"

    def _timed(self, event: _Event, schedule: Schedule) -> str:
        first, clock = schedule.first, schedule.clock
        steps = self._schedules.value(first) / self._step
        if steps > 0.5 and abs((steps + 0.5) % 1 - 0.5) < 1e-8:
            self._on_a_step.append((steps * self._step, event.entry))
        if clock:
            is_own = self._readers[clock] == 1 and clock in names_in([event.condition])
            is_state = self._names.declared[clock.lower()].kind == "rate"
            if is_own and event.values.keys() - {clock}:
                self._spent.add(clock)
                if is_state and clock.lower() not in self._helpers:
                    self._names.note(event.entry, _CLOCK_LEFT_OUT.format(clock))
            else:
                self._names.note(event.entry, _CLOCK_KEPT.format(clock))
            if is_state or clock not in self._spent:
                first = first.subs({symbol(clock): self._values[clock] or 0})
        time = self._text(first, event.entry)
        if schedule.period is None:
            return f"at {time}"
        period = self._text(schedule.period, event.entry)
        return f"every {period}" if time == period else f"every {period} from {time}"

    def _text(self, constant: Expression, entry: Entry) -> str:
        writer = FormulaWriter(None)
        writer.symbols |= {symbol(name): name for name in self._values}
        # Dividing by 2*pi and the like leaves rounding errors, such as 0.9999999999999999*T.
        rounded = {
            x: se.RealDouble(float(f"{float(x):.15g}")) for x in constant.atoms(se.RealDouble)
        }
        text = writer.formula(constant.xreplace(rounded))
        return formula_text(self._names.tree(replace(entry, text=text)))


def _merged(flags: Sequence[Entry], names: Resolver) -> list[tuple[Entry, list[Assignment]]]:
    """Neighbours with one condition act as one event. One that sets nothing is left out."""
    events = []
    for _, group in groupby(flags, lambda each: (each.name, each.text.lower())):
        alike = list(group)
        if assignments := [x for each in alike for x in resolved_assignments(each, names)]:
            events.append((alike[0], assignments))
    return events


def _sides(condition: Node) -> tuple[Node, Node]:
    """Of a - b, a and b."""
    if isinstance(condition, Sum) and len(condition.terms) > 1 and condition.terms[-1][0] == "-":
        *others, (_, right) = condition.terms
        return Sum(tuple(others)) if len(others) > 1 else others[0][1], right
    return condition, _ZERO


def _chain(product: Node) -> Comparison | None:
    """The test a < x < b for the product (a<x)*(x<b), or a < x for (a<x) alone."""
    chain = None
    for how, factor in product.factors if isinstance(product, Product) else [("*", product)]:
        match how, factor:
            case "*", Call("if", (Comparison() as test, Number("1"), Number("0"))):
                if chain is None:
                    chain = test
                elif chain.right == test.left:
                    chain = Comparison(chain, test.operator, test.right)
                else:
                    return None
            case _:
                return None
    return chain
