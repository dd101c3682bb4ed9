"""A model's jumps as XPPAUT's `global` lines."""

import re
from collections.abc import Iterator

from epilag.equations._model import Model
from epilag.equations.symbolic._jumps import Jump
from epilag.equations.symbolic._memo import Expression
from epilag.equations.symbolic._translator import symbol
from epilag.equations.syntax._ast import Comparison
from epilag.equations.xppaut._formula_writer import FormulaWriter
from epilag.equations.xppaut._schedules import JUST_AFTER

# XPPAUT crashes on a formula of more than about 120 characters in a global.
_MAX_FORMULA_LENGTH = 100
_MAX_OPERAND_LENGTH = 40
_ASSIGNMENTS_A_LINE = 8  # so that no line reaches XPPAUT's 1024 characters
# XPPAUT puts an event where a straight line through the step crosses zero. On a curved condition
# that may be short of the crossing, and the event comes twice. This puts it at the step's end.
NEARLY_TRUE = "0.999999"


def event_lines(model: Model, writer: FormulaWriter, lag: str = "") -> list[str]:
    """The lines, after the equations of the states that they need for counting and storing.

    With a `lag`, the tests of `when` see the states that much earlier.
    """
    writer.parts_become = "function"  # in a global, a fixed quantity is out of date
    events = _Events(model, writer, lag)
    jumps = zip(model.system.jumps, model.jump_times[:, 0], strict=True)
    lines = [line for jump, first in jumps for line in events.lines(jump, first == 0)]
    if not events.helpers:
        return lines
    listed = f"# helpers: {', '.join(events.helpers)}"
    return [listed, *(f"{name}'=0" for name in events.helpers), *lines]


class _Events:
    def __init__(self, model: Model, writer: FormulaWriter, lag: str) -> None:
        self._writer = writer
        self._states = [writer.symbols[each] for each in model.system.state_symbols]
        self._tested = {x: symbol(f"{x} earlier") for x in model.system.state_symbols if lag}
        writer.symbols |= {y: f"delay({writer.symbols[x]},{lag})" for x, y in self._tested.items()}
        self._stores: dict[str, str] = {}
        self.helpers: list[str] = []

    def lines(self, jump: Jump, is_at_start: bool) -> Iterator[str]:
        assignments = self._assignments(jump)
        if jump.tests:
            yield "# The test in brackets is 0 or 1, so this happens each time that it turns true."
            condition = f"{self._test(jump)}-{NEARLY_TRUE}"
        else:
            condition = f"t-{self._operand(jump.first)}"
            if jump.period is not None:
                count = self._helper("pulses")
                condition += f"-{count}*{self._operand(jump.period)}"
                assignments.append(f"{count}={count}+1")
            # A condition must start below zero, and `global 0 t` would happen twice.
            condition += f"-{JUST_AFTER}" if is_at_start else ""
        for start in range(0, len(assignments), _ASSIGNMENTS_A_LINE):
            listed = ";".join(assignments[start : start + _ASSIGNMENTS_A_LINE])
            yield f"global 1 {condition} {{{listed}}}"

    def _helper(self, wanted: str) -> str:
        self.helpers.append(self._writer.fresh(wanted))
        return self.helpers[-1]

    def _operand(self, expression: Expression) -> str:
        return self._writer.short(self._writer.operand(expression), _MAX_OPERAND_LENGTH)

    def _test(self, jump: Jump) -> str:
        factors: list[str] = []
        typed = jump.event.trigger.tree
        for test in jump.tests:  # from the end of a chain, each with its lesser side first
            assert isinstance(typed, Comparison)
            sides = test.args[::-1] if typed.operator.startswith(">") else test.args
            operands = (self._operand(each.xreplace(self._tested)) for each in sides)
            factors.insert(0, f"({typed.operator.join(operands)})")
            typed = typed.left
        return self._writer.short("*".join(factors), _MAX_FORMULA_LENGTH)

    def _assignments(self, jump: Jump) -> list[str]:
        """XPPAUT sets states one by one, so a state that a later formula reads is set last."""
        writer = self._writer
        values = [writer.short(writer.formula(x), _MAX_FORMULA_LENGTH) for x in jump.values]
        early, late = [], []
        for index, (target, value) in enumerate(zip(jump.targets, values, strict=True)):
            state = self._states[target]
            later = (
                writer.symbols[x] for each in jump.values[index + 1 :] for x in each.free_symbols
            )
            if state in re.findall(r"\w+", " ".join(later)):
                if state not in self._stores:
                    self._stores[state] = self._helper(f"new_{state}")
                late.append(f"{state}={self._stores[state]}")
                state = self._stores[state]
            early.append(f"{state}={value}")
        return early + late
