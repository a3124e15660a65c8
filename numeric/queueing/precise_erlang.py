"""Erlang-A in mpmath, by quadrature around the peak, which costs the same at any load."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath
import numpy as np

from numeric._numerics.arrays import Array, checked
from numeric.queueing.general import Queue
from symbolic.errors import whole

MAX_DIGITS = 1000
GUARD_DIGITS = 25
Real = Any
Function = Callable[[Real], Real]


def to_precise(value: Any) -> Real:
    """A number, a decimal string or a ratio such as "1/3", at the working precision."""
    if isinstance(value, str | Fraction):
        top, _, bottom = str(value).partition("/")
        return mpmath.mpf(top.strip()) / mpmath.mpf(bottom.strip() or 1)
    return mpmath.mpf(value.item() if isinstance(value, np.generic) else value)


class _Peak:
    """Integrals against exp(exponent(u)) over u ≥ 0, for a concave exponent."""

    def __init__(self, exponent: Function, peak: Real, width: Real) -> None:
        self._exponent, self.height, self._width = exponent, exponent(peak), width
        floor = self.height - mpmath.mp.dps * mpmath.ln10
        self._edges = [peak]
        for direction in (-1, 1):
            edge, step = peak, width
            while exponent(edge) > floor and (edge > 0 or direction > 0):
                edge, step = max(peak + direction * step, 0), 2 * step
                self._edges.append(edge)
        self._edges.sort()

    def integral(self, factor: Function, up_to: Real = mpmath.inf) -> Real:
        """The integral of `factor` times the density, whose peak is scaled to 1."""
        edges = sorted({min(edge, up_to) for edge in self._edges})
        # mpmath's tolerance is absolute, so the integrand is brought to a size near 1.
        size = max(abs(factor(edge)) for edge in edges) or 1

        def integrand(v: Real) -> Real:
            u = v * self._width
            return factor(u) / size * mpmath.exp(self._exponent(u) - self.height)

        scaled = [edge / self._width for edge in edges]
        return size * self._width * mpmath.quad(integrand, scaled, method="gauss-legendre")


class _OneQueue:
    """One queue, with time counted in mean patiences."""

    def __init__(self, arrival: Real, service: Real, theta: Real, servers: Real) -> None:
        self.theta, self.servers, self.load = theta, servers, arrival / service
        self.x, self.a = x, a = arrival / theta, servers * service / theta
        self.waits = mpmath.mpf(1 if x else 0)
        if not (x and a):
            return
        load = self.load
        self._wait = _Peak(
            lambda u: -x * mpmath.expm1(-u) - a * u,
            max(mpmath.log(x / a), 0),
            1 / (1 + mpmath.sqrt(min(a, x)) + max(a - x, 0)),
        )
        # The weight of the states with a free server: one over Erlang B for N − 1.
        free = _Peak(
            lambda u: servers * u - load * mpmath.expm1(u),
            max(mpmath.log(servers / load), 0),
            1 / (1 + mpmath.sqrt(max(servers, load)) + max(load - servers, 0)),
        )
        self._mass = self._wait.integral(lambda _: 1)
        self._odds = x * self._mass / (load * free.integral(lambda _: 1))
        self._odds *= mpmath.exp(self._wait.height - free.height)
        self.waits = self._odds / (1 + self._odds)

    def mean(self, of_wait: Function, up_to: Real = mpmath.inf) -> Real:
        """The mean over all arrivals of a function of the offered wait, where they get one."""
        return self.waits * self._wait.integral(of_wait, up_to) / self._mass

    @cached_property
    def abandons(self) -> Real:
        return self.mean(lambda u: -mpmath.expm1(-u)) if self.x and self.a else self.waits

    def answered(self, within: Real = mpmath.inf) -> Real:
        if not (self.x and self.a):
            return 1 - self.waits
        return 1 / (1 + self._odds) + self.mean(lambda u: mpmath.exp(-u), within * self.theta)

    def variance(self) -> Real:
        if not (self.x and self.a):
            return self.x
        square = self.mean(lambda u: mpmath.expm1(-u) ** 2)
        return self.x * self.abandons + self.x**2 * (square - self.abandons**2)

    def wait_answered(self) -> Real:
        if not (self.x and self.a):
            return mpmath.mpf(0)
        return self.mean(lambda u: u * mpmath.exp(-u)) / self.answered() / self.theta


class PreciseErlangA(Queue):
    """The measures of `Queue` as mpmath numbers that are right to `digits` digits."""

    def __init__(self, arrival: Any, service: Any, theta: Any, servers: Any, digits: int) -> None:
        self._digits = whole("digits", digits, least=1, most=MAX_DIGITS) + GUARD_DIGITS
        inputs = [np.array(value, dtype=object) for value in (arrival, service, theta, servers)]
        self._queues = self._each(lambda *values: _OneQueue(*map(to_precise, values)), *inputs)

    def _each(self, function: Callable[..., Any], *arguments: Any) -> Array:
        with mpmath.workdps(self._digits), np.errstate(all="ignore"):
            return np.frompyfunc(function, len(arguments), 1)(*arguments)

    @cached_property
    def wait_probability(self) -> Array:
        return self._each(lambda queue: queue.waits, self._queues)

    @cached_property
    def abandon_probability(self) -> Array:
        return self._each(lambda queue: queue.abandons, self._queues)

    @cached_property
    def mean_queue(self) -> Array:
        return self._each(lambda queue: queue.x * queue.abandons, self._queues)

    @cached_property
    def queue_variance(self) -> Array:
        return self._each(_OneQueue.variance, self._queues)

    @cached_property
    def mean_wait_all(self) -> Array:
        return self._each(lambda queue: queue.abandons / queue.theta, self._queues)

    @cached_property
    def mean_wait_answered(self) -> Array:
        return self._each(_OneQueue.wait_answered, self._queues)

    @cached_property
    def occupancy(self) -> Array:
        return self._each(
            lambda q: q.load * q.answered() / q.servers if q.servers else q.waits, self._queues
        )

    def service_level(self, within: Array) -> Array:
        checked("within", within)
        times = np.array(within, dtype=object)
        return self._each(lambda queue, time: queue.answered(to_precise(time)), self._queues, times)
