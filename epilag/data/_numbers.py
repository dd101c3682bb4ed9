"""Numbers as people write them, with either decimal mark."""

import math
import re
from collections.abc import Iterable, Sequence

from epilag._errors import InputError
from epilag.data._preview import ask, quoted

_MAX_NUMBER_LENGTH = 40
_MISSING_MARKS = frozenset(
    {"", "-", "--", "–", "—", ".", "..", "...", ":", "?", "*", "x", "na", "n/a", "n.a.", "nan"}
    | {"nd", "n.d.", "nr", "k.a.", "null", "none", "missing", "unknown", "<na>", "#n/a", "#nv"}
    | {"#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)


class Stored(str):
    """A number that a workbook holds as a number, so that its point is a decimal point."""


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    marks = f"[{thousands} '’]"
    grouped = rf"[1-9]\d{{0,2}}(?:{marks}\d{{3}})+|[1-9]\d?(?:{marks}\d\d)+{marks}\d{{3}}"
    fraction = rf"(?:[{decimal}]\d*)?"
    plain = rf"(?:\d+{fraction}|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
    return re.compile(rf"[-+−]?(?:(?:{grouped}){fraction}|{plain})(?: ?%)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("−", "-", ", '’%"),
    ",": str.maketrans("−,", "-.", ". '’%"),
}


def number(cell: str, decimal: str) -> float | None:
    if isinstance(cell, Stored):
        value = float(cell)
    elif len(cell) <= _MAX_NUMBER_LENGTH and _PATTERNS[decimal].fullmatch(cell):
        value = float(cell.translate(_TO_PYTHON[decimal]))
    else:
        return None
    return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING_MARKS


def decimal_mark(cells: Sequence[str], elsewhere: Iterable[str]) -> str:
    """The mark that a column's `cells` use. Other columns' cells settle a case like 2.021."""
    proof, ambiguous = _evidence(cells)
    if len(proof) == 2:
        raise InputError(
            f"One column has both {quoted(proof['.'])} and {quoted(proof[','])}, which cannot "
            "share a decimal mark. Write all its numbers one way."
        )
    if ambiguous is None:
        return next(iter(proof), ".")
    others = _evidence(elsewhere)[0]
    if not proof:
        proof = others
        # Counts like 998 beside 1.021 are hardly decimals, whatever other columns use.
        if any(mark in ambiguous for mark in proof) and any(map(str.isdecimal, cells)):
            proof = {}
    elif any(mark in ambiguous for mark in proof):
        proof |= others  # one stray 12.5 must not turn a column of thousands into decimals
    if len(proof) != 1:
        raise ask(
            "decimal",
            f"{quoted(ambiguous)} is {number(ambiguous, '.'):.12g} if the decimal mark is a point, "
            f"and {number(ambiguous, ','):.12g} if it is a comma. Which is it?",
            ".,",
        )
    return next(iter(proof))


def _evidence(cells: Iterable[str]) -> tuple[dict[str, str], str | None]:
    """For each mark, a cell that can be read only with it; and one that can be read both ways."""
    proof: dict[str, str] = {}
    ambiguous = None
    for cell in dict.fromkeys(each for each in cells if not isinstance(each, Stored)):
        if "." in cell or "," in cell:
            marks = [mark for mark in ".," if number(cell, mark) is not None]
            if len(marks) == 2:
                ambiguous = ambiguous or cell
            elif marks:
                proof.setdefault(marks[0], cell)
    return proof, ambiguous
