"""The distribution of the number of callers in a time-varying queue, waiting or in service."""

from typing import NamedTuple

import numpy as np
from scipy import special

from numeric._numerics.arrays import Array, Integers


class State(NamedTuple):
    """The distribution of the number in the system at one moment, on each of several days.

    Attributes:
        first: The least number that has any probability.
        chances: A row for each day, and a column for each number from `first` up. The error of
            the time steps can leave an entry just below 0. Raising it would add probability.
    """

    first: int
    chances: Array

    @property
    def stop(self) -> int:
        """One more than the largest number."""
        return self.first + self.chances.shape[1]

    @property
    def counts(self) -> Integers:
        """The number that each column stands for."""
        return np.arange(self.first, self.stop)

    def between(self, first: int, stop: int) -> "State":
        """The same distribution, padded with zeros to a range that holds its own."""
        chances = np.zeros((len(self.chances), stop - first))
        chances[:, self.first - first : self.stop - first] = self.chances
        return State(first, chances)

    def trimmed(self, negligible: float) -> "State":
        """The same distribution without the ends that are `negligible` on every day."""
        kept = np.flatnonzero(abs(self.chances).max(axis=0) > negligible)
        return State(self.first + int(kept[0]), self.chances[:, kept[0] : kept[-1] + 1])

    def distance(self, other: "State") -> float:
        """The most that the two distributions differ on any day, in total variation."""
        first, stop = min(self.first, other.first), max(self.stop, other.stop)
        gap = self.between(first, stop).chances - other.between(first, stop).chances
        return float(abs(gap).sum(axis=1).max()) / 2

    def after_staff_change(self, before: Integers, after: Integers) -> "State":
        """The state once each day's servers have gone from `before` to `after`.

        Those who leave are drawn at random, and the busy ones among them take their call along.
        """
        leavers = np.maximum(before - after, 0)
        if not leavers.any():
            return self
        result = self.between(max(self.first - int(leavers.max()), 0), self.stop)
        log_factorials = special.gammaln(np.arange(before.max() + 1) + 1)
        counts = self.counts[:, None]
        for day in np.flatnonzero(leavers).tolist():
            busy = np.minimum(counts, before[day])
            chances = _hypergeometric(before[day], busy, leavers[day], log_factorials)
            chances *= self.chances[day, :, None]
            remaining = counts - np.arange(leavers[day] + 1)
            columns = np.maximum(remaining - result.first, 0)  # below 0 they have no probability
            result.chances[day] = np.bincount(
                columns.ravel(), chances.ravel(), result.chances.shape[1]
            )
        return result


def _hypergeometric(staff: int, busy: Integers, leavers: int, log_factorials: Array) -> Array:
    """The chance that 0, 1, …, `leavers` of those who leave are busy, for a column of `busy`."""

    def log_choose(total: int, chosen: Integers) -> Array:
        return log_factorials[total] - log_factorials[chosen] - log_factorials[total - chosen]

    busy_leavers = np.arange(leavers + 1)
    stayers, busy_stayers = staff - leavers, busy - busy_leavers
    is_possible = (busy_stayers >= 0) & (busy_stayers <= stayers)
    log_ways = log_choose(leavers, busy_leavers) + log_choose(stayers, busy_stayers * is_possible)
    return np.exp(np.where(is_possible, log_ways - log_choose(staff, busy), -np.inf))
