"""The steady state of M/M/N+G at a real number of servers, after Zeltyn and Mandelbaum (2005).

Every measure is a mean over the offered wait V, weighed against the chance of a free server.
"""

from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar, cast, overload

import numpy as np
from scipy import special

from numeric._numerics.arrays import TINY, Array, Integers, checked, in_blocks, together
from numeric._numerics.rounding import ROUNDING, clip_rounding
from numeric.distributions.durations import Duration
from numeric.distributions.parse_duration import DurationLike, as_duration
from numeric.queueing.incomplete_gamma import log_upper_hazard
from numeric.queueing.offered_wait import PANELS, OfferedWait
from numeric.queueing.shared_rule import shared_rule
from symbolic.caching import cached_property
from symbolic.errors import InputError
from symbolic.inputs import Numbers, Scalar
from symbolic.results import Result, Row

MAX_LOAD = 1e12
MEASURES = (
    "wait_probability", "abandon_probability", "mean_queue", "queue_variance",
    "mean_wait_all", "mean_wait_answered", "occupancy",
)  # fmt: skip

_EXPONENT_ROUNDING = 1e-14  # of λH, the largest term in the logarithm of the density of V
_FEWEST_TO_SHARE = 16  # queues: for fewer, laying out a shared rule takes longer than it saves
_PANELS_AT_ONCE = 24_000  # which bounds the memory

OfWait = Callable[[Array], Array]
# Takes waits with one row a panel, and the index of each panel's queue as a column.
OfOwnWait = Callable[[Array, Integers], Array]
Figure = TypeVar("Figure")  # a float for one queue, and an array for many


class Delay(NamedTuple):
    """ln of the integral of the density of V; and for delayed callers, their outcome."""

    log_mass: Array
    abandon: Array
    wait: Array


