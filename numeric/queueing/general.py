"""The steady state of M/M/N+G at a real number of servers, after Zeltyn and Mandelbaum (2005).

A delayed arrival is offered a wait V with density proportional to exp(λH(v) − Nμv).
Every measure is a mean over V, weighed against the chance of finding a free server.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array, checked, in_blocks, plain, together
from numeric._numerics.quadrature import Rule, gauss, panels
from numeric.distributions.durations import Duration, as_duration
from numeric.queueing.incomplete_gamma import log_upper_hazard
from symbolic.errors import InputError

MAX_LOAD = 1e12
TINY = 1e-100  # stands in for no servers or no calls, whose limits the formulas then reach
_DROP = 40.0  # the density is ignored where it is e^−40 of its peak
_STEPS = np.array([1 / 4096, 1 / 512, 1 / 64, 1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1])

# Takes waits with one row a panel, and the index of each panel's queue as a column.
Measure = Callable[[Array, Array], Array]


class Queue:
    """Steady-state measures: floats for one queue, arrays for many.

    Attributes:
        wait_probability: Share of arrivals who find no free server.
        abandon_probability: Share of arrivals who hang up.
        mean_queue: Mean number waiting, E[Q].
        queue_variance: Var Q.
        mean_wait_all: Mean time in the queue of all callers, answered or not.
        mean_wait_answered: Mean time in the queue of answered callers; 0 if there are none.
        occupancy: Share of the servers' time spent serving; 1 for calls without servers.
    """

    def __init__(
        self, arrival_rate: Array, service_rate: Array, servers: Array, patience: Duration
    ) -> None:
        self._inputs = {
            "arrival_rate": arrival_rate,
            "service_rate": service_rate,
            "servers": servers,
        }
        self._shape, self._patience = np.shape(servers), patience
        self._calls, self._staffed = np.ravel(arrival_rate) > 0, np.ravel(servers) > 0
        self._service = np.ravel(service_rate)
        self._arrival = np.maximum(np.ravel(arrival_rate), TINY * self._service)
        self._servers = np.maximum(np.ravel(servers), TINY)
        self._load = self._arrival / self._service
        self._capacity = self._servers * self._service
        if self._load.size and self._load.max() > MAX_LOAD:
            raise InputError(f"the load is {self._load.max():g}; the limit is {MAX_LOAD:g}")

    def _like(self, *inputs: Array) -> "Queue":
        """A queue of the same kind, for `_inputs` broadcast to another shape."""
        return Queue(inputs[0], inputs[1], inputs[2], self._patience)

    def _shaped(self, values: Array, without_calls: float = 0.0) -> Array:
        return plain(np.where(self._calls, values, without_calls).reshape(self._shape))

    def _over_wait(self, *measures: Measure, cut: Array = None) -> tuple[Array, ...]:
        """ln of the integral of the density, then the mean of each measure of V."""
        results = np.empty((1 + len(measures), self._load.size))
        for rows in in_blocks(self._load.size, 30_000 // (30 + self._patience.landmarks.size)):
            rule, log_peak = _offered_wait(
                self._arrival[rows],
                self._capacity[rows],
                self._patience,
                None if cut is None else cut[rows],
            )
            mass = rule.total(np.ones_like(rule.nodes))
            results[0, rows] = log_peak + np.log(mass)
            for result, measure in zip(results[1:], measures, strict=True):
                result[rows] = (
                    rule.total(measure(rule.nodes, rule.owner[:, None] + rows.start)) / mass
                )
        return tuple(results)

    @cached_property
    def _delayed(self) -> tuple[Array, ...]:
        """ln of the integral of the density; and abandonment and mean wait, given a delay."""
        patience = self._patience
        return self._over_wait(lambda v, _: patience.cdf(v), lambda v, _: patience.capped_mean(v))

    @cached_property
    def _log_odds(self) -> Array:
        """Of waiting against finding a free server."""
        return (
            self._delayed[0] + np.log(self._service) + log_upper_hazard(self._servers, self._load)
        )

    @cached_property
    def _waits(self) -> Array:
        return np.where(self._staffed, special.expit(self._log_odds), 1.0)

    @cached_property
    def _answered(self) -> Array:
        """From the flow through the servers, which is exact where 1 − P(abandon) cancels."""
        free = special.expit(-self._log_odds)
        flow = self._waits * (self._capacity - np.exp(-self._delayed[0])) / self._arrival
        direct = 1 - self._waits * self._delayed[1]
        return np.where(direct > 0.5, direct, free + flow)

    @cached_property
    def wait_probability(self) -> Array:
        return self._shaped(self._waits)

    @cached_property
    def abandon_probability(self) -> Array:
        return self._shaped(np.minimum(self._waits * self._delayed[1], 1))

    @cached_property
    def mean_wait_all(self) -> Array:
        return self._shaped(self._waits * self._delayed[2])

    @cached_property
    def mean_queue(self) -> Array:
        return self._shaped(self._arrival * self._waits * self._delayed[2])

    @cached_property
    def occupancy(self) -> Array:
        busy = np.minimum(self._load * self._answered / self._servers, 1)
        return self._shaped(np.where(self._staffed, busy, 1.0))

    @cached_property
    def queue_variance(self) -> Array:
        # Given V, the queue is Poisson with mean λH(V).
        mean = self._delayed[2]
        _, scatter = self._over_wait(lambda v, i: (self._patience.capped_mean(v) - mean[i]) ** 2)
        of_mean = scatter + mean**2 * special.expit(-self._log_odds)
        return self._shaped(self._waits * self._arrival * (mean + self._arrival * of_mean))

    @cached_property
    def mean_wait_answered(self) -> Array:
        _, waited = self._over_wait(lambda v, _: v * self._patience.survival(v))
        return self._shaped(self._staffed * self._waits * waited / np.maximum(self._answered, TINY))

    def _answered_late(self, within: Array) -> Array:
        """The share of delayed callers who are answered, but after `within`."""
        survival = self._patience.survival
        return self._over_wait(lambda v, i: survival(v) * (v > within[i]), cut=within)[1]

    def service_level(self, within: Array) -> Array:
        """The share of all arrivals who are answered within the time `within`."""
        times = checked("within", within)
        times, *inputs = together(within=times, **self._inputs)
        if times.shape != self._shape:
            return self._like(*inputs).service_level(times)
        level = self._answered - self._waits * self._answered_late(np.ravel(times))
        return self._shaped(self._staffed * np.clip(level, 0, 1), without_calls=1.0)


def _offered_wait(
    arrival: Array, capacity: Array, patience: Duration, cut: Array
) -> tuple[Rule, Array]:
    """A rule for the density of V scaled to a peak of 1, and the logarithm of that peak."""
    overloaded = capacity < arrival
    peak = np.zeros_like(arrival)
    peak[overloaded] = patience.inverse_survival(capacity[overloaded] / arrival[overloaded])
    waited = patience.capped_mean(peak)

    def log_density(wait: Array, i: Any) -> Array:
        return arrival[i] * (patience.capped_mean(wait) - waited[i]) - capacity[i] * (
            wait - peak[i]
        )

    # The log-density is concave with a slope between −Nμ and λ, which brackets its reach.
    column = np.arange(arrival.size)[:, None]
    near = np.stack([-np.minimum(peak, _DROP / arrival), _DROP / capacity], axis=1)
    far = np.stack([-peak, (_DROP + arrival * patience.mean) / capacity], axis=1)
    for _ in range(8):
        trial = np.copysign(np.sqrt(abs(near)) * np.sqrt(abs(far)), far)
        inside = log_density(np.maximum(peak[:, None] + trial, 0), column) > -_DROP
        near, far = np.where(inside, trial, near), np.where(inside, far, trial)
    start, end = (peak[:, None] + far[:, [side]] for side in (0, 1))
    known = [np.broadcast_to(patience.landmarks, (arrival.size, patience.landmarks.size))]
    known += [] if cut is None else [cut[:, None]]
    steps = peak[:, None] + np.hstack([far[:, :1] * _STEPS[3:], far[:, 1:] * _STEPS])
    owner, low, high = panels(np.clip(np.hstack([peak[:, None], steps, *known]), start, end))
    nodes, weights = gauss(low, high, 10)
    weights *= np.exp(np.minimum(log_density(nodes, owner[:, None]), 0))
    return Rule(owner, nodes, weights, arrival.size), arrival * waited - capacity * peak


def general_queue(arrival_rate: Array, service_rate: Array, patience: Any, servers: Array) -> Queue:
    """The exact M/M/N+G queue. Rates and servers broadcast.

    Args:
        arrival_rate: λ.
        service_rate: μ, of one server.
        patience: Text such as "lomax(mean=1, shape=2)", or a scipy distribution.
        servers: N, any real number from 0 up.
    """
    arrival, service, staff = together(
        arrival_rate=checked("arrival_rate", arrival_rate),
        service_rate=checked("service_rate", service_rate, positive=True),
        servers=checked("servers", servers),
    )
    return Queue(arrival, service, staff, as_duration(patience))
