"""One equilibrium of a model as one or two parameters vary."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epilag._errors import InputError
from epilag._native import Complexes, Floats
from epilag.stability._axis import Axis
from epilag.stability._linearisation import Linearisation
from epilag.stability.continuation._natural_parameter import Limits, follow, settle_at
from epilag.stability.roots._equilibrium_choice import principal
from epilag.stability.roots._spectrum import spectrum_of
from epilag.stability.roots._tracking import census
from epilag.stability.steady_states._range_structure import starts_singular, structure_across
from epilag.stability.steady_states._search import Equilibrium, equilibrium_at, kind_of
from epilag.stability.steady_states._structure import Structure
from epilag.stability.steady_states._verified_search import SteadyStates, is_left, steady_states

Place = tuple[float, ...]
"""A share of each axis."""

INSET = 1e-9
"""Models degenerate where a rate is exactly zero, so ends of ranges are read just inside."""

# Nearer to where, say, deaths stop and the population is closed, rounding hides the equilibrium.
_SINGULAR_INSET = 1e-4
_SAME_STATE = 1e-6
_MOST_RIPPLES = 2e4
_RIPPLES_PER_UNIT = 60.0
_STEPS_PER_UNIT = 500.0
_SECOND_SEARCH = 10.0  # in sites
_STEPS_BETWEEN_SEARCHES = 8
_STRUCTURES_KEPT = 8


class OutOfWork(Exception):
    """The allowance of work is used up."""


class Label(NamedTuple):
    """The number of unstable roots, if known, and the equilibrium's kind or "none"."""

    unstable: int | None
    kind: str


@dataclass(frozen=True, eq=False)
class Site:
    """The equilibrium at one place. `state` is None if there is none."""

    family: "Family"
    place: Place
    state: Floats | None

    @cached_property
    def structure(self) -> Structure:
        return self.family.structure_at(self.place)

    @cached_property
    def linear(self) -> Linearisation:
        assert self.state is not None
        return self.structure.linearise(self.state)

    @property
    def is_full(self) -> bool:
        """Is it endemic, or with no infected states named, is no state empty?"""
        return self.kind == "endemic" or (self.kind == "steady" and np.all(self.state != 0).item())

    @cached_property
    def is_left(self) -> bool:
        """Is it a saddle, which runs from the start leave?"""
        if self.state is None:
            return False
        kept = self.structure.laws.kept
        return is_left(self.structure, [kept[group] for group in self.linear.growing_groups()])

    @cached_property
    def _census(self) -> tuple[int, Complexes]:
        if self.state is None:
            return -1, np.empty(0, complex)
        count, roots, ripples = census(*self.linear.terms, 0.0, self.family.most_ripples)
        self.family.work += ripples / _RIPPLES_PER_UNIT
        return count, roots

    @property
    def unstable(self) -> int | None:
        return self._census[0] if self._census[0] >= 0 else None

    @property
    def roots(self) -> Complexes:
        """Those next to the imaginary axis, without their conjugates."""
        return self._census[1]

    @cached_property
    def kind(self) -> str:
        return self.family.kind_of(self.state)

    @property
    def label(self) -> Label:
        return Label(self.unstable, self.kind)

    @property
    def determinant(self) -> float:
        """Zero where 0 is a root."""
        return float(np.linalg.det(self.linear.at_zero))

    def rightmost(self) -> complex:
        """The root with the largest real part, or nan."""
        if self.state is None:
            return complex(np.nan)
        linear, roots = self.linear, self.roots
        for _ in range(4):
            if not roots.size:
                break
            best = complex(roots[np.argmax(roots.real)])
            line = best.real + 1e-5 * abs(best.real) + 1e-9 * abs(best)
            beyond, roots, _ = census(*linear.terms, line, _MOST_RIPPLES)
            if beyond == 0:
                return best
        roots = spectrum_of(linear).roots
        return complex(roots[0] if roots.size else np.nan)


