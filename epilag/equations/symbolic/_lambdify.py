"""Expressions to machine code."""

import ctypes
import hashlib
import math
from collections.abc import Mapping, Sequence
from functools import partial
from weakref import WeakValueDictionary

import numpy as np
import symengine as se

from epilag._errors import InputError
from epilag._native import Floats, Pointer
from epilag.equations.symbolic._memo import Expression, Memo
from epilag.equations.symbolic._size import is_real_number

# LLVM's optimiser takes quadratic time over a long function.
_MAX_OPTIMISED_PARTS = 1000


class _MachineCode:
    def __init__(
        self, symbols: Sequence[Expression], values: Sequence[Expression], is_optimised: bool
    ) -> None:
        # A list of plain names and numbers, as most delays and histories are, needs no compiler.
        options: dict[str, object] = {"backend": "lambda"}
        if any(each.args for each in values):
            options = {"backend": "llvm", "cse": True, "opt_level": int(is_optimised)}
        self.function = se.Lambdify(list(symbols), values or [0], **options)
        function, context = self.function.as_ctypes()
        address = ctypes.cast(function, ctypes.c_void_p).value or 0
        self.pointer: Pointer = (address, context.value)


# Most edits of a model leave most of its functions as they were. Each takes 5 ms and 200 kB.
_in_use: WeakValueDictionary[tuple[object, ...], _MachineCode] = WeakValueDictionary()


class CompiledFunction:
    """Machine code for a list of expressions, callable from Python and from compiled loops."""

    def __init__(self, symbols: Sequence[Expression], expressions: Sequence[Expression]) -> None:
        self._size = len(expressions)
        is_real = Memo(_is_real)
        # SymEngine ends the process on a number that LLVM has no type for. The derivative of
        # (-2)^x holds one.
        values = [
            each if is_real(each) else se.RealDouble(math.nan)
            for each in (se.Add(x) for x in expressions)  # plain numbers become SymEngine's
        ]
        if not set().union(*(each.free_symbols for each in values)) <= set(symbols):
            raise InputError("A formula uses a gamma_delay or integral that the equations lack.")
        places = {each: place for place, each in enumerate(symbols)}
        key = (len(symbols), *map(Memo(partial(_digest, places)), values))
        if (code := _in_use.get(key)) is None:
            is_optimised = len(is_real) <= _MAX_OPTIMISED_PARTS
            code = _in_use[key] = _MachineCode(symbols, values, is_optimised)
        self._code, self._source = code, (tuple(symbols), values)
        self.pointer = code.pointer  # valid while this object lives

    def __reduce__(self) -> tuple[object, ...]:
        """An address holds only in this process, and machine code only on this processor."""
        return CompiledFunction, self._source

    def __call__(self, arguments: Floats) -> Floats:
        """Shape (..., arguments) to (..., expressions)."""
        if arguments.ndim == 1:
            out = np.empty(max(self._size, 1))
            self._code.function.unsafe_real(np.ascontiguousarray(arguments), out)
            return out[: self._size]
        values: Floats = self._code.function(np.ascontiguousarray(arguments))
        return values.reshape(*arguments.shape[:-1], -1)[..., : self._size]


def _is_real(expression: Expression, is_real: Memo[bool]) -> bool:
    if isinstance(expression, se.Number):
        return isinstance(expression, se.RealDouble) or is_real_number(expression)
    return all(map(is_real, expression.args))


def _digest(places: Mapping[Expression, int], expression: Expression, digest: Memo[bytes]) -> bytes:
    """Text would round the numbers, and equality ignores the order in which terms are added."""
    parts: object
    if isinstance(expression, se.RealDouble):
        parts = float(expression)
    else:
        parts = [*map(digest, expression.args)] or (str(expression), places.get(expression))
    return hashlib.sha256(repr((type(expression), parts)).encode()).digest()
