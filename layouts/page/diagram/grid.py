"""Placing boxes on a grid, so that linked ones are neighbours and flows run one way."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from heapq import nsmallest
from typing import NamedTuple

from epilag.equations import populations

Cell = tuple[int, int]  # column, row

_LONGEST_STRAIGHT = 8
_EFFORT = 120  # partial placements that are kept, times boxes
_NEAR = [(x, y) for x in range(-2, 3) for y in range(-2, 3) if 0 < abs(x) + abs(y) <= 2]


class Link(NamedTuple):
    source: str
    target: str
    is_flow: bool  # or else an influence
    pull: int  # how much an influence wants its ends to be near


def _order(names: Sequence[str], links: Sequence[Link]) -> list[str]:
    """Each box after one that it is linked with, by a flow if there is one."""
    flows, any_links = ({name: set[str]() for name in names} for _ in range(2))
    for source, target, is_flow, _ in links:
        for neighbours in (any_links, flows) if is_flow else (any_links,):
            neighbours[source].add(target)
            neighbours[target].add(source)
    placed: dict[str, None] = {}
    while waiting := [name for name in names if name not in placed]:
        linked = (x for each in (flows, any_links) for x in waiting if each[x] & placed.keys())
        placed[next(linked, waiting[0])] = None
    return list(placed)


class _Tie(NamedTuple):
    """All the links between a box and the one that was placed as number `other`."""

    other: int
    is_flow: bool
    way: int  # 1 if the flow is from the other box, -1 if it is to it, and 0 if it is both
    weight: float

    def cost(self, along: int, across: int) -> float:
        """For a box that is so far ahead of the other and so far aside."""
        length = abs(along) + abs(across)
        if not self.is_flow:
            return self.weight * (length + 0.6 * (across == 0) + 0.1 * (across < 0 or along < 0))
        if length > 1:
            return self.weight * (length + (0.4 if along and across else 0.1))
        if across:
            return 0.3 if across > 0 else 0.4
        return 0.6 if along * self.way < 0 else 0.02 * (along < 0)


def _ties(order: Sequence[str], links: Sequence[Link]) -> list[list[_Tie]]:
    rank = {name: index for index, name in enumerate(order)}
    flows = {(rank[x.source], rank[x.target]) for x in links if x.is_flow}
    pairs = Counter[tuple[int, ...]]()
    for each in links:
        pairs[tuple(sorted((rank[each.source], rank[each.target])))] += each.pull
    ties: list[list[_Tie]] = [[] for _ in order]
    for (first, last), pull in pairs.items():
        onward, back = (first, last) in flows, (last, first) in flows
        # The way back to the start of a cycle may be long.
        is_return = back and not onward and any(target == last for _, target in flows)
        weight = 0.15 if is_return else onward + back or 0.15 * min(pull, 3)
        ties[last].append(_Tie(first, onward or back, onward - back, weight))
    return ties


@lru_cache(maxsize=64)
def cells(
    names: tuple[str, ...], links: tuple[Link, ...], columns: int, is_upright: bool
) -> Mapping[str, Cell]:
    """By a beam search. Flows run down if it `is_upright`, and otherwise to the right.

    A population that is too long for that winds down the page, with every other row backwards.
    """
    order = _order(names, links)
    ties = _ties(order, links)
    groups = populations(names, [(x.source, x.target) for x in links if x.is_flow])
    winds = max(map(len, groups.values())) > _LONGEST_STRAIGHT
    is_upright &= not winds and len(names) <= _LONGEST_STRAIGHT

    def extended(cost: float, placed: tuple[Cell, ...]) -> Iterator[tuple[float, tuple[Cell, ...]]]:
        xs, ys = zip(*placed, strict=True)
        left, right, top, bottom = min(xs), max(xs), min(ys), max(ys)
        own = ties[len(placed)]
        near = {(xs[tie.other] + x, ys[tie.other] + y) for tie in own for x, y in _NEAR}
        spare = (
            {(left, bottom + 1), (right + 1, top)} if own or is_upright else {(left, bottom + 1)}
        )
        group = groups[order[len(placed)]]
        # Two populations in one line would look like one.
        foreign = {
            cell[not is_upright]
            for cell, x in zip(placed, order, strict=False)
            if len(group) > 1 and x not in group and len(groups[x]) > 1
        }
        for x, y in (near | spare) - {*placed}:
            if max(right, x) - min(left, x) >= columns or (winds and min(x, y) < 0):
                continue
            wider, taller = max(x - right, left - x, 0), max(y - bottom, top - y, 0)
            added = 0.5 * wider + 0.1 * taller if is_upright else 0.05 * wider + 0.45 * taller
            added += 0.4 * ((x if is_upright else y) in foreign)
            for tie in own:
                dx, dy = x - xs[tie.other], y - ys[tie.other]
                dx *= -1 if winds and y % 2 else 1
                added += tie.cost(dy, dx) if is_upright else tie.cost(dx, dy)
            yield cost + added, (*placed, (x, y))

    best: list[tuple[float, tuple[Cell, ...]]] = [(0.0, ((0, 0),))]
    for _ in order[1:]:
        best = nsmallest(_EFFORT // len(order) or 1, (x for each in best for x in extended(*each)))
    xs, ys = (sorted({*each}) for each in zip(*best[0][1], strict=True))
    return {
        name: (xs.index(x), ys.index(y)) for name, (x, y) in zip(order, best[0][1], strict=True)
    }
