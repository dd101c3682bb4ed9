"""Conservation laws, from the left null space of the stoichiometric matrix.

A law is a weighted sum of the states, such as a closed population. It may also count people in
transit through a delay: R' = I - I(t - T) conserves R minus the integral of I over the last T.
Such a model has equilibria at every level of the total, and the start and history pick the level,
together with what any jumps add.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epilag._native import EPSILON, Flags, Floats, Integers, compiled
from epilag.equations import Model, Stoichiometry
from epilag.solver import arguments_along, arguments_at, gauss_rule, model_tstops
from epilag.stability._linearisation import Linearisation
from epilag.stability.steady_states._after_jumps import Dependence, added_by_jumps

_ROUNDING = 64 * EPSILON
_QUADRATURE_ERROR = 1e-10


@dataclass(frozen=True, eq=False)
class ConservationLaws:
    """Law k says that `weights[k] @ state`, with those in transit, equals `totals[k]`.

    It stands in for the rate of state `pivots[k]`, whose weight is 1 here and 0 in other laws.
    """

    weights: Floats
    pivots: Integers
    in_transit: Flags
    totals: Floats
    # What to work out again at other values of the parameters:
    weights_vary: bool = False
    follows_start: bool = True
    by_jumps: Dependence = ""

    def __len__(self) -> int:
        return self.pivots.size

    @cached_property
    def kept(self) -> Integers:
        """The states that remain once each plain total has replaced its pivot."""
        replaced = self.pivots[~self.in_transit].tolist()
        return np.array([i for i in range(self.weights.shape[1]) if i not in replaced], np.int64)

    @cached_property
    def to_states(self) -> Floats:
        """From a change of the `kept` states, where a pivot means its sum, to one of all."""
        matrix = np.eye(self.weights.shape[1])
        matrix[self.pivots] = 2 * matrix[self.pivots] - self.weights
        return np.ascontiguousarray(matrix[:, self.kept])

    def levels(self, model: Model, arguments: Floats) -> Floats:
        """Each total at a state that has never changed. Over a cycle, take the mean of the rows."""
        n = self.weights.shape[1]
        levels = arguments[..., 1 : 1 + n] @ self.weights.T
        if self.in_transit.any():
            moments = model.system.flows.moments(arguments)[..., :n]
            levels += self.in_transit * _weighted(moments, self.weights)
        return levels

    def gradients(self, model: Model, jacobian: Floats) -> Floats:
        """`levels` by each variable, from the rates' `jacobian`: (..., states, variables)."""
        system, n = model.system, self.weights.shape[1]
        gradients = self.weights @ jacobian
        gradients[..., n:] *= self.in_transit[:, None] * model.delays[system.lag_delay]
        gradients[..., :n] = self.weights
        return gradients

    def at_start_of(self, model: Model) -> "ConservationLaws":
        """The same sums, at the levels that this model's start, history and jumps set."""
        system, start = model.system, model.initial_vector
        totals, sizes = self.weights @ start, np.abs(self.weights) @ np.abs(start)
        error = _ROUNDING
        if self.in_transit.any():
            last = system.history(arguments_at(model, np.array([-1e-300])))[0]
            moments, moment_sizes = system.flows.moments(model.arguments(last)).reshape(2, -1)
            if system.history_depends_on_time and model.delays.any():
                moments, error = moments + _leaving_history(model, last), _QUADRATURE_ERROR
            if system.integrals:  # their starts are what is in transit, but by another quadrature
                is_plain = np.isin(np.arange(start.size), list(system.integrals))
                is_plain &= system.windows(model.arguments())[1] == 0
                moments = np.where(is_plain, -start, moments)
            totals += self.in_transit * _weighted(moments, self.weights)
            sizes += self.in_transit * _weighted(moment_sizes, np.abs(self.weights))
        errors, by_jumps = error * sizes, self.by_jumps
        if system.jumps:
            added, added_errors, by_jumps = added_by_jumps(model, self.weights)
            totals, errors = totals + added, errors + added_errors
        # A start that fits its history leaves nobody over, and then the disease can die out.
        totals = np.where(np.abs(totals) <= errors, 0.0, totals)
        return replace(self, totals=totals, by_jumps=by_jumps)

    def reduced(self, linear: Linearisation) -> Linearisation:
        """For disturbances that keep the totals. Each law's root at zero is gone."""
        if not len(self):
            return linear
        matrices = np.ascontiguousarray(linear.matrices)
        matrices = _reduced(matrices, self._to_sums, self.to_states, self._conserved_rows)
        fading = linear.fading_of(self.kept)
        return Linearisation(
            linear.delays, matrices, self._conserved_rows, fading, linear.switching
        )

    @cached_property
    def _to_sums(self) -> Floats:
        """From a change of all states to one of the `kept` ones."""
        matrix = np.eye(self.weights.shape[1])
        matrix[self.pivots] = self.weights
        return matrix[self.kept]

    @cached_property
    def _conserved_rows(self) -> Integers:
        return np.searchsorted(self.kept, np.sort(self.pivots[self.in_transit]))


