"""The service of given staff in the time-varying queue, averaged over the luck of the day.

Each drawn day is compared with the steady state for its own turnout and demand. The mean of the
difference is added to the exact steady-state mean, so most of the luck cancels.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from numeric._numerics.arrays import TINY, Array, Integers, Mask
from numeric._numerics.parallel import Progress
from numeric.distributions.durations import Exponential
from numeric.evaluation.demand import mean_rates, rates_at
from numeric.model import Problem, ShowUp
from numeric.queueing.erlang import queue_of
from numeric.queueing.erlang_c import Unlimited
from numeric.queueing.time_varying import EXACT, ROUGH, VaryingQueue

MEASURES = ("late", "abandon", "occupancy", "cost")
_STATES_IN_ALL = 2e6


class Calendar(NamedTuple):
    """Whether each period follows closed hours, and its day. A day's periods share their luck."""

    opens: Mask
    days: Integers


class Booking(NamedTuple):
    """So many `workers` from interval `first` up to `stop`. Each comes for all of it, or none."""

    first: int
    stop: int
    workers: int


def bookings_in(invited: Integers, calendar: Calendar) -> Iterator[Booking]:
    """The longest bookings that add up to the number `invited`, within each opening and day."""
    stack: list[tuple[int, int]] = []  # the start of each layer, and its workers
    fresh = np.r_[calendar.opens | (np.diff(calendar.days, prepend=-1) > 0), True]
    for i, level in enumerate([*invited.tolist(), 0]):
        while (excess := sum(workers for _, workers in stack) - level * (not fresh[i])) > 0:
            first, workers = stack.pop()
            yield Booking(first, i, min(workers, excess))
            stack += [(first, workers - excess)] if workers > excess else []
        if (more := level - sum(workers for _, workers in stack)) > 0:
            stack.append((i, more))


def has_forward_equations(problem: Problem) -> bool:
    """Whether the queue is a Markov chain."""
    return isinstance(problem.patience, Exponential | Unlimited)


def draws_for(problem: Problem) -> int:
    """As many days as a few seconds allow."""
    return int(np.clip(_STATES_IN_ALL / (30 + 12 * np.sqrt(problem.loads)).sum(), 8, 400))


class Luck:
    """Drawn days, in equal strata. The same booking has the same luck in any schedule."""

    def __init__(
        self, problem: Problem, calendar: Calendar, has_pool: bool, draws: int, seed: int
    ) -> None:
        assert isinstance(problem.supply, ShowUp)
        self.turnout = cache(self._turnout)
        self.problem, self.calendar, self._seed, supply = problem, calendar, seed, problem.supply
        self.is_certain = not (
            problem.demand or problem.shrinkage or (has_pool and supply.show_rate < 1)
        )
        self.draws, days = 1 if self.is_certain else draws, range(calendar.days.max() + 1)
        luck = np.array([[self._levels(kind, day) for day in days] for kind in range(3)]).transpose(
            0, 2, 1
        )
        self._show_rates = np.full(luck[0].shape, supply.show_rate)
        if supply.show_correlation > 1e-9 and supply.show_rate < 1:
            size = 1 / supply.show_correlation - 1
            self._show_rates = special.betaincinv(
                supply.show_rate * size, (1 - supply.show_rate) * size, luck[0]
            )
        noise = problem.demand.law.quantile(luck[1]) if problem.demand else np.zeros_like(luck[1])
        self.rates = rates_at(problem, noise[:, calendar.days])
        self._fractions = luck[2][:, calendar.days]

    def _levels(self, *key: int) -> Array:
        random = np.random.default_rng([self._seed, *key])
        return (random.permutation(self.draws) + random.uniform(1e-9, 1, self.draws)) / self.draws

    def _turnout(self, booking: Booking) -> Integers:
        """Those who come, on each drawn day."""
        first, stop, workers = booking
        rates = self._show_rates[:, self.calendar.days[first], None]
        below = special.bdtr(np.arange(workers), workers, rates)
        return (below < self._levels(3, first, stop)[:, None]).sum(axis=1)

    def heads(self, fixed: Integers, bookings: Iterable[Booking]) -> Integers:
        """All who are present, with a row for each drawn day."""
        heads = np.tile(fixed, (self.draws, 1))
        for booking in bookings:
            heads[:, booking.first : booking.stop] += self.turnout(booking)[:, None]
        return heads

    def queue(self, heads: Integers, within: float) -> VaryingQueue:
        """A fraction of a server is a whole one on that share of days."""
        problem = self.problem
        servers = np.floor(
            heads * problem.on_phones + self._fractions * (problem.shrinkage > 0)
        ).astype(int)
        theta = problem.patience.rate if isinstance(problem.patience, Exponential) else 0
        accuracy = EXACT if self.is_certain else ROUGH
        return VaryingQueue(
            self.rates,
            servers,
            problem.service_rates,
            problem.lengths,
            self.calendar.opens,
            theta,
            within,
            accuracy,
        )

    def effects(self, queue: VaryingQueue, flows: Array, span: slice) -> Array:
        """For each of the `MEASURES`, drawn day and interval in `span`: carried less steady."""
        problem, (late, waiting, busy) = self.problem, flows
        rates, servers, lengths = self.rates[:, span], queue.servers[:, span], problem.lengths[span]
        steady = queue_of(
            rates, problem.service_rates[span], problem.patience, servers.astype(float)
        )
        calls = np.maximum(mean_rates(problem)[span] * lengths, TINY)
        if isinstance(problem.patience, Unlimited):
            waiting = np.minimum(waiting, rates * lengths * problem.patience.mean)
        waiting = waiting - steady.mean_queue * lengths
        occupancy = np.where(
            servers > 0, busy / np.maximum(servers * lengths, TINY) - steady.occupancy, 0
        )
        costs, theta = problem.costs, queue.abandonment_rate
        late = late - rates * lengths * (1 - steady.service_level(queue.within))
        return np.array(
            [
                late / calls,
                theta * waiting / calls,
                occupancy,
                (costs.waiting + costs.abandonment * theta) * waiting,
            ]
        )

    def margin(self, effects: Array) -> Array:
        """The 95% margin of the mean over the drawn days, which are along the last axis but one."""
        if self.is_certain:
            return np.zeros_like(effects[..., 0, :])
        return (
            special.stdtrit(self.draws - 1, 0.975)
            * effects.std(axis=-2, ddof=1)
            / np.sqrt(self.draws)
        )


def carried_effects(
    luck: Luck,
    fixed: Integers,
    bookings: Iterable[Booking],
    within: float,
    progress: Progress | None = None,
) -> Array:
    """`Luck.effects` for every interval."""
    queue = luck.queue(luck.heads(fixed, bookings), within)
    return luck.effects(queue, queue.flows(progress), slice(None))


def at_rates(problem: Problem, rates: Array) -> Problem:
    """The same periods with other arrival rates."""
    periods = (
        replace(period, arrival_rate=rate)
        for period, rate in zip(problem.periods, rates.tolist(), strict=True)
    )
    return replace(problem, periods=tuple(periods))
