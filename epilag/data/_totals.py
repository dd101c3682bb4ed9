"""Finding the rows that are totals of others, so that no sum counts cases twice unawares.

A total is known by its name, or by following a sum of other rows more closely than chance allows.
That sum may be a multiple of it, as where there are subtotals, and it need not be exact.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from epilag.data._entries import Entries, Entry
from epilag.data._numbers import number
from epilag.data._options import folded
from epilag.data._table import Table

Array = NDArray[np.float64]

_TOTAL = re.compile(
    r"\b(?:sub)?tot(?:al[est]?|aal|aux)\b|\b(?:ins)?gesamt\b|^sum(?:me|ma)?$|[合总総總小][计計数]"
    r"|\b(?:итого|всего|razem|ogółem|celkem|toplam|yhteensä)\b|^(?:합계|전체)$"
)
# These may also name a part, so they count only for a row that no other exceeds.
_WHOLE = re.compile(
    r"(?:all|alle|alla|both|tous|toutes|tod[oa]s|tutt[ei]|ambos|ensemble)(?: .*)?|overall|persons"
    r"|world(?:wide)?|global|welt|monde|mundo|national|nationwide|nacional|riket|0+\+|全[国國球]|전국"
)
_MAX_LABELS = 6
_MAX_REGRESSED = 400
_MAX_LEVELS = 8
_NEARLY = 0.05  # cases of unknown place are in the total, but in none of its parts
_ODDS = 200  # against chance, for one comparison
_SEARCH_ODDS = 10_000  # for each row whose parts were searched for


@dataclass(frozen=True)
class Totals:
    """Totals among one column's values, largest first. With no column, they are row numbers."""

    column: str | None
    labels: list[str]
    has_whole: bool  # the first covers all the other rows


def totals_among(table: Table, entries: Entries) -> list[Totals]:
    items = entries.items
    time = Counter(entry.time for entry in items).most_common(1)[0][0]
    times = _codes([entry.time for entry in items], ordered=True)
    values = np.array(list(map(cache(_amount), (entry.cell for entry in items))))
    columns = _label_columns(table, entries, [entry for entry in items if entry.time == time])
    found = []
    for n, codes in columns.items():
        labels = list(dict.fromkeys(entry.row.at(n) for entry in items))
        rows, has_whole = _total_rows(_grid(codes, times, values), labels)
        if rows:
            found.append(Totals(table.names[n], [labels[row] for row in rows], has_whole))
    if found:
        # A column of levels is equal throughout, which says less than a place's name does.
        return [each for each in found if each.has_whole] or found
    # A subtotal may be marked only by a combination, such as a country with no province.
    codes = _series_codes([c for n, c in columns.items() if not table.holds_numbers(n)], times)
    if any(np.array_equal(codes, each) for each in columns.values()):
        return []
    rows, has_whole = _total_rows(_grid(codes, times, values), [])
    firsts = np.unique(codes, return_index=True)[1]
    numbers = [str(items[firsts[row]].row.number) for row in rows]
    return [Totals(None, numbers, has_whole)] if rows else []


def _amount(cell: str) -> float:
    """Before the decimal mark is known, 1.021 is the whole number."""
    both = [x for mark in ".," if (x := number(cell, mark)) is not None and abs(x) < 1e15]
    return max(both, key=abs, default=0.0)


def _codes(keys: Sequence[Hashable], ordered: bool = False) -> NDArray[np.intp]:
    distinct = list(dict.fromkeys(keys))
    code = {key: n for n, key in enumerate(sorted(distinct) if ordered else distinct)}  # type: ignore[type-var]
    return np.fromiter(map(code.__getitem__, keys), np.intp, len(keys))


def _label_columns(
    table: Table, entries: Entries, clashing: list[Entry]
) -> dict[int, NDArray[np.intp]]:
    """Each entry's group, in the columns that tell the rows of one time apart."""
    groups = {n: len({entry.row.at(n) for entry in clashing}) for n in entries.label_columns}
    differing = sorted((n for n in groups if groups[n] > 1), key=table.holds_numbers)
    columns: dict[int, NDArray[np.intp]] = {}
    for n in differing[: 2 * _MAX_LABELS]:
        if table.holds_numbers(n) and (
            len(set(table.samples[n])) > groups[n] + 2 or (groups[n] == len(clashing) and columns)
        ):
            continue  # a measurement, not a code
        codes = _codes([entry.row.at(n) for entry in entries.items])
        if not any(np.array_equal(codes, each) for each in columns.values()):
            columns[n] = codes
        if len(columns) == _MAX_LABELS:
            break
    return columns


def _series_codes(columns: list[NDArray[np.intp]], times: NDArray[np.intp]) -> NDArray[np.intp]:
    """One code for each combination of labels. Rows that are alike in all go by their order."""
    codes = np.zeros(len(times), np.intp)
    for each in columns:
        codes = np.unique(codes * (each.max() + 1) + each, return_inverse=True)[1]
    places = codes * (times.max() + 1) + times
    order = np.argsort(places, kind="stable")
    turns = np.empty_like(codes)
    turns[order] = np.arange(len(order)) - np.searchsorted(places[order], places[order])
    return _codes((codes * (turns.max() + 1) + turns).tolist())


