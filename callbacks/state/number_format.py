"""Numbers as people type them, and as links hold them."""

import math
import re

from epilag import InputError

_DECIMAL = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[+-]?[0-9]+)?", re.IGNORECASE)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_LONGEST_QUOTE = 30
_LARGEST = 1e30


def quoted(text: str) -> str:
    return f"“{text[:_LONGEST_QUOTE]}{'…' if len(text) > _LONGEST_QUOTE else ''}”"


def read_number(text: str, what: str) -> float:
    """A comma is a decimal mark, unless it could as well mark thousands."""
    text = text.strip().replace("−", "-")
    if not text:
        raise InputError(f"{what} is empty. Enter a number.")
    if _THOUSANDS_OR_DECIMAL.fullmatch(text):
        raise InputError(
            f"{what}: {quoted(text)} can be read two ways. "
            f"Write {text.replace(',', '')} or {text.replace(',', '.')}."
        )
    if text.lower().lstrip("+-") not in ("inf", "infinity", "nan", "∞"):
        if len(text) > 400 or not _DECIMAL.fullmatch(text):
            raise InputError(f"{what}: {quoted(text)} is not a number. Enter one such as 0.5.")
        value = float(text.replace(",", "."))
        if abs(value) <= _LARGEST:
            return value
        if math.isfinite(value):
            raise InputError(f"{what} is too large to compute with. Stay below 1e30.")
    raise InputError(f"{what} must be a finite number, not {quoted(text)}.")


def write_number(value: float) -> str:
    """The shortest text that reads back as exactly this value."""
    return repr(float(value)).removesuffix(".0").replace("e+", "e").replace("e-0", "e-")
