"""Recognising the conditions of `global` that cross zero at set times."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import symengine as se

from epilag._errors import InputError
from epilag.equations.symbolic._functions import FUNCTIONS
from epilag.equations.symbolic._memo import Expression
from epilag.equations.symbolic._translator import TIME, Translator, symbol
from epilag.equations.syntax._ast import Formula, Node, Statement

JUST_AFTER = 1e-200
"""Added to a time of 0, at which XPPAUT sees no crossing."""

_ONE, _ZERO = se.S.One, se.S.Zero
_Terms = defaultdict[Expression, Expression]


@dataclass(frozen=True)
class Schedule:
    """In `first`, the `clock` stands for its own start."""

    first: Expression
    period: Expression | None = None
    clock: str | None = None


class OnlyTouchesZero(Exception):
    """A sawtooth such as mod(t,T) comes down to zero, and never crosses it."""


class Schedules:
    """Signs and ranges are judged at the file's `values`."""

    def __init__(
        self, statements: Sequence[Statement], values: Mapping[str, float], states: Sequence[str]
    ) -> None:
        parameters = sorted(values.keys() - {*states})
        self._translator = Translator(states, parameters, statements)
        self._rates = {each.name: each.formula.tree for each in statements if each.is_rate}
        self._constants = {*map(symbol, parameters)}
        self._values = {symbol(name): se.RealDouble(value) for name, value in values.items()}

    def of(self, rising: Node, clocks: Mapping[str, Node]) -> Schedule | None:
        """When `rising` passes zero from below, if that is known in advance.

        `clocks` are the states that only this event sets, each with its new value.
        """
        try:
            terms = self._terms(self._expression(rising))
            moving = list(terms.keys() - {_ONE, TIME})
            if not moving:
                return self._once(terms[TIME], terms[_ONE])
            if len(moving) > 1:
                return None
            if isinstance(moving[0], se.floor | se.sin | se.cos):
                return self._periodic(terms, moving[0])
            clock = next((name for name in clocks if symbol(name) == moving[0]), None)
            return self._by_clock(terms, clock, clocks[clock]) if clock else None
        except InputError:  # reading the whole model reports it, with its line
            return None

    def is_straight(self, condition: Node) -> bool:
        """Is it linear in time and the states?"""
        try:
            return not any(each.args for each in self._terms(self._expression(condition)))
        except InputError:
            return False

    def _expression(self, tree: Node) -> Expression:
        return self._translator.value(Formula(tree, ""))

    def value(self, constant: Expression) -> float:
        """nan if it has no finite value."""
        try:
            value = float(constant.subs(self._values))
        except (RuntimeError, TypeError):
            return math.nan
        return value if math.isfinite(value) else math.nan

    def _terms(self, expression: Expression) -> _Terms:
        """The constant factor of each part that changes. The constant term is that of 1."""
        terms: _Terms = defaultdict(lambda: _ZERO)
        pending = [(_ONE, expression)]
        while pending:
            factor, part = pending.pop()
            factors = part.args if part.is_Mul else (part,)
            moving = [each for each in factors if not each.free_symbols <= self._constants]
            if part.is_Add:
                pending += [(factor, each) for each in part.args]
            elif not moving:
                terms[_ONE] += factor * part
            elif part.is_Mul and len(moving) == 1:
                pending.append(
                    (se.Mul(factor, *(x for x in factors if x is not moving[0])), moving[0])
                )
            else:
                terms[part] += factor
        return terms

    def _once(self, slope: Expression, start: Expression) -> Schedule | None:
        if not self.value(slope) > 0 > self.value(start):
            return None
        time = _scaled(start, -1 / slope)
        return Schedule(se.Add(*(x for x in _addends(time) if x != se.RealDouble(JUST_AFTER))))

    def _by_clock(self, terms: _Terms, name: str, reset: Node) -> Schedule | None:
        """A state with a constant rate, which the event sets back by the same time at each turn."""
        clock, rate = symbol(name), self._expression(self._rates[name])
        if not rate.free_symbols <= self._constants:
            return None
        weight = terms[clock]
        slope = terms[TIME] if rate.is_zero else terms[TIME] + weight * rate
        if not (once := self._once(slope, terms[_ONE] + weight * clock)):
            return None
        new = self._terms(self._expression(reset))
        if not new.keys() <= {_ONE, TIME, clock}:
            return None
        # The condition just after the event, given that it was zero just before.
        lost = 1 - new[clock]
        drift = _scaled(terms[TIME], lost) + _scaled(new[TIME], weight)
        after = _scaled(terms[_ONE], lost) + _scaled(new[_ONE], weight)
        again = self._once(slope, after) if drift.is_zero else None
        return again and Schedule(once.first, again.first, name)

    def _periodic(self, terms: _Terms, wave: Expression) -> Schedule | None:
        """A sine, a cosine or the sawtooth of a mod. Phases are counted in whole turns."""
        inner = self._terms(wave.args[0])
        if not inner.keys() <= {_ONE, TIME}:
            return None
        speed, phase, height = inner[TIME], inner[_ONE], terms[wave]
        if not (abs(self.value(speed)) > 0 and abs(self.value(height)) > 0):
            return None
        if isinstance(wave, se.floor):
            balance = terms[TIME] / (height * speed)
            is_sawtooth = balance.is_Number and math.isclose(self.value(balance), -1)
            if not (is_sawtooth and self.value(speed) > 0):
                return None
            level = _scaled(terms[_ONE], 1 / height) + phase
            if self.value(level) in (0, 1):
                raise OnlyTouchesZero
            if not 0 < self.value(level) < 1:
                return None
            crossing = level if self.value(height) < 0 else _ONE
        else:
            level = _scaled(terms[_ONE], -1 / height)
            if not (terms[TIME].is_zero and abs(self.value(level)) < 1):
                return None
            direction = 1 if self.value(speed) > 0 else -1
            angle = _ZERO if level.is_zero else se.asin(level) / math.tau
            crossing = angle if self.value(height) * direction > 0 else 0.5 - angle
            crossing -= 0.25 if isinstance(wave, se.cos) else 0
            speed, phase = direction * speed / math.tau, _scaled(phase, direction / math.tau)
            crossing *= direction
        turns = crossing + _scaled(phase, -1)
        if not (isinstance(wave, se.floor) and phase.is_zero):
            turns += 1 + FUNCTIONS["floor"][1](-turns)  # above 0, and at most 1
        return Schedule(_scaled(turns, 1 / speed), 1 / speed)


def _addends(expression: Expression) -> tuple[Expression, ...]:
    return tuple(expression.args) if expression.is_Add else (expression,)


def _scaled(expression: Expression, factor: Expression) -> Expression:
    """Multiplied term by term, so that like terms cancel."""
    products = (each * factor for each in _addends(expression))
    return se.Add(*(each for each in products if not each.is_zero))
