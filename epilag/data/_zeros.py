"""A dash, which is zero in many official tables and a missing value in others."""

import re
from collections.abc import Collection

from epilag.data._options import Options
from epilag.data._preview import Preview, listed, question
from epilag.data._table import Table

_DASHES = ("-", "--", "–", "—")
_LEGEND = re.compile(
    r"""(?:^[-–—]\s|(?:^|[\s("'“])[-–—]["'”)]? ?(?:[=:]|means|indicates|denotes|represents) ?)"""
    r"[^.;]{0,40}?(?:\b(?:zero|zéro|cero|nil|néant|no cases|nichts vorhanden|genau null)\b"
    r"|igual a 0\b|(?<=[=:]) ?0(?![.,]?\d))[^.;]{0,40}",
    re.IGNORECASE,
)
_ALTERNATIVE = re.compile(r"\b(?:or|oder|ou|o)\b(?! auf null)|/", re.IGNORECASE)
_LEGEND_ROWS = 50


def zero_marks(table: Table, cells: Collection[str], options: Options, seen: Preview) -> set[str]:
    """The cells that stand for 0. A dash is one only if the user or the file's legend says so."""
    marks = set(options.zero)
    dashes = [x for x in _DASHES if x in cells and x not in marks and x not in options.missing]
    if dashes and (row := _legend_row(table)):
        seen.notes.append(f"A dash was read as 0, as row {row} says that it means.")
        return marks | set(dashes)
    if dashes:
        text = f"{listed(dashes)} was taken as missing. Does it mean zero in this source?"
        seen.offers.append(question("zero", text, dashes))
    return marks


def _legend_row(table: Table) -> int | None:
    for row in (*table.above[:_LEGEND_ROWS], *table.body[-_LEGEND_ROWS:]):
        cells = list(filter(None, row.cells))
        if len(cells) <= 3:
            match = _LEGEND.search(" ".join(cells)[:1000])
            if match and not _ALTERNATIVE.search(match[0]):
                return row.number
    return None
