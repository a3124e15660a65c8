"""Erlang-A at a real number of servers, and the fewest servers that meet a target."""

from functools import cached_property
from typing import Any

import numpy as np

from numeric._numerics.arrays import Array, checked, together
from numeric._numerics.roots import first_true
from numeric.distributions.durations import Duration, Exponential
from numeric.queueing.general import TINY, Queue
from numeric.queueing.incomplete_gamma import lower_tail
from numeric.queueing.precise_erlang import PreciseErlangA
from symbolic.errors import InputError, number


class ErlangA(Queue):
    """M/M/N+M, where the means over the offered wait are incomplete gamma functions.

    Time is counted in mean patiences inside, so that θ may differ from queue to queue.
    """

    def __init__(
        self, arrival_rate: Array, service_rate: Array, abandonment_rate: Array, servers: Array
    ) -> None:
        self._theta = abandonment_rate
        scaled = (arrival_rate / abandonment_rate, service_rate / abandonment_rate)
        super().__init__(*scaled, servers, Exponential(1.0))
        self._inputs = {"arrival_rate": arrival_rate, "service_rate": service_rate}
        self._inputs |= {"abandonment_rate": abandonment_rate, "servers": servers}

    def _like(self, *inputs: Array) -> Queue:
        return ErlangA(*inputs)

    @cached_property
    def _tail(self) -> tuple[Array, Array, Array]:
        return lower_tail(self._capacity, self._arrival)

    @cached_property
    def _delayed(self) -> tuple[Array, ...]:
        hazard, abandon, _ = self._tail
        return -np.log(np.maximum(hazard, 1e-300)), abandon, abandon

    @cached_property
    def mean_wait_all(self) -> Array:
        return self._in_time(super().mean_wait_all)

    @cached_property
    def mean_wait_answered(self) -> Array:
        return self._in_time(super().mean_wait_answered)

    def _in_time(self, patiences: Array) -> Array:
        return self._shaped(np.ravel(patiences / self._theta))

    def _answered_late(self, within: Array) -> Array:
        remaining = self._arrival * np.exp(-np.minimum(within * np.ravel(self._theta), 200))
        *_, log_late = lower_tail(self._capacity + 1, np.maximum(remaining, TINY**2))
        return np.exp(np.log(self._capacity / self._arrival) + log_late - self._tail[2])


def erlang_a(
    arrival_rate: Array,
    service_rate: Array,
    abandonment_rate: Array,
    servers: Array,
    digits: int | None = None,
) -> Queue:
    """The steady state of the Erlang-A queue M/M/N+M. All arguments broadcast.

    Args:
        arrival_rate: λ.
        service_rate: μ, of one server.
        abandonment_rate: θ, one over the mean patience.
        servers: N, any real number from 0 up.
        digits: Compute in mpmath to this many digits. Arguments may then be decimal strings.

    >>> round(erlang_a(102, 1, 1, 100).abandon_probability, 4)
    0.0499
    """
    arrays = together(
        arrival_rate=checked("arrival_rate", arrival_rate),
        service_rate=checked("service_rate", service_rate, positive=True),
        abandonment_rate=checked("abandonment_rate", abandonment_rate, positive=True),
        servers=checked("servers", servers),
    )
    queue = ErlangA(*arrays)
    if digits is None:
        return queue
    return PreciseErlangA(arrival_rate, service_rate, abandonment_rate, servers, digits)


def queue_of(arrival_rate: Array, service_rate: float, patience: Duration, servers: Array) -> Queue:
    """The queue for any patience, by the fastest exact route. Arguments are trusted."""
    arrival, service, staff = np.broadcast_arrays(arrival_rate, service_rate, servers)
    if isinstance(patience, Exponential):
        return ErlangA(arrival, service, np.broadcast_to(patience.rate, staff.shape), staff)
    return Queue(arrival, service, staff, patience)


def fewest_servers(
    arrival_rate: Array,
    service_rate: Array,
    abandonment_rate: Any,
    *,
    service_level: float | None = None,
    within: float | None = None,
    max_abandon: float | None = None,
    max_occupancy: float | None = None,
) -> Array:
    """The least whole number of servers that meets every target given. Rates broadcast.

    Args:
        arrival_rate: λ.
        service_rate: μ, of one server.
        abandonment_rate: θ; or a `Duration`, for patience that is not exponential.
        service_level: The share of all arrivals to answer within the time `within`.
        within: The target time.
        max_abandon: The largest share of arrivals who may hang up.
        max_occupancy: The largest share of their time that servers may be busy.

    >>> fewest_servers(1000, 1, 0.5, service_level=0.8, within=1 / 9)
    967
    """
    if (service_level is None) != (within is None):
        raise InputError("service_level and within go together")
    if service_level is max_abandon is max_occupancy is None:
        raise InputError("give a target: service_level, max_abandon or max_occupancy")
    level = number("service_level", service_level or 0, most=1 - 1e-12)
    abandon, busy = (
        1.0 if value is None else number(name, value, positive=True, most=1)
        for name, value in (("max_abandon", max_abandon), ("max_occupancy", max_occupancy))
    )
    general = isinstance(abandonment_rate, Duration)
    rates = together(
        arrival_rate=checked("arrival_rate", arrival_rate),
        service_rate=checked("service_rate", service_rate, positive=True),
        abandonment_rate=checked(
            "abandonment_rate", 1 if general else abandonment_rate, positive=True
        ),
    )
    arrival, service, theta = map(np.ravel, rates)

    def meets(servers: Array, i: Array) -> Array:
        queue = (
            Queue(arrival[i], service[i], servers, abandonment_rate)
            if general
            else ErlangA(arrival[i], service[i], theta[i], servers)
        )
        met = (queue.abandon_probability <= abandon) & (queue.occupancy <= busy)
        return met & (queue.service_level(within) >= level) if level else met

    load = arrival / service
    fewest = first_true(meets, np.minimum(load, 1e15), 0, 1 << 61).reshape(rates[0].shape)
    return int(fewest) if fewest.ndim == 0 else fewest
