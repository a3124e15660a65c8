"""Sampled days: who turns up, how many calls come, and who is off the phones."""

from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array, Integers, Mask
from numeric.evaluation.demand import rates_at
from numeric.model import Problem, ShowUp

# Over all days and intervals: the forward equations solve this many states in a few seconds.
_AFFORDABLE_STATES = 2e6
_FEWEST_DAYS, _MOST_DAYS = 8, 400
_NO_CORRELATION = 1e-9  # below this, the beta law of a day's show rate is a single point


class Calendar(NamedTuple):
    """How the periods of a problem follow each other.

    Attributes:
        opens: Whether each period follows closed hours, and so starts with an empty queue.
        days: The day of each period, numbered from 0 without gaps. The periods of one day share
            their show rate and their forecast error.
    """

    opens: Mask
    days: Integers


class Booking(NamedTuple):
    """Flexible `workers` from interval `first` up to `stop`. Each comes for all of it, or none.

    `pool` is the place of theirs among the problem's pools.
    """

    first: int
    stop: int
    workers: int
    pool: int = 0


class _Stream(IntEnum):
    """The sources of chance. Each has random numbers of its own."""

    SHOW_RATE = 0
    DEMAND = 1
    SHRINKAGE = 2
    TURNOUT = 3


def longest_bookings(invited: Integers, calendar: Calendar, pool: int = 0) -> Iterator[Booking]:
    """The longest bookings that add up to the number `invited`, within each opening and day."""
    starts_afresh = calendar.opens | (np.diff(calendar.days, prepend=-1) > 0)
    stack: list[tuple[int, int]] = []  # the first interval and the workers of each open booking
    for i, wanted in enumerate([*invited.tolist(), 0]):
        staying = 0 if i == invited.size or starts_afresh[i] else wanted
        booked = sum(workers for _, workers in stack)
        while booked > staying:
            first, workers = stack.pop()
            leaving = min(workers, booked - staying)
            yield Booking(first, i, leaving, pool)
            booked -= leaving
            if workers > leaving:
                stack.append((first, workers - leaving))
        if wanted > booked:
            stack.append((i, wanted - booked))


def affordable_days(problem: Problem) -> int:
    """The number of sampled days that can be solved in a few seconds."""
    states_a_day = (30 + 12 * np.sqrt(problem.loads)).sum()  # a law is about 12√R wide
    return int(np.clip(_AFFORDABLE_STATES / states_a_day, _FEWEST_DAYS, _MOST_DAYS))


def days_differ(problem: Problem, has_pool: bool) -> bool:
    """Whether anything but the calls themselves is random: turnout, demand or shrinkage."""
    has_no_shows = has_pool and (problem.show_rates < 1).any()
    return bool(has_no_shows or problem.demand or problem.shrinkage)


class DaySampler:
    """A stratified sample of the ways in which each day of a forecast may go.

    A booking has the same turnout in every schedule that holds it (common random numbers), so
    two schedules are compared on the same days.

    Attributes:
        is_certain: Whether all days are alike, so that one stands for all.
        size: The number of days in the sample.
        rates: The arrival rates, with a row for each sampled day and a column for each period.
    """

    def __init__(
        self, problem: Problem, calendar: Calendar, *, has_pool: bool, size: int, seed: int
    ) -> None:
        assert problem.copula is None, "turnout and demand are drawn independently"
        self.problem = problem
        self.calendar = calendar
        self.is_certain = not days_differ(problem, has_pool)
        self.size = 1 if self.is_certain else size
        self._seed = seed
        self._turnouts: dict[Booking, Integers] = {}
        self._show_rates = [self._sample_show_rates(j) for j in range(len(problem.pools))]
        self.rates = self._sample_arrival_rates()
        self._round_up_from = self._daily_uniforms(_Stream.SHRINKAGE)[:, calendar.days]

    def _uniforms(self, *key: int, pool: int = 0) -> Array:
        """One number from each of `size` equal parts of (0, 1), in random order."""
        stream = np.random.SeedSequence([self._seed, *key], spawn_key=(pool,) if pool else ())
        random = np.random.default_rng(stream)
        return (random.permutation(self.size) + random.uniform(1e-9, 1, self.size)) / self.size

    def _daily_uniforms(self, stream: _Stream, pool: int = 0) -> Array:
        days = range(self.calendar.days.max() + 1)
        return np.stack([self._uniforms(stream, day, pool=pool) for day in days], axis=1)

    def _sample_show_rates(self, pool: int) -> Array:
        supply = self.problem.pools[pool].supply
        assert isinstance(supply, ShowUp)
        levels = self._daily_uniforms(_Stream.SHOW_RATE, pool)
        if supply.show_correlation <= _NO_CORRELATION or supply.show_rate == 1:
            return np.full(levels.shape, supply.show_rate)
        concentration = 1 / supply.show_correlation - 1
        came, stayed = supply.show_rate * concentration, (1 - supply.show_rate) * concentration
        return special.betaincinv(came, stayed, levels)

    def _sample_arrival_rates(self) -> Array:
        levels, demand = self._daily_uniforms(_Stream.DEMAND), self.problem.demand
        noise = demand.law.quantile(levels) if demand else np.zeros_like(levels)
        return rates_at(self.problem, noise[:, self.calendar.days])

    def turnout(self, booking: Booking) -> Integers:
        """The workers of a booking who come, on each sampled day."""
        if booking not in self._turnouts:
            show_rates = self._show_rates[booking.pool][:, self.calendar.days[booking.first], None]
            at_most = special.bdtr(np.arange(booking.workers), booking.workers, show_rates)
            levels = self._uniforms(_Stream.TURNOUT, booking.first, booking.stop, pool=booking.pool)
            self._turnouts[booking] = (at_most < levels[:, None]).sum(axis=1)
        return self._turnouts[booking]

    def servers(self, fixed: Integers, bookings: Iterable[Booking]) -> Integers:
        """The workers on the phones, with a row for each sampled day.

        Shrinkage leaves a fraction of a server, which is a whole one on that share of days.
        """
        present = np.tile(fixed, (self.size, 1))
        for booking in bookings:
            present[:, booking.first : booking.stop] += self.turnout(booking)[:, None]
        if not self.problem.shrinkage:
            return present
        return np.floor(present * self.problem.on_phones + self._round_up_from).astype(int)

    def margin(self, values: Array) -> Array:
        """The 95% margin of the mean of `values`, which have a row for each sampled day."""
        if self.is_certain:
            return np.zeros(values.shape[1:])
        standard_error = values.std(axis=0, ddof=1) / np.sqrt(self.size)
        return special.stdtrit(self.size - 1, 0.975) * standard_error
