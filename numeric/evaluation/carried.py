"""The effect on service of carrying each interval's queue into the next.

Each sampled day is compared with the steady state for its own turnout and demand. The mean
difference is added to the exact steady-state mean, so most of the sampling error cancels: the
steady state serves as a control variate.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers
from numeric._numerics.parallel import Progress
from numeric.distributions.durations import Exponential
from numeric.evaluation.day_sampler import Booking, DaySampler
from numeric.evaluation.demand import mean_rates
from numeric.evaluation.outcomes import queue_cost, share_of
from numeric.model import Measure, Problem
from numeric.queueing.erlang import queue_of
from numeric.queueing.erlang_c import Unlimited
from numeric.queueing.intervals import EXACT, ROUGH
from numeric.queueing.time_varying import VaryingQueue

# What a target limits, or what an interval's waiting and lost calls cost.
Figure: TypeAlias = Measure | Literal["cost"]
# For each figure: carried less steady, with a row for each sampled day.
Effects: TypeAlias = dict[Figure, Array]

EVERY_INTERVAL = slice(None)
# An effective arrival rate is sought from a share of the true rate, up to a multiple of that or of
# what the staff can serve, whichever is more. A backlog can swamp an interval that has few calls.
_LOWEST_SCALE, _MOST_OVERLOAD = 0.05, 4.0
_BISECTIONS = 18  # of that range, which leaves about 0.01% of the rate
_NEGLIGIBLE = 1e-4  # a figure this small is matched by almost any arrival rate


def has_forward_equations(problem: Problem) -> bool:
    """Whether the queue is a Markov chain, as a carried one must be."""
    return isinstance(problem.patience, Exponential | Unlimited)


def with_arrival_rates(problem: Problem, rates: Array) -> Problem:
    """The same periods with other arrival rates."""
    periods = (
        replace(period, arrival_rate=rate)
        for period, rate in zip(problem.periods, rates.tolist(), strict=True)
    )
    return replace(problem, periods=tuple(periods))


def carried_queue(
    sampler: DaySampler, fixed: Integers, bookings: Iterable[Booking], within: float
) -> VaryingQueue:
    """The time-varying queue that these staff serve on each sampled day."""
    problem = sampler.problem
    hangs_up = isinstance(problem.patience, Exponential)
    return VaryingQueue(
        arrival_rates=sampler.rates,
        servers=sampler.servers(fixed, bookings),
        service_rates=problem.service_rates,
        lengths=problem.lengths,
        opens=sampler.calendar.opens,
        abandonment_rate=1 / problem.patience.mean if hangs_up else 0,
        within=within,
        accuracy=EXACT if sampler.is_certain else ROUGH,
    )


def effects_of(problem: Problem, queue: VaryingQueue, flows: Array, span: slice) -> Effects:
    """The `flows` of the carried queue in the intervals of `span`, less the steady state's."""
    late_calls, waiting_time, busy_time = flows
    rates, servers = queue.arrival_rates[:, span], queue.servers[:, span]
    lengths = problem.lengths[span]
    steady = queue_of(rates, problem.service_rates[span], problem.patience, servers.astype(float))
    if isinstance(problem.patience, Unlimited):
        # The steady state counts a wait that never ends as the longest wait, so this must too.
        waiting_time = np.minimum(waiting_time, rates * lengths * problem.patience.mean)
    extra_waiting = waiting_time - steady.mean_queue * lengths
    extra_lost = queue.abandonment_rate * extra_waiting
    extra_late = late_calls - rates * lengths * (1 - steady.service_level(queue.within))
    occupancy = busy_time / np.maximum(servers * lengths, TINY)
    calls = np.maximum(mean_rates(problem)[span] * lengths, TINY)
    return {
        "late": extra_late / calls,
        "abandon": extra_lost / calls,
        "occupancy": np.where(servers > 0, occupancy - steady.occupancy, 0),
        "cost": problem.costs.waiting * extra_waiting + problem.costs.abandonment * extra_lost,
    }


@dataclass(frozen=True)
class Replay:
    """Given staff, followed through the carried `queue` on each sampled day."""

    sampler: DaySampler
    queue: VaryingQueue
    effects: Effects

    @classmethod
    def of(
        cls,
        sampler: DaySampler,
        fixed: Integers,
        bookings: Iterable[Booking],
        within: float,
        progress: Progress | None = None,
    ) -> "Replay":
        """The replay of these employees and bookings, from the first interval to the last."""
        queue = carried_queue(sampler, fixed, bookings, within)
        flows = queue.flows(progress)
        return cls(sampler, queue, effects_of(sampler.problem, queue, flows, EVERY_INTERVAL))

    def effect(self, figure: Figure) -> Array:
        """What carrying the queue adds to a figure in each interval, on average."""
        return self.effects[figure].mean(axis=0)

    def margin(self, figure: Figure) -> Array:
        """The 95% margin of that effect."""
        return self.sampler.margin(self.effects[figure])

    def cautious_effect(self, figure: Figure) -> Array:
        """The effect that a schedule is judged by. A target must hold with the margin added."""
        return self.effect(figure) + (0 if figure == "cost" else self.margin(figure))

    def customer_costs(self, steady: Array) -> Array:
        """Each interval's `steady` cost of waiting and lost calls, with the queue carried.

        Sampling error can take the estimate of a cost near 0 below it, where no cost lies.
        """
        return np.maximum(steady + self.effect("cost"), 0)

    def _steady_mean(self, figure: Figure, scale: Array, span: slice) -> Array:
        """A figure's mean over the sampled days, if `scale` times the calls came steadily."""
        problem, rates = self.sampler.problem, self.sampler.rates[:, span]
        servers = self.queue.servers[:, span].astype(float)
        service_rates = problem.service_rates[span]
        if figure == "cost":
            costs = queue_cost(problem, rates * scale, service_rates, servers / problem.on_phones)
            return costs.mean(axis=0) * problem.lengths[span]
        queue = queue_of(rates * scale, service_rates, problem.patience, servers)
        shares = share_of(figure, queue, self.queue.within)
        if figure == "occupancy":
            return shares.mean(axis=0)
        return (rates * shares).sum(axis=0) / np.maximum(rates.sum(axis=0), TINY)

    def effective_arrival_rates(self, figure: Figure, span: slice = EVERY_INTERVAL) -> Array:
        """The arrival rates at which the steady state gives the carried queue's `figure`.

        Where even a heavy overload would give less, the rate is that of the overload.
        """
        problem = self.sampler.problem
        rates, servers = problem.rates[span], self.queue.servers[:, span].max(axis=0)
        steady = self._steady_mean(figure, np.ones(rates.size), span)
        carried = steady + self.cautious_effect(figure)[span]
        capacity = servers * problem.service_rates[span]
        spare = np.divide(capacity, rates, out=np.ones(rates.size), where=rates > 0)
        low, high = np.full(rates.size, _LOWEST_SCALE), _MOST_OVERLOAD * np.maximum(spare, 1)
        for _ in range(_BISECTIONS):
            middle = np.sqrt(low * high)
            is_too_low = self._steady_mean(figure, middle, span) < carried
            low = np.where(is_too_low, middle, low)
            high = np.where(is_too_low, high, middle)
        # Where nobody waits, or nobody works, any rate would match.
        is_telling = (servers > 0) & (np.maximum(steady, carried) > _NEGLIGIBLE)
        return rates * np.where(is_telling, high, 1)