@compiled
def _reduced(matrices: Floats, left: Floats, right: Floats, conserved: Integers) -> Floats:
    """Each `left @ matrix @ right`, with 0 for what only rounding leaves."""
    (size, n), count = left.shape, len(matrices)
    result, row, row_sizes = np.zeros((count, size, size)), np.empty(n), np.empty(n)
    for k in range(count):
        for i in range(size):
            row[:], row_sizes[:] = 0.0, 0.0
            for source in range(n):
                for j in range(n if left[i, source] != 0 else 0):
                    row[j] += left[i, source] * matrices[k, source, j]
                    row_sizes[j] += abs(left[i, source] * matrices[k, source, j])
            for j in range(size):
                entry, terms = 0.0, 0.0
                for source in range(n):
                    entry += row[source] * right[source, j]
                    terms += row_sizes[source] * abs(right[source, j])
                result[k, i, j] = 0.0 if abs(entry) < 4 * EPSILON * terms else entry
    for i in conserved:
        for j in range(size):
            result[0, i, j] = 0.0
            for k in range(1, count):
                result[0, i, j] -= result[k, i, j]
    return result


def conservation_laws(model: Model, order: Integers, with_transit: bool = True) -> ConservationLaws:
    """Every law at the model's values. States late in `order` become the pivots."""
    flows, arguments, n = model.system.flows, model.arguments(), len(model.states)
    weights, pivots = np.empty((0, n)), np.empty(0, np.int64)
    if not model.system.depends_on_time:
        weights, pivots = _left_null_space(flows.stoichiometry(arguments, not with_transit), order)
    in_transit = np.zeros(pivots.size, bool)
    if pivots.size and flows.has_delayed_copies:
        gains, losses = flows.stoichiometry(arguments, by_lag=True)
        left_over = np.abs(weights @ (gains - losses))
        in_transit[:] = (left_over > _ROUNDING * np.abs(weights) @ (gains + losses)).any(axis=1)
    if pivots.size == n and not in_transit.any():  # nothing moves, so nothing is left to judge
        weights, pivots, in_transit = weights[:0], pivots[:0], in_transit[:0]
    laws = ConservationLaws(weights, pivots, in_transit, np.zeros(pivots.size))
    return laws.at_start_of(model) if len(laws) else laws


def _left_null_space(matrix: Stoichiometry, order: Integers) -> tuple[Floats, Integers]:
    """By elimination. An entry is zero once it is within the rounding of what cancelled in it.

    No entry is compared with another, so the units of states and flows do not matter.
    """
    n, columns = matrix.gains.shape
    rows = np.hstack([matrix.gains - matrix.losses, np.eye(n)])[order]
    sizes = np.hstack([matrix.gains + matrix.losses, np.eye(n)])[order]
    found = []
    for k in range(n if np.isfinite(sizes).all() else 0):
        row = rows[k]
        row[np.abs(row) <= _ROUNDING * sizes[k]] = 0.0
        (entries,) = row[:columns].nonzero()
        if not entries.size:
            found.append(k)
            continue
        column = entries[np.argmax(np.abs(row[entries]) / sizes[k, entries])]
        below = rows[k + 1 :, column]
        if below.any():
            is_clear = np.abs(below) > _ROUNDING * sizes[k + 1 :, column]
            factors = np.where(is_clear, below / row[column], 0.0)[:, None]
            rows[k + 1 :] -= factors * row
            sizes[k + 1 :] += np.abs(factors) * np.where(row, sizes[k], 0.0)
    return rows[found, columns:], order[found]


def _weighted(values: Floats, weights: Floats) -> Floats:
    """A state that is in no law may have no value."""
    return np.where(weights.any(axis=0), values, 0.0) @ weights.T


def _leaving_history(model: Model, last: Floats) -> Floats:
    """The integral of each rate while the history passes out of the delays, with `last` held.

    In a law's sum, that is how many more were in transit than a constant past would have had.
    """
    system = model.system

    def path(times: Floats) -> Floats:
        past = system.history(arguments_at(model, np.minimum(times, 0.0)))
        return np.where(times[:, None] < 0, past, last)

    times, weights = gauss_rule(np.append(0.0, model_tstops(model, float(model.delays.max()))))
    return np.asarray(weights @ system.rates(arguments_along(model, path, times)))
