"""The linear equation that small disturbances of an equilibrium obey."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse.csgraph import connected_components

from epilag._budget import check_time
from epilag._native import Complexes, Floats, Integers
from epilag.equations import Model

_CORNER_PROBE = 1e-9  # as a share of each state
_LEAST_JUMP = 1e-6
_ENTRIES_AT_ONCE = 250_000


@dataclass(frozen=True, eq=False)
class Linearisation:
    """x'(t) = sum over k of matrices[k] @ x(t - delays[k]), where delays[0] is 0."""

    delays: Floats
    matrices: Floats

    @property
    def size(self) -> int:
        return int(self.matrices.shape[1])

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
        return [
            Linearisation(
                self.delays, np.ascontiguousarray(self.matrices[:, group[:, None], group])
            )
            for group in self.groups()
        ]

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
        return Linearisation(self.delays[kept], matrices)


@lru_cache(maxsize=256)
def _groups(links: bytes, size: int) -> list[Integers]:
    graph = np.frombuffer(links, bool).reshape(size, size)
    count, labels = connected_components(graph, connection="strong")
    return [np.flatnonzero(labels == label) for label in range(count)]


def linearise(model: Model, point: Floats) -> Linearisation:
    """Delay k + 1 of the result is the model's delay k, even where it is zero.

    The matrices are nan on a corner of if, max, min or abs, where no one slope is right.
    """
    check_time()
    system, n = model.system, len(model.states)
    arguments = model.arguments(point)
    derivatives = system.jacobian(arguments).reshape(n, -1)
    if system.has_switches and _is_on_corner(model, arguments):
        derivatives = np.full_like(derivatives, np.nan)
    delays = np.concatenate([[0.0], system.delays(arguments)])
    matrices = np.zeros((delays.size, n, n))
    matrices[0] = derivatives[:, :n]
    matrices[system.lag_delay + 1, :, system.lag_state] = derivatives[:, n:].T
    return Linearisation(delays, matrices)


def _is_on_corner(model: Model, arguments: Floats) -> bool:
    """Does a rate or a slope jump, by as much for a small move as for one twice as long?"""
    system, count = model.system, model.system.variable_state.size
    values = arguments[1 : 1 + count]
    lengths = _CORNER_PROBE * np.where(values != 0, np.abs(values), _CORNER_PROBE)
    can_fall = (values != 0) | ~system.nonnegative[system.variable_state]
    moves = np.zeros((count, arguments.size))
    moves[:, 1 : 1 + count] = np.diag(lengths)
    moves = np.vstack([moves, -moves[can_fall]])
    for function, sizes in (
        (system.rates, system.term_sizes),
        (system.jacobian, system.jacobian_sizes),
    ):
        here, near, far = (function(arguments + times * moves) for times in (0, 1, 2))
        with np.errstate(invalid="ignore"):
            jump, drift = np.abs(near - here), np.abs(far - near)
        if np.any((jump > 10 * drift) & (jump > _LEAST_JUMP * sizes(arguments + moves))):
            return True
    return False
