"""A value as a paper prints it, and whether a computed one agrees with it."""

import operator
import re
from collections.abc import Sequence
from decimal import Decimal

from epilag._errors import InputError, suggestion

_NUMBER = re.compile(r"(<=|>=|<|>)?\s*(-?[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]{1,2})?)")
_BOUNDS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def check_printed(text: str, words: Sequence[str], location: str, key: str) -> None:
    """Raise unless `text` is one of `words` or, if there are none, a number or a bound."""
    if words and text not in words:
        raise InputError(f"{location}: '{key}' cannot be '{text}'. {suggestion(text, words)}")
    if not words and not _NUMBER.fullmatch(text):
        raise InputError(f'{location}: write \'{key}\' like "0.130" or "< 1", not "{text}".')


def tolerance_of(text: str) -> float | None:
    """Half a unit of the last printed digit. None for a word or a bound."""
    match = _NUMBER.fullmatch(text)
    if not match or match[1]:
        return None
    return 0.5 * 10.0 ** int(Decimal(match[2]).as_tuple().exponent)


def compared(left: float, sign: str, right: float) -> bool:
    return bool(_BOUNDS[sign](left, right))


def agrees(text: str, computed: float | str) -> bool:
    match = _NUMBER.fullmatch(text)
    if isinstance(computed, str) or not match:
        return computed == text
    if match[1]:
        return compared(computed, match[1], float(match[2]))
    # A value exactly halfway may have been rounded either way.
    return abs(computed - float(match[2])) <= (tolerance_of(text) or 0.0) * (1 + 1e-9)
