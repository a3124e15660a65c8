"""Erlang-A at a real number of servers."""

from typing import Any, overload

import numpy as np
from scipy import special

from numeric._numerics.arrays import TINY, Array, Values, checked, together
from numeric.distributions.durations import Duration, Exponential
from numeric.queueing.erlang_c import EitherQueue, ErlangC, Unlimited, check_stable
from numeric.queueing.general import Delay, Figure, Queue
from numeric.queueing.incomplete_gamma import LowerTail, exp_beyond_line, lower_tail
from numeric.queueing.precise_erlang import PreciseErlangA
from symbolic.caching import cached_property
from symbolic.errors import SMALLEST, InputError
from symbolic.inputs import Number, Numbers, Scalar

_UNIT_PATIENCE = Exponential(1.0)
_NOBODY_LASTS = 200.0  # mean patiences
_LEAST_HAZARD = 1e-300  # it underflows in deep overload, where it no longer affects any measure


class ErlangA(Queue[Figure]):
    """M/M/N+M, where the means over the offered wait are incomplete gamma functions.

    Time is counted in mean patiences inside, so that θ may differ from queue to queue. The
    functions are then taken at a = Nμ/θ and x = λ/θ.
    """

    def __init__(
        self, arrival_rate: Array, service_rate: Array, theta: Array, servers: Array
    ) -> None:
        super().__init__(arrival_rate / theta, service_rate / theta, servers, _UNIT_PATIENCE)
        self._time_unit = 1 / theta.ravel()
        self._inputs = {"arrival_rate": arrival_rate, "service_rate": service_rate}
        self._inputs |= {"abandonment_rate": theta, "servers": servers}

    def _like(self, *inputs: Array) -> Queue[Figure]:
        return ErlangA(*inputs)

    @cached_property
    def _tail(self) -> LowerTail:
        return lower_tail(self._capacity, self._arrival)

    @cached_property
    def _delay(self) -> Delay:
        hazard, abandon, _ = self._tail
        return Delay(-np.log(np.maximum(hazard, _LEAST_HAZARD)), abandon, abandon)

    def _queue_variance(self) -> Array:
        # The balance equations give it as a difference, which cancels only below the load. Above
        # it the quadrature is the weaker, when the queue is longer than a double can count.
        x, (hazard, excess, _) = self._arrival, self._tail
        mean = x * excess
        closed = self._waits * (x - mean * hazard + mean**2 * special.expit(-self._log_odds))
        return np.where(x > self._capacity, closed, super()._queue_variance())

    def _answered_late(self, within: Array) -> Array:
        """(a/x)·P(a + 1, x·e^−t)/P(a, x), with P the regularised lower function."""
        a, x, time = self._capacity, self._arrival, np.minimum(within, _NOBODY_LASTS)
        later = lower_tail(a + 1, np.maximum(x * np.exp(-time), TINY**2))
        by_mass = np.log(a / x) + later.log_mass - self._tail.log_mass
        # Below the centre both logarithms are huge, so their kernels are divided on paper.
        kernels = (x - a - 1) * time - x * exp_beyond_line(-time)
        by_hazard = kernels - self._delay.log_mass - np.log(np.maximum(later.hazard, _LEAST_HAZARD))
        return np.exp(np.where(x <= a, by_hazard, by_mass))


def markovian(arrival: Array, service: Array, theta: Array, servers: Array) -> Queue[Any]:
    """Erlang A, and Erlang C where θ is 0."""
    if not np.count_nonzero(theta < SMALLEST):
        return ErlangA(arrival, service, theta, servers)
    if (theta[theta > 0] < SMALLEST).any():
        raise InputError(f"`abandonment_rate` must be 0, or at least {SMALLEST:g}")
    patient: Queue[Any] = ErlangC(arrival, service, servers, Unlimited())
    if not theta.any():
        return patient
    return EitherQueue(
        theta == 0, patient, ErlangA(arrival, service, theta + (theta == 0), servers)
    )


@overload
def erlang_a(  # type: ignore[overload-overlap]
    arrival_rate: Scalar,
    service_rate: Scalar,
    abandonment_rate: Scalar,
    servers: Scalar,
    digits: Number | None = None,
) -> Queue[float]: ...
@overload
def erlang_a(
    arrival_rate: Numbers,
    service_rate: Numbers,
    abandonment_rate: Numbers,
    servers: Numbers,
    digits: Number | None = None,
) -> Queue[Array]: ...
def erlang_a(
    arrival_rate: Numbers,
    service_rate: Numbers,
    abandonment_rate: Numbers,
    servers: Numbers,
    digits: Number | None = None,
) -> Queue[Any]:
    """The steady state of the Erlang-A queue M/M/N+M. All arguments but `digits` broadcast.

    Args:
        arrival_rate: λ, the calls that come in one unit of time.
        service_rate: μ, the calls that one server finishes in that time.
        abandonment_rate: θ, one over the mean time that a caller will wait. At 0 nobody hangs
            up, which is Erlang C; an overloaded queue is then refused.
        servers: N, any real number from 0 up.
        digits: Compute in mpmath to this many digits. Arguments may then be decimal strings.

    Returns:
        A `Queue` with the measures; with `digits`, they are mpmath numbers.

    >>> erlang_a(arrival_rate=102, service_rate=1, abandonment_rate=1, servers=100)
    <ErlangA wait_probability=0.591719, abandon_probability=0.049918, mean_queue=5.09163>
    """
    arrays = together(
        arrival_rate=checked("`arrival_rate`", arrival_rate),
        service_rate=checked("`service_rate`", service_rate, positive=True),
        abandonment_rate=checked("`abandonment_rate`", abandonment_rate),
        servers=checked("`servers`", servers),
    )
    queue = markovian(*arrays)
    if np.count_nonzero(patient := arrays[2] == 0):
        check_stable(ErlangC(arrays[0], arrays[1], arrays[3], Unlimited()), patient)
    if digits is None:
        return queue
    return PreciseErlangA((arrival_rate, service_rate, abandonment_rate, servers), digits)


def queue_of(
    arrival_rate: Values, service_rate: Values, patience: Duration, servers: Array
) -> Queue[Array]:
    """The queue for any patience, by the fastest exact route. Arguments are trusted."""
    given = (arrival_rate, service_rate, servers)
    shape = np.broadcast(*given).shape
    arrival, service, staff = (np.full(shape, each, float) for each in given)
    if isinstance(patience, Exponential):
        return ErlangA(arrival, service, np.full(shape, patience.rate), staff)
    kind = ErlangC if isinstance(patience, Unlimited) else Queue
    return kind(arrival, service, staff, patience)
