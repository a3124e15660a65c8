"""What becomes of one caller who waits in a time-varying queue, from the backward equations.

The number of callers ahead is a pure death process. It falls when a server finishes or someone
ahead hangs up, and drops by one for each server who joins. It ends when the caller is answered or
hangs up. Every array here has that number, from 0 up, along its last axis, and the days before it.
"""

import math

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array, Integers, Values
from numeric._numerics.tridiagonal import Bands, propagated
from numeric.queueing.backlog import longest_queues
from numeric.queueing.intervals import Intervals
from symbolic.caching import cached_property

# A backlog that takes more intervals than this to clear is solved for later intervals as well.
# Solving it anew for each would take time in proportion to the square of its length.
_LONG_BACKLOG = 3
_SPAN_AHEAD = 8  # the intervals that one solution serves, in multiples of those it takes to clear
_ROOM_TO_SPARE = 1.05  # over the estimate of a queue: if it is too short, the work is done again


class WaitingCaller:
    """The mean wait of a caller and the chance of an answer in time, by the number ahead."""

    def __init__(self, intervals: Intervals) -> None:
        self._intervals = intervals
        self._known_waits: dict[int, Array] = {}

    def mean_waits(self, i: int, places: int) -> Array:
        """The mean time still to wait as interval `i` starts, with fewer than `places` ahead."""
        known = self._known_waits.get(i)
        if known is None or known.shape[1] < places:
            self._known_waits = self._solve_waits(i, places)
            known = self._known_waits[i]
        return known[:, :places]

    def answered_in_time(self, i: int, last: int, arrivals: Array, places: int) -> Array:
        """The chance of an answer within the target time, with fewer than `places` ahead.

        Args:
            i: The interval in which the caller arrives.
            last: The interval in which the target time runs out.
            arrivals: Times into interval `i`. The result has them along its first axis.
            places: The length of the result's last axis.
        """
        lengths, arrivals = self._intervals.lengths, arrivals[:, None, None]
        hopeful = min(places, self._places_within_reach(i, last, places))
        time_left = arrivals + self._intervals.within - lengths[i:last].sum()
        soon_enough = self._soon_enough(last, hopeful, time_left)
        chances: Array = self._ever_answered(last, hopeful) * soon_enough
        for k in range(last - 1, i - 1, -1):
            time = lengths[k] - arrivals if k == i else lengths[k]
            chances = self._step_back(k, time, chances, self._ever_answered(k, hopeful), 1)
        padded = np.zeros((*chances.shape[:-1], places))
        padded[..., :hopeful] = chances
        return padded

    def _places_within_reach(self, i: int, last: int, places: int) -> int:
        """A number ahead from which an answer in time has a negligible probability."""
        intervals, span = self._intervals, slice(i, last + 1)
        fastest = intervals.capacities[:, span].max() + places * intervals.theta
        departures, deviations = fastest * intervals.within, intervals.accuracy.deviations
        # Bernstein's bound on the tail of a Poisson number.
        most = departures + deviations * math.sqrt(departures) + deviations**2 / 3
        joiners = np.maximum(np.diff(intervals.servers[:, span]), 0).sum(axis=1).max()
        return math.ceil(most) + int(joiners)

    def _solve_waits(self, i: int, places: int) -> dict[int, Array]:
        """`mean_waits` for interval `i`, and under a long backlog for some that follow."""
        wanted, last = {i: places}, self._cleared_by(i, places)
        if last - i > _LONG_BACKLOG:
            wanted = self._places_to_come(i, places, _SPAN_AHEAD * (last - i))
            furthest, places = max(wanted.items())
            last = self._cleared_by(furthest, places)
        solved = {}
        waits = self._steady_waits(last, places)
        for k in range(last, i - 1, -1):
            if k < last:
                places = wanted.get(k, places)  # nobody's wait depends on those behind them
                steady = self._steady_waits(k, places)
                waits = self._step_back(k, self._intervals.lengths[k], waits[:, :places], steady, 0)
            if k in wanted:
                solved[k] = waits
        return solved

    def _places_to_come(self, i: int, places: int, count: int) -> dict[int, int]:
        """The places likely to be needed by interval `i` and `count` more. They never fall."""
        wanted = {i: places}
        for k in range(i, i + count):
            if self._intervals.closes(k):
                break
            wanted[k + 1] = max(wanted[k], math.ceil(_ROOM_TO_SPARE * self._longest_queues[k]))
        return wanted

    @cached_property
    def _longest_queues(self) -> Array:
        return longest_queues(self._intervals).max(axis=0)

    def _cleared_by(self, i: int, places: int) -> int:
        """The interval by whose end a queue of `places` at the start of `i` has surely gone.

        At the latest it is the last of the opening, whose staff stay for as long as it takes.
        """
        intervals = self._intervals
        last, services, elapsed = i, 0.0, 0.0
        while not intervals.closes(last):
            services += intervals.capacities[:, last].min() * intervals.lengths[last]
            elapsed += intervals.lengths[last]
            still_there = math.exp(-intervals.theta * elapsed) * special.gammaincc(places, services)
            if still_there < intervals.accuracy.negligible:
                break
            last += 1
        return last

    # Closed forms, for an interval that lasts for ever.

    def _exit_rates(self, i: int, places: int) -> Array:
        """The rate at which the caller moves up, is answered or hangs up."""
        intervals = self._intervals
        return intervals.capacities[:, i, None] + np.arange(1, places + 1) * intervals.theta

    def _steady_waits(self, i: int, places: int) -> Array:
        return np.arange(1, places + 1) / self._exit_rates(i, places)

    def _ever_answered(self, i: int, places: int) -> Array:
        return self._intervals.capacities[:, i, None] / self._exit_rates(i, places)

    def _soon_enough(self, i: int, places: int, time: Array) -> Array:
        """The chance that an answer, if there is one, comes within `time`."""
        capacity, theta = self._intervals.capacities[:, i, None], self._intervals.theta
        hung_up = -np.expm1(-theta * time)
        return special.betainc(np.arange(1, places + 1), capacity / theta + 1, hung_up)

    def _step_back(
        self, i: int, time: Values, later: Array, steady: Array, if_answered: float
    ) -> Array:
        """An expected value at `time` before the end of interval `i`, from a `later` one.

        Args:
            i: The interval.
            time: How long before its end.
            later: The value as the next interval starts, once its new servers have taken calls.
            steady: The value if interval `i` lasted for ever. The difference from it decays.
            if_answered: The value for a caller whom one of those new servers takes.
        """
        intervals, places = self._intervals, later.shape[-1]
        joiners = np.maximum(intervals.servers[:, i + 1] - intervals.servers[:, i], 0)
        difference = at_places(later, np.arange(places) - joiners[:, None], if_answered) - steady
        # The rates are multiplied by the time, so that all rows are solved up to 1.
        moving_up = intervals.capacities[:, i, None] + np.arange(places) * intervals.theta
        moves = np.full(difference.shape, moving_up * time)
        exits = moves + intervals.theta * time
        bands = (band.reshape(-1, places) for band in (moves, -exits, np.zeros_like(moves)))
        # After four moves for each place everyone has gone, and nothing changes any more.
        widths = 2 * math.sqrt(min(moves.max(), 4 * places))
        steps = intervals.accuracy.time_steps(1, widths, intervals.accuracy.steps // 2 + 1)
        decayed, _ = propagated(Bands(*bands), difference.reshape(-1, places), steps)
        return steady + decayed.reshape(difference.shape)


def at_places(values: Array, ahead: Integers, if_answered: float) -> Array:
    """The `values` at each day's numbers `ahead`. Below 0, a server is free for the caller."""
    places = np.broadcast_to(np.maximum(ahead, 0), (*values.shape[:-1], ahead.shape[-1]))
    return np.where(ahead < 0, if_answered, np.take_along_axis(values, places, -1))
