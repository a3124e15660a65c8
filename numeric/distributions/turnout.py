"""The beta-binomial number of invited workers who show up."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from numeric._numerics.arrays import Array, Integers
from symbolic.errors import InputError

MAX_INVITED = 2_000_000
_UNDERFLOW = -700  # the log of about the smallest float


class Turnout:
    """Probabilities from Pólya's urn, which stay accurate as the correlation goes to 0."""

    def __init__(self, rate: float, correlation: float) -> None:
        self.rate, self.correlation = rate, correlation
        self._size = 0

    def _cover(self, invited: int) -> None:
        if invited < self._size:
            return
        if invited > MAX_INVITED + 1:
            raise InputError(f"a pool of {invited:,} is above the limit of {MAX_INVITED:,}")
        self._size = min(2 * invited, MAX_INVITED) + 64
        draws = np.arange(self._size, dtype=np.longdouble)
        growth = draws * self.correlation / (1 - self.correlation)

        def log_ways(start: float) -> Array:
            if start == 0:
                return np.r_[0, np.full(self._size, -np.inf)]
            return np.r_[0, np.cumsum(np.log((start + growth) / (draws + 1)))].astype(float)

        self._came, self._all = log_ways(self.rate), log_ways(1)
        # Reversed and padded, so that the no-shows of one pool are a contiguous window.
        self._stayed = np.r_[log_ways(1 - self.rate)[::-1], np.full(self._size, -np.inf)]

    def probabilities(self, invited: Integers, width: int) -> Array:
        """P(j show up) for j below `width`, with a row for each number invited."""
        self._cover(max(int(invited.max(initial=0)), min(width, MAX_INVITED)))
        logs = sliding_window_view(self._stayed, width)[self._size - invited]
        logs += self._came[:width]
        logs -= self._all[invited, None]
        # Most of a wide table is 0, and exp is slow to underflow.
        return np.exp(logs, out=np.zeros_like(logs), where=logs > _UNDERFLOW)

    def quantiles(self, invited: Integers, levels: Array) -> Integers:
        """The least turnout whose distribution function reaches each level. They broadcast."""
        invited, levels = np.broadcast_arrays(invited, levels)
        turnouts = np.zeros(invited.shape, int)
        for pool in np.unique(invited):
            (chances,) = self.probabilities(np.array([pool]), pool + 1)
            turnouts[invited == pool] = np.searchsorted(
                np.cumsum(chances)[:-1], levels[invited == pool]
            )
        return turnouts
