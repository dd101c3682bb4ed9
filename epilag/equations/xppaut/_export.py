"""A model, with its present values, as an XPPAUT file."""

from collections.abc import Iterable, Sequence

import numpy as np

from epilag._errors import InputError
from epilag.equations._model import Model, parse_file
from epilag.equations.symbolic._translator import symbol
from epilag.equations.syntax._unparse import number_text
from epilag.equations.xppaut._comments import one_line, unit_comment
from epilag.equations.xppaut._export_events import event_lines
from epilag.equations.xppaut._formula_writer import FormulaWriter
from epilag.equations.xppaut._import import from_ode

_MAX_HISTORY_LENGTH = 70  # XPPAUT has room for 80 characters


class OdeFile:
    """Named expressions are written out, because XPPAUT can delay only a state."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def text(self, time_unit: str, t_end: float, options: str, comments: Sequence[str]) -> str:
        """`options` and `comments` are those of the numerics."""
        model, statements = self._model, _Statements(self._model)
        names = statements.names
        integrals = [names[model.states[index]] for index in model.system.integrals]
        lines = [
            f"# {one_line(model.description.title) or 'A model from epilag'}",
            *unit_comment(time_unit),
            *self._infection_comments(statements),
            *(f"# {new} stands for {old}" for old, new in names.items() if new != old),
            *(f"# {x} is an integral. Its start holds only for these values." for x in integrals),
            *statements.lines,
            *(f"# {each}" for each in comments),
            f"@ total={number_text(t_end)}, {options}, bound=1e300",
            "done",
        ]
        return "\n".join(lines) + "\n"

    def late_by(self, lag: float) -> Model:
        """The equations as XPPAUT gets them, with each delay and each `when` later by `lag`."""
        statements = _Statements(self._model, is_late=True)
        return _read(statements.lines).with_values({statements.lag: lag})

    def _infection_comments(self, statements: "_Statements") -> list[str]:
        """The terms are spelled out only if an import would find others, as they may go stale."""
        model, terms = self._model, statements.new_infections
        if not terms:
            return []
        listed = f"# infected: {', '.join(terms)}"
        try:
            if _has_same_infections(model, _read([listed, *statements.lines])):
                return [listed]
        except InputError:  # written out, it is over a limit
            pass
        return [listed, *(f"# new infections in {x} = {term}" for x, term in terms.items())]


def _read(lines: Sequence[str]) -> Model:
    return parse_file(from_ode("\n".join(lines))[0].text)


def _has_same_infections(model: Model, again: Model) -> bool:
    if (len(model.states), model.system.infected) != (len(again.states), again.system.infected):
        return False
    state = np.linspace(0.011, 0.023, len(model.states))
    # A parameter that is 0 now would hide a term.
    parameters = np.where(model.parameter_vector, model.parameter_vector, 0.37)
    ours, theirs = (
        x.system.new_infections(x.system.arguments(state, parameters)) for x in (model, again)
    )
    return bool(np.allclose(ours, theirs, rtol=1e-9, atol=0))


class _Statements:
    def __init__(self, model: Model, is_late: bool = False) -> None:
        self._model, system = model, model.system
        self._writer = writer = FormulaWriter("fixed")
        outputs = [each.name for each in model.description.outputs]
        self.names = names = {
            x: writer.fresh(x) for x in (*model.states, *model.parameters, *outputs)
        }
        writer.symbols |= {symbol(x): name for x, name in names.items()}
        self.lines = [f"par {names[x]}={number_text(model.values[x])}" for x in model.parameters]
        self.lag = writer.fresh("lag") if is_late else ""
        self.lines += [f"par {self.lag}=0"] if is_late else []
        has_length = (model.delays > 0) | system.delay_varies  # at 0, XPPAUT reads the present
        for index, variable in enumerate(system.variable_symbols[len(model.states) :]):
            state = names[model.states[system.lag_state[index]]]
            delay = writer.formula(system.delay_expressions[system.lag_delay[index]])
            delay += f"+{self.lag}" if is_late and has_length[system.lag_delay[index]] else ""
            writer.symbols[variable] = f"delay({state},{delay})"

        rates = zip(model.states, system.rate_expressions, strict=True)
        equations = [f"{names[x]}'={writer.formula(rate)}" for x, rate in rates]
        shown = zip(outputs, system.output_expressions, strict=True)
        equations += [f"aux {names[x]}={writer.formula(value)}" for x, value in shown]
        self.new_infections = {
            names[model.states[index]]: writer.formula(term)
            for index, term in zip(system.infected, system.infection_expressions, strict=True)
        }
        equations += [*event_lines(model, writer, self.lag), *self._starts()]
        self.lines += [*writer.part_lines(), *equations]

    def _starts(self) -> Iterable[str]:
        model, writer = self._model, self._writer
        writer.parts_become = "function"  # a history cannot use fixed quantities
        for state, history in zip(model.states, model.system.history_expressions, strict=True):
            name, initial = self.names[state], number_text(model.values[state])
            if history == symbol(state):
                yield f"{name}(0)={initial}"
            else:
                past = writer.short(writer.formula(history), _MAX_HISTORY_LENGTH)
                yield from (f"{name}(0)={past}", f"init {name}={initial}")
