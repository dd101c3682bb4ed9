"""Linearisation about an equilibrium, and its characteristic matrix."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from typing import Literal

import numpy as np
from scipy.linalg.lapack import dgeev
from scipy.sparse.csgraph import connected_components

from epilag._budget import check_time
from epilag._native import Complexes, Flags, Floats, Integers
from epilag.equations import CompiledFunction, Model, System

_CORNER_PROBE = 1e-9  # as a fraction of each state
_ROUNDING = 1e-13
_MIN_JUMP = 1e-6
_MAX_FADING = 600.0
_ENTRIES_AT_ONCE = 250_000
_JUST_ABOVE_ZERO = np.array([1e-100, 1e-150])
_NO_ROWS = np.empty(0, np.int64)

Switching = Literal["slides", "spirals", "overshoots", "repels", "unknown"]
"""What runs do at the threshold on which an equilibrium rests."""


@dataclass(frozen=True, eq=False)
class Linearisation:
    """x'(t) = sum over k of matrices[k] @ x(t - delays[k]), where delays[0] is 0.

    In a `conserved` row the matrices sum to zero: it is a total with people in transit. Only
    disturbances that keep that total count, so the root that it puts at zero is left out. So is the
    root at -mu in the row of an integral whose weight is `fading` at the rate mu.

    On a threshold, each gap that the `switching` holds at zero is a conserved row too.
    """

    delays: Floats
    matrices: Floats
    conserved: Integers = field(default_factory=lambda: _NO_ROWS)
    fading: Floats | None = None  # for each row, or 0
    switching: Switching | None = None

    @property
    def is_unsettled(self) -> bool:
        """Does a switch drive runs away, however close they start? Then no root is meaningful.

        The matrices have a high gain in its place, which is enough to tell a saddle.
        """
        return self.switching in ("overshoots", "repels")

    @property
    def least_unstable(self) -> int:
        """If it `is_unsettled`: 1 for a saddle, and 2 for the pair of roots that waves need."""
        return 2 - len(self.growing_groups()) % 2

    @property
    def removed(self) -> Floats:
        """For each row, minus the root that is left out, or -1 if it has none."""
        if self.fading is None and not self.conserved.size:
            return _none_removed(self.size)
        rates = np.full(self.size, -1.0)
        if self.fading is not None:
            rates[self.fading > 0] = self.fading[self.fading > 0]
        rates[self.conserved] = 0.0
        return rates

    @cached_property
    def terms(self) -> tuple[Floats, Floats, Floats]:
        """The first arguments of the compiled root finders."""
        return self.delays, np.ascontiguousarray(self.matrices), self.removed

    @cached_property
    def at_zero(self) -> Floats:
        """Minus the characteristic matrix at s = 0. Without delays it is the Jacobian."""
        matrix: Floats = self.matrices.sum(axis=0)
        for row in self.conserved:
            matrix[row] = -self.delays @ self.matrices[:, row]
            matrix[row, row] -= 1
        return matrix

    def growing_groups(self) -> list[Integers]:
        """The `groups` that are sure to have a positive real root."""
        groups = self.groups() if self.is_finite else []
        counts = [_positive_eigenvalues(self.at_zero, group) for group in groups]
        # An odd count makes the characteristic function negative at 0.
        return [
            group
            for group, count in zip(groups, counts, strict=True)
            if count % 2 or (count and self.among(group)._is_cooperative)
        ]

    @property
    def _is_cooperative(self) -> bool:
        """Do states only raise each other, as in an invasion? Then the fastest growth is real."""
        between = self.matrices[:, ~np.eye(self.size, dtype=bool)]
        return not self.conserved.size and bool((between >= 0).all())

    @property
    def size(self) -> int:
        return int(self.matrices.shape[1])

    @property
    def has_delay(self) -> bool:
        return self.delays.size > 1

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.matrices).all())

    @cached_property
    def scale(self) -> float:
        """A rate that no root in the right half-plane exceeds in size."""
        return float(np.abs(np.linalg.eigvals(np.abs(self.matrices).sum(axis=0))).max())

    def characteristic_matrix(self, s: complex | Complexes) -> Complexes:
        """s*I - sum of matrices[k]*exp(-s*delays[k]), with shape (*s.shape, size, size)."""
        points = np.asarray(s, dtype=complex)[..., None]
        delayed = np.exp(-points * self.delays) @ self.matrices.reshape(self.delays.size, -1)
        flat = points * np.eye(self.size).ravel() - delayed
        return np.asarray(flat.reshape(*flat.shape[:-1], self.size, self.size))

    def along_axis(self, omega: Floats, reduce: Callable[[Complexes], Complexes]) -> Complexes:
        """`reduce` of the characteristic matrices at i*omega, with a row for each frequency.

        In batches: a large model's matrices could fill gigabytes, and outlast a time limit.
        """
        batch, parts = 1 + _ENTRIES_AT_ONCE // (self.size**2 + self.delays.size), []
        for start in range(0, max(omega.size, 1), batch):
            check_time()
            parts.append(reduce(self.characteristic_matrix(1j * omega[start : start + batch])))
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def blocks(self) -> list["Linearisation"]:
        """The groups of states that feed back on each other.

        The characteristic function is the product of theirs. Taking them apart removes most
        repeated roots, and every delay that lies on no loop.
        """
        return [self.among(group) for group in self.groups()]

    def among(self, states: Integers) -> "Linearisation":
        """With every other state held still."""
        matrices = np.ascontiguousarray(self.matrices[:, states[:, None], states])
        rows = np.flatnonzero(np.isin(states, self.conserved)) if self.conserved.size else _NO_ROWS
        return Linearisation(self.delays, matrices, rows, self.fading_of(states), self.switching)

    def fading_of(self, states: Integers) -> Floats | None:
        return None if self.fading is None else self.fading[states]

    def groups(self) -> list[Integers]:
        """The states of each of the `blocks`."""
        return _groups((self.matrices != 0).any(axis=0).tobytes(), self.size)

    def simplified(self) -> "Linearisation":
        """The same equation with zero delays merged into the present, and idle ones dropped."""
        present = self.delays == 0
        kept = ~present & self.matrices.any(axis=(1, 2))
        kept[0] = True
        matrices = self.matrices[kept]
        matrices[0] = self.matrices[present].sum(axis=0)
        merged = Linearisation(
            self.delays[kept], matrices, self.conserved, self.fading, self.switching
        )
        idle = [
            i
            for i, rate in enumerate(self.removed.tolist())
            if rate >= 0 and not matrices[1:, i].any()
        ]
        # With nobody in transit, such a total or integral is a state that nothing disturbs.
        return (
            merged.among(np.setdiff1d(np.arange(self.size), idle)).simplified() if idle else merged
        )


@cache
def _none_removed(size: int) -> Floats:
    return np.full(size, -1.0)


def _positive_eigenvalues(matrix: Floats, group: Integers) -> int:
    """The zero of a line of equilibria has no sign."""
    if group.size == 1:
        return int(matrix[group[0], group[0]] > 0)
    # NumPy's checks take four times as long as the eigenvalues of a small matrix.
    real, imaginary, *_ = dgeev(matrix[group[:, None], group], compute_vl=0, compute_vr=0)
    return int(np.count_nonzero(real > _ROUNDING * max(np.hypot(real, imaginary).tolist())))


@lru_cache(maxsize=256)
def _groups(links: bytes, size: int) -> list[Integers]:
    graph = np.frombuffer(links, bool).reshape(size, size)
    count, labels = connected_components(graph, connection="strong")
    return [np.flatnonzero(labels == label) for label in range(count)]


def linearise(model: Model, point: Floats, nonnegative: Flags | None = None) -> Linearisation:
    """Delay k + 1 of the result is the model's delay k, even where it is zero.

    A delay that depends on the states is frozen at its value there, which changes nothing to first
    order. The matrices are nan if that value is negative, as is a row on a corner of if or max.
    `nonnegative` states, by default those that the file declares, have no corner at zero.
    """
    check_time()
    system, arguments = model.system, model.arguments(point)
    nonnegative = system.nonnegative if nonnegative is None else nonnegative
    derivatives = one_sided_jacobian(model, system.jacobian, arguments, nonnegative)
    if system.has_switches:
        derivatives[_has_corner(model, arguments, nonnegative)] = np.nan
    return with_matrices(model, arguments, split_by_delay(model, derivatives))


def with_matrices(model: Model, arguments: Floats, matrices: Floats) -> Linearisation:
    """With the delays and the integrals that the model has at these `arguments`."""
    system = model.system
    delays = np.concatenate([[0.0], system.delays(arguments)])
    if system.has_varying_delays and not (np.isfinite(delays) & (delays >= 0)).all():
        delays, matrices = np.zeros_like(delays), np.full_like(matrices, np.nan)
    return Linearisation(delays, matrices, fading=fading_at(system, arguments))


def fading_at(system: System, arguments: Floats) -> Floats | None:
    if not system.integrals:
        return None
    lengths, fading = system.windows(arguments)
    # Once the far end's weight has underflowed, the row has no root to lose.
    return np.asarray(fading * (lengths * fading < _MAX_FADING))


def split_by_delay(model: Model, derivatives: Floats) -> Floats:
    """From a column for each variable to a matrix for the present and for each delay."""
    system, n = model.system, len(model.states)
    matrices = np.zeros((1 + len(system.delay_expressions), len(derivatives), n))
    matrices[0] = derivatives[:, :n]
    matrices[system.lag_delay + 1, :, system.lag_state] = derivatives[:, n:].T
    return matrices


def one_sided_jacobian(
    model: Model, jacobian: CompiledFunction, arguments: Floats, nonnegative: Flags
) -> Floats:
    """A column for each variable. One that cannot be negative leaves zero upwards.

    So max(0, I) has derivative 1 there, and a formula that is 0/0 there has its limit.
    """
    system, count = model.system, model.system.variable_state.size
    derivatives = jacobian(arguments).reshape(-1, count)
    if not system.has_switches and np.isfinite(derivatives).all():
        return derivatives
    is_doubtful = system.has_switches & nonnegative[system.variable_state]
    is_doubtful |= np.isnan(derivatives).any(axis=0)
    for variable in np.flatnonzero(is_doubtful & (arguments[1 : 1 + count] == 0)):
        raised = np.tile(arguments, (2, 1))
        raised[:, 1 + variable] = _JUST_ABOVE_ZERO
        near, nearer = jacobian(raised).reshape(2, -1, count)[..., variable]
        has_limit = np.isclose(near, nearer, rtol=1e-9, atol=1e-50)
        derivatives[has_limit, variable] = np.where(np.abs(nearer) < 1e-100, 0.0, nearer)[has_limit]
    return derivatives


def _has_corner(model: Model, arguments: Floats, nonnegative: Flags) -> Flags:
    """Does each rate or its derivative jump, as much for a small move as for twice that move?"""
    system, count = model.system, model.system.variable_state.size
    values = arguments[1 : 1 + count]
    lengths = _CORNER_PROBE * np.where(values != 0, np.abs(values), _CORNER_PROBE)
    can_fall = (values != 0) | ~nonnegative[system.variable_state]
    moves = np.zeros((count, arguments.size))
    moves[:, 1 : 1 + count] = np.diag(lengths)
    moves = np.vstack([moves, -moves[can_fall]])
    above = arguments.copy()
    above[1 : 1 + count][~can_fall] = _JUST_ABOVE_ZERO[-1]
    found = np.zeros(len(model.states), bool)
    for function, sizes, start in (
        (system.rates, system.term_sizes, arguments),
        (system.jacobian, system.jacobian_sizes, above),
    ):
        here, near, far = (function(start + times * moves) for times in (0, 1, 2))
        with np.errstate(invalid="ignore"):
            jump, drift = np.abs(near - here), np.abs(far - near)
        jumps = (jump > 10 * drift) & (jump > _MIN_JUMP * sizes(start + moves))
        found |= jumps.reshape(len(moves), found.size, -1).any(axis=(0, 2))
    return found
