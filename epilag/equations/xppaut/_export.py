"""A model, with its present values, as an XPPAUT file."""

import math
from collections.abc import Iterable

import symengine as se

from epilag.equations._model import Model
from epilag.equations.symbolic._memo import Expression
from epilag.equations.symbolic._translator import TIME, symbol
from epilag.equations.syntax._unparse import number_text

_MAX_NAME_LENGTH = 9
_MAX_PART_LENGTH = 300  # so that no line reaches XPPAUT's 1024 characters
_MAX_STEP = 0.05
_MAX_ROWS = 20_000
_BUILT_IN = (
    "t pi sin cos tan asin acos atan atan2 sinh cosh tanh exp ln log log10 sqrt abs heav sign "
    "max min mod flr ceil ran normal poisson delay shift ishift del_shft if then else not sum of "
    "erf erfc lgamma besselj bessely besseli hom_bcs nxxqq start end set mouse_x mouse_y"
)
_COMPARISONS = {se.StrictLessThan: "<", se.LessThan: "<="}


def ode_text(model: Model) -> str:
    """Named expressions are written out, because XPPAUT can delay only a state."""
    return _Exporter(model).text()


class _Exporter:
    def __init__(self, model: Model) -> None:
        self._model, system = model, model.system
        self._taken = {*_BUILT_IN.split(), *(f"arg{k}" for k in range(1, 21))}
        outputs = [each.name for each in model.description.outputs]
        self._names = {x: self._fresh(x) for x in (*model.states, *model.parameters, *outputs)}
        self._symbols = {TIME: "t"} | {symbol(x): name for x, name in self._names.items()}
        self._parts: dict[str, str] = {}  # long formulas, each with the name that stands for it
        self._may_name_parts = True
        for lag, variable in enumerate(system.variable_symbols[len(model.states) :]):
            state = self._names[model.states[system.lag_state[lag]]]
            delay = self._formula(system.delay_expressions[system.lag_delay[lag]])
            self._symbols[variable] = f"delay({state},{delay})"

    def _fresh(self, wanted: str) -> str:
        name, count = wanted[:_MAX_NAME_LENGTH], 1
        while name.lower() in self._taken:
            count += 1
            name = f"{wanted[: _MAX_NAME_LENGTH - len(str(count)) - 1]}_{count}"
        self._taken.add(name.lower())
        return name

    def text(self) -> str:
        model, system, names = self._model, self._model.system, self._names
        rates = zip(model.states, system.rate_expressions, strict=True)
        outputs = zip(model.description.outputs, system.output_expressions, strict=True)
        equations = [f"{names[x]}'={self._formula(rate)}" for x, rate in rates]
        equations += [f"aux {names[x.name]}={self._formula(value)}" for x, value in outputs]
        title = " ".join(model.description.title.replace("\\", " ").split())[:200]
        lines = [
            f"# {title or 'A model from epilag'}",
            *(f"# {new} stands for {old}" for old, new in names.items() if new != old),
            *(f"par {names[x]}={number_text(model.values[x])}" for x in model.parameters),
            *(f"{name}={formula}" for formula, name in self._parts.items()),
            *equations,
            *self._starts(),
            self._options(),
            "done",
        ]
        return "\n".join(lines) + "\n"

    def _starts(self) -> Iterable[str]:
        self._may_name_parts = False  # a history cannot use fixed quantities
        model = self._model
        for state, history in zip(model.states, model.system.history_expressions, strict=True):
            name, initial = self._names[state], number_text(model.values[state])
            if history == symbol(state):
                yield f"{name}(0)={initial}"
            else:
                yield from (f"{name}(0)={self._formula(history)}", f"init {name}={initial}")

    def _options(self) -> str:
        t_end = self._model.description.t_end
        # With a delay, XPPAUT's error falls only in proportion to the step.
        steps = max(1e6 if self._model.delays.size else 1e3, min(t_end / _MAX_STEP, 1e9))
        step, stride = t_end / steps, math.ceil(steps / _MAX_ROWS)
        options = f"total={number_text(t_end)}, dt={step:g}, nout={stride}"
        if self._model.delays.size:
            options += f", delay={2 * float(self._model.delays.max()) + 1:g}"
        return f"@ {options}, maxstor={_MAX_ROWS + 10}, bound=1e30"

    def _formula(self, expression: Expression) -> str:
        """XPPAUT takes a minus sign only at the start of a formula or a bracket."""
        parts = expression.args
        if expression.is_Symbol:
            return self._symbols[expression]
        if not parts:
            return number_text(float(expression))
        if expression.is_Add:
            terms = sorted(map(self._formula, parts), key=lambda text: (text[0] == "-", text))
            return self._joined([x if x[0] == "-" else f"+{x}" for x in terms], "+")
        if expression.is_Mul:
            return self._product(parts)
        if expression.is_Pow and parts[0] == se.E:
            return f"exp({self._short(self._formula(parts[1]))})"
        if expression.is_Pow:
            return "^".join(map(self._operand, parts))
        if isinstance(expression, se.Piecewise):
            text = self._short(self._formula(parts[-2]))
            for value, test in reversed(list(zip(parts[:-2:2], parts[1:-2:2], strict=True))):
                holds = _COMPARISONS[type(test)].join(self._operand(x) for x in test.args)
                yes = self._short(self._formula(value))
                text = self._short(f"if({self._short(holds)})then({yes})else({text})")
            return text
        return f"{type(expression).__name__.lower()}({self._short(self._formula(parts[0]))})"

    def _product(self, factors: tuple[Expression, ...]) -> str:
        sign, above, below = "", [], []
        for factor in factors:
            if factor.is_Number and float(factor) < 0:
                sign, factor = "-", -factor
            if factor.is_Pow and factor.args[1] == -1:
                below.append(f"/{self._operand(factor.args[0])}")
            elif not (factor.is_Number and float(factor) == 1):
                above.append(f"*{self._operand(factor)}")
        return sign + self._joined([*(above or ["*1"]), *below], "*")

    def _joined(self, operands: list[str], plain: str) -> str:
        """Each operand starts with its operator."""
        text = operands[0].removeprefix(plain)
        for operand in operands[1:]:
            text = self._short(text) + operand
        return self._short(text)

    def _operand(self, expression: Expression) -> str:
        text = self._short(self._formula(expression))
        is_call = expression.is_Pow and expression.args[0] == se.E
        is_tight = is_call or expression.is_Function or not expression.args or text.isidentifier()
        return text if is_tight and not text.startswith(("-", "if(")) else f"({text})"

    def _short(self, text: str) -> str:
        if len(text) <= _MAX_PART_LENGTH or not self._may_name_parts:
            return text
        if text not in self._parts:
            self._parts[text] = self._fresh(f"part{len(self._parts) + 1}")
        return self._parts[text]
