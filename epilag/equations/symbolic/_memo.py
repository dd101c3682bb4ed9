"""A result for each distinct part of an expression, worked out once."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Expression = Any  # SymEngine ships no types.

_T = TypeVar("_T")


class Memo(Generic[_T]):
    """Calls `compute(expression, memo)`, which can ask the memo about the parts.

    SymEngine gives sin(2.0*x) and sin(3.0*x) one hash, so a plain dictionary of such terms takes
    quadratic time. Here their text tells them apart.
    """

    def __init__(self, compute: Callable[[Expression, "Memo[_T]"], _T]) -> None:
        self._compute = compute
        self._first: dict[int, Expression] = {}
        self._known: dict[object, _T] = {}

    def __call__(self, expression: Expression) -> _T:
        code = hash(expression)
        is_first = self._first.setdefault(code, expression) == expression
        key = code if is_first else (str(expression), expression)
        if key not in self._known:
            self._known[key] = self._compute(expression, self)
        return self._known[key]

    def __len__(self) -> int:
        return len(self._known)