class Family:
    """Chooses the equilibrium at each place, and follows it from one place to another.

    An `anchor` is an equilibrium at the model's own values, and is followed in a straight line
    from there. If `search` is set, `spectrum`'s choice stands in where the anchor is lost or
    missing, where it is a saddle, and where it is free of disease.
    """

    def __init__(
        self, structure: Structure, axes: Sequence[Axis], anchor: Equilibrium | None, search: bool
    ) -> None:
        self.model = model = structure.model
        self.axes, self.searches = tuple(axes), search
        self.work, self.allowance = 0.0, np.inf  # in sites
        self.most_ripples = _MOST_RIPPLES  # beyond which roots are not counted
        system, n = model.system, len(model.states)
        self.structure = structure_across(structure, axes)
        self._moving = [i for i, x in enumerate(axes) if self.structure.is_moved_by(x.name)]
        self._floors = [
            _SINGULAR_INSET
            * (len(axes) > 1 and i in self._moving and starts_singular(self.structure, x))
            for i, x in enumerate(axes)
        ]
        self._searched: dict[Place, SteadyStates] = {}
        self._latest: dict[Place, Structure] = {}
        self._is_defined_here = bool(np.isfinite(system.rates(model.arguments())).all())
        self._balance = self.structure.balance()
        infected = np.isin(np.arange(n), system.infected)
        self._free = Limits(np.full(n, -np.inf), np.full(n, np.inf), infected, system.stays_at_zero)
        self._limits = self._free._replace(
            lowest=self.structure.lowest, highest=self.structure.highest
        )
        self._anchor = None
        if anchor is not None:
            self._anchor = Site(self, self.own_place, anchor.vector)
            if not (search or self.structure.is_feasible(anchor.vector)):
                self._limits = self._free

    @property
    def own_place(self) -> Place:
        """Where the model's own values are, which may be outside the window."""
        return tuple(
            (self.model.values[name] - low) / (high - low) for name, low, high in self.axes
        )

    def values(self, place: Place) -> list[float]:
        return [
            low + (floor if 0 <= share < floor else share) * (high - low)
            for (_, low, high), share, floor in zip(self.axes, place, self._floors, strict=True)
        ]

    def _named(self, place: Place) -> dict[str, float]:
        return dict(zip((axis.name for axis in self.axes), self.values(place), strict=True))

    def structure_at(self, place: Place) -> Structure:
        if place not in self._latest:
            if len(self._latest) > _STRUCTURES_KEPT:
                self._latest.clear()
            self._latest[place] = self.structure.moved_to(
                self.model.with_unchecked(self._named(place))
            )
        return self._latest[place]

    def check_defined(self, place: Place) -> None:
        values = self._named(place)
        where = " and ".join(f"{name} = {value:.6g}" for name, value in values.items())
        advice = f"The model is undefined at {where}. Narrow the range to leave that out."
        try:
            model = self.model.with_values(values)
        except InputError as error:
            raise InputError(f"{advice} {error}") from None
        if self._is_defined_here and not np.isfinite(model.system.rates(model.arguments())).all():
            raise InputError(advice)

    def kind_of(self, state: Floats | None) -> str:
        return "none" if state is None else kind_of(self.model, state)

    def site(self, place: Place, near: Iterable[Site] = (), thorough: bool = False) -> Site:
        """The chosen equilibrium among those that lead here from `near`.

        All are searched for afresh if `thorough`, or if those leave a doubt.
        """
        self.spend()
        anchored = Site(self, place, self.carried(self._anchor, place) if self._anchor else None)
        if not self.searches or (anchored.is_full and not anchored.is_left):
            return anchored
        near = list(near)
        found = [anchored.state, *(self.carried(each, place) for each in near)]
        states = [each for each in found if each is not None]
        if states and not thorough:
            site = self._preferred(place, states, None)
            # Another equilibrium may have branched off wherever a real root has crossed.
            if any(site.label == each.label for each in near) or not site.is_left:
                return site
        return self._preferred(place, states, self._all(place))

    def walk(self, places: Iterable[Place]) -> Iterator[Site]:
        """The sites at places that are close together."""
        near: list[Site] = []
        for index, place in enumerate(places):
            is_sure = index % _STEPS_BETWEEN_SEARCHES > 0 and near[0].kind == "endemic"
            near = [self.site(place, near, thorough=not is_sure)]
            yield near[0]

    def spend(self, work: float = 1.0) -> None:
        self.work += work
        if self.work > self.allowance:
            raise OutOfWork

    def reach(self, site: Site, place: Place, limited: bool = True) -> tuple[float, Floats | None]:
        """The share of the way to `place` that the site's equilibrium lasts, and its last state."""
        if site.state is None or self._key(site.place) == self._key(place):
            return float(site.state is not None), site.state
        state, limits = site.state.copy(), self._limits if limited else self._free
        if limited and self.searches and (is_below := state < limits.lowest).any():
            # Only a run leads to such a one. It lasts for as long as it stays negative.
            lowest, highest = self._free.lowest, np.where(is_below, 0.0, limits.highest)
            limits = limits._replace(lowest=lowest, highest=highest)
        start, end = site.structure.numbers, self.structure_at(place).numbers
        return follow(self._balance, limits, start, end, state), state

    def carried(self, site: Site, place: Place, limited: bool = True) -> Floats | None:
        share, state = self.reach(site, place, limited)
        return state if share == 1 else None

    def settled(self, place: Place, guess: Floats) -> Site | None:
        """The equilibrium next to a good guess, whether or not it is the chosen one."""
        self.spend(0.3)
        state = guess.copy()
        if self._moving and not settle_at(
            self._balance, self._limits, self.structure_at(place).numbers, state
        ):
            return None
        return Site(self, place, state)

    def are_alike(self, first: Floats | None, second: Floats | None, within: float = 0.0) -> bool:
        """The same but for rounding, or else `within` this share of the states' usual sizes."""
        if first is None or second is None or first is second:
            return first is second
        floor = self._balance.scales * (1.0 if within else _SAME_STATE)
        allowed = (within or _SAME_STATE) * np.maximum(np.abs(first), floor)
        is_close = bool((np.abs(first - second) <= allowed).all())
        return is_close and self.kind_of(first) == self.kind_of(second)

    def _key(self, place: Place) -> Place:
        return tuple(place[i] for i in self._moving)

    def _all(self, place: Place) -> SteadyStates:
        key = self._key(place)
        if key not in self._searched:
            self.spend(3.0)
            steady = self._searched[key] = steady_states(self.structure_at(place), True)
            if not any(self.structure.is_feasible(each.vector) for each in steady.candidates):
                self.spend(_SECOND_SEARCH)
        return self._searched[key]

    def _preferred(self, place: Place, states: list[Floats], searched: SteadyStates | None) -> Site:
        """Among the `searched` equilibria, and any `states` that they lack."""
        listed = searched.found if searched else ()
        distinct = [each.vector for each in listed]
        for state in states:
            if not any(self.are_alike(each, state) for each in distinct):
                distinct.append(state)
        if len(distinct) < 2:
            return Site(self, place, next(iter([*states, *distinct]), None))
        structure = self.structure_at(place)
        if searched and len(distinct) == len(listed) and all(each.isolated for each in listed):
            steady = replace(searched, structure=structure)
        else:
            steady = SteadyStates.of(structure, [equilibrium_at(self.model, x) for x in distinct])
        best = principal(steady, lambda steps: self.spend(1 + steps / _STEPS_PER_UNIT))
        return Site(self, place, best.vector if best else None)


def between(first: Place, second: Place, share: float) -> Place:
    return tuple(a + share * (b - a) for a, b in zip(first, second, strict=True))


def grid_lines(cells: int, offset: float) -> list[float]:
    """Nearly even shares that avoid round numbers, where boundaries like to sit."""
    return [INSET, *((i + offset) / cells for i in range(1, cells)), 1 - INSET]
