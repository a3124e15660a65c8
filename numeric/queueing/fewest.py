"""The fewest servers with which one queue meets its targets."""

from typing import overload

import numpy as np

from numeric._numerics.arrays import Integers, Mask, checked, together
from numeric._numerics.roots import first_true
from numeric.distributions.durations import Duration
from numeric.queueing.erlang import markovian, queue_of
from numeric.queueing.erlang_c import OVERLOAD_MARGIN, Unlimited
from symbolic.errors import LARGEST, InputError, number
from symbolic.inputs import Number, Numbers, Scalar


@overload
def fewest_servers(  # type: ignore[overload-overlap]
    arrival_rate: Scalar,
    service_rate: Scalar,
    abandonment_rate: Scalar | Duration,
    *,
    service_level: Number | None = None,
    within: Number | None = None,
    max_abandon: Number | None = None,
    max_occupancy: Number | None = None,
    max_asa: Number | None = None,
) -> int: ...
@overload
def fewest_servers(
    arrival_rate: Numbers,
    service_rate: Numbers,
    abandonment_rate: Numbers | Duration,
    *,
    service_level: Number | None = None,
    within: Number | None = None,
    max_abandon: Number | None = None,
    max_occupancy: Number | None = None,
    max_asa: Number | None = None,
) -> Integers: ...
def fewest_servers(
    arrival_rate: Numbers,
    service_rate: Numbers,
    abandonment_rate: Numbers | Duration,
    *,
    service_level: Number | None = None,
    within: Number | None = None,
    max_abandon: Number | None = None,
    max_occupancy: Number | None = None,
    max_asa: Number | None = None,
) -> int | Integers:
    """The least whole number of servers that meets every target given. Rates broadcast.

    Args:
        arrival_rate: λ, the calls that come in one unit of time.
        service_rate: μ, the calls that one server finishes in that time.
        abandonment_rate: θ, one over the mean patience, or 0 if nobody hangs up; or any patience,
            from `as_duration`.
        service_level: The share of all arrivals to answer within the time `within`.
        within: The target time.
        max_abandon: The largest share of arrivals who may hang up.
        max_occupancy: The largest share of their time that servers may be busy.
        max_asa: The longest mean wait of answered callers, or average speed of answer.

    Returns:
        An int for one queue, and an array for many. It may lie below the load.

    >>> fewest_servers(1000, 1, 0.5, service_level=0.8, within=1 / 9)
    967
    """
    if (service_level is None) != (within is None):
        raise InputError("`service_level` and `within` go together")
    if service_level is max_abandon is max_occupancy is max_asa is None:
        raise InputError(
            "give a target: `service_level`, `max_abandon`, `max_occupancy` or `max_asa`"
        )
    level = number("`service_level`", 0 if service_level is None else service_level, most=1 - 1e-12)
    time = number("`within`", 0 if within is None else within)
    abandon, busy = (
        1.0 if value is None else number(name, value, positive=True, most=1)
        for name, value in (("`max_abandon`", max_abandon), ("`max_occupancy`", max_occupancy))
    )
    rate = 1 if isinstance(abandonment_rate, Duration) else abandonment_rate
    rates = together(
        arrival_rate=checked("`arrival_rate`", arrival_rate),
        service_rate=checked("`service_rate`", service_rate, positive=True),
        abandonment_rate=checked("`abandonment_rate`", rate),
    )
    arrival, service, theta = (each.ravel() for each in rates)
    patient = (theta == 0) | isinstance(abandonment_rate, Unlimited)
    asa = None if max_asa is None else number("`max_asa`", max_asa, positive=True)

    def meets(servers: Integers, i: Integers) -> Mask:
        if isinstance(abandonment_rate, Duration):
            queue = queue_of(arrival[i], service[i], abandonment_rate, servers.astype(float))
        else:
            queue = markovian(arrival[i], service[i], theta[i], servers.astype(float))
        keeps_up = servers * service[i] > arrival[i] * OVERLOAD_MARGIN
        met = keeps_up | ~patient[i] | (arrival[i] == 0)
        if abandon < 1:
            met &= queue.abandon_probability <= abandon
        if busy < 1:
            met &= queue.occupancy <= busy * (1 + 1e-12)  # a load of 17 on 20 servers is 85%
        if asa is not None:
            met &= (queue.mean_wait_answered <= asa) & ((servers > 0) | (arrival[i] == 0))
        return met & (queue.service_level(time) >= level) if level else met

    load = np.minimum(arrival / service, LARGEST)  # the first guess, which must fit an integer
    fewest = first_true(meets, load, 0, 1 << 61).reshape(rates[0].shape)
    return int(fewest) if fewest.ndim == 0 else fewest
