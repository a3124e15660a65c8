"""Means over the offered wait of many queues at once, by one quadrature rule for them all.

The density exp(λH(v) − Nμv) is a factor that depends on the arrival rate λ, times one that depends
on the capacity Nμ. A table of queues has few distinct values of either. So the patience is
evaluated once at each node, each factor once for each distinct value, and the sums over the nodes
for every pair of them are a product of two matrices.

The nodes must suit every queue, so their number grows like the root of the load. Where they would
be too many, `OfferedWait` lays out a rule for each queue instead.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric._numerics.quadrature import gauss
from numeric.distributions.durations import Duration
from numeric.queueing.offered_wait import DROP, ORDER, peak_of

_MOST_PANELS = 400  # with more, a rule for each queue is quicker unless the table is very full
_FIRST_PANEL = 1e-4  # of the shortest mean wait 1/(Nμ): Ḡ may be singular at 0
_MOST_BEND = 12.0  # of the exponent around a panel: a rule of order 10 then errs by under 1e-13
# A batch works out every pair of its rates and capacities. Larger ones waste more on pairs that
# nobody asked for, and smaller ones evaluate the same factors more often.
_RATES_AT_ONCE, _SERVICE_RATES_AT_ONCE = 160, 4
_CAPACITIES_AT_ONCE = 1000  # which bounds the memory
# A factor below e^−340 is taken as 0, since a product below e^−708 is subnormal and very slow.
_LEAST_EXPONENT = -340.0
# Queues are scaled alike only if their peaks differ by less, in logarithms. All that matters of
# each then lies above the least exponent.
_HEIGHT_RANGE = 250.0


class SharedRule(NamedTuple):
    """Nodes and weights in the offered wait v, and H(v) at the nodes."""

    patience: Duration
    nodes: Array
    weights: Array
    capped_means: Array

    def means(
        self,
        functions: Sequence[Callable[[Array], Array]],
        arrival: Array,
        service: Array,
        capacity: Array,
    ) -> Array:
        """In rows: ln of the integral of each queue's density, then the mean of each function."""
        values = [np.ones_like(self.nodes), *(function(self.nodes) for function in functions)]
        integrands = self.weights * np.array(values)
        results = np.empty((len(integrands), arrival.size))
        for batch in _batches(arrival, service):
            rates, row = np.unique(arrival[batch], return_inverse=True)
            capacities, column = np.unique(capacity[batch], return_inverse=True)
            for run in self._runs(rates[-1], capacities):
                table = self._table(integrands, rates, capacities[run])
                inside = (column >= run.start) & (column < run.stop)
                results[:, batch[inside]] = table[:, row[inside], column[inside] - run.start]
        return results

    def _runs(self, rate: float, capacities: Array) -> list[slice]:
        """Runs of the sorted `capacities` that fit in memory, and have peaks of similar height.

        The height falls with the capacity, and does so fastest at the highest arrival `rate`.
        """
        is_new = np.diff(np.arange(capacities.size) // _CAPACITIES_AT_ONCE) > 0
        if rate * self.patience.mean > _HEIGHT_RANGE:  # the most that a log height can be
            peak = peak_of(np.full_like(capacities, rate), capacities, self.patience)
            log_height = rate * self.patience.capped_mean(peak) - capacities * peak
            is_new |= np.diff(log_height // _HEIGHT_RANGE) != 0
        bounds = [0, *(1 + np.flatnonzero(is_new)), capacities.size]
        return [slice(start, stop) for start, stop in pairwise(bounds)]

    def _table(self, integrands: Array, rates: Array, capacities: Array) -> Array:
        """The results of `means` for every pair, with a row for each rate."""
        least = capacities[0]
        exponents = np.outer(rates, self.capped_means) - least * self.nodes
        log_scale = exponents.max(axis=1, keepdims=True)
        by_rate = _exp_or_zero(exponents - log_scale)
        by_capacity = _exp_or_zero(np.outer(least - capacities, self.nodes))
        weighted = (integrands[:, None] * by_rate).reshape(-1, self.nodes.size)
        table = (weighted @ by_capacity.T).reshape(-1, rates.size, capacities.size)
        table[1:] /= table[0]
        table[0] = log_scale + np.log(table[0])
        return table


def _exp_or_zero(exponents: Array) -> Array:
    return np.exp(exponents, out=np.zeros_like(exponents), where=exponents > _LEAST_EXPONENT)


def _batches(arrival: Array, service: Array) -> list[Integers]:
    """The queues in batches with few arrival rates and few service rates.

    Queues with one service rate are those that are likely to have their capacities in common.
    """
    order = np.lexsort((arrival, service))
    rate_number = np.cumsum(np.diff(arrival[order], prepend=0) != 0)
    service_number = np.cumsum(np.diff(service[order], prepend=0) != 0)
    is_new = np.diff(rate_number // _RATES_AT_ONCE) > 0
    is_new |= np.diff(service_number // _SERVICE_RATES_AT_ONCE) > 0
    return np.split(order, 1 + np.flatnonzero(is_new))


def _edges(arrival: Array, capacity: Array, patience: Duration, cut: float | None) -> Array | None:
    """Panels on which the density of every queue is either smooth or negligible.

    The slope of the exponent is λḠ(v) − Nμ. Each panel is halved until that slope changes little
    from one width before the panel to one width after it. A density that is steep on the panel is
    then far higher beside it, so the error there does not count. Near 0, where nothing lies
    before, the panels double in width for the same reason.
    """
    rate = arrival.max()
    first = _FIRST_PANEL / max(capacity.max(), rate)
    last = (DROP + rate * patience.mean) / capacity.min()
    doublings = np.geomspace(first, last, int(np.log2(last / first)) + 2)
    edges = np.unique(np.r_[0, doublings, patience.landmarks, [] if cut is None else cut])
    edges = edges[edges <= last]
    while edges.size <= _MOST_PANELS:
        start, end, width = edges[:-1], edges[1:], np.diff(edges)
        fall = patience.survival(np.maximum(start - width, 0)) - patience.survival(end + width)
        too_wide = rate * fall * width > _MOST_BEND
        if not too_wide.any():
            return edges
        edges = np.sort(np.r_[edges, (start + end)[too_wide] / 2])
    return None


def shared_rule(
    arrival: Array, capacity: Array, patience: Duration, cut: float | None
) -> SharedRule | None:
    """A rule for all these queues, with a panel edge at `cut`; None if it would be too large."""
    edges = _edges(arrival, capacity, patience, cut)
    if edges is None:
        return None
    nodes, weights = (each.ravel() for each in gauss(edges[:-1], edges[1:], ORDER))
    return SharedRule(patience, nodes, weights, patience.capped_mean(nodes))
