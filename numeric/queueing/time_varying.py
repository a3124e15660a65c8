"""Erlang-A with rates and staff that change between intervals, from its forward equations.

Each opening starts empty, and the last staff stay until the queue has gone. Those who leave are
drawn at random from those on duty, and take their call with them (Ingolfsson et al. 2007). Those
who join take waiting calls at once. An interval's measures are those of the callers who arrive in
it, followed across later changes of staff.

This module moves the `State` forward in time. What becomes of a caller who arrives in a given
state is the job of `WaitingCaller`. Many days are computed at once, a row for each.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric._numerics.parallel import Progress
from numeric._numerics.quadrature import unit_rule
from numeric._numerics.rounding import clip_rounding
from numeric._numerics.tridiagonal import Bands, propagated
from numeric.queueing.backlog import groups_of_days
from numeric.queueing.intervals import EXACT, ROUGH, Accuracy, Intervals
from numeric.queueing.state import State
from numeric.queueing.waiting_caller import WaitingCaller, at_places
from symbolic.caching import cached_property
from symbolic.errors import CheckError

__all__ = ["EXACT", "ROUGH", "Accuracy", "State", "VaryingQueue"]

# A small Poisson number has a longer upper tail than a normal one. So the range of states is laid
# out for a larger standard deviation, and has a few more states at the top.
_EXTRA_DEVIATION, _EXTRA_STATES = 1.5, 5
_TRIMMED = 0.01  # of a negligible probability, as what is trimmed adds up over the intervals
_FEWEST_CALLS = 1000  # times a negligible probability: the waiting of fewer is lost in the error
_MOST_EVENTS = 400  # in one stretch: more do not make the chance of an answer any less smooth


class _Range(NamedTuple):
    """The numbers that the state stays among in an interval, and the `widths` that it moves.

    A width is one standard deviation of a Poisson number.
    """

    first: int
    stop: int
    widths: float


class _Stretch(NamedTuple):
    """A part of an interval, for whose arrivals the target time runs out in interval `last`."""

    start: float
    end: float
    last: int


class _Passage(NamedTuple):
    """The result of a stretch.

    Attributes:
        chances: The probability of each state at its end.
        time_in_state: The expected time spent in each state.
        time_in_target: The integral of the chance that an arrival is answered in time.
    """

    chances: Array
    time_in_state: Array
    time_in_target: Array


class _Waiting(NamedTuple):
    """The time that a queue's callers will still wait in all: its `mean`, and at its `longest`."""

    mean: Array
    longest: Array


