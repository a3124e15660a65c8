"""Erlang-A in mpmath, to any number of digits."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from numeric._numerics.arrays import checked
from numeric.queueing.general import Queue
from numeric.queueing.precise_gamma import above, below
from symbolic.caching import cached_property
from symbolic.errors import number, whole
from symbolic.inputs import Number, Numbers
from symbolic.precision import Context, Real, as_plain_mpf, context_for

MAX_DIGITS = 1000
GUARD_DIGITS = 25


def to_precise(value: Number, mp: Context) -> Real:
    """A number, a decimal string or a ratio such as "1/3", in the context `mp`."""
    if isinstance(value, str | Fraction):
        top, _, bottom = str(value).partition("/")
        return mp.mpf(top.strip()) / mp.mpf(bottom.strip() or 1)
    return mp.mpf(value.item() if isinstance(value, np.generic) else value)


class _OneQueue:
    """One queue with calls and servers, with time counted in mean patiences.

    A delayed caller is offered a wait V, and s = e^−V is the chance of lasting that long. Its
    density is proportional to s^(a−1)·exp(x(1 − s)), with x = λ/θ and a = Nμ/θ, so each power of
    s shifts a by one, and integrating by parts gives that integral from the one before.
    """

    def __init__(self, digits: int, given: Sequence[Number]) -> None:
        arrival, service, theta, servers = (math.log10(number("", value)) for value in given)
        # The variance is a second difference, and loses digits with each size that is far from 1.
        sizes = (arrival - theta, servers + service - theta, arrival - service, servers)
        self._digits = digits + math.ceil(3 * sum(map(abs, sizes)))
        self._given = given

    def _sizes(self, mp: Context) -> tuple[Real, Real, Real]:
        """a, x and θ."""
        arrival, service, theta, servers = (to_precise(value, mp) for value in self._given)
        return servers * service / theta, arrival / theta, theta

    @cached_property
    def _weights(self) -> tuple[Real, Real, Real]:
        """Of the states with a free server; of the others; and of these, weighted by s."""
        mp = context_for(self._digits)
        (a, x, _), given = self._sizes(mp), [to_precise(value, mp) for value in self._given]
        load = given[0] / given[1]
        delayed = x * below(mp, a, x)
        return load * above(mp, given[3], load), delayed, a * delayed / x - 1

    def measure(self, name: str) -> Real:
        mp = context_for(self._digits)
        (a, x, theta), (free, delayed, lasting) = self._sizes(mp), map(mp.mpf, self._weights)
        total = free + delayed
        abandons = (delayed - lasting) / total
        if name == "queue_variance":  # given V, the queue is Poisson with mean x(1 − s)
            square = (delayed - 2 * lasting + (a + 1) * lasting / x - 1) / total
            return x * abandons + x**2 * (square - abandons**2)
        if name == "mean_wait_answered":
            return x * mp.mpf(self._slope_in_a()) / (free + lasting) / theta
        return {
            "wait_probability": delayed / total,
            "abandon_probability": abandons,
            "mean_queue": x * abandons,
            "mean_wait_all": abandons / theta,
            "occupancy": x / a * (free + lasting) / total,
        }[name]

    def _slope_in_a(self) -> Real:
        """The integral of V·s, which is minus the slope in a of the integral of s."""
        mp = context_for(3 * self._digits // 2)
        (a, x, _), step = self._sizes(mp), mp.mpf(10) ** (-self._digits // 2)
        return (below(mp, a + 1 - step, x) - below(mp, a + 1 + step, x)) / (2 * step)

    def service_level(self, within: Number) -> Real:
        mp = context_for(self._digits)
        (a, x, theta), (free, delayed, lasting) = self._sizes(mp), map(mp.mpf, self._weights)
        time = theta * to_precise(within, mp)
        scale, remaining = mp.exp(-x * mp.expm1(-time) - (a + 1) * time), x * mp.exp(-time)
        if remaining > a + 1:  # the target comes before the peak, so count from that side
            in_time = x * (scale * above(mp, a + 1, remaining) - above(mp, a + 1, x))
        else:
            in_time = lasting - x * scale * below(mp, a + 1, remaining)
        return (free + in_time) / (free + delayed)


class _PatientQueue:
    """Erlang C, with calls and enough servers."""

    def __init__(self, digits: int, given: Sequence[Number]) -> None:
        self._mp = mp = context_for(digits + 20)
        self._arrival, service, _, servers = (to_precise(value, mp) for value in given)
        load, self._spare = self._arrival / service, servers * service - self._arrival
        self._waits = 1 / (1 + (servers - load) * above(mp, servers, load))
        self._busy = load / servers

    def measure(self, name: str) -> Real:
        wait, delayed = self._waits / self._spare, self._arrival / self._spare
        return {
            "wait_probability": self._waits,
            "abandon_probability": 0,
            "mean_queue": self._arrival * wait,
            "queue_variance": self._waits * delayed * (1 + delayed * (2 - self._waits)),
            "occupancy": self._busy,
        }.get(name, wait)

    def service_level(self, within: Number) -> Real:
        return 1 - self._waits * self._mp.exp(-self._spare * to_precise(within, self._mp))


class _EmptyQueue:
    """No calls, or no servers: then every caller waits out their patience."""

    def __init__(self, digits: int, given: Sequence[Number]) -> None:
        mp = context_for(digits)
        arrival, _, theta, _ = (to_precise(value, mp) for value in given)
        theta = theta or 1  # without calls it does not matter
        self._calls, self._queue, self._wait = bool(arrival), arrival / theta, 1 / theta

    def measure(self, name: str) -> Real:
        sizes = {"mean_queue": self._queue, "queue_variance": self._queue}
        waits = {"mean_wait_all": self._wait, "mean_wait_answered": 0}
        return (sizes | waits).get(name, 1) if self._calls else 0

    def service_level(self, within: Number) -> Real:
        return int(not self._calls)


def _queue(digits: int, *given: Number) -> _OneQueue | _PatientQueue | _EmptyQueue:
    arrival, _, theta, servers = (number("", value) for value in given)
    return (_EmptyQueue if not (arrival and servers) else _OneQueue if theta else _PatientQueue)(
        digits, given
    )


def _each(function: Callable[..., object], *arguments: object) -> Any:
    with np.errstate(all="ignore"):
        arrays = (np.array(value, dtype=object) for value in arguments)
        return np.frompyfunc(function, len(arguments), 1)(*arrays)


class PreciseErlangA(Queue[Any]):
    """The measures of `Queue` as mpmath numbers that are right to `digits` digits."""

    def __init__(self, rates_and_servers: Sequence[Numbers], digits: Number) -> None:
        working = whole("`digits`", digits, least=1, most=MAX_DIGITS) + GUARD_DIGITS
        self._queues = _each(partial(_queue, working), *rates_and_servers)

    def _measure(self, name: str) -> Any:
        return _each(lambda queue: as_plain_mpf(queue.measure(name)), self._queues)

    def service_level(self, within: Numbers) -> Any:
        checked("`within`", within)
        return _each(lambda queue, t: as_plain_mpf(queue.service_level(t)), self._queues, within)
