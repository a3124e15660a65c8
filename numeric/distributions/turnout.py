"""The beta-binomial number of invited workers who show up."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from numeric._numerics.arrays import Array, Integers, Mask
from symbolic.errors import InputError

MAX_INVITED = 2_000_000
_UNDERFLOW = -700  # the log of about the smallest float
_LONGEST_KEPT = 2048  # the spectra of every pool at this length take 34 MB
_MOST_PRODUCTS = 10_000_000  # in a direct convolution; beyond that, one by FFT is far quicker


class Turnout:
    """Probabilities from Pólya's urn, which stay accurate as the correlation goes to 0."""

    def __init__(self, rate: float, correlation: float) -> None:
        self.rate, self.correlation = rate, correlation
        self._size = 0
        self._spectra: dict[int, tuple[Mask, np.ndarray]] = {}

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

    def spectra(self, invited: Integers, length: int) -> np.ndarray:
        """The real FFT of the `probabilities`, at a `length` above every number `invited`."""
        if length > _LONGEST_KEPT:
            return np.fft.rfft(self.probabilities(invited, int(invited.max()) + 1), length)
        if length not in self._spectra:
            rows = np.empty((length, length // 2 + 1), complex)
            self._spectra[length] = np.zeros(length, bool), rows
        is_known, rows = self._spectra[length]
        if (new := invited[~is_known[invited]]).size:
            rows[new] = np.fft.rfft(self.probabilities(new, length))
            is_known[new] = True
        return rows[invited]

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


def _convolved(first: Array, second: Array) -> Array:
    if first.size * second.size <= _MOST_PRODUCTS:
        return np.convolve(first, second)
    size = first.size + second.size - 1
    length = 1 << size.bit_length()
    chances = np.fft.irfft(np.fft.rfft(first, length) * np.fft.rfft(second, length))[:size]
    return np.maximum(chances, 0)  # rounding leaves about 1e-17 on either side of 0


def total_probabilities(turnouts: Sequence[Turnout], invited: Integers, width: int) -> Array:
    """P(j show up in all) for j below `width`, for each row of `invited` and independent pools."""
    totals = turnouts[0].probabilities(invited[:, 0], width)
    for j, turnout in enumerate(turnouts[1:], 1):
        chances = turnout.probabilities(invited[:, j], int(invited[:, j].max()) + 1)
        for row in np.flatnonzero(invited[:, j]).tolist():
            so_far = totals[row, : invited[row, :j].sum() + 1]
            with_this = _convolved(so_far, chances[row, : invited[row, j] + 1])[:width]
            totals[row, : with_this.size] = with_this
    return totals