def _grid(codes: NDArray[np.intp], times: NDArray[np.intp], values: Array) -> Array:
    """A row for each code and a column for each time, or for some if most cells would be empty."""
    height = int(codes.max()) + 1
    stride = height * (int(times.max()) + 1) // (2 * len(values) + 100_000) + 1
    kept, width = times % stride == 0, int(times.max()) // stride + 1
    places = codes[kept] * width + times[kept] // stride
    return np.bincount(places, values[kept], height * width).reshape(height, width).astype(float)


def _total_rows(grid: Array, labels: list[str]) -> tuple[list[int], bool]:
    sizes = grid.sum(axis=1)
    names = [folded(label[:100]) for label in labels]
    named = {n for n, name in enumerate(names) if _TOTAL.search(name)}
    named = named if len(named) < len(names) else set()
    wholes = named | {n for n, name in enumerate(names) if _WHOLE.fullmatch(name)}
    # A total may be a little short of its one large part.
    top = max((n for n in wholes if sizes[n] >= 0.99 * sizes.max()), key=sizes.item, default=None)
    changes = np.diff(grid, prepend=0)
    if (changes < 0).sum() < 0.05 * (changes > 0).sum():
        grid = changes  # running totals would show one coincidence again and again
    largest = int(sizes.argmax())
    if top is None and _is_whole(grid, largest):
        top = largest
    found = named | {*_beside_their_parts(grid, sizes), *_by_regression(grid, sizes)}
    rest = sorted(found - {top}, key=lambda n: (-sizes[n], n))
    return (rest, False) if top is None else ([top, *rest], True)


def _chances(total: Array, parts: Array, ratio: float) -> tuple[Array, Array]:
    """At each time, the chance that unrelated counts agree exactly, and as closely as these do.

    It takes the counts to be as alike as they could be, and no more scattered than Poisson's.
    """
    width = np.sqrt(2 * np.pi * (np.abs(parts) + ratio**2 * np.abs(total)))
    width = np.maximum(width[(total != 0) | (parts != 0)], 1)
    misses = np.abs(parts - ratio * total)[(total != 0) | (parts != 0)]
    return 1 / width, np.minimum((2 * misses + 1) / width, 1)


def _follows(total: Array, parts: Array, odds: float, levels: int = 1) -> bool:
    """Whether `parts` is `levels` times `total`, or nearly, by at least these odds."""
    if total.sum() <= 0 or abs((ratio := parts.sum() / total.sum()) / levels - 1) > _NEARLY:
        return False
    # Each factor has a mean of at most 1 by chance, so their product exceeds the odds rarely.
    exactly, closely = _chances(total, parts, levels)
    is_exact = (parts == levels * total)[(total != 0) | (parts != 0)]
    evidence = np.log(0.7 * is_exact / exactly + 0.15 / np.sqrt(closely)).sum()
    if is_exact.all():
        evidence = -np.log(exactly).sum()
    steadily = np.sort(_chances(total, parts, ratio)[1])[1:]  # the ratio can match one time
    return bool(max(evidence, np.log(0.4 / steadily**0.6).sum()) > np.log(odds))


def _is_whole(grid: Array, top: int) -> bool:
    total, parts = grid[top], grid.sum(axis=0) - grid[top]
    levels = round(parts.sum() / total.sum()) if total.sum() > 0 else 0
    if not 0 < levels <= _MAX_LEVELS:
        return False
    # A table of one or two times can show no more than that it adds up.
    if levels < np.count_nonzero(grid.any(axis=1)) - 1 and np.array_equal(parts, levels * total):
        return _follows(total, parts, 5 * levels, levels)
    return _follows(total, parts, _ODDS, levels)


def _beside_their_parts(grid: Array, sizes: Array) -> Iterator[int]:
    """Subtotals that stand just before their parts, or just after."""
    if len(grid) < 3 or sizes.min() < 0:
        return
    running = np.vstack([np.zeros(grid.shape[1]), grid.cumsum(axis=0)])
    ends = np.concatenate([[0], sizes.cumsum()])
    rows = np.arange(len(grid))
    for edges, sign in ((rows + 1, 1), (rows, -1)):
        wanted = ends[edges] + sign * sizes
        far = np.searchsorted(ends, wanted).clip(1, len(grid))
        far -= wanted - ends[far - 1] < ends[far] - wanted
        close = (np.abs(ends[far] - wanted) < _NEARLY * sizes) & (np.abs(far - edges) > 1)
        for n in sorted(rows[close], key=lambda n: -sizes[n])[:_MAX_REGRESSED]:
            parts = sign * (running[far[n]] - running[edges[n]])
            if _follows(grid[n], parts, _SEARCH_ODDS * len(grid)):
                yield int(n)


def _by_regression(grid: Array, sizes: Array) -> Iterator[int]:
    """Subtotals anywhere, given more times than rows: regress each row on all the smaller ones."""
    rows = np.argsort(sizes, kind="stable")[-_MAX_REGRESSED:]
    rows = rows[sizes[rows] > 0][: max(grid.shape[1] - 2, 0)]
    if len(rows) < 3:
        return
    ordered = grid[rows]
    weighted = ordered / np.sqrt(np.abs(ordered).sum(axis=0) + 1)
    products = weighted @ weighted.T
    ridge = np.diag(1e-9 * products.diagonal() + 1e-12)
    inverse = np.linalg.inv(np.linalg.cholesky(products + ridge))
    are_parts = np.tril(-inverse / inverse.diagonal()[:, None] > 0.5, -1)
    for n, parts in enumerate(are_parts @ ordered):
        if are_parts[n].sum() > 1 and _follows(ordered[n], parts, _SEARCH_ODDS * len(grid)):
            yield int(rows[n])