class Queue(Result, Generic[Figure]):
    """A queue in its steady state, from `erlang_a` or `general_queue`, whose arguments it has.

    Each measure is computed when it is first asked for: a float for one queue, an array for many.

    >>> queue = general_queue(10, 1, "deterministic(mean=0.5)", servers=[9, 12])
    >>> queue.abandon_probability.round(3).tolist(), queue.to_frame().shape
    ([0.162, 0.032], (2, 7))
    """

    def __init__(
        self, arrival_rate: Array, service_rate: Array, servers: Array, patience: Duration
    ) -> None:
        self._inputs = {"arrival_rate": arrival_rate, "service_rate": service_rate}
        self._inputs["servers"] = servers
        self._shape, self._patience = servers.shape, patience
        self._time_unit: Array | float = 1.0
        self._calls, self._staffed = arrival_rate.ravel() > 0, servers.ravel() > 0
        self._service = service_rate.ravel()
        self._arrival = np.maximum(arrival_rate.ravel(), TINY * self._service)
        self._servers = np.maximum(servers.ravel(), TINY)
        self._load = self._arrival / self._service
        self._capacity = self._servers * self._service
        if self._load.size and self._load.max() > MAX_LOAD:
            raise InputError(f"the load is {self._load.max():g}; the limit is {MAX_LOAD:g}")

    @cached_property
    def wait_probability(self) -> Figure:
        """The share of arrivals who find no free server."""
        return self._measure("wait_probability")

    @cached_property
    def abandon_probability(self) -> Figure:
        """The share of arrivals who hang up."""
        return self._measure("abandon_probability")

    @cached_property
    def mean_queue(self) -> Figure:
        """The mean number waiting, E[Q]."""
        return self._measure("mean_queue")

    @cached_property
    def queue_variance(self) -> Figure:
        """The variance of the number waiting."""
        return self._measure("queue_variance")

    @cached_property
    def mean_wait_all(self) -> Figure:
        """The mean time in the queue of all callers, answered or not."""
        return self._measure("mean_wait_all")

    @cached_property
    def mean_wait_answered(self) -> Figure:
        """The mean time in the queue of answered callers; 0 if there are none."""
        return self._measure("mean_wait_answered")

    @cached_property
    def occupancy(self) -> Figure:
        """The share of the servers' time spent serving; 1 for calls without servers."""
        return self._measure("occupancy")

    def service_level(self, within: Numbers) -> Figure:
        """The share of all arrivals who are answered within the time `within`, which broadcasts."""
        times, *inputs = together(within=checked("`within`", within), **self._inputs)
        if times.shape != self._shape:
            return self._like(*inputs).service_level(times)
        late = self._answered_late(times.ravel() / self._time_unit)
        level = np.where(self._staffed, self._answered - self._waits * late, 0.0)
        return self._shaped(self._share("the service level", level), without_calls=1.0)

    def _rows(self) -> list[Row]:
        columns = [np.ravel(getattr(self, name)).tolist() for name in MEASURES]
        return [dict(zip(MEASURES, row, strict=True)) for row in zip(*columns, strict=True)]

    def _headline(self) -> Row:
        figures = {name: getattr(self, name) for name in MEASURES[:3]}
        return {name: np.ravel(v) if np.ndim(v) else v for name, v in figures.items()}

    def _like(self, *inputs: Array) -> "Queue[Figure]":
        """A queue of the same kind, for `_inputs` broadcast to another shape."""
        return Queue(inputs[0], inputs[1], inputs[2], self._patience)

    def _shaped(self, values: Array, without_calls: float = 0.0) -> Figure:
        shaped = np.where(self._calls, values, without_calls).reshape(self._shape)
        return cast(Figure, shaped if shaped.ndim else float(shaped))

    def _share(self, name: str, values: Array) -> Array:
        """A share without its rounding, for the queues that have calls."""
        allowed = ROUNDING + _EXPONENT_ROUNDING * self._arrival * self._patience.mean
        return clip_rounding(name, np.where(self._calls, values, 0.0), 0, 1, allowed=allowed)

    def _measure(self, name: str) -> Figure:
        return self._shaped(getattr(self, f"_{name}")())

    def _over_wait(self, *functions: OfWait, cut: float | None = None) -> Array:
        """In rows: ln of the integral of the density, then the mean of each function of V.

        The functions are the same for every queue, and may jump at the wait `cut`.
        """
        rule, staffed = None, self._staffed
        arrival, capacity = self._arrival[staffed], self._capacity[staffed]
        if arrival.size >= _FEWEST_TO_SHARE:
            rule = shared_rule(arrival, capacity, self._patience, cut)
        if rule is None:
            by_queue = [lambda wait, _, f=function: f(wait) for function in functions]
            cuts = None if cut is None else np.full(staffed.size, cut)
            return self._over_own_wait(*by_queue, cuts=cuts)
        results = np.empty((1 + len(functions), staffed.size))
        results[:, staffed] = rule.means(functions, arrival, self._service[staffed], capacity)
        # Without servers, V is exponential with a mean beyond any patience.
        endless = 1 / self._capacity[~staffed]
        log_mass = self._arrival[~staffed] * self._patience.mean + np.log(endless)
        results[:, ~staffed] = [log_mass, *(function(endless) for function in functions)]
        return results

    def _over_own_wait(self, *functions: OfOwnWait, cuts: Array | None = None) -> Array:
        """The same by a rule for each queue, whose functions and `cuts` may then be its own."""
        results = np.empty((1 + len(functions), self._load.size))
        most_panels = PANELS + self._patience.landmarks.size
        for rows in in_blocks(self._load.size, _PANELS_AT_ONCE // most_panels):
            density = OfferedWait(self._arrival[rows], self._capacity[rows], self._patience)
            rule = density.rule(None if cuts is None else cuts[rows])
            mass, queue = rule.total(np.ones_like(rule.nodes)), rule.owner[:, None] + rows.start
            results[0, rows] = density.log_height + np.log(mass)
            for result, function in zip(results[1:], functions, strict=True):
                result[rows] = rule.total(function(rule.nodes, queue)) / mass
        return results

    @cached_property
    def _delay(self) -> Delay:
        return self._delay_of(*self._over_wait(self._patience.cdf, self._patience.capped_mean))

    def _delay_of(self, log_mass: Array, abandon: Array, wait: Array) -> Delay:
        """Without servers the wait is the whole patience, whose tail may outlast any rule."""
        return Delay(log_mass, abandon, np.where(self._staffed, wait, self._patience.mean))

    @cached_property
    def _log_odds(self) -> Array:
        """Of waiting against finding a free server."""
        free = log_upper_hazard(self._servers, self._load)
        return self._delay.log_mass + np.log(self._service) + free

    @cached_property
    def _waits(self) -> Array:
        return np.where(self._staffed, special.expit(self._log_odds), 1.0)

    @cached_property
    def _answered(self) -> Array:
        """The share of arrivals who are answered.

        In overload 1 − P(abandon) cancels, so it is taken from the flow through the servers. That
        flow cancels in turn where the capacity is far above the arrival rate.
        """
        free = special.expit(-self._log_odds)
        flow = self._waits * (self._capacity - np.exp(-self._delay.log_mass)) / self._arrival
        direct = 1 - self._waits * self._delay.abandon
        return np.where((direct > 0.5) | (self._capacity > self._arrival), direct, free + flow)

    def _answered_late(self, within: Array) -> Array:
        """The share of delayed callers who are answered, but after `within`."""
        patience = self._patience
        if not (within.size and within.min() == within.max()):
            return self._over_own_wait(
                lambda wait, i: patience.survival(wait) * (wait > within[i]), cuts=within
            )[1]
        *delay, late = self._over_wait(
            patience.cdf,
            patience.capped_mean,
            lambda wait: patience.survival(wait) * (wait > within[0]),
            cut=within[0],
        )
        # A service level needs these too, and a second pass would take as long again.
        vars(self).setdefault("_delay", self._delay_of(*delay))
        return late

    def _wait_probability(self) -> Array:
        return self._waits

    def _abandon_probability(self) -> Array:
        return self._share("the share who hang up", self._waits * self._delay.abandon)

    def _mean_queue(self) -> Array:
        return self._arrival * self._waits * self._delay.wait

    def _queue_variance(self) -> Array:
        # Given V, the queue is Poisson with mean λH(V).
        mean, capped_mean = self._delay.wait, self._patience.capped_mean
        _, scatter = self._over_own_wait(lambda v, i: (capped_mean(v) - mean[i]) ** 2)
        of_mean = self._staffed * scatter + mean**2 * special.expit(-self._log_odds)
        return self._waits * self._arrival * (mean + self._arrival * of_mean)

    def _mean_wait_all(self) -> Array:
        return self._waits * self._delay.wait * self._time_unit

    def _mean_wait_answered(self) -> Array:
        _, waited = self._over_wait(lambda v: v * self._patience.survival(v))
        per_answer = self._waits * waited / np.maximum(self._answered, TINY)
        return self._staffed * per_answer * self._time_unit

    def _occupancy(self) -> Array:
        busy = np.where(self._staffed, self._load * self._answered / self._servers, 1.0)
        return self._share("the occupancy", busy)


@overload
def general_queue(  # type: ignore[overload-overlap]
    arrival_rate: Scalar, service_rate: Scalar, patience: DurationLike, servers: Scalar
) -> Queue[float]: ...
@overload
def general_queue(
    arrival_rate: Numbers, service_rate: Numbers, patience: DurationLike, servers: Numbers
) -> Queue[Array]: ...
def general_queue(
    arrival_rate: Numbers, service_rate: Numbers, patience: DurationLike, servers: Numbers
) -> Queue[Any]:
    """The exact steady state of a queue with any law of patience, M/M/N+G. Numbers broadcast.

    Args:
        arrival_rate: λ, the calls that come in one unit of time.
        service_rate: μ, the calls that one server finishes in that time.
        patience: How long callers will wait: text such as "lomax(mean=1, shape=2)", or a scipy
            distribution.
        servers: N, any real number from 0 up.

    Returns:
        A `Queue` with the measures.

    References:
        Zeltyn and Mandelbaum (2005), on the M/M/n+G queue.

    >>> round(general_queue(102, 1, "erlang(mean=1, stages=2)", 100).mean_queue, 1)
    11.8
    """
    arrival, service, staff = together(
        arrival_rate=checked("`arrival_rate`", arrival_rate),
        service_rate=checked("`service_rate`", service_rate, positive=True),
        servers=checked("`servers`", servers),
    )
    return Queue(arrival, service, staff, as_duration(patience))