@dataclass(frozen=True)
class VaryingQueue(Intervals):
    """The queue over some `Intervals`, with each one's waiting callers carried into the next."""

    def empty(self) -> State:
        """The state at an opening."""
        return State(0, np.ones((len(self.servers), 1)))

    def flows(self, progress: Progress | None = None) -> Array:
        """The late calls, the waiting time and the busy time, for each day and interval.

        Raises:
            InputError: If so many callers are left waiting that they cannot be followed.
        """
        groups, count = groups_of_days(self), self.lengths.size
        flows = np.empty((3, *self.servers.shape))
        for done, days in enumerate(groups):
            part = replace(self, arrival_rates=self.arrival_rates[days], servers=self.servers[days])
            state = part.empty()
            for i in range(count):
                state, flows[:, days, i] = part.advance(i, state)
                if progress:
                    progress(done * count + i, len(groups) * count)
        return flows

    def advance(self, i: int, state: State) -> tuple[State, Array]:
        """From the `state` as interval `i` starts: the next one's, and the `flows` of `i`."""
        inherited = self._waiting_to_come(i, state)
        passage, counts = self._through_interval(i, state)
        busy = np.minimum(counts, self.servers[:, i, None])
        busy_time = (passage.time_in_state * busy).sum(axis=1)
        queue_time = (passage.time_in_state * (counts - busy)).sum(axis=1)

        after = State(int(counts[0]), passage.chances).trimmed(_TRIMMED * self.accuracy.negligible)
        if self.closes(i):
            passed_on = self._waiting_to_come(i, after)
            after = self.empty()
        else:
            after = after.after_staff_change(self.servers[:, i], self.servers[:, i + 1])
            passed_on = self._waiting_to_come(i + 1, after)

        # Those who arrived in this interval do all the waiting from its start on, except for what
        # earlier callers still had to do.
        length, error = self.lengths[i], self.accuracy.largest_error
        waiting = queue_time + passed_on.mean - inherited.mean
        at_stake = length + inherited.longest + passed_on.longest
        waiting = clip_rounding("the waiting", waiting, 0, allowed=error * at_stake)
        if self.arrival_rates[:, i].max() < self._least_resolved_rate(i):
            waiting = self._waiting_of_few(i, state)
        late_share = 1 - passage.time_in_target / length
        late_share = clip_rounding("the share of late calls", late_share, 0, 1, allowed=error)
        late_calls = self.arrival_rates[:, i] * length * late_share
        return after, np.array([late_calls, waiting, busy_time])

    def _least_resolved_rate(self, i: int) -> float:
        return _FEWEST_CALLS * self.accuracy.negligible / float(self.lengths[i])

    def _waiting_of_few(self, i: int, state: State) -> Array:
        """The waiting of too few calls to show beside that of the callers before them.

        So few hardly delay each other, so it is in proportion to that of a few more.
        """
        highest, resolved = self.arrival_rates[:, i].max(), 2 * self._least_resolved_rate(i)
        if not highest:
            return np.zeros(len(self.servers))
        rates = self.arrival_rates.astype(float)
        rates[:, i] = rates[:, i] / highest * resolved
        _, (_, waiting, _) = replace(self, arrival_rates=rates).advance(i, state)
        return waiting * highest / resolved

    # The number in the system.

    def _through_interval(self, i: int, state: State) -> tuple[_Passage, Integers]:
        """The passage through all of interval `i`, and the numbers that its columns stand for."""
        reach = self._range(i, state)
        state = state.between(reach.first, reach.stop)
        generator = self._generator(i, state.counts)
        time_in_state, time_in_target = np.zeros_like(state.chances), np.zeros(len(self.servers))
        for stretch in self._stretches(i):
            # Half the interval may see all of the movement, which is fastest at first.
            widths = reach.widths * min(1, 2 * (stretch.end - stretch.start) / self.lengths[i])
            if self._is_unchanged(i, stretch.last):
                passage = self._far_from_change(i, stretch, state, generator, widths)
            else:
                passage = self._before_change(i, stretch, state, generator, widths)
            state = State(state.first, passage.chances)
            time_in_state += passage.time_in_state
            time_in_target += passage.time_in_target
        self._check_range(i, state.first, time_in_state)
        return _Passage(state.chances, time_in_state, time_in_target), state.counts

    def _check_range(self, i: int, first: int, time_in_state: Array) -> None:
        """Fail if the chain spent time at an end of its range, which held it back."""
        ends = [0, -1] if first else [-1]
        share = time_in_state[:, ends].max() / self.lengths[i]
        if not share <= self.accuracy.largest_error:
            raise CheckError(f"the queue was at the end of its range for {share:.2g} of the time")

    def _range(self, i: int, state: State) -> _Range:
        """Where the fluid model takes both ends of the `state`, with a margin for chance."""
        mean = state.chances @ state.counts
        starts = np.array([np.full_like(mean, state.first), mean, np.full_like(mean, state.stop)])
        rate, servers = self.arrival_rates[:, i], self.servers[:, i]
        mu, length = self.service_rates[i], self.lengths[i]
        busy = np.minimum(starts, servers)
        departure_rates = mu * busy + self.theta * (starts - busy)
        drifts = rate - departure_rates
        excess = rate - self.capacities[:, i]
        settled = np.where(excess < 0, rate / mu, servers + excess / self.theta)
        ends = starts + np.sign(drifts) * np.minimum(abs(settled - starts), abs(drifts) * length)

        # Variance builds up from arrivals and departures, for as long as the queue remembers them.
        memory = min(2 * length, 1 / min(mu, self.theta))
        deviation = np.sqrt(np.maximum(rate, departure_rates[1]) * memory) + _EXTRA_DEVIATION
        margin = self.accuracy.deviations * deviation
        lowest = int((np.minimum(ends.min(axis=0), mean) - margin).min())
        highest = int((np.maximum(ends.max(axis=0), mean) + margin).max()) + _EXTRA_STATES
        return _Range(
            first=min(state.first, max(lowest, 0)),
            stop=max(state.stop, highest + 1),
            widths=2 * float(abs(np.sqrt(abs(ends[1])) - np.sqrt(abs(mean))).max()),
        )

    def _generator(self, i: int, counts: Integers) -> Bands:
        """The matrix of the forward equations, of a birth-death chain that stays among `counts`."""
        busy = np.minimum(counts, self.servers[:, i, None])
        deaths = self.service_rates[i] * busy + self.theta * (counts - busy)
        births = np.full(deaths.shape, self.arrival_rates[:, i, None])
        deaths[:, 0] = 0
        births[:, -1] = 0
        return Bands(
            below=np.roll(births, 1, axis=1),
            middle=-births - deaths,
            above=np.roll(deaths, -1, axis=1),
        )

    def _stretches(self, i: int) -> list[_Stretch]:
        """Interval `i`, cut where an arrival's target time would end just as an interval does."""
        stretches, start, last, length = [], 0.0, i, self.lengths[i]
        end = length - self.within  # the latest arrival whose time runs out in `last`
        while end < length and not self.closes(last):
            if end > 0:
                stretches.append(_Stretch(start, end, last))
                start = end
            last += 1
            end += self.lengths[last]
        return [*stretches, _Stretch(start, length, last)]

    def _is_unchanged(self, i: int, last: int) -> bool:
        """Whether the servers and their speed stay the same from interval `i` to `last`."""
        span = slice(i, last + 1)
        return not (np.ptp(self.servers[:, span], axis=1).any() or np.ptp(self.service_rates[span]))

    def _far_from_change(
        self, i: int, stretch: _Stretch, state: State, generator: Bands, widths: float
    ) -> _Passage:
        """A stretch in which the chance of an answer in time depends on the state alone."""
        fewest = 1 if stretch.start else self.accuracy.steps + 1
        steps = self.accuracy.time_steps(stretch.end - stretch.start, widths, fewest)
        chances, time_in_state = propagated(generator, state.chances, steps)
        (in_target,) = self._in_target(i, i, np.zeros(1), state.counts, time_in_state[None])
        return _Passage(chances, time_in_state, in_target)

    def _before_change(
        self, i: int, stretch: _Stretch, state: State, generator: Bands, widths: float
    ) -> _Passage:
        """A stretch in which it depends on the time of arrival too, so it needs a quadrature."""
        length = stretch.end - stretch.start
        capacity = self.servers[:, i : stretch.last + 1].max() * self.service_rates[i]
        answers = min(capacity * length, _MOST_EVENTS)
        patiences = min(self.theta * length, _MOST_EVENTS)
        # Nodes enough for the answers, the hang-ups and the state itself to change on the way.
        all_widths = 2 * math.sqrt(answers) + 6 * math.sqrt(patiences) + widths
        nodes, weights = unit_rule(self.accuracy.nodes + int(self.accuracy.per_width * all_widths))

        chances, time_in_state, at_step_ends = state.chances, np.zeros_like(state.chances), []
        for step in length * np.diff(np.r_[0, nodes, 1]):
            chances, time_in_step = propagated(generator, chances, np.array([step]))
            time_in_state += time_in_step
            at_step_ends.append(chances)
        arrivals, at_nodes = stretch.start + length * nodes, np.array(at_step_ends[:-1])
        in_target = self._in_target(i, stretch.last, arrivals, state.counts, at_nodes)
        return _Passage(chances, time_in_state, length * weights @ in_target)

    # The callers who wait.

    @cached_property
    def _caller(self) -> WaitingCaller:
        return WaitingCaller(self)

    def _in_target(
        self, i: int, last: int, arrivals: Array, counts: Integers, weights: Array
    ) -> Array:
        """The chance of an answer in time, summed over the states `counts` with their `weights`.

        The weights and the result have the times of the `arrivals` along their first axis.
        """
        ahead = counts - self.servers[:, i, None]
        places = int(ahead.max()) + 1
        if places <= 0:
            return weights.sum(axis=-1)
        answered = self._caller.answered_in_time(i, last, arrivals, places)
        return (weights * at_places(answered, ahead, if_answered=1)).sum(axis=-1)

    def _waiting_to_come(self, i: int, state: State) -> _Waiting:
        """The waiting still to be done by those in the queue as interval `i` starts."""
        queue = np.maximum(state.counts - self.servers[:, i, None], 0)
        longest = int(queue.max())
        totals = np.zeros((len(queue), longest + 1))  # for each length of the queue
        if not longest:
            return _Waiting(totals[:, 0], totals[:, 0])
        totals[:, 1:] = np.cumsum(self._caller.mean_waits(i, longest), axis=1)
        mean = (state.chances * np.take_along_axis(totals, queue, 1)).sum(axis=1)
        return _Waiting(mean, totals[:, -1])
